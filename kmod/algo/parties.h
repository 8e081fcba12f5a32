/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the module does for a service's clients and servers: it tells whether they need to sleep,
 * and takes their steps once they have gone. Each function is one pass over the calls.
 */
#ifndef LFXBUF_ALGO_PARTIES_H
#define LFXBUF_ALGO_PARTIES_H

#include <lfxbuf/protocol/service.h>

/* Prepare a new service, whose memory is zeroed. */
static inline void lfx_service_format(const struct lfx_service *s, __u64 origin)
{
	lfx_store(&s->head->tickets, origin);
	for (__u32 i = 0; i < s->count; i++)
		lfx_store(&lfx_call_at(s, i)->word, origin << LFXBUF_CALL_BITS);
}

static inline __u32 lfx_service_count(const struct lfx_service *s, enum lfxbuf_call_state state)
{
	__u32 found = 0;

	for (__u32 i = 0; i < s->count; i++)
		found += lfx_call_state(lfx_load(&lfx_call_at(s, i)->word)) == state;
	return found;
}

static inline bool lfx_service_has_request(const struct lfx_service *s)
{
	return lfx_server_scan(s).oldest.word;
}

static inline bool lfx_service_has_idle_call(const struct lfx_service *s)
{
	for (__u32 i = 0; i < s->count; i++) {
		if (lfx_call_state(lfx_load(&lfx_call_at(s, i)->word)) == LFXBUF_CALL_IDLE)
			return true;
	}
	return false;
}

/* Without a server a call fails, and does not wait. */
static inline bool lfx_service_has_room(const struct lfx_service *s)
{
	return !lfx_service_has_server(s) || lfx_service_has_idle_call(s);
}

/* Has call number @index nothing more for @client to wait for? */
static inline bool lfx_client_call_is_over(const struct lfx_service *s, __u32 client, __u32 index)
{
	__u64 word = lfx_load(&lfx_call_at(s, index)->word);

	return !lfx_client_holds(word, client) || !lfx_call_is_pending(word);
}

/* Has any call of @client ended without its knowing? */
static inline bool lfx_client_has_news(const struct lfx_service *s, __u32 client)
{
	__u32 reach = lfx_service_reach(s);

	for (__u32 i = 0; i < reach; i++) {
		__u64 word = lfx_load(&lfx_call_at(s, i)->word);

		if (lfx_client_holds(word, client) && !(word & LFXBUF_CALL_COLLECTED) &&
		    lfx_call_state(word) >= LFXBUF_CALL_NOT_RUN)
			return true;
	}
	return false;
}

/* @client takes no further step. */
static inline void lfx_client_sweep(const struct lfx_service *s, __u32 client)
{
	for (__u32 i = 0; i < s->count; i++) {
		struct lfxbuf_call_header *call = lfx_call_at(s, i);
		__u64 word = lfx_load(&call->word);

		if (lfx_client_holds(word, client))
			lfx_client_leave(s, call, word);
	}
}

/* Nor does @server. */
static inline void lfx_server_sweep(const struct lfx_service *s, __u32 server)
{
	for (__u32 i = 0; i < s->count; i++) {
		struct lfxbuf_call_header *call = lfx_call_at(s, i);
		__u64 word = lfx_load(&call->word);

		if (lfx_server_holds(word, server) &&
		    !lfx_server_leave(call, word, LFXBUF_CALL_LOST))
			lfx_add(&s->head->unanswered, 1);
	}
}

/* Say how many servers there are now. Calls of this exclude one another. */
static inline void lfx_service_set_servers(const struct lfx_service *s,
					   struct lfxbuf_status *status, __u32 servers)
{
	lfx_store(&status->servers, servers);
	if (servers)
		return;
	/* [servers-store] Pairs with [servers-load]. */
	lfx_fence();
	for (__u32 i = 0; i < s->count; i++) {
		struct lfxbuf_call_header *call = lfx_call_at(s, i);
		__u64 word = lfx_load(&call->word);

		/* If the swap fails, the client has withdrawn. */
		if (lfx_call_state(word) == LFXBUF_CALL_REQUESTED &&
		    lfx_cas(&call->word, word, lfx_call_in(word, LFXBUF_CALL_NOT_RUN)))
			lfx_add(&s->head->unanswered, 1);
	}
}

#endif /* LFXBUF_ALGO_PARTIES_H */
