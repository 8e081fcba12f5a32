/* SPDX-License-Identifier: MIT */
/* Calling a service. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_CLIENT_HPP
#define LFXBUF_CXX_CLIENT_HPP

#include <lfxbuf/cxx/party.hpp>
#include <lfxbuf/cxx/pending_call.hpp>

namespace lfx {

/*
 * client<Request, Response>, or client<Service> for a generated service. Its errors are thrown
 * as a call_error, or go to a call_failure or a std::error_code.
 */
template <class First, class Second = void>
class client : public detail::party<detail::parts_of<First, Second>, LFXBUF_CLIENT> {
	using base = detail::party<detail::parts_of<First, Second>, LFXBUF_CLIENT>;

public:
	using base::base;
	using typename base::request_type;
	using typename base::response_type;
	using pending = pending_call<request_type, response_type>;

private:
	using bytes = detail::message<request_type>;
	using source = typename bytes::source;

	static constexpr bool returns_value = detail::message<response_type>::fixed_size != 0;

	/* A response whose length varies is no value. Arrays are no result type, even unused. */
	template <class Value>
	using value_or_answer = std::conditional_t<returns_value, Value, answer<response_type>>;
	using value = std::remove_extent_t<response_type>;

public:
	/* As lfxbuf_call(). Without a response it is an error, also when @until has passed. */
	LFX_ERROR_ABI value_or_answer<value> call(source request, deadline until = no_deadline)
	{
		if constexpr (returns_value)
			return call_for_value(request, until);
		else
			return call_for_answer(request, until, {});
	}

	/* The result is empty after an error. */
	[[nodiscard]] value_or_answer<std::optional<value>> call(source request, deadline until,
								 on_call_error errors)
	{
		if constexpr (returns_value)
			return detail::returned<value>(
				[&](value &to) { return call_into(request, to, until, errors); });
		else
			return call_for_answer(request, until, errors);
	}

	/* Send a request, and do not wait for its answer. It is empty if no call is free by @until. */
	pending send(source request, deadline until = nowait, on_call_error errors = {})
	{
		pending sent;
		const int err = begin_and_send(sent.answer_, request, until);

		if (lfx_unlikely(err)) {
			sent.withdraw();
			report_unless_waiting(err, errors);
		}
		return sent;
	}

	/* A call to build a request in. It is empty if none is free by @until. */
	pending call_begin(deadline until = nowait, on_call_error errors = {})
	{
		pending next;
		const int err = begin_in_place(next.answer_, until);
		const struct lfxbuf_call &room = next.answer_.call_;

		if (lfx_unlikely(err))
			report_unless_waiting(err, errors);
		else
			next.request_.give_room(base::native(), room.request, room.request_len);
		return next;
	}

private:
	void report_unless_waiting(int err, on_call_error errors) const
	{
		if (err != -EAGAIN && err != -ETIMEDOUT)
			detail::report_call(base::native(), err, false, errors);
	}

	int begin_in_place(answer<response_type> &to, deadline until) const noexcept
	{
		return base::is_aligned() ? to.begin_call(base::native(), until) : -EOPNOTSUPP;
	}

	int begin_and_send(answer<response_type> &to, source request, deadline until) const noexcept
	{
		const std::size_t len = bytes::length(request);
		const int err =
			len > base::largest_message() ? -EMSGSIZE : begin_in_place(to, until);

		if (err)
			return err;
		lfxbuf_gen_copy(to.call_.request, bytes::address(request), len);
		return to.send(len);
	}

	bool call_into(source request, value &to, deadline until, on_call_error errors) const
	{
		lfxbuf_call_error said;
		const ssize_t ret =
			lfxbuf_call(base::native(), bytes::address(request), bytes::length(request),
				    std::addressof(to), sizeof(to), &said, until.native());

		if (lfx_likely(ret == static_cast<ssize_t>(sizeof(to))))
			return true;
		if (ret >= 0 || ret == -ENOBUFS)
			detail::report_call(base::native(), -EBADMSG, true, errors);
		else
			detail::report_call(base::native(), ret,
					    lfxbuf_may_have_run(static_cast<int>(ret)), errors,
					    &said);
		return false;
	}

	/* The one variable is the caller's own, since the only return names it. */
	LFX_ERROR_ABI value call_for_value(source request, deadline until) const
	{
		value response = detail::blank_value<value>();

		call_into(request, response, until, {});
		return response;
	}

	answer<response_type> call_for_answer(source request, deadline until,
					      on_call_error errors) const
	{
		answer<response_type> got;
		lfxbuf_call_error said;
		int err = begin_and_send(got, request, until);

		if (!err)
			err = got.wait(said, until);
		if (lfx_unlikely(err)) {
			got.give_back();
			if (got.may_have_run_ && err != -EBADMSG && !lfxbuf_may_have_run(err))
				err = -EINPROGRESS;
			detail::report_call(base::native(), err, got.may_have_run_, errors, &said);
		}
		return got;
	}
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_CLIENT_HPP */
