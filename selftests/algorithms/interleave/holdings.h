/* SPDX-License-Identifier: MIT */
/* The pool and the free list on their own, and the count of slots that ends an execution. */
#ifndef LFXBUF_INTERLEAVE_HOLDINGS_H
#define LFXBUF_INTERLEAVE_HOLDINGS_H

#include "../../../userspace/memfd/memfd.h"

void holdings_reset(void);

/* These act on a stack's free list, and on the pool of any other kind. */
void holdings_get(struct native_channel *chan, int thread);
void holdings_put(struct native_channel *chan, int thread);

/* Every lane and every slot is in exactly one place. A stack has been emptied. */
void holdings_audit(struct native_channel *chan);

#endif /* LFXBUF_INTERLEAVE_HOLDINGS_H */
