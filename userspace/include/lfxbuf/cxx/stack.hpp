/* SPDX-License-Identifier: MIT */
/* A stack of work. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_STACK_HPP
#define LFXBUF_CXX_STACK_HPP

#include <lfxbuf/cxx/channel.hpp>

namespace lfx {

/* Last in, first out, for any number of writers and takers. */
template <class T>
class stack : public detail::channel<T, LFXBUF_STACK> {
	using base = detail::channel<T, LFXBUF_STACK>;

public:
	using base::base;
	using base::consume_all;
	using base::emplace;
	using base::emplace_with;
	using base::read;
	using base::take;
	using base::take_batch;
	using base::try_write;
	using base::write;
	using base::write_batch;
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_STACK_HPP */
