/* SPDX-License-Identifier: MIT */
/* How the errors of a call reach its client. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_CALL_ERROR_HPP
#define LFXBUF_CXX_CALL_ERROR_HPP

#include <cstring>

#include <lfxbuf/cxx/error.hpp>

namespace lfx {

/* Why a call failed. Pass one in place of a std::error_code, and it is cleared or set likewise. */
struct call_failure {
	std::error_code code;
	bool may_have_run = false; /* If not, the request has not run and never will. */
	/* What the server said, if @code is EREMOTEIO. */
	int server_code = 0;
	char server_text[sizeof(lfxbuf_call_error::text)] = "";

	explicit operator bool() const noexcept
	{
		return static_cast<bool>(code);
	}
};

/* What a client's calls throw. It tells the same. */
class call_error : public channel_error {
public:
	call_error(const call_failure &failure, const std::string &line)
		: channel_error(failure.code.value(), line, 0), failure_(failure)
	{
	}

	bool may_have_run() const noexcept
	{
		return failure_.may_have_run;
	}

	int server_code() const noexcept
	{
		return failure_.server_code;
	}

	const char *server_text() const noexcept
	{
		return failure_.server_text;
	}

private:
	call_failure failure_;
};

/* As on_error, for a client's calls. It takes a call_failure too. */
class LFX_ERROR_ABI on_call_error : public on_error {
public:
	using on_error::on_error;

	constexpr on_call_error() noexcept = default;

	on_call_error(call_failure &to) noexcept : on_error(&to.code), failure_(&to)
	{
		if (to)
			to = call_failure();
	}

	constexpr call_failure *failure() const noexcept
	{
		return failure_;
	}

private:
	call_failure *failure_ = nullptr;
};

namespace detail {

/* The library's texts for most of these are about messages, or about borrows too. */
inline std::string cause_of(const call_failure &failure)
{
	switch (failure.code.value()) {
	case EREMOTEIO:
		return "The server answered with error " + std::to_string(failure.server_code) +
		       (*failure.server_text ? ": " : "") + printable(failure.server_text);
	case EAGAIN:
	case ETIMEDOUT:
		return "No server accepted the request in time; it did not run";
	case EALREADY:
		return "The call is empty, or this step is out of turn; it is sent once, and then waited for";
	case EBADMSG:
		return "The response's length or spans do not fit the C++ type";
	case EMSGSIZE:
		return "The request is too long";
	case EOPNOTSUPP:
		return "Its calls are less aligned than the C++ types";
	case ETOOMANYREFS:
		return "The client holds as many calls as it may";
	default:
		return lfxbuf_strerror(failure.code.value());
	}
}

/* @ret is the result of a C call. @said is read only if that is -EREMOTEIO. */
LFX_OUT_OF_LINE inline void report_call(lfxbuf *h, ssize_t ret, bool may_have_run,
					on_call_error errors, lfxbuf_call_error *said = nullptr)
{
	const int err = static_cast<int>(-ret);
	call_failure failure = { { err, std::generic_category() }, may_have_run };

	if (said && err == EREMOTEIO) {
		failure.server_code = said->code;
		std::memcpy(failure.server_text, said->text, sizeof(failure.server_text));
	}
	if (errors.failure())
		*errors.failure() = failure;
	if (errors.code()) {
		*errors.code() = failure.code;
		return;
	}

	const std::string line = describe(h, err, cause_of(failure));

#ifdef __cpp_exceptions
	throw call_error(failure, line);
#else
	throw_or_abort(err, line);
#endif
}

} /* namespace detail */
} /* namespace lfx */

#endif /* LFXBUF_CXX_CALL_ERROR_HPP */
