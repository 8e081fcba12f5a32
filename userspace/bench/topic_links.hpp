/* SPDX-License-Identifier: MIT */
/*
 * Ways to publish messages and subscribe to them. Each has
 *
 *	publish(fill)			fill(words) writes the message where it will lie
 *	receive(subscriber, look)	look(words) reads the next one where it lies
 *
 * Both wait. A Link::setup must exist for as long as any Link does.
 */
#ifndef BENCH_TOPIC_LINKS_HPP
#define BENCH_TOPIC_LINKS_HPP

#include <cerrno>
#include <deque>
#include <fcntl.h>
#include <iostream>
#include <sys/file.h>
#include <unistd.h>

#include <iceoryx_posh/internal/roudi/roudi.hpp>
#include <iceoryx_posh/popo/untyped_publisher.hpp>
#include <iceoryx_posh/popo/untyped_subscriber.hpp>
#include <iceoryx_posh/roudi/iceoryx_roudi_components.hpp>
#include <iceoryx_posh/runtime/posh_runtime_single_process.hpp>
#include <zmq.h>

#include "channel.hpp"

struct link_shape {
	static constexpr unsigned int MAX_SUBSCRIBERS = 3;

	size_t size;
	unsigned int depth;
	unsigned int subscribers;
	bool lossless;
	/* For lfxbuf. Where iceoryx's subscriber polls for long, ours must not sleep either. */
	tuning choice;
};

struct needs_no_daemon {
	struct setup {
		explicit setup(const link_shape &)
		{
		}
	};
};

struct topic_link : needs_no_daemon {
	static lfxbuf_params params(const link_shape &shape)
	{
		lfxbuf_params topic = params_of(LFXBUF_TOPIC, shape.size, shape.depth);

		topic.flags = shape.lossless ? LFXBUF_LOSSLESS : 0;
		/* Room for the default number of borrows would take long to clear. */
		if (shape.size > 65536)
			topic.writers = topic.subscribers = 1;
		return topic;
	}

	const size_t size;
	const channel topic;
	lfxbuf *const out = topic.open(LFXBUF_WRITE);
	lfxbuf *in[link_shape::MAX_SUBSCRIBERS] = {};

	topic_link(const char *, const link_shape &shape)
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
struct xbuf_link : needs_no_daemon {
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

	xbuf_link(const char *, const link_shape &shape) : size(shape.size)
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
struct ring_link : needs_no_daemon {
	const size_t size;
	const channel ring;
	lfxbuf *const out = ring.open(LFXBUF_PRODUCER);
	lfxbuf *const in = ring.open(LFXBUF_CONSUMER);

	ring_link(const char *, const link_shape &shape)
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

/* iceoryx's daemon, as threads of this process. It sleeps during the run. */
class iceoryx_daemon {
	/* A machine can have only one, and other checkouts may be testing. */
	static void take_turn()
	{
		const int until_exit = open("/dev/shm", O_RDONLY | O_CLOEXEC);

		if (until_exit < 0 || flock(until_exit, LOCK_EX))
			fail_errno("/dev/shm", errno);
	}

	static iox::RouDiConfig_t configure(const link_shape &shape)
	{
		iox::mepoo::MePooConfig pools;
		iox::RouDiConfig_t config;
		const auto group = iox::posix::PosixGroup::getGroupOfCurrentProcess().getName();

		take_turn();
		/* It greets on these two. Its errors go to cerr. */
		std::cout.setstate(std::ios::failbit);
		std::clog.setstate(std::ios::failbit);
		pools.addMemPool({ uint32_t(shape.size), 2 * shape.depth });
		config.m_sharedMemorySegments.push_back({ group, group, pools });
		return config;
	}

	iox::roudi::IceOryxRouDiComponents components;
	iox::roudi::RouDi roudi{ components.rouDiMemoryManager,
				 components.portManager,
				 { iox::roudi::MonitoringMode::OFF, false } };
	iox::runtime::PoshRuntimeSingleProcess runtime{ "lfxbuf-bench-runtime" };

public:
	explicit iceoryx_daemon(const link_shape &shape) : components(configure(shape))
	{
	}
};

struct iceoryx_link {
	using setup = iceoryx_daemon;

	static iox::popo::PublisherOptions publisher_options(const link_shape &shape)
	{
		iox::popo::PublisherOptions options;

		if (shape.lossless)
			options.subscriberTooSlowPolicy =
				iox::popo::ConsumerTooSlowPolicy::WAIT_FOR_CONSUMER;
		return options;
	}

	const uint32_t size;
	const iox::capro::ServiceDescription service;
	std::deque<iox::popo::UntypedSubscriber> subscribers;
	alignas(APART) iox::popo::UntypedPublisher publisher;

	iceoryx_link(const iox::capro::IdString_t &name, const link_shape &shape)
		: size(shape.size), service("lfxbuf", "bench", name),
		  publisher(service, publisher_options(shape))
	{
		iox::popo::SubscriberOptions options;

		options.queueCapacity = shape.depth;
		if (shape.lossless)
			options.queueFullPolicy = iox::popo::QueueFullPolicy::BLOCK_PRODUCER;
		while (subscribers.size() < shape.subscribers) {
			const auto &added = subscribers.emplace_back(service, options);

			while (added.getSubscriptionState() != iox::SubscribeState::SUBSCRIBED)
				usleep(1000);
		}
		while (!publisher.hasSubscribers())
			usleep(1000);
	}

	template <class F>
	BENCH_INLINE void publish(F fill)
	{
		auto chunk = publisher.loan(size);

		if (chunk.has_error())
			fail("iceoryx lends no chunk");
		fill(static_cast<u64 *>(chunk.value()));
		publisher.publish(chunk.value());
	}

	template <class F>
	BENCH_INLINE void receive(unsigned int subscriber, F look)
	{
		iox::popo::UntypedSubscriber &in = subscribers[subscriber];

		for (;; relax()) {
			auto chunk = in.take();

			if (chunk.has_error())
				continue;
			look(static_cast<const u64 *>(chunk.value()));
			in.release(chunk.value());
			return;
		}
	}
};

/*
 * Over a Unix socket of this run's own, with a context at each side as two processes
 * would have. It is always lossless, and copies messages of 64 bytes.
 */
class zeromq_link : public needs_no_daemon {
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
	zeromq_link(const std::string &name, const link_shape &shape)
	{
		const std::string address =
			"ipc://@lfxbuf-bench-" + std::to_string(getpid()) + name;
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
