/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * A service's calls, and the steps that one of them takes. Each step is one compare-and-swap.
 *
 *	idle -> filling -> requested -> working -> answered, or error -> idle
 *
 *	in		its client leaves	its server leaves
 *	filling		idle
 *	requested	idle			not run, if that was the last server
 *	working		abandoned		lost
 *	abandoned				idle; so does a reply
 *	any other	idle
 *
 * The word names the client and the server, so the module needs no record of what a party
 * holds: it takes the same steps for one that has died. Every step raises the word, since a call
 * that becomes idle gets the next generation. So a swap never mistakes one request for another.
 */
#ifndef LFXBUF_CALL_H
#define LFXBUF_CALL_H

#include <lfxbuf/abi.h>
#include <lfxbuf/protocol/atomic.h>

/* A private view of a service. Nothing in it comes from shared memory. */
struct lfx_service {
	struct lfxbuf_service_head *head;
	const struct lfxbuf_status *status;
	char *calls;
	__u32 stride;
	__u32 count;
	__u32 size;
	__u32 request_offset;
	__u32 response_offset;
};

static inline void lfx_service_init(struct lfx_service *s, const struct lfxbuf_params *params,
				    const struct lfxbuf_layout *layout, void *const *region)
{
	s->head = (struct lfxbuf_service_head *)region[LFXBUF_REGION_DATA];
	s->status = (const struct lfxbuf_status *)region[LFXBUF_REGION_STATUS];
	s->calls = (char *)s->head + layout->slots_offset;
	s->stride = layout->slot_stride;
	s->count = layout->slot_count;
	s->size = (__u32)params->size;
	s->request_offset = layout->request_offset;
	s->response_offset = layout->response_offset;
}

lfx_inline struct lfxbuf_call_header *lfx_call_at(const struct lfx_service *s, __u32 index)
{
	return (struct lfxbuf_call_header *)(void *)(s->calls + (size_t)index * s->stride);
}

lfx_inline void *lfx_call_request(const struct lfx_service *s, struct lfxbuf_call_header *call)
{
	return (char *)call + s->request_offset;
}

lfx_inline void *lfx_call_response(const struct lfx_service *s, struct lfxbuf_call_header *call)
{
	return (char *)call + s->response_offset;
}

/* The length of the request or the response, never more than there is room for. */
lfx_inline __u32 lfx_call_len(const struct lfx_service *s, const struct lfxbuf_call_header *call)
{
	__u64 len = lfx_load(&call->len);

	return len < s->size ? (__u32)len : s->size;
}

/* How many calls, from the first on, can be other than idle. */
lfx_inline __u32 lfx_service_reach(const struct lfx_service *s)
{
	__u64 reach = lfx_load(&s->head->reach);

	return reach < s->count ? (__u32)reach : s->count;
}

lfx_inline bool lfx_service_has_server(const struct lfx_service *s)
{
	return lfx_load(&s->status->servers);
}

#define LFX_PARTY_MASK ((1U << LFXBUF_CALL_PARTY_BITS) - 1)
#define LFX_STATE_MASK (0xfULL << LFXBUF_CALL_STATE_SHIFT)

lfx_inline __u32 lfx_call_state(__u64 word)
{
	return (__u32)((word & LFX_STATE_MASK) >> LFXBUF_CALL_STATE_SHIFT);
}

lfx_inline __u32 lfx_call_client(__u64 word)
{
	return (__u32)word & LFX_PARTY_MASK;
}

lfx_inline __u32 lfx_call_server(__u64 word)
{
	return (__u32)(word >> LFXBUF_CALL_PARTY_BITS) & LFX_PARTY_MASK;
}

/* @word in another @state. */
lfx_inline __u64 lfx_call_in(__u64 word, enum lfxbuf_call_state state)
{
	return (word & ~LFX_STATE_MASK) | (__u64)state << LFXBUF_CALL_STATE_SHIFT;
}

/* What follows @word when its call becomes idle. */
lfx_inline __u64 lfx_call_next(__u64 word)
{
	return ((word >> LFXBUF_CALL_BITS) + 1) << LFXBUF_CALL_BITS;
}

/* Are these two words of one use of a call? */
lfx_inline bool lfx_call_is_same(__u64 a, __u64 b)
{
	return !((a ^ b) >> LFXBUF_CALL_BITS);
}

lfx_inline bool lfx_client_holds(__u64 word, __u32 client)
{
	__u32 state = lfx_call_state(word);

	return state != LFXBUF_CALL_IDLE && state != LFXBUF_CALL_ABANDONED &&
	       lfx_call_client(word) == client;
}

lfx_inline bool lfx_server_holds(__u64 word, __u32 server)
{
	__u32 state = lfx_call_state(word);

	return (state == LFXBUF_CALL_WORKING || state == LFXBUF_CALL_ABANDONED) &&
	       lfx_call_server(word) == server;
}

/* Has the client yet to hear how the call ends? */
lfx_inline bool lfx_call_is_pending(__u64 word)
{
	return lfx_call_state(word) == LFXBUF_CALL_REQUESTED ||
	       lfx_call_state(word) == LFXBUF_CALL_WORKING;
}

lfx_inline bool lfx_call_was_accepted(__u64 word)
{
	return lfx_call_state(word) >= LFXBUF_CALL_WORKING &&
	       lfx_call_state(word) != LFXBUF_CALL_NOT_RUN;
}

/* The others can take two steps with a call that a party holds, so its third swap wins. */
#define LFX_CALL_TRIES 3

/* Would a client that leaves now leave a request behind, of which it has not got the answer? */
lfx_inline bool lfx_call_is_unanswered(__u64 word)
{
	if (word & LFXBUF_CALL_COLLECTED)
		return false;
	return lfx_call_is_pending(word) || lfx_call_state(word) >= LFXBUF_CALL_ANSWERED;
}

/*
 * The client of @call, whose word was @held, leaves it. Returns 1 if a server has accepted the
 * request, and 0 if none ever will; or EALREADY if the client does not hold it any more.
 */
static inline int lfx_client_leave(const struct lfx_service *s, struct lfxbuf_call_header *call,
				   __u64 held)
{
	for (int i = 0; i < LFX_CALL_TRIES; i++) {
		__u64 word = lfx_load(&call->word), left = lfx_call_next(word);

		if (!lfx_call_is_same(word, held) || !lfx_client_holds(word, lfx_call_client(held)))
			return -EALREADY;
		if (lfx_call_state(word) == LFXBUF_CALL_WORKING)
			left = lfx_call_in(word, LFXBUF_CALL_ABANDONED);
		/* [call-leave] The release pairs with [call-claim]. */
		if (!lfx_cas(&call->word, word, left))
			continue;
		if (lfx_call_is_unanswered(word))
			lfx_add(&s->head->unanswered, 1);
		return lfx_call_was_accepted(word);
	}
	return -EUCLEAN;
}

/*
 * The server of @call, whose word was @held, ends its work in the state @outcome. Returns 0; or 1
 * if the client had left, and the call is idle; or EALREADY if the server does not hold it any more.
 */
lfx_inline int lfx_server_leave(struct lfxbuf_call_header *call, __u64 held,
				enum lfxbuf_call_state outcome)
{
	__u64 abandoned = lfx_call_in(held, LFXBUF_CALL_ABANDONED);
	__u64 working = lfx_call_in(held, LFXBUF_CALL_WORKING);

	/* [call-reply] The release pairs with [call-outcome]. */
	if (lfx_likely(lfx_cas(&call->word, working, lfx_call_in(held, outcome))))
		return 0;
	/* [call-discard] The release pairs with [call-claim]. */
	return lfx_cas(&call->word, abandoned, lfx_call_next(held)) ? 1 : -EALREADY;
}

#endif /* LFXBUF_CALL_H */
