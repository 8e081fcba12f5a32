/* SPDX-License-Identifier: MIT */
/* The calls of one execution, and whether they could have happened one at a time. */
#ifndef LFXBUF_INTERLEAVE_LINEAR_H
#define LFXBUF_INTERLEAVE_LINEAR_H

#include "../../harness/native/model.h"
#include "sim.h"

struct record {
	struct call call;
	struct outcome outcome;
	struct sim_span span;
	enum {
		RECORD_PENDING, /* its caller is frozen: it may have taken effect or not */
		RECORD_DONE,
		RECORD_VOID, /* it gave up, and must have had no effect */
	} state;
};

void linear_reset(void);
struct record *linear_add(const struct call *call);
void linear_check(const struct model *start);

#endif /* LFXBUF_INTERLEAVE_LINEAR_H */
