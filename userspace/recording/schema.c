// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>

#include "schema.h"

/*
 * ROS 2 wants lower-case words with one underscore between them, and a letter first. So
 * "accelX" becomes "accel_x", and "_2" becomes "field_2". A name that is good stays as it is.
 */
static char *ros_spelling(const char *name)
{
	struct buffer spelling = {};
	bool starts_word = false;

	for (const char *at = name; *at; at++) {
		char lower = (char)tolower(*at);

		if (*at == '_') {
			starts_word = true;
			continue;
		}
		if (at != name && isupper(*at) && islower(at[-1]))
			starts_word = true;
		if (!spelling.len && isdigit(*at))
			buffer_add_text(&spelling, "field");
		if (spelling.len && starts_word)
			buffer_add_text(&spelling, "_");
		buffer_add(&spelling, &lower, 1);
		starts_word = false;
	}
	return spelling.len ? spelling.data : text_of("field");
}

static bool is_taken(const struct lfxbuf_type *type, char *const *names, uint32_t place)
{
	const struct lfxbuf_field *owner = lfxbuf_type_field(type, names[place]);

	for (uint32_t i = 0; i < place; i++) {
		if (!strcmp(names[i], names[place]))
			return true;
	}
	return owner && owner != &type->fields[place];
}

/* A new spelling that another field has gets the field's number after it. */
static void name_field(const struct lfxbuf_type *type, char **names, uint32_t place)
{
	names[place] = ros_spelling(type->fields[place].name);
	while (is_taken(type, names, place)) {
		char *taken = names[place];

		names[place] = text_of("%s_%" PRIu32, taken, place + 1);
		free(taken);
	}
}

static void put_fields(struct buffer *lines, const struct lfxbuf_type *type)
{
	char **names = resize(NULL, type->field_count, sizeof(*names));

	for (uint32_t i = 0; i < type->field_count; i++) {
		name_field(type, names, i);
		buffer_add_text(lines, type->fields[i].spelling);
		buffer_add_text(lines, " ");
		buffer_add_text(lines, names[i]);
		buffer_add_text(lines, "\n");
	}
	for (uint32_t i = 0; i < type->field_count; i++)
		free(names[i]);
	free(names);
}

void schema_put(struct buffer *buf, uint16_t id, const struct lfxbuf_type *type)
{
	/* Viewers look schemas up by name, so each type needs its own, and the same in every file. */
	char *name = text_of("lfxbuf/msg/Type%08" PRIx32, mcap_crc(0, mcap_text(type->text)));
	struct mcap_schema schema = { id, mcap_text(name), mcap_text(SCHEMA_ENCODING), {} };
	struct buffer lines = {};

	put_fields(&lines, type);
	schema.text = mcap_contents(&lines);
	mcap_put_schema(buf, &schema);
	free(lines.data);
	free(name);
}

char *schema_get_type(struct lfxbuf_type **type, const struct mcap_item *item)
{
	const struct mcap_schema *schema = item->schema;
	char why[LFXBUF_EXPLAIN_MAX], *text;
	int err;

	if (!mcap_equal(item->channel->encoding, mcap_text(TYPED_ENCODING)))
		return text_of("its encoding is '%s', not " TYPED_ENCODING,
			       mcap_quote(item->channel->encoding).text);
	if (!schema)
		return text_of("it has no schema");
	if (!mcap_equal(schema->encoding, mcap_text(SCHEMA_ENCODING)))
		return text_of("its schema is in '%s', not in " SCHEMA_ENCODING,
			       mcap_quote(schema->encoding).text);
	text = mcap_copy_text(schema->text);
	err = lfxbuf_type_parse(type, text, why, sizeof(why));
	free(text);
	if (!err)
		return NULL;
	/* The advice after the semicolon is for somebody who is writing a type. */
	return text_of("its schema '%s' is not a flat type: %.*s", mcap_quote(schema->name).text,
		       (int)strcspn(why, ";"), why);
}
