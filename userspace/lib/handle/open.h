/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_LIB_HANDLE_OPEN_H
#define LFXBUF_LIB_HANDLE_OPEN_H

#include <lfxbuf.h>

int lfx_open_dry_run(const char *name, unsigned int flags, const struct lfxbuf_params *params,
		     const char *type, struct lfxbuf_refusal *why);

#endif /* LFXBUF_LIB_HANDLE_OPEN_H */
