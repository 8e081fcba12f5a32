/* SPDX-License-Identifier: MIT */
/* The ioctls, for whatever a handle does not do through a mapping. */
#ifndef LFXBUF_LIB_HANDLE_SYSCALL_H
#define LFXBUF_LIB_HANDLE_SYSCALL_H

#include "handle.h"

extern const struct lfx_calls lfx_system_calls;

int lfx_sys_ioctl(struct lfx_handle *h, unsigned long cmd, void *arg);
int lfx_ioctl(struct lfx_handle *h, unsigned long cmd, void *arg);
int lfx_ctl(struct lfx_handle *h, unsigned long cmd, uint64_t value, unsigned int flags);
int lfx_claim_lane(struct lfx_handle *h);

/* After a successful lfx_cas() that @side may be waiting for. */
static inline void lfx_wake_after_cas(struct lfx_handle *h, enum lfxbuf_side_id side)
{
	const struct lfxbuf_status *status = h->region[LFXBUF_REGION_STATUS];

	if (h->info.params.wake == LFXBUF_WAKE_SIGNAL &&
	    lfx_unlikely(lfx_wake_needed_after_cas(&status->side[side])))
		lfx_ctl(h, LFXBUF_IOC_WAKE, 0, 0);
}

/* @ret is the result of a write to an xbuf or a circle. Wake the readers, or count the refusal. */
lfx_inline int lfx_finish_write(struct lfx_handle *h, int ret)
{
	struct lfxbuf_head *head = h->region[LFXBUF_REGION_DATA];

	if (lfx_likely(ret >= 0))
		lfx_wake_after_cas(h, LFXBUF_SIDE_READERS);
	else if (ret == -EAGAIN || ret == -ETIMEDOUT || ret == -ETIME || ret == -EPIPE ||
		 ret == -EIDRM)
		lfx_add(&head->refused, 1);
	return ret;
}

#endif /* LFXBUF_LIB_HANDLE_SYSCALL_H */
