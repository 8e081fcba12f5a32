/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The module's side of <lfxbuf/protocol/buf.h>: a caller's buffer is kernel memory, user
 * memory or an iterator. Include this before any algorithm.
 */
#ifndef LFXBUF_KMOD_BUF_H
#define LFXBUF_KMOD_BUF_H

#include <linux/sched.h>
#include <linux/sizes.h>
#include <linux/string.h>
#include <linux/uio.h>

#include <lfxbuf/abi.h>

#include "clock.h"
#include "usercopy.h"

#define LFX_OWN_BUF

enum lfx_space {
	LFX_KERNEL,
	LFX_USER,
	LFX_ITER,
};

struct lfx_buf {
	enum lfx_space space;
	u32 len;     /* set by lfx_report() */
	u64 seq;     /* likewise */
	u64 time;    /* set by lfx_slot_fetch() */
	size_t size; /* the bytes to write, or the room to read into */
	union {
		void *data;
		struct iov_iter *iter; /* never advanced, since a copy may be repeated */
		struct {
			void __user *user;
			struct lfxbuf_msg __user *report;
			u64 __user *report_time; /* or NULL */
		};
	};
};

static inline struct lfx_buf lfx_buf_of(const void *data, size_t size)
{
	return (struct lfx_buf){ .space = LFX_KERNEL, .size = size, .data = (void *)data };
}

/* @msg is a copy of what is at @from, where the results go. */
static inline struct lfx_buf lfx_buf_of_user(const struct lfxbuf_msg *msg,
					     struct lfxbuf_msg __user *from)
{
	return (struct lfx_buf){
		.space = LFX_USER,
		.size = msg->size,
		.user = u64_to_user_ptr(msg->data),
		.report = from,
	};
}

static inline struct lfx_buf lfx_buf_of_iter(struct iov_iter *iter)
{
	return (struct lfx_buf){ .space = LFX_ITER, .size = iov_iter_count(iter), .iter = iter };
}

static __always_inline int lfx_report(struct lfx_buf *buf, u32 len, u64 seq)
{
	buf->len = len;
	buf->seq = seq;
	if (buf->space != LFX_USER)
		return 0;
	if (should_fail_usercopy() || !user_write_access_begin(buf->report, sizeof(*buf->report)))
		return -EFAULT;
	unsafe_put_user(len, &buf->report->len, fault);
	unsafe_put_user(seq, &buf->report->seq, fault);
	user_write_access_end();
	return buf->report_time ? put_user(lfxbuf_time_to_user(buf->time), buf->report_time) : 0;
fault:
	user_write_access_end();
	return -EFAULT;
}

/* @ret is the result of a read into @buf, which may have had no room. Returns 0 for no message. */
static inline u64 lfx_buf_time(const struct lfx_buf *buf, int ret)
{
	return ret >= 0 || ret == -ENOBUFS ? buf->time : 0;
}

/* @done of @len bytes have passed through @iter. */
static inline int lfx_iter_rewind(struct iov_iter *iter, size_t done, size_t len)
{
	iov_iter_revert(iter, done);
	return done == len ? 0 : -EFAULT;
}

/* A call may copy a long message many times over. */
static __always_inline void lfx_yield_before(size_t len)
{
	if (unlikely(len > SZ_64K))
		cond_resched();
}

static __always_inline int lfx_copy_in(void *to, struct lfx_buf *buf)
{
	size_t len = buf->size;

	if (buf->space == LFX_KERNEL) {
		memcpy(to, buf->data, len);
		return 0;
	}
	lfx_yield_before(len);
	if (buf->space == LFX_USER)
		return lfxbuf_from_user(to, buf->user, len);
	return lfx_iter_rewind(buf->iter, _copy_from_iter(to, len, buf->iter), len);
}

static __always_inline int lfx_copy_out(struct lfx_buf *buf, const void *from, size_t len)
{
	if (buf->space == LFX_KERNEL) {
		memcpy(buf->data, from, len);
		return 0;
	}
	lfx_yield_before(len);
	if (buf->space == LFX_USER)
		return lfxbuf_to_user(buf->user, from, len);
	return lfx_iter_rewind(buf->iter, _copy_to_iter(from, len, buf->iter), len);
}

static __always_inline int lfx_copy_racy(struct lfx_buf *buf, const void *from, size_t len)
{
	/* A writer may be filling the slot again. The caller finds out, and discards the copy. */
	return data_race(lfx_copy_out(buf, from, len));
}

#endif /* LFXBUF_KMOD_BUF_H */
