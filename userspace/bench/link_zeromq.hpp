/* SPDX-License-Identifier: MIT */
/* A link by ZeroMQ. */
#ifndef BENCH_LINK_ZEROMQ_HPP
#define BENCH_LINK_ZEROMQ_HPP

#include <unistd.h>
#include <zmq.h>

#include "link_shape.hpp"

/*
 * Over a Unix socket of this run's own, with a context at each side as two processes
 * would have. It is always lossless, and copies messages of 64 bytes.
 */
class zeromq_link {
	/* It moves messages in batches, which a shallow queue would starve. */
	static constexpr int DEPTH = 4096;
	static constexpr size_t WORDS = 8;

	void *const out = check("zmq_socket", zmq_socket(zmq_ctx_new(), ZMQ_XPUB));
	void *in[link_shape::MAX_SUBSCRIBERS] = {};

	static void *check(const char *call, void *result)
	{
		if (!result)
			fail("%s: %s", call, zmq_strerror(zmq_errno()));
		return result;
	}

	static int check(const char *call, int result)
	{
		if (BENCH_UNLIKELY(result < 0))
			fail("%s: %s", call, zmq_strerror(zmq_errno()));
		return result;
	}

	static void set(void *socket, int option, int value)
	{
		check("zmq_setsockopt", zmq_setsockopt(socket, option, &value, sizeof(value)));
	}

public:
	explicit zeromq_link(const link_shape &shape)
	{
		const std::string address = "ipc://@lfxbuf-bench-" + std::to_string(getpid());
		void *const context = check("zmq_ctx_new", zmq_ctx_new());
		char subscription;

		expect_equal("the size of a message", shape.size, WORDS * sizeof(u64));
		set(out, ZMQ_XPUB_NODROP, 1);
		set(out, ZMQ_XPUB_VERBOSE, 1);
		set(out, ZMQ_SNDHWM, DEPTH);
		check("zmq_bind", zmq_bind(out, address.c_str()));
		for (unsigned int i = 0; i < shape.subscribers; i++) {
			in[i] = check("zmq_socket", zmq_socket(context, ZMQ_SUB));
			set(in[i], ZMQ_RCVHWM, DEPTH);
			check("zmq_setsockopt", zmq_setsockopt(in[i], ZMQ_SUBSCRIBE, "", 0));
			check("zmq_connect", zmq_connect(in[i], address.c_str()));
			check("zmq_recv", zmq_recv(out, &subscription, 1, 0));
		}
	}

	template <class F>
	BENCH_INLINE void publish(F fill) const
	{
		u64 words[WORDS];

		fill(words);
		check("zmq_send", zmq_send(out, words, sizeof(words), 0));
	}

	template <class F>
	BENCH_INLINE void receive(unsigned int subscriber, F look) const
	{
		u64 words[WORDS];
		const int len =
			check("zmq_recv", zmq_recv(in[subscriber], words, sizeof(words), 0));

		expect_equal("the length", len, sizeof(words));
		look(words);
	}
};

#endif
