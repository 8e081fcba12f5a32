/* SPDX-License-Identifier: MIT */
/* A queue of work. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_QUEUE_HPP
#define LFXBUF_CXX_QUEUE_HPP

#include <lfxbuf/cxx/channel.hpp>

namespace lfx {

/* First in, first out, for any number of writers and takers. A loan needs LFXBUF_MAPPED. */
template <class T>
class queue : public detail::channel<T, LFXBUF_QUEUE> {
	using base = detail::channel<T, LFXBUF_QUEUE>;

public:
	using base::base;
	using base::consume_all;
	using base::emplace;
	using base::emplace_with;
	using base::exchange;
	using base::loan;
	using base::loan_begin;
	using base::loan_for_overwrite;
	using base::read;
	using base::take;
	using base::take_batch;
	using base::try_write;
	using base::write;
	using base::write_batch;

	/* On a queue receive() takes. @about gets how many messages were evicted before this one. */
	[[nodiscard]] typename base::filled take(lfxbuf_receipt &about, typename base::target to,
						 deadline until = nowait, on_error errors = {})
	{
		return base::receive(about, to, until, errors);
	}

	[[nodiscard]] std::optional<T> take(lfxbuf_receipt &about, deadline until = nowait,
					    on_error errors = {})
	{
		return base::receive(about, until, errors);
	}
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_QUEUE_HPP */
