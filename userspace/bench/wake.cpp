// SPDX-License-Identifier: MIT
/* wake-latency: from just before a publication to a sleeping subscriber's return. */
#include <cerrno>
#include <cstring>
#include <fcntl.h>
#include <linux/futex.h>
#include <sched.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "channel.hpp"

namespace {
/* Long enough for the subscriber's core to go idle. */
constexpr u64 ASLEEP_NS = 200000;
constexpr unsigned int MS = 200, RUNS = 10;

/* Each of these carries a number that is not 0, and receive() sleeps until there is one. */
struct by_topic {
	const channel topic = device_channel(params_of(LFXBUF_TOPIC, sizeof(u64), 16));
	lfxbuf *const out = topic.open(LFXBUF_WRITE);
	lfxbuf *const in = topic.open(LFXBUF_READ);

	void send(u64 number) const
	{
		must_succeed("write", lfxbuf_write(out, &number, sizeof(number)));
	}

	u64 receive() const
	{
		u64 number = 0;

		must_fill("receive",
			  lfxbuf_receive(in, &number, sizeof(number), nullptr, LFXBUF_FOREVER),
			  sizeof(number));
		return number;
	}
};

/* Not a private futex, since the others can reach another process too. */
struct by_futex {
	std::atomic<uint32_t> word{ 0 };

	void send(u64 number)
	{
		word = uint32_t(number);
		if (syscall(SYS_futex, &word, FUTEX_WAKE, 1) < 0)
			fail_errno("FUTEX_WAKE", errno);
	}

	u64 receive()
	{
		while (!word)
			if (syscall(SYS_futex, &word, FUTEX_WAIT, 0, nullptr) && errno != EAGAIN)
				fail_errno("FUTEX_WAIT", errno);
		return word.exchange(0);
	}
};

struct by_descriptors {
	int fds[2] = {}; /* to read, and to write */

	void send(u64 number) const
	{
		if (write(fds[1], &number, sizeof(number)) != sizeof(number))
			fail_errno("write", errno);
	}

	u64 receive() const
	{
		u64 number = 0;

		if (read(fds[0], &number, sizeof(number)) != sizeof(number))
			fail_errno("read", errno);
		return number;
	}
};

struct by_eventfd : by_descriptors {
	by_eventfd()
	{
		fds[0] = fds[1] = eventfd(0, 0);
		if (fds[0] < 0)
			fail_errno("eventfd", errno);
	}
};

struct by_pipe : by_descriptors {
	by_pipe()
	{
		if (pipe(fds))
			fail_errno("pipe", errno);
	}
};

/* @stat_fd is a thread's stat file, in which its state follows its name. */
bool is_asleep(int stat_fd)
{
	char line[64] = {};

	if (pread(stat_fd, line, sizeof(line) - 1, 0) < 0)
		fail_errno("/proc/thread-self/stat", errno);
	return strstr(line, ") S ");
}

long times_slept()
{
	rusage usage;

	if (getrusage(RUSAGE_THREAD, &usage))
		fail_errno("getrusage", errno);
	return usage.ru_nvcsw;
}

/* What the two threads tell each other, outside the time that is measured. */
struct rendezvous {
	alignas(APART) std::atomic<u64> sent_at{ 0 };
	std::atomic<bool> is_last{ false };
	alignas(APART) std::atomic<u64> awaited{ 0 };
	std::atomic<u64> timed{ 0 };
	int subscriber_stat = -1;
};

template <class Path>
void publish_to_sleeper(Path &path, rendezvous &both)
{
	for (u64 number = 1; !both.is_last; number++) {
		while (both.awaited != number || !is_asleep(both.subscriber_stat))
			sched_yield();
		spin_until(now_ns() + ASLEEP_NS);
		both.is_last = both.timed && !during(phase::counting);
		both.sent_at.store(now_ns(), std::memory_order_release);
		path.send(number);
	}
}

/* A wake-up counts only if the kernel says that this thread gave up its core for it. */
template <class Path>
void time_wake_ups(Path &path, rendezvous &both, histogram &latencies)
{
	both.subscriber_stat = open("/proc/thread-self/stat", O_RDONLY);
	if (both.subscriber_stat < 0)
		fail_errno("/proc/thread-self/stat", errno);
	for (u64 number = 1; !both.is_last; number++) {
		const long slept = times_slept();

		both.awaited = number;

		const u64 got = path.receive(), woke_at = now_ns();

		expect_equal("the next message", got, number);
		if (times_slept() != slept) {
			latencies.add(woke_at - both.sent_at);
			both.timed++;
		}
	}
}

template <class Path>
void wake_latency(sample &result)
{
	Path &path = make_shared_object<Path>();
	rendezvous both;

	run_threads({ [&] { publish_to_sleeper(path, both); },
		      [&] { time_wake_ups(path, both, result.calls); } });
	result.take_median_call();
}

std::vector<bench_case> cases()
{
	const std::vector<implementation> paths = {
		{ "lfxbuf", wake_latency<by_topic> },
		{ "futex", wake_latency<by_futex> },
		{ "eventfd", wake_latency<by_eventfd> },
		{ "pipe", wake_latency<by_pipe> },
	};

	return { { "wake-latency", NANOSECONDS, MS, RUNS, paths } };
}

const case_family family(cases);
} // namespace
