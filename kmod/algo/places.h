/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The places that lossless subscribers have left, each kept for a successor. A place is the
 * number of the last message that was dealt with. Only the module sees this list.
 */
#ifndef LFXBUF_ALGO_PLACES_H
#define LFXBUF_ALGO_PLACES_H

#include <lfxbuf/protocol/circle.h>

/* What tells one subscriber's successor from another's: two hashes. Equal ones are only a hint. */
struct lfx_program {
	__u32 name;
	__u32 command_line;
};

/* Higher for two that are more alike. */
static inline int lfx_likeness(struct lfx_program a, struct lfx_program b)
{
	if (a.name != b.name)
		return 0;
	return a.command_line == b.command_line ? 2 : 1;
}

struct lfx_kept_place {
	__u64 seq;
	struct lfx_program program;
};

/* Each subscriber takes a place, if there is one, before it leaves one. So all of them fit. */
struct lfx_places {
	__u32 count;
	struct lfx_kept_place kept[LFXBUF_SUBSCRIBERS_MAX];
};

static inline void lfx_places_add(struct lfx_places *places, struct lfx_kept_place place)
{
	places->kept[places->count++] = place;
}

/*
 * Does @a suit the subscriber that @wanted describes better than @b does? The messages up to
 * number @gone are evicted. If all else is equal, it is the place from which least is lost.
 */
static inline bool lfx_place_is_better(struct lfx_kept_place a, struct lfx_kept_place b,
				       struct lfx_kept_place wanted, __u64 gone)
{
	int likeness_a = lfx_likeness(a.program, wanted.program);
	int likeness_b = lfx_likeness(b.program, wanted.program);

	if ((a.seq == wanted.seq) != (b.seq == wanted.seq))
		return a.seq == wanted.seq;
	if (likeness_a != likeness_b)
		return likeness_a > likeness_b;
	if (a.seq >= gone && b.seq >= gone)
		return a.seq < b.seq;
	return a.seq > b.seq;
}

/* Remove the place that suits @wanted best, and return it; or LFXBUF_SEQ_NONE if there is none. */
static inline __u64 lfx_places_take(struct lfx_places *places, struct lfx_kept_place wanted,
				    __u64 gone)
{
	struct lfx_kept_place *best = places->kept;
	__u64 seq;

	if (!places->count)
		return LFXBUF_SEQ_NONE;
	for (__u32 i = 1; i < places->count; i++) {
		if (lfx_place_is_better(places->kept[i], *best, wanted, gone))
			best = &places->kept[i];
	}
	seq = best->seq;
	*best = places->kept[--places->count];
	return seq;
}

/*
 * The place that holds writers back once the last subscriber has left at @last. An earlier one
 * counts only while it has lost nothing, or a subscriber that left for good would keep the
 * topic full whenever another restarts.
 */
static inline __u64 lfx_places_oldest(const struct lfx_places *places, __u64 last, __u64 gone)
{
	__u64 oldest = last;

	for (__u32 i = 0; i < places->count; i++) {
		if (places->kept[i].seq >= gone)
			oldest = lfx_lower(oldest, places->kept[i].seq);
	}
	return oldest;
}

#endif /* LFXBUF_ALGO_PLACES_H */
