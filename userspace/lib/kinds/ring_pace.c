// SPDX-License-Identifier: MIT
/* The pauses of a ring's ends, and the producer's claims. See ring_pace.h. */
#include "ring_pace.h"
#include "pause.h"
#include "../handle/ticks.h"

#define FEW_BYTES 65536U
#define DENSE_RECORDS_PER_US 16U
#define DENSE_BYTES_PER_US 100U
#define LONG_COPY 1024U /* a longer one asks for many lines at once by itself */

/*
 * The pause before the next look, after one by a caller that asked for @count records of @span.
 * If it found just that, the two ends are taking turns, and a pause would be pure delay.
 */
static unsigned int next_pause(unsigned int pause_us, const struct lfx_end *e, uint64_t span,
			       size_t count)
{
	uint64_t found = lfx_end_known(e);

	if (found <= count * span || found >= FEW_BYTES || found >= e->capacity / 4)
		return 0;
	return lfx_next_pause(pause_us, found, span * DENSE_RECORDS_PER_US);
}

void lfx_ring_adapt_pause(struct lfx_handle *h, struct lfx_ring_pace *pace, const struct lfx_end *e,
			  uint64_t span, size_t count)
{
	pace->pause_us = next_pause(pace->pause_us, e, span, count);
	if (!pace->pause_us)
		lfx_forget_looks(h);
}

/* Has the producer come to @cursor quickly, since it was last asked? */
static bool is_dense(const struct lfx_handle *h, struct lfx_ring_pace *pace, uint64_t cursor)
{
	uint64_t now = lfx_ticks(), took = now - pace->opened_at;
	uint64_t most_us = (cursor - pace->cursor_then) / DENSE_BYTES_PER_US;

	pace->opened_at = now;
	pace->cursor_then = cursor;
	return took < most_us * h->ticks_per_us;
}

/*
 * How much of its room a producer that is about to write @bytes shall use before it asks again.
 *
 * What limits a stream is the time that the producer takes to own each cache line. Short records
 * ask for their lines one after another, so here it asks for many at once. It stores to them,
 * because some processors do not prefetch a line that they already share with the consumer.
 */
uint64_t lfx_ring_claim(const struct lfx_handle *h, struct lfx_ring_pace *pace,
			const struct lfx_end *e, uint64_t bytes)
{
	uint64_t known = lfx_end_known(e);
	char *next = lfx_end_at(e) + bytes;

	if (known < bytes + 2 * (uint64_t)LFX_CLAIM_BYTES)
		return known;
	if (bytes > LONG_COPY || !is_dense(h, pace, e->cursor))
		return known - bytes < LFX_SPARSE_BYTES ? known : bytes + LFX_SPARSE_BYTES;
	for (unsigned int at = 0; at < LFX_CLAIM_BYTES; at += LFX_LINE)
		*(volatile char *)(next + at) = 0;
	for (unsigned int at = 0; at < LFX_CLAIM_BYTES; at += LFX_LINE)
		lfx_prefetch_to_write(next + LFX_CLAIM_BYTES + at);
	return bytes + LFX_CLAIM_BYTES;
}
