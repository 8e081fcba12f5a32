/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * How a client finds a free call and makes its request, and how a server finds the oldest.
 *
 * Both scan the calls' words. Words only rise, so two scans with the same sum saw one moment:
 * that is how "full" and "empty" come to be true. Clients take the first free call, so a server
 * scans only as many as were ever in use at once.
 */
#ifndef LFXBUF_PROTOCOL_SERVICE_H
#define LFXBUF_PROTOCOL_SERVICE_H

#include <lfxbuf/protocol/call.h>

/* A call that a party holds, and its word when that party last looked. */
struct lfx_held_call {
	__u32 index;
	__u64 word;
};

/* One pass over the calls. If it gets none, @sum receives that of their words. */
lfx_inline bool lfx_client_try_claim(const struct lfx_service *s, __u32 client,
				     struct lfx_held_call *held, __u64 *sum)
{
	__u32 reach = lfx_service_reach(s);

	*sum = 0;
	for (__u32 i = 0; i < s->count; i++) {
		struct lfxbuf_call_header *call = lfx_call_at(s, i);
		/* [call-room] Pairs with any step, so that a second pass comes after the first. */
		__u64 word = lfx_load_acquire(&call->word);

		/* If the swap fails, another client has raised it. */
		if (lfx_unlikely(i >= reach))
			lfx_cas(&s->head->reach, i, i + 1);
		*sum += word;
		if (lfx_call_state(word) != LFXBUF_CALL_IDLE)
			continue;
		held->index = i;
		held->word = lfx_call_in(word >> LFXBUF_CALL_BITS << LFXBUF_CALL_BITS,
					 LFXBUF_CALL_FILLING) |
			     client;
		/* [call-claim] The acquire pairs with the step to idle: its holders are done. */
		if (lfx_cas(&call->word, word, held->word))
			return true;
	}
	return false;
}

/* Get a call to fill. Returns 0, or EAGAIN if all were in use, or ETIME. */
lfx_inline int lfx_client_claim(const struct lfx_service *s, __u32 client,
				struct lfx_held_call *held)
{
	unsigned int tries = 0;
	__u64 sum, before = 0;

	do {
		if (lfx_likely(lfx_client_try_claim(s, client, held, &sum)))
			return 0;
		if (tries && sum == before)
			return -EAGAIN;
		before = sum;
	} while (lfx_retry(&tries, 0));
	return -ETIME;
}

/*
 * Offer the @len bytes of a request to the servers. With ECONNREFUSED there is none, and the
 * client still holds the call to fill.
 *
 *	client				the module, when the last server leaves
 *	swap to "requested"		store that there is no server
 *	fence				fence
 *	withdraw if there is none	fail every request
 *
 * One of the two sees the other's store. A new server may accept the request before the client
 * looks. The withdrawal then fails, and the call goes on as any other.
 */
lfx_inline int lfx_client_request(const struct lfx_service *s, struct lfx_held_call *held,
				  __u32 len)
{
	struct lfxbuf_call_header *call = lfx_call_at(s, held->index);
	__u64 requested = lfx_call_in(held->word, LFXBUF_CALL_REQUESTED);
	__u64 withdrawn = held->word + (1ULL << LFXBUF_CALL_BITS);

	if (lfx_unlikely(!lfx_service_has_server(s)))
		return -ECONNREFUSED;
	lfx_store(&call->ticket, lfx_load(&s->head->tickets));
	lfx_store(&call->len, len);
	/* [call-request] The release pairs with [call-scan] and [call-accept]. */
	if (lfx_unlikely(!lfx_cas(&call->word, held->word, requested)))
		return -EUCLEAN;
	held->word = requested;
	/* [servers-load] Pairs with [servers-store]. */
	lfx_fence_after_cas();
	if (lfx_unlikely(!lfx_service_has_server(s)) &&
	    lfx_cas(&call->word, requested, withdrawn)) {
		held->word = withdrawn;
		return -ECONNREFUSED;
	}
	/* The next request gets a later ticket. A server that spins watches this word. */
	lfx_add(&s->head->tickets, 1);
	return 0;
}

/* How has a request ended? Returns the state, or EAGAIN if it has not, or EUCLEAN. */
lfx_inline int lfx_client_outcome(const struct lfx_service *s, struct lfx_held_call *held)
{
	/* [call-outcome] Pairs with [call-reply]. */
	__u64 word = lfx_load_acquire(&lfx_call_at(s, held->index)->word);
	__u32 state = lfx_call_state(word);

	if (lfx_unlikely(!lfx_call_is_same(word, held->word) ||
			 !lfx_client_holds(word, lfx_call_client(held->word))))
		return -EUCLEAN;
	if (lfx_call_is_pending(word))
		return -EAGAIN;
	if (lfx_unlikely(state < LFXBUF_CALL_NOT_RUN || state > LFXBUF_CALL_ERROR))
		return -EUCLEAN;
	held->word = word;
	return (int)state;
}

/* The client has got the outcome, and keeps the call. Nobody else changes its word now. */
lfx_inline void lfx_client_collect(const struct lfx_service *s, struct lfx_held_call *held)
{
	lfx_cas(&lfx_call_at(s, held->index)->word, held->word, held->word | LFXBUF_CALL_COLLECTED);
	held->word |= LFXBUF_CALL_COLLECTED;
}

/* Likewise, but the client is done with the call. */
lfx_inline void lfx_client_finish(const struct lfx_service *s, const struct lfx_held_call *held)
{
	/* [call-finish] The release pairs with [call-claim]. */
	lfx_cas(&lfx_call_at(s, held->index)->word, held->word, lfx_call_next(held->word));
}

/* What a scan found. Without a request, @oldest.word is 0. */
struct lfx_scan {
	struct lfx_held_call oldest;
	__u64 sum;
};

lfx_inline struct lfx_scan lfx_server_scan(const struct lfx_service *s)
{
	__u32 reach = lfx_service_reach(s);
	struct lfx_scan scan = { { 0, 0 }, reach };
	__u64 first = 0;

	for (__u32 i = 0; i < reach; i++) {
		const struct lfxbuf_call_header *call = lfx_call_at(s, i);
		/* [call-scan] Pairs with [call-request]. */
		__u64 word = lfx_load_acquire(&call->word), ticket;

		scan.sum += word;
		if (lfx_call_state(word) != LFXBUF_CALL_REQUESTED)
			continue;
		ticket = lfx_load(&call->ticket);
		if (scan.oldest.word && (__s64)(ticket - first) >= 0)
			continue;
		first = ticket;
		scan.oldest.index = i;
		scan.oldest.word = word;
	}
	return scan;
}

/*
 * Accept the request with the lowest ticket. Returns 0, or EAGAIN if there was none, or ETIME.
 *
 * A scan can pass a call just before a client's first request gets there, and then meet its
 * second. The next scan cannot miss the first, so two in a row must agree.
 */
lfx_inline int lfx_server_accept(const struct lfx_service *s, __u32 server,
				 struct lfx_held_call *held)
{
	struct lfx_scan before, scan = lfx_server_scan(s);
	unsigned int tries = 0;

	do {
		struct lfxbuf_call_header *call;

		before = scan;
		scan = lfx_server_scan(s);
		if (!scan.oldest.word && scan.sum == before.sum)
			return -EAGAIN;
		if (!scan.oldest.word || scan.oldest.word != before.oldest.word ||
		    scan.oldest.index != before.oldest.index)
			continue;
		call = lfx_call_at(s, scan.oldest.index);
		lfx_prefetch_to_read(lfx_call_request(s, call));
		lfx_prefetch_to_write(lfx_call_response(s, call));
		held->index = scan.oldest.index;
		held->word = lfx_call_in(scan.oldest.word, LFXBUF_CALL_WORKING) |
			     server << LFXBUF_CALL_PARTY_BITS;
		/* [call-accept] The acquire pairs with [call-request]. */
		if (lfx_likely(lfx_cas(&call->word, scan.oldest.word, held->word)))
			return 0;
	} while (lfx_retry(&tries, 0));
	return -ETIME;
}

#endif /* LFXBUF_PROTOCOL_SERVICE_H */
