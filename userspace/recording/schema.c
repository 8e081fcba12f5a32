// SPDX-License-Identifier: MIT
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "../base/ros_names.h"
#include "literal.h"
#include "schema.h"

#define RULE "================================================================================\n"

struct named_fields {
	char *name;
	char *fields; /* a line for each, without defaults */
};

/* A type while it is being spelled. */
struct speller {
	const struct lfxbuf_type *outermost;
	const char **nested_names; /* as far as they have been given */
};

/* The fields of a message, or its constants. */
struct declarations {
	const struct lfxbuf_field *at;
	uint32_t count;
	char **names;
};

static bool is_taken(const struct declarations *all, uint32_t place)
{
	for (uint32_t i = 0; i < all->count; i++) {
		const char *other = i < place ? all->names[i] : all->at[i].name;

		if (i != place && !strcmp(other, all->names[place]))
			return true;
	}
	return false;
}

/* A new spelling that another declaration has gets the declaration's number after it. */
static struct declarations respell(const struct lfxbuf_field *at, uint32_t count,
				   char *(*ros_name)(const char *name))
{
	struct declarations all = { at, count, resize(NULL, count + 1, sizeof(char *)) };

	for (uint32_t i = 0; i < count; i++) {
		all.names[i] = ros_name(at[i].name);
		while (is_taken(&all, i)) {
			char *taken = all.names[i];

			all.names[i] = text_of("%s_%" PRIu32, taken, i + 1);
			free(taken);
		}
	}
	return all;
}

static void free_declarations(struct declarations *all)
{
	for (uint32_t i = 0; i < all->count; i++)
		free(all->names[i]);
	free(all->names);
}

/* Within a definition, "pkg/msg/Name" is "pkg/Name". */
static void add_short_name(struct buffer *text, const char *name)
{
	buffer_add(text, name, strcspn(name, "/"));
	buffer_add_text(text, strrchr(name, '/'));
}

static void add_field_type(struct buffer *text, const struct speller *speller,
			   const struct lfxbuf_field *field)
{
	uint32_t place = 0;

	if (!field->type) {
		buffer_add_text(text, field->spelling);
		return;
	}
	while (speller->outermost->nested[place] != field->type)
		place++;
	add_short_name(text, speller->nested_names[place]);
	buffer_add_text(text, strchrnul(field->spelling, '['));
}

static void add_fields(struct buffer *text, const struct speller *speller,
		       const struct lfxbuf_type *type, bool with_defaults)
{
	struct declarations all = respell(type->fields, type->field_count, ros_field_name);

	/* Some tools take an empty schema for a missing one. */
	if (!all.count)
		buffer_add_text(text, "# no fields\n");
	for (uint32_t i = 0; i < all.count; i++) {
		char *value = with_defaults ? ros_literal(&all.at[i]) : NULL;

		add_field_type(text, speller, &all.at[i]);
		buffer_add_text(text, " ");
		buffer_add_text(text, all.names[i]);
		/* ROS takes any line with '=' for a constant. */
		if (value && !strchr(value, '=')) {
			buffer_add_text(text, " ");
			buffer_add_text(text, value);
		}
		buffer_add_text(text, "\n");
		free(value);
	}
	free_declarations(&all);
}

/* ROS has no constants that are arrays, and none with a bound. */
static void add_constants(struct buffer *text, const struct lfxbuf_type *type)
{
	struct declarations all = respell(type->constants, type->constant_count, ros_constant_name);

	for (uint32_t i = 0; i < all.count; i++) {
		const char *spelling = all.at[i].spelling;
		char *value = strchr(spelling, '[') ? NULL : ros_literal(&all.at[i]), *line;

		if (!value)
			continue;
		line = text_of("%.*s %s=%s\n", (int)strcspn(spelling, "<"), spelling, all.names[i],
			       value);
		buffer_add_text(text, line);
		free(line);
		free(value);
	}
	free_declarations(&all);
}

static const struct named_fields *find_name(const struct schema_names *names, const char *name)
{
	for (size_t i = 0; i < names->count; i++) {
		if (!strcmp(names->at[i].name, name))
			return &names->at[i];
	}
	return NULL;
}

/* Viewers look schemas up by name, so a made-up one is the same in every file. */
/* The types in @type have their names already. */
static const char *give_name(struct schema_names *names, const struct speller *speller,
			     const struct lfxbuf_type *type)
{
	char *name = ros_name_of_type(type);
	const struct named_fields *known;
	struct buffer fields = {};

	add_fields(&fields, speller, type, false);
	while ((known = find_name(names, name)) && strcmp(known->fields, fields.data)) {
		free(name);
		name = ros_name_with_crc(known->name, fields.data);
	}
	if (known) {
		free(name);
		free(fields.data);
		return known->name;
	}
	names->at = resize(names->at, names->count + 1, sizeof(*names->at));
	names->at[names->count++] = (struct named_fields){ name, fields.data };
	return name;
}

struct schema schema_of_type(const struct lfxbuf_type *type, struct schema_names *names)
{
	struct speller speller = { type, resize(NULL, type->nested_count + 1, sizeof(char *)) };
	struct buffer text = {};
	char *name;

	for (uint32_t i = 0; i < type->nested_count; i++)
		speller.nested_names[i] = give_name(names, &speller, type->nested[i]);
	name = text_of("%s", give_name(names, &speller, type));

	add_constants(&text, type);
	add_fields(&text, &speller, type, true);
	for (uint32_t i = type->nested_count; i--;) {
		buffer_add_text(&text, RULE "MSG: ");
		add_short_name(&text, speller.nested_names[i]);
		buffer_add_text(&text, "\n");
		add_constants(&text, type->nested[i]);
		add_fields(&text, &speller, type->nested[i], true);
	}
	free(speller.nested_names);
	return (struct schema){ name, text.data };
}

void schema_names_cut(struct schema_names *names, size_t count)
{
	while (names->count > count) {
		names->count--;
		free(names->at[names->count].name);
		free(names->at[names->count].fields);
	}
}

/* The line that names a type. A name that no type can have is left out. For free(). */
static char *label_of(const struct mcap_schema *schema)
{
	char *name = mcap_copy_text(schema->name), *label = text_of("MSG: %s\n", name);
	struct lfxbuf_type *type = NULL;

	if (strpbrk(name, "\r\n") || lfxbuf_type_parse_whole(&type, label, NULL, 0))
		memcpy(label, "\n", sizeof("\n"));
	lfxbuf_type_free(type);
	free(name);
	return label;
}

int schema_parse_message_type(struct lfxbuf_type **type, const char *text, char *why)
{
	int err = lfxbuf_type_parse_whole(type, text, why, LFXBUF_EXPLAIN_MAX);

	if (err || !(*type)->request)
		return err;
	lfxbuf_type_free(*type);
	*type = NULL;
	snprintf(why, LFXBUF_EXPLAIN_MAX,
		 "it has a request and a response, as only a service does");
	return -EINVAL;
}

static int parse_schema(struct lfxbuf_type **type, const struct mcap_schema *schema, char *why)
{
	char *label = label_of(schema), *body = mcap_copy_text(schema->text);
	char *text = text_of("%s%s", label, body);
	int err = schema_parse_message_type(type, text, why);

	free(text);
	free(body);
	free(label);
	return err;
}

char *schema_check_encodings(const struct mcap_item *item)
{
	const struct mcap_schema *schema = item->schema;

	if (!mcap_equal(item->channel->encoding, mcap_text(MESSAGE_ENCODING)))
		return text_of("its encoding is '%s', not " MESSAGE_ENCODING,
			       mcap_quote(item->channel->encoding).text);
	if (!schema)
		return text_of("it has no schema");
	if (!mcap_equal(schema->encoding, mcap_text(SCHEMA_ENCODING)))
		return text_of("its schema is in '%s', not in " SCHEMA_ENCODING,
			       mcap_quote(schema->encoding).text);
	return NULL;
}

char *schema_get_type(struct lfxbuf_type **type, const struct mcap_schema *schema)
{
	char why[LFXBUF_EXPLAIN_MAX];

	if (!parse_schema(type, schema, why))
		return NULL;
	/* The advice after the semicolon is for somebody who is writing a type. */
	return text_of("its schema '%s' is not a type: %.*s", mcap_quote(schema->name).text,
		       (int)strcspn(why, ";"), why);
}
