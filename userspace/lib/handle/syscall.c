// SPDX-License-Identifier: MIT
/* The ioctls, for whatever a handle does not do through a mapping. */
#include <limits.h>
#include <sys/ioctl.h>

#include <lfxbuf/protocol/region.h>

#include "checker.h"
#include "open.h"
#include "syscall.h"

int lfx_sys_ioctl(struct lfx_handle *h, unsigned long cmd, void *arg)
{
	int ret = ioctl(h->fd, cmd, arg);

	return ret < 0 ? -errno : ret;
}

/* For a call that has not checked @h by way of its rights. */
int lfx_ioctl(struct lfx_handle *h, unsigned long cmd, void *arg)
{
	return lfx_inherited(h) ? -ECHILD : h->ioctl(h, cmd, arg);
}

int lfx_ctl(struct lfx_handle *h, unsigned long cmd, uint64_t value, unsigned int flags)
{
	struct lfxbuf_ctl ctl = { .value = value, .flags = flags };

	return lfx_ioctl(h, cmd, &ctl);
}

/* For a kind's claim: a handle that will write through the mapping needs a lane. */
int lfx_claim_lane(struct lfx_handle *h)
{
	if (lfx_lacks(h, LFXBUF_WRITE) ||
	    !lfx_may_write_region(&h->info.params, h->info.rights, LFXBUF_REGION_DATA))
		return 0;
	/* Bring in the pages of the vDSO, so that the first write takes no fault. */
	if (h->info.layout.clock)
		(void)lfx_clock_read(h->info.layout.clock);
	h->info.lane = lfx_ctl(h, LFXBUF_IOC_LANE, 0, 0);
	return h->info.lane < 0 ? h->info.lane : 0;
}

/* Move @msg, with the other fields of @io as the caller set them. */
static int move_message(struct lfx_handle *h, unsigned long cmd, struct lfxbuf_io *io,
			struct lfx_buf *msg)
{
	int ret;

	io->msg = lfxbuf_msg_of(msg->data, msg->size);
	ret = h->ioctl(h, cmd, io);
	lfx_report(msg, io->msg.len, io->msg.seq);
	return ret;
}

static int sys_put(struct lfx_handle *h, struct lfx_buf *msg, uint64_t when, struct lfx_buf *old,
		   uint64_t deadline)
{
	struct lfxbuf_io io = { .deadline = deadline };
	int ret;

	if (old) {
		io.old = lfxbuf_msg_of(old->data, old->size);
		ret = move_message(h, LFXBUF_IOC_EXCHANGE, &io, msg);
		old->len = io.old.len;
		return ret;
	}
	if (when == LFX_ALWAYS)
		return move_message(h, LFXBUF_IOC_WRITE, &io, msg);
	if (when == LFX_IF_EMPTY)
		return move_message(h, LFXBUF_IOC_TRY_WRITE, &io, msg);
	io.seq = when;
	return move_message(h, LFXBUF_IOC_WRITE_IF, &io, msg);
}

/* Likewise for a read or a take. */
static int get_message(struct lfx_handle *h, unsigned long cmd, struct lfxbuf_io *io,
		       struct lfx_buf *buf)
{
	int ret;

	if (h->info.layout.clock)
		io->flags |= LFXBUF_IO_TIME;
	ret = move_message(h, cmd, io, buf);
	buf->time = io->time_ns;
	return ret;
}

static int sys_read(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq,
		    uint64_t deadline)
{
	struct lfxbuf_io io = { .seq = seq, .deadline = deadline, .flags = flags };

	return get_message(h, LFXBUF_IOC_READ, &io, buf);
}

static int sys_take(struct lfx_handle *h, struct lfx_buf *buf, uint64_t deadline)
{
	return get_message(h, LFXBUF_IOC_TAKE, &(struct lfxbuf_io){ .deadline = deadline }, buf);
}

static ssize_t sys_batch(struct lfx_handle *h, unsigned long cmd, struct lfxbuf_msg *msgs,
			 size_t count, uint64_t seq, uint64_t deadline)
{
	struct lfxbuf_batch batch = {
		.msgs = (uintptr_t)msgs,
		.count = count < INT_MAX ? (__u32)count : INT_MAX,
		.seq = seq,
		.deadline = deadline,
	};
	int done;

	if (cmd != LFXBUF_IOC_READ_BATCH)
		lfx_checker_release(h);
	done = h->ioctl(h, cmd, &batch);
	for (int i = 0; h->checker_key && i < done; i++) {
		lfx_checker_acquire(h);
		lfx_checker_filled(&msgs[i], sizeof(msgs[i]));
		if (cmd != LFXBUF_IOC_WRITE_BATCH)
			lfx_checker_filled(lfx_buf_of_msg(&msgs[i]).data, msgs[i].len);
	}
	return done;
}

static int64_t sys_fill(struct lfx_handle *h)
{
	struct lfxbuf_stat stat = { 0 };
	int err = h->ioctl(h, LFXBUF_IOC_STAT, &stat);

	if (err)
		return err;
	return (int64_t)(lfx_fill_is_bytes(h) ? stat.fill_bytes : stat.fill);
}

static uint64_t sys_evicted(struct lfx_handle *h)
{
	struct lfxbuf_info info;

	return h->ioctl(h, LFXBUF_IOC_INFO, &info) ? 0 : info.missed;
}

const struct lfx_calls lfx_system_calls = {
	.put = sys_put,
	.read = sys_read,
	.take = sys_take,
	.write_batch = sys_batch,
	.read_batch = sys_batch,
	.take_batch = sys_batch,
	.fill = sys_fill,
	.evicted = sys_evicted,
};

int lfxbuf_info(struct lfxbuf *h, struct lfxbuf_info *info)
{
	return lfx_ioctl(lfx_handle(h), LFXBUF_IOC_INFO, info);
}

int lfxbuf_stat(struct lfxbuf *h, struct lfxbuf_stat *stat)
{
	int err = h ? lfx_ioctl(lfx_handle(h), LFXBUF_IOC_STAT, stat) :
		      lfx_device_ioctl(LFXBUF_IOC_STAT, stat);

	if (!err) {
		size_t listed =
			stat->handles < stat->max_holders ? stat->handles : stat->max_holders;

		lfx_checker_filled((void *)(uintptr_t)stat->holders,
				   listed * sizeof(struct lfxbuf_holder));
	}
	return err;
}
