/* SPDX-License-Identifier: MIT */
/* The members of a generated view. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_READING_HPP
#define LFXBUF_CXX_READING_HPP

#include <iterator>

#include <lfxbuf/cxx/generated.hpp>
#include <lfxbuf/cxx/slice.hpp>
#include <lfxbuf/generated.h>

namespace lfx {
namespace detail {

/* An array of strings, or of messages with spans. @Place makes each element when it is asked for. */
template <class Element, class Place>
class elements {
public:
	class iterator {
	public:
		using iterator_category = std::input_iterator_tag;
		using value_type = decltype(std::declval<Place>().template single<Element>(0));
		using difference_type = std::ptrdiff_t;
		using pointer = void;
		using reference = value_type;

		iterator() noexcept = default;

		explicit iterator(const Place &place) noexcept : place_(place)
		{
		}

		value_type operator*() const noexcept
		{
			return place_.template single<Element>(0);
		}

		iterator &operator++() noexcept
		{
			place_.at += extent_of<Element>().size;
			return *this;
		}

		iterator operator++(int) noexcept
		{
			iterator before = *this;

			++*this;
			return before;
		}

		bool operator==(const iterator &other) const noexcept
		{
			return place_.at == other.place_.at;
		}

		bool operator!=(const iterator &other) const noexcept
		{
			return !(*this == other);
		}

	private:
		Place place_ = {};
	};

	elements(const Place &first, std::size_t count) noexcept : first_(first), count_(count)
	{
	}

	std::size_t size() const noexcept
	{
		return count_;
	}

	bool empty() const noexcept
	{
		return !count_;
	}

	iterator begin() const noexcept
	{
		return from(0);
	}

	iterator end() const noexcept
	{
		return from(count_);
	}

	typename iterator::value_type operator[](std::size_t index) const noexcept
	{
		return *from(index);
	}

protected:
	const Place &first() const noexcept
	{
		return first_;
	}

private:
	iterator from(std::size_t index) const noexcept
	{
		return iterator(first_.inner(index * extent_of<Element>().size));
	}

	Place first_;
	std::size_t count_;
};

/*
 * A place in a message, from which a generated at() gets the members of a view. Each span is
 * checked when it is read, so one that a writer spoils later is empty.
 */
struct reading {
	lfxbuf_reader message;
	const char *at;
	bool own; /* this is the channel's message, and not a nested one */

	reading inner(std::size_t offset) const noexcept
	{
		return { message, at + offset, false };
	}

	template <class Element>
	decltype(auto) single(std::size_t offset) const noexcept
	{
		if constexpr (has_spans<Element>) {
			return generated<Element>::template at<Element>(inner(offset));
		} else if constexpr (is_plain_element<Element>) {
			return *static_cast<const Element *>(
				static_cast<const void *>(at + offset));
		} else {
			slice<const char> text = span<char>(offset, 0);

			return std::string_view(text.data(), text.size());
		}
	}

	template <class Element>
	elements<Element, reading> fixed(std::size_t offset, std::size_t count) const noexcept
	{
		return { inner(offset), count };
	}

	template <class Element>
	using range = std::conditional_t<is_plain_element<Element>, slice<const Element>,
					 elements<Element, reading>>;

	template <class Element>
	range<Element> span(std::size_t offset, std::size_t bound) const noexcept
	{
		constexpr extent each = extent_of<Element>();
		const void *where = at + offset;
		std::size_t count = 0;
		const void *first =
			lfxbuf_gen_get(&message, static_cast<const lfxbuf_span *>(where), &count,
				       bound, each.size, each.align);

		if constexpr (is_plain_element<Element>)
			return { static_cast<const Element *>(first), count };
		else
			return { { message, static_cast<const char *>(first), false }, count };
	}

	/* The last field of a type that is open-ended. */
	template <class Element>
	slice<const Element> last(std::size_t own_offset, std::size_t nested_offset) const noexcept
	{
		std::size_t count = 0;

		if (!own)
			return span<Element>(nested_offset, 0);

		const void *first =
			lfxbuf_gen_get_rest(&message, at + own_offset, &count, sizeof(Element));

		return { static_cast<const Element *>(first), count };
	}

	std::string_view last_string(std::size_t own_offset,
				     std::size_t nested_offset) const noexcept
	{
		std::size_t len = 0;

		if (!own)
			return single<std::string_view>(nested_offset);

		const char *text = lfxbuf_gen_get_rest_string(&message, at + own_offset, &len);

		return { text, len };
	}
};

} /* namespace detail */

/* A view's array of strings, or of messages with spans. It has size(), empty(), [] and iterators. */
template <class Element>
using sequence = detail::elements<Element, detail::reading>;

} /* namespace lfx */

#endif /* LFXBUF_CXX_READING_HPP */
