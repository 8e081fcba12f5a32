/* SPDX-License-Identifier: MIT */
/*
 * Typed channels for C++17, over <lfxbuf.h>. See liblfxbuf(3).
 *
 * Empty, full and timed out are results: std::nullopt, false or an empty guard.
 * Every other error is thrown as std::system_error, a hang-up (EPIPE) and a signal
 * (EINTR) too. Only opening and throwing allocate. A call may be used by the same
 * threads, and has the same progress guarantee, as the C call of the same name.
 */
#ifndef LFXBUF_HPP
#define LFXBUF_HPP

#include <chrono>
#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <system_error>
#include <type_traits>

#include <unistd.h>

#include <lfxbuf.h>

namespace lfx {

/* When to give up: at a time of the steady clock, or after a duration from now. */
class deadline {
public:
	constexpr explicit deadline(std::uint64_t monotonic_ns) noexcept : ns_(monotonic_ns)
	{
	}

	template <class Duration>
	deadline(std::chrono::time_point<std::chrono::steady_clock, Duration> when) noexcept
		: ns_(saturate(when.time_since_epoch()))
	{
	}

	template <class Rep, class Period>
	deadline(std::chrono::duration<Rep, Period> from_now) noexcept : ns_(saturate(from_now))
	{
		if (ns_ != LFXBUF_NOWAIT)
			ns_ = lfxbuf_after(ns_);
	}

	constexpr std::uint64_t native() const noexcept
	{
		return ns_;
	}

private:
	static std::uint64_t saturate(std::chrono::duration<double, std::nano> time) noexcept
	{
		if (time.count() >= 0x1p63)
			return LFXBUF_FOREVER;
		return time.count() > 0 ? static_cast<std::uint64_t>(time.count()) : LFXBUF_NOWAIT;
	}

	std::uint64_t ns_;
};

inline constexpr deadline nowait{ LFXBUF_NOWAIT };
inline constexpr deadline forever{ LFXBUF_FOREVER };

/* How far a reader has followed an xbuf or a history. */
struct cursor {
	std::uint64_t seq = LFXBUF_SEQ_NONE; /* the number of the last value read */
	std::uint64_t missed = 0;	     /* how many were passed over just before it */
};

namespace detail {

[[noreturn]] inline void fail(int err)
{
	throw std::system_error(err, std::generic_category(), lfxbuf_strerror(err));
}

inline void check(ssize_t ret)
{
	if (ret < 0)
		fail(static_cast<int>(-ret));
}

/* False for empty, full and timed out. */
inline bool happened(ssize_t ret)
{
	if (ret == -EAGAIN || ret == -ETIMEDOUT)
		return false;
	check(ret);
	return true;
}

/* Room for a T, which need not have a default constructor. */
template <class T>
union room {
	room() noexcept
	{
	}

	/* @ret is the result of the call that filled it. */
	std::optional<T> result(ssize_t ret) const
	{
		if (!happened(ret))
			return std::nullopt;
		if (static_cast<std::size_t>(ret) != sizeof(T))
			fail(EBADMSG);
		return value;
	}

	T value;
};

template <class T, lfxbuf_kind Kind>
class channel;

} /* namespace detail */

/*
 * A T in a channel's memory. At the end of its scope it is published, committed or
 * released, unless an exception ends the scope: then it is cancelled.
 * While a guard is open, make no other call on its channel.
 */
template <class T>
class [[nodiscard]] guard {
public:
	guard(const guard &) = delete;
	guard &operator=(const guard &) = delete;

	~guard() noexcept(false)
	{
		if (std::uncaught_exceptions() > exceptions_)
			cancel();
		else
			finish();
	}

	explicit operator bool() const noexcept
	{
		return value_;
	}

	T &operator*() const noexcept
	{
		return *value_;
	}

	T *operator->() const noexcept
	{
		return value_;
	}

	/* Do now what the end of the scope would. This and cancel() leave the guard empty. */
	void finish()
	{
		int err = value_ ? finish_(h_, sizeof(T)) : 0;

		if (err)
			cancel();
		value_ = nullptr;
		detail::check(err);
	}

	/* Publish nothing, or leave the record in the ring. */
	void cancel() noexcept
	{
		if (value_)
			cancel_(h_);
		value_ = nullptr;
	}

private:
	template <class, lfxbuf_kind>
	friend class detail::channel;
	using finish_fn = int(lfxbuf *, std::size_t);
	using cancel_fn = void(lfxbuf *);

	guard(lfxbuf *h, T *value, finish_fn *on_finish, cancel_fn *on_cancel) noexcept
		: h_(h), value_(value), finish_(on_finish), cancel_(on_cancel)
	{
	}

	lfxbuf *h_;
	T *value_;
	finish_fn *finish_;
	cancel_fn *cancel_;
	int exceptions_ = std::uncaught_exceptions();
};

namespace detail {

/* A handle, with the calls of every kind. Each kind makes its own public. */
template <class T, lfxbuf_kind Kind>
class channel {
	static_assert(std::is_trivially_copyable_v<T>, "a message is copied as bytes");
	static_assert(!std::is_array_v<T>, "use std::array");
	static_assert(sizeof(T) <= LFXBUF_SIZE_MAX, "a message has at most 64 MiB");

public:
	/* As lfxbuf_open(). The kind and the size follow from the type. */
	channel(const char *name, unsigned int flags, lfxbuf_params params = {})
	{
		lfxbuf *h = nullptr;

		if ((params.kind && params.kind != Kind) ||
		    (params.size && params.size != sizeof(T)))
			fail(EINVAL);
		params.kind = Kind;
		params.size = sizeof(T);
		params.flags |= fixed;
		check(lfxbuf_open(&h, name, flags, &params));
		adopt(h);
	}

	/* As lfxbuf_from_fd(), but @descriptor is closed if this throws. */
	explicit channel(int descriptor, unsigned int flags = 0)
	{
		lfxbuf *h = nullptr;
		int err = lfxbuf_from_fd(&h, descriptor, flags);

		if (err && err != -EBADF)
			::close(descriptor);
		check(err);
		adopt(h);
	}

	/* For the C calls. It stays this object's, and is null once that is moved from. */
	lfxbuf *native() const noexcept
	{
		return h_.get();
	}

	int fd() const noexcept
	{
		return lfxbuf_fd(native());
	}

	[[nodiscard]] int mint(unsigned int flags)
	{
		int descriptor = lfxbuf_mint(native(), flags);

		check(descriptor);
		return descriptor;
	}

protected:
	[[nodiscard]] std::optional<T> read()
	{
		room<T> to;

		return to.result(lfxbuf_read(native(), &to, sizeof(T), nullptr));
	}

	[[nodiscard]] std::optional<T> read_next(cursor &at, deadline until = nowait)
	{
		room<T> to;

		return to.result(lfxbuf_read_next(native(), &to, sizeof(T), &at.seq, &at.missed,
						  until.native()));
	}

	[[nodiscard]] std::optional<T> take(deadline until = nowait)
	{
		room<T> to;

		return to.result(lfxbuf_take_wait(native(), &to, sizeof(T), until.native()));
	}

	[[nodiscard]] bool write(const T &value, deadline until = nowait)
	{
		return happened(lfxbuf_write_wait(native(), std::addressof(value), sizeof(T),
						  until.native()));
	}

	/* The write of the kinds that are never full. */
	void overwrite(const T &value)
	{
		check(lfxbuf_write(native(), std::addressof(value), sizeof(T)));
	}

	/* The handle, for a call that gives the address of a T in the channel. */
	lfxbuf *in_place() const
	{
		if (!aligned_)
			fail(EOPNOTSUPP);
		return native();
	}

	/* @ret is the result of the call that found @data. */
	template <class U, class Void>
	guard<U> hold(ssize_t ret, Void *data, typename guard<U>::finish_fn *finish,
		      typename guard<U>::cancel_fn *cancel)
	{
		return { native(), happened(ret) ? static_cast<U *>(data) : nullptr, finish,
			 cancel };
	}

private:
	static constexpr unsigned int fixed = Kind == LFXBUF_RING ? LFXBUF_FIXED : 0;

	struct closer {
		void operator()(lfxbuf *h) const noexcept
		{
			lfxbuf_close(h);
		}
	};

	void adopt(lfxbuf *h)
	{
		struct lfxbuf_info info;

		h_.reset(h);
		check(lfxbuf_info(h, &info));
		if (info.params.kind != Kind || info.params.size != sizeof(T) ||
		    (info.params.flags & LFXBUF_FIXED) != fixed)
			fail(EMEDIUMTYPE);
		aligned_ = info.layout.align >= alignof(T);
	}

	std::unique_ptr<lfxbuf, closer> h_;
	bool aligned_ = false;
};

} /* namespace detail */

/* At most one value, for any number of writers and readers. */
template <class T>
class xbuf : public detail::channel<T, LFXBUF_XBUF> {
	using base = detail::channel<T, LFXBUF_XBUF>;

public:
	using base::base;
	using base::read;
	using base::read_next;
	using base::take;

	void write(const T &value)
	{
		base::overwrite(value);
	}

	/* False if there is a value. */
	[[nodiscard]] bool try_write(const T &value)
	{
		return detail::happened(
			lfxbuf_try_write(base::native(), std::addressof(value), sizeof(T)));
	}

	/* Returns the value replaced. If that is no T it throws, and the write stands. */
	[[nodiscard]] std::optional<T> exchange(const T &value)
	{
		std::size_t len = sizeof(T);
		detail::room<T> old;
		int ret = lfxbuf_exchange(base::native(), std::addressof(value), len, &old, &len);

		detail::check(ret);
		return old.result(ret ? static_cast<ssize_t>(len) : -EAGAIN);
	}

	/*
	 * Publish and return what @fn makes of the present std::optional<T>, unless it
	 * returns std::nullopt. It runs again whenever another writer came between.
	 */
	template <class Fn>
	std::optional<T> update(Fn &&fn)
	{
		detail::room<T> now;
		auto step = [&](ssize_t len) -> ssize_t {
			std::optional<T> next = fn(now.result(len));

			if (!next)
				return -EAGAIN;
			memcpy(static_cast<void *>(&now), std::addressof(*next), sizeof(T));
			return sizeof(T);
		};
		auto call_step = [](void *, ssize_t len, std::size_t, void *arg) {
			return (*static_cast<decltype(step) *>(arg))(len);
		};

		return now.result(lfxbuf_update(base::native(), &now, sizeof(T), call_step, &step));
	}

	/* A slot to build the next value in. It holds leftovers, so set every member. */
	guard<T> loan()
	{
		void *data = nullptr;
		int ret = lfxbuf_loan(base::in_place(), &data);

		return base::template hold<T>(ret, data, lfxbuf_publish, lfxbuf_drop);
	}

	/*
	 * Return what @fn makes of the value where it lies. @fn may see a torn value;
	 * then its result is thrown away, and it runs again. So it must only compute.
	 */
	template <class Fn>
	[[nodiscard]] std::optional<std::invoke_result_t<Fn &, const T &>> view(Fn &&fn)
	{
		unsigned int tries = 0;

		do {
			std::optional<std::invoke_result_t<Fn &, const T &>> result;
			struct lfxbuf_view look;
			int err;

			if (!detail::happened(lfxbuf_view(base::in_place(), &look)))
				return result;
			if (look.len == sizeof(T))
				result.emplace(fn(*static_cast<const T *>(look.data)));
			err = lfxbuf_validate(base::native(), &look);
			if (err != -ESTALE) {
				detail::check(err || result ? err : -EBADMSG);
				return result;
			}
		} while (lfx_retry(&tries, sizeof(T)));
		detail::fail(ETIME);
	}
};

/* One mapped end of a ring of fixed records: LFXBUF_PRODUCER or LFXBUF_CONSUMER. */
template <class T>
class ring : public detail::channel<T, LFXBUF_RING> {
	using base = detail::channel<T, LFXBUF_RING>;

public:
	using base::base;

	[[nodiscard]] bool push(const T &record, deadline until = nowait)
	{
		return detail::happened(lfxbuf_push(base::native(), std::addressof(record),
						    sizeof(T), until.native()));
	}

	[[nodiscard]] std::optional<T> pop(deadline until = nowait)
	{
		detail::room<T> to;

		return to.result(lfxbuf_pop(base::native(), &to, sizeof(T), until.native()));
	}

	/* Room to build the next record in. It holds leftovers, so set every member. */
	guard<T> reserve(deadline until = nowait)
	{
		void *data = nullptr;
		int ret = lfxbuf_reserve(base::in_place(), &data, sizeof(T), until.native());

		return base::template hold<T>(ret, data, lfxbuf_commit, lfxbuf_abort);
	}

	/* The oldest record, where it lies. */
	guard<const T> peek(deadline until = nowait)
	{
		const void *data = nullptr;
		ssize_t ret = lfxbuf_peek(base::in_place(), &data, until.native());

		return base::template hold<const T>(ret, data, release, lfxbuf_leave);
	}

private:
	static int release(lfxbuf *h, std::size_t)
	{
		return lfxbuf_release(h);
	}
};

/* First in, first out, for any number of writers and takers. */
template <class T>
class queue : public detail::channel<T, LFXBUF_QUEUE> {
	using base = detail::channel<T, LFXBUF_QUEUE>;

public:
	using base::base;
	using base::read;
	using base::take;
	using base::write;
};

/* Last in, first out, for any number of writers and takers. */
template <class T>
class stack : public detail::channel<T, LFXBUF_STACK> {
	using base = detail::channel<T, LFXBUF_STACK>;

public:
	using base::base;
	using base::read;
	using base::take;
	using base::write;
};

/* The last so many values, for every reader. */
template <class T>
class history : public detail::channel<T, LFXBUF_HISTORY> {
	using base = detail::channel<T, LFXBUF_HISTORY>;

public:
	using base::base;
	using base::read;
	using base::read_next;

	void write(const T &value)
	{
		base::overwrite(value);
	}

	/* std::nullopt if it has yet to be written. One that was evicted is ESTALE. */
	[[nodiscard]] std::optional<T> read_at(std::uint64_t seq)
	{
		detail::room<T> to;

		return to.result(lfxbuf_read_at(base::native(), &to, sizeof(T), seq));
	}
};

} /* namespace lfx */

#endif /* LFXBUF_HPP */
