/* SPDX-License-Identifier: MIT */
/* A log that every reader can follow. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_HISTORY_HPP
#define LFXBUF_CXX_HISTORY_HPP

#include <lfxbuf/cxx/channel.hpp>

namespace lfx {

/* The last so many values, for every reader. */
template <class T>
class history : public detail::channel<T, LFXBUF_HISTORY> {
	using base = detail::channel<T, LFXBUF_HISTORY>;

public:
	using base::base;
	using base::read;
	using base::read_at;
	using base::read_batch;
	using base::read_next;
	using base::set_seen;
	using base::write_batch;

	void write(typename base::source value, on_error errors = {})
	{
		base::overwrite(value, errors);
	}
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_HISTORY_HPP */
