/* SPDX-License-Identifier: MIT */
/* The latest value. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_XBUF_HPP
#define LFXBUF_CXX_XBUF_HPP

#include <lfxbuf/cxx/channel.hpp>

namespace lfx {

/* At most one value, for any number of writers and readers. */
template <class T>
class xbuf : public detail::channel<T, LFXBUF_XBUF> {
	using base = detail::channel<T, LFXBUF_XBUF>;
	using typename base::bytes;
	using typename base::filled;
	using typename base::source;
	using typename base::target;

	template <class Fn>
	using view_result = std::invoke_result_t<Fn &, decltype(bytes::at(nullptr, 0))>;

public:
	using base::base;
	using base::exchange;
	using base::loan;
	using base::loan_begin;
	using base::loan_for_overwrite;
	using base::read;
	using base::read_next;
	using base::set_seen;
	using base::take;
	using base::try_write;

	void write(source value, on_error errors = {})
	{
		base::overwrite(value, errors);
	}

	/* False if the version, as read() gave it, is another by now. */
	[[nodiscard]] bool write_if(source value, std::uint64_t version, on_error errors = {})
	{
		int err = lfxbuf_write_if(base::native(), bytes::address(value),
					  bytes::length(value), version);

		return err != -ESTALE && detail::succeeded(base::native(), err, errors);
	}

	/*
	 * Read the value into @work, let @fn(work, present) change it there, and publish it
	 * unless @fn returns false. It runs again whenever another writer came between.
	 * For T[], @present and the results are optional numbers of elements.
	 */
	template <class Fn>
	filled update(target work, Fn &&fn, on_error errors = {})
	{
		static_assert(!detail::has_spans<T>,
			      "a message with spans is no value: use read() and write_if()");
		auto step = [&](ssize_t len) -> ssize_t {
			filled present = {};

			if (len >= 0 &&
			    !bytes::is_whole(bytes::address(work), static_cast<std::size_t>(len)))
				return -EBADMSG;
			if (len >= 0)
				present = bytes::filled_by(work, static_cast<std::size_t>(len));

			filled next = fn(work, present);

			return next ? static_cast<ssize_t>(bytes::filled_length(next)) : -EAGAIN;
		};
		auto call_step = [](void *, ssize_t len, std::size_t, void *arg) {
			return (*static_cast<decltype(step) *>(arg))(len);
		};
		ssize_t ret = lfxbuf_update(base::native(), bytes::address(work),
					    bytes::length(work), call_step, &step);

		if (ret != -EBADMSG)
			return base::got(ret, work, errors);
		detail::report_bad_length(base::native(), errors);
		return {};
	}

	/*
	 * Publish and return what @fn makes of the present std::optional<T>, unless it
	 * returns std::nullopt. What it returns is a second T, so a large one wants the
	 * form above.
	 */
	template <class Fn>
	std::optional<T> update(Fn &&fn, on_error errors = {})
	{
		/* The library works in this variable's value, and @fn gets the variable itself. */
		std::optional<T> value = detail::blank<T>();
		auto step = [&](target work, bool present) {
			if (!present)
				value.reset();

			/* Moving a T leaves it as it was, since it is trivially copyable. */
			auto &&next = fn(static_cast<std::optional<T> &&>(value));
			const void *from = std::addressof(next);

			/* T need not be assignable, and @fn may return a reference to its argument. */
			if (from != &value && from != bytes::address(work))
				::new (&value) std::optional<T>(std::forward<decltype(next)>(next));
			return value.has_value();
		};

		if (value && !update(target(*value), step, errors))
			value.reset();
		return value;
	}

	/*
	 * Return what @fn makes of the value where it lies. @fn may see a torn value;
	 * then its result is thrown away, and it runs again. So it must only compute.
	 */
	template <class Fn>
	[[nodiscard]] std::optional<view_result<Fn>> view(Fn &&fn, on_error errors = {})
	{
		const auto size = static_cast<std::uint32_t>(base::largest_message());
		std::optional<view_result<Fn>> result;
		unsigned int tries = 0;
		int err = -ESTALE;

		if (!base::in_place(errors))
			return result;
		do
			err = view_once(fn, result);
		while (err == -ESTALE && lfx_retry(&tries, size));

		if (!err)
			return result;
		result.reset();
		if (err == -EBADMSG)
			detail::report_misfit<T>(base::native(), errors);
		else
			base::did(err == -ESTALE ? -ETIME : err, errors);
		return result;
	}

private:
	template <class Fn, class Result>
	int view_once(Fn &fn, std::optional<Result> &result)
	{
		struct lfxbuf_view look;
		int err = lfxbuf_view(base::native(), &look);

		if (err)
			return err;

		auto call = [&] { return fn(bytes::at(look.data, look.len)); };
		bool whole = bytes::is_whole(look.data, look.len);

		if (whole) {
			/* Any other class might have a constructor that takes the wrapper itself. */
			if constexpr (std::is_aggregate_v<Result>)
				result.emplace(
					detail::result_of_call<Result, decltype(call)>{ call });
			else
				result.emplace(call());
		}
		err = lfxbuf_validate(base::native(), &look);
		return !err && !whole ? -EBADMSG : err;
	}
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_XBUF_HPP */
