/* SPDX-License-Identifier: MIT */
/*
 * How long an end of a ring pauses before it loads the cursor of the other end.
 *
 * When a ring stays nearly empty, or nearly full, the two processors trade the
 * same cache lines for every record. So a waiting call whose last load found only
 * a few records lets the other end get ahead first. If it found just what was asked
 * for, the two ends are taking turns, and a pause would be pure delay. The pause
 * grows only for a stream so dense that it does more good than harm.
 */
#ifndef LFXBUF_LIB_KINDS_PAUSE_H
#define LFXBUF_LIB_KINDS_PAUSE_H

#include <stdint.h>

#define LFX_FEW_BYTES 65536U
#define LFX_DENSE_PER_US 16U
#define LFX_MAX_PAUSE_US 4U

/*
 * The next pause in microseconds, after one of @pause_us. The end asked for @count
 * records of @span bytes each, and found @found bytes in a ring of @capacity.
 */
static inline unsigned int lfx_adapt_pause(unsigned int pause_us, uint64_t found, uint64_t span,
					   uint64_t count, uint64_t capacity)
{
	if (found <= count * span || found >= LFX_FEW_BYTES || found >= capacity / 4)
		return 0;
	if (!pause_us || found < span * pause_us * LFX_DENSE_PER_US)
		return 1;
	return pause_us < LFX_MAX_PAUSE_US ? pause_us * 2 : pause_us;
}

#endif /* LFXBUF_LIB_KINDS_PAUSE_H */
