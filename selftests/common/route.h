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
	RINGS = RING | FIXED_RING,
	BOUNDED = RINGS | QUEUE | STACK, /* those that can be full */
	KINDS = XBUF | RING | QUEUE | STACK | HISTORY,
	KIND_AXIS = KINDS | FIXED_RING | EVICTING_QUEUE,

	/* The party under test; a reader by default. */
	READER = 1 << 7,
	WRITER = 1 << 8,
	SIDES = READER | WRITER,

	/* How it reaches the channel; by ioctl by default. */
	BY_MAPPING = 1 << 9,
	BY_IOCTL = 1 << 10,
	BY_FILE = 1 << 11, /* read() and write() */
	PATHS = BY_MAPPING | BY_IOCTL | BY_FILE,

	/* How those on the other side do; the same way by default. */
	PEER_MAPPING = 1 << 12,
	PEER_IOCTL = 1 << 13,
	PEER_FILE = 1 << 14,
	PEER_PATHS = PEER_MAPPING | PEER_IOCTL | PEER_FILE,

	/* The wake mode; signal by default. */
	SIGNAL = 1 << 15,
	TICK = 1 << 16,
	WAKES = SIGNAL | TICK,

	/* How many write, and how many read. */
	ONE_TO_ONE = 1 << 17,
	ONE_TO_MANY = 1 << 18,
	MANY_TO_ONE = 1 << 19,
	MANY_TO_MANY = 1 << 20,
	SHAPES = ONE_TO_ONE | ONE_TO_MANY | MANY_TO_ONE | MANY_TO_MANY,
};

#endif /* SELFTESTS_ROUTE_H */
