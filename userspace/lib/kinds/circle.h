/* SPDX-License-Identifier: MIT */
/* What a mapped queue, history and topic do alike. The state of each starts with this. */
#ifndef LFXBUF_LIB_KINDS_CIRCLE_H
#define LFXBUF_LIB_KINDS_CIRCLE_H

#include <lfxbuf/protocol/queue.h>

#include "../handle/wait.h"

struct lfx_circle_state {
	union {
		struct lfx_circle circle;
		struct lfx_queue queue;
	};
	struct lfx_writer writer; /* it belongs to the one thread that writes */
	struct lfx_taker taker;	  /* of a queue */
	bool claims_by_stores;	  /* see ahead.h */
};

static inline const struct lfx_circle *lfx_circle_of(struct lfx_handle *h)
{
	return &lfx_state(h, struct lfx_circle_state)->circle;
}

int lfx_circle_await(struct lfx_handle *h, struct lfx_waiter *waiter, uint64_t seq);

/* Once the circle is initialised: write through the mapping, if @h has a lane. */
void lfx_circle_set_up_writer(struct lfx_handle *h);

/* Initialise a circle that is read by number, and read it through the mapping. */
void lfx_circle_set_up_reader(struct lfx_handle *h);
int lfx_circle_read(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq,
		    uint64_t deadline);
uint64_t lfx_circle_missed(const struct lfx_handle *h, uint64_t seen, uint64_t seq);

#endif /* LFXBUF_LIB_KINDS_CIRCLE_H */
