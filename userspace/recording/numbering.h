/* SPDX-License-Identifier: MIT */
/* Finding out from a channel's sequence numbers, in any order, how many messages are missing. */
#ifndef LFXBUF_RECORDING_NUMBERING_H
#define LFXBUF_RECORDING_NUMBERING_H

#include <stdint.h>
#include <sys/param.h>

/* It starts zeroed. The numbers here go on where those of a file wrap around. */
struct numbering {
	int64_t seen, lowest, highest;
};

static inline void numbering_add(struct numbering *n, uint32_t sequence)
{
	int64_t number = n->highest + (int32_t)(sequence - (uint32_t)n->highest);

	if (!n->seen++) {
		n->lowest = sequence;
		n->highest = sequence;
		return;
	}
	n->lowest = MIN(n->lowest, number);
	n->highest = MAX(n->highest, number);
}

/* Those missing between the numbers that were seen. A tool that joins files may repeat numbers. */
static inline uint64_t numbering_gaps(const struct numbering *n)
{
	return n->seen ? (uint64_t)MAX(n->highest - n->lowest + 1 - n->seen, 0) : 0;
}

/* Those too that are missing at the start of a recording, whose numbers count from 1. */
static inline uint64_t numbering_missed(const struct numbering *n)
{
	return numbering_gaps(n) + (uint64_t)MAX(n->lowest - 1, 0);
}

#endif /* LFXBUF_RECORDING_NUMBERING_H */
