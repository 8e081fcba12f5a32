/* SPDX-License-Identifier: MIT */
/* How long a call may wait. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_DEADLINE_HPP
#define LFXBUF_CXX_DEADLINE_HPP

#include <chrono>
#include <cstdint>
#include <type_traits>

#include <lfxbuf.h>

namespace lfx {

/* When to give up: at a time of the steady clock, or after a duration from now. */
class deadline {
public:
	constexpr explicit deadline(std::uint64_t monotonic_ns) noexcept : ns_(monotonic_ns)
	{
	}

	template <class Duration>
	deadline(std::chrono::time_point<std::chrono::steady_clock, Duration> when) noexcept
		: ns_(saturate(when.time_since_epoch()))
	{
	}

	template <class Rep, class Period>
	deadline(std::chrono::duration<Rep, Period> from_now) noexcept : ns_(saturate(from_now))
	{
		if (ns_ != LFXBUF_NOWAIT)
			ns_ = lfxbuf_after(ns_);
	}

	constexpr std::uint64_t native() const noexcept
	{
		return ns_;
	}

private:
	static std::uint64_t saturate(std::chrono::duration<double, std::nano> time) noexcept
	{
		if (time.count() >= 0x1p63)
			return LFXBUF_FOREVER;
		return time.count() > 0 ? static_cast<std::uint64_t>(time.count()) : LFXBUF_NOWAIT;
	}

	std::uint64_t ns_;
};

inline constexpr deadline nowait{ LFXBUF_NOWAIT };
inline constexpr deadline no_deadline{ LFXBUF_FOREVER };

/* Qt makes this word a macro. Code that sees the macro says no_deadline. */
#pragma push_macro("forever")
#undef forever
inline constexpr deadline forever = no_deadline;
#pragma pop_macro("forever")

namespace detail {

/* For an overload that braces, which stand for parameters, must not reach. */
template <class T>
using if_deadline = std::enable_if_t<std::is_convertible_v<T, deadline>>;

} /* namespace detail */

} /* namespace lfx */

#endif /* LFXBUF_CXX_DEADLINE_HPP */
