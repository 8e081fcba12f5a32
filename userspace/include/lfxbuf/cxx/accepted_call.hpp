/* SPDX-License-Identifier: MIT */
/* A call that a server holds. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_ACCEPTED_CALL_HPP
#define LFXBUF_CXX_ACCEPTED_CALL_HPP

#include <string_view>

#include <lfxbuf/cxx/call_part.hpp>

namespace lfx {

template <class First, class Second>
class server;

/*
 * Read its request, and reply once, which leaves it empty and false. Destroying it or assigning to
 * it before that replies with the error ECANCELED. It must not outlive the server.
 *
 * A reply returns whether the client still waited. After an error the call is as it was.
 */
template <class Request, class Response>
class [[nodiscard]] accepted_call : detail::incoming<Request> {
	using bytes = detail::message<Response>;

public:
	accepted_call() noexcept = default;

	accepted_call(accepted_call &&other) noexcept
	{
		*this = std::move(other);
	}

	accepted_call &operator=(accepted_call &&other) noexcept
	{
		if (this != &other) {
			drop();
			detail::incoming<Request>::operator=(other);
			response_ = other.response_;
			h_ = other.h_;
			call_ = other.call_;
			other.forget();
		}
		return *this;
	}

	~accepted_call()
	{
		drop();
	}

	explicit operator bool() const noexcept
	{
		return h_;
	}

	/* The request in place. It stays until the reply. */
	LFX_ERROR_ABI decltype(auto) request() const &
	{
		if (!h_)
			detail::throw_or_abort(EALREADY, why_empty);
		return detail::shown_part<const Request>(*this);
	}

	void request() const && = delete;

	/* The response in place: a T with zeros or defaults, or its builder. It may be asked for again. */
	LFX_ERROR_ABI decltype(auto) response() &
	{
		return response_.fields(detail::contents::zeros);
	}

	/* For T[]: give it @count elements. Those that it has stay, and any others are zero. */
	template <class Array = Response, class = detail::if_array<Array>>
	auto response(std::size_t count, on_error errors = {}) &
	{
		return response_.resize(count, detail::contents::zeros, errors);
	}

	/* These two save the clearing. The room holds an earlier message, so set every byte. */
	LFX_ERROR_ABI decltype(auto) response_for_overwrite() &
	{
		return response_.fields(detail::contents::leftovers);
	}

	template <class Array = Response, class = detail::if_array<Array>>
	auto response_for_overwrite(std::size_t count, on_error errors = {}) &
	{
		return response_.resize(count, detail::contents::leftovers, errors);
	}

	/* Reply with a copy of @value. */
	bool reply(typename bytes::source value, on_error errors = {})
	{
		return reply_with(bytes::address(value), bytes::length(value), errors);
	}

	/* These two reply with response(). An on_error here would make reply({}) ambiguous. */
	LFX_ERROR_ABI bool reply()
	{
		return reply_with(call_.response, response_.finished_length(), {});
	}

	LFX_ERROR_ABI bool reply(std::error_code &error)
	{
		return reply_with(call_.response, response_.finished_length(), error);
	}

	/* The client gets EREMOTEIO, with @code and the first 251 bytes of @text. */
	bool reply_error(int code, std::string_view text = {}, on_error errors = {})
	{
		/* By the one byte more, the library sees whether it cuts a character. */
		char ended[sizeof(lfxbuf_call_error::text) + 1] = "";

		text.copy(ended, sizeof(ended) - 1);
		return is_open(errors) &&
		       replied(lfxbuf_reply_error(h_, &call_, code, ended), errors);
	}

	/* Has the client given up or died? Then long work can stop early. */
	[[nodiscard]] bool abandoned(on_error errors = {}) const
	{
		if (!is_open(errors))
			return false;

		const int ret = lfxbuf_call_abandoned(h_, &call_);

		return detail::succeeded(h_, ret, errors) && ret;
	}

private:
	template <class, class>
	friend class server;

	static constexpr const char *why_empty =
		"The call is empty: it has had its reply, or was moved or never accepted";

	/* As lfxbuf_accept(), but a request that is no Request is answered here, and is -EBADMSG. */
	int accept(lfxbuf *h, deadline until) noexcept
	{
		const int err = lfxbuf_accept(h, &call_, until.native());

		if (err)
			return err;
		if (lfx_unlikely(!this->show(call_.request, call_.request_len))) {
			lfxbuf_reply_error(h, &call_, EBADMSG,
					   "The request's length or spans do not fit its type");
			return -EBADMSG;
		}
		h_ = h;
		response_.give_room(h, call_.response, call_.response_len);
		return 0;
	}

	bool is_open(on_error errors) const
	{
		if (lfx_unlikely(!h_))
			detail::report(nullptr, EALREADY, errors, why_empty);
		return h_;
	}

	bool reply_with(const void *data, std::size_t len, on_error errors)
	{
		return is_open(errors) && replied(lfxbuf_reply(h_, &call_, data, len), errors);
	}

	bool replied(int ret, on_error errors)
	{
		if (lfx_likely(ret >= 0))
			forget();
		else
			detail::report(h_, -ret, errors,
				       ret == -EMSGSIZE ? "The response is too long" : nullptr);
		return !ret;
	}

	void drop() noexcept
	{
		if (h_)
			lfxbuf_reply_error(h_, &call_, ECANCELED,
					   "The server dropped the call without a reply");
		forget();
	}

	void forget() noexcept
	{
		h_ = nullptr;
		this->point_at(nullptr, 0);
		response_.end();
	}

	lfxbuf *h_ = nullptr; /* null unless this holds a call */
	struct lfxbuf_call call_ = {};
	detail::outgoing<Response> response_;
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_ACCEPTED_CALL_HPP */
