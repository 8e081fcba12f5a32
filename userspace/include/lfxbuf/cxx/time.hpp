/* SPDX-License-Identifier: MIT */
/* When a message was published. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_TIME_HPP
#define LFXBUF_CXX_TIME_HPP

#include <chrono>
#include <cstdint>

#include <lfxbuf.h>

namespace lfx {

namespace detail {

/* The library gives no time that is too large for this. */
constexpr std::chrono::steady_clock::time_point steady_time(std::uint64_t time_ns) noexcept
{
	return std::chrono::steady_clock::time_point(
		std::chrono::nanoseconds(static_cast<std::int64_t>(time_ns)));
}

} /* namespace detail */

/* When the message was published. On a channel without times it is the clock's epoch. */
constexpr std::chrono::steady_clock::time_point time_of(const lfxbuf_receipt &about) noexcept
{
	return detail::steady_time(about.time_ns);
}

} /* namespace lfx */

#endif /* LFXBUF_CXX_TIME_HPP */
