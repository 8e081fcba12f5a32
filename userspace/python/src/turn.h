/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_TURN_H
#define LFXBUF_PYTHON_TURN_H

#include "hold.h"

/* From now on, the calling thread and its asyncio task are the ones that use @hold. */
static inline void turn_claim(struct hold *hold)
{
	PyThreadState *thread = PyThreadState_Get();

	hold->thread = thread->id;
	hold->context = thread->context;
}

void turn_end(struct hold **hold);
void turn_wake_next(struct channel *channel);
int turn_wait(struct channel *channel, uint64_t deadline);

PyObject *turn_count_threads(struct channel *channel, void *closure);
PyObject *turn_belongs_to_other_task(struct channel *channel, void *closure);

#endif /* LFXBUF_PYTHON_TURN_H */
