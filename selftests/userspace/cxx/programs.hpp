/* SPDX-License-Identifier: MIT */
/* What real programs do: large messages, threads, fork(), and peers that come and go. */
#ifndef LFXBUF_CXX_TEST_PROGRAMS_HPP
#define LFXBUF_CXX_TEST_PROGRAMS_HPP

#include <poll.h>
#include <pthread.h>

#include "test.hpp"

/* The header has a different way to return each of these without a copy. */
struct plain_frame {
	int number;
	char pixels[1 << 20];
};

struct constructed_frame : plain_frame {
	explicit constructed_frame(const plain_frame &from) : plain_frame(from)
	{
	}
};

template <class Fn>
static pthread_t start_thread(Fn &fn, std::size_t stack)
{
	pthread_attr_t attributes;
	pthread_t thread;
	auto run = [](void *arg) -> void * {
		(*static_cast<Fn *>(arg))();
		return nullptr;
	};

	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, stack);
	/* A frame that overflows the stack must not land beyond the guard. */
	pthread_attr_setguardsize(&attributes, 4 * stack);
	EXPECT(!pthread_create(&thread, &attributes, run, &fn));
	pthread_attr_destroy(&attributes);
	return thread;
}

/* The stack has room for the message that the caller receives, and not for a second. */
template <class Frame>
static void return_large_messages(void *)
{
	static plain_frame zeros;
	static Frame frame(zeros);
	lfxbuf_params params = holding(1);

	frame.number = 7;
	params.writers = 1;

	lfx::xbuf<Frame> x(nullptr, all, params);
	lfx::queue<Frame> q(nullptr, all, params);
	lfx::history<Frame> h(nullptr, publisher, params);
	lfx::ring<Frame> in(nullptr, LFXBUF_CREATE | LFXBUF_PRODUCER, params);
	lfx::ring<Frame> out(in.mint(LFXBUF_CONSUMER));
	lfx::cursor at;
	auto arrives = [](auto call) {
		auto got = call();

		return got && got->number == 7;
	};
	auto calls = [&] {
		EXPECT(!arrives([&] { return x.read(); }));
		x.write(frame);
		h.write(frame);
		EXPECT(q.write(frame) && in.push(frame));
		EXPECT(arrives([&] { return x.read(); }));
		EXPECT(arrives([&] { return x.exchange(frame); }));
		EXPECT(arrives([&] { return x.take(); }));
		EXPECT(arrives([&] { return q.take(); }));
		EXPECT(arrives([&] { return out.pop(); }));
		EXPECT(arrives([&] { return h.read_next(at); }));
		EXPECT(arrives([&] { return h.read_at(at.seq); }));
	};

	pthread_join(start_thread(calls, sizeof(Frame) * 3 / 2), nullptr);
}

TEST(large_message_is_not_copied_on_the_stack)
{
	EXPECT(in_child(return_large_messages<plain_frame>, nullptr) == 0);
	EXPECT(in_child(return_large_messages<constructed_frame>, nullptr) == 0);
}

TEST(calls_fill_the_callers_object)
{
	lfx::xbuf<int> x(nullptr, all);
	lfx::queue<int> q(nullptr, all, holding(1, LFXBUF_OVERWRITE));
	std::uint64_t version = 0;
	int value = 0;

	EXPECT(!x.read(value, version) && x.write_if(1, version) && !x.write_if(2, version));
	EXPECT(x.update(value, [](int &now, bool present) { return present && (now += 10); }));
	EXPECT(value == 11 && !x.update(value, [](int &, bool) { return false; }));
	EXPECT_ERROR(EIO, x.update(value, [](int &, bool) { return throw_eio(), true; }));
	EXPECT(x.exchange(3, value) && value == 11 && x.take(value, 1ms) && value == 3);
	EXPECT(q.try_write(4) && !q.try_write(5) && q.exchange(6) == 4);
	EXPECT(q.read(value) && value == 6);
}

TEST(time_as_a_message_is_still_a_deadline)
{
	lfx::queue<std::chrono::milliseconds> q(nullptr, all);
	std::chrono::milliseconds patience = 1ms;

	EXPECT(q.write(5ms) && q.take(patience) == 5ms && patience == 1ms);
}

TEST(guards_move)
{
	pipeline first, second;
	lfx::guard<const int> kept;

	EXPECT(first.in.push(1) && second.in.push(2));
	{
		auto record = first.out.peek();

		kept = std::move(record);
	}
	EXPECT(*kept == 1 && first.in.fill() == 1);

	/* Assigning finishes what was held. */
	kept = second.out.peek();
	EXPECT(*kept == 2 && !first.in.fill());

	lfx::ring<int> new_owner = std::move(second.out);

	{
		lfx::guard<const int> last(std::move(kept));
	}
	EXPECT(!second.in.fill());
}

TEST(vector_type_is_aligned_in_place)
{
	struct alignas(32) vector {
		float lane[8];
	};
	lfx::xbuf<vector> x(nullptr, all);

	for (int i = 0; i < 4; i++)
		EXPECT(reinterpret_cast<std::uintptr_t>(&*x.loan_begin()) % alignof(vector) == 0);
}

TEST(child_must_adopt_a_handle)
{
	pipeline p;
	auto child = [](void *arg) {
		lfx::ring<int> &ring = static_cast<pipeline *>(arg)->in;

		EXPECT_ERROR(ECHILD, ring.push(1));
		EXPECT_ERROR(ECHILD, ring.loan_begin());
		EXPECT_WHAT("*fork*", ring.emplace(1));
	};
	auto daemon_like = [](void *) {
		lfx::queue<int> q(nullptr, all);
		lfx::ring<int> in("cxx_layer/adopted", LFXBUF_PRODUCER);
		pid_t parent = getpid();

		if (fork())
			_exit(0);
		while (getppid() == parent)
			usleep(1000);
		in.adopt();
		q.adopt();
		EXPECT(q.write(2) && in.push(q.take().value_or(0)));
	};

	EXPECT(in_child(child, &p) == 0 && !p.out.pop());

	lfx::ring<int> out("cxx_layer/adopted", LFXBUF_CREATE | LFXBUF_CONSUMER);

	EXPECT(in_child(daemon_like, nullptr) == 0 && out.pop(lfx::forever) == 2);
}

TEST(interrupt_ends_a_wait)
{
	lfx::queue<int> q(nullptr, all);
	auto wait = [&] { EXPECT_ERROR(ECANCELED, q.take(lfx::no_deadline)); };
	pthread_t waiter = start_thread(wait, 1 << 20);

	q.interrupt();
	pthread_join(waiter, nullptr);
	wait();
	q.resume();
	EXPECT(!q.take(1ms));
}

TEST(producer_goes_on_without_a_consumer)
{
	lfx::ring<int> in(nullptr, LFXBUF_CREATE | LFXBUF_PRODUCER | LFXBUF_NO_HANGUP, holding(2));

	close(in.mint(LFXBUF_CONSUMER));
	EXPECT(in.peer() == 2 && in.push(1) && in.push(2) && !in.push(3));
	EXPECT(in.fill() == 2 && in.capacity() == 2 && in.stat().refused == 1);

	pipeline p;

	{
		lfx::ring<int> last_owner = std::move(p.in);
	}
	EXPECT_ERROR(EPIPE, p.out.pop());
	p.out.ack_hangup();
	EXPECT(!p.out.pop());
}

TEST(reader_counts_writers)
{
	lfx::xbuf<int> reader("cxx_layer/writers", LFXBUF_CREATE | LFXBUF_READ);

	EXPECT(reader.writers() == 0 && !reader.wait_writers(0, 1ms));
	{
		lfx::xbuf<int> writer("cxx_layer/writers", LFXBUF_WRITE);

		EXPECT(reader.writers() == 1 && reader.wait_writers(0, lfx::forever) == 1);
	}
	EXPECT(reader.wait_writers(1, lfx::forever) == 0);
}

TEST(waiting_and_polling)
{
	lfx::xbuf<int> x(nullptr, all);
	pollfd ready = { x.fd(), POLLIN, 0 };
	lfx::cursor at;

	EXPECT(x.wait(LFXBUF_READABLE, 1ms) == 0);
	x.write(1);
	EXPECT(x.wait(LFXBUF_READABLE, lfx::forever) == LFXBUF_READABLE && poll(&ready, 1, 0) == 1);
	EXPECT(x.read_next(at) == 1 && x.wait(LFXBUF_READABLE, lfx::nowait, at) == 0);
	x.set_seen(at);
	EXPECT(poll(&ready, 1, 0) == 0);
}

#endif /* LFXBUF_CXX_TEST_PROGRAMS_HPP */
