// SPDX-License-Identifier: GPL-2.0
/*
 * A handle as a file. All that a process holds belongs to the open file, so it
 * comes back at the last close, whatever became of the process.
 */
#include <linux/anon_inodes.h>
#include <linux/file.h>
#include <linux/slab.h>

#include "core/access.h"
#include "core/heir.h"
#include "core/registry.h"
#include "file.h"

struct lfxbuf_channel *lfxbuf_default __ro_after_init;

static struct lfxbuf_file *alloc_file_data(void)
{
	struct lfxbuf_file *f = kzalloc(sizeof(*f), GFP_KERNEL_ACCOUNT);

	if (f)
		mutex_init(&f->bind_lock);
	return f;
}

/* Messages have no position, and io_uring may try a call without a worker thread. */
static void make_stream(struct file *file)
{
	stream_open(file_inode(file), file);
	file->f_mode |= FMODE_NOWAIT;
}

int lfxbuf_file_open(struct inode *inode, struct file *file)
{
	struct lfxbuf_file *f = alloc_file_data();

	if (!f)
		return -ENOMEM;
	f->unbound.chan = lfxbuf_default;
	f->unbound.rights = lfxbuf_file_rights(file->f_mode);
	f->unbound.seen = LFXBUF_SEQ_NONE;
	f->handle = &f->unbound;
	file->private_data = f;
	make_stream(file);
	return 0;
}

int lfxbuf_file_release(struct inode *inode, struct file *file)
{
	struct lfxbuf_file *f = file->private_data;

	if (lfxbuf_is_bound(f->handle))
		lfxbuf_unbind(f->handle);
	kfree(f);
	return 0;
}

/* One that may wait does so without the lock, which only a fatal signal gets another past. */
static struct lfxbuf *bind_handle(struct lfxbuf_file *f, const struct lfxbuf_bind *req,
				  const char *type, u64 deadline, struct lfxbuf_refusal *why)
{
	struct lfxbuf *h;

	if (deadline == LFXBUF_NOWAIT)
		return lfxbuf_bind(req, type, f->unbound.rights, false, deadline, why);
	f->awaiting = true;
	mutex_unlock(&f->bind_lock);
	h = lfxbuf_bind(req, type, f->unbound.rights, false, deadline, why);
	mutex_lock(&f->bind_lock);
	f->awaiting = false;
	return h;
}

int lfxbuf_file_bind(struct file *file, const struct lfxbuf_bind *req, const char *type,
		     u64 deadline, struct lfxbuf_refusal *why)
{
	struct lfxbuf_file *f = file->private_data;
	struct lfxbuf *h = ERR_PTR(-EISCONN);

	if (mutex_lock_killable(&f->bind_lock))
		return -EINTR;
	if (f->awaiting)
		h = ERR_PTR(-EALREADY);
	else if (!lfxbuf_is_bound(f->handle))
		h = bind_handle(f, req, type, deadline, why);
	if (!IS_ERR(h)) {
		/* [file-bind] Pairs with [file-load]. */
		smp_store_release(&f->handle, h);
	}
	mutex_unlock(&f->bind_lock);
	return PTR_ERR_OR_ZERO(h);
}

static struct lfxbuf *mint_handle(struct lfxbuf *from, const struct lfxbuf_ctl *req)
{
	if (req->flags == LFXBUF_HEIR || req->flags == LFXBUF_ADOPT)
		return lfxbuf_inherit(from, req->flags, req->value);
	return lfxbuf_derive(from, req->flags);
}

/* The file gets its handle last, so that a failure does not look like a peer's hang-up. */
static struct file *mint_file(struct lfxbuf *from, const struct lfxbuf_ctl *req, bool confined,
			      const struct file_operations *fops)
{
	const u32 writing = LFXBUF_TAKE | LFXBUF_WRITE | LFXBUF_BORROW | LFXBUF_HEIR | LFXBUF_ADOPT;
	struct lfxbuf_file *f = alloc_file_data();
	struct file *file;
	struct lfxbuf *h;

	if (!f)
		return ERR_PTR(-ENOMEM);
	f->handle = &f->unbound;
	f->confined = confined;
	file = anon_inode_getfile("[lfxbuf]", fops, f, req->flags & writing ? O_RDWR : O_RDONLY);
	if (IS_ERR(file)) {
		kfree(f);
		return file;
	}
	h = mint_handle(from, req);
	if (IS_ERR(h)) {
		fput(file);
		return ERR_CAST(h);
	}
	f->handle = h;
	make_stream(file);
	return file;
}

static int mint(struct lfxbuf *h, const struct lfxbuf_ctl *req, bool confined,
		const struct file_operations *fops)
{
	const u32 combinable = LFXBUF_ALL_RIGHTS | LFXBUF_INHERIT | LFXBUF_WIDEN |
			       LFXBUF_KEEP_REACH | LFXBUF_KIND_FLAGS;
	u32 flags = req->flags;
	struct file *file;
	int fd;

	if (flags & ~combinable && flags != LFXBUF_HEIR && flags != LFXBUF_ADOPT)
		return -EINVAL;
	fd = get_unused_fd_flags(flags & LFXBUF_INHERIT ? 0 : O_CLOEXEC);
	if (fd < 0)
		return fd;
	file = mint_file(h, req, confined, fops);
	if (IS_ERR(file)) {
		put_unused_fd(fd);
		return PTR_ERR(file);
	}
	fd_install(fd, file);
	return fd;
}

/* For a driver. */
int lfxbuf_file_mint(struct lfxbuf *h, u32 flags, const struct file_operations *fops)
{
	return mint(h, &(struct lfxbuf_ctl){ .flags = flags }, true, fops);
}

int lfxbuf_file_mint_from(struct file *file, const struct lfxbuf_ctl *req)
{
	bool keeps_reach = req->flags & (LFXBUF_KEEP_REACH | LFXBUF_HEIR | LFXBUF_ADOPT);

	return mint(lfxbuf_of_file(file), req, !keeps_reach || lfxbuf_file_is_confined(file),
		    file->f_op);
}
