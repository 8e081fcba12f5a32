/* SPDX-License-Identifier: MIT */
/* Publish and subscribe. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_TOPIC_HPP
#define LFXBUF_CXX_TOPIC_HPP

#include <lfxbuf/cxx/borrowed.hpp>
#include <lfxbuf/cxx/channel.hpp>

namespace lfx {

/*
 * Messages for every reader, built and read in place. Only a topic with LFXBUF_LOSSLESS
 * can be full, and only there can a subscriber take.
 */
template <class T>
class topic : public detail::channel<T, LFXBUF_TOPIC> {
	using base = detail::channel<T, LFXBUF_TOPIC>;

public:
	using base::base;
	using base::consume_all;
	using base::emplace;
	using base::emplace_with;
	using base::loan;
	using base::loan_begin;
	using base::loan_for_overwrite;
	using base::read;
	using base::read_at;
	using base::read_batch;
	using base::read_next;
	using base::set_seen;
	using base::take;
	using base::take_batch;
	using base::try_write;
	using base::write;
	using base::write_batch;

	/* The oldest message that this handle has not had. It needs LFXBUF_BORROW. */
	borrowed<T> borrow(deadline until = nowait, on_error errors = {})
	{
		return borrow_by(lfxbuf_borrow, until, errors);
	}

	/* The newest message, if this handle has not had it. Those before it count as missed. */
	borrowed<T> borrow_newest(deadline until = nowait, on_error errors = {})
	{
		return borrow_by(lfxbuf_borrow_newest, until, errors);
	}

private:
	using borrow_fn = int(lfxbuf *, struct lfxbuf_borrow *, std::uint64_t);

	borrowed<T> borrow_by(borrow_fn *call, deadline until, on_error errors)
	{
		lfxbuf *h = base::native();
		struct lfxbuf_borrow got;

		base::give_back_unfinished();
		if (!base::in_place(errors) || !base::did(call(h, &got, until.native()), errors))
			return {};
		if (lfx_likely(base::bytes::is_whole(got.data, got.len)))
			return { h, got, base::unfinished() };
		lfxbuf_give_back(h, &got);
		detail::report_misfit<T>(h, errors);
		return {};
	}
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_TOPIC_HPP */
