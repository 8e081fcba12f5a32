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

/* Would a thread have to wait for the handle's room, or for one of its calls to end? */
static inline bool turn_is_taken(const struct channel *channel)
{
	return channel->exclusive || !channel_has_turn(channel);
}

void turn_end(struct hold **hold);
void turn_wake_next(struct channel *channel);
int turn_wait(struct channel *channel, uint64_t deadline);
void turn_count_call(struct channel *channel, int change);

PyObject *turn_descriptor(struct channel *channel, PyObject *none);
PyObject *turn_count_threads(struct channel *channel, void *closure);
PyObject *turn_belongs_to_other_task(struct channel *channel, void *closure);

#endif /* LFXBUF_PYTHON_TURN_H */
