/* SPDX-License-Identifier: MIT */
/* How a C++ object becomes the bytes of a message, and back. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_MESSAGE_HPP
#define LFXBUF_CXX_MESSAGE_HPP

#include <cstring>
#include <memory>
#include <new>
#include <optional>
#include <type_traits>

#include <lfxbuf/cxx/deadline.hpp>
#include <lfxbuf/cxx/error.hpp>
#include <lfxbuf/cxx/generated.hpp>
#include <lfxbuf/cxx/slice.hpp>

namespace lfx::detail {

/* A reference that has to be asked for. */
template <class T>
class explicit_reference {
public:
	explicit explicit_reference(T &value) noexcept : value_(value)
	{
	}

	operator T &() const noexcept
	{
		return value_;
	}

private:
	T &value_;
};

/*
 * A message that is one T. The calls are written in terms of these types:
 *
 *   source  a message to write, or to look at
 *   target  the caller's object, to read into
 *   filled  what a call says of the target; false or empty if it got no message
 *   item    one message of a batch
 *
 * spanned.hpp has the same for a generated type with spans.
 */
template <class T, bool Spans = has_spans<T>>
struct message {
	using source = const T &;
	/* Where T is itself a time, take(t) must still mean "wait for t". */
	using target = std::conditional_t<std::is_convertible_v<T &, deadline>,
					  explicit_reference<T>, T &>;
	using filled = bool;
	using item = T;

	static constexpr std::size_t fixed_size = sizeof(T);

	static void *address(const T &value) noexcept
	{
		return const_cast<std::remove_const_t<T> *>(std::addressof(value));
	}

	static constexpr std::size_t length(const T &) noexcept
	{
		return sizeof(T);
	}

	static constexpr bool is_whole(const void *, std::size_t len) noexcept
	{
		return len == sizeof(T);
	}

	static source at(const void *data, std::size_t) noexcept
	{
		return *static_cast<const T *>(data);
	}

	/* A call has written to the target, perhaps without getting a message. */
	static void forget(target) noexcept
	{
	}

	static constexpr filled filled_by(target, std::size_t) noexcept
	{
		return true;
	}

	static source contents_of(target to, filled) noexcept
	{
		return *static_cast<const T *>(address(to));
	}

	static constexpr std::size_t filled_length(filled) noexcept
	{
		return sizeof(T);
	}
};

/* A message that is any number of T. What a call says of the target is that number. */
template <class T>
struct message<T[], false> {
	using source = slice<const T>;
	using target = slice<T>;
	using filled = std::optional<std::size_t>;
	using item = lfxbuf_msg;

	static constexpr std::size_t fixed_size = 0;

	static void *address(source elements) noexcept
	{
		return const_cast<std::remove_const_t<T> *>(elements.data());
	}

	static constexpr std::size_t length(source elements) noexcept
	{
		return filled_length(elements.size());
	}

	static constexpr bool is_whole(const void *, std::size_t len) noexcept
	{
		return len % sizeof(T) == 0;
	}

	static source at(const void *data, std::size_t len) noexcept
	{
		return { static_cast<const T *>(data), len / sizeof(T) };
	}

	static void forget(target) noexcept
	{
	}

	static constexpr filled filled_by(target, std::size_t len) noexcept
	{
		return len / sizeof(T);
	}

	static source contents_of(target to, filled count) noexcept
	{
		return { to.data(), count.value_or(0) };
	}

	/* A count whose bytes would overflow gives a length that no channel accepts. */
	static constexpr std::size_t filled_length(filled count) noexcept
	{
		constexpr std::size_t too_long = LFXBUF_SIZE_MAX + 1;

		return count > too_long / sizeof(T) ? too_long : count.value_or(0) * sizeof(T);
	}
};

template <class T>
struct message_ending_in {
	T value;
};

/*
 * The array of a struct such as { int count; char data[]; } would lie past the end of its message.
 * No trait finds such a member, but compilers refuse to put another after it, and print this name.
 */
template <class T>
struct give_the_array_a_length_or_use_a_channel_of_bytes : message_ending_in<T> {
	char after_flexible_array; /* write data[N], or use the type of 'lfxbuf type --cxx' */
};

/* The size of T. It compiles only if T has no flexible array. */
template <class T>
inline constexpr std::size_t whole_size =
	sizeof(give_the_array_a_length_or_use_a_channel_of_bytes<T>::value);

/* It compiles only if T can be a message. */
template <class T>
struct message_checks {
	static_assert(!is_first_part<std::remove_all_extents_t<T>>,
		      "the struct is only the start of its message: use 'lfxbuf type --cxx'");
	static_assert(has_spans<T> || std::is_trivially_copyable_v<T>,
		      "a message is copied as bytes");
	static_assert(!has_spans<T> || !std::is_const_v<T>, "leave out the const");
	static_assert(!std::extent_v<T>, "use std::array, or T[] for messages of varying length");
	static_assert(sizeof(std::remove_extent_t<T>) <= LFXBUF_SIZE_MAX,
		      "a message has at most 64 MiB");
	static_assert(
		whole_size<std::remove_extent_t<T>> != 0,
		"the struct has no bytes: give its array a length, or use std::uint8_t[] for T");
	static_assert(!std::is_base_of_v<names_a_service, std::remove_all_extents_t<T>>,
		      "a service is no message: use lfx::client or lfx::server");

	static constexpr bool made = true;
};

template <class T>
using if_array = std::enable_if_t<std::is_array_v<T>>;

template <class T>
using if_single = std::enable_if_t<!std::is_array_v<T>>;

template <class T>
inline void report_misfit(lfxbuf *h, on_error errors)
{
	if constexpr (has_spans<T>)
		report(h, EBADMSG, errors, "The message's length or spans do not fit its type");
	else
		report_bad_length(h, errors);
}

/* What to say of @ret, the result of a C call that read a message into @to. */
template <class T>
inline typename message<T>::filled received(lfxbuf *h, ssize_t ret, typename message<T>::target to,
					    on_error errors)
{
	const auto len = static_cast<std::size_t>(ret);

	message<T>::forget(to);
	if (!happened(h, ret, errors))
		return {};
	if (lfx_likely(message<T>::is_whole(message<T>::address(to), len)))
		return message<T>::filled_by(to, len);
	report_misfit<T>(h, errors);
	return {};
}

/* No call keeps a larger message than this on the stack for its own use. */
inline constexpr std::size_t stack_message_max = 4096;

/* Room for a T, which need not have a default constructor. */
template <class T>
union room {
	room() noexcept
	{
	}

	/* For a static one, which then needs no code to start it. */
	constexpr explicit room(char first_byte) noexcept : byte(first_byte)
	{
	}

	char byte;
	T value;
};

template <class T>
inline room<T> zeroed_room(0);

/* A T that is constructed from this is @fn's result itself, not a copy of it. */
template <class T, class Fn>
struct result_of_call {
	operator T() const
	{
		return fn();
	}

	Fn &fn;
};

/* Up to this size the compiler turns a copy into a few moves, or leaves it out. */
inline constexpr std::size_t register_message_max = 64;

template <class T>
inline constexpr bool is_plain =
	std::conjunction_v<std::is_aggregate<T>, std::is_trivially_default_constructible<T>>;

template <class T>
inline constexpr bool can_stay_unset = is_plain<T> && (sizeof(T) > register_message_max);

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
template <class T>
T unset() noexcept
{
	std::remove_const_t<T> value;

	return value;
}
#pragma GCC diagnostic pop

/* A T that is about to be overwritten. No constructor of the user's runs. */
template <class T>
T blank_value() noexcept
{
	if constexpr (can_stay_unset<T>)
		return unset<T>();
	else
		return zeroed_room<T>.value;
}

/* Likewise in an optional. */
template <class T>
std::optional<T> blank() noexcept
{
	using unset_value = result_of_call<T, T() noexcept>;

	if constexpr (can_stay_unset<T>)
		return std::optional<T>(std::in_place, unset_value{ unset<T> });
	else
		return std::optional<T>(std::in_place, zeroed_room<T>.value);
}

/* The one variable is the caller's own, since every return names it. */
template <class T, class Fill>
std::optional<T> fill_result(Fill &fill)
{
	std::optional<T> result = blank<T>();

	if (result && !fill(typename message<T>::target(*result)))
		result.reset();
	return result;
}

template <class T, class Fill>
LFX_IN_LINE inline std::optional<T> fill_and_copy(Fill &fill)
{
	room<T> small;

	if (!fill(typename message<T>::target(small.value)))
		return std::nullopt;
	return small.value;
}

/* Turn @fill, a call that reads into a target, into one that returns the message. */
template <class T, class Fill>
LFX_IN_LINE inline std::optional<T> returned(Fill fill)
{
	static_assert(!std::is_array_v<T>,
		      "pass an array to read a message of varying length into");
	static_assert(!has_spans<T>,
		      "a message with spans is no value: borrow it, or pass an lfx::copied<T>");

	/* A result that is filled in place must be in memory, but a word can stay in a register. */
	constexpr bool in_place = can_stay_unset<T> && sizeof(T) > sizeof(std::uint64_t);

	if constexpr (has_spans<T>)
		return std::nullopt;
	else if constexpr (sizeof(T) > stack_message_max || in_place)
		return fill_result<T>(fill);
	else
		return fill_and_copy<T>(fill);
}

/* Is it certain that making a T from @Args sets every member? */
template <class T, class... Args>
inline constexpr bool sets_every_member =
	std::is_trivially_constructible_v<T, Args...> || (is_plain<T> && !std::is_union_v<T>);

/* Clear room for a T, so that what a constructor leaves out is not of an earlier message. */
template <class T>
inline void clear_room(void *where) noexcept
{
	std::memset(where, 0, sizeof(T));
	/* Compilers drop stores that come before a constructor. */
	__asm__("" : "+m"(*static_cast<char(*)[sizeof(T)]>(where)));
}

/* Braces make a plain struct from its members, which parentheses do only from C++20 on. */
template <class T, class... Args>
inline void construct(void *where, Args &&...args)
{
	static_assert(!has_spans<T>, "a message with spans is no value: fill a loan or a draft");
	if constexpr (sizeof(T) <= stack_message_max && !sets_every_member<T, Args...>)
		clear_room<T>(where);
	if constexpr (std::is_constructible_v<T, Args...>)
		::new (where) T(std::forward<Args>(args)...);
	else
		::new (where) T{ std::forward<Args>(args)... };
}

} /* namespace lfx::detail */

#endif /* LFXBUF_CXX_MESSAGE_HPP */
