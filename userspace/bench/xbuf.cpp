// SPDX-License-Identifier: MIT
/* xbuf-read, xbuf-readers, xbuf-write and cold-read: the latest value, 64 bytes long. */
#include <cerrno>
#include <csignal>
#include <ctime>
#include <unistd.h>

#include "channel.hpp"
#include "cold.hpp"
#include "xbuf_baselines.hpp"

namespace {
constexpr u64 WRITE_PERIOD_NS = 10000;
constexpr long PREEMPT_PERIOD_NS = 500000;
constexpr u64 PREEMPT_NS = 100000;
constexpr unsigned int BURST = 16;

enum class pace {
	periodic,
	preempted,
	flat_out
};

template <unsigned int FLAGS = 0>
struct lfxbuf_buffer {
	const channel xbuf{ params_of(LFXBUF_XBUF, sizeof(value), 1, FLAGS) };
	lfxbuf *const out = xbuf.open(LFXBUF_WRITE);
	lfxbuf *const in = xbuf.open(LFXBUF_READ);

	struct writer {
		lfxbuf *const h;

		explicit writer(lfxbuf_buffer &whole) : h(whole.out)
		{
		}

		BENCH_INLINE void write(const value &from) const
		{
			must("write", lfxbuf_write(h, &from, sizeof(from)));
		}
	};

	struct reader {
		lfxbuf *const h;

		explicit reader(lfxbuf_buffer &whole) : h(whole.in)
		{
		}

		BENCH_INLINE void read(value &to) const
		{
			ssize_t len;

			do
				len = lfxbuf_read(h, &to, sizeof(to), nullptr);
			while (BENCH_UNLIKELY(len == -ETIME));
			must_fill("read", len, sizeof(to));
		}
	};

	lfxbuf_buffer()
	{
		writer(*this).write({});
	}
};

/*
 * Takes the calling thread from its work at whatever instruction it has
 * reached, as a task of higher priority would, but needs no privilege.
 */
void preempt_periodically()
{
	const itimerspec period = { { 0, PREEMPT_PERIOD_NS }, { 0, PREEMPT_PERIOD_NS } };
	sigevent event = {};
	timer_t timer;

	signal(SIGUSR1, [](int) { spin_until(now_ns() + PREEMPT_NS); });
	event.sigev_notify = SIGEV_THREAD_ID;
	event.sigev_signo = SIGUSR1;
	event._sigev_un._tid = gettid();
	if (timer_create(CLOCK_MONOTONIC, &event, &timer) ||
	    timer_settime(timer, 0, &period, nullptr))
		fail_errno("timer", errno);
}

/* Every word of a value is the number of the write that made it. */
template <class Buffer>
struct numbering_writer {
	typename Buffer::writer side;
	u64 number = 0;

	explicit numbering_writer(Buffer &buffer) : side(buffer)
	{
	}

	BENCH_INLINE void write()
	{
		value next;

		number++;
		for (u64 &word : next.words)
			word = number;
		escape(next);
		side.write(next);
	}
};

/* Two words at a time: the check must cost less than the read that it checks. */
BENCH_INLINE bool is_torn(const value &v)
{
	using pair = u64 __attribute__((vector_size(16), may_alias));
	const pair *p = reinterpret_cast<const pair *>(v.words);
	const pair odd = (p[0] ^ p[1]) | (p[0] ^ p[2]) | (p[0] ^ p[3]);

	return odd[0] | odd[1] | (v.words[0] ^ v.words[1]);
}

template <class Buffer>
struct checking_reader {
	typename Buffer::reader side;
	u64 number = 0;

	explicit checking_reader(Buffer &buffer) : side(buffer)
	{
	}

	BENCH_INLINE void read()
	{
		value got;

		side.read(got);
		escape(got);
		if (BENCH_UNLIKELY(is_torn(got)))
			fail("a value is torn");
		if (BENCH_UNLIKELY(got.words[0] < number))
			fail("a value is older than the one before");
		number = got.words[0];
	}
};

template <class Buffer>
void read_flat_out(Buffer &buffer, sample &result)
{
	checking_reader<Buffer> reader(buffer);

	measure<BURST>(result, [&]() BENCH_INLINE_LAMBDA { reader.read(); });
}

template <class Buffer>
void expect_latest(Buffer &buffer, u64 number)
{
	checking_reader<Buffer> reader(buffer);

	reader.read();
	expect_equal("the last value", reader.number, number);
}

template <class Buffer>
void read_and_write(pace pace, sample &reads, sample &writes)
{
	Buffer &buffer = make_shared_object<Buffer>();
	u64 written;

	const auto write = [&] {
		numbering_writer<Buffer> writer(buffer);

		if (pace == pace::preempted)
			preempt_periodically();
		if (pace == pace::flat_out) {
			measure<BURST>(writes, [&]() BENCH_INLINE_LAMBDA { writer.write(); });
		} else {
			do {
				const u64 next = now_ns() + WRITE_PERIOD_NS;

				writer.write();
				spin_until(next);
			} while (!during(phase::over));
		}
		written = writer.number;
	};

	run_threads({ write, [&] { read_flat_out(buffer, reads); } },
		    pace == pace::flat_out ? calls::untimed : calls::timed);
	expect_latest(buffer, written);
}

template <pace PACE>
struct count_reads {
	template <class Buffer>
	static void on(sample &result)
	{
		read_and_write<Buffer>(PACE, result, make_shared_object<sample>());
	}
};

struct count_writes {
	template <class Buffer>
	static void on(sample &result)
	{
		read_and_write<Buffer>(pace::flat_out, make_shared_object<sample>(), result);
	}
};

struct two_readers {
	template <class Buffer>
	static void on(sample &result)
	{
		Buffer &buffer = make_shared_object<Buffer>();
		sample &second = make_shared_object<sample>();
		numbering_writer<Buffer> writer(buffer);

		writer.write();
		run_threads({ [&] { read_flat_out(buffer, result); },
			      [&] { read_flat_out(buffer, second); } });
		expect_latest(buffer, writer.number);
		result.items += second.items;
		result.ns = std::max(result.ns, second.ns);
	}
};

/* Every read finds a value that the other core has written since the last. */
struct cold_reads {
	template <class Buffer>
	static void on(sample &result)
	{
		Buffer &buffer = make_shared_object<Buffer>();
		alignas(APART) numbering_writer<Buffer> writer(buffer);
		alignas(APART) checking_reader<Buffer> reader(buffer);

		time_cold_calls(result, [&] { reader.read(); }, [&] { writer.write(); });
		expect_latest(buffer, writer.number);
	}
};

template <class Work>
std::vector<implementation> buffers()
{
	return {
		{ "lfxbuf", Work::template on<lfxbuf_buffer<>> },
		{ "lfxbuf-sole",
		  Work::template on<lfxbuf_buffer<LFXBUF_SOLE_WRITER | LFXBUF_UNTIMED>> },
		{ "seqlock", Work::template on<seqlock_buffer> },
		{ "mutex", Work::template on<mutex_buffer> },
	};
}

template <class Work>
bench_case on_each(const char *name, const char *unit)
{
	return { name, { unit, MITEMS.per_item, false }, 15, 30, buffers<Work>() };
}

std::vector<bench_case> cases()
{
	return {
		on_each<count_reads<pace::periodic>>("xbuf-read", "Mreads/s"),
		on_each<count_reads<pace::preempted>>("xbuf-read-preempted", "Mreads/s"),
		on_each<two_readers>("xbuf-readers", "Mreads/s"),
		on_each<count_reads<pace::flat_out>>("xbuf-write-reads", "Mreads/s"),
		on_each<count_writes>("xbuf-write-writes", "Mwrites/s"),
		{ "cold-read", NANOSECONDS, COLD_MS, COLD_RUNS, buffers<cold_reads>() },
	};
}

const case_family family(cases);
} // namespace
