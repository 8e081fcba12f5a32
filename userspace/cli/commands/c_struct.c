// SPDX-License-Identifier: MIT
/* A type as a struct. No byte of the channel's name but letters and digits gets into the code. */
#include <ctype.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "c_struct.h"
#include "../fail.h"
#include "../term/text.h"

/* The keywords of C and C++, and the macros of compilers and the commonest headers. */
static const char reserved_words[] =
	" EOF NULL alignas alignof and and_eq asm auto bitand bitor bool break case"
	" catch char class co_await co_return co_yield compl complex concept const const_cast"
	" consteval constexpr constinit continue contract_assert decltype default delete do double"
	" dynamic_cast else enum errno explicit export extern false float for friend goto i386 if"
	" imaginary inline int linux long mutable namespace new noexcept noreturn not not_eq"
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

static bool is_reserved(const char *word)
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

/* For free(). "/robot/pose" becomes robot_pose. */
static char *struct_name(const char *channel_name)
{
	const char *start = channel_name + strspn(channel_name, "/");
	bool starts_with_letter = isalpha((unsigned char)*start) && !(*start & 0x80);
	struct buffer name = {};

	buffer_add_text(&name, starts_with_letter ? "" : "channel_");
	for (const char *c = start; *c; c++) {
		if (isalnum((unsigned char)*c) && !(*c & 0x80))
			buffer_add(&name, c, 1);
		else if (name.len && name.data[name.len - 1] != '_')
			buffer_add_text(&name, "_");
	}
	if (is_reserved(name.data))
		buffer_add_text(&name, "_");
	return name.data;
}

/* The compiler's own words, such as __const__, end in two underscores. */
static bool may_be_built_in(const char *word)
{
	return has_affixes(word, "__", "__") && !has_affixes(word, "__", "___");
}

static void print_member(const struct lfxbuf_type *type, const struct lfxbuf_field *field)
{
	struct buffer name = {};

	buffer_add_text(&name, field->name);
	if (is_reserved(name.data)) {
		do
			buffer_add_text(&name, "_");
		while (lfxbuf_type_field(type, name.data) || may_be_built_in(name.data));
	}
	printf("\t%s %s", lfxbuf_element_c_type(field->element), name.data);
	free(name.data);

	if (field->shape == LFXBUF_SHAPE_FIXED)
		printf("[%u]", field->count);
	/* A flexible array may not be the only member. */
	if (field->shape == LFXBUF_SHAPE_UNBOUNDED)
		fputs(type->field_count > 1 ? "[]" : "[0]", stdout);
	/* On 32-bit x86 these would be aligned to only 4 bytes. */
	if (field->element_size == 8)
		fputs(" __attribute__((aligned(8)))", stdout);
	printf("; /* at %u */\n", field->offset);
}

/* FNV-1a */
static uint64_t hash_of(const char *text)
{
	uint64_t hash = 0xcbf29ce484222325;

	for (const char *c = text; *c; c++)
		hash = (hash ^ (unsigned char)*c) * 0x100000001b3;
	return hash;
}

/* Many channels share one name in C, so only the header of the same channel and type is skipped. */
static void print_guard(const struct lfxbuf_type *type, const char *channel_name,
			const char *prefix)
{
	char *identity = text_of("%s\n%s", channel_name, type->text);
	char *guard = text_of("LFXBUF_STRUCT_%016" PRIX64, hash_of(identity));

	printf("#ifndef %s\n#define %s\n\n", guard, guard);
	printf("#ifdef %s_TYPE\n", prefix);
	printf("#error \"%s_TYPE is defined already, perhaps for another channel or type; rename it and its struct in one header\"\n",
	       prefix);
	printf("#endif\n\n");
	free(guard);
	free(identity);
}

static void print_struct(const struct lfxbuf_type *type, const char *name)
{
	if (type->unbounded)
		printf("/* A message has %u bytes, and then its last field. */\n", type->size);
	else
		printf("/* A message has %u bytes. */\n", type->size);
	printf("struct %s {\n", name);
	for (size_t i = 0; i < type->field_count; i++)
		print_member(type, &type->fields[i]);
	printf("};\n\n");
}

static void print_message_size(const struct lfxbuf_type *type, const char *prefix)
{
	printf("\n/* The bytes of a message whose last field has so many elements. sizeof is not that. */\n");
	printf("#define %s_MESSAGE_SIZE(count) (%u + (size_t)(count) * %u)\n", prefix, type->size,
	       type->fields[type->field_count - 1].element_size);
}

void print_c_struct(const struct lfxbuf_type *type, const char *channel_name)
{
	char *name = struct_name(channel_name), *prefix = text_of("%s", name);

	for (char *c = prefix; *c; c++)
		*c = (char)toupper((unsigned char)*c);
	print_guard(type, channel_name, prefix);
	printf("#include <stdbool.h>\n#include <stddef.h>\n#include <stdint.h>\n\n");
	print_struct(type, name);
	printf("#define %s_TYPE \"%s\"\n", prefix, type->text);
	if (type->unbounded)
		print_message_size(type, prefix);
	printf("\n#endif\n");
	free(prefix);
	free(name);
}
