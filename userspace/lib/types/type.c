// SPDX-License-Identifier: MIT
/* From the declarations of a type to its layout and its canonical spelling. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "scan.h"

#define SEPARATOR ", "
#define SPELLING_MAX sizeof("float64[18446744073709551615]")

/* The shortest field takes this much of the canonical spelling. */
#define FIELDS_MAX (LFXBUF_TYPE_MAX / (sizeof("bool a" SEPARATOR) - 1) + 1)

/* One allocation holds a type and all that it points to. */
struct parsed_type {
	struct lfxbuf_type type;
	struct lfxbuf_field fields[FIELDS_MAX];
	char text[LFXBUF_TYPE_MAX + 1];
	size_t text_len;
	/* Each field's spelling and name, with a zero after each: never longer than @text. */
	char words[LFXBUF_TYPE_MAX + 1];
	size_t words_len;
};

static uint32_t round_up(uint32_t n, uint32_t multiple)
{
	return (n + multiple - 1) / multiple * multiple;
}

static void spell(char spelling[SPELLING_MAX], const struct lfx_declaration *field)
{
	bool string = field->element == LFXBUF_ELEMENT_STRING;
	const char *element = field->element_name;

	if (field->shape == LFXBUF_SHAPE_FIXED && string)
		snprintf(spelling, SPELLING_MAX, "string<=%" PRIu64, field->bound);
	else if (field->shape == LFXBUF_SHAPE_FIXED)
		snprintf(spelling, SPELLING_MAX, "%s[%" PRIu64 "]", element, field->bound);
	else if (field->shape == LFXBUF_SHAPE_UNBOUNDED && !string)
		snprintf(spelling, SPELLING_MAX, "%s[]", element);
	else
		snprintf(spelling, SPELLING_MAX, "%s", element);
}

static uint64_t element_count(const struct lfx_declaration *field)
{
	if (field->shape == LFXBUF_SHAPE_SINGLE)
		return 1;
	if (field->shape == LFXBUF_SHAPE_UNBOUNDED)
		return 0;
	return field->element == LFXBUF_ELEMENT_STRING ? field->bound + 1 : field->bound;
}

static const char *store_word(struct parsed_type *parsed, const char *word, size_t len)
{
	char *copy = parsed->words + parsed->words_len;

	memcpy(copy, word, len);
	parsed->words_len += len + 1;
	return copy;
}

/* Add a field to the canonical spelling, and give it its texts. Returns NULL if it does not fit. */
static struct lfxbuf_field *append_field(struct parsed_type *parsed,
					 const struct lfx_declaration *declared)
{
	const char *separator = parsed->text_len ? SEPARATOR : "";
	struct lfxbuf_field *field;
	char spelling[SPELLING_MAX];
	size_t len;

	spell(spelling, declared);
	len = strlen(separator) + strlen(spelling) + strlen(" ") + declared->name.len;
	if (len > LFXBUF_TYPE_MAX - parsed->text_len)
		return NULL;
	field = &parsed->fields[parsed->type.field_count++];
	field->spelling = store_word(parsed, spelling, strlen(spelling));
	field->name = store_word(parsed, declared->name.at, declared->name.len);
	snprintf(parsed->text + parsed->text_len, len + 1, "%s%s %s", separator, spelling,
		 field->name);
	parsed->text_len += len;
	return field;
}

static int add_field(struct parsed_type *parsed, struct lfx_scanner *s,
		     const struct lfx_declaration *declared)
{
	struct lfxbuf_type *type = &parsed->type;
	uint32_t offset = round_up(type->size, declared->element_size);
	uint64_t size = element_count(declared) * declared->element_size;
	struct lfxbuf_field *field;

	if (type->unbounded) {
		const struct lfxbuf_field *last = &type->fields[type->field_count - 1];

		return lfx_scan_error(
			s,
			"field '%.*s' follows '%s %.64s', which takes the rest of the message; put that one last, or bound it, as in '%s'",
			LFX_QUOTE(declared->name), last->spelling, last->name,
			last->element == LFXBUF_ELEMENT_STRING ? "string<=15" : "uint8[16]");
	}
	if (offset + size > LFXBUF_SIZE_MAX) {
		lfx_scan_error(s, "field '%.*s' takes a message past the limit of %u MiB",
			       LFX_QUOTE(declared->name), LFXBUF_SIZE_MAX >> 20);
		return -EMSGSIZE;
	}
	field = append_field(parsed, declared);
	if (!field)
		return lfx_scan_error(
			s,
			"field '%.*s' takes the type's text past the limit of %u bytes; use arrays or shorter names",
			LFX_QUOTE(declared->name), (unsigned int)LFXBUF_TYPE_MAX);
	if (lfxbuf_type_field(type, field->name) != field)
		return lfx_scan_error(s, "two fields are named '%.64s'; rename one", field->name);

	field->element = declared->element;
	field->shape = declared->shape;
	field->offset = offset;
	field->element_size = declared->element_size;
	field->count = (uint32_t)element_count(declared);
	field->size = (uint32_t)size;

	type->size = offset + field->size;
	type->unbounded = field->shape == LFXBUF_SHAPE_UNBOUNDED;
	if (type->align < field->element_size)
		type->align = field->element_size;
	return 0;
}

static int add_fields(struct parsed_type *parsed, const char *text, struct lfx_line *why)
{
	struct lfx_scanner s = lfx_scan_start(text, why);
	struct lfx_declaration declared;
	int found;

	while ((found = lfx_scan_field(&s, &declared)) > 0) {
		int err = add_field(parsed, &s, &declared);

		if (err)
			return err;
	}
	if (found)
		return found;
	if (!parsed->type.field_count) {
		lfx_say(why, "the type has no fields; give one at least, such as 'float64 x'");
		return -EINVAL;
	}
	if (!parsed->type.unbounded)
		parsed->type.size = round_up(parsed->type.size, parsed->type.align);
	return 0;
}

int lfxbuf_type_parse(struct lfxbuf_type **type, const char *text, char *why, size_t why_size)
{
	struct lfx_line line = lfx_line_start(why, why_size);
	struct parsed_type *parsed = calloc(1, sizeof(*parsed));
	int err;

	*type = NULL;
	if (!parsed) {
		lfx_say(&line, "there is not enough memory to read the type");
		return -ENOMEM;
	}
	parsed->type.text = parsed->text;
	parsed->type.fields = parsed->fields;
	parsed->type.align = 1;
	err = add_fields(parsed, text ? text : "", &line);
	if (err) {
		free(parsed);
		return err;
	}
	*type = &parsed->type;
	return 0;
}

void lfxbuf_type_free(struct lfxbuf_type *type)
{
	free(type);
}

const struct lfxbuf_field *lfxbuf_type_field(const struct lfxbuf_type *type, const char *name)
{
	for (uint32_t i = 0; i < type->field_count; i++) {
		if (!strcmp(type->fields[i].name, name))
			return &type->fields[i];
	}
	return NULL;
}

ssize_t lfxbuf_type_rest(const struct lfxbuf_type *type, size_t len)
{
	size_t element_size = type->fields[type->field_count - 1].element_size;

	if (!type->unbounded)
		return len == type->size ? 0 : -EMSGSIZE;
	if (len < type->size || len > LFXBUF_SIZE_MAX || (len - type->size) % element_size)
		return -EMSGSIZE;
	return (ssize_t)((len - type->size) / element_size);
}
