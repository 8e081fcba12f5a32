/* SPDX-License-Identifier: MIT */
/* A link by iceoryx2. */
#ifndef BENCH_LINK_ICEORYX2_HPP
#define BENCH_LINK_ICEORYX2_HPP

#include "iceoryx2.hpp"
#include "link_shape.hpp"

class iceoryx2_link {
	using open_call = void *(size_t words, size_t depth, bool lossless, void **subscribers,
				 size_t count);
	using publish_call = void(void *publisher, void (*fill)(void *, u64 *), void *context);
	using receive_call = size_t(void *subscriber, void (*look)(void *, const u64 *),
				    void *context);

	template <class F, class Word>
	static void call_back(void *function, Word *words)
	{
		(*static_cast<F *>(function))(words);
	}

	publish_call *const publish_with = iceoryx2_call<publish_call>("bench_iceoryx2_publish");
	receive_call *const receive_with = iceoryx2_call<receive_call>("bench_iceoryx2_receive");
	const size_t words;
	void *in[link_shape::MAX_SUBSCRIBERS] = {};
	void *const out;

	/* iceoryx2 touches its pages on first use, and lfxbuf when it opens a channel. */
	void touch_pages(const link_shape &shape) const
	{
		for (unsigned int sent = 0; sent < shape.depth; sent++)
			publish([](u64 *message) { message[0] = 0; });
		for (unsigned int i = 0; i < shape.subscribers * shape.depth; i++)
			receive(i % shape.subscribers, [](const u64 *message) {
				expect_equal("a first message", message[0], 0);
			});
	}

public:
	explicit iceoryx2_link(const link_shape &shape)
		: words(shape.size / sizeof(u64)),
		  out(iceoryx2_call<open_call>("bench_iceoryx2_open")(
			  words, shape.depth, shape.lossless, in, shape.subscribers))
	{
		if (!out)
			fail("iceoryx2 made no service");
		touch_pages(shape);
	}

	template <class F>
	BENCH_INLINE void publish(F fill) const
	{
		publish_with(out, call_back<F, u64>, &fill);
	}

	template <class F>
	BENCH_INLINE void receive(unsigned int subscriber, F look) const
	{
		expect_equal("the length in words",
			     receive_with(in[subscriber], call_back<F, const u64>, &look), words);
	}
};

#endif
