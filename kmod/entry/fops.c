// SPDX-License-Identifier: GPL-2.0
/* The file operations of /dev/lfxbuf and of minted descriptors. */
#include <linux/module.h>
#include <linux/seq_file.h>

#include "core/op.h"
#include "core/wait.h"
#include "file.h"
#include "fops.h"
#include "ioctl.h"
#include "mmap.h"

/* Is this process closing its files because it was killed, or has failed? */
static bool is_dying(void)
{
	return current->flags & PF_EXITING && current->exit_code;
}

static int file_flush(struct file *file, fl_owner_t owner)
{
	struct lfxbuf *h = lfxbuf_of_file(file);
	pid_t mapper = READ_ONCE(h->mapper);

	/* The last close counts. Of a mapped handle, only that of the process that could use it. */
	if (!mapper || mapper == task_tgid_nr(current))
		WRITE_ONCE(h->died, is_dying() || READ_ONCE(h->failed));
	/* A publisher that dies between its store and its wake may not have the last descriptor. */
	if (READ_ONCE(h->wakes_at_exit))
		lfxbuf_wake_peers(h, 0);
	return 0;
}

static u64 deadline_of(const struct kiocb *iocb)
{
	bool nowait = iocb->ki_flags & IOCB_NOWAIT || iocb->ki_filp->f_flags & O_NONBLOCK;

	return nowait ? LFXBUF_NOWAIT : LFXBUF_FOREVER;
}

static ssize_t file_read(struct kiocb *iocb, struct iov_iter *to)
{
	struct lfxbuf *h = lfxbuf_of_file(iocb->ki_filp);
	struct lfxbuf_op op = {
		.verb = lfxbuf_kind_call(h, read_verb, LFXBUF_OP_TAKE),
		.deadline = deadline_of(iocb),
		.msg = lfx_buf_of_iter(to),
	};
	/* Where another handle would wait, the default buffer reports end of file, for cat. */
	bool eof_if_empty = !lfxbuf_is_bound(h) && op.deadline == LFXBUF_FOREVER;
	int ret;

	if (op.verb == LFXBUF_OP_READ) {
		op.flags = LFXBUF_IO_NEXT;
		op.seq = lfxbuf_seen(h);
	}
	if (eof_if_empty)
		op.deadline = LFXBUF_NOWAIT;
	ret = lfxbuf_run(h, &op);
	if (ret > 0)
		iov_iter_advance(to, ret);
	return eof_if_empty && ret == -EAGAIN ? 0 : ret;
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
	.open = lfxbuf_file_open,
	.flush = file_flush,
	.release = lfxbuf_file_release,
	.read_iter = file_read,
	.write_iter = file_write,
	.poll = file_poll,
	.mmap = lfxbuf_mmap,
	.unlocked_ioctl = lfxbuf_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
	.show_fdinfo = file_show,
};
