/* SPDX-License-Identifier: MIT */
/*
 * A channel without the module, so that the shipped library and algorithms run on
 * real processors, under sanitizers and in benchmarks.
 *
 * It lays a channel out in a memfd as the module would, and answers the few
 * ioctls that a mapped handle makes. Nothing is reclaimed when a process dies,
 * and a sleeper also wakes by itself, after a short nap.
 */
#ifndef LFXBUF_MEMFD_H
#define LFXBUF_MEMFD_H

#include <lfxbuf.h>
#include <lfxbuf/protocol/history.h>

#include <algo/circle_lanes.h>
#include <algo/lanes.h>
#include <algo/parties.h>
#include <algo/places.h>
#include <algo/stack.h>

#ifdef __cplusplus
extern "C" {
#endif

struct native_channel {
	/* The one of these that fits the kind is ready for use. */
	struct lfx_queue queue;
	struct lfx_stack stack;
	struct lfx_circle history; /* or topic */
	struct lfx_xbuf xbuf;
	struct lfx_service service;

	unsigned int clients, servers; /* how many the service has had */
	struct lfx_taker taker;	       /* of a queue, for calls that stand in for the module's */
	struct lfx_pool pool;
	struct lfx_places places;
	struct lfxbuf_params params;
	struct lfxbuf_layout layout;
	void *region[LFXBUF_REGIONS];
	int memfd;
};

/* The longest nap, below a second. In signal mode a longer one is closer to a real sleep. */
extern long native_nap_ns;

/* Its counters start near @origin. Returns 0, or the error that the module would. */
int native_create(struct native_channel **out, const struct lfxbuf_params *params, uint64_t origin);
void native_destroy(struct native_channel *chan);

/*
 * A mapped handle, for lfxbuf_close(), on any kind that can be mapped. @flags are the
 * rights, LFXBUF_BORROW, LFXBUF_NEWEST, LFXBUF_NO_HANGUP and LFXBUF_CALLS. It uses the channel's own mappings, so that
 * sanitizers see one address for each byte, and it keeps its lane and its seat until
 * the channel is destroyed. Open a topic's subscribers, or a service's parties, one at a time.
 */
int native_open(struct lfxbuf **out, struct native_channel *chan, unsigned int flags);

/* The enum lfxbuf_side_id of those whom @h joins to wait for @event. */
unsigned int native_side(const struct lfxbuf *h, unsigned int event);

#ifdef __cplusplus
}
#endif

#endif /* LFXBUF_MEMFD_H */
