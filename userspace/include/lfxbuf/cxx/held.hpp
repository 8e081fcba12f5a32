/* SPDX-License-Identifier: MIT */
/* What loans, guards and borrows share: the access to a message. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_HELD_HPP
#define LFXBUF_CXX_HELD_HPP

#include <lfxbuf/cxx/message.hpp>

namespace lfx::detail {

/* The access to one T in a channel. It is empty, and false, if the call got none. */
template <class T, bool Spans = has_spans<T>>
class held {
public:
	explicit operator bool() const noexcept
	{
		return value_;
	}

	T &operator*() const noexcept
	{
		return *value_;
	}

	T *operator->() const noexcept
	{
		return value_;
	}

protected:
	void point_at(const void *data, std::size_t) noexcept
	{
		value_ = static_cast<T *>(const_cast<void *>(data));
	}

	static constexpr std::size_t length() noexcept
	{
		return sizeof(T);
	}

private:
	T *value_ = nullptr;
};

/* The access to an array in a channel. One of no elements is still true. */
template <class T>
class held<T[], false> : public slice<T> {
public:
	explicit operator bool() const noexcept
	{
		return this->data();
	}

protected:
	void point_at(const void *first, std::size_t len) noexcept
	{
		slice<T>::operator=(
			{ static_cast<T *>(const_cast<void *>(first)), len / sizeof(T) });
	}

	std::size_t length() const noexcept
	{
		return this->size() * sizeof(T);
	}
};

} /* namespace lfx::detail */

#endif /* LFXBUF_CXX_HELD_HPP */
