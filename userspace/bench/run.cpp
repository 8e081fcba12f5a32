// SPDX-License-Identifier: MIT
/* The inside of one run: its threads, clock and memory. */
#include <cerrno>
#include <chrono>
#include <cstdarg>
#include <cstdio>
#include <cstring>
#include <ctime>
#include <sched.h>
#include <sys/mman.h>
#include <thread>
#include <unistd.h>

#include "bench.hpp"

run_settings settings;
run_clock the_clock;
core_distance measured_distance;

void fail(const char *format, ...)
{
	char message[256];
	va_list args;

	va_start(args, format);
	vsnprintf(message, sizeof(message), format, args);
	va_end(args);
	fprintf(stderr, "bench: %s\n", message);
	_exit(2);
}

void fail_errno(const char *what, int error)
{
	fail("%s: %s", what, strerror(error));
}

u64 now_ns()
{
	timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return u64(now.tv_sec) * 1000000000 + now.tv_nsec;
}

void spin_until(u64 deadline)
{
	while (now_ns() < deadline)
		relax();
}

void *shared_memory(size_t bytes)
{
	const int fd = memfd_create("bench", MFD_CLOEXEC);
	void *memory;

	if (fd < 0 || ftruncate(fd, off_t(bytes)))
		fail_errno("memfd", errno);
	memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (memory == MAP_FAILED)
		fail_errno("mmap", errno);
	close(fd);
	return memset(memory, 0, bytes);
}

void pin_to(int cpu)
{
	cpu_set_t set;

	CPU_ZERO(&set);
	CPU_SET(cpu, &set);
	if (sched_setaffinity(0, sizeof(set), &set))
		fail("cannot run on CPU %d: %s", cpu, strerror(errno));
}

/* It never sleeps: a host is likeliest to move a core that has gone idle. */
class yielding_barrier {
	std::atomic<size_t> missing;

public:
	explicit yielding_barrier(size_t threads) : missing(threads)
	{
	}

	void arrive()
	{
		missing--;
	}

	void wait() const
	{
		while (missing)
			sched_yield();
	}
};

static void probe_distance(distance_probe &probe, size_t thread, u64 &round_trip)
{
	if (thread == 0)
		round_trip = probe.measure();
	else if (thread == 1)
		probe.echo();
}

static void step_through_phases(calls timing, u64 &counted)
{
	const std::chrono::microseconds length(settings.ms * 1000ULL);
	const u64 start = now_ns();

	std::this_thread::sleep_for(length);
	if (timing == calls::timed) {
		the_clock.current = phase::timing_calls;
		counted = now_ns() - start;
		std::this_thread::sleep_for(length / 2);
		the_clock.current = phase::over;
	} else {
		the_clock.current = phase::over;
		counted = now_ns() - start;
	}
}

u64 run_threads(const std::vector<std::function<void()>> &threads, calls timing)
{
	const size_t count = threads.size();
	const bool probing = count > 1 && settings.cpus[0] != settings.cpus[1];
	yielding_barrier pinned(count), started(count), finished(count);
	std::vector<std::thread> running;
	distance_probe before, after;
	u64 counted;

	the_clock.current = phase::counting;
	running.reserve(count);
	for (size_t i = 0; i < count; i++)
		running.emplace_back([&, i] {
			pin_to(settings.cpus[i % 2]);
			pinned.arrive();
			pinned.wait();
			if (probing)
				probe_distance(before, i, measured_distance.before);
			started.arrive();
			started.wait();
			threads[i]();
			finished.arrive();
			if (probing && i < 2) {
				finished.wait();
				probe_distance(after, i, measured_distance.after);
			}
		});

	started.wait();
	step_through_phases(timing, counted);
	for (std::thread &thread : running)
		thread.join();
	return counted;
}
