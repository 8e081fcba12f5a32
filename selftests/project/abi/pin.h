/* SPDX-License-Identifier: MIT */
/* Assertions that pin a layout down. */
#ifndef LFXBUF_PIN_H
#define LFXBUF_PIN_H

#include <stddef.h>

/* A number that depends on the width of a pointer. */
#define BITS(on_64, on_32) (sizeof(void *) == 8 ? (on_64) : (on_32))

#define VALUE(name, value) _Static_assert((name) == (value), #name " has changed")

#define SIZE(type, size) _Static_assert(sizeof(struct type) == (size), #type " has another size")

#define FIELD(type, name, offset, size)                                                \
	_Static_assert(offsetof(struct type, name) == (offset) &&                      \
			       sizeof(__typeof__(((struct type *)0)->name)) == (size), \
		       #type "." #name " has moved, or has another size")

#endif /* LFXBUF_PIN_H */
