// SPDX-License-Identifier: MIT
/* depth: does an operation cost more in a deeper channel? One thread keeps it full. */
#include "channel.hpp"

namespace {
template <class Kind>
struct taking : Kind {
	static BENCH_INLINE int get(native_channel &c, lfx_buf *item, u64)
	{
		return Kind::take(c, item);
	}
};

/* Items count up from 1, so in a history each is its own sequence number. */
struct rereading {
	static constexpr lfxbuf_kind KIND = LFXBUF_HISTORY;

	static BENCH_INLINE int put(native_channel &c, lfx_buf *item)
	{
		return lfx_circle_append(&c.history, &c.pool, item, true, nullptr);
	}

	static BENCH_INLINE int get(native_channel &c, lfx_buf *item, u64 number)
	{
		return lfx_history_read(&c.history, item, LFXBUF_IO_EXACT, number);
	}
};

template <class Kind, u64 COUNT>
void keep_full(sample &result)
{
	native_channel &c = make_native(params_of(Kind::KIND, sizeof(u64), COUNT));
	u64 newest = 0;
	const auto put = [&](u64 item) BENCH_INLINE_LAMBDA {
		lfx_buf from = lfx_buf_of(&item, sizeof(item));

		must("put", Kind::put(c, &from));
	};
	const auto step = [&]() BENCH_INLINE_LAMBDA {
		const u64 number = ++newest;
		const u64 due = Kind::KIND == LFXBUF_STACK ? number : number - COUNT + 1;
		u64 item = 0;
		lfx_buf to = lfx_buf_of(&item, sizeof(item));

		put(number);
		must_fill("get", Kind::get(c, &to, due), sizeof(item));
		expect_equal("the item", item, due);
	};

	while (newest < COUNT - 1)
		put(++newest);
	run_threads({ [&] { measure<64>(result, step); } });
}

template <class Kind, u64 COUNT>
bench_case at_depth(const char *name)
{
	return { name, NANOSECONDS, 200, { { "lfxbuf", keep_full<Kind, COUNT> } } };
}

std::vector<bench_case> cases()
{
	return {
		at_depth<taking<native_queue>, 1000>("depth-queue-1k"),
		at_depth<taking<native_queue>, 1000000>("depth-queue-1m"),
		at_depth<taking<native_stack>, 1000>("depth-stack-1k"),
		at_depth<taking<native_stack>, 1000000>("depth-stack-1m"),
		at_depth<rereading, 1000>("depth-history-1k"),
		at_depth<rereading, 1000000>("depth-history-1m"),
	};
}

const case_family family(cases);
} // namespace
