/* SPDX-License-Identifier: MIT */
/*
 * When the calls of a circle pause; pause.h says why.
 *
 * A side that has caught up with the other in a dense stream pauses, so that the two work on
 * different cache lines again. So does a call that has lost a race, which leaves the winner a
 * run of calls alone. A wrong guess costs time and no more.
 */
#ifndef LFXBUF_LIB_KINDS_PACE_H
#define LFXBUF_LIB_KINDS_PACE_H

#include "../handle/handle.h"

void lfx_pace_caught_up(struct lfx_handle *h, enum lfxbuf_side_id side, uint64_t position,
			uint64_t deadline);
void lfx_pace_lost_race(struct lfx_handle *h, enum lfxbuf_side_id side, const lfxbuf_word *hint,
			uint64_t deadline);

#endif /* LFXBUF_LIB_KINDS_PACE_H */
