/* SPDX-License-Identifier: MIT */
/* Records of a ring, read where they lie. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_GUARD_HPP
#define LFXBUF_CXX_GUARD_HPP

#include <exception>
#include <utility>

#include <lfxbuf/cxx/spanned.hpp>

namespace lfx {
namespace detail {

/* The C call that passes the first @len bytes of what was peeked. */
using finish_fn = int(lfxbuf *h, std::size_t len);

LFX_ERROR_ABI inline int exceptions_in_flight() noexcept
{
#ifdef __cpp_exceptions
	return std::uncaught_exceptions();
#else
	return 0;
#endif
}

} /* namespace detail */

template <class T>
class ring;

/*
 * A const T, or an array of them, in a ring. At the end of its scope it is released, unless
 * an exception ends the scope: then it stays in the ring. Its errors go where those of the
 * call that made it went.
 *
 * While a guard is open, make no other call on its ring, and do not close that.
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

	/* Do now what the end of the scope would. This and cancel() leave the guard empty. */
	void finish(on_error errors = {})
	{
		if (!*this)
			return;

		int err = finish_(h_, this->length());

		if (err)
			lfxbuf_leave(h_);
		this->point_at(nullptr, 0);
		detail::succeeded(h_, err, or_own(errors));
	}

	/* Leave the record in the ring. */
	void cancel() noexcept
	{
		if (*this)
			lfxbuf_leave(h_);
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
	template <class>
	friend class ring;

	guard(lfxbuf *h, const void *first, std::size_t len, detail::finish_fn *call,
	      on_error errors) noexcept
		: h_(h), finish_(call), code_(errors.code()),
		  exceptions_(detail::exceptions_in_flight())
	{
		this->point_at(first, len);
	}

	LFX_ERROR_ABI void take_over(guard &other) noexcept
	{
		detail::held<T>::operator=(other);
		h_ = other.h_;
		finish_ = other.finish_;
		code_ = other.code_;
		/* The scope that counts is now this one, which may be another thread's. */
		exceptions_ = detail::exceptions_in_flight();
		other.point_at(nullptr, 0);
	}

	/* Both have the same record. Releasing it would leave @second reading room that is free. */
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
	detail::finish_fn *finish_ = nullptr;
	std::error_code *code_ = nullptr;
	int exceptions_ = 0;
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_GUARD_HPP */
