// SPDX-License-Identifier: GPL-2.0
/*
 * A handle as a file. All that a process holds belongs to the open file, so it
 * comes back at the last close, whatever became of the process.
 */
#include <linux/anon_inodes.h>
#include <linux/file.h>
#include <linux/module.h>
#include <linux/seq_file.h>
#include <linux/slab.h>

#include "access.h"
#include "file.h"
#include "op.h"
#include "registry.h"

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

static int file_open(struct inode *inode, struct file *file)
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

/* A publisher that dies between its store and its wake may not have the file's last descriptor. */
static int file_flush(struct file *file, fl_owner_t owner)
{
	struct lfxbuf *h = lfxbuf_of_file(file);

	if (lfxbuf_has_place(h))
		lfxbuf_wake_peers(h);
	return 0;
}

static int file_release(struct inode *inode, struct file *file)
{
	struct lfxbuf_file *f = file->private_data;

	if (lfxbuf_is_bound(f->handle))
		lfxbuf_close(f->handle);
	kfree(f);
	return 0;
}

int lfxbuf_file_bind(struct file *file, const struct lfxbuf_bind *req)
{
	struct lfxbuf_file *f = file->private_data;
	struct lfxbuf *h = ERR_PTR(-EISCONN);

	if (mutex_lock_killable(&f->bind_lock))
		return -EINTR;
	if (!lfxbuf_is_bound(f->handle))
		h = lfxbuf_bind(req, f->unbound.rights, false);
	if (!IS_ERR(h)) {
		/* [file-bind] Pairs with [file-load]. */
		smp_store_release(&f->handle, h);
	}
	mutex_unlock(&f->bind_lock);
	return PTR_ERR_OR_ZERO(h);
}

/* The file gets its handle last, so that a failure shows a ring's peer no arrival and departure. */
static struct file *mint_file(const struct lfxbuf *from, u32 rights)
{
	struct lfxbuf_file *f = alloc_file_data();
	struct file *file;
	struct lfxbuf *h;

	if (!f)
		return ERR_PTR(-ENOMEM);
	f->handle = &f->unbound;
	file = anon_inode_getfile("[lfxbuf]", &lfxbuf_fops, f,
				  rights & ~LFXBUF_READ ? O_RDWR : O_RDONLY);
	if (IS_ERR(file)) {
		kfree(f);
		return file;
	}
	h = lfxbuf_derive(from, rights);
	if (IS_ERR(h)) {
		fput(file);
		return ERR_CAST(h);
	}
	f->handle = h;
	make_stream(file);
	return file;
}

int lfxbuf_mint(struct lfxbuf *h, unsigned int flags)
{
	struct file *file;
	int fd;

	if (flags & ~(LFXBUF_ALL_RIGHTS | LFXBUF_INHERIT))
		return -EINVAL;
	fd = get_unused_fd_flags(flags & LFXBUF_INHERIT ? 0 : O_CLOEXEC);
	if (fd < 0)
		return fd;
	file = mint_file(h, flags & LFXBUF_ALL_RIGHTS);
	if (IS_ERR(file)) {
		put_unused_fd(fd);
		return PTR_ERR(file);
	}
	fd_install(fd, file);
	return fd;
}
EXPORT_SYMBOL_GPL(lfxbuf_mint);

static u64 deadline_of(const struct kiocb *iocb)
{
	bool nowait = iocb->ki_flags & IOCB_NOWAIT || iocb->ki_filp->f_flags & O_NONBLOCK;

	return nowait ? LFXBUF_NOWAIT : LFXBUF_FOREVER;
}

static ssize_t file_read(struct kiocb *iocb, struct iov_iter *to)
{
	struct lfxbuf *h = lfxbuf_of_file(iocb->ki_filp);
	struct lfxbuf_op op = {
		.verb = LFXBUF_OP_TAKE,
		.deadline = deadline_of(iocb),
		.msg = lfx_buf_of_iter(to),
	};
	/* Where another handle would wait, the default buffer ends, so that cat does. */
	bool ends = !lfxbuf_is_bound(h) && op.deadline == LFXBUF_FOREVER;
	int ret;

	if (lfxbuf_is(h, LFXBUF_HISTORY) ||
	    (lfxbuf_is(h, LFXBUF_XBUF) && h->rights & LFXBUF_READ)) {
		op.verb = LFXBUF_OP_READ;
		op.flags = LFXBUF_IO_NEXT;
		op.seq = READ_ONCE(h->seen);
	}
	if (ends)
		op.deadline = LFXBUF_NOWAIT;
	ret = lfxbuf_run(h, &op);
	if (ret > 0)
		iov_iter_advance(to, ret);
	return ends && ret == -EAGAIN ? 0 : ret;
}

static ssize_t file_write(struct kiocb *iocb, struct iov_iter *from)
{
	struct lfxbuf_op op = {
		.verb = LFXBUF_OP_WRITE,
		.deadline = deadline_of(iocb),
		.msg = lfx_buf_of_iter(from),
	};
	int err = lfxbuf_run(lfxbuf_of_file(iocb->ki_filp), &op);

	if (err)
		return err;
	iov_iter_advance(from, op.msg.size);
	return op.msg.size;
}

static __poll_t file_poll(struct file *file, poll_table *table)
{
	return lfxbuf_poll(lfxbuf_of_file(file), file, table);
}

static void file_show(struct seq_file *m, struct file *file)
{
	struct lfxbuf *h = lfxbuf_of_file(file);
	const struct lfxbuf_channel *chan = h->chan;

	seq_printf(m, "lfxbuf-id:\t%llu\n", chan->id);
	seq_printf(m, "lfxbuf-name:\t%s\n", chan->name);
	seq_printf(m, "lfxbuf-kind:\t%s\n", chan->kind->name);
	seq_printf(m, "lfxbuf-size:\t%llu\n", chan->params.size);
	seq_printf(m, "lfxbuf-count:\t%llu\n", chan->params.count);
	seq_printf(m, "lfxbuf-rights:\t%c%c%c\n", h->rights & LFXBUF_READ ? 'r' : '-',
		   h->rights & LFXBUF_TAKE ? 't' : '-', h->rights & LFXBUF_WRITE ? 'w' : '-');
	seq_printf(m, "lfxbuf-lane:\t%d\n", lfxbuf_lane_index(h));
	seq_printf(m, "lfxbuf-mapped:\t%d\n", atomic_read(&h->mappings) > 0);
}

const struct file_operations lfxbuf_fops = {
	.owner = THIS_MODULE,
	.open = file_open,
	.flush = file_flush,
	.release = file_release,
	.read_iter = file_read,
	.write_iter = file_write,
	.poll = file_poll,
	.mmap = lfxbuf_mmap,
	.unlocked_ioctl = lfxbuf_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
	.show_fdinfo = file_show,
};
