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

u64 run_threads(const std::vector<std::function<void()>> &threads, calls timing)
{
	const std::chrono::microseconds length(settings.ms * 1000ULL);
	std::vector<std::thread> running;
	std::atomic<size_t> ready{ 0 };
	u64 counted;
	const auto wait_for_all = [&] {
		while (ready < threads.size())
			sched_yield();
	};

	the_clock.current = phase::counting;
	running.reserve(threads.size());
	for (size_t i = 0; i < threads.size(); i++)
		running.emplace_back([&, i] {
			pin_to(settings.cpus[i % 2]);
			ready++;
			wait_for_all();
			threads[i]();
		});

	wait_for_all();
	counted = now_ns();
	std::this_thread::sleep_for(length);
	counted = now_ns() - counted;
	if (timing == calls::timed) {
		the_clock.current = phase::timing_calls;
		std::this_thread::sleep_for(length / 2);
	}
	the_clock.current = phase::over;
	for (std::thread &thread : running)
		thread.join();
	return counted;
}
