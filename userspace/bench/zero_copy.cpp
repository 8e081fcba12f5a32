// SPDX-License-Identifier: MIT
/*
 * zero-copy: a message is lent, numbered, published and looked at where it
 * lies, and another comes back. The figure is for one way.
 */
#include <cerrno>
#include <fcntl.h>
#include <iostream>
#include <sys/file.h>
#include <unistd.h>

#include <iceoryx_posh/internal/roudi/roudi.hpp>
#include <iceoryx_posh/popo/untyped_publisher.hpp>
#include <iceoryx_posh/popo/untyped_subscriber.hpp>
#include <iceoryx_posh/roudi/iceoryx_roudi_components.hpp>
#include <iceoryx_posh/runtime/posh_runtime_single_process.hpp>

#include "channel.hpp"

namespace {
constexpr u64 END = ~u64(0);
constexpr unsigned int CHUNKS = 4; /* each way */

struct needs_no_daemon {
	struct setup {
		explicit setup(size_t)
		{
		}
	};
};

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

	xbuf_link(const char *, size_t bytes) : size(bytes)
	{
	}

	BENCH_INLINE void send(u64 number) const
	{
		void *slot;

		must_succeed("loan", lfxbuf_loan(out, &slot));
		*static_cast<u64 *>(slot) = number;
		must_succeed("publish", lfxbuf_publish(out, size));
	}

	BENCH_INLINE u64 receive()
	{
		struct lfxbuf_view view;

		while (!moved("view", lfxbuf_view(in, &view)) || view.version == seen)
			relax();

		const u64 number = *static_cast<const u64 *>(view.data);

		must_succeed("validate", lfxbuf_validate(in, &view));
		expect_equal("the length", view.len, size);
		seen = view.version;
		return number;
	}
};

struct ring_link : needs_no_daemon {
	const size_t size;
	const channel ring{ fixed_ring(size, CHUNKS, LFXBUF_WAKE_TICK) };
	lfxbuf *const out = ring.open_spinning(LFXBUF_PRODUCER);
	lfxbuf *const in = ring.open_spinning(LFXBUF_CONSUMER);

	ring_link(const char *, size_t bytes) : size(bytes)
	{
	}

	BENCH_INLINE void send(u64 number) const
	{
		void *room = nullptr;

		must_succeed("reserve", lfxbuf_reserve(out, &room, size, LFXBUF_FOREVER));
		*static_cast<u64 *>(room) = number;
		must_succeed("commit", lfxbuf_commit(out, size));
	}

	BENCH_INLINE u64 receive() const
	{
		const void *record = nullptr;

		expect_equal("the length", must("peek", lfxbuf_peek(in, &record, LFXBUF_FOREVER)),
			     size);

		const u64 number = *static_cast<const u64 *>(record);

		must_succeed("release", lfxbuf_release(in));
		return number;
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

	static iox::RouDiConfig_t configure(size_t size)
	{
		iox::mepoo::MePooConfig pools;
		iox::RouDiConfig_t config;
		const auto group = iox::posix::PosixGroup::getGroupOfCurrentProcess().getName();

		take_turn();
		/* It greets on these two. Its errors go to cerr. */
		std::cout.setstate(std::ios::failbit);
		std::clog.setstate(std::ios::failbit);
		pools.addMemPool({ uint32_t(size), 2 * CHUNKS });
		config.m_sharedMemorySegments.push_back({ group, group, pools });
		return config;
	}

	iox::roudi::IceOryxRouDiComponents components;
	iox::roudi::RouDi roudi{ components.rouDiMemoryManager,
				 components.portManager,
				 { iox::roudi::MonitoringMode::OFF, false } };
	iox::runtime::PoshRuntimeSingleProcess runtime{ "lfxbuf-bench-runtime" };

public:
	explicit iceoryx_daemon(size_t size) : components(configure(size))
	{
	}
};

struct iceoryx_link {
	using setup = iceoryx_daemon;

	const uint32_t size;
	const iox::capro::ServiceDescription service;
	alignas(APART) iox::popo::UntypedPublisher publisher{ service };
	alignas(APART) iox::popo::UntypedSubscriber subscriber{ service };

	iceoryx_link(const iox::capro::IdString_t &name, size_t bytes)
		: size(bytes), service("bench", "zero-copy", name)
	{
		while (!publisher.hasSubscribers())
			usleep(1000);
	}

	BENCH_INLINE void send(u64 number)
	{
		auto chunk = publisher.loan(size);

		if (chunk.has_error())
			fail("iceoryx lends no chunk");
		*static_cast<u64 *>(chunk.value()) = number;
		publisher.publish(chunk.value());
	}

	BENCH_INLINE u64 receive()
	{
		for (;; relax()) {
			auto chunk = subscriber.take();

			if (chunk.has_error())
				continue;
			const u64 number = *static_cast<const u64 *>(chunk.value());

			subscriber.release(chunk.value());
			return number;
		}
	}
};

template <class Link>
void hand_over(size_t size, sample &result)
{
	const typename Link::setup setup(size);
	Link there("there", size), back("back", size);

	const auto ping = [&] {
		u64 number = 0;

		measure(result, [&]() BENCH_INLINE_LAMBDA {
			there.send(++number);
			expect_equal("the echo", back.receive(), number);
		});
		there.send(END);
	};
	const auto pong = [&] {
		for (u64 number; (number = there.receive()) != END;)
			back.send(number);
	};

	run_threads({ ping, pong });
	result.items *= 2;
}

template <size_t SIZE>
struct at_size {
	template <class Link>
	static void on(sample &result)
	{
		hand_over<Link>(SIZE, result);
	}

	static bench_case named(const char *name)
	{
		const std::vector<implementation> links = {
			{ "lfxbuf", on<xbuf_link> },
			{ "lfxbuf-ring", on<ring_link> },
			{ "iceoryx", on<iceoryx_link> },
		};

		return { name, NANOSECONDS, 150, links };
	}
};

std::vector<bench_case> cases()
{
	return {
		at_size<64>::named("zero-copy-64b"),
		at_size<(4 << 10)>::named("zero-copy-4k"),
		at_size<(256 << 10)>::named("zero-copy-256k"),
		at_size<(4 << 20)>::named("zero-copy-4m"),
	};
}

const case_family family(cases);
} // namespace
