/* SPDX-License-Identifier: MIT */
/* The fields of a message, as a channel can carry them. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_TYPE_HPP
#define LFXBUF_CXX_TYPE_HPP

#include <cstring>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <lfxbuf.h>
#include <lfxbuf/cxx/generated.hpp>
#include <lfxbuf/type.h>

namespace lfx {
namespace detail {

/* What a check needs to know of the T of a channel. */
struct message_shape {
	std::size_t size;			    /* 0 for messages of varying length */
	std::uint32_t element;			    /* what every field must be made of, or 0 */
	const lfxbuf_type *(*generated)() noexcept; /* null unless T is a generated type */
};

struct type_deleter {
	void operator()(lfxbuf_type *type) const noexcept
	{
		lfxbuf_type_free(type);
	}
};

using type_owner = std::unique_ptr<lfxbuf_type, type_deleter>;

/* How @actual differs from the type that a program was generated from, or nothing. */
inline std::string difference_from_generated(const lfxbuf_type &actual, const lfxbuf_type *own)
{
	char line[LFXBUF_EXPLAIN_MAX] = "";

	if (!own)
		return "there is not enough memory to read the C++ type's definition";
	lfxbuf_type_compare(&actual, own, line, sizeof(line));
	return line;
}

/* A number, or an array of them, is its own list of members. An array of bytes is any message. */
template <class T>
constexpr message_shape shape_of() noexcept
{
	constexpr std::uint32_t element = lfx_elements_of<T>::value;
	constexpr bool is_bytes = !std::is_scalar_v<T> && (element == LFXBUF_ELEMENT_UINT8 ||
							   element == LFXBUF_ELEMENT_STRING);
	using bare = std::remove_cv_t<T>;

	if constexpr (is_generated<bare>)
		return { has_spans<T> ? 0 : sizeof(T), 0, parsed_type<bare> };
	else
		return { std::is_array_v<T> ? 0 : sizeof(std::remove_extent_t<T>),
			 is_bytes || element == LFX_ELEMENT_OTHER ? 0 : element, nullptr };
}

} /* namespace detail */

/*
 * A type such as "uint64 time, float64[3] position", and perhaps the members of the
 * struct that stands for it, each from LFXBUF_MEMBER(). Opening checks the struct's
 * size against the type, and with members also their names, offsets, sizes and types.
 */
class message_type {
public:
	/* No type: it attaches to any channel. */
	message_type() = default;

	message_type(const char *fields) : message_type(std::string(fields ? fields : ""))
	{
	}

	message_type(std::string fields, std::vector<lfxbuf_member> of_struct = {})
		: text_(std::move(fields)), members_(std::move(of_struct))
	{
	}

	/* For the C calls: null where there is no type. */
	const char *native() const noexcept
	{
		return text_.empty() ? nullptr : text_.c_str();
	}

	bool has_members() const noexcept
	{
		return !members_.empty();
	}

	/* The first way in which T differs from the type. It is empty if there is none. */
	template <class T>
	[[nodiscard]] std::string mismatch() const
	{
		std::string why;

		compare(detail::shape_of<T>(), why);
		return why;
	}

	/* As lfxbuf_type_check(), for the T of a channel. */
	int compare(detail::message_shape shape, std::string &why) const
	{
		char line[LFXBUF_EXPLAIN_MAX] = "";
		lfxbuf_type *parsed = nullptr;
		int err = lfxbuf_type_parse(&parsed, text_.c_str(), line, sizeof(line));
		const detail::type_owner owner(parsed);

		why = err ? line : difference(*parsed, shape);
		return err || why.empty() ? err : -EPROTOTYPE;
	}

private:
	std::string difference(const lfxbuf_type &type, detail::message_shape shape) const
	{
		std::string why;

		if (shape.generated)
			return detail::difference_from_generated(type, shape.generated());
		if (shape.size && type.unbounded)
			return title_of(type.fields[type.field_count - 1]) +
			       " has no bound, but the C++ type has a fixed size; bound the field, as "
			       "in 'uint8[16]' or 'string<=15', or use the type of 'lfxbuf type --cxx'";
		if ((shape.size || shape.element) && type.has_spans)
			return "the type has strings or arrays of varying length, which the C++ type "
			       "cannot hold; use the type of 'lfxbuf type --cxx'";
		if (shape.size)
			why = difference(shape.size, members_);
		if (why.empty() && shape.element && members_.empty())
			why = difference(type.size, all_made_of(shape.element, type));
		if (why.empty() && shape.element && members_.empty())
			why = difference_within(type, lfxbuf_element_c_type(shape.element));
		return why;
	}

	static std::string title_of(const lfxbuf_field &field)
	{
		return std::string("field '") + field.spelling + " " + field.name + "'";
	}

	/* lfxbuf_type_check() does not look into nested messages or arrays of strings. */
	static std::string difference_within(const lfxbuf_type &type, const char *c_type)
	{
		for (std::uint32_t n = 0; n <= type.nested_count; n++) {
			const lfxbuf_type &each = n ? *type.nested[n - 1] : type;

			for (std::uint32_t i = 0; i < each.field_count; i++) {
				const lfxbuf_field &field = each.fields[i];
				const char *needed = lfxbuf_element_c_type(field.element);

				if (field.type || (!n && needed))
					continue;
				if (!needed || std::strcmp(needed, c_type) != 0)
					return title_of(field) + " is not made of " + c_type;
			}
		}
		return "";
	}

	std::string difference(std::size_t size, const std::vector<lfxbuf_member> &members) const
	{
		char line[LFXBUF_EXPLAIN_MAX] = "";
		int err = lfxbuf_type_check(text_.c_str(), size, members.data(), members.size(),
					    line, sizeof(line));

		return err ? line : "";
	}

	static std::vector<lfxbuf_member> all_made_of(std::uint32_t element,
						      const lfxbuf_type &type)
	{
		std::vector<lfxbuf_member> members(type.field_count);

		for (std::uint32_t i = 0; i < type.field_count; i++)
			members[i] = { nullptr, type.fields[i].offset, type.fields[i].size,
				       element };
		return members;
	}

	std::string text_;
	std::vector<lfxbuf_member> members_;
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_TYPE_HPP */
