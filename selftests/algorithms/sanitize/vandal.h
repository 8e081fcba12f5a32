/* SPDX-License-Identifier: MIT */
/* A peer that writes noise. It has a mapping of its own, as another process would. */
#ifndef LFXBUF_SANITIZE_VANDAL_H
#define LFXBUF_SANITIZE_VANDAL_H

#include "sanitize.h"

struct vandal {
	const struct native_channel *chan;
	char *base;
	size_t bytes;
	pthread_t thread;
	uint64_t random;
	bool stop;
};

static inline uint64_t draw(uint64_t *random)
{
	return pattern_hash((*random)++);
}

/* Between these two, a thread keeps spoiling words and putting them back. */
void vandal_start(struct vandal *v, const struct native_channel *chan, uint64_t random);
void vandal_stop(struct vandal *v);

uint64_t *vandal_aim(const struct vandal *v, uint64_t *random);

/* Returns what was there. */
uint64_t vandal_spoil(uint64_t *word, uint64_t *random);

#endif /* LFXBUF_SANITIZE_VANDAL_H */
