/* SPDX-License-Identifier: MIT */
/* The model's calls, made on a real channel. */
#ifndef LFXBUF_NATIVE_CALLS_H
#define LFXBUF_NATIVE_CALLS_H

#include "../../../userspace/memfd/memfd.h"
#include "model.h"

/*
 * Both write from @in and read into @out. The outcome has the length of what was
 * copied there; the caller looks at the bytes and fills in the id.
 */

/* Straight to the algorithms, as the module does. Not for a ring. */
struct outcome call_module_as(struct native_channel *chan, struct lfx_taker *taker,
			      const struct call *call, const void *in, void *out);

/* The same, as one of several threads that share a file. */
static inline struct outcome call_module(struct native_channel *chan, const struct call *call,
					 const void *in, void *out)
{
	return call_module_as(chan, &chan->taker, call, in, out);
}

/* Through the library and the mapping. */
struct outcome call_library(struct lfxbuf *h, const struct call *call, const void *in, void *out,
			    uint64_t deadline);

#endif /* LFXBUF_NATIVE_CALLS_H */
