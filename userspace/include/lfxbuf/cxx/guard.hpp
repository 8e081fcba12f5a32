/* SPDX-License-Identifier: MIT */
/* Messages in a channel's memory, held for a scope. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_GUARD_HPP
#define LFXBUF_CXX_GUARD_HPP

#include <exception>
#include <utility>

#include <lfxbuf/cxx/message.hpp>

namespace lfx {
namespace detail {

/* The access to one T in a channel. It is empty, and false, if the call got none. */
template <class T>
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
class held<T[]> : public slice<T> {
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

/* The C calls that end a guard. */
struct guard_calls {
	int (*finish)(lfxbuf *h, std::size_t len, std::uint64_t until);
	void (*cancel)(lfxbuf *h);
};

LFX_ERROR_ABI inline int exceptions_in_flight() noexcept
{
#ifdef __cpp_exceptions
	return std::uncaught_exceptions();
#else
	return 0;
#endif
}

template <class T, lfxbuf_kind Kind>
class channel;

} /* namespace detail */

/*
 * A T, or for T[] an array, in a channel's memory. At the end of its scope it is
 * published, committed or released, unless an exception ends the scope: then it is
 * cancelled. Its errors go where those of the call that made it went.
 *
 * While a guard is open, make no other call on its channel, and do not close that.
 */
template <class T>
class [[nodiscard]] guard : public detail::held<T> {
public:
	guard() noexcept = default;

	LFX_ERROR_ABI guard(guard &&other) noexcept
	{
		take_over(other);
	}

	/* What this guard held is finished first. @other must not be open on the same handle. */
	LFX_ERROR_ABI guard &operator=(guard &&other) noexcept(false)
	{
		if (this == &other)
			return *this;
		if (*this && other && h_ == other.h_) {
			refuse_second(other);
		} else {
			finish();
			take_over(other);
		}
		return *this;
	}

	LFX_ERROR_ABI ~guard() noexcept(false)
	{
		if (*this && detail::exceptions_in_flight() > exceptions_)
			cancel();
		else
			finish();
	}

	/*
	 * Do now what the end of the scope would. This and cancel() leave the guard empty.
	 * A channel that stays full until the loan's deadline is an error here.
	 */
	void finish(on_error errors = {})
	{
		if (!*this)
			return;

		int err = calls_.finish(h_, this->length(), until_.native());

		if (err)
			calls_.cancel(h_);
		this->point_at(nullptr, 0);
		detail::succeeded(h_, err, or_own(errors));
	}

	/* As finish(), but a full channel is the result false. On any failure the guard stays. */
	[[nodiscard]] bool try_finish(deadline until = nowait, on_error errors = {})
	{
		if (!*this)
			return false;

		int err = calls_.finish(h_, this->length(), until.native());

		if (!err)
			this->point_at(nullptr, 0);
		return detail::happened(h_, err, or_own(errors));
	}

	/* Publish nothing, or leave the record in the ring. */
	void cancel() noexcept
	{
		if (*this)
			calls_.cancel(h_);
		this->point_at(nullptr, 0);
	}

	/* Finish only the first @count elements of an array. More than it has cancels it. */
	template <class Array = T, class = std::enable_if_t<std::is_array_v<Array>>>
	void shrink(std::size_t count, on_error errors = {})
	{
		if (count <= this->size()) {
			this->point_at(this->data(), count * sizeof(std::remove_extent_t<T>));
		} else if (*this) {
			cancel();
			detail::report(h_, EMSGSIZE, or_own(errors));
		}
	}

private:
	template <class, lfxbuf_kind>
	friend class detail::channel;

	guard(lfxbuf *h, const void *first, std::size_t len, detail::guard_calls calls,
	      deadline until, on_error errors) noexcept
		: h_(h), calls_(calls), until_(until), code_(errors.code()),
		  exceptions_(detail::exceptions_in_flight())
	{
		this->point_at(first, len);
	}

	LFX_ERROR_ABI void take_over(guard &other) noexcept
	{
		detail::held<T>::operator=(other);
		h_ = other.h_;
		calls_ = other.calls_;
		until_ = other.until_;
		code_ = other.code_;
		/* The scope that counts is now this one, which may be another thread's. */
		exceptions_ = detail::exceptions_in_flight();
		other.point_at(nullptr, 0);
	}

	/* A handle has one such message. Finishing it would leave @second writing to what is out. */
	LFX_ERROR_ABI void refuse_second(guard &second)
	{
		cancel();
		second.cancel();
		detail::report(h_, EINVAL, on_error(second.code_),
			       "Finish a guard before asking its channel for the next");
	}

	on_error or_own(on_error errors) const noexcept
	{
		return errors.code() ? errors : on_error(code_);
	}

	lfxbuf *h_ = nullptr;
	detail::guard_calls calls_ = {};
	deadline until_ = nowait;
	std::error_code *code_ = nullptr;
	int exceptions_ = 0;
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_GUARD_HPP */
