// SPDX-License-Identifier: MIT
/* The pauses of a circle's calls. See pace.h. */
#include "pace.h"
#include "pause.h"
#include "../handle/wait.h"

/* A stream is dense from this many messages a microsecond. */
#define DENSE_PER_US 4U
/* About the most messages that one side passes in a microsecond. */
#define CELLS_PER_PAUSE_US 64U

/* The pause that follows one of @pause_us, in which or after which @moved messages passed. */
static unsigned int next_pause(unsigned int pause_us, uint64_t moved)
{
	if (!pause_us || moved < (uint64_t)pause_us * DENSE_PER_US)
		return 1;
	return pause_us < LFX_MAX_PAUSE_US ? pause_us * 2 : pause_us;
}

/* A call has found no message, or no room, after number @position. */
void lfx_pace_caught_up(const struct lfx_handle *h, struct lfx_pace *pace, uint64_t position,
			uint64_t deadline)
{
	uint64_t moved = position - __atomic_load_n(&pace->caught_up_at, __ATOMIC_RELAXED);
	unsigned int pause_us = __atomic_load_n(&pace->catch_up_pause_us, __ATOMIC_RELAXED);
	/* The other side must not get round the circle meanwhile. */
	unsigned int most_us = (unsigned int)h->info.params.count / CELLS_PER_PAUSE_US;

	if (!moved)
		return;
	/* After a single message the two sides are taking turns, and a pause would be pure delay. */
	pause_us = moved == 1 ? 0 : next_pause(pause_us, moved);
	__atomic_store_n(&pace->caught_up_at, position, __ATOMIC_RELAXED);
	__atomic_store_n(&pace->catch_up_pause_us, pause_us, __ATOMIC_RELAXED);
	if (lfx_may_pause(h, deadline))
		lfx_spin((pause_us < most_us ? pause_us : most_us) * h->relax_per_us);
}

/* A call has lost a race to another of its side. @hint counts what that side has passed. */
void lfx_pace_lost_race(const struct lfx_handle *h, struct lfx_pace *pace, const lfxbuf_word *hint,
			uint64_t deadline)
{
	unsigned int pause_us = __atomic_load_n(&pace->race_pause_us, __ATOMIC_RELAXED) ?: 1;
	uint64_t before;

	if (!lfx_may_pause(h, deadline))
		return;
	before = lfx_load(hint);
	lfx_spin(pause_us * h->relax_per_us);
	pause_us = next_pause(pause_us, lfx_load(hint) - before);
	__atomic_store_n(&pace->race_pause_us, pause_us, __ATOMIC_RELAXED);
}

/* Number @seq has been written. @limit is the highest that a topic is known to have room for. */
void lfx_pace_prefetch_room(const struct lfx_circle *c, uint64_t seq, uint64_t limit)
{
	uint64_t last = seq + LFX_PREFETCH_RUN;
	bool has_room = c->has_takers ? lfx_load(lfx_circle_cell(c, last)) & LFXBUF_CELL_VACANT :
					last <= limit;

	if (!has_room || c->count <= LFX_PREFETCH_RUN)
		return;
	while (seq++ != last) {
		const lfxbuf_word *cell = lfx_circle_cell(c, seq);
		const struct lfxbuf_slot *slot = lfx_cell_slot(c, lfx_load(cell));

		if (!slot)
			return;
		lfx_prefetch_to_write(cell);
		/* The header and the start of the message may be on two lines. */
		lfx_prefetch_to_write(slot);
		lfx_prefetch_to_write(slot + 1);
	}
}
