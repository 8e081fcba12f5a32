/* SPDX-License-Identifier: MIT */
/* Links by lfxbuf: a topic, and two other kinds that can lend their memory. */
#ifndef BENCH_LINK_LFXBUF_HPP
#define BENCH_LINK_LFXBUF_HPP

#include "link_shape.hpp"

template <unsigned int FLAGS = 0>
struct topic_link {
	static lfxbuf_params params(const link_shape &shape)
	{
		lfxbuf_params topic = params_of(LFXBUF_TOPIC, shape.size, shape.depth);

		topic.flags = FLAGS | (shape.lossless ? LFXBUF_LOSSLESS : 0);
		/* Room for the default number of borrows would take long to clear. */
		if (shape.size > 65536)
			topic.writers = topic.subscribers = 1;
		return topic;
	}

	const size_t size;
	const channel topic;
	lfxbuf *const out = topic.open(LFXBUF_WRITE);
	lfxbuf *in[link_shape::MAX_SUBSCRIBERS] = {};

	explicit topic_link(const link_shape &shape)
		: size(shape.size), topic(params(shape), shape.choice)
	{
		const unsigned int seat = shape.lossless ? LFXBUF_TAKE : 0;

		for (unsigned int i = 0; i < shape.subscribers; i++)
			in[i] = topic.open(LFXBUF_READ | LFXBUF_BORROW | seat);
	}

	template <class F>
	BENCH_INLINE void publish(F fill) const
	{
		void *slot;

		must_succeed("loan", lfxbuf_loan(out, &slot));
		fill(static_cast<u64 *>(slot));
		must_succeed("publish", lfxbuf_publish_wait(out, size, LFXBUF_FOREVER));
	}

	template <class F>
	BENCH_INLINE void receive(unsigned int subscriber, F look) const
	{
		struct lfxbuf_borrow message;

		must_succeed("borrow", lfxbuf_borrow(in[subscriber], &message, LFXBUF_FOREVER));
		expect_equal("the length", message.len, size);
		look(static_cast<const u64 *>(message.data));
		must_succeed("give_back", lfxbuf_give_back(in[subscriber], &message));
	}
};

/* For one subscriber, who answers each message before the next is sent. */
struct xbuf_link {
	static lfxbuf_params for_one_writer(size_t size)
	{
		lfxbuf_params params = params_of(LFXBUF_XBUF, size, 1);

		params.writers = 1;
		return params;
	}

	const size_t size;
	const channel xbuf{ for_one_writer(size) };
	lfxbuf *const out = xbuf.open(LFXBUF_WRITE);
	lfxbuf *const in = xbuf.open(LFXBUF_READ);
	alignas(APART) u64 seen = LFXBUF_SEQ_NONE;

	explicit xbuf_link(const link_shape &shape) : size(shape.size)
	{
	}

	template <class F>
	BENCH_INLINE void publish(F fill) const
	{
		void *slot;

		must_succeed("loan", lfxbuf_loan(out, &slot));
		fill(static_cast<u64 *>(slot));
		must_succeed("publish", lfxbuf_publish(out, size));
	}

	template <class F>
	BENCH_INLINE void receive(unsigned int, F look)
	{
		struct lfxbuf_view view;

		while (!filled("view", lfxbuf_view(in, &view), 0) || view.version == seen)
			relax();
		look(static_cast<const u64 *>(view.data));
		must_succeed("validate", lfxbuf_validate(in, &view));
		expect_equal("the length", view.len, size);
		seen = view.version;
	}
};

/* For one subscriber. */
struct ring_link {
	const size_t size;
	const channel ring;
	lfxbuf *const out = ring.open(LFXBUF_PRODUCER);
	lfxbuf *const in = ring.open(LFXBUF_CONSUMER);

	explicit ring_link(const link_shape &shape)
		: size(shape.size),
		  ring(params_of(LFXBUF_RING, shape.size, shape.depth, LFXBUF_FIXED), shape.choice)
	{
	}

	template <class F>
	BENCH_INLINE void publish(F fill) const
	{
		void *room = nullptr;

		must_succeed("reserve", lfxbuf_reserve(out, &room, size, LFXBUF_FOREVER));
		fill(static_cast<u64 *>(room));
		must_succeed("commit", lfxbuf_commit(out, size));
	}

	template <class F>
	BENCH_INLINE void receive(unsigned int, F look) const
	{
		const void *record = nullptr;
		const ssize_t len = must("peek", lfxbuf_peek(in, &record, LFXBUF_FOREVER));

		expect_equal("the length", len, size);
		look(static_cast<const u64 *>(record));
		must_succeed("release", lfxbuf_release(in));
	}
};

#endif
