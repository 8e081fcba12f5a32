/* SPDX-License-Identifier: MIT */
/* A stream from one producer to one consumer. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_RING_HPP
#define LFXBUF_CXX_RING_HPP

#include <lfxbuf/cxx/channel.hpp>

namespace lfx {

/*
 * One mapped end of a ring: LFXBUF_PRODUCER or LFXBUF_CONSUMER. Its records are
 * LFXBUF_FIXED, unless T is an array.
 */
template <class T>
class ring : public detail::channel<T, LFXBUF_RING> {
	using base = detail::channel<T, LFXBUF_RING>;
	using typename base::bytes;
	using typename base::filled;
	using typename base::source;
	using typename base::target;

	/* One record, where the calls for many at once exist. */
	using element = std::remove_extent_t<T>;

public:
	using base::base;
	using base::read;
	using base::take;
	using base::take_batch;
	using base::try_write;
	using base::write;
	using base::write_batch;

	[[nodiscard]] LFX_IN_LINE bool push(source record, deadline until = nowait,
					    on_error errors = {})
	{
		lfxbuf *h = base::native();
		int err = lfxbuf_push(h, bytes::address(record), bytes::length(record),
				      until.native());

		return lfx_likely(!err) || detail::happened(h, err, errors);
	}

	[[nodiscard]] LFX_IN_LINE filled pop(target to, deadline until = nowait,
					     on_error errors = {})
	{
		lfxbuf *h = base::native();
		ssize_t len = lfxbuf_pop(h, bytes::address(to), bytes::length(to), until.native());

		/* Opening saw to it that fixed records have the size of a T. */
		if constexpr (std::is_array_v<T>)
			return detail::received<T>(h, len, errors);
		else
			return detail::happened(h, len, errors);
	}

	[[nodiscard]] LFX_IN_LINE std::optional<T> pop(deadline until = nowait,
						       on_error errors = {})
	{
		return detail::returned<T>([&](target to)
						   LFX_IN_LINE { return pop(to, until, errors); });
	}

	/* Push a T that is made from @args in the ring's memory. */
	template <class... Args>
	[[nodiscard]] LFX_ERROR_ABI bool emplace(Args &&...args)
	{
		return emplace_with(nowait, {}, std::forward<Args>(args)...);
	}

	template <class... Args>
	[[nodiscard]] bool emplace_with(deadline until, on_error errors, Args &&...args)
	{
		void *data = find_room(sizeof(T), until, errors);

		if (!data)
			return false;
		/* If this throws, the next push or reservation ends this one. */
		detail::construct<T>(data, std::forward<Args>(args)...);
		return base::did(lfxbuf_commit(base::native(), sizeof(T)), errors);
	}

	/*
	 * Room to build the next record in; for T[], the largest. It holds leftovers, so set
	 * every member.
	 */
	guard<T> reserve(deadline until = nowait, on_error errors = {})
	{
		return hold_room(largest_record(), commit, until, errors);
	}

	/* For T[]: room for a record of @count elements. */
	template <class Array = T, class = std::enable_if_t<std::is_array_v<Array>>>
	guard<T> reserve(std::size_t count, deadline until = nowait, on_error errors = {})
	{
		return hold_room(bytes::filled_length(count), commit, until, errors);
	}

	/* As reserve(), but the record appears only with the next push, commit or flush(). */
	guard<T> stage(deadline until = nowait, on_error errors = {})
	{
		return hold_room(largest_record(), keep_staged, until, errors);
	}

	/* The oldest record, where it lies. */
	guard<const T> peek(deadline until = nowait, on_error errors = {})
	{
		return hold_record(release, until, errors);
	}

	/* As peek(), but its room is given back only with the next pop, release or flush(). */
	guard<const T> skip(deadline until = nowait, on_error errors = {})
	{
		return hold_record(keep_skipped, until, errors);
	}

	/* Publish what was staged, or release what was skipped. */
	void flush(on_error errors = {})
	{
		detail::succeeded(base::native(), lfxbuf_flush(base::native()), errors);
	}

	/* Drop what was staged, or go back to what was skipped. */
	void rewind(on_error errors = {})
	{
		detail::succeeded(base::native(), lfxbuf_rewind(base::native()), errors);
	}

	/* These four move as many fixed records as they can, and wait only for the first. */
	[[nodiscard]] std::size_t push_many(slice<const T> records, deadline until = nowait,
					    on_error errors = {})
	{
		return base::moved(
			lfxbuf_push_many(fixed(), records.data(), records.size(), until.native()),
			errors);
	}

	[[nodiscard]] std::size_t pop_many(slice<T> to, deadline until = nowait,
					   on_error errors = {})
	{
		return base::moved(lfxbuf_pop_many(fixed(), to.data(), to.size(), until.native()),
				   errors);
	}

	guard<element[]> reserve_many(std::size_t most, deadline until = nowait,
				      on_error errors = {})
	{
		void *data = nullptr;

		if (!base::in_place(errors))
			return {};

		ssize_t count = lfxbuf_reserve_many(fixed(), &data, most, until.native());

		return hold_many<element>(data, count, { commit_many, lfxbuf_abort }, errors);
	}

	guard<const element[]> peek_many(std::size_t most, deadline until = nowait,
					 on_error errors = {})
	{
		const void *data = nullptr;

		if (!base::in_place(errors))
			return {};

		ssize_t count = lfxbuf_peek_many(fixed(), &data, most, until.native());

		return hold_many<const element>(data, count, { release_many, lfxbuf_leave },
						errors);
	}

	/*
	 * Call @fn with each record where it lies, until there is none, and release them
	 * together. Returns their number. A record for which @fn throws stays in the ring.
	 * Nothing is released meanwhile, so the producer cannot keep the caller here.
	 */
	template <class Fn>
	std::size_t consume_all(Fn &&fn, on_error errors = {})
	{
		release_skipped at_end = { base::native(), 0 };
		const void *data = nullptr;
		ssize_t len = 0;

		if (!base::in_place(errors))
			return 0;
		while ((len = lfxbuf_peek(at_end.h, &data, LFXBUF_NOWAIT)) >= 0) {
			if (!has_record_length(len, errors))
				return at_end.count;
			fn(bytes::at(data, static_cast<std::size_t>(len)));
			lfxbuf_skip(at_end.h);
			at_end.count++;
		}
		/* A hang-up after some records is left for the next call. */
		if (!at_end.count)
			base::did(len, errors);
		return at_end.count;
	}

	/* How often the other end has been taken or given up, so odd while it is held. */
	[[nodiscard]] std::size_t peer(on_error errors = {}) const
	{
		return base::count_of(lfxbuf_peer(base::native()), errors);
	}

	/* Carry on without a peer, until another has come and gone. */
	void ack_hangup(on_error errors = {})
	{
		detail::succeeded(base::native(), lfxbuf_ack_hangup(base::native()), errors);
	}

private:
	using finish_fn = int(lfxbuf *, std::size_t, std::uint64_t);

	struct release_skipped {
		~release_skipped()
		{
			lfxbuf_leave(h);
			if (count)
				lfxbuf_flush(h);
		}

		lfxbuf *h;
		std::size_t count;
	};

	/* The handle, for a call on many records. */
	lfxbuf *fixed() const noexcept
	{
		static_assert(!std::is_array_v<T>, "records of varying length go in batches");
		return base::native();
	}

	std::size_t largest_record() const noexcept
	{
		return bytes::fixed_size ? bytes::fixed_size : base::largest_message();
	}

	void *find_room(std::size_t len, deadline until, on_error errors)
	{
		void *data = nullptr;

		if (base::in_place(errors))
			base::did(lfxbuf_reserve(base::native(), &data, len, until.native()),
				  errors);
		return data;
	}

	guard<T> hold_room(std::size_t len, finish_fn *finish, deadline until, on_error errors)
	{
		void *data = find_room(len, until, errors);

		if (!data)
			return {};
		return base::template hold<T>(data, len, { finish, lfxbuf_abort }, errors);
	}

	/* A peeked record of a wrong length is released, which lets the next call go on. */
	bool has_record_length(ssize_t len, on_error errors)
	{
		if (bytes::fixed_size || bytes::has_length(static_cast<std::size_t>(len)))
			return true;
		lfxbuf_release(base::native());
		detail::report_bad_length(base::native(), errors);
		return false;
	}

	guard<const T> hold_record(finish_fn *finish, deadline until, on_error errors)
	{
		const void *data = nullptr;

		if (!base::in_place(errors))
			return {};

		ssize_t len = lfxbuf_peek(base::native(), &data, until.native());

		if (!base::did(len, errors) || !has_record_length(len, errors))
			return {};
		return base::template hold<const T>(data, static_cast<std::size_t>(len),
						    { finish, lfxbuf_leave }, errors);
	}

	template <class Record>
	guard<Record[]> hold_many(const void *data, ssize_t count, detail::guard_calls calls,
				  on_error errors)
	{
		if (!base::did(count, errors))
			return {};
		return base::template hold<Record[]>(
			data, static_cast<std::size_t>(count) * sizeof(Record), calls, errors);
	}

	static int commit(lfxbuf *h, std::size_t len, std::uint64_t)
	{
		return lfxbuf_commit(h, len);
	}

	static int keep_staged(lfxbuf *h, std::size_t len, std::uint64_t)
	{
		return lfxbuf_stage(h, len);
	}

	static int commit_many(lfxbuf *h, std::size_t len, std::uint64_t)
	{
		return lfxbuf_commit_many(h, len / sizeof(element));
	}

	static int release(lfxbuf *h, std::size_t, std::uint64_t)
	{
		return lfxbuf_release(h);
	}

	static int keep_skipped(lfxbuf *h, std::size_t, std::uint64_t)
	{
		return lfxbuf_skip(h);
	}

	static int release_many(lfxbuf *h, std::size_t len, std::uint64_t)
	{
		return lfxbuf_release_many(h, len / sizeof(element));
	}
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_RING_HPP */
