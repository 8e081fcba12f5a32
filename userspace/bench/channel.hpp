/* SPDX-License-Identifier: MIT */
/* lfxbuf channels for the cases. Like all that a run has, they end with its process. */
#ifndef BENCH_CHANNEL_HPP
#define BENCH_CHANNEL_HPP

#include <userspace/memfd/memfd.h>

#include "bench.hpp"

/* @call returned @result, an error or a wrong length. */
[[noreturn]] void fail_call(const char *call, ssize_t result) __attribute__((cold));

template <class T>
BENCH_INLINE T must(const char *call, T result)
{
	if (BENCH_UNLIKELY(result < 0))
		fail_call(call, result);
	return result;
}

BENCH_INLINE void must_fill(const char *call, ssize_t result, size_t size)
{
	if (BENCH_UNLIKELY(result != ssize_t(size)))
		fail_call(call, result);
}

BENCH_INLINE void must_succeed(const char *call, int err)
{
	must_fill(call, err, 0);
}

/* Did the call return @size? It may find the channel empty or full, but not fail otherwise. */
BENCH_INLINE bool filled(const char *call, ssize_t result, size_t size)
{
	if (result == ssize_t(size))
		return true;
	if (result != -EAGAIN)
		fail_call(call, result);
	return false;
}

lfxbuf_params params_of(lfxbuf_kind kind, u64 size, u64 count, unsigned int flags = 0);

/* On memfd memory, where the module's own algorithms can be called directly. */
native_channel &make_native(const lfxbuf_params &params);

/* What a user may choose beyond the defaults. */
enum class tuning {
	none,
	spin, /* waiting calls keep spinning, as the peers' do, where they would sleep */
	tick  /* no call ever wakes a sleeper */
};

/* On the device if that can be opened, and otherwise on memfd memory. */
class channel {
	lfxbuf_params params;
	tuning choice;
	std::string name;
	native_channel *native = nullptr;

public:
	explicit channel(const lfxbuf_params &wanted, tuning chosen = tuning::none);
	lfxbuf *open(unsigned int flags) const;

	static bool have_device();
};

/* For a case that measures the module. It fails without the device. */
channel device_channel(const lfxbuf_params &params, tuning choice = tuning::none);

#endif
