/* SPDX-License-Identifier: MIT */
/* The calls that several kinds of channel share. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_CHANNEL_HPP
#define LFXBUF_CXX_CHANNEL_HPP

#include <lfxbuf/cxx/batch.hpp>
#include <lfxbuf/cxx/handle.hpp>
#include <lfxbuf/cxx/loaned.hpp>
#include <lfxbuf/cxx/message.hpp>

namespace lfx::detail {

/*
 * Each kind makes its own calls public, and all have receive(). A call that gets a message has
 * two forms: the first fills the caller's object, and the second returns the message. If the
 * first gets no message because it lost a race, it may still have changed the object.
 */
template <class T, lfxbuf_kind Kind>
class channel : public handle {
	static_assert(message_checks<T>::made);

public:
	/* As lfxbuf_open_wait(). The kind follows from the class, and the size from T. */
	channel(const char *name, unsigned int flags, lfxbuf_params params = {},
		const message_type &stated = {}, deadline until = nowait, error_abi = {})
	{
		insist(open_by_name(name, flags, params, stated, until, needs));
	}

	template <class Until, class = if_deadline<Until>>
	channel(const char *name, unsigned int flags, Until until, error_abi = {})
		: channel(name, flags, {}, {}, until)
	{
	}

	/* As lfxbuf_from_fd(), but @descriptor is closed if this fails. */
	explicit channel(int descriptor, unsigned int flags = 0, error_abi = {})
	{
		insist(open_by_descriptor(descriptor, flags, needs));
	}

	/* Take over a C handle. It is closed if this fails. */
	explicit channel(lfxbuf *h, error_abi = {})
	{
		insist(own(h, needs));
	}

	/* These two are for try_open(). */
	channel(open_failure &failure, const char *name, unsigned int flags, lfxbuf_params params,
		const message_type &stated, deadline until)
	{
		failure = open_by_name(name, flags, params, stated, until, needs);
	}

	channel(open_failure &failure, int descriptor, unsigned int flags)
	{
		failure = open_by_descriptor(descriptor, flags, needs);
	}

protected:
	using bytes = message<T>;
	using source = typename bytes::source;
	using target = typename bytes::target;
	using filled = typename bytes::filled;
	using item = typename bytes::item;
	/* Batches of varying length are the C calls' descriptions, which the call updates. */
	using sources = slice<std::conditional_t<std::is_array_v<T>, item, const item>>;

public:
	/* The next message, on every kind. @about gets its number, its time, and how many were missed. */
	[[nodiscard]] filled receive(lfxbuf_receipt &about, target to, deadline until = nowait,
				     on_error errors = {})
	{
		give_back_unfinished();
		return got(lfxbuf_receive(native(), bytes::address(to), bytes::length(to), &about,
					  until.native()),
			   to, errors);
	}

	[[nodiscard]] std::optional<T> receive(lfxbuf_receipt &about, deadline until = nowait,
					       on_error errors = {})
	{
		return returned<T>([&](target to) { return receive(about, to, until, errors); });
	}

	[[nodiscard]] filled receive(target to, deadline until = nowait, on_error errors = {})
	{
		lfxbuf_receipt unused;

		return receive(unused, to, until, errors);
	}

	[[nodiscard]] std::optional<T> receive(deadline until = nowait, on_error errors = {})
	{
		return returned<T>([&](target to) { return receive(to, until, errors); });
	}

protected:
	[[nodiscard]] filled read(target to, on_error errors = {})
	{
		return got(lfxbuf_read(native(), bytes::address(to), bytes::length(to), nullptr),
			   to, errors);
	}

	[[nodiscard]] std::optional<T> read(on_error errors = {})
	{
		return returned<T>([&](target to) { return read(to, errors); });
	}

	/* @seq receives the message's number, or the version of an xbuf, even an empty one. */
	[[nodiscard]] filled read(target to, std::uint64_t &seq, on_error errors = {})
	{
		return got(lfxbuf_read(native(), bytes::address(to), bytes::length(to), &seq), to,
			   errors);
	}

	/* @published receives the message's time, as time_of(). */
	[[nodiscard]] filled read(target to, std::chrono::steady_clock::time_point &published,
				  on_error errors = {})
	{
		std::uint64_t time_ns = 0;
		ssize_t ret = lfxbuf_read_with_time(native(), bytes::address(to), bytes::length(to),
						    nullptr, &time_ns);

		if (ret >= 0)
			published = steady_time(time_ns);
		return got(ret, to, errors);
	}

	[[nodiscard]] filled read_next(cursor &at, target to, deadline until = nowait,
				       on_error errors = {})
	{
		std::uint64_t time_ns = 0;
		ssize_t ret =
			lfxbuf_read_next_with_time(native(), bytes::address(to), bytes::length(to),
						   &at.seq, &at.missed, &time_ns, until.native());

		if (ret >= 0)
			at.time = steady_time(time_ns);
		return got(ret, to, errors);
	}

	[[nodiscard]] std::optional<T> read_next(cursor &at, deadline until = nowait,
						 on_error errors = {})
	{
		return returned<T>([&](target to) { return read_next(at, to, until, errors); });
	}

	/* There is no message if it has yet to be written. One that was evicted is ESTALE. */
	[[nodiscard]] filled read_at(std::uint64_t seq, target to, on_error errors = {})
	{
		return got(lfxbuf_read_at(native(), bytes::address(to), bytes::length(to), seq), to,
			   errors);
	}

	[[nodiscard]] std::optional<T> read_at(std::uint64_t seq, on_error errors = {})
	{
		return returned<T>([&](target to) { return read_at(seq, to, errors); });
	}

	[[nodiscard]] filled take(target to, deadline until = nowait, on_error errors = {})
	{
		give_back_unfinished();
		return got(lfxbuf_take_wait(native(), bytes::address(to), bytes::length(to),
					    until.native()),
			   to, errors);
	}

	[[nodiscard]] std::optional<T> take(deadline until = nowait, on_error errors = {})
	{
		return returned<T>([&](target to) { return take(to, until, errors); });
	}

	[[nodiscard]] bool write(source value, deadline until = nowait, on_error errors = {})
	{
		return did(lfxbuf_write_wait(native(), bytes::address(value), bytes::length(value),
					     until.native()),
			   errors);
	}

	/* The write of the kinds that are never full. */
	void overwrite(source value, on_error errors)
	{
		succeeded(native(),
			  lfxbuf_write(native(), bytes::address(value), bytes::length(value)),
			  errors);
	}

	/* False if it would displace a message. */
	[[nodiscard]] bool try_write(source value, on_error errors = {})
	{
		return did(lfxbuf_try_write(native(), bytes::address(value), bytes::length(value)),
			   errors);
	}

	/*
	 * Write, and get the message displaced. If that is no T (EBADMSG), or a queue's did
	 * not fit (ENOBUFS), the write stands. A full queue that does not overwrite is EAGAIN.
	 */
	[[nodiscard]] filled exchange(source value, target old, on_error errors = {})
	{
		std::size_t len = bytes::length(old);
		int ret = lfxbuf_exchange(native(), bytes::address(value), bytes::length(value),
					  bytes::address(old), &len);

		bytes::forget(old);
		if (!succeeded(native(), ret, errors) || !ret)
			return {};
		return got(ret == LFXBUF_REPLACED ? static_cast<ssize_t>(len) : -ENOBUFS, old,
			   errors);
	}

	[[nodiscard]] std::optional<T> exchange(source value, on_error errors = {})
	{
		return returned<T>([&](target old) { return exchange(value, old, errors); });
	}

	/* The batches return how many messages they moved. They wait only for the first. */
	[[nodiscard]] std::size_t write_batch(sources values, deadline until = nowait,
					      on_error errors = {})
	{
		return batch(values, until, errors,
			     [&](auto... args) { return lfxbuf_write_batch(native(), args...); });
	}

	[[nodiscard]] std::size_t take_batch(slice<item> to, deadline until = nowait,
					     on_error errors = {})
	{
		give_back_unfinished();
		return batch(to, until, errors,
			     [&](auto... args) { return lfxbuf_take_batch(native(), args...); });
	}

	/* @at.missed counts those passed over before the batch and within it. A batch has no times. */
	[[nodiscard]] std::size_t read_batch(cursor &at, slice<item> to, deadline until = nowait,
					     on_error errors = {})
	{
		std::uint64_t missed = 0;
		auto follow = [&](lfxbuf_msg *msgs, std::size_t count, std::uint64_t ns) {
			std::uint64_t before = at.seq;
			ssize_t ret = lfxbuf_read_batch(native(), msgs, count, &at.seq, ns);

			if (ret <= 0)
				return ret;
			if (before == LFXBUF_SEQ_NONE)
				before = start();
			missed += at.seq - before - static_cast<std::uint64_t>(ret);
			at.missed = missed;
			at.time = {};
			return ret;
		};

		return batch(to, until, errors, follow);
	}

	/*
	 * Room to build the next message in, filled with zeros or a generated type's defaults.
	 * It is there even if the channel is full.
	 */
	template <class One = T, class = if_single<One>>
	loaned<T> loan_begin(on_error errors = {})
	{
		return lend(loan_size<One>(), contents::zeros, errors);
	}

	/* For T[]: room for @count elements. */
	template <class Array = T, class = if_array<Array>>
	loaned<T> loan_begin(std::size_t count, on_error errors = {})
	{
		return lend(bytes::filled_length(count), contents::zeros, errors);
	}

	/* These two save the clearing. The room holds an earlier message, so set every byte. */
	template <class One = T, class = if_single<One>>
	loaned<T> loan_for_overwrite(on_error errors = {})
	{
		return lend(loan_size<One>(), contents::leftovers, errors);
	}

	template <class Array = T, class = if_array<Array>>
	loaned<T> loan_for_overwrite(std::size_t count, on_error errors = {})
	{
		return lend(bytes::filled_length(count), contents::leftovers, errors);
	}

	template <class... Args>
	auto loan(Args &&...)
	{
		static_assert(
			never<Args...>,
			"loan() is gone: use loan_begin(), or loan_for_overwrite() for a large "
			"message that you fill wholly, and then call publish() on the result");
		return loaned<T>();
	}

	/* Write a T made from @args. With a mapping it is made in the channel's memory. */
	template <class... Args>
	[[nodiscard]] LFX_ERROR_ABI bool emplace(Args &&...args)
	{
		return emplace_with(nowait, {}, std::forward<Args>(args)...);
	}

	template <class... Args>
	[[nodiscard]] bool emplace_with(deadline until, on_error errors, Args &&...args)
	{
		slot_loan lent = {};
		int err = is_aligned() ? begin_loan(lent, sizeof(T)) : -EOPNOTSUPP;

		/* Beside a loan, a topic has room for a copy. */
		if (err == -EOPNOTSUPP || (err == -EBUSY && sizeof(T) <= stack_message_max))
			return emplace_by_copy(until, errors, std::forward<Args>(args)...);
		if (!succeeded(native(), err, errors))
			return false;

		loaned<T> next(native(), lent, lent.slot.data, sizeof(T), contents::leftovers);

		construct<T>(lent.slot.data, std::forward<Args>(args)...);
		return next.try_publish(until, errors);
	}

	/*
	 * Take messages into @to and call @fn with each, until there is none. Returns their
	 * number, which is at most capacity(), so that writers cannot keep the caller here.
	 */
	template <class Fn>
	std::size_t consume_all(target to, Fn &&fn, on_error errors = {})
	{
		const std::size_t most = capacity(errors);
		std::size_t done = 0;

		for (; done < most; done++) {
			filled result = take(to, nowait, errors);

			if (!result)
				break;
			fn(bytes::contents_of(to, result));
		}
		return done;
	}

	template <class Fn>
	std::size_t consume_all(Fn &&fn, on_error errors = {})
	{
		static_assert(bytes::fixed_size && bytes::fixed_size <= stack_message_max,
			      "pass an object to take large messages, or arrays, into");
		room<T> small;

		return consume_all(target(small.value), fn, errors);
	}

	/* What to say of @ret, the result of a C call that may find the channel empty or full. */
	bool did(ssize_t ret, on_error errors) const
	{
		return happened(native(), ret, errors);
	}

	/* Likewise for one that reads into a target. */
	filled got(ssize_t ret, target to, on_error errors) const
	{
		return received<T>(native(), ret, to, errors);
	}

	/* A message with spans may come to any length. */
	template <class One>
	std::size_t loan_size() const noexcept
	{
		return has_spans<One> ? largest_message() : sizeof(One);
	}

	/* Likewise for one that counts messages. */
	std::size_t moved(ssize_t ret, on_error errors) const
	{
		return did(ret, errors) ? static_cast<std::size_t>(ret) : 0;
	}

	/* A lossless subscriber that asks for a message has dealt with its exceptions. */
	void give_back_unfinished() noexcept
	{
		if (Kind == LFXBUF_TOPIC && unfinished())
			unfinished()->give_back(native());
	}

private:
	static constexpr requirements needs = { shape_of<T>(), Kind, message_align<T>() };
	static constexpr const char *why_no_loan =
		Kind == LFXBUF_QUEUE ?
			"A loan needs a mapped writer of a queue with LFXBUF_MAPPED" :
			"A loan needs a mapped writer";

	int begin_loan(slot_loan &lent, std::size_t len) noexcept
	{
		return lfxbuf_loan_begin(native(), &lent.slot, len, LFXBUF_NOWAIT);
	}

	loaned<T> lend(std::size_t len, contents wanted, on_error errors)
	{
		slot_loan lent = {};

		if (!in_place(errors))
			return {};

		int err = begin_loan(lent, len);

		if (lfx_likely(!err))
			return { native(), lent, lent.slot.data, len, wanted };
		report(native(), -err, errors, err == -EOPNOTSUPP ? why_no_loan : nullptr);
		return {};
	}

	template <class... Args>
	bool emplace_by_copy([[maybe_unused]] deadline until, on_error errors,
			     [[maybe_unused]] Args &&...args)
	{
		if constexpr (sizeof(T) > stack_message_max) {
			report(native(), EOPNOTSUPP, errors,
			       "A message above 4 KiB can be emplaced only through a mapping");
			return false;
		} else {
			room<T> small;

			construct<T>(&small, std::forward<Args>(args)...);
			return write(small.value, until, errors);
		}
	}

	template <class Item, class Call>
	std::size_t batch(slice<Item> items, deadline until, on_error errors, Call call)
	{
		static_assert(!has_spans<T>, "messages with spans go one at a time");
		if constexpr (std::is_array_v<T>)
			return moved(call(items.data(), items.size(), until.native()), errors);
		else
			return run_batch(native(), items, until, errors, call);
	}
};

} /* namespace lfx::detail */

#endif /* LFXBUF_CXX_CHANNEL_HPP */
