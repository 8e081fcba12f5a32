/* SPDX-License-Identifier: MIT */
/* The C side of a ring's loan. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_RING_LOAN_HPP
#define LFXBUF_CXX_RING_LOAN_HPP

#include <lfxbuf/cxx/deadline.hpp>
#include <lfxbuf/cxx/error.hpp>

namespace lfx::detail {

/* Unlike a struct lfxbuf_loan it is inline, and can be staged or have many records. */
class ring_loan {
public:
	ring_loan() noexcept = default;

	/* Take over what @h has just reserved. For many records @stride is their size, else 0. */
	LFX_IN_LINE ring_loan(lfxbuf *h, std::size_t stride) noexcept
		: cursor_(h->producer.end.cursor), stride_(stride)
	{
		lfx_port_lend(&h->producer);
	}

	LFX_IN_LINE int publish(lfxbuf *h, std::size_t len, deadline) const noexcept
	{
		if (lfx_unlikely(!end_loan(h)))
			return lfx_not_held(h);
		return lend_again_if(h, stride_ ? lfxbuf_commit_many(h, len / stride_) :
						  lfxbuf_commit(h, len));
	}

	LFX_IN_LINE int stage(lfxbuf *h, std::size_t len) const noexcept
	{
		if (lfx_unlikely(!end_loan(h)))
			return lfx_not_held(h);
		return lend_again_if(h, lfxbuf_stage(h, len));
	}

	LFX_IN_LINE void drop(lfxbuf *h) const noexcept
	{
		if (end_loan(h))
			lfxbuf_abort(h);
	}

private:
	/* False if fork() has ended it already. */
	LFX_IN_LINE bool end_loan(lfxbuf *h) const noexcept
	{
		if (!h->producer.lent || h->producer.end.cursor != cursor_)
			return false;
		lfx_port_end_loan(&h->producer);
		return true;
	}

	LFX_IN_LINE static int lend_again_if(lfxbuf *h, int err) noexcept
	{
		if (lfx_unlikely(err))
			lfx_port_lend(&h->producer);
		return err;
	}

	std::uint64_t cursor_ = 0;
	std::size_t stride_ = 0;
};

} /* namespace lfx::detail */

#endif /* LFXBUF_CXX_RING_LOAN_HPP */
