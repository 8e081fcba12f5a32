// SPDX-License-Identifier: MIT
/* The C++ layer: a sensor builds readings in a ring, and their mean is kept in an xbuf. */
#include <cstdlib>
#include <future>
#include <iostream>

#include <lfxbuf.hpp>

struct reading {
	int number;
	double celsius;
};

struct totals {
	int count;
	double sum;
};

constexpr int attempts = 1000;

/* Every tenth measurement fails. */
static bool measure(reading &to, int number)
{
	to = { number, 21.5 };
	return number % 10;
}

/* The ring closes when this returns or throws, and the consumer gets a hang-up. */
static void sense(int descriptor)
{
	lfx::ring<reading> ring(descriptor);

	for (int number = 0; number < attempts; number++) {
		auto record = ring.loan_begin(lfx::forever);

		if (measure(*record, number))
			record.publish();
	}
}

/* This owns the ring too, so that an error here does not leave the sensor waiting. */
static void collect(lfx::ring<reading> ring, lfx::xbuf<totals> &result)
{
	try {
		while (auto record = ring.peek(lfx::forever)) {
			result.update([&](std::optional<totals> old) {
				totals now = old.value_or(totals{});

				return totals{ now.count + 1, now.sum + record->celsius };
			});
		} /* Each record is released here. */
	} catch (const lfx::channel_error &error) {
		if (error.code() != std::errc::broken_pipe || error.peer_died())
			throw;
	}
}

int main()
{
	try {
		lfx::ring<reading> ring(nullptr, LFXBUF_CREATE | LFXBUF_CONSUMER);
		lfx::xbuf<totals> result(nullptr, LFXBUF_CREATE | LFXBUF_READ | LFXBUF_WRITE);
		auto sensor = std::async(std::launch::async, sense, ring.mint(LFXBUF_PRODUCER));

		collect(std::move(ring), result);
		sensor.get();

		std::optional<totals> all = result.read();

		if (!all || all->count != attempts * 9 / 10 || all->sum != all->count * 21.5)
			throw std::runtime_error("the totals are wrong");
		std::cout << all->count << " readings, mean " << all->sum / all->count << '\n';
	} catch (const std::exception &error) {
		std::cerr << "typed: " << error.what() << '\n';
		return EXIT_FAILURE;
	}
}
