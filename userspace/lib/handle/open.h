/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_LIB_HANDLE_OPEN_H
#define LFXBUF_LIB_HANDLE_OPEN_H

#include <lfxbuf.h>

unsigned int lfx_kind_asked(unsigned int flags, const struct lfxbuf_params *params);
int lfx_open_when_named(struct lfxbuf **h, const char *name, uint64_t deadline);
int lfx_open_dry_run(const char *name, unsigned int flags, const struct lfxbuf_params *params,
		     const char *type, struct lfxbuf_refusal *why);

/* @to is zeroed, and has room for any name. */
int lfx_copy_name(char *to, const char *name);

/* For an ioctl that needs no handle. */
int lfx_device_ioctl(unsigned long cmd, void *arg);

#endif /* LFXBUF_LIB_HANDLE_OPEN_H */
