/* SPDX-License-Identifier: MIT */
/* A message of a topic, held where it lies. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_BORROWED_HPP
#define LFXBUF_CXX_BORROWED_HPP

#include <exception>
#include <utility>

#include <lfxbuf/cxx/spanned.hpp>
#include <lfxbuf/cxx/time.hpp>
#include <lfxbuf/cxx/unfinished.hpp>

namespace lfx {

template <class T>
class topic;

/*
 * A T, or for T[] an array, that stays whole until this is destroyed or assigned to.
 * A subscriber may hold several, use its topic meanwhile, and move them to other
 * threads. None may outlive the handle.
 *
 * If an exception ends it on a lossless topic, the message stays borrowed until the
 * subscriber asks for another. So one that closes instead leaves it to its successor.
 */
template <class T>
class [[nodiscard]] borrowed : public detail::held<const T> {
public:
	borrowed() noexcept = default;

	borrowed(borrowed &&other) noexcept
	{
		*this = std::move(other);
	}

	borrowed &operator=(borrowed &&other) noexcept
	{
		if (this != &other) {
			give_back();
			detail::held<const T>::operator=(other);
			h_ = other.h_;
			borrow_ = other.borrow_;
			watch_for_exception(other.unfinished_);
			other.point_at(nullptr, 0);
		}
		return *this;
	}

	~borrowed()
	{
		if (!is_ended_by_exception() || !unfinished_->keep(borrow_))
			give_back();
	}

	std::uint64_t seq() const noexcept
	{
		return borrow_.seq;
	}

	/* How many messages were passed over just before this one. */
	std::uint64_t missed() const noexcept
	{
		return borrow_.missed;
	}

	/* When it was published, as time_of(). */
	std::chrono::steady_clock::time_point time() const noexcept
	{
		return detail::steady_time(borrow_.time_ns);
	}

	/* End the borrow now, which leaves this empty. */
	void give_back() noexcept
	{
		/* It fails only where nothing is held any more, as in a child of fork(). */
		if (*this)
			lfxbuf_give_back(h_, &borrow_);
		this->point_at(nullptr, 0);
	}

private:
	friend class topic<T>;

	borrowed(lfxbuf *h, const struct lfxbuf_borrow &got,
		 detail::unfinished_borrows *unfinished) noexcept
		: h_(h), borrow_(got)
	{
		this->point_at(got.data, got.len);
		watch_for_exception(unfinished);
	}

	void watch_for_exception(detail::unfinished_borrows *unfinished) noexcept
	{
		unfinished_ = unfinished;
		if (unfinished)
			exceptions_ = std::uncaught_exceptions();
	}

	bool is_ended_by_exception() const noexcept
	{
		return unfinished_ && *this && std::uncaught_exceptions() > exceptions_;
	}

	lfxbuf *h_ = nullptr;
	struct lfxbuf_borrow borrow_ = {};
	detail::unfinished_borrows *unfinished_ = nullptr; /* null unless it is lossless */
	int exceptions_ = 0;
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_BORROWED_HPP */
