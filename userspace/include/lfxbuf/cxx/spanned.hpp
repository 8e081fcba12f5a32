/* SPDX-License-Identifier: MIT */
/*
 * Whole messages of a generated type with spans. A part of <lfxbuf.hpp>.
 *
 * No object of fixed size holds such a message. It lies in a channel, a draft or a copy, which
 * knows where it starts and ends, and gives access by a view or a builder.
 */
#ifndef LFXBUF_CXX_SPANNED_HPP
#define LFXBUF_CXX_SPANNED_HPP

#include <array>

#include <lfxbuf/cxx/bounded_string.hpp>
#include <lfxbuf/cxx/building.hpp>
#include <lfxbuf/cxx/held.hpp>

namespace lfx {
namespace detail {

/* A view or a builder, or none. Access through a temporary would dangle, and does not compile. */
template <class Fields>
class fields_holder : refers_to_a_message {
public:
	explicit operator bool() const noexcept
	{
		return fields_;
	}

	Fields &operator*() const & noexcept
	{
		return *fields_;
	}

	Fields *operator->() const & noexcept
	{
		return fields_;
	}

	void operator*() const && = delete;
	void operator->() const && = delete;

protected:
	/* Their destructors do nothing, so the earlier ones need none. */
	template <class T, class Place>
	void make_fields(const Place &place) noexcept
	{
		using made = std::remove_const_t<Fields>;

		fields_ = ::new (room_) made(generated<T>::template at<made>(place));
	}

	void drop_fields() noexcept
	{
		fields_ = nullptr;
	}

private:
	alignas(Fields) unsigned char room_[sizeof(Fields)];
	Fields *fields_ = nullptr;
};

template <class T>
class whole_message;

/* The access to a message that is being read. */
template <class T>
class held<const T, true> : public fields_holder<const T> {
protected:
	held &operator=(const held &other) noexcept
	{
		point_at(other.message_.data, other.message_.len);
		return *this;
	}

	/* The message has passed is_whole(). */
	void point_at(const void *data, std::size_t len) noexcept
	{
		message_ = { data, len };
		if (data)
			this->template make_fields<T>(message<T>::place_of(data, len));
		else
			this->drop_fields();
	}

	std::size_t length() const noexcept
	{
		return message_.data ? message_.len : message<T>::too_long;
	}

private:
	friend class whole_message<T>;

	lfxbuf_reader message_ = {};
};

/* The access to a message that is being built. */
template <class T>
class held<T, true> : public fields_holder<builder<T>> {
protected:
	held &operator=(const held &other) noexcept
	{
		message_ = other.message_;
		make_builder();
		return *this;
	}

	/* If the defaults do not fit, the next claim or the publishing says so. */
	void start(lfxbuf *h, void *room, std::size_t size)
	{
		constexpr extent own = generated<T>::own;
		std::error_code ignored;

		message_.h = h;
		if (!lfxbuf_gen_start(&message_.room, room, size, own.size, own.align))
			message_ = {};
		make_builder();
		if (*this)
			generated<T>::set_defaults(**this, ignored);
	}

	void point_at(std::nullptr_t, std::size_t) noexcept
	{
		message_ = {};
		this->drop_fields();
	}

	std::size_t length() const noexcept
	{
		return lfxbuf_gen_refused(&message_.room) ? message<T>::too_long :
							    message_.room.len;
	}

private:
	friend class whole_message<T>;

	void make_builder() noexcept
	{
		if (char *first = static_cast<char *>(message_.room.data))
			this->template make_fields<T>(writing{ &message_, first, true });
		else
			this->drop_fields();
	}

	building message_;
};

/* What a write takes: a draft or a copy, or the loan, borrow or guard of another channel. */
template <class T>
class whole_message {
public:
	whole_message(const held<const T> &from) noexcept
		: data(from.message_.data), len(from.length())
	{
	}

	whole_message(const held<T> &from) noexcept
		: data(from.message_.room.data), len(from.length())
	{
	}

	const void *const data;
	const std::size_t len;
};

/* Bytes of a program's own, which are aligned for any message and have all their pages. */
class own_room {
protected:
	explicit own_room(std::size_t size) : bytes_(new unsigned char[size]()), size_(size)
	{
	}

	const std::unique_ptr<unsigned char[]> bytes_;
	const std::size_t size_;
};

} /* namespace detail */

/* A message that is built in room of its own, for write() or push(). Only the constructor allocates. */
template <class T>
class draft : public detail::held<T>, detail::own_room {
	static_assert(detail::has_spans<T>, "a type without spans is a plain struct");

public:
	/* @size is the most bytes that the message may take. */
	explicit draft(std::size_t size) : own_room(size > least ? size : least)
	{
		reset();
	}

	/* Start again, with the defaults and all the room. */
	void reset()
	{
		this->start(nullptr, bytes_.get(), size_);
	}

	/* For the C calls. No channel accepts the length of a message whose claim has failed. */
	const void *data() const noexcept
	{
		return bytes_.get();
	}

	std::size_t size() const noexcept
	{
		return this->length();
	}

private:
	static constexpr std::size_t least = generated<T>::own.size;
};

/*
 * Room to read or take a message into. It is empty, and false, unless the last call got one.
 * Only the constructor allocates.
 */
template <class T>
class copied : public detail::held<const T>, detail::own_room {
	static_assert(detail::has_spans<T>, "a type without spans is a plain struct");

public:
	/* @size is the most bytes that a message may have, such as the channel's size. */
	explicit copied(std::size_t size) : own_room(size)
	{
	}

private:
	friend struct detail::message<T>;
};

/*
 * A message in bytes that the program holds, as from a C call. It is empty, and false, if they are
 * no T. The first one allocates, unless a channel of T has been opened.
 */
template <class T>
class viewed : public detail::held<const T> {
	static_assert(detail::has_spans<T>, "a type without spans is a plain struct");

public:
	viewed(const void *data, std::size_t len) noexcept
	{
		if (reinterpret_cast<std::uintptr_t>(data) % generated<T>::own.align == 0 &&
		    detail::message<T>::is_whole(data, len))
			this->point_at(data, len);
	}
};

/* As the other two, in message.hpp. */
template <class T>
struct detail::message<T, true> {
	using source = whole_message<T>;
	using target = copied<T> &;
	using filled = bool;
	using item = T;

	static constexpr std::size_t fixed_size = 0;
	static constexpr std::size_t too_long = LFXBUF_SIZE_MAX + 1;

	static const void *address(const source &from) noexcept
	{
		return from.data;
	}

	static void *address(target to) noexcept
	{
		return to.bytes_.get();
	}

	static std::size_t length(const source &from) noexcept
	{
		return from.len;
	}

	static std::size_t length(target to) noexcept
	{
		return to.size_;
	}

	static bool is_whole(const void *data, std::size_t len) noexcept
	{
		return is_value_of(parsed_type<T>(), data, len);
	}

	static reading place_of(const void *data, std::size_t len) noexcept
	{
		return { { data, len }, static_cast<const char *>(data), true };
	}

	static T at(const void *data, std::size_t len) noexcept
	{
		return generated<T>::template at<T>(place_of(data, len));
	}

	static void forget(target to) noexcept
	{
		to.point_at(nullptr, 0);
	}

	static filled filled_by(target to, std::size_t len) noexcept
	{
		to.point_at(address(to), len);
		return true;
	}

	static const T &contents_of(target to, filled) noexcept
	{
		return *to;
	}
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_SPANNED_HPP */
