// SPDX-License-Identifier: MIT
/* The pauses of a circle's calls. See pace.h. */
#include "pace.h"
#include "pause.h"

/* A stream is dense from this many messages a microsecond. */
#define DENSE_PER_US 4U
/* About the most messages that one side passes in a microsecond. */
#define CELLS_PER_PAUSE_US 64U

/* A call has found no message, or no room, after number @position. */
void lfx_pace_caught_up(struct lfx_handle *h, enum lfxbuf_side_id side, uint64_t position,
			uint64_t deadline)
{
	struct lfx_pace *pace = &h->pace[side];
	uint64_t moved = position - __atomic_load_n(&pace->caught_up_at, __ATOMIC_RELAXED);
	unsigned int pause_us = __atomic_load_n(&pace->catch_up_pause_us, __ATOMIC_RELAXED);
	/* The other side must not get round the circle meanwhile. */
	unsigned int most_us = (unsigned int)h->info.params.count / CELLS_PER_PAUSE_US;

	if (!moved)
		return;
	/* After a single message the two sides are taking turns, and a pause would be pure delay. */
	pause_us = moved == 1 ? 0 : lfx_next_pause(pause_us, moved, DENSE_PER_US);
	__atomic_store_n(&pace->caught_up_at, position, __ATOMIC_RELAXED);
	__atomic_store_n(&pace->catch_up_pause_us, pause_us, __ATOMIC_RELAXED);
	if (!pause_us && side == LFXBUF_SIDE_READERS)
		lfx_forget_looks(h);
	if (pause_us && most_us)
		lfx_pause(h, side, pause_us < most_us ? pause_us : most_us, deadline);
}

/* A call has lost a race to another of its side. @hint, that side's, shows its rate roughly. */
void lfx_pace_lost_race(struct lfx_handle *h, enum lfxbuf_side_id side, const lfxbuf_word *hint,
			uint64_t deadline)
{
	struct lfx_pace *pace = &h->pace[side];
	unsigned int pause_us = __atomic_load_n(&pace->race_pause_us, __ATOMIC_RELAXED) ?: 1;
	uint64_t before;

	if (!lfx_may_pause(h, deadline))
		return;
	before = lfx_load(hint);
	lfx_pause(h, side, pause_us, deadline);
	pause_us = lfx_next_pause(pause_us, lfx_load(hint) - before, DENSE_PER_US);
	__atomic_store_n(&pace->race_pause_us, pause_us, __ATOMIC_RELAXED);
}
