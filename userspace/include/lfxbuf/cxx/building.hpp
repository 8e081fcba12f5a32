/* SPDX-License-Identifier: MIT */
/*
 * The members of a generated builder. A part of <lfxbuf.hpp>.
 *
 * A value that does not fit is the error EMSGSIZE, and one that passes its bound ERANGE. After
 * either, the message cannot be published.
 */
#ifndef LFXBUF_CXX_BUILDING_HPP
#define LFXBUF_CXX_BUILDING_HPP

#include <algorithm>
#include <initializer_list>

#include <lfxbuf/cxx/bounded_string.hpp>
#include <lfxbuf/cxx/error.hpp>
#include <lfxbuf/cxx/reading.hpp>

namespace lfx {

class string_builder;
template <class Element>
class array_builder;
template <class Element>
class sequence_builder;

namespace detail {

/* A message that is being built. It has no room once its loan has ended. */
struct building {
	lfxbuf_builder room = { nullptr, 0, SIZE_MAX };
	lfxbuf *h = nullptr; /* for the texts of errors */

	void refuse(int err, on_error errors, const char *cause)
	{
		lfxbuf_gen_refuse(&room);
		if (room.data)
			report(h, err, errors, cause);
		else
			report(nullptr, EINVAL, errors,
			       "The field is of a loan that was published, dropped or moved");
	}
};

/* A place in that message, from which a generated at() gets the members of a builder. */
struct writing {
	building *message;
	char *at;
	bool own; /* this is the channel's message, or the field that takes the rest of it */

	writing inner(std::size_t offset) const noexcept
	{
		return { message, at + offset, false };
	}

	template <class Element, class String = string_builder>
	decltype(auto) single(std::size_t offset) const noexcept
	{
		if constexpr (has_spans<Element>)
			return generated<Element>::template at<builder<Element>>(inner(offset));
		else if constexpr (is_plain_element<Element>)
			return *static_cast<Element *>(static_cast<void *>(at + offset));
		else
			return String(inner(offset));
	}

	template <class Element>
	array_builder<Element> fixed(std::size_t offset, std::size_t count) const noexcept
	{
		return { inner(offset), count };
	}

	template <class Element>
	sequence_builder<Element> span(std::size_t offset, std::size_t bound) const noexcept
	{
		return { inner(offset), bound };
	}

	/* The last field of a type that is open-ended. */
	template <class Element>
	sequence_builder<Element> last(std::size_t own_offset,
				       std::size_t nested_offset) const noexcept
	{
		return { last_place(own_offset, nested_offset), 0 };
	}

	template <class String = string_builder>
	String last_string(std::size_t own_offset, std::size_t nested_offset) const noexcept
	{
		return String(last_place(own_offset, nested_offset));
	}

	writing last_place(std::size_t own_offset, std::size_t nested_offset) const noexcept
	{
		return { message, at + (own ? own_offset : nested_offset), own };
	}

	lfxbuf_span *as_span() const noexcept
	{
		return static_cast<lfxbuf_span *>(static_cast<void *>(at));
	}

	/* Room for the elements of the field that is here, or null after an error. */
	void *claim(std::size_t count, std::size_t bound, extent each, on_error errors) const
	{
		lfxbuf_builder *room = &message->room;
		void *first = own ? lfxbuf_gen_claim_rest(room, at, count, each.size) :
				    lfxbuf_gen_claim(room, as_span(), count, bound, each.size,
						     each.align);

		if (bound && count > bound)
			message->refuse(ERANGE, errors, "The array is longer than its bound");
		else if (!first)
			message->refuse(EMSGSIZE, errors,
					"A string or an array does not fit in the message");
		return first;
	}
};

/* The base of each generated builder. */
template <class T>
struct assignable : refers_to_a_message {
	/* Copy a message that is being read, or a part of one. */
	LFX_ERROR_ABI void operator=(const T &from)
	{
		generated<T>::assign(static_cast<builder<T> &>(*this), from, {});
	}
};

template <class Element>
inline constexpr bool is_bounded_string = false;

template <std::size_t Bound>
inline constexpr bool is_bounded_string<bounded_string<Bound>> = true;

/* Set each of @to from one of @values, of which there are as many. */
template <class Element, class To, class Values>
void assign_each(const To &to, const Values &values, on_error errors)
{
	if constexpr (is_plain_element<Element> && !is_bounded_string<Element>) {
		std::copy_n(std::begin(values), to.size(), to.begin());
	} else {
		auto value = std::begin(values);

		for (auto &&each : to) {
			if constexpr (has_spans<Element>)
				generated<Element>::assign(each, *value, errors);
			else
				each.assign(*value, errors);
			++value;
		}
	}
}

} /* namespace detail */

/* A string without a bound. */
class string_builder : detail::refers_to_a_message {
public:
	explicit string_builder(const detail::writing &place) noexcept : place_(place)
	{
	}

	void assign(std::string_view text, on_error errors = {})
	{
		lfxbuf_gen_copy(place_.claim(text.size(), 0, { 1, 1 }, errors), text.data(),
				text.size());
	}

	LFX_ERROR_ABI void operator=(std::string_view text)
	{
		assign(text);
	}

private:
	detail::writing place_;
};

/* So many strings, or messages with spans: a fixed array, or what was claimed. */
template <class Element>
class array_builder : public detail::elements<Element, detail::writing> {
	using base = detail::elements<Element, detail::writing>;

public:
	using base::base;

	array_builder(const array_builder &) noexcept = default;
	array_builder &operator=(const array_builder &) = delete;

	/* @values is a container of exactly as many. */
	template <class Values = std::initializer_list<Element>>
	void assign(const Values &values, on_error errors = {})
	{
		if (std::size(values) == base::size())
			detail::assign_each<Element>(*this, values, errors);
		else
			base::first().message->refuse(ERANGE, errors,
						      "The array has another fixed length");
	}

	template <class Values>
	LFX_ERROR_ABI void operator=(const Values &values)
	{
		assign(values);
	}

	LFX_ERROR_ABI void operator=(std::initializer_list<Element> values)
	{
		assign(values);
	}
};

/* An array of varying length. Each claim or assignment takes new room at the message's end. */
template <class Element>
class sequence_builder : detail::refers_to_a_message {
	static constexpr bool is_plain = detail::is_plain_element<Element>;
	static constexpr detail::extent each = detail::extent_of<Element>();

public:
	/* It is empty after an error. */
	using claimed = std::conditional_t<is_plain, slice<Element>, array_builder<Element>>;

	sequence_builder(const detail::writing &place, std::size_t bound) noexcept
		: place_(place), bound_(bound)
	{
	}

	/* Give it @count elements, which are zero or have their defaults. */
	claimed claim(std::size_t count, on_error errors = {})
	{
		claimed all =
			range_at(lfxbuf_gen_clear(take(count, errors), count * each.size), count);

		if constexpr (detail::is_generated<Element>) {
			for (auto &&element : all)
				generated<Element>::set_defaults(element, errors);
		}
		return all;
	}

	/* This saves the clearing. The room holds an earlier message, so set every byte. */
	[[nodiscard]] claimed claim_for_overwrite(std::size_t count, on_error errors = {})
	{
		static_assert(is_plain, "strings and messages with spans need claim()");
		return range_at(take(count, errors), count);
	}

	/* Keep only the first @count of the elements that were claimed. */
	void shrink(std::size_t count, on_error errors = {})
	{
		static_assert(is_plain, "strings and messages with spans keep their room");
		lfxbuf_builder *room = &place_.message->room;

		if (!(place_.own ? lfxbuf_gen_shrink_rest(room, place_.at, count, each.size) :
				   lfxbuf_gen_shrink(room, place_.as_span(), count, each.size)))
			place_.message->refuse(EMSGSIZE, errors,
					       "The array has fewer elements than that");
	}

	/* @values is any container, or an array of a message that is being read. */
	template <class Values = std::initializer_list<Element>>
	void assign(const Values &values, on_error errors = {})
	{
		const std::size_t count = std::size(values);
		void *first = take(count, errors);

		if constexpr (!std::is_arithmetic_v<Element>)
			lfxbuf_gen_clear(first, count * each.size);
		detail::assign_each<Element>(range_at(first, count), values, errors);
	}

	template <class Values>
	LFX_ERROR_ABI void operator=(const Values &values)
	{
		assign(values);
	}

	LFX_ERROR_ABI void operator=(std::initializer_list<Element> values)
	{
		assign(values);
	}

private:
	void *take(std::size_t count, on_error errors) const
	{
		return place_.claim(count, bound_, each, errors);
	}

	claimed range_at(void *first, std::size_t count) const noexcept
	{
		if constexpr (is_plain)
			return { static_cast<Element *>(first), first ? count : 0 };
		else
			return { { place_.message, static_cast<char *>(first), false },
				 first ? count : 0 };
	}

	detail::writing place_;
	std::size_t bound_;
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_BUILDING_HPP */
