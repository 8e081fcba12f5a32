// SPDX-License-Identifier: MIT
/* From a text to a type: each message is read once, when a field first refers to it. */
#include <errno.h>
#include <search.h>
#include <string.h>
#include <sys/param.h>

#include "catalog.h"
#include "layout.h"
#include "literal.h"
#include "service.h"
#include "spell.h"

/* The line of '=' and the label that a nested type adds to a definition. */
#define SECTION_BYTES 86

struct message {
	struct lfxbuf_type type;
	struct lfx_name name;
	/* How many levels it has, itself included; 0 while it is being read. */
	unsigned int height;
	struct message *previous;
	/* The messages that were finished before it. */
	uint32_t rank;
	/* The outermost message holds all the memory of the type. */
	struct lfx_arena arena;
};

struct parser {
	struct lfx_arena kept, scratch;
	struct lfx_catalog catalog;
	struct message *messages;
	uint32_t finished;
	size_t spelled; /* bytes that the definition has at least */
};

/* A message while it is being read. */
struct reading {
	struct message *message;
	unsigned int depth; /* 1 for the outermost */
	unsigned int height;
	struct lfxbuf_field *fields, *constants;
	struct lfx_text *places;	    /* of the fields */
	void *field_names, *constant_names; /* for tsearch(), since there may be thousands */
};

static int read_message(struct parser *parser, struct message *message, struct lfx_text text,
			unsigned int depth);

static struct message *add_message(struct parser *parser, const struct lfx_name *name)
{
	struct message *message = lfx_arena_alloc(&parser->kept, sizeof(*message));

	if (!message)
		return NULL;
	message->name = *name;
	message->previous = parser->messages;
	parser->messages = message;
	message->type.name = "";
	if (name->type.len)
		message->type.name =
			lfx_arena_print(&parser->kept, "%.*s/%.*s/%.*s", LFX_WHOLE(name->package),
					LFX_WHOLE(name->folder), LFX_WHOLE(name->type));
	return message->type.name ? message : NULL;
}

static int too_deep(const struct lfx_declaration *declared)
{
	return lfx_text_error(&declared->place, "field '%.*s' nests messages more than %u deep",
			      LFX_QUOTE(declared->name), LFXBUF_DEPTH_MAX);
}

static int read_nested(struct parser *parser, const struct lfx_declaration *declared,
		       struct lfx_name name, unsigned int depth, struct message **message)
{
	struct lfx_text text;
	int err;

	if (depth > LFXBUF_DEPTH_MAX)
		return too_deep(declared);
	err = lfx_catalog_find(&parser->catalog, declared, &name, &text);
	if (err)
		return err;
	/* A definition does not say which folder a nested type is from. */
	name.folder = lfx_word_of("msg");
	*message = add_message(parser, &name);
	parser->spelled += SECTION_BYTES;
	return *message ? read_message(parser, *message, text, depth) : -ENOMEM;
}

/* Find the message that @declared refers to, and read it if this is the first time. */
static int resolve(struct parser *parser, struct reading *outer,
		   const struct lfx_declaration *declared, struct message **resolved)
{
	struct lfx_name name =
		lfx_catalog_name(&parser->catalog, declared, outer->message->name.package);
	struct message *message = parser->messages;
	int err = 0;

	while (message && !lfx_name_equals(&message->name, &name))
		message = message->previous;
	if (!message)
		err = read_nested(parser, declared, name, outer->depth + 1, &message);
	if (err || !message)
		return err;
	if (!message->height)
		return lfx_text_error(
			&declared->place,
			"field '%.*s' makes the type %.128s circular: it would hold itself",
			LFX_QUOTE(declared->name), message->type.name);
	if (outer->depth + message->height > LFXBUF_DEPTH_MAX)
		return too_deep(declared);
	outer->height = MAX(outer->height, message->height + 1);
	*resolved = message;
	return 0;
}

static int describe(struct parser *parser, struct lfxbuf_field *field,
		    const struct lfx_declaration *declared, const struct message *nested)
{
	struct lfx_arena *arena = &parser->kept;
	const char *element = lfx_spell_element(declared, nested ? &nested->name : NULL, arena);
	int err;

	field->name = lfx_arena_print(arena, "%.*s", LFX_WHOLE(declared->name));
	field->spelling = element;
	if (!field->name || !element)
		return -ENOMEM;
	err = lfx_layout_field(field, declared, nested ? &nested->type : NULL, arena);
	if (err)
		return err;
	field->spelling = lfx_spell_field(declared, element, arena);
	return field->spelling ? lfx_literal_read(field, declared, arena) : -ENOMEM;
}

static int by_name(const void *left, const void *right)
{
	const struct lfxbuf_field *a = left, *b = right;

	return strcmp(a->name, b->name);
}

static void leave_field(void *field)
{
	(void)field;
}

static int add_declaration(struct parser *parser, struct reading *reading,
			   const struct lfx_declaration *declared)
{
	struct lfxbuf_type *type = &reading->message->type;
	struct lfxbuf_field *all = declared->constant ? reading->constants : reading->fields;
	uint32_t *count = declared->constant ? &type->constant_count : &type->field_count;
	void **names = declared->constant ? &reading->constant_names : &reading->field_names;
	struct lfxbuf_field *field = &all[*count], **namesake;
	struct message *nested = NULL;
	int err = 0;

	if (declared->element == LFXBUF_ELEMENT_MESSAGE)
		err = resolve(parser, reading, declared, &nested);
	if (!err)
		err = describe(parser, field, declared, nested);
	if (err)
		return err;
	namesake = tsearch(field, names, by_name);
	if (!namesake)
		return -ENOMEM;
	if (*namesake != field)
		return lfx_text_error(&declared->place, "two %s are named '%.64s'; rename one",
				      declared->constant ? "constants" : "fields", field->name);
	if (!declared->constant)
		reading->places[*count] = declared->place;
	++*count;
	return 0;
}

static int too_long(const struct lfx_text *place)
{
	lfx_text_error(place,
		       "the type's text passes the limit of %u bytes; use arrays or shorter names",
		       LFXBUF_TYPE_MAX);
	return -EINVAL;
}

/* Check the syntax and the length of a message, and get room for what it declares. */
static int prepare(struct parser *parser, struct reading *reading, struct lfx_text text)
{
	size_t fields = 0, constants = 0;
	struct lfx_declaration declared;
	int found;

	while ((found = lfx_scan(&text, &declared)) > 0) {
		size_t element = declared.message.type.len ?: declared.element_name.len;

		parser->spelled += element + strlen(" ") + declared.name.len + declared.value.len;
		if (parser->spelled > LFXBUF_TYPE_MAX)
			return too_long(&declared.place);
		parser->spelled += strlen("\n");
		constants += declared.constant;
		fields += !declared.constant;
	}
	if (found)
		return found;
	reading->fields = lfx_arena_alloc(&parser->kept, fields * sizeof(*reading->fields));
	reading->constants =
		lfx_arena_alloc(&parser->kept, constants * sizeof(*reading->constants));
	reading->places = lfx_arena_alloc(&parser->scratch, fields * sizeof(*reading->places));
	return reading->fields && reading->constants && reading->places ? 0 : -ENOMEM;
}

static int read_message(struct parser *parser, struct message *message, struct lfx_text text,
			unsigned int depth)
{
	struct reading reading = { .message = message, .depth = depth, .height = 1 };
	struct lfx_declaration declared;
	int err = prepare(parser, &reading, text);

	while (!err && lfx_scan(&text, &declared) > 0)
		err = add_declaration(parser, &reading, &declared);
	tdestroy(reading.field_names, leave_field);
	tdestroy(reading.constant_names, leave_field);
	if (err)
		return err;
	message->type.constants = reading.constants;
	message->height = reading.height;
	message->rank = parser->finished++;
	return lfx_layout_message(&message->type, reading.fields, reading.places, depth == 1);
}

/* The outermost message is finished last, so its rank is the number of the others. */
static int list_nested(struct parser *parser, struct message *outermost)
{
	const struct lfxbuf_type **nested =
		lfx_arena_alloc(&parser->kept, outermost->rank * sizeof(void *));

	if (!nested)
		return -ENOMEM;
	for (struct message *each = parser->messages; each != outermost; each = each->previous)
		nested[each->rank] = &each->type;
	outermost->type.nested = nested;
	outermost->type.nested_count = outermost->rank;
	return 0;
}

/* Read a message that is nested in no other, and all that it holds. */
static int read_outermost(struct parser *parser, struct lfx_text text, const struct lfx_name *name,
			  struct message **outermost)
{
	parser->messages = NULL;
	parser->finished = 0;
	*outermost = add_message(parser, name);
	if (!*outermost)
		return -ENOMEM;
	return read_message(parser, *outermost, text, 1) ?:
		       list_nested(parser, *outermost)	 ?:
		       lfx_spell_type(&(*outermost)->type, &parser->kept);
}

static int read_plain(struct parser *parser, struct lfx_text *text, struct message **outermost)
{
	struct lfx_name name;
	int err = lfx_catalog_open(&parser->catalog, text, &name);

	if (err)
		return err;
	/* That is more likely an empty variable than a message without fields. */
	if (!*text->at && !text->line && !name.type.len)
		return lfx_text_error(
			text, "the type has no fields; give one at least, such as 'float64 x'");
	return read_outermost(parser, *text, &name, outermost);
}

/* The parts of a service that was given by its name are called after it. */
static int name_part(struct parser *parser, struct lfx_name *part, const struct lfx_name *service,
		     const char *suffix)
{
	const char *type =
		lfx_arena_print(&parser->scratch, "%.*s%s", LFX_WHOLE(service->type), suffix);

	if (!type)
		return -ENOMEM;
	*part = *service;
	part->type = lfx_word_of(type);
	return 0;
}

/* @texts are those of the request and the response. Either may define types for both. */
static int read_service(struct parser *parser, struct lfx_text texts[2],
			const struct lfx_name *name, struct message **service)
{
	static const char *const suffixes[] = { LFX_REQUEST_SUFFIX, LFX_RESPONSE_SUFFIX };
	struct message *parts[2] = { NULL, NULL };
	struct lfx_name names[2];
	int err = 0;

	for (int i = 0; i < 2 && !err; i++) {
		err = lfx_catalog_open(&parser->catalog, &texts[i], &names[i]);
		if (!err && name)
			err = name_part(parser, &names[i], name, suffixes[i]);
	}
	for (int i = 0; i < 2 && !err; i++)
		err = read_outermost(parser, texts[i], &names[i], &parts[i]);
	if (err)
		return err;
	*service = lfx_arena_alloc(&parser->kept, sizeof(**service));
	if (!*service)
		return -ENOMEM;
	(*service)->type.request = &parts[0]->type;
	(*service)->type.response = &parts[1]->type;
	return lfx_service_describe(&(*service)->type, &parser->kept);
}

static int read_type(struct parser *parser, struct lfx_text text, struct message **outermost)
{
	struct lfx_text texts[2] = { text };
	struct lfx_name name;
	int named = lfx_catalog_open_service(&parser->catalog, texts, &name);
	int divided =
		named < 0 ? named : lfx_service_divide(&texts[0], &texts[1], &parser->scratch);
	int err;

	if (divided < 0)
		return divided;
	if (named && !divided)
		return lfx_text_error(
			texts, "a service needs a line '---' between its request and its response");
	if (divided)
		err = read_service(parser, texts, named ? &name : NULL, outermost);
	else
		err = read_plain(parser, texts, outermost);
	return err == -E2BIG ? too_long(texts) : err;
}

/* The text is @given, or else in the file @path. */
static int parse(struct lfxbuf_type **type, const char *given, const char *path, bool reads_files,
		 struct lfx_line why)
{
	struct parser parser = { .catalog = { .arena = &parser.scratch,
					      .reads_files = reads_files,
					      .home.package = lfx_word_of(LFX_NO_PACKAGE) } };
	struct lfx_text text = { .at = given, .line = !!strpbrk(given, "\r\n"), .why = &why };
	struct message *outermost = NULL;
	int err = 0;

	*type = NULL;
	if (path)
		err = lfx_file_read(&text, path, &parser.scratch) ?:
			      lfx_home_find(&parser.catalog.home, path, &parser.scratch);
	if (!err)
		err = read_type(&parser, text, &outermost);
	lfx_arena_free(parser.scratch);
	if (err == -ENOMEM)
		lfx_say(&why, "there is not enough memory to read the type");
	if (err || !outermost) {
		lfx_arena_free(parser.kept);
		return err;
	}
	outermost->arena = parser.kept;
	*type = &outermost->type;
	return 0;
}

int lfxbuf_type_parse(struct lfxbuf_type **type, const char *text, char *why, size_t why_size)
{
	return parse(type, text ?: "", NULL, true, lfx_line_start(why, why_size));
}

int lfxbuf_type_parse_whole(struct lfxbuf_type **type, const char *text, char *why, size_t why_size)
{
	return parse(type, text ?: "", NULL, false, lfx_line_start(why, why_size));
}

int lfxbuf_type_parse_file(struct lfxbuf_type **type, const char *path, char *why, size_t why_size)
{
	return parse(type, "", path ?: "", true, lfx_line_start(why, why_size));
}

void lfxbuf_type_free(struct lfxbuf_type *type)
{
	if (type)
		lfx_arena_free(((struct message *)type)->arena);
}

const struct lfxbuf_field *lfxbuf_type_field(const struct lfxbuf_type *type, const char *name)
{
	for (uint32_t i = 0; i < type->field_count; i++) {
		if (!strcmp(type->fields[i].name, name))
			return &type->fields[i];
	}
	return NULL;
}
