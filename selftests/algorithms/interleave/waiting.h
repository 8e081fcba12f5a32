/* SPDX-License-Identifier: MIT */
/* A stand-in for the module's wait queues, around the shipped halves of the wake protocol. */
#ifndef LFXBUF_INTERLEAVE_WAITING_H
#define LFXBUF_INTERLEAVE_WAITING_H

#include "../../../userspace/memfd/memfd.h"

void waiting_reset(void);

/* Sleep until @side can go on: with a message after @seen, or with room for @len bytes. */
void waiting_sleep(struct native_channel *chan, int thread, enum lfxbuf_side_id side, uint64_t seen,
		   uint32_t len, bool no_hangup);

/* Wake @side, whether or not it has asked. */
void waiting_wake_all(struct native_channel *chan, enum lfxbuf_side_id side);

/* LFXBUF_IOC_WAKE */
void waiting_wake(struct native_channel *chan, enum lfxbuf_side_id side);

/* What follows a change that the module made itself. */
void waiting_notify(struct native_channel *chan, enum lfxbuf_side_id side);

/* The consumer of a ring leaves, while the producer is awake. */
void waiting_consumer_leaves(struct native_channel *chan);

/* The producer of a ring leaves. */
void waiting_hang_up(struct native_channel *chan);

/* The successor of a writer that left out its fence starts with one. */
void waiting_writer_leaves(struct native_channel *chan);

/* The mutex under which the module hands out seats and takes them back. */
void waiting_lock_registry(int thread);
void waiting_unlock_registry(void);

#endif /* LFXBUF_INTERLEAVE_WAITING_H */
