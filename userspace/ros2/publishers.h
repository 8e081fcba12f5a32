/* SPDX-License-Identifier: MIT */
/*
 * The publishers of one topic, as discovery tells of them, and how far each one's messages have
 * come. Their numbers show what was lost, and what comes for the second time.
 */
#ifndef LFXBUF_ROS2_PUBLISHERS_H
#define LFXBUF_ROS2_PUBLISHERS_H

#include <pthread.h>

#include "badge.h"
#include "tally.h"
#include "wire.h"

/* Those that have gone are remembered as long as there is room, since a link may come back. */
#define PUBLISHERS_MAX 1024

/*
 * A reliable reader gets nothing from a best-effort publisher, and a latched one nothing from a
 * volatile one. A reader that asks for less gives up resending, or the latched value.
 * So there is one for each sort of publisher.
 */
enum reader_sort {
	READER_RELIABLE,
	READER_LATCHED,
	READER_BEST_EFFORT,
	READER_SORTS
};

struct publishers {
	const struct wire_type *type;
	struct tally *tally;
	pthread_mutex_t lock;
	struct publisher *at;
	size_t count;
	uint64_t departures;
	atomic_bool needs[READER_SORTS];
};

void publishers_init(struct publishers *all, const struct wire_type *type, struct tally *tally);

/* @is_own says that the writer is one of this very bridge. */
void publishers_add(struct publishers *all, dds_instance_handle_t handle,
		    const dds_builtintopic_endpoint_t *writer, bool is_own);
void publishers_remove(struct publishers *all, dds_instance_handle_t handle);

enum admission {
	ADMISSION_NONE,	   /* it is a second copy, or it has been counted as refused */
	ADMISSION_LATCHED, /* the first from a latched publisher, so it may be of any age */
	ADMISSION_LIVE,
};

struct arrival {
	dds_instance_handle_t publisher;
	enum reader_sort reader;
	uint64_t number; /* 0 if it is unknown */
	dds_time_t time; /* as its publisher states it */
};

/* Decides on a message that is bound for the channel @channel_id, and counts any gap before it. */
enum admission publishers_admit(struct publishers *all, const struct arrival *arrival,
				uint64_t channel_id);

#endif /* LFXBUF_ROS2_PUBLISHERS_H */
