/* SPDX-License-Identifier: MIT */
/*
 * Keeping the processors that use a circle out of one another's cache lines.
 *
 * A side that has caught up with the other in a dense stream pauses, so that the two work on
 * different lines again. So does a call that has lost a race, which leaves the winner a run
 * of calls alone. A writer with room ahead of it asks early for the lines there.
 *
 * None of this decides anything: a wrong guess costs time and no more.
 */
#ifndef LFXBUF_LIB_KINDS_PACE_H
#define LFXBUF_LIB_KINDS_PACE_H

#include <lfxbuf/protocol/circle.h>

#include "../handle/handle.h"

/*
 * A compare-and-swap waits for each store before it, so a writer would wait for one cache
 * line after another. Instead it asks for those of this many messages together.
 */
#define LFX_PREFETCH_RUN 16U

void lfx_pace_caught_up(const struct lfx_handle *h, struct lfx_pace *pace, uint64_t position,
			uint64_t deadline);
void lfx_pace_lost_race(const struct lfx_handle *h, struct lfx_pace *pace, const lfxbuf_word *hint,
			uint64_t deadline);
void lfx_pace_prefetch_room(const struct lfx_circle *c, uint64_t seq, uint64_t limit);

#endif /* LFXBUF_LIB_KINDS_PACE_H */
