// SPDX-License-Identifier: MIT
#include "channel.h"
#include "writers.h"

struct writers writers_of(struct lfxbuf *h, const char *name)
{
	int monitor = lfxbuf_monitor_writers(h);

	if (monitor < 0)
		fail_on(name, monitor);
	return (struct writers){ .h = h,
				 .monitor = monitor,
				 .ring_departures = peer_base_of(h) / 2 };
}

void look_at_writers(struct writers *writers)
{
	int64_t peer = lfxbuf_peer(writers->h);
	bool ring = peer >= 0, producer_left = ring && peer / 2 != writers->ring_departures;

	writers->present = ring ? peer & 1 : lfxbuf_writers(writers->h) > 0;
	writers->seen |= writers->present || producer_left;
	if (!writers->present || producer_left)
		writers->last_died = lfxbuf_peer_died(writers->h) > 0;
	if (producer_left) {
		writers->ring_departures = peer / 2;
		writers->death_seen |= writers->last_died;
	}
}

enum departure next_departure(struct writers *writers)
{
	bool gone = !writers->present && (writers->seen || writers->heard);
	bool died = writers->death_seen || (gone && writers->last_died);

	if (!gone && !died)
		return NO_DEPARTURE;
	writers->seen = false;
	writers->heard = false;
	writers->death_seen = false;
	return died ? WRITER_DIED : WRITER_CLOSED;
}
