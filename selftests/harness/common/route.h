/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A route is one way to use a channel: its kind, how it is reached, and so on.
 * It has at most one bit of each axis below. A set of routes has several.
 */
#ifndef SELFTESTS_ROUTE_H
#define SELFTESTS_ROUTE_H

enum {
	XBUF = 1 << 0,
	RING = 1 << 1,
	FIXED_RING = 1 << 2,
	QUEUE = 1 << 3,
	EVICTING_QUEUE = 1 << 4,
	STACK = 1 << 5,
	HISTORY = 1 << 6,
	MAPPED_QUEUE = 1 << 7,
	TOPIC = 1 << 8,
	LOSSLESS = 1 << 9, /* a topic whose readers are lossless subscribers */
	RINGS = RING | FIXED_RING,
	TOPICS = TOPIC | LOSSLESS,
	FOLLOWED = HISTORY | TOPIC, /* those whose readers go by number, and may miss some */
	BOUNDED = RINGS | QUEUE | STACK | MAPPED_QUEUE | LOSSLESS, /* those that can be full */
	KINDS = XBUF | RING | QUEUE | STACK | HISTORY | MAPPED_QUEUE | TOPICS,
	MAPPED_WRITERS = XBUF | RING | MAPPED_QUEUE | TOPICS, /* a process writes these itself */
	KIND_AXIS = KINDS | FIXED_RING | EVICTING_QUEUE,

	/* The party under test; a reader by default. */
	READER = 1 << 10,
	WRITER = 1 << 11,
	SIDES = READER | WRITER,

	/* How it reaches the channel; by ioctl by default. */
	BY_MAPPING = 1 << 12,
	BY_IOCTL = 1 << 13,
	BY_FILE = 1 << 14, /* read() and write() */
	PATHS = BY_MAPPING | BY_IOCTL | BY_FILE,

	/* How those on the other side do; the same way by default. */
	PEER_MAPPING = 1 << 15,
	PEER_IOCTL = 1 << 16,
	PEER_FILE = 1 << 17,
	PEER_PATHS = PEER_MAPPING | PEER_IOCTL | PEER_FILE,

	/* The wake mode; signal by default. */
	SIGNAL = 1 << 18,
	TICK = 1 << 19,
	WAKES = SIGNAL | TICK,

	/* How many write, and how many read. */
	ONE_TO_ONE = 1 << 20,
	ONE_TO_MANY = 1 << 21,
	MANY_TO_ONE = 1 << 22,
	MANY_TO_MANY = 1 << 23,
	SHAPES = ONE_TO_ONE | ONE_TO_MANY | MANY_TO_ONE | MANY_TO_MANY,
};

#endif /* SELFTESTS_ROUTE_H */
