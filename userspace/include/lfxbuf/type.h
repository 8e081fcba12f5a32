/* SPDX-License-Identifier: MIT */
/*
 * Types of messages, and explanations of failed opens.
 *
 * A type is written like the flat part of a ROS 2 .msg file. Commas may stand for
 * line ends; comments, constants and defaults are read and left out:
 *
 *	uint64 time, float64[3] position, bool moving, string<=15 frame, uint8[] pixels
 *
 * On every machine, a message has the layout that the C struct has on x86-64.
 *
 * A call that takes @why and @why_size writes one line there when it fails, cut to
 * fit and without control characters. @why may be NULL if @why_size is 0.
 */
#ifndef LFXBUF_TYPE_H
#define LFXBUF_TYPE_H

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include <lfxbuf/abi.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Enough room for any line that these calls write. */
#define LFXBUF_EXPLAIN_MAX 1024

/* For lfxbuf_explain(): spell parameters as the command's options, such as --size. */
#define LFXBUF_EXPLAIN_OPTIONS 0x80000000U

/* What a field is made of. As in ROS 2, byte and char are both unsigned 8-bit numbers. */
enum lfxbuf_element {
	LFXBUF_ELEMENT_BOOL = 1,
	LFXBUF_ELEMENT_BYTE = 2,
	LFXBUF_ELEMENT_CHAR = 3,
	LFXBUF_ELEMENT_INT8 = 4,
	LFXBUF_ELEMENT_UINT8 = 5,
	LFXBUF_ELEMENT_INT16 = 6,
	LFXBUF_ELEMENT_UINT16 = 7,
	LFXBUF_ELEMENT_INT32 = 8,
	LFXBUF_ELEMENT_UINT32 = 9,
	LFXBUF_ELEMENT_INT64 = 10,
	LFXBUF_ELEMENT_UINT64 = 11,
	LFXBUF_ELEMENT_FLOAT32 = 12,
	LFXBUF_ELEMENT_FLOAT64 = 13,
	LFXBUF_ELEMENT_STRING = 14, /* one byte of a string, which ends at its first zero */
};

#include <lfxbuf/element.h>

/* How many elements a field has. */
enum lfxbuf_shape {
	LFXBUF_SHAPE_SINGLE = 1,    /* "float64" */
	LFXBUF_SHAPE_FIXED = 2,	    /* "float64[3]", "string<=15" */
	LFXBUF_SHAPE_UNBOUNDED = 3, /* "float64[]", "string": the rest of the message */
};

/**
 * struct lfxbuf_field - one field of a type
 * @name: its name, such as "position"
 * @spelling: its own type, such as "float64[3]"
 * @element: an enum lfxbuf_element
 * @shape: an enum lfxbuf_shape
 * @offset: where it starts in a message
 * @element_size: the bytes of one element, which is also the field's alignment
 * @count: its elements: 1 if single, N for "T[N]", N + 1 for "string<=N", 0 if unbounded
 * @size: its bytes, which is @count times @element_size
 * @reserved: zero
 */
struct lfxbuf_field {
	const char *name;
	const char *spelling;
	uint32_t element;
	uint32_t shape;
	uint32_t offset;
	uint32_t element_size;
	uint32_t count;
	uint32_t size;
	uint32_t reserved[2];
};

/**
 * struct lfxbuf_type - a parsed type; only lfxbuf_type_parse() makes one
 * @text: the canonical spelling, such as "uint64 time, float64[3] position"
 * @fields: its fields, in order
 * @field_count: how many there are; at least 1
 * @size: the bytes of a message, with the padding at its end. If the last field is
 *	unbounded, this is that field's offset, and so the shortest message.
 * @align: the largest alignment of a field
 * @unbounded: 1 if the last field takes the rest of the message, else 0
 */
struct lfxbuf_type {
	const char *text;
	const struct lfxbuf_field *fields;
	uint32_t field_count;
	uint32_t size;
	uint32_t align;
	uint32_t unbounded;
};

/**
 * struct lfxbuf_member - one member of a program's struct, for lfxbuf_type_check()
 * @name: the field that it stands for, with or without trailing underscores. If it
 *	is NULL, the n-th member stands for the n-th field.
 * @offset: its offset
 * @size: its size, or 0 for a flexible array
 * @element: the enum lfxbuf_element that it is made of; 0 matches any
 */
struct lfxbuf_member {
	const char *name;
	size_t offset;
	size_t size;
	uint32_t element;
};

/* Initializers of a struct lfxbuf_member, in C and C++. */
#define LFXBUF_MEMBER(type, member)                                     \
	{ #member, offsetof(type, member), sizeof(((type *)0)->member), \
	  LFX_ELEMENT_OF(((type *)0)->member) }
#define LFXBUF_FLEXIBLE_MEMBER(type, member) \
	{ #member, offsetof(type, member), 0, LFX_ELEMENT_OF(((type *)0)->member) }
/* For a member that is itself a struct, such as a vector of LFXBUF_ELEMENT_FLOAT64. */
#define LFXBUF_MEMBER_AS(type, member, element) \
	{ #member, offsetof(type, member), sizeof(((type *)0)->member), element }

/**
 * DOC: Types
 */

/**
 * lfxbuf_type_parse() - read a type and lay out its fields
 * @type: receives the result, for lfxbuf_type_free(); NULL on failure
 * @text: the type in any spelling, such as the contents of a .msg file in UTF-8
 * @why: receives what is wrong, with the line and the name of the field
 * @why_size: the bytes of room at @why
 *
 * Context: Any thread. Allocates.
 * Return: 0, or
 * * -EINVAL: @text is not a type, or its canonical spelling is longer than 4 KiB
 * * -EMSGSIZE: a message would be larger than 64 MiB
 * * -ENOMEM: there is not enough memory
 */
int lfxbuf_type_parse(struct lfxbuf_type **type, const char *text, char *why, size_t why_size);

/**
 * lfxbuf_type_free() - free a parsed type, with its fields and texts
 * @type: the type, or NULL
 *
 * Context: Any thread.
 */
void lfxbuf_type_free(struct lfxbuf_type *type);

/**
 * lfxbuf_type_field() - find a field by its name
 * @type: the type
 * @name: the field's name
 *
 * Context: Any thread. Wait-free.
 * Return: the field, or NULL if there is none of that name.
 */
const struct lfxbuf_field *lfxbuf_type_field(const struct lfxbuf_type *type, const char *name);

/**
 * lfxbuf_type_rest() - check a message's length, and count the elements of its unbounded field
 * @type: the type
 * @len: the length of a message
 *
 * An unbounded string needs no zero at its end, but ends early if it has one.
 *
 * Context: Any thread. Wait-free.
 * Return: the number of elements, which is 0 if the type has no such field, or
 * * -EMSGSIZE: no value of the type has that length
 */
ssize_t lfxbuf_type_rest(const struct lfxbuf_type *type, size_t len);

/**
 * lfxbuf_type_compare() - find the first field in which two types differ
 * @actual: the type that a channel has
 * @expected: the type that a program states
 * @why: receives the difference, such as
 *	"field 2 is 'float32 y', where 'float64 y' was expected"
 * @why_size: the bytes of room at @why
 *
 * Context: Any thread.
 * Return: 0 if they are the same, or
 * * -EPROTOTYPE: they differ
 */
int lfxbuf_type_compare(const struct lfxbuf_type *actual, const struct lfxbuf_type *expected,
			char *why, size_t why_size);

/**
 * lfxbuf_type_check() - check a program's struct against a type
 * @text: the type in any spelling
 * @size: the size of the struct
 * @members: its members, each from LFXBUF_MEMBER(), LFXBUF_FLEXIBLE_MEMBER() or
 *	LFXBUF_MEMBER_AS()
 * @count: how many there are; with 0, only @size is checked
 * @why: receives the first thing that differs
 * @why_size: the bytes of room at @why
 *
 * Every field must have one member, of its offset, size and type. An array counts as its
 * elements, and an enum as its underlying type. Plain char suits a string, a char and a byte.
 * The member for an unbounded field may be a flexible array or an array of any length.
 *
 * Context: Any thread. Allocates.
 * Return: 0, an error of lfxbuf_type_parse(), or
 * * -EPROTOTYPE: the struct does not have the type's layout
 */
int lfxbuf_type_check(const char *text, size_t size, const struct lfxbuf_member *members,
		      size_t count, char *why, size_t why_size);

/**
 * lfxbuf_element_c_type() - the C type of one element of a field
 * @element: an enum lfxbuf_element
 *
 * Context: Any thread. Wait-free.
 * Return: a text such as "uint8_t", which the caller does not free, or NULL for any other number.
 */
const char *lfxbuf_element_c_type(unsigned int element);

/**
 * DOC: Explaining errors
 */

/**
 * lfxbuf_explain() - say why an open failed
 * @text: receives one line, without a newline
 * @size: the bytes of room at @text; LFXBUF_EXPLAIN_MAX is enough
 * @err: the result of lfxbuf_open() or lfxbuf_open_typed(), with or without its sign
 * @name: as given to that call
 * @flags: as given to that call, and perhaps LFXBUF_EXPLAIN_OPTIONS
 * @params: as given to that call; may be NULL
 * @type: as given to that call; may be NULL
 *
 * The line names the channel, and the parameter, the limit or the first differing
 * field that is the cause. It looks at the channel as it is now, so call it soon.
 *
 * Context: Any thread. Allocates, makes system calls and may sleep. Keeps errno.
 * Return: the length of the whole line, as snprintf() does.
 */
size_t lfxbuf_explain(char *text, size_t size, int err, const char *name, unsigned int flags,
		      const struct lfxbuf_params *params, const char *type);

/**
 * lfxbuf_kind_name() - the name of a kind of channel
 * @kind: an enum lfxbuf_kind
 *
 * Context: Any thread. Wait-free.
 * Return: a text such as "queue", or "unknown", which the caller does not free.
 */
const char *lfxbuf_kind_name(unsigned int kind);

#ifdef __cplusplus
}
#endif

#endif /* LFXBUF_TYPE_H */
