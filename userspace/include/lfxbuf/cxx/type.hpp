/* SPDX-License-Identifier: MIT */
/* The fields of a message, as a channel can carry them. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_TYPE_HPP
#define LFXBUF_CXX_TYPE_HPP

#include <string>
#include <utility>
#include <vector>

#include <lfxbuf.h>
#include <lfxbuf/type.h>

namespace lfx {

/*
 * A type such as "uint64 time, float64[3] position", and perhaps the members of the
 * struct that stands for it, each from LFXBUF_MEMBER(). Opening checks the struct's
 * size against the type, and with members also their names, offsets and sizes.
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

		compare(sizeof(T), why);
		return why;
	}

	/* As lfxbuf_type_check(), for a struct of @size bytes. */
	int compare(std::size_t size, std::string &why) const
	{
		char line[LFXBUF_EXPLAIN_MAX] = "";
		int err = lfxbuf_type_check(text_.c_str(), size, members_.data(), members_.size(),
					    line, sizeof(line));

		why = err ? line : "";
		return err;
	}

private:
	std::string text_;
	std::vector<lfxbuf_member> members_;
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_TYPE_HPP */
