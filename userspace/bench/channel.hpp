/* SPDX-License-Identifier: MIT */
/* lfxbuf channels for the cases. Like all that a run has, they end with its process. */
#ifndef BENCH_CHANNEL_HPP
#define BENCH_CHANNEL_HPP

#include <userspace/memfd/memfd.h>

#include "bench.hpp"

template <class T>
BENCH_INLINE T must(const char *call, T result)
{
	if (BENCH_UNLIKELY(result < 0))
		fail("%s: %s", call, lfxbuf_strerror(int(result)));
	return result;
}

BENCH_INLINE void must_succeed(const char *call, int err)
{
	if (BENCH_UNLIKELY(err))
		fail("%s: %s", call, lfxbuf_strerror(err));
}

/* Did the call move something? It need not have, but it may not fail otherwise. */
BENCH_INLINE bool moved(const char *call, ssize_t result)
{
	if (result != -EAGAIN)
		must(call, result);
	return result != -EAGAIN;
}

/* The same two, for calls that return a length, which must be @size. */
BENCH_INLINE void must_fill(const char *call, ssize_t result, size_t size)
{
	if (BENCH_UNLIKELY(result != ssize_t(size)))
		fail("%s: %zd bytes, not %zu", call, must(call, result), size);
}

BENCH_INLINE bool filled(const char *call, ssize_t result, size_t size)
{
	if (result != -EAGAIN)
		must_fill(call, result, size);
	return result != -EAGAIN;
}

lfxbuf_params params_of(lfxbuf_kind kind, u64 size, u64 count);
lfxbuf_params fixed_ring(u64 size, u64 count, lfxbuf_wake wake);

/* On memfd memory, where the module's own algorithms can be called directly. */
native_channel &make_native(const lfxbuf_params &params);

struct native_queue {
	static constexpr lfxbuf_kind KIND = LFXBUF_QUEUE;

	static BENCH_INLINE int put(native_channel &c, lfx_buf *item)
	{
		return lfx_queue_put(&c.queue, item, false, nullptr);
	}

	static BENCH_INLINE int take(native_channel &c, lfx_buf *item)
	{
		return lfx_queue_get(&c.queue, item, true);
	}
};

struct native_stack {
	static constexpr lfxbuf_kind KIND = LFXBUF_STACK;

	static BENCH_INLINE int put(native_channel &c, lfx_buf *item)
	{
		return lfx_stack_put(&c.stack, item);
	}

	static BENCH_INLINE int take(native_channel &c, lfx_buf *item)
	{
		return lfx_stack_get(&c.stack, item, true);
	}
};

/* On the device if that can be opened, and otherwise on memfd memory. */
class channel {
	lfxbuf_params params;
	std::string name;
	native_channel *native = nullptr;

public:
	explicit channel(const lfxbuf_params &wanted);
	lfxbuf *open(unsigned int flags) const;
	/* Its waiting calls keep spinning, as the peers' do, where they would sleep. */
	lfxbuf *open_spinning(unsigned int flags) const;

	static bool have_device();
};

#endif
