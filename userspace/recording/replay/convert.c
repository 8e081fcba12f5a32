// SPDX-License-Identifier: MIT
#include <inttypes.h>

#include "convert.h"

/*
 * A bounded string takes all its room in a channel, so nine bytes of CDR can stand for 64 MiB.
 * Another program's message may grow by this factor, and by this much more.
 */
#define GROWTH_FACTOR 64
#define GROWTH_EXTRA (1U << 20)

static size_t most_converted(const struct track *track, size_t cdr_len)
{
	uint64_t most = (uint64_t)cdr_len * GROWTH_FACTOR + GROWTH_EXTRA;

	return track->ours ? LFXBUF_SIZE_MAX : (size_t)MIN(most, LFXBUF_SIZE_MAX);
}

static bool is_converted(const struct route *route)
{
	return route->track->type && !route->chan.misfits;
}

/* With no @room, it only measures. */
static ssize_t decode(const struct route *route, struct mcap_bytes cdr, void *room, size_t size,
		      char *why)
{
	return lfxbuf_cdr_decode(route->track->type, cdr.data, cdr.len, room,
				 MIN(size, most_converted(route->track, cdr.len)),
				 route->chan.cdr_flags, why, why ? LFXBUF_EXPLAIN_MAX : 0);
}

static void widen(struct lengths *lengths, size_t len)
{
	lengths->shortest = MIN(lengths->shortest, len);
	lengths->longest = MAX(lengths->longest, len);
}

void convert_measure(const struct route *route, struct mcap_bytes payload)
{
	struct track *track = route->track;
	char why[LFXBUF_EXPLAIN_MAX];
	ssize_t len;

	track->messages++;
	if (!recording_get_bytes(&route->chan, &payload))
		track_give_up_type(track,
				   "not all its messages are wrapped as 'lfxbuf record' does it");
	widen(&track->as_bytes, payload.len);
	len = is_converted(route) ? decode(route, payload, NULL, SIZE_MAX, why) :
				    (ssize_t)payload.len;
	if (len >= 0)
		widen(&track->lengths, (size_t)len);
	else
		track_give_up_type(track, text_of("its message %" PRIu64 " cannot be converted: %s",
						  track->messages, why));
}

void convert_decide(struct track *track)
{
	if (track->type && !track->messages && track->type->size > most_converted(track, 0))
		track_give_up_type(track, "its type is very large, and it has no messages");
	if (!track->type)
		track->lengths = track->as_bytes;
}

void convert_message(const struct route *route, struct mcap_bytes *payload, struct buffer *room,
		     const char *path)
{
	char why[LFXBUF_EXPLAIN_MAX];
	ssize_t len;

	/* One that is not wrapped goes as it is. */
	recording_get_bytes(&route->chan, payload);
	if (!is_converted(route))
		return;
	buffer_reserve(room, 0);
	len = decode(route, *payload, room->data, room->room, why);
	if (len == -EMSGSIZE) {
		len = decode(route, *payload, NULL, SIZE_MAX, why);
		if (len >= 0)
			len = decode(route, *payload, buffer_reserve(room, (size_t)len),
				     (size_t)len, why);
	}
	/* This one lies beyond what the survey has read. */
	if (len < 0)
		fail("a message of '%s' in '%s' cannot be converted: %s; " TRACK_WAY_OUT,
		     route->track->recorded_name, path, why);
	*payload = (struct mcap_bytes){ (const uint8_t *)room->data, (size_t)len };
}
