/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_FILE_H
#define LFXBUF_FILE_H

#include <linux/fs.h>

#include "core/handle.h"

/**
 * struct lfxbuf_file - an open file
 * @handle: @unbound, until it changes once to a bound handle
 * @awaiting: under @bind_lock: a bind that may wait is under way, and has released that
 * @bind_lock: makes it once
 * @confined: it was minted, and reaches no channel by name or by listing
 * @unbound: the handle on the default buffer, which the registry does not know of
 */
struct lfxbuf_file {
	struct lfxbuf *handle;
	bool awaiting;
	struct mutex bind_lock;
	bool confined;
	struct lfxbuf unbound;
};

static inline struct lfxbuf *lfxbuf_of_file(const struct file *file)
{
	const struct lfxbuf_file *f = file->private_data;

	/* [file-load] Pairs with [file-bind]. */
	return smp_load_acquire(&f->handle);
}

static inline bool lfxbuf_file_is_confined(const struct file *file)
{
	const struct lfxbuf_file *f = file->private_data;

	return f->confined;
}

extern struct lfxbuf_channel *lfxbuf_default;

int lfxbuf_file_open(struct inode *inode, struct file *file);
int lfxbuf_file_release(struct inode *inode, struct file *file);
int __must_check lfxbuf_file_bind(struct file *file, const struct lfxbuf_bind *req,
				  const char *type, u64 deadline, struct lfxbuf_refusal *why);
int __must_check lfxbuf_file_mint(struct lfxbuf *h, u32 flags, const struct file_operations *fops);
int __must_check lfxbuf_file_mint_from(struct file *file, const struct lfxbuf_ctl *req);

#endif /* LFXBUF_FILE_H */
