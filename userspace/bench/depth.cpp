// SPDX-License-Identifier: MIT
/* depth: does an operation cost more in a deeper channel? One thread keeps it full. */
#include "channel.hpp"

namespace {
/* In each of these, get() is told which item is due. */
template <lfxbuf_kind KIND>
struct mapped {
	lfxbuf *out, *in;

	explicit mapped(u64 count)
	{
		const unsigned int flags = KIND == LFXBUF_QUEUE ? LFXBUF_MAPPED : 0;
		const channel shared(params_of(KIND, sizeof(u64), count, flags));

		out = shared.open(LFXBUF_WRITE);
		in = shared.open(KIND == LFXBUF_QUEUE ? LFXBUF_TAKE : LFXBUF_READ);
	}

	BENCH_INLINE int put(u64 item) const
	{
		return lfxbuf_write(out, &item, sizeof(item));
	}

	/* Items count up from 1, so in a topic each is its own sequence number. */
	BENCH_INLINE ssize_t get(u64 &item, u64 due) const
	{
		if (KIND == LFXBUF_QUEUE)
			return lfxbuf_take(in, &item, sizeof(item));
		return lfxbuf_read_at(in, &item, sizeof(item), due);
	}
};

/* The module's stack, compiled into this program. */
struct stack_algorithm {
	native_channel &native;

	explicit stack_algorithm(u64 count)
		: native(make_native(params_of(LFXBUF_STACK, sizeof(u64), count)))
	{
	}

	BENCH_INLINE int put(u64 item) const
	{
		lfx_buf from = lfx_buf_of(&item, sizeof(item));

		return lfx_stack_put(&native.stack, &from);
	}

	BENCH_INLINE ssize_t get(u64 &item, u64) const
	{
		lfx_buf to = lfx_buf_of(&item, sizeof(item));

		return lfx_stack_get(&native.stack, &to, true);
	}
};

template <class Channel>
void keep_full(u64 count, sample &result)
{
	constexpr bool NEWEST_FIRST = std::is_same_v<Channel, stack_algorithm>;
	const Channel c(count);
	u64 newest = 0;
	const auto step = [&]() BENCH_INLINE_LAMBDA {
		const u64 number = ++newest;
		const u64 due = NEWEST_FIRST ? number : number - count + 1;
		u64 item = 0;

		must_succeed("put", c.put(number));
		must_fill("get", c.get(item, due), sizeof(item));
		expect_equal("the item", item, due);
	};

	while (newest < count - 1)
		must_succeed("put", c.put(++newest));
	run_threads({ [&] { measure<64>(result, step); } });
}

template <class Channel>
bench_case at_depth(const char *name, u64 count, const char *impl = "lfxbuf")
{
	const auto run = [count](sample &result) { keep_full<Channel>(count, result); };

	return { name, NANOSECONDS, 50, 5, { { impl, run } } };
}

std::vector<bench_case> cases()
{
	return {
		at_depth<mapped<LFXBUF_QUEUE>>("depth-queue-1k", 1000),
		at_depth<mapped<LFXBUF_QUEUE>>("depth-queue-1m", 1000000),
		at_depth<mapped<LFXBUF_TOPIC>>("depth-topic-1k", 1000),
		at_depth<mapped<LFXBUF_TOPIC>>("depth-topic-1m", 1000000),
		at_depth<stack_algorithm>("depth-stack-1k", 1000, "lfxbuf-algorithm"),
		at_depth<stack_algorithm>("depth-stack-1m", 1000000, "lfxbuf-algorithm"),
	};
}

const case_family family(cases);
} // namespace
