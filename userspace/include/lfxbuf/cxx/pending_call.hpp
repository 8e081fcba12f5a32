/* SPDX-License-Identifier: MIT */
/* A call that a client holds. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_PENDING_CALL_HPP
#define LFXBUF_CXX_PENDING_CALL_HPP

#include <lfxbuf/cxx/answer.hpp>
#include <lfxbuf/cxx/call_error.hpp>

namespace lfx {

/*
 * Build its request, send it, wait, and read its response. Destroying it or assigning to it
 * withdraws it. It is empty, and false, if it holds no call. It must not outlive the client.
 */
template <class Request, class Response>
class [[nodiscard]] pending_call {
public:
	pending_call() noexcept = default;

	pending_call(pending_call &&other) noexcept
	{
		*this = std::move(other);
	}

	pending_call &operator=(pending_call &&other) noexcept
	{
		if (this != &other) {
			answer_ = std::move(other.answer_);
			request_ = other.request_;
			other.request_.end();
		}
		return *this;
	}

	explicit operator bool() const noexcept
	{
		return answer_.h_;
	}

	/* The request in place: a T with zeros or defaults, or its builder. It may be asked for again. */
	LFX_ERROR_ABI decltype(auto) request() &
	{
		return request_.fields(detail::contents::zeros);
	}

	/* For T[]: give it @count elements. Those that it has stay, and any others are zero. */
	template <class Array = Request, class = detail::if_array<Array>>
	auto request(std::size_t count, on_error errors = {}) &
	{
		return request_.resize(count, detail::contents::zeros, errors);
	}

	/* These two save the clearing. The room holds an earlier message, so set every byte. */
	LFX_ERROR_ABI decltype(auto) request_for_overwrite() &
	{
		return request_.fields(detail::contents::leftovers);
	}

	template <class Array = Request, class = detail::if_array<Array>>
	auto request_for_overwrite(std::size_t count, on_error errors = {}) &
	{
		return request_.resize(count, detail::contents::leftovers, errors);
	}

	/* Offer the request to the servers. After an error the call is as it was. */
	void send(on_call_error errors = {})
	{
		const int err = answer_.send(request_.finished_length());

		if (lfx_likely(!err))
			request_.end();
		else
			detail::report_call(answer_.h_, err, answer_.may_have_run_, errors);
	}

	/* True once the response is there. If it is not by @until, the call stays in flight. */
	[[nodiscard]] bool wait(deadline until, on_call_error errors = {})
	{
		lfxbuf_call_error said;
		const int err = answer_.wait(said, until);

		if (err && err != -EAGAIN && err != -ETIMEDOUT)
			detail::report_call(answer_.h_, err, answer_.may_have_run_, errors, &said);
		return !err;
	}

	/* The response in place, once wait() was true. It stays as long as the call. */
	LFX_ERROR_ABI decltype(auto) response() const &
	{
		if (!answer_)
			detail::throw_or_abort(EALREADY, "The call has no response; wait() for it");
		return detail::shown_part<const Response>(answer_);
	}

	void response() const && = delete;

	/* End the call, which leaves this empty. True if the request may have run; if not, it never will. */
	bool withdraw() noexcept
	{
		request_.end();
		answer_.give_back();
		return answer_.may_have_run_;
	}

private:
	template <class, class>
	friend class client;

	answer<Response> answer_;
	detail::outgoing<Request> request_;
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_PENDING_CALL_HPP */
