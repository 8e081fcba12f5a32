/* SPDX-License-Identifier: MIT */
/* Every value that a service's words have had, to tell whether a refusal was true at some moment. */
#ifndef LFXBUF_INTERLEAVE_SERVICE_MOMENTS_H
#define LFXBUF_INTERLEAVE_SERVICE_MOMENTS_H

#include "sim.h"

#define MAX_CALLS 3
#define SERVERS_WORD MAX_CALLS /* the words before it are those of the calls */

/* Forget all but the value that @word has when an execution starts. */
void moments_start(unsigned int word, uint64_t value);
void moments_add(unsigned int word, uint64_t value);

/*
 * Did @holds for the @count words from @first on at once, at some moment since @span began?
 * Once a load was stale, a moment is any cut that happens-before allows.
 */
bool moments_have(unsigned int first, unsigned int count, bool (*holds)(uint64_t value),
		  const struct sim_span *span);

#endif /* LFXBUF_INTERLEAVE_SERVICE_MOMENTS_H */
