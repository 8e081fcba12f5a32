/* SPDX-License-Identifier: MIT */
/* A stream from one producer to one consumer. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_RING_HPP
#define LFXBUF_CXX_RING_HPP

#include <lfxbuf/cxx/channel.hpp>
#include <lfxbuf/cxx/guard.hpp>
#include <lfxbuf/cxx/ring_loan.hpp>

namespace lfx {

/* A loan of a ring. */
template <class T>
using reserved = loaned<T, detail::ring_loan>;

/*
 * One mapped end of a ring: LFXBUF_PRODUCER or LFXBUF_CONSUMER. Its records are
 * LFXBUF_FIXED, unless T is an array or has spans.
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
	using contents = detail::contents;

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
		if constexpr (!bytes::fixed_size)
			return detail::received<T>(h, len, to, errors);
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
		reserved<T> room = lend(sizeof(T), contents::leftovers, until, errors);

		if (!room)
			return false;
		detail::construct<T>(room.operator->(), std::forward<Args>(args)...);
		return room.try_publish(nowait, errors);
	}

	/* Room to build the next record in, filled with zeros. It is empty if the ring stays full. */
	template <class One = T, class = detail::if_single<One>>
	LFX_IN_LINE reserved<T> loan_begin(deadline until = nowait, on_error errors = {})
	{
		return lend(base::template loan_size<One>(), contents::zeros, until, errors);
	}

	/* For T[]: room for a record of @count elements. */
	template <class Array = T, class = detail::if_array<Array>>
	reserved<T> loan_begin(std::size_t count, deadline until = nowait, on_error errors = {})
	{
		return lend(bytes::filled_length(count), contents::zeros, until, errors);
	}

	/* These two save the clearing. The room may hold anything, so set every byte. */
	template <class One = T, class = detail::if_single<One>>
	LFX_IN_LINE reserved<T> loan_for_overwrite(deadline until = nowait, on_error errors = {})
	{
		return lend(base::template loan_size<One>(), contents::leftovers, until, errors);
	}

	template <class Array = T, class = detail::if_array<Array>>
	reserved<T> loan_for_overwrite(std::size_t count, deadline until = nowait,
				       on_error errors = {})
	{
		return lend(bytes::filled_length(count), contents::leftovers, until, errors);
	}

	template <class... Args>
	auto reserve(Args &&...)
	{
		static_assert(
			detail::never<Args...>,
			"reserve() is gone: use loan_begin(), or loan_for_overwrite() for a large "
			"record that you fill wholly, and then call publish() on the result");
		return reserved<T>();
	}

	template <class... Args>
	auto stage(Args &&...)
	{
		static_assert(
			detail::never<Args...>,
			"the ring's stage() is gone: use loan_begin(), and then call stage() on the result");
		return reserved<T>();
	}

	template <class... Args>
	auto reserve_many(Args &&...)
	{
		static_assert(
			detail::never<Args...>,
			"reserve_many() is gone: use loan_many() or loan_many_for_overwrite(), "
			"and then call publish() on the result");
		return reserved<element[]>();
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

	/* These five move as many fixed records as they can, and wait only for the first. */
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

	reserved<element[]> loan_many(std::size_t most, deadline until = nowait,
				      on_error errors = {})
	{
		return lend_many(most, contents::zeros, until, errors);
	}

	reserved<element[]> loan_many_for_overwrite(std::size_t most, deadline until = nowait,
						    on_error errors = {})
	{
		return lend_many(most, contents::leftovers, until, errors);
	}

	guard<const element[]> peek_many(std::size_t most, deadline until = nowait,
					 on_error errors = {})
	{
		const void *data = nullptr;

		if (!base::in_place(errors))
			return {};

		ssize_t count = lfxbuf_peek_many(fixed(), &data, most, until.native());

		if (!base::did(count, errors))
			return {};
		return { base::native(), data, static_cast<std::size_t>(count) * sizeof(element),
			 release_many, errors };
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
			if (!is_whole_record(data, len, errors))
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
		static_assert(!detail::has_spans<T>, "messages with spans go one at a time");
		return base::native();
	}

	LFX_IN_LINE reserved<T> lend(std::size_t len, contents wanted, deadline until,
				     on_error errors)
	{
		lfxbuf *h = base::native();
		void *data = nullptr;

		if (!base::in_place(errors))
			return {};

		int err = lfxbuf_reserve(h, &data, len, until.native());

		if (lfx_unlikely(err)) {
			detail::happened(h, err, errors);
			return {};
		}
		return { h, { h, 0 }, data, len, wanted };
	}

	reserved<element[]> lend_many(std::size_t most, contents wanted, deadline until,
				      on_error errors)
	{
		lfxbuf *h = fixed();
		void *data = nullptr;

		if (!base::in_place(errors))
			return {};

		ssize_t count = lfxbuf_reserve_many(h, &data, most, until.native());

		if (!base::did(count, errors))
			return {};
		return { h,
			 { h, sizeof(element) },
			 data,
			 static_cast<std::size_t>(count) * sizeof(element),
			 wanted };
	}

	/* A peeked record that is no T is released, which lets the next call go on. */
	bool is_whole_record(const void *data, ssize_t len, on_error errors)
	{
		if (bytes::fixed_size || bytes::is_whole(data, static_cast<std::size_t>(len)))
			return true;
		lfxbuf_release(base::native());
		detail::report_misfit<T>(base::native(), errors);
		return false;
	}

	guard<const T> hold_record(detail::finish_fn *finish, deadline until, on_error errors)
	{
		const void *data = nullptr;

		if (!base::in_place(errors))
			return {};

		ssize_t len = lfxbuf_peek(base::native(), &data, until.native());

		if (!base::did(len, errors) || !is_whole_record(data, len, errors))
			return {};
		return { base::native(), data, static_cast<std::size_t>(len), finish, errors };
	}

	static int release(lfxbuf *h, std::size_t)
	{
		return lfxbuf_release(h);
	}

	static int keep_skipped(lfxbuf *h, std::size_t)
	{
		return lfxbuf_skip(h);
	}

	static int release_many(lfxbuf *h, std::size_t len)
	{
		return lfxbuf_release_many(h, len / sizeof(element));
	}
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_RING_HPP */
