/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/* Reading a history: the last so many values, by sequence number. Readers only load. */
#ifndef LFXBUF_HISTORY_H
#define LFXBUF_HISTORY_H

#include <lfxbuf/circle.h>

/* Is there a value after number @seen? */
static inline bool lfx_history_has_news(const struct lfx_circle *c, __u64 seen)
{
	__u64 newest = lfx_circle_newest(c);

	return newest != c->origin && newest >= seen + 1;
}

/*
 * Copy the newest value; with LFXBUF_IO_EXACT in @flags number @seq; with
 * LFXBUF_IO_NEXT the oldest after @seq. Fails with EAGAIN if that value is yet to
 * come, and with ESTALE if the exact one is gone.
 */
static inline int lfx_history_read(const struct lfx_circle *c, struct lfx_buf *buf, __u32 flags,
				   __u64 seq)
{
	unsigned int tries = 0;

	do {
		__u64 newest = lfx_circle_newest(c), gone = lfx_circle_gone(c, newest);
		__u64 want = flags & LFXBUF_IO_EXACT ? seq : flags ? seq + 1 : newest;
		int ret;

		if (want <= gone) {
			if (flags & LFXBUF_IO_EXACT)
				return -ESTALE;
			want = gone + 1;
		}
		if (want > newest)
			return -EAGAIN;
		ret = lfx_circle_fetch(c, lfx_cell_load(lfx_circle_cell(c, want)), want, buf);
		if (ret != LFX_LOST_RACE)
			return ret;
	} while (lfx_retry(&tries, c->slots.size));
	return -ETIME;
}

/* How many values a reader skipped, going from number @seen to number @seq. */
static inline __u64 lfx_history_missed(__u64 origin, __u64 seen, __u64 seq)
{
	return seen == LFXBUF_SEQ_NONE ? 0 : seq - 1 - (seen > origin ? seen : origin);
}

#endif /* LFXBUF_HISTORY_H */
