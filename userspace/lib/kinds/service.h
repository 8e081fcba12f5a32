/* SPDX-License-Identifier: MIT */
/* What a service's clients and servers have in common. */
#ifndef LFXBUF_LIB_KINDS_SERVICE_H
#define LFXBUF_LIB_KINDS_SERVICE_H

#include <lfxbuf/protocol/service.h>

#include "../handle/syscall.h"
#include "kinds.h"

struct lfx_party {
	struct lfx_service service;
	unsigned int role; /* LFXBUF_CLIENT or LFXBUF_SERVER, or 0 for a handle that only looks */
	uint32_t number;
	uint32_t in_flight; /* a client's calls; its threads change this atomically */
};

/* Null unless @h is mapped, and has this @role. */
static inline struct lfx_party *lfx_party_of(struct lfx_handle *h, unsigned int role)
{
	struct lfx_party *party = lfx_state(h, struct lfx_party);

	return lfx_likely(h->kind == &lfx_service_kind && party->role == role) ? party : NULL;
}

/* What a program gets to see of a call that it holds. */
static inline struct lfxbuf_call lfx_call_shown(const struct lfx_service *s,
						const struct lfx_held_call *held)
{
	return (struct lfxbuf_call){
		.request = lfx_call_request(s, lfx_call_at(s, held->index)),
		.index = held->index,
		.tag = held->word,
	};
}

/* The way back. It fails for a call that has ended, or that is another handle's. */
static inline bool lfx_call_held(const struct lfx_service *s, const struct lfxbuf_call *call,
				 struct lfx_held_call *held)
{
	*held = (struct lfx_held_call){ call->index, call->tag };
	return call->index < s->count &&
	       call->request == lfx_call_request(s, lfx_call_at(s, call->index));
}

/* After a step that the side with this enum lfxbuf_side_id may be waiting for. */
static inline void lfx_service_wake(struct lfx_handle *h, uint32_t side)
{
	if (h->info.params.wake == LFXBUF_WAKE_SIGNAL &&
	    lfx_unlikely(lfx_wake_needed_after_cas(lfx_side(h->region, side))))
		lfx_ctl(h, LFXBUF_IOC_WAKE, side + 1, 0);
}

#endif /* LFXBUF_LIB_KINDS_SERVICE_H */
