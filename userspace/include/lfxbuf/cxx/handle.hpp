/* SPDX-License-Identifier: MIT */
/* Opening a channel, and the calls that move no message. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_HANDLE_HPP
#define LFXBUF_CXX_HANDLE_HPP

#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <string>

#include <unistd.h>

#include <lfxbuf/cxx/deadline.hpp>
#include <lfxbuf/cxx/error.hpp>
#include <lfxbuf/cxx/monitor.hpp>
#include <lfxbuf/cxx/time.hpp>
#include <lfxbuf/cxx/type.hpp>
#include <lfxbuf/cxx/unfinished.hpp>

namespace lfx {

/* How far a reader has followed an xbuf, a history or a topic. */
struct cursor {
	std::uint64_t seq = LFXBUF_SEQ_NONE; /* the number of the last value read */
	std::uint64_t missed = 0; /* how many lay between it and the one before, or the open */
	std::chrono::steady_clock::time_point time = {}; /* when it was published, as time_of() */
};

namespace detail {

/* What a C++ class needs its channel to be. */
struct requirements : message_shape {
	lfxbuf_kind kind;
	std::size_t align;

	unsigned int flags() const noexcept
	{
		return kind == LFXBUF_RING && size ? LFXBUF_FIXED : 0;
	}
};

/* Why opening failed. @err is 0 if it did not. */
struct open_failure {
	int err = 0;
	std::string line;
};

/* A name that no channel has had may hold anything. */
inline open_failure refuse(int err, const char *name, const std::string &cause)
{
	return { err, (name ? "'" + printable(name) + "'" : "unnamed channel") + ": " + cause };
}

LFX_ERROR_ABI inline void insist(const open_failure &failure)
{
	if (failure.err)
		throw_or_abort(failure.err, failure.line);
}

/* How a channel, or the parameters stated for one, differ from @needs. Zero matches anything. */
inline std::string difference(const lfxbuf_params &params, const requirements &needs)
{
	if (params.kind && params.kind != needs.kind)
		return std::string("kind is ") + lfxbuf_kind_name(params.kind) +
		       ", but the C++ class is " + lfxbuf_kind_name(needs.kind);
	if (params.size && needs.size && params.size != needs.size)
		return "size is " + std::to_string(params.size) + ", but the C++ type has " +
		       std::to_string(needs.size) + " bytes";
	return "";
}

/* How the type of @h differs from a generated one. A channel without a type may hold anything. */
inline open_failure type_difference(lfxbuf *h, const lfxbuf_params &params, const lfxbuf_type *own)
{
	lfxbuf_type *actual = nullptr;
	int err = own ? -lfxbuf_type_of(&actual, h, nullptr, nullptr, 0) : ENOMEM;
	const type_owner owner(actual);

	if (err)
		return { err, lfxbuf_strerror(err) };
	if (params.size < own->size)
		return { EMEDIUMTYPE, "its messages are shorter than the C++ type's" };

	std::string cause = actual ? difference_from_generated(*actual, own) : "";

	return { cause.empty() ? 0 : EPROTOTYPE, cause };
}

/* It owns a C handle. Each call is the C call of the same name. */
class handle {
public:
	/* For the C calls. It stays this object's, and is null once that is moved from. */
	lfxbuf *native() const noexcept
	{
		return h_.get();
	}

	int fd() const noexcept
	{
		return lfxbuf_fd(native());
	}

	/* A new descriptor, or -1 after an error that went to an error code. */
	[[nodiscard]] int mint(unsigned int flags, on_error errors = {})
	{
		int descriptor = lfxbuf_mint(native(), flags);

		return claimed(native(), descriptor, errors) ? descriptor : -1;
	}

	[[nodiscard]] struct lfxbuf_info info(on_error errors = {}) const
	{
		struct lfxbuf_info result = {};

		succeeded(native(), lfxbuf_info(native(), &result), errors);
		return result;
	}

	[[nodiscard]] struct lfxbuf_stat stat(on_error errors = {}) const
	{
		struct lfxbuf_stat result = {};

		succeeded(native(), lfxbuf_stat(native(), &result), errors);
		return result;
	}

	/* The channel's type in its canonical spelling. It is empty if there is none. */
	[[nodiscard]] std::string type(on_error errors = {}) const
	{
		std::string text(LFXBUF_TYPE_MAX + 1, '\0');

		text.resize(count_of(lfxbuf_type_text(native(), nullptr, text.data(), text.size()),
				     errors));
		return text;
	}

	[[nodiscard]] std::size_t fill(on_error errors = {}) const
	{
		return count_of(lfxbuf_fill(native()), errors);
	}

	[[nodiscard]] std::size_t capacity(on_error errors = {}) const
	{
		return count_of(lfxbuf_capacity(native()), errors);
	}

	[[nodiscard]] int writers(on_error errors = {}) const
	{
		return static_cast<int>(count_of(lfxbuf_writers(native()), errors));
	}

	/* Did the last writer that left, or a ring's other end, die rather than close? */
	[[nodiscard]] bool peer_died(on_error errors = {}) const
	{
		return count_of(lfxbuf_peer_died(native()), errors);
	}

	/* The number of writers, once it is not @known. */
	[[nodiscard]] std::optional<int> wait_writers(int known, deadline until,
						      on_error errors = {})
	{
		int now = lfxbuf_wait_writers(native(), known, until.native());

		if (!happened(native(), now, errors))
			return std::nullopt;
		return now;
	}

	/* These two are empty after an error that went to an error code. */
	monitor monitor_writers(on_error errors = {}) const
	{
		return opened_monitor(native(), lfxbuf_monitor_writers(native()), errors);
	}

	monitor monitor_holders(on_error errors = {}) const
	{
		return opened_monitor(native(), lfxbuf_monitor_holders(native()), errors);
	}

	/* The events that hold, or 0 when the deadline has passed. */
	[[nodiscard]] unsigned int wait(unsigned int events, deadline until, cursor seen = {},
					on_error errors = {})
	{
		int ready = lfxbuf_wait(native(), events, seen.seq, until.native());

		return happened(native(), ready, errors) ? static_cast<unsigned int>(ready) : 0;
	}

	/*
	 * Every wait, now or later, fails with ECANCELED until resume(). Any thread may call
	 * this. A signal handler may too, if it passes an error code.
	 */
	void interrupt(on_error errors = {})
	{
		succeeded(native(), lfxbuf_interrupt(native()), errors);
	}

	void resume(on_error errors = {})
	{
		succeeded(native(), lfxbuf_resume(native()), errors);
	}

	/* After fork() or daemon(): make the handle this process's. */
	void adopt(on_error errors = {})
	{
		claimed(native(), lfxbuf_adopt(native()), errors);
	}

	void set_spin(std::chrono::nanoseconds time) noexcept
	{
		lfxbuf_set_spin(native(),
				time.count() > 0 ? static_cast<std::uint64_t>(time.count()) : 0);
	}

	/* @when is LFXBUF_PAUSE_WAITING, LFXBUF_PAUSE_ALWAYS or LFXBUF_PAUSE_NEVER. */
	void set_pause(unsigned int when, on_error errors = {})
	{
		succeeded(native(), lfxbuf_set_pause(native(), when), errors);
	}

protected:
	void set_seen(cursor seen, on_error errors = {})
	{
		succeeded(native(), lfxbuf_set_seen(native(), seen.seq), errors);
	}

	open_failure open_by_name(const char *name, unsigned int flags, lfxbuf_params params,
				  const message_type &stated, deadline until,
				  const requirements &needs)
	{
		const lfxbuf_type *generated_type = needs.generated ? needs.generated() : nullptr;
		const char *text = generated_type && !stated.native() ? generated_type->definition :
									stated.native();
		std::string cause = difference(params, needs);
		char line[LFXBUF_EXPLAIN_MAX];
		lfxbuf *h = nullptr;
		int err = 0;

		if (!cause.empty())
			return refuse(EINVAL, name, cause);
		if (needs.generated && !generated_type)
			return refuse(ENOMEM, name, lfxbuf_strerror(ENOMEM));
		if (needs.generated && stated.has_members())
			return refuse(EINVAL, name, "a generated type needs no members");
		if (!needs.size && stated.has_members())
			return refuse(EINVAL, name, "an array has no members to check");
		if (stated.native() || stated.has_members())
			err = stated.compare(needs, cause);
		if (err)
			return refuse(-err, name, cause);

		params.kind = needs.kind;
		params.flags |= needs.flags();
		if (needs.size)
			params.size = needs.size;
		err = lfxbuf_open_wait(&h, name, flags, &params, text, until.native());
		if (!err)
			return own(h, needs);
		lfxbuf_explain(line, sizeof(line), err, name, flags, &params, text);
		return { -err, line };
	}

	open_failure open_by_descriptor(int descriptor, unsigned int flags,
					const requirements &needs)
	{
		lfxbuf *h = nullptr;
		int err = lfxbuf_from_fd(&h, descriptor, flags);

		if (!err)
			return own(h, needs);
		if (err != -EBADF)
			::close(descriptor);
		return { -err, "descriptor " + std::to_string(descriptor) + ": " +
				       (err == -EBADF ? "It is not open" : lfxbuf_strerror(err)) };
	}

	/* @h is closed if its channel is not what @needs says. */
	open_failure own(lfxbuf *h, const requirements &needs)
	{
		std::unique_ptr<lfxbuf, closer> owner(h);
		struct lfxbuf_info about;
		int err = h ? lfxbuf_info(h, &about) : -EINVAL;

		if (err)
			return { -err, lfxbuf_strerror(err) };

		std::string cause = difference(about.params, needs);

		if (cause.empty() && (needs.flags() & ~about.params.flags))
			cause = "its records vary in length, but the C++ type is not an array";
		if (!cause.empty())
			return { EMEDIUMTYPE, describe(h, EMEDIUMTYPE, cause) };
		if (needs.generated) {
			open_failure other = type_difference(h, about.params, needs.generated());

			if (other.err)
				return { other.err, describe(h, other.err, other.line) };
		}

		h_ = std::move(owner);
		/* A channel that cannot be mapped has no alignment, and the C calls refuse it. */
		aligned_ = !about.layout.align || about.layout.align >= needs.align;
		if (about.params.flags & LFXBUF_LOSSLESS && about.rights & LFXBUF_TAKE)
			unfinished_ = std::make_unique<unfinished_borrows>(about.params.borrows);
		size_ = static_cast<std::uint32_t>(about.params.size);
		start_ = about.start;
		return {};
	}

	void close() noexcept
	{
		h_.reset();
	}

	/* May a call give the address of a message in the channel? If not, that is reported. */
	bool in_place(on_error errors) const
	{
		if (lfx_likely(aligned_))
			return true;
		report(native(), EOPNOTSUPP, errors,
		       "Its messages are less aligned than the C++ type");
		return false;
	}

	bool is_aligned() const noexcept
	{
		return aligned_;
	}

	/* In bytes. */
	std::size_t largest_message() const noexcept
	{
		return size_;
	}

	/* The number before the first that this handle could have had. */
	std::uint64_t start() const noexcept
	{
		return start_;
	}

	/* Null unless this is a lossless subscriber. */
	unfinished_borrows *unfinished() const noexcept
	{
		return unfinished_.get();
	}

	/* The result of a C call that counts, or 0 after an error. */
	std::size_t count_of(std::int64_t ret, on_error errors) const
	{
		return succeeded(native(), ret, errors) ? static_cast<std::size_t>(ret) : 0;
	}

private:
	struct closer {
		int exceptions_at_open;

		closer() noexcept : exceptions_at_open(std::uncaught_exceptions())
		{
		}

		void operator()(lfxbuf *h) const noexcept
		{
			/* A stream that an exception cuts short must not look whole. */
			if (std::uncaught_exceptions() > exceptions_at_open)
				lfxbuf_set_failed(h);
			lfxbuf_close(h);
		}
	};

	std::unique_ptr<lfxbuf, closer> h_;
	bool aligned_ = false;
	std::uint32_t size_ = 0;
	std::uint64_t start_ = 0;
	std::unique_ptr<unfinished_borrows> unfinished_;
};

} /* namespace detail */

/* As lfxbuf_remove(). */
inline void remove_channel(const char *name, on_error errors = {})
{
	int err = -lfxbuf_remove(name);

	if (!err)
		return;
	if (!errors.code())
		detail::throw_or_abort(err, detail::refuse(err, name, lfxbuf_strerror(err)).line);
	errors.code()->assign(err, std::generic_category());
}

} /* namespace lfx */

#endif /* LFXBUF_CXX_HANDLE_HPP */
