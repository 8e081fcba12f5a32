/* SPDX-License-Identifier: MIT */
/* Opening that returns its error. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_TRY_OPEN_HPP
#define LFXBUF_CXX_TRY_OPEN_HPP

#include <string>
#include <system_error>
#include <utility>

#include <lfxbuf/cxx/handle.hpp>

namespace lfx {

/* A channel, or the reason why it could not be opened. Use the channel only if this is true. */
template <class Channel>
class [[nodiscard]] opened {
public:
	template <class... Args>
	explicit opened(std::in_place_t, const Args &...args) : channel_(failure_, args...)
	{
	}

	explicit operator bool() const noexcept
	{
		return !failure_.err;
	}

	Channel &operator*() noexcept
	{
		return channel_;
	}

	Channel *operator->() noexcept
	{
		return &channel_;
	}

	std::error_code error() const noexcept
	{
		return { failure_.err, std::generic_category() };
	}

	/* One line that names the channel and the cause. */
	const char *what() const noexcept
	{
		return failure_.line.c_str();
	}

private:
	detail::open_failure failure_; /* first, since constructing the channel sets it */
	Channel channel_;
};

/* As the constructors of @Channel, such as lfx::ring<int>, but they neither throw nor abort. */
template <class Channel>
opened<Channel> try_open(const char *name, unsigned int flags, lfxbuf_params params = {},
			 const message_type &stated = {}, deadline until = nowait)
{
	return opened<Channel>(std::in_place, name, flags, params, stated, until);
}

template <class Channel, class Until, class = detail::if_deadline<Until>>
opened<Channel> try_open(const char *name, unsigned int flags, Until until)
{
	return try_open<Channel>(name, flags, {}, {}, until);
}

/* Only a client and a server need no flags. */
template <class Party, unsigned int Flags = Party::default_flags>
opened<Party> try_open(const char *name, deadline until = nowait)
{
	return try_open<Party>(name, Flags, until);
}

template <class Channel>
opened<Channel> try_open(int descriptor, unsigned int flags = 0)
{
	return opened<Channel>(std::in_place, descriptor, flags);
}

} /* namespace lfx */

#endif /* LFXBUF_CXX_TRY_OPEN_HPP */
