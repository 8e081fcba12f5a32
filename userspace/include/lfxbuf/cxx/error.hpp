/* SPDX-License-Identifier: MIT */
/* How errors reach the caller. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_ERROR_HPP
#define LFXBUF_CXX_ERROR_HPP

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <system_error>

#include <lfxbuf.h>

/*
 * A program may mix files built with and without exceptions. The linker keeps one copy
 * of each inline function, so those that differ between the two need different symbols.
 * They get them from this tag, or from a parameter whose type has it.
 */
#ifdef __cpp_exceptions
#define LFX_ERROR_ABI __attribute__((__abi_tag__("lfx_exceptions")))
#else
#define LFX_ERROR_ABI __attribute__((__abi_tag__("lfx_no_exceptions")))
#endif

/* A ring's fast path is compiled into its caller as in C, and errors stay out of it. */
#define LFX_IN_LINE __attribute__((__always_inline__))
#define LFX_OUT_OF_LINE __attribute__((__cold__, __noinline__))

namespace lfx {

/* What the calls throw. code() has the errno, and what() is one line that names the channel. */
class channel_error : public std::system_error {
public:
	channel_error(int err, const std::string &line, std::size_t done, bool died = false)
		: std::system_error(err, std::generic_category()), line_(line), done_(done),
		  died_(died)
	{
	}

	/* std::system_error would append a second text for the errno. */
	const char *what() const noexcept override
	{
		return line_.what();
	}

	/* How many good messages the batch that threw this has stored. */
	std::size_t done() const noexcept
	{
		return done_;
	}

	/* Is this the hang-up of a ring whose other end died? Then its stream may be cut short. */
	bool peer_died() const noexcept
	{
		return died_;
	}

private:
	std::runtime_error line_; /* a string that is copied without throwing */
	std::size_t done_;
	bool died_;
};

/*
 * The last parameter of every call that can fail. Pass a std::error_code, which is then
 * cleared or set. Without one an error is thrown, or under -fno-exceptions it is printed
 * and the program aborts.
 */
class LFX_ERROR_ABI on_error {
public:
	constexpr on_error() noexcept = default;

	on_error(std::error_code &to) noexcept : code_(&to)
	{
		if (to)
			to = std::error_code();
	}

	/* This one leaves an earlier error standing. @to may be null. */
	constexpr explicit on_error(std::error_code *to) noexcept : code_(to)
	{
	}

	constexpr std::error_code *code() const noexcept
	{
		return code_;
	}

private:
	std::error_code *code_ = nullptr;
};

namespace detail {

/* As a parameter, it gives a constructor the symbol that LFX_ERROR_ABI describes. */
struct LFX_ERROR_ABI error_abi{};

/* For a text that anybody may have chosen, in a line that may go to a terminal. */
inline std::string printable(std::string text)
{
	for (char &c : text) {
		if (static_cast<unsigned char>(c) < ' ' || c == '\x7f')
			c = '?';
	}
	return text;
}

[[noreturn]] LFX_ERROR_ABI LFX_OUT_OF_LINE inline void
throw_or_abort(int err, const std::string &line, std::size_t done = 0, bool died = false)
{
#ifdef __cpp_exceptions
	throw channel_error(err, line, done, died);
#else
	(void)err;
	(void)done;
	(void)died;
	std::fprintf(stderr, "lfxbuf: %s\n", line.c_str());
	std::abort();
#endif
}

/* The parameter of the channel that a call ran into, if @err has one. */
inline std::string limit_behind(int err, const lfxbuf_params &params)
{
	switch (err) {
	case EMSGSIZE:
	case ENOBUFS:
	case EBADMSG:
		return " (size is " + std::to_string(params.size) + ")";
	case EUSERS:
		return " (writers is " + std::to_string(params.writers) + ")";
	case EXFULL:
		if (params.kind == LFXBUF_SERVICE)
			return " (clients is " + std::to_string(params.clients) + ")";
		return " (subscribers is " + std::to_string(params.subscribers) + ")";
	case ETOOMANYREFS:
		if (params.kind == LFXBUF_SERVICE)
			return " (in_flight is " + std::to_string(params.in_flight) + ")";
		return " (borrows is " + std::to_string(params.borrows) + ")";
	default:
		return "";
	}
}

/* One line on an error of @h, which may be null. The name is looked up only now. */
LFX_OUT_OF_LINE inline std::string describe(lfxbuf *h, int err, const std::string &cause)
{
	struct lfxbuf_stat channel = {};

	if (!h || lfxbuf_stat(h, &channel))
		return cause;

	std::string name = channel.name;

	return (name.empty() ? "unnamed channel" : "'" + name + "'") + ": " + cause +
	       limit_behind(err, channel.params);
}

/* On a topic, EPIPE says nothing of a writer that died. */
inline bool is_death(lfxbuf *h, int err)
{
	struct lfxbuf_info about;

	return err == EPIPE && !lfxbuf_info(h, &about) && about.params.kind == LFXBUF_RING &&
	       lfxbuf_peer_died(h) > 0;
}

inline const char *cause_of(int err, bool died)
{
	if (died)
		return "The other end of the ring died without closing it";
	/* The library's text is about opening. */
	if (err == EBUSY)
		return "The handle is busy; publish or drop its loan first, and use it from one thread";
	return lfxbuf_strerror(err);
}

/* @cause may be null, for the usual text. @done is for channel_error::done(). */
LFX_OUT_OF_LINE inline void report(lfxbuf *h, int err, on_error errors, const char *cause = nullptr,
				   std::size_t done = 0)
{
	if (errors.code()) {
		errors.code()->assign(err, std::generic_category());
		return;
	}

	const bool died = is_death(h, err);

	throw_or_abort(err, describe(h, err, cause ? cause : cause_of(err, died)), done, died);
}

LFX_OUT_OF_LINE inline void report_bad_length(lfxbuf *h, on_error errors, std::size_t done = 0)
{
	report(h, EBADMSG, errors, "The message's length does not fit the C++ type", done);
}

/* Empty, full and timed out are results, not errors. */
LFX_OUT_OF_LINE inline void report_unless_waiting(lfxbuf *h, ssize_t ret, on_error errors)
{
	if (ret != -EAGAIN && ret != -ETIMEDOUT)
		report(h, static_cast<int>(-ret), errors);
}

/* Is @ret, the result of a C call, a success? Every failure is reported. */
inline bool succeeded(lfxbuf *h, std::int64_t ret, on_error errors)
{
	if (lfx_likely(ret >= 0))
		return true;
	report(h, static_cast<int>(-ret), errors);
	return false;
}

/* The same for a call that claims an end or a seat, as opening does. */
inline bool claimed(lfxbuf *h, int ret, on_error errors)
{
	if (ret < 0)
		report(h, -ret, errors, lfxbuf_strerror(ret));
	return ret >= 0;
}

/* The same for a call that may find the channel empty or full, which is not reported. */
LFX_IN_LINE inline bool happened(lfxbuf *h, ssize_t ret, on_error errors)
{
	if (lfx_likely(ret >= 0))
		return true;
	/* A cold call on this path would move a caller's whole polling loop among the cold code. */
	if (ret != -EAGAIN)
		report_unless_waiting(h, ret, errors);
	return false;
}

} /* namespace detail */
} /* namespace lfx */

#endif /* LFXBUF_CXX_ERROR_HPP */
