/* SPDX-License-Identifier: MIT */
/* A stand-in for the module's release of a file, around the shipped recovery and seating. */
#ifndef LFXBUF_INTERLEAVE_RELEASE_H
#define LFXBUF_INTERLEAVE_RELEASE_H

#include "../../../userspace/lib/handle/handle.h"
#include "../../../userspace/memfd/memfd.h"

/* Take back the lane of @h, if it has one. Whoever used @h takes no further step. */
void release_lane(struct native_channel *chan, const struct lfx_handle *h);

/* Take back its seat too, and wake both sides. Returns the place that it leaves, if it does. */
uint64_t release_handle(struct native_channel *chan, const struct lfx_handle *h);

#endif /* LFXBUF_INTERLEAVE_RELEASE_H */
