/* SPDX-License-Identifier: MIT */
/*
 * A link is a way to publish messages and subscribe to them. It is made from a shape, and has
 *
 *	publish(fill)			fill(words) writes the message where it will lie
 *	receive(subscriber, look)	look(words) reads the next one where it lies
 *
 * Both wait.
 */
#ifndef BENCH_LINK_SHAPE_HPP
#define BENCH_LINK_SHAPE_HPP

#include "channel.hpp"

struct link_shape {
	static constexpr unsigned int MAX_SUBSCRIBERS = 3;

	size_t size;
	unsigned int depth;
	unsigned int subscribers;
	bool lossless;
	/* For lfxbuf. Where the peer's subscriber polls for long, ours must not sleep either. */
	tuning choice;
};

#endif
