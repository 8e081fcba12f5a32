/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_ENTRY_MMAP_H
#define LFXBUF_ENTRY_MMAP_H

#include <linux/fs.h>

int lfxbuf_mmap(struct file *file, struct vm_area_struct *vma);

#endif /* LFXBUF_ENTRY_MMAP_H */
