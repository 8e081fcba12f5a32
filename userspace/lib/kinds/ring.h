/* SPDX-License-Identifier: MIT */
/*
 * A mapped end of a ring, in the library.
 *
 * ring_window.c serves the inline calls when they have used up what they knew of. ring_pace.c
 * decides what only speed depends on. ring.c has the calls that every kind has.
 */
#ifndef LFXBUF_LIB_KINDS_RING_H
#define LFXBUF_LIB_KINDS_RING_H

#include "../handle/handle.h"
#include "ring_pace.h"

struct lfx_ring_state {
	struct lfx_ring_pace pace;
	__u64 room_in_reserve;	      /* what a producer knows of beyond its end's limit */
	struct lfxbuf_cursor *shared; /* this end's region */
	bool may_hold; /* records were received in place, and not all were given back */
	/*
	 * A checker must hear of a publication before the other end can see it. So under
	 * one, the inline calls publish to this, and always go on to lfx_notify().
	 */
	struct lfxbuf_cursor stand_in;
};

#define lfx_ring_state(h) lfx_state(h, struct lfx_ring_state)

static inline bool lfx_is_producer(const struct lfx_handle *h)
{
	return h->pub.producer.end.data;
}

/* Null unless @h, which may be of any kind, is a mapped end of a ring. */
static inline struct lfx_port *lfx_port_of(struct lfx_handle *h)
{
	if (lfx_is_producer(h))
		return &h->pub.producer;
	return h->pub.consumer.end.data ? &h->pub.consumer : NULL;
}

/* The error for a call that needs an end which @h is not. */
static inline int lfx_wrong_end(struct lfx_handle *h)
{
	return lfx_refusal(h, lfx_port_of(h) ? -EBADF : -EOPNOTSUPP);
}

/* Held records lie between the published cursor and the private one. A skip ends the holds. */
static inline uint64_t lfx_held_bytes(struct lfx_handle *h)
{
	const struct lfx_port *port = &h->pub.consumer;

	if (!lfx_ring_state(h)->may_hold || port->staged)
		return 0;
	return port->end.cursor - lfx_load(&port->end.mine->position);
}

int lfx_ring_look_again(struct lfx_handle *h, struct lfx_port *port, uint64_t span);
void lfx_ring_forget_limit(struct lfx_handle *h, struct lfx_port *port);

#endif /* LFXBUF_LIB_KINDS_RING_H */
