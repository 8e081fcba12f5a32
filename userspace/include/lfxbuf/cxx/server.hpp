/* SPDX-License-Identifier: MIT */
/* Serving a service. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_SERVER_HPP
#define LFXBUF_CXX_SERVER_HPP

#include <lfxbuf/cxx/accepted_call.hpp>
#include <lfxbuf/cxx/party.hpp>

namespace lfx {

/* server<Request, Response>, or server<Service> for a generated service. */
template <class First, class Second = void>
class server : public detail::party<detail::parts_of<First, Second>, LFXBUF_SERVER> {
	using base = detail::party<detail::parts_of<First, Second>, LFXBUF_SERVER>;

public:
	using base::base;
	using typename base::request_type;
	using typename base::response_type;
	using accepted = accepted_call<request_type, response_type>;

	/*
	 * The oldest request, or an empty call if there is none by @until. One whose length or spans
	 * do not fit the type is answered with the error EBADMSG, and passed over.
	 */
	accepted accept(deadline until = nowait, on_error errors = {})
	{
		accepted next;

		if (base::in_place(errors))
			detail::happened(base::native(), accept_into(next, until), errors);
		return next;
	}

private:
	/* Bad requests that keep coming hold the server past @until for no more than a service has calls. */
	int accept_into(accepted &next, deadline until) const noexcept
	{
		for (unsigned int late = 0; late < LFXBUF_CALLS_MAX;) {
			const int err = next.accept(base::native(), until);

			if (lfx_likely(err != -EBADMSG))
				return err;
			late += lfxbuf_after(0) >= until.native();
		}
		return -EAGAIN;
	}
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_SERVER_HPP */
