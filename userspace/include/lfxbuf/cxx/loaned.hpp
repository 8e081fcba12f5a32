/* SPDX-License-Identifier: MIT */
/* A message that is being built in a channel's memory. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_LOANED_HPP
#define LFXBUF_CXX_LOANED_HPP

#include <cstring>
#include <utility>

#include <lfxbuf/cxx/spanned.hpp>

namespace lfx {

template <class T>
class ring;

namespace detail {

template <class T, lfxbuf_kind Kind>
class channel;

/* What a new loan holds. */
enum class contents {
	zeros, /* or a generated type's defaults */
	leftovers
};

/* Fill the room of a T without spans with zeros, or with its defaults. */
template <class T>
LFX_IN_LINE inline void start_afresh(void *first, std::size_t len)
{
	using element = std::remove_extent_t<T>;

	std::memset(first, 0, len);
	if constexpr (is_generated<element>) {
		std::error_code none;

		for (element &each :
		     slice<element>(static_cast<element *>(first), len / sizeof(element)))
			generated<element>::set_defaults(each, none);
	}
}

/* The C side of a loan on every kind but a ring. */
struct slot_loan {
	int publish(lfxbuf *h, std::size_t len, deadline until) const noexcept
	{
		return lfxbuf_loan_publish(h, &slot, len, until.native());
	}

	void drop(lfxbuf *h) const noexcept
	{
		lfxbuf_loan_drop(h, &slot);
	}

	struct lfxbuf_loan slot;
};

} /* namespace detail */

/*
 * A T, or for T[] an array, in a channel's memory. It stays valid until it is published or
 * dropped. Destroying it or assigning to it drops it. It must not outlive the handle.
 */
template <class T, class Loan = detail::slot_loan>
class [[nodiscard]] loaned : public detail::held<T> {
public:
	loaned() noexcept = default;

	loaned(loaned &&other) noexcept
	{
		*this = std::move(other);
	}

	loaned &operator=(loaned &&other) noexcept
	{
		if (this != &other) {
			drop();
			detail::held<T>::operator=(other);
			h_ = other.h_;
			loan_ = other.loan_;
			other.point_at(nullptr, 0);
		}
		return *this;
	}

	LFX_IN_LINE ~loaned()
	{
		drop();
	}

	/*
	 * Publish it, which leaves this empty. A channel that is still full at @until is an error.
	 * After any error the loan stays.
	 */
	LFX_IN_LINE void publish(deadline until = nowait, on_error errors = {})
	{
		if (is_open(errors))
			detail::succeeded(h_, end_by(loan_.publish(h_, this->length(), until)),
					  errors);
	}

	/* As publish(), but a full channel is the result false. */
	[[nodiscard]] bool try_publish(deadline until = nowait, on_error errors = {})
	{
		return is_open(errors) &&
		       detail::happened(h_, end_by(loan_.publish(h_, this->length(), until)),
					errors);
	}

	/* For one record of a ring: publish it with the next push, publish() or flush(). */
	template <class OfRing = Loan, class = decltype(&OfRing::stage)>
	LFX_IN_LINE void stage(on_error errors = {})
	{
		if (is_open(errors))
			detail::succeeded(h_, end_by(loan_.stage(h_, this->length())), errors);
	}

	/* Publish nothing, and leave this empty. */
	LFX_IN_LINE void drop() noexcept
	{
		if (*this)
			loan_.drop(h_);
		this->point_at(nullptr, 0);
	}

	/* Keep only the first @count elements of an array. */
	template <class Array = T, class = std::enable_if_t<std::is_array_v<Array>>>
	void shrink(std::size_t count, on_error errors = {})
	{
		if (count <= this->size())
			this->point_at(this->data(), count * sizeof(std::remove_extent_t<T>));
		else if (is_open(errors))
			detail::report(h_, EMSGSIZE, errors,
				       "The loan has fewer elements than that");
	}

private:
	template <class, lfxbuf_kind>
	friend class detail::channel;
	template <class>
	friend class ring;

	LFX_IN_LINE loaned(lfxbuf *h, const Loan &loan, void *first, std::size_t len,
			   [[maybe_unused]] detail::contents wanted)
		: h_(h), loan_(loan)
	{
		if constexpr (detail::has_spans<T>) {
			this->start(h, first, len);
		} else {
			this->point_at(first, len);
			if (wanted == detail::contents::zeros)
				detail::start_afresh<T>(first, len);
		}
	}

	LFX_IN_LINE bool is_open(on_error errors) const
	{
		if (lfx_likely(static_cast<bool>(*this)))
			return true;
		/* The handle of an empty loan may be closed by now. */
		detail::report(
			nullptr, EINVAL, errors,
			"The loan is empty: it got no room, or was published, dropped or moved");
		return false;
	}

	LFX_IN_LINE int end_by(int err) noexcept
	{
		if (lfx_likely(!err))
			this->point_at(nullptr, 0);
		return err;
	}

	lfxbuf *h_ = nullptr;
	Loan loan_ = {};
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_LOANED_HPP */
