// SPDX-License-Identifier: MIT
/* Comparing a type with another type, or with a program's struct. */
#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include <lfxbuf/type.h>

#include "../explain/line.h"

/* Say how, and give the error. */
#define differs(why, ...) (lfx_say(why, __VA_ARGS__), -EPROTOTYPE)

/* @where is "" for the type itself, or says which nested type is meant. */
static int compare_fields(const struct lfxbuf_type *actual, const struct lfxbuf_type *expected,
			  const char *where, struct lfx_line *why)
{
	for (uint32_t i = 0; i < actual->field_count || i < expected->field_count; i++) {
		const struct lfxbuf_field *is = &actual->fields[i], *wanted = &expected->fields[i];

		if (i == actual->field_count)
			return differs(why, "field %u%s is missing, where '%s %.128s' was expected",
				       i + 1, where, wanted->spelling, wanted->name);
		if (i == expected->field_count)
			return differs(why,
				       "field %u%s is '%s %.128s', where no more were expected",
				       i + 1, where, is->spelling, is->name);
		if (strcmp(is->spelling, wanted->spelling) != 0 ||
		    strcmp(is->name, wanted->name) != 0)
			return differs(why,
				       "field %u%s is '%s %.128s', where '%s %.128s' was expected",
				       i + 1, where, is->spelling, is->name, wanted->spelling,
				       wanted->name);
	}
	return 0;
}

static int compare_nested(const struct lfxbuf_type *nested, const struct lfxbuf_type *expected,
			  struct lfx_line *why)
{
	char where[160];

	snprintf(where, sizeof(where), " of %s", nested->name);
	for (uint32_t i = 0; i < expected->nested_count; i++) {
		if (!strcmp(nested->name, expected->nested[i]->name))
			return compare_fields(nested, expected->nested[i], where, why);
	}
	/* A field that refers to it differs, in another type. */
	return 0;
}

static int compare_message(const struct lfxbuf_type *actual, const struct lfxbuf_type *expected,
			   const char *where, struct lfx_line *why)
{
	int err = compare_fields(actual, expected, where, why);

	for (uint32_t i = 0; i < actual->nested_count && !err; i++)
		err = compare_nested(actual->nested[i], expected, why);
	return err;
}

int lfxbuf_type_compare(const struct lfxbuf_type *actual, const struct lfxbuf_type *expected,
			char *why, size_t why_size)
{
	struct lfx_line line = lfx_line_start(why, why_size);

	if (!actual->request != !expected->request)
		return differs(&line, "it is that of a %s, where that of a %s was expected",
			       actual->request ? "service" : "message",
			       expected->request ? "service" : "message");
	if (*actual->name && *expected->name && strcmp(actual->name, expected->name) != 0)
		return differs(&line, "it is %.128s, where %.128s was expected", actual->name,
			       expected->name);
	if (!actual->request)
		return compare_message(actual, expected, "", &line);
	return compare_message(actual->request, expected->request, " of the request", &line) ?:
		       compare_message(actual->response, expected->response, " of the response",
				       &line);
}

/* A field whose name is a keyword, such as "class", has a member with underscores after it. */
static bool is_renamed(const char *member, const char *field)
{
	size_t len = strlen(field);

	return !strncmp(member, field, len) && !member[len + strspn(member + len, "_")];
}

static bool has_member(const struct lfxbuf_member *members, size_t count, const char *name)
{
	for (size_t m = 0; m < count; m++) {
		if (members[m].name && !strcmp(members[m].name, name))
			return true;
	}
	return false;
}

/* The position of the field that the member at @index stands for, or one that no field has. */
static size_t field_of(const struct lfxbuf_type *type, const struct lfxbuf_member *members,
		       size_t count, size_t index)
{
	const char *name = members[index].name;
	size_t renamed = type->field_count;

	if (!name)
		return index;
	for (size_t i = 0; i < type->field_count; i++) {
		if (!strcmp(name, type->fields[i].name))
			return i;
		if (is_renamed(name, type->fields[i].name) &&
		    !has_member(members, count, type->fields[i].name))
			renamed = i;
	}
	return renamed;
}

const char *lfxbuf_element_c_type(unsigned int element)
{
	static const char *const names[] = {
		[LFXBUF_ELEMENT_BOOL] = "bool",	      [LFXBUF_ELEMENT_BYTE] = "uint8_t",
		[LFXBUF_ELEMENT_CHAR] = "uint8_t",    [LFXBUF_ELEMENT_INT8] = "int8_t",
		[LFXBUF_ELEMENT_UINT8] = "uint8_t",   [LFXBUF_ELEMENT_INT16] = "int16_t",
		[LFXBUF_ELEMENT_UINT16] = "uint16_t", [LFXBUF_ELEMENT_INT32] = "int32_t",
		[LFXBUF_ELEMENT_UINT32] = "uint32_t", [LFXBUF_ELEMENT_INT64] = "int64_t",
		[LFXBUF_ELEMENT_UINT64] = "uint64_t", [LFXBUF_ELEMENT_FLOAT32] = "float",
		[LFXBUF_ELEMENT_FLOAT64] = "double",  [LFXBUF_ELEMENT_STRING] = "char",
	};

	return element <= LFXBUF_ELEMENT_STRING ? names[element] : NULL;
}

static int check_element(const struct lfxbuf_field *field, uint32_t element, struct lfx_line *why)
{
	const char *needed = lfxbuf_element_c_type(field->element);
	const char *found = lfxbuf_element_c_type(element);
	bool takes_char =
		field->element == LFXBUF_ELEMENT_CHAR || field->element == LFXBUF_ELEMENT_BYTE;

	if (!needed || field->shape == LFXBUF_SHAPE_SPAN)
		return 0;
	if (!element || (takes_char && element == LFXBUF_ELEMENT_STRING))
		return 0;
	if (!found)
		return differs(
			why,
			"field '%s %.128s' needs %s, but its member has another type; if that is a struct of them, list it with LFXBUF_MEMBER_AS()",
			field->spelling, field->name, needed);
	if (strcmp(needed, found) != 0)
		return differs(why, "field '%s %.128s' needs %s, but its member has %s",
			       field->spelling, field->name, needed, found);
	return 0;
}

static int check_field(const struct lfxbuf_field *field, const struct lfxbuf_member *member,
		       struct lfx_line *why)
{
	if (!member)
		return differs(why, "the struct has no member for field '%s %.128s'",
			       field->spelling, field->name);
	if (field->shape != LFXBUF_SHAPE_UNBOUNDED && member->size != field->size)
		return differs(why, "field '%s %.128s' has %u bytes, but its member has %zu",
			       field->spelling, field->name, field->size, member->size);
	if (member->offset != field->offset)
		return differs(why, "field '%s %.128s' is at offset %u, but its member is at %zu",
			       field->spelling, field->name, field->offset, member->offset);
	return check_element(field, member->element, why);
}

static int check_members(const struct lfxbuf_type *type, const struct lfxbuf_member *members,
			 size_t count, struct lfx_line *why)
{
	for (uint32_t i = 0; i < type->field_count; i++) {
		const struct lfxbuf_member *member = NULL;
		int err;

		for (size_t m = 0; m < count && !member; m++) {
			if (field_of(type, members, count, m) == i)
				member = &members[m];
		}
		err = check_field(&type->fields[i], member, why);
		if (err)
			return err;
	}
	for (size_t m = 0; m < count; m++) {
		if (members[m].name && field_of(type, members, count, m) == type->field_count)
			return differs(why, "the type has no field for member '%.128s'",
				       members[m].name);
	}
	if (count != type->field_count)
		return differs(why, "the type has %u fields, but the struct has %zu members",
			       type->field_count, count);
	return 0;
}

static int check_size(const struct lfxbuf_type *type, size_t size, struct lfx_line *why)
{
	if (type->unbounded && size < type->size)
		return differs(why, "the type has at least %u bytes, but the struct has %zu",
			       type->size, size);
	if (!type->unbounded && size != type->size)
		return differs(why, "the type has %u bytes, but the struct has %zu", type->size,
			       size);
	return 0;
}

int lfxbuf_type_check(const char *text, size_t size, const struct lfxbuf_member *members,
		      size_t count, char *why, size_t why_size)
{
	struct lfx_line line = lfx_line_start(why, why_size);
	struct lfxbuf_type *type;
	int err = lfxbuf_type_parse(&type, text, why, why_size);

	if (!err && type->request)
		err = differs(&line,
			      "the type is that of a service; give its request or its response");
	if (!err && count)
		err = check_members(type, members, count, &line);
	if (!err)
		err = check_size(type, size, &line);
	lfxbuf_type_free(type);
	return err;
}
