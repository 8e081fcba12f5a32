/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_ENTRY_FOPS_H
#define LFXBUF_ENTRY_FOPS_H

#include <linux/fs.h>

extern const struct file_operations lfxbuf_fops;

#endif /* LFXBUF_ENTRY_FOPS_H */
