/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_ENTRY_IOCTL_H
#define LFXBUF_ENTRY_IOCTL_H

#include <linux/fs.h>

long lfxbuf_ioctl(struct file *file, unsigned int cmd, unsigned long arg);

#endif /* LFXBUF_ENTRY_IOCTL_H */
