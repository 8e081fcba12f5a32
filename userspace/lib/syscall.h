/* SPDX-License-Identifier: MIT */
/* The ioctls, for whatever a handle does not do through a mapping. */
#ifndef LFXBUF_LIB_SYSCALL_H
#define LFXBUF_LIB_SYSCALL_H

#include "handle.h"

extern const struct lfx_calls lfx_system_calls;

int lfx_sys_ioctl(struct lfx_handle *h, unsigned long cmd, void *arg);
int lfx_ioctl(struct lfx_handle *h, unsigned long cmd, void *arg);
int lfx_ctl(struct lfx_handle *h, unsigned long cmd, uint64_t value, unsigned int flags);
int lfx_claim_lane(struct lfx_handle *h);

#endif /* LFXBUF_LIB_SYSCALL_H */
