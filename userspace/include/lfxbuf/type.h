/* SPDX-License-Identifier: MIT */
/*
 * Types of messages, and explanations of failed opens.
 *
 * A type is a ROS 2 message definition. Commas may stand for line ends:
 *
 *	std_msgs/Header header, float64[3] position, string<=15 frame, uint8[] pixels
 *
 * A service's type is a request and a response, as in a .srv file: int32 n --- int64 square
 *
 * On every machine, a message has the layout that the C struct has on x86-64. A nested
 * message, a fixed array and a bounded string lie inline. Any other string or array is a
 * span (<lfxbuf/span.h>), or takes the rest of the message.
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

/* How deep messages may lie in each other. */
#define LFXBUF_DEPTH_MAX 32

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
	LFXBUF_ELEMENT_STRING = 14,	  /* one byte of a string */
	LFXBUF_ELEMENT_MESSAGE = 15,	  /* a nested message */
	LFXBUF_ELEMENT_WHOLE_STRING = 16, /* one string of an array of strings */
};

#include <lfxbuf/element.h>

/* How many elements a field has. */
enum lfxbuf_shape {
	LFXBUF_SHAPE_SINGLE = 1,    /* "float64" */
	LFXBUF_SHAPE_FIXED = 2,	    /* "float64[3]", "string<=15" */
	LFXBUF_SHAPE_UNBOUNDED = 3, /* "float64[]", "string": the rest of the message */
	LFXBUF_SHAPE_SPAN = 4, /* "float64[<=3]", and those two elsewhere: a struct lfxbuf_span */
};

struct lfxbuf_type;

/**
 * struct lfxbuf_field - one field of a type, or one of its constants
 * @name: its name, such as "position"
 * @spelling: its own type, such as "float64[3]" or "geometry_msgs/Point[]"
 * @element: an enum lfxbuf_element
 * @shape: an enum lfxbuf_shape
 * @offset: where it starts in the message that declares it
 * @element_size: the bytes of one element
 * @count: its elements: 1 if single, N for "T[N]", N + 1 for "string<=N", otherwise 0
 * @size: the bytes that it takes at @offset: those of @count elements, or of a span
 * @element_align: the alignment of one element
 * @bound: the N of "T[<=N]" or "string<=N", otherwise 0
 * @type: the type of its elements if they are messages, otherwise NULL
 * @item: for an array of strings or messages, one element as a field at offset 0, otherwise NULL
 * @value: its default, or the constant's value; NULL if none is stated. Numbers and the bytes
 *	of a string lie as in a message, with a zero after them. An array of strings has a
 *	pointer to each.
 * @value_count: the elements at @value, without that zero
 * @value_text: @value as it was written, or NULL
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
	uint32_t element_align;
	uint32_t bound;
	const struct lfxbuf_type *type;
	const struct lfxbuf_field *item;
	const void *value;
	uint32_t value_count;
	const char *value_text;
};

/**
 * struct lfxbuf_type - a parsed type, or a type that is nested in one
 * @text: the canonical spelling of its fields, such as "uint64 time, float64[3] position",
 *	and of those of its nested types. It decides whether two types match.
 * @fields: its fields, in order
 * @field_count: how many there are. A message without fields has one byte, which is zero.
 * @size: the bytes of a message without the elements of its spans, with the padding at its
 *	end. If the last field is unbounded, this is that field's offset.
 * @align: the largest alignment of a field
 * @unbounded: 1 if the last field takes the rest of the message, else 0
 * @has_spans: 1 if a field is a span or holds one, else 0
 * @open_ended: 1 if the last field takes the rest of the message where this is a channel's own
 *	type, else 0. Nested, such a type has a span there, and so another layout.
 * @max_size: room that suffices for any message, or 0 if there is no bound within 64 MiB
 * @name: such as "sensor_msgs/msg/Image", or "" if none was stated
 * @definition: the whole type as a text that needs no files: its name, its constants, its
 *	fields with their defaults, and then likewise its nested types
 * @constants: its constants, in order
 * @constant_count: how many there are
 * @nested: the types in it at any depth, each once and after those that it holds
 * @nested_count: how many there are
 * @whole: the message as one field at offset 0
 * @request: in a service's type, that of its requests, as a channel's own type; otherwise NULL
 * @response: likewise, that of its responses
 *
 * In a nested type, @text, @definition and @nested are NULL. A service's type has no fields. Its
 * @size and @max_size are room for either part, and @has_spans says that one's length varies.
 */
struct lfxbuf_type {
	const char *text;
	const struct lfxbuf_field *fields;
	uint32_t field_count;
	uint32_t size;
	uint32_t align;
	uint32_t unbounded;
	uint32_t has_spans;
	uint32_t open_ended;
	uint32_t max_size;
	const char *name;
	const char *definition;
	const struct lfxbuf_field *constants;
	uint32_t constant_count;
	const struct lfxbuf_type *const *nested;
	uint32_t nested_count;
	struct lfxbuf_field whole;
	const struct lfxbuf_type *request;
	const struct lfxbuf_type *response;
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
 * @text: a name such as "sensor_msgs/msg/Image", or a definition in UTF-8
 * @why: receives what is wrong, with the file, the line and the name of the field
 * @why_size: the bytes of room at @why
 *
 * In a definition, a line such as "MSG: std_msgs/Header" starts a nested type. If that line
 * comes first, it names the type itself. A type that @text does not define is looked for as
 * pkg/msg/Name.msg under each folder of LFXBUF_MSG_PATH, under share/ of each folder of
 * AMENT_PREFIX_PATH, and under /usr/share. A service is looked for as pkg/srv/Name.srv.
 *
 * Context: Any thread. Allocates, and may read files.
 * Return: 0, or
 * * -EINVAL: the text is no type; or a type is missing, holds itself, lies more than 32 deep or
 *   has a definition of more than 64 KiB
 * * -EMSGSIZE: a message would be larger than 64 MiB
 * * -ENOMEM: there is not enough memory
 */
int lfxbuf_type_parse(struct lfxbuf_type **type, const char *text, char *why, size_t why_size);

/**
 * lfxbuf_type_parse_whole() - read a type that comes with all its nested types
 * @type: as for lfxbuf_type_parse()
 * @text: a definition, such as that of a channel or a recording
 * @why: as for lfxbuf_type_parse()
 * @why_size: the bytes of room at @why
 *
 * It reads no file, so the result is the same on every machine.
 *
 * Context: Any thread. Allocates.
 * Return: 0, or an error of lfxbuf_type_parse().
 */
int lfxbuf_type_parse_whole(struct lfxbuf_type **type, const char *text, char *why,
			    size_t why_size);

/**
 * lfxbuf_type_parse_file() - read a type from a .msg or .srv file
 * @type: as for lfxbuf_type_parse()
 * @path: the file
 * @why: as for lfxbuf_type_parse()
 * @why_size: the bytes of room at @why
 *
 * The file's name does not name the type. Types of its own package are looked for beside it first.
 *
 * Context: Any thread. Allocates, and reads files.
 * Return: 0, or an error of lfxbuf_type_parse(), which is -EINVAL if the file cannot be read.
 */
int lfxbuf_type_parse_file(struct lfxbuf_type **type, const char *path, char *why, size_t why_size);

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
 * A string that takes the rest of the message needs no zero at its end, but ends early if it
 * has one. Spans are not looked at; lfxbuf_type_walk() checks those.
 *
 * Context: Any thread. Wait-free.
 * Return: the number of elements, which is 0 if the type has no such field, or
 * * -EMSGSIZE: no value of the type has that length
 */
ssize_t lfxbuf_type_rest(const struct lfxbuf_type *type, size_t len);

/**
 * lfxbuf_type_compare() - find the first field in which two types differ
 * @actual: the type that a channel has; not a nested one
 * @expected: the type that a program states; not a nested one
 * @why: receives the difference, such as
 *	"field 2 is 'float32 y', where 'float64 y' was expected"
 * @why_size: the bytes of room at @why
 *
 * Context: Any thread.
 * Return: 0 if they are the same, or
 * * -EPROTOTYPE: their fields differ, or both have names and those differ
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
 * The member for an unbounded field may be a flexible array or an array of any length. Of a span,
 * a nested message or an array of strings, only the offset and the size are checked.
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
