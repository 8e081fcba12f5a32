/* SPDX-License-Identifier: MIT */
/*
 * LFX_ELEMENT_OF(): the enum lfxbuf_element of a member's type, at compile time. An array counts
 * as its elements, an enum as its underlying type, and plain char as a byte of a string.
 * Include <lfxbuf/type.h>, which includes this.
 */
#ifndef LFXBUF_ELEMENT_H
#define LFXBUF_ELEMENT_H

/* A type that no field has, such as a struct or a pointer. */
#define LFX_ELEMENT_OTHER 0xff

#define LFX_SIGNED_ELEMENT(size)              \
	((size) == 1 ? LFXBUF_ELEMENT_INT8 :  \
	 (size) == 2 ? LFXBUF_ELEMENT_INT16 : \
	 (size) == 4 ? LFXBUF_ELEMENT_INT32 : \
		       LFXBUF_ELEMENT_INT64)
#define LFX_UNSIGNED_ELEMENT(size) (LFX_SIGNED_ELEMENT(size) + 1)

#ifdef __cplusplus

#include <lfxbuf/cxx/element.hpp>

#else

/* An array is what is used as a pointer without being one. */
#define LFX_IS_ARRAY(x)                                                      \
	(__builtin_classify_type(x) == __builtin_classify_type((char *)0) && \
	 !__builtin_types_compatible_p(__typeof__(x), __typeof__((void)0, (x))))

/* The first element of an array, or else an object like @x. It is never evaluated. */
#define LFX_FIRST(x) (*__builtin_choose_expr(LFX_IS_ARRAY(x), (x), (__typeof__(x) *)0))

/* clang-format off */
#define LFX_ELEMENT_OF(member) \
	_Generic(LFX_FIRST(LFX_FIRST(LFX_FIRST(member))), \
		_Bool : LFXBUF_ELEMENT_BOOL, \
		char : LFXBUF_ELEMENT_STRING, \
		signed char : LFXBUF_ELEMENT_INT8, \
		unsigned char : LFXBUF_ELEMENT_UINT8, \
		short : LFXBUF_ELEMENT_INT16, \
		unsigned short : LFXBUF_ELEMENT_UINT16, \
		int : LFXBUF_ELEMENT_INT32, \
		unsigned int : LFXBUF_ELEMENT_UINT32, \
		long : LFX_SIGNED_ELEMENT(sizeof(long)), \
		unsigned long : LFX_UNSIGNED_ELEMENT(sizeof(long)), \
		long long : LFXBUF_ELEMENT_INT64, \
		unsigned long long : LFXBUF_ELEMENT_UINT64, \
		float : LFXBUF_ELEMENT_FLOAT32, \
		double : LFXBUF_ELEMENT_FLOAT64, \
		default : \
			LFX_ELEMENT_OTHER)
/* clang-format on */

#endif

#endif /* LFXBUF_ELEMENT_H */
