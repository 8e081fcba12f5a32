// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include <lfxbuf.h>

#include "../../harness/tap/tap.h"
#include "reference.h"

static bool passed;

void expect(bool holds, const char *text, const char *file, int line)
{
	if (!holds)
		printf("# %s:%d: expected %s\n", file, line, text);
	passed &= holds;
}

void run_test(const char *name, void (*body)(void))
{
	passed = true;
	body();
	tap_result(passed, name);
}

void *dirty_room(void)
{
	static _Alignas(64) char room[ROOM];

	return memset(room, LEFTOVER, sizeof(room));
}

/* It stays until another is asked for. */
static const struct lfxbuf_type *type_of(const char *definition)
{
	static struct lfxbuf_type *type;

	if (type && !strcmp(type->definition, definition))
		return type;
	lfxbuf_type_free(type);
	if (lfxbuf_type_parse_whole(&type, definition, NULL, 0))
		abort();
	return type;
}

bool is_default_of(const char *definition, const void *data, size_t len)
{
	static _Alignas(8) char room[ROOM];
	ssize_t built = lfxbuf_type_build(type_of(definition), room, ROOM, NULL, NULL, NULL, 0);

	return built == (ssize_t)len && !memcmp(room, data, len);
}

bool is_value_of(const char *definition, const void *data, size_t len)
{
	return !lfxbuf_type_walk(type_of(definition), data, len, NULL, NULL, NULL, 0);
}

static double number_at(const struct lfxbuf_field *field, const void *elements, size_t index)
{
	switch (field->element) {
	case LFXBUF_ELEMENT_FLOAT64:
		return ((const double *)elements)[index];
	case LFXBUF_ELEMENT_UINT32:
		return ((const uint32_t *)elements)[index];
	case LFXBUF_ELEMENT_INT16:
	case LFXBUF_ELEMENT_UINT16:
		return ((const int16_t *)elements)[index];
	default:
		return ((const uint8_t *)elements)[index];
	}
}

static int print_leaf(void *out, struct lfxbuf_step *step, const void *elements)
{
	char path[128];

	fprintf(out, "%s=", lfxbuf_step_path(step, path, sizeof(path)));
	for (size_t i = 0; i < step->count; i++) {
		if (step->field->element == LFXBUF_ELEMENT_STRING)
			fputc(((const char *)elements)[i], out);
		else
			fprintf(out, "%s%g", i ? "," : "", number_at(step->field, elements, i));
	}
	fputc(' ', out);
	return 0;
}

bool reads_as(const char *definition, const void *data, size_t len, const char *first,
	      const char *expected)
{
	static const struct lfxbuf_visitor printer = { .leaf = print_leaf };
	const struct lfxbuf_type *type = type_of(definition);
	char text[ROOM] = "";
	FILE *out = fmemopen(text, sizeof(text), "w");

	for (const struct lfxbuf_field *field = lfxbuf_type_field(type, first);
	     field < type->fields + type->field_count; field++)
		lfxbuf_field_walk(field, data, len, 0, &printer, out, NULL, 0);
	fclose(out);
	if (strcmp(text, expected))
		printf("# the walker reads: %s\n", text);
	return is_value_of(definition, data, len) && !strcmp(text, expected);
}

const void *rebuilt(const char *definition, const void *data, size_t *len)
{
	static _Alignas(64) char room[ROOM];
	const struct lfxbuf_type *type = type_of(definition);
	char cdr[ROOM];
	ssize_t ret = lfxbuf_cdr_encode(type, data, *len, cdr, ROOM, 0, NULL, 0);

	if (ret >= 0)
		ret = lfxbuf_cdr_decode(type, cdr, (size_t)ret, room, ROOM, 0, NULL, 0);
	EXPECT(ret >= 0);
	*len = ret < 0 ? 0 : (size_t)ret;
	return room;
}

void spoil(const void *data, size_t len, void (*read)(const void *data, size_t len))
{
	const uint32_t forged[] = { 1, 4, 8, 64, len - 8, len - 1, len, 1U << 29, 1U << 31, ~0U };

	for (size_t at = 0; at + sizeof(*forged) <= len; at += sizeof(*forged)) {
		for (size_t i = 0; i < sizeof(forged) / sizeof(*forged); i++) {
			char *copy = memcpy(malloc(len), data, len);

			memcpy(copy + at, &forged[i], sizeof(*forged));
			read(copy, len);
			free(copy);
		}
	}
	for (size_t cut = 1; cut < len; cut++) {
		void *copy = memcpy(malloc(cut), data, cut);

		read(copy, cut);
		free(copy);
	}
}

void touch(const void *data, size_t len)
{
	for (size_t i = 0; i < len; i++)
		(void)((const volatile char *)data)[i];
}

int main(void)
{
	test_c();
	test_cxx();
	return tap_finish();
}
