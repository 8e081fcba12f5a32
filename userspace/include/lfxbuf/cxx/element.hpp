/* SPDX-License-Identifier: MIT */
/* The C++ half of <lfxbuf/element.h>, which includes this. It needs only C++11. */
#ifndef LFXBUF_CXX_ELEMENT_HPP
#define LFXBUF_CXX_ELEMENT_HPP

/* A program may include <lfxbuf.h> within extern "C". */
extern "C++" {

#include <array>
#include <type_traits>

template <class T, bool = std::is_enum<T>::value>
struct lfx_element_of {
	static constexpr uint32_t
		value = std::is_same<T, bool>::value		     ? LFXBUF_ELEMENT_BOOL :
			std::is_same<T, char>::value		     ? LFXBUF_ELEMENT_STRING :
			std::is_same<T, float>::value		     ? LFXBUF_ELEMENT_FLOAT32 :
			std::is_same<T, double>::value		     ? LFXBUF_ELEMENT_FLOAT64 :
			!std::is_integral<T>::value || sizeof(T) > 8 ? LFX_ELEMENT_OTHER :
			std::is_signed<T>::value ? LFX_SIGNED_ELEMENT(sizeof(T)) :
						   LFX_UNSIGNED_ELEMENT(sizeof(T));
};

template <class T>
using lfx_elements_of =
	lfx_element_of<typename std::remove_cv<typename std::remove_all_extents<T>::type>::type>;

template <class T>
struct lfx_element_of<T, true> : lfx_element_of<typename std::underlying_type<T>::type> {};

template <class T, size_t Count>
struct lfx_element_of<std::array<T, Count>, false> : lfx_elements_of<T> {};
}

#define LFX_ELEMENT_OF(member) lfx_elements_of<decltype(member)>::value

#endif /* LFXBUF_CXX_ELEMENT_HPP */
