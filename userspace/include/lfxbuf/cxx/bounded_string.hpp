/* SPDX-License-Identifier: MIT */
/* A generated type's field "string<=N". A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_BOUNDED_STRING_HPP
#define LFXBUF_CXX_BOUNDED_STRING_HPP

#include <cstring>
#include <string_view>
#include <type_traits>

#include <lfxbuf/cxx/error.hpp>

namespace lfx {

/* At most @Bound bytes and a zero. Reading stays within them even if the zero is missing. */
template <std::size_t Bound>
class bounded_string {
	template <class Text>
	using if_text = std::enable_if_t<std::is_convertible_v<const Text &, std::string_view> &&
					 !std::is_same_v<Text, bounded_string>>;

public:
	constexpr bounded_string() noexcept = default;

	template <std::size_t Size>
	constexpr bounded_string(const char (&literal)[Size]) noexcept
	{
		static_assert(Size <= Bound + 1, "the string is longer than its bound");
		for (std::size_t i = 0; i + 1 < Size && literal[i]; i++)
			bytes_[i] = literal[i];
	}

	/* A longer @text is the error ERANGE, and changes nothing. */
	void assign(std::string_view text, on_error errors = {})
	{
		if (text.size() > Bound) {
			detail::report(nullptr, ERANGE, errors,
				       "The string is longer than its bound");
			return;
		}
		if (!text.empty())
			std::memmove(bytes_, text.data(), text.size());
		std::memset(bytes_ + text.size(), 0, sizeof(bytes_) - text.size());
	}

	template <class Text, class = if_text<Text>>
	LFX_ERROR_ABI bounded_string &operator=(const Text &text)
	{
		assign(text);
		return *this;
	}

	std::string_view view() const noexcept
	{
		std::string_view all(bytes_, Bound);

		return all.substr(0, all.find('\0'));
	}

	operator std::string_view() const noexcept
	{
		return view();
	}

	template <class Text>
	bool operator==(const Text &text) const noexcept
	{
		return view() == std::string_view(text);
	}

	template <class Text>
	bool operator!=(const Text &text) const noexcept
	{
		return !(*this == text);
	}

	template <class Traits>
	friend std::basic_ostream<char, Traits> &operator<<(std::basic_ostream<char, Traits> &out,
							    const bounded_string &text)
	{
		return out << text.view();
	}

private:
	char bytes_[Bound + 1] = {};
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_BOUNDED_STRING_HPP */
