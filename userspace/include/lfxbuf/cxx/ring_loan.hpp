/* SPDX-License-Identifier: MIT */
/* The C side of a ring's loan. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_RING_LOAN_HPP
#define LFXBUF_CXX_RING_LOAN_HPP

#include <lfxbuf/cxx/deadline.hpp>
#include <lfxbuf/cxx/error.hpp>

namespace lfx::detail {

/*
 * It is a reservation, since those are inline and can be staged or have many records. Any write
 * would end a reservation, so the ring's calls ask is_open() first. To make that free for a push,
 * the producer knows of no room while the loan is open.
 */
class ring_loan {
public:
	ring_loan() noexcept = default;

	/* Take over what @h has just reserved. For many records @stride is their size, else 0. */
	LFX_IN_LINE ring_loan(lfxbuf *h, std::size_t stride) noexcept
		: cursor_(h->producer.end.cursor), limit_(h->producer.end.limit), stride_(stride)
	{
		hide_room(h);
	}

	LFX_IN_LINE static bool is_open(const lfxbuf *h) noexcept
	{
		return lfx_port_holds(&h->producer);
	}

	/* The first test is that of lfxbuf_push() for its fastest case, so compilers make it once. */
	LFX_IN_LINE static bool is_open_before_push(const lfxbuf *h, std::size_t len) noexcept
	{
		return lfx_unlikely(lfx_end_known(&h->producer.end) < LFX_AHEAD + len) &&
		       is_open(h);
	}

	LFX_IN_LINE int publish(lfxbuf *h, std::size_t len, deadline) const noexcept
	{
		if (lfx_unlikely(!show_room(h)))
			return lfx_not_held(h);
		return stay_open_if(h, stride_ ? lfxbuf_commit_many(h, len / stride_) :
						 lfxbuf_commit(h, len));
	}

	LFX_IN_LINE int stage(lfxbuf *h, std::size_t len) const noexcept
	{
		if (lfx_unlikely(!show_room(h)))
			return lfx_not_held(h);
		return stay_open_if(h, lfxbuf_stage(h, len));
	}

	LFX_IN_LINE void drop(lfxbuf *h) const noexcept
	{
		if (show_room(h))
			lfxbuf_abort(h);
	}

private:
	LFX_IN_LINE static void hide_room(lfxbuf *h) noexcept
	{
		h->producer.end.limit = h->producer.end.cursor;
	}

	/* False if fork() or a C call has ended the reservation. */
	LFX_IN_LINE bool show_room(lfxbuf *h) const noexcept
	{
		if (!lfx_port_holds(&h->producer) || h->producer.end.cursor != cursor_)
			return false;
		h->producer.end.limit = limit_;
		return true;
	}

	LFX_IN_LINE static int stay_open_if(lfxbuf *h, int err) noexcept
	{
		if (lfx_unlikely(err))
			hide_room(h);
		return err;
	}

	std::uint64_t cursor_ = 0;
	std::uint64_t limit_ = 0;
	std::size_t stride_ = 0;
};

} /* namespace lfx::detail */

#endif /* LFXBUF_CXX_RING_LOAN_HPP */
