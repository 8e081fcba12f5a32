// SPDX-License-Identifier: MIT
/*
 * Channels match by these texts, byte for byte, and recordings hold them. A type that is only
 * a list of fields takes one line, with commas. Any other is spelled as ROS 2 records it.
 */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "spell.h"

#define RULE "================================================================================\n"
#define NO_FIELDS "# no fields\n"

const char *lfx_spell_element(const struct lfx_declaration *declared,
			      const struct lfx_name *message, struct lfx_arena *arena)
{
	if (message)
		return lfx_arena_print(arena, "%.*s/%.*s", LFX_WHOLE(message->package),
				       LFX_WHOLE(message->type));
	if (declared->string_bound)
		return lfx_arena_print(arena, "string<=%" PRIu64, declared->string_bound);
	return lfx_arena_print(arena, "%.*s", LFX_WHOLE(declared->element_name));
}

const char *lfx_spell_field(const struct lfx_declaration *declared, const char *element,
			    struct lfx_arena *arena)
{
	if (declared->array == LFX_NO_ARRAY)
		return element;
	if (declared->array == LFX_UNBOUNDED_ARRAY)
		return lfx_arena_print(arena, "%s[]", element);
	return lfx_arena_print(arena, "%s[%s%" PRIu64 "]", element,
			       declared->array == LFX_BOUNDED_ARRAY ? "<=" : "",
			       declared->array_bound);
}

static void print_line(FILE *out, const struct lfxbuf_type *type)
{
	if (!type->field_count)
		fputs(NO_FIELDS, out);
	for (uint32_t i = 0; i < type->field_count; i++)
		fprintf(out, "%s%s %s", i ? ", " : "", type->fields[i].spelling,
			type->fields[i].name);
}

static void print_message(FILE *out, const struct lfxbuf_type *type, bool values)
{
	for (uint32_t i = 0; values && i < type->constant_count; i++) {
		const struct lfxbuf_field *constant = &type->constants[i];

		fprintf(out, "%s %s=%s\n", constant->spelling, constant->name,
			constant->value_text);
	}
	for (uint32_t i = 0; i < type->field_count; i++) {
		const struct lfxbuf_field *field = &type->fields[i];

		fprintf(out, "%s %s", field->spelling, field->name);
		if (values && field->value_text)
			fprintf(out, " %s", field->value_text);
		fputc('\n', out);
	}
}

static void print_sections(FILE *out, const struct lfxbuf_type *type, bool values)
{
	if (values && *type->name)
		fprintf(out, LFX_SECTION_LABEL " %s\n", type->name);
	print_message(out, type, values);
	for (uint32_t i = type->nested_count; i--;) {
		const char *name = type->nested[i]->name;

		fprintf(out, RULE LFX_SECTION_LABEL " %.*s%s\n", (int)strcspn(name, "/"), name,
			strrchr(name, '/'));
		print_message(out, type->nested[i], values);
	}
}

static bool has_more_than_fields(const struct lfxbuf_type *type)
{
	for (uint32_t i = 0; i < type->field_count; i++) {
		if (type->fields[i].value_text)
			return true;
	}
	return *type->name || type->constant_count;
}

/* With @values it has the name, the constants and the defaults too. */
static int spell(const char **text, const struct lfxbuf_type *type, bool values,
		 struct lfx_arena *arena)
{
	char *printed = NULL;
	size_t len = 0;
	FILE *out = open_memstream(&printed, &len);
	bool failed;

	if (!out)
		return -ENOMEM;
	if (type->nested_count || (values && has_more_than_fields(type)))
		print_sections(out, type, values);
	else
		print_line(out, type);
	failed = ferror(out);
	failed = fclose(out) || failed || !printed;
	*text = failed ? NULL : lfx_arena_print(arena, "%s", printed);
	free(printed);
	if (!*text)
		return -ENOMEM;
	return len > LFXBUF_TYPE_MAX ? -E2BIG : 0;
}

int lfx_spell_type(struct lfxbuf_type *type, struct lfx_arena *arena)
{
	return spell(&type->text, type, false, arena) ?:
							spell(&type->definition, type, true, arena);
}
