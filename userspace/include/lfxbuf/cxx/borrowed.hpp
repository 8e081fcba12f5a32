/* SPDX-License-Identifier: MIT */
/* A message of a topic, held where it lies. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_BORROWED_HPP
#define LFXBUF_CXX_BORROWED_HPP

#include <lfxbuf/cxx/guard.hpp>

namespace lfx {

template <class T>
class topic;

/*
 * A T, or for T[] an array, that stays whole until this is destroyed or assigned to.
 * A subscriber may hold several, use its topic meanwhile, and move them to other
 * threads. None may outlive the handle.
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
			other.point_at(nullptr, 0);
		}
		return *this;
	}

	~borrowed()
	{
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

	borrowed(lfxbuf *h, const struct lfxbuf_borrow &got) noexcept : h_(h), borrow_(got)
	{
		this->point_at(got.data, got.len);
	}

	lfxbuf *h_ = nullptr;
	struct lfxbuf_borrow borrow_ = {};
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_BORROWED_HPP */
