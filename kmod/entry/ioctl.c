// SPDX-License-Identifier: GPL-2.0
/*
 * The ioctls: copy the argument in, check what is reserved, and call what a driver
 * would. Those that change something copy nothing back afterwards, so a bad
 * pointer cannot lose a message.
 */
#include <linux/mm.h>
#include <linux/slab.h>

#include "core/clock.h"
#include "core/monitor.h"
#include "core/op.h"
#include "core/registry.h"
#include "core/stat.h"
#include "core/wait.h"
#include "file.h"
#include "ioctl.h"

/* The most holders that one report lists. */
#define MAX_HOLDERS 4096U

#define fetch(to, from) lfxbuf_from_user(to, from, sizeof(*(to)))
#define is_zero(field) (!memchr_inv(&(field), 0, sizeof(field)))

static __always_inline bool io_is_valid(const struct lfxbuf_io *io, enum lfxbuf_verb verb)
{
	u32 which = io->flags & ~LFXBUF_IO_TIME;
	bool wants_time = io->flags & LFXBUF_IO_TIME;

	if (io->reserved[0] || (io->time_ns && !wants_time))
		return false;
	if (wants_time && verb != LFXBUF_OP_READ && verb != LFXBUF_OP_TAKE)
		return false;
	if (which && verb != LFXBUF_OP_READ)
		return false;
	if (which && which != LFXBUF_IO_NEXT && which != LFXBUF_IO_EXACT)
		return false;
	if (io->seq && !which && verb != LFXBUF_OP_WRITE_IF)
		return false;
	if (io->deadline && (verb == LFXBUF_OP_TRY_WRITE || verb == LFXBUF_OP_WRITE_IF))
		return false;
	return verb == LFXBUF_OP_EXCHANGE || !(io->old.data | io->old.size);
}

static int ioctl_io(struct lfxbuf *h, enum lfxbuf_verb verb, struct lfxbuf_io __user *arg)
{
	struct lfxbuf_io io;
	struct lfxbuf_op op;
	struct lfx_buf old;

	if (fetch(&io, arg))
		return -EFAULT;
	if (!io_is_valid(&io, verb))
		return -EINVAL;

	op.verb = verb;
	op.flags = io.flags & ~LFXBUF_IO_TIME;
	op.seq = io.seq;
	op.deadline = lfxbuf_deadline_from_user(io.deadline);
	op.msg = lfx_buf_of_user(&io.msg, &arg->msg);
	if (io.flags & LFXBUF_IO_TIME)
		op.msg.report_time = &arg->time_ns;
	op.old = NULL;
	if (verb == LFXBUF_OP_EXCHANGE) {
		old = lfx_buf_of_user(&io.old, &arg->old);
		op.old = &old;
	}
	return lfxbuf_run(h, &op);
}

static noinline int ioctl_batch(struct lfxbuf *h, enum lfxbuf_verb verb, const void __user *arg)
{
	struct lfxbuf_op op = { .verb = verb,
				.flags = verb == LFXBUF_OP_READ ? LFXBUF_IO_NEXT : 0 };
	struct lfxbuf_msgs msgs = {};
	struct lfxbuf_batch batch;

	if (fetch(&batch, arg))
		return -EFAULT;
	if (batch.flags || !is_zero(batch.reserved) || (batch.seq && !op.flags))
		return -EINVAL;
	op.seq = batch.seq;
	op.deadline = lfxbuf_deadline_from_user(batch.deadline);
	msgs.user = u64_to_user_ptr(batch.msgs);
	msgs.count = batch.count;
	return lfxbuf_run_batch(h, &op, &msgs);
}

static noinline int ioctl_wait(struct lfxbuf *h, const void __user *arg)
{
	struct lfxbuf_wait wait;

	if (fetch(&wait, arg))
		return -EFAULT;
	wait.deadline = lfxbuf_deadline_from_user(wait.deadline);
	return lfxbuf_wait_checked(h, &wait);
}

static int open_monitor(struct file *file, u32 flags)
{
	const struct lfxbuf *h = lfxbuf_of_file(file);

	if (flags == LFXBUF_MONITOR_WRITERS)
		return lfxbuf_monitor_channel(h, &h->chan->writers);
	if (flags == LFXBUF_MONITOR_HOLDERS)
		return lfxbuf_monitor_channel(h, &h->chan->holders);
	if (flags)
		return -EINVAL;
	return lfxbuf_file_is_confined(file) ? -EPERM : lfxbuf_monitor_names();
}

static noinline int ioctl_ctl(struct file *file, unsigned int cmd, const void __user *arg)
{
	struct lfxbuf *h = lfxbuf_of_file(file);
	struct lfxbuf_ctl ctl;

	if (fetch(&ctl, arg))
		return -EFAULT;
	if (!is_zero(ctl.reserved) ||
	    (ctl.flags && cmd != LFXBUF_IOC_MINT && cmd != LFXBUF_IOC_MONITOR))
		return -EINVAL;
	if (ctl.value && cmd != LFXBUF_IOC_SEEN && cmd != LFXBUF_IOC_INTERRUPT &&
	    cmd != LFXBUF_IOC_WAKE && ctl.flags != LFXBUF_HEIR)
		return -EINVAL;

	switch (cmd) {
	case LFXBUF_IOC_MINT:
		return lfxbuf_file_mint_from(file, &ctl);
	case LFXBUF_IOC_MONITOR:
		return open_monitor(file, ctl.flags);
	case LFXBUF_IOC_LANE:
		return lfxbuf_is_bound(h) ? lfxbuf_kind_call(h, claim_lane, -EOPNOTSUPP) :
					    -ENOTCONN;
	case LFXBUF_IOC_WAKE:
		return lfxbuf_wake_peers(h, ctl.value);
	case LFXBUF_IOC_SEEN:
		return lfxbuf_set_seen(h, ctl.value);
	case LFXBUF_IOC_FAIL:
		WRITE_ONCE(h->failed, true);
		return 0;
	case LFXBUF_IOC_INTERRUPT:
		return ctl.value > 1 ? -EINVAL : lfxbuf_set_interrupted(h, ctl.value);
	default:
		return lfxbuf_kind_call(h, ack_hangup, -EOPNOTSUPP);
	}
}

static noinline int ioctl_info(struct lfxbuf *h, void __user *arg)
{
	struct lfxbuf_info info;

	lfxbuf_describe(h, &info);
	lfxbuf_clock_describe(&info.layout);
	return copy_to_user(arg, &info, sizeof(info)) ? -EFAULT : 0;
}

static int bind_file(struct file *file, const struct lfxbuf_bind *bind, u64 deadline,
		     struct lfxbuf_refusal *why)
{
	char *type;
	int err;

	if (!bind->type != !bind->type_len)
		return lfx_refuse(why, -EINVAL, CONFLICT, type_len, bind->type_len, 0);
	if (bind->type_len > LFXBUF_TYPE_BYTES_MAX)
		return lfx_refuse(why, -E2BIG, ABOVE, type_len, bind->type_len, LFXBUF_TYPE_MAX);
	/* It is charged, since a bind may wait for long. */
	type = kvmalloc(bind->type_len, GFP_KERNEL_ACCOUNT);
	if (!type)
		return -ENOMEM;
	if (copy_from_user(type, u64_to_user_ptr(bind->type), bind->type_len))
		err = -EFAULT;
	else
		err = lfxbuf_file_bind(file, bind, type, deadline, why);
	kvfree(type);
	return err;
}

/* @arg is a struct lfxbuf_bind_wait, or the struct lfxbuf_bind with which that starts. */
static noinline int ioctl_bind(struct file *file, const void __user *arg, size_t size)
{
	struct lfxbuf_bind_wait req = { .deadline = LFXBUF_NOWAIT };
	struct lfxbuf_refusal why = {};
	int err;

	if (copy_from_user(&req, arg, size))
		return -EFAULT;
	if (!is_zero(req.reserved))
		err = -EINVAL;
	else
		err = bind_file(file, &req.bind, lfxbuf_deadline_from_user(req.deadline), &why);
	if (err && req.bind.refusal &&
	    copy_to_user(u64_to_user_ptr(req.bind.refusal), &why, sizeof(why)))
		return -EFAULT;
	return err;
}

/* The text goes through kernel memory, so that no page fault is taken under the registry's lock. */
static noinline int ioctl_type(struct file *file, const void __user *arg)
{
	struct lfxbuf_type_query query;
	char *text;
	int len;

	if (fetch(&query, arg))
		return -EFAULT;
	if (query.flags & ~LFXBUF_TYPE_DEFINITION || !is_zero(query.reserved))
		return -EINVAL;
	if (*query.name && lfxbuf_file_is_confined(file))
		return -EPERM;
	query.size = min_t(u32, query.size, LFXBUF_TYPE_MAX);
	text = kvmalloc(query.size, GFP_KERNEL_ACCOUNT);
	if (!text)
		return -ENOMEM;
	len = lfxbuf_copy_type(lfxbuf_of_file(file), query.name, query.flags, text, query.size);
	if (len > 0 && copy_to_user(u64_to_user_ptr(query.text), text, len))
		len = -EFAULT;
	kvfree(text);
	return len;
}

static noinline int ioctl_remove(struct file *file, const void __user *arg)
{
	struct lfxbuf_remove remove;

	if (fetch(&remove, arg))
		return -EFAULT;
	if (remove.flags || !is_zero(remove.reserved))
		return -EINVAL;
	if (lfxbuf_file_is_confined(file))
		return -EPERM;
	return lfxbuf_unlink(remove.name, false);
}

/* The holders go through kernel memory, so that no page fault is taken under the registry's lock. */
static noinline int ioctl_stat(struct file *file, void __user *arg)
{
	struct lfxbuf_holder *holders;
	struct lfxbuf_stat stat;
	u32 room;
	int err;

	if (fetch(&stat, arg))
		return -EFAULT;
	if (stat.flags & (LFXBUF_STAT_NAME | LFXBUF_STAT_NEXT) && lfxbuf_file_is_confined(file))
		return -EPERM;
	room = min(stat.max_holders, MAX_HOLDERS);
	holders = kvcalloc(room, sizeof(*holders), GFP_KERNEL_ACCOUNT);
	if (!holders)
		return -ENOMEM;

	err = lfxbuf_report(lfxbuf_of_file(file), &stat, holders, room);
	stat.time_ns = lfxbuf_time_to_user(stat.time_ns);
	room = min(room, stat.handles);
	if (!err && room &&
	    copy_to_user(u64_to_user_ptr(stat.holders), holders, room * sizeof(*holders)))
		err = -EFAULT;
	if (!err && copy_to_user(arg, &stat, sizeof(stat)))
		err = -EFAULT;
	kvfree(holders);
	return err;
}

long lfxbuf_ioctl(struct file *file, unsigned int cmd, unsigned long addr)
{
	struct lfxbuf *h = lfxbuf_of_file(file);
	void __user *arg = (void __user *)addr;

	/* The six that move one message are numbered in the order of their verbs. */
	BUILD_BUG_ON(LFXBUF_IOC_TAKE - LFXBUF_IOC_WRITE != LFXBUF_OP_TAKE);
	if (likely(cmd - (u32)LFXBUF_IOC_WRITE <= LFXBUF_OP_TAKE))
		return ioctl_io(h, cmd - LFXBUF_IOC_WRITE, arg);

	switch (cmd) {
	case LFXBUF_IOC_WRITE_BATCH:
		return ioctl_batch(h, LFXBUF_OP_WRITE, arg);
	case LFXBUF_IOC_READ_BATCH:
		return ioctl_batch(h, LFXBUF_OP_READ, arg);
	case LFXBUF_IOC_TAKE_BATCH:
		return ioctl_batch(h, LFXBUF_OP_TAKE, arg);
	case LFXBUF_IOC_WAIT:
		return ioctl_wait(h, arg);
	case LFXBUF_IOC_MINT:
	case LFXBUF_IOC_MONITOR:
	case LFXBUF_IOC_LANE:
	case LFXBUF_IOC_WAKE:
	case LFXBUF_IOC_SEEN:
	case LFXBUF_IOC_ACK:
	case LFXBUF_IOC_FAIL:
	case LFXBUF_IOC_INTERRUPT:
		return ioctl_ctl(file, cmd, arg);
	case LFXBUF_IOC_INFO:
		return ioctl_info(h, arg);
	case LFXBUF_IOC_BIND:
		return ioctl_bind(file, arg, sizeof(struct lfxbuf_bind));
	case LFXBUF_IOC_BIND_WAIT:
		return ioctl_bind(file, arg, sizeof(struct lfxbuf_bind_wait));
	case LFXBUF_IOC_REMOVE:
		return ioctl_remove(file, arg);
	case LFXBUF_IOC_TYPE:
		return ioctl_type(file, arg);
	case LFXBUF_IOC_STAT:
		return ioctl_stat(file, arg);
	default:
		return -ENOTTY;
	}
}
