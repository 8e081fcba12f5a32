// SPDX-License-Identifier: MIT
#include <string.h>

#include "name.h"

#define PARTS_MAX 3
#define NAME_BYTES_MAX 255

static const struct {
	const char *name;
	uint32_t size;
	const char *c_names[3]; /* what a C programmer may write instead */
} elements[] = {
	[LFXBUF_ELEMENT_BOOL] = { "bool", 1, { "_Bool", "boolean" } },
	[LFXBUF_ELEMENT_BYTE] = { "byte", 1, { "octet" } },
	[LFXBUF_ELEMENT_CHAR] = { "char", 1, { NULL } },
	[LFXBUF_ELEMENT_INT8] = { "int8", 1, { "int8_t", "i8" } },
	[LFXBUF_ELEMENT_UINT8] = { "uint8", 1, { "uint8_t", "u8" } },
	[LFXBUF_ELEMENT_INT16] = { "int16", 2, { "int16_t", "i16", "short" } },
	[LFXBUF_ELEMENT_UINT16] = { "uint16", 2, { "uint16_t", "u16" } },
	[LFXBUF_ELEMENT_INT32] = { "int32", 4, { "int32_t", "i32", "int" } },
	[LFXBUF_ELEMENT_UINT32] = { "uint32", 4, { "uint32_t", "u32", "unsigned" } },
	[LFXBUF_ELEMENT_INT64] = { "int64", 8, { "int64_t", "i64", "long" } },
	[LFXBUF_ELEMENT_UINT64] = { "uint64", 8, { "uint64_t", "u64", "size_t" } },
	[LFXBUF_ELEMENT_FLOAT32] = { "float32", 4, { "float", "f32" } },
	[LFXBUF_ELEMENT_FLOAT64] = { "float64", 8, { "double", "f64" } },
	[LFXBUF_ELEMENT_STRING] = { "string", 1, { "str" } },
};

bool lfx_name_read(struct lfx_name *name, struct lfx_word word)
{
	const char *at = word.at, *end = word.at + word.len;
	struct lfx_word parts[PARTS_MAX];
	size_t count = 0;

	if (word.len > NAME_BYTES_MAX)
		return false;
	for (;;) {
		const char *slash = memchr(at, '/', (size_t)(end - at));

		if (count == PARTS_MAX)
			return false;
		parts[count] = (struct lfx_word){ at, (size_t)((slash ? slash : end) - at) };
		if (!lfx_word_is_name(parts[count++]))
			return false;
		if (!slash)
			break;
		at = slash + 1;
	}
	*name = (struct lfx_name){
		.package = count > 1 ? parts[0] : lfx_word_of(""),
		.folder = count > 2 ? parts[1] : lfx_word_of("msg"),
		.type = parts[count - 1],
	};
	return true;
}

bool lfx_name_equals(const struct lfx_name *a, const struct lfx_name *b)
{
	return lfx_word_equals(a->package, b->package) && lfx_word_equals(a->type, b->type);
}

enum lfxbuf_element lfx_element_named(struct lfx_word word)
{
	for (int id = LFXBUF_ELEMENT_BOOL; id <= LFXBUF_ELEMENT_STRING; id++) {
		if (lfx_word_is(word, elements[id].name))
			return (enum lfxbuf_element)id;
	}
	return 0;
}

const char *lfx_element_meant(struct lfx_word word)
{
	for (int id = LFXBUF_ELEMENT_BOOL; id <= LFXBUF_ELEMENT_STRING; id++) {
		const char *const *other = elements[id].c_names;

		if (lfx_word_is_in_any_case(word, elements[id].name) ||
		    lfx_word_is(word, other[0]) || lfx_word_is(word, other[1]) ||
		    lfx_word_is(word, other[2]))
			return elements[id].name;
	}
	return NULL;
}

uint32_t lfx_element_size(enum lfxbuf_element element)
{
	return elements[element].size;
}
