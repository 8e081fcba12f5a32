// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "../../base/memory.h"
#include "names.h"

static const char reserved_words[] =
	" EOF NULL alignas alignof and and_eq asm auto bitand bitor bool break case"
	" catch char class co_await co_return co_yield compl complex concept const const_cast"
	" consteval constexpr constinit continue contract_assert decltype default delete do double"
	" dynamic_cast else enum errno explicit export extern false float for friend goto i386 if"
	" imaginary inline int lfxbuf_has_spans linux long mutable namespace new noexcept noreturn not not_eq"
	" nullptr operator or or_eq private protected public register reinterpret_cast requires"
	" restrict return short signed sizeof static static_assert static_cast stderr stdin stdout"
	" struct switch template this thread_local throw true try typedef typeid typename typeof"
	" typeof_unqual union unix unsigned using virtual void volatile while xor xor_eq ";

static bool has_affixes(const char *word, const char *prefix, const char *suffix)
{
	size_t len = strlen(word);

	return len >= strlen(prefix) + strlen(suffix) && !strncmp(word, prefix, strlen(prefix)) &&
	       !strcmp(word + len - strlen(suffix), suffix);
}

bool is_reserved_in_c(const char *word)
{
	static const char *const stdint_types[] = { "int", "uint", "char", "wchar" };
	static const char *const stdint_limits[] = { "INT",   "UINT", "SIZE",	   "PTRDIFF",
						     "WCHAR", "WINT", "SIG_ATOMIC" };
	char *listed = text_of(" %s ", word);
	bool reserved = strstr(reserved_words, listed);

	free(listed);
	for (size_t i = 0; i < ARRAY_SIZE(stdint_types); i++)
		reserved |= has_affixes(word, stdint_types[i], "_t");
	for (size_t i = 0; i < ARRAY_SIZE(stdint_limits); i++)
		reserved |= has_affixes(word, stdint_limits[i], "_MIN") ||
			    has_affixes(word, stdint_limits[i], "_MAX") ||
			    has_affixes(word, stdint_limits[i], "_WIDTH");
	return reserved || (word[0] == '_' && (word[1] == '_' || isupper((unsigned char)word[1])));
}

static bool is_ascii_alnum(char c)
{
	return isalnum((unsigned char)c) && !(c & 0x80);
}

char *identifier_from(const char *text)
{
	const char *start = text + strspn(text, "/");
	bool starts_with_letter = is_ascii_alnum(*start) && !isdigit((unsigned char)*start);
	struct buffer name = {};

	buffer_add_text(&name, starts_with_letter ? "" : "channel_");
	for (const char *c = start; *c; c++) {
		if (is_ascii_alnum(*c))
			buffer_add(&name, c, 1);
		else if (name.len && name.data[name.len - 1] != '_')
			buffer_add_text(&name, "_");
	}
	return name.data;
}

static int compare_names(const void *a, const void *b)
{
	return strcmp(a, b);
}

char *take_name(struct scope *scope, const char *word)
{
	char *copy = text_of("%s", word);
	char **kept = tsearch(copy, &scope->taken, compare_names);

	if (!kept)
		out_of_memory();
	if (*kept == copy)
		return copy;
	free(copy);
	return NULL;
}

/* A compiler's own words, such as __const__, end in two underscores. */
static bool may_be_built_in(const char *word)
{
	return has_affixes(word, "__", "__") && !has_affixes(word, "__", "___");
}

char *take_name_like(struct scope *scope, const char *word, reserved_fn *is_reserved)
{
	char *taken = is_reserved(word) ? NULL : take_name(scope, word);
	struct buffer name = {};

	buffer_add_text(&name, word);
	while (!taken) {
		buffer_add_text(&name, "_");
		if (!may_be_built_in(name.data))
			taken = take_name(scope, name.data);
	}
	free(name.data);
	return taken;
}

static char **name_all(struct scope *scope, const struct lfxbuf_field *fields, uint32_t count,
		       reserved_fn *is_reserved)
{
	char **names = resize(NULL, count, sizeof(*names));

	for (uint32_t i = 0; i < count; i++)
		names[i] = take_name(scope, fields[i].name);
	for (uint32_t i = 0; i < count; i++) {
		if (!names[i] || is_reserved(names[i]))
			names[i] = take_name_like(scope, fields[i].name, is_reserved);
	}
	return names;
}

void name_fields(struct scope *scope, const struct lfxbuf_type *type, reserved_fn *is_reserved)
{
	scope->fields = name_all(scope, type->fields, type->field_count, is_reserved);
}

void name_constants(struct scope *scope, const struct lfxbuf_type *type, reserved_fn *is_reserved)
{
	scope->constants = name_all(scope, type->constants, type->constant_count, is_reserved);
}

void free_scope(struct scope *scope)
{
	tdestroy(scope->taken, free);
	free(scope->fields);
	free(scope->constants);
}
