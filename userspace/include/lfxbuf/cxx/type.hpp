/* SPDX-License-Identifier: MIT */
/* The fields of a message, as a channel can carry them. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_TYPE_HPP
#define LFXBUF_CXX_TYPE_HPP

#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <lfxbuf.h>
#include <lfxbuf/type.h>

namespace lfx {
namespace detail {

/* What a check needs to know of the T of a channel. */
struct message_shape {
	std::size_t size;      /* 0 for messages of varying length */
	std::uint32_t element; /* what every field must be made of, or 0 */
};

/* A number, or an array of them, is its own list of members. An array of bytes is any message. */
template <class T>
constexpr message_shape shape_of() noexcept
{
	constexpr std::uint32_t element = lfx_elements_of<T>::value;
	constexpr bool is_bytes = !std::is_scalar_v<T> && (element == LFXBUF_ELEMENT_UINT8 ||
							   element == LFXBUF_ELEMENT_STRING);

	return { std::is_array_v<T> ? 0 : sizeof(std::remove_extent_t<T>),
		 is_bytes || element == LFX_ELEMENT_OTHER ? 0 : element };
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
		std::unique_ptr<lfxbuf_type, void (*)(lfxbuf_type *)> owner(parsed,
									    lfxbuf_type_free);

		why = err ? line : difference(*parsed, shape);
		return err || why.empty() ? err : -EPROTOTYPE;
	}

private:
	std::string difference(const lfxbuf_type &type, detail::message_shape shape) const
	{
		const lfxbuf_field &last = type.fields[type.field_count - 1];
		std::string why;

		if (shape.size && type.unbounded)
			return std::string("field '") + last.spelling + " " + last.name +
			       "' has no bound, but the C++ type has a fixed size; bound the field, as "
			       "in 'uint8[16]' or 'string<=15', or use std::uint8_t[] as the C++ type";
		if (shape.size)
			why = difference(shape.size, members_);
		if (why.empty() && shape.element && members_.empty())
			why = difference(type.size, all_made_of(shape.element, type));
		return why;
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
