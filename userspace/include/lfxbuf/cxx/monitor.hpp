/* SPDX-License-Identifier: MIT */
/* Waiting for channels and their users to come and go. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_MONITOR_HPP
#define LFXBUF_CXX_MONITOR_HPP

#include <utility>

#include <unistd.h>

#include <lfxbuf/cxx/deadline.hpp>
#include <lfxbuf/cxx/error.hpp>

namespace lfx {

/*
 * It tells that something has changed, and not what. So make it first, then look, and then wait.
 * It comes from monitor_channels(), or from a channel, which it may outlive.
 */
class [[nodiscard]] monitor {
public:
	monitor() noexcept = default;

	/* Take over a descriptor from a call of <lfxbuf/monitor.h>. */
	explicit monitor(int descriptor) noexcept : fd_(descriptor)
	{
	}

	monitor(monitor &&other) noexcept : fd_(std::exchange(other.fd_, -1))
	{
	}

	monitor &operator=(monitor &&other) noexcept
	{
		monitor earlier(std::move(other));

		std::swap(fd_, earlier.fd_);
		return *this;
	}

	~monitor()
	{
		if (*this)
			::close(fd_);
	}

	explicit operator bool() const noexcept
	{
		return fd_ >= 0;
	}

	/* For poll(). It is readable from a change until wait() has said so. */
	int fd() const noexcept
	{
		return fd_;
	}

	/* As lfxbuf_monitor_wait(). False if nothing has changed by @until. */
	bool wait(deadline until, on_error errors = {})
	{
		return detail::happened(nullptr, lfxbuf_monitor_wait(fd_, until.native()), errors);
	}

private:
	int fd_ = -1;
};

namespace detail {

/* @ret is the result of a C call that opens a monitor. @h may be null. */
inline monitor opened_monitor(lfxbuf *h, int ret, on_error errors)
{
	return monitor(succeeded(h, ret, errors) ? ret : -1);
}

} /* namespace detail */

/* As lfxbuf_monitor_open(). It is empty after an error that went to an error code. */
inline monitor monitor_channels(on_error errors = {})
{
	return detail::opened_monitor(nullptr, lfxbuf_monitor_open(), errors);
}

} /* namespace lfx */

#endif /* LFXBUF_CXX_MONITOR_HPP */
