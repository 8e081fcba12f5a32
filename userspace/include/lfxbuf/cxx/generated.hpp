/* SPDX-License-Identifier: MIT */
/* What a header of "lfxbuf type --cxx" says of its types. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_GENERATED_HPP
#define LFXBUF_CXX_GENERATED_HPP

#include <string_view>
#include <type_traits>

#include <lfxbuf.h>

namespace lfx {

/* The fields of a generated T with spans, while they are being filled. */
template <class T>
struct builder;

/*
 * For each generated type, its header gives this a @definition and a set_defaults().
 *
 * A type without spans is a plain struct. One with spans is a view, whose members refer to a
 * message. For that there are also:
 *
 *   own, nested  its layout as a channel's type, and within another
 *   at()         which makes the view or the builder
 *   assign()     which fills a builder from a view
 */
template <class T>
struct generated {
	static constexpr const char *definition = nullptr;
	static constexpr bool has_spans = false;
};

namespace detail {

/* False, but only once a template is used. */
template <class...>
inline constexpr bool never = false;

template <class T, class = void>
inline constexpr bool is_generated = false;

template <class T>
inline constexpr bool is_generated<T, std::void_t<decltype(&generated<T>::set_defaults)>> = true;

template <class T>
inline constexpr bool has_spans = generated<std::remove_cv_t<T>>::has_spans;

/* Is T a struct of "lfxbuf type --c" that is only the first part of its message? */
template <class T, class = void>
inline constexpr bool is_first_part = false;

template <class T>
inline constexpr bool is_first_part<T, typename T::lfxbuf_has_spans> = true;

/* An element is plain if it lies wholly in its place. std::string_view stands for a string. */
template <class Element>
inline constexpr bool is_plain_element =
	!has_spans<Element> && !std::is_same_v<Element, std::string_view>;

struct extent {
	std::size_t size, align;
};

template <class Element>
constexpr extent extent_of() noexcept
{
	if constexpr (has_spans<Element>)
		return generated<Element>::nested;
	else if constexpr (std::is_same_v<Element, std::string_view>)
		return { sizeof(lfxbuf_span), sizeof(std::uint32_t) };
	else if constexpr (std::is_arithmetic_v<Element>)
		return { sizeof(Element), sizeof(Element) };
	else
		return { sizeof(Element), alignof(Element) };
}

/* What a channel's messages must be aligned to. */
template <class T>
constexpr std::size_t message_align() noexcept
{
	if constexpr (has_spans<T>)
		return generated<std::remove_cv_t<T>>::own.align;
	else
		return alignof(T);
}

/* The base of what refers to a message: a copy of it would outlive the loan or the borrow. */
struct refers_to_a_message {
	/* Before C++20, "= default" would leave it an aggregate. */
	refers_to_a_message() noexcept
	{
	}

	refers_to_a_message(const refers_to_a_message &) = delete;
	refers_to_a_message &operator=(const refers_to_a_message &) = delete;

	/* With this, no container of views passes for trivially copyable. */
	~refers_to_a_message()
	{
	}
};

/* The base of a generated service, which has a Request, a Response and a definition. */
struct names_a_service {};

inline const lfxbuf_type *parse_generated(const char *definition) noexcept
{
	lfxbuf_type *type = nullptr;

	lfxbuf_type_parse_whole(&type, definition, nullptr, 0);
	return type;
}

/* Opening makes the first call, which allocates. The result is null if that failed. */
template <class T>
const lfxbuf_type *parsed_type() noexcept
{
	static const lfxbuf_type *const type = parse_generated(generated<T>::definition);

	return type;
}

inline int skip_what_has_no_spans(void *, lfxbuf_step *step) noexcept
{
	const lfxbuf_field &element = step->field->item ? *step->field->item : *step->field;
	bool leads_on = element.type ? element.type->has_spans : element.shape == LFXBUF_SHAPE_SPAN;

	return leads_on ? 0 : LFXBUF_STEP_SKIP;
}

/* Are the length and all the spans right? The time does not grow with plain arrays. */
inline bool is_value_of(const lfxbuf_type *type, const void *data, std::size_t len) noexcept
{
	static constexpr lfxbuf_visitor spans_only = { skip_what_has_no_spans, nullptr, nullptr };

	if (!type || !type->has_spans)
		return type && lfxbuf_type_rest(type, len) >= 0;
	return !lfxbuf_type_walk(type, data, len, &spans_only, nullptr, nullptr, 0);
}

} /* namespace detail */
} /* namespace lfx */

#endif /* LFXBUF_CXX_GENERATED_HPP */
