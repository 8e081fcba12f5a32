/* SPDX-License-Identifier: MIT */
/* Puts the algorithms and the library on the simulated machine. Every file starts with this. */
#ifndef LFXBUF_INTERLEAVE_PRIMITIVES_H
#define LFXBUF_INTERLEAVE_PRIMITIVES_H

#include <string.h>

#include "sim.h"
#include "times.h"

#define LFX_OWN_ATOMICS
#define LFX_OWN_BUF
#define LFX_OWN_CLOCK
#define LFX_FENCED_STREAK 2U
#define LFX_HINT_SPAN hint_span
#define LFX_MAX_TRIES tries_allowed()
#define MODEL_DEPTH 8
#define MODEL_BORROWS 2

extern unsigned int hint_span;	  /* play.c */
unsigned int tries_allowed(void); /* main.c */

#define lfx_load(p) sim_load(p, SIM_RELAXED, SIM_HERE)
#define lfx_load_acquire(p) sim_load(p, SIM_ACQUIRE, SIM_HERE)
#define lfx_store(p, v) sim_store(p, v, SIM_RELAXED, SIM_HERE)
#define lfx_store_release(p, v) sim_store(p, v, SIM_RELEASE, SIM_HERE)
#define lfx_add(p, v) sim_add(p, v, SIM_HERE)
#define lfx_set_bits(p, v) sim_change_bits(p, 0, v, SIM_HERE)
#define lfx_clear_bits(p, v) sim_change_bits(p, v, 0, SIM_HERE)
#define lfx_cas(p, from, to) sim_cas(p, from, to, SIM_ACQ_REL, SIM_HERE)
#define lfx_fence_acquire() sim_fence(SIM_ACQUIRE)
#define lfx_fence_release() sim_fence(SIM_RELEASE)
#define lfx_fence() sim_fence(SIM_SEQ_CST)
#define lfx_fence_after_cas() sim_fence(SIM_SEQ_CST)
#define lfx_barrier() ((void)0)
#define lfx_relax() ((void)0)
#define lfx_clock_read(clock) ((void)(clock), times_read_clock())

/* For mutants: each half of lfx_cas(), and a full fence that is not quite. */
#define lfx_cas_acquire(p, from, to) sim_cas(p, from, to, SIM_ACQUIRE, SIM_HERE)
#define lfx_cas_release(p, from, to) sim_cas(p, from, to, SIM_RELEASE, SIM_HERE)
#define lfx_fence_acq_rel() sim_fence(SIM_ACQ_REL)

/* A message's first and last words stand for all of it, so @data is two words at most. */
struct lfx_buf {
	void *data;
	size_t size;
	uint32_t len;
	uint64_t seq;
	uint64_t time;
};

static inline struct lfx_buf lfx_buf_of(const void *data, size_t size)
{
	return (struct lfx_buf){ .data = (void *)data, .size = size };
}

static inline int lfx_report(struct lfx_buf *buf, uint32_t len, uint64_t seq)
{
	buf->len = len;
	buf->seq = seq;
	times_see_number(seq);
	return 0;
}

static inline int lfx_copy_in(void *to, struct lfx_buf *buf)
{
	const uint64_t *words = buf->data;

	sim_write(to, words[0], SIM_HERE);
	if (buf->size > sizeof(*words))
		sim_write((char *)to + buf->size - sizeof(*words), words[1], SIM_HERE);
	return 0;
}

#define lfx_copy_in_small lfx_copy_in

static inline int lfx_copy_racy(struct lfx_buf *buf, const void *from, size_t len)
{
	uint64_t words[2];

	sim_copy(words, from, (const char *)from + len - sizeof(*words), SIM_HERE);
	memcpy(buf->data, words, len < sizeof(words) ? sizeof(*words) : sizeof(words));
	return 0;
}

static inline int lfx_copy_out(struct lfx_buf *buf, const void *from, size_t len)
{
	lfx_copy_racy(buf, from, len);
	sim_own_copy();
	return 0;
}

#endif /* LFXBUF_INTERLEAVE_PRIMITIVES_H */
