/* SPDX-License-Identifier: MIT */
/* An array that somebody else owns. A part of <lfxbuf.hpp>. */
#ifndef LFXBUF_CXX_SLICE_HPP
#define LFXBUF_CXX_SLICE_HPP

#include <cstddef>
#include <type_traits>
#include <utility>

namespace lfx {

/* Like C++20's std::span. Pass { pointer, count }, an array, or a contiguous container. */
template <class T>
class slice {
	template <class Container>
	using element_of = std::remove_pointer_t<decltype(std::declval<Container &>().data())>;

	/* It may gain const, but an array of a derived class has another stride. */
	template <class Element>
	using if_same = std::enable_if_t<std::is_convertible_v<Element (*)[], T (*)[]>>;

public:
	constexpr slice() noexcept = default;

	constexpr slice(T *first, std::size_t count) noexcept : data_(first), size_(count)
	{
	}

	template <std::size_t Count>
	constexpr slice(T (&array)[Count]) noexcept : data_(array), size_(Count)
	{
	}

	template <class Container, class = if_same<element_of<Container>>>
	constexpr slice(Container &&container) noexcept
		: data_(container.data()), size_(container.size())
	{
	}

	constexpr T *data() const noexcept
	{
		return data_;
	}

	constexpr std::size_t size() const noexcept
	{
		return size_;
	}

	constexpr bool empty() const noexcept
	{
		return !size_;
	}

	constexpr T *begin() const noexcept
	{
		return data_;
	}

	constexpr T *end() const noexcept
	{
		return data_ + size_;
	}

	constexpr T &operator[](std::size_t index) const noexcept
	{
		return data_[index];
	}

private:
	T *data_ = nullptr;
	std::size_t size_ = 0;
};

} /* namespace lfx */

#endif /* LFXBUF_CXX_SLICE_HPP */
