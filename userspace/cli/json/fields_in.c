// SPDX-License-Identifier: MIT
/* Each token is checked against the type as it comes, so the type bounds how deep JSON can lead. */
#include <stdlib.h>
#include <string.h>

#include "draft.h"
#include "element.h"
#include "fields.h"
#include "plain.h"
#include "step.h"
#include "../args/nearest.h"
#include "../term/text.h"

#define EXCERPT_BYTES 40

struct path {
	char text[512];
};

/* That of the value that is being read, such as "status[2].name". */
static struct path path_of(const struct draft *draft)
{
	struct path path;

	lfxbuf_step_path(&draft->level->step, path.text, sizeof(path.text));
	return path;
}

/* As "field 'x' (uint8) cannot be 256; give @wanted". */
static char *refuse(const struct draft *draft, const struct token *token, const char *wanted)
{
	const struct level *level = draft->level;
	const struct lfxbuf_field *field = level->step.field;
	const char *quote = token->kind == JSON_STRING ? "\"" : "";
	struct word place = {};

	if (level->begun && is_array(field))
		place = word_of("element %zu of ", level->step.count);
	return text_of("%sfield '%s' (%s) cannot be %s%.*s%s; give %s", place.text,
		       path_of(draft).text, field->spelling, quote, EXCERPT_BYTES, token->text,
		       strlen(token->text) > EXCERPT_BYTES ? "..." : quote, wanted);
}

static char *refuse_name(const struct draft *draft, const char *name)
{
	const struct lfxbuf_type *type = draft->level->step.field->type;
	struct nearest nearest = nearest_to(name);
	struct path path = path_of(draft);
	const char *dot = *path.text ? "." : "";

	for (size_t i = 0; i < type->field_count; i++)
		consider(&nearest, type->fields[i].name);
	if (nearest.best)
		return text_of("there is no field '%s%s%.64s'; did you mean '%s%s%s'?", path.text,
			       dot, name, path.text, dot, nearest.best);
	if (strpbrk(name, ".["))
		return text_of(
			"there is no field named '%.64s'; give a nested message as an object, like {\"a\": {\"b\": 1}}",
			name);
	return text_of("there is no field '%s%s%.64s'; 'lfxbuf type' lists the fields", path.text,
		       dot, name);
}

/* Keys mostly come in the order of the fields, which spares the search. */
static const struct lfxbuf_field *find_field(const struct level *message, const char *name)
{
	const struct lfxbuf_type *type = message->step.field->type;
	uint32_t next = message->next_field;

	if (next < type->field_count && !strcmp(type->fields[next].name, name))
		return &type->fields[next];
	return lfxbuf_type_field(type, name);
}

static char *enter_field(struct draft *draft, const struct token *name)
{
	const struct lfxbuf_field *field;

	if (name->kind != JSON_NAME)
		return text_of("a field's name has %s; leave that out", name->text);
	field = find_field(draft->level, name->text);
	if (!field)
		return refuse_name(draft, name->text);
	if (!draft_enter_field(draft, field))
		return text_of("field '%s' is given twice; leave one out", path_of(draft).text);
	return NULL;
}

static char *add_element(struct draft *draft, const struct token *token)
{
	struct lfxbuf_step *step = &draft->level->step;
	char *wanted, *problem;

	if (read_element(&draft->bytes, step->field, token)) {
		step->count++;
		return NULL;
	}
	wanted = describe_element(step->field);
	problem = refuse(draft, token, wanted);
	free(wanted);
	return problem;
}

static char *refuse_string(const struct draft *draft, const char *what)
{
	return text_of("the string of field '%s' has %s; leave that out", path_of(draft).text,
		       what);
}

static char *add_string(struct draft *draft, const struct token *token)
{
	/* Only a span has a length of its own. */
	bool ends_at_zero = draft->level->step.field->shape != LFXBUF_SHAPE_SPAN;

	if (token->kind != JSON_STRING)
		return refuse(draft, token, "a string");
	if (ends_at_zero && strlen(token->text) < token->len)
		return refuse_string(draft, "U+0000, which would end it");
	draft->bytes.len +=
		restore_bytes(buffer_reserve(&draft->bytes, token->len), token->text, token->len);
	return NULL;
}

/* The first token of the value that has been entered. */
static char *begin_value(struct draft *draft, const struct token *token)
{
	const struct lfxbuf_field *field = draft->level->step.field;
	char *problem;

	if (token->kind == JSON_BAD_STRING)
		return refuse_string(draft, token->text);
	if (is_object(field) && token->kind != JSON_OBJECT)
		return refuse(draft, token, "an object");
	if (is_array(field) && token->kind != JSON_ARRAY)
		return refuse(draft, token, "an array");
	draft_begin(draft);
	if (is_object(field) || is_array(field))
		return NULL;
	problem = is_string(field) ? add_string(draft, token) : add_element(draft, token);
	if (!problem)
		draft_leave(draft);
	return problem;
}

static char *add_token(void *context, const struct token *token)
{
	struct draft *draft = context;
	const struct lfxbuf_field *field = draft->level->step.field;

	if (draft_is_too_large(draft))
		return text_of(
			"the message has more than %s, which no channel takes, whatever its --size; split it",
			format_size(LFXBUF_SIZE_MAX).text);
	if (token->kind == JSON_END) {
		draft_leave(draft);
		return NULL;
	}
	if (!draft->level->begun)
		return begin_value(draft, token);
	if (is_object(field))
		return enter_field(draft, token);
	if (is_leaf(field))
		return add_element(draft, token);
	draft_enter_item(draft);
	return begin_value(draft, token);
}

size_t text_limit(const struct lfxbuf_type *type, size_t size)
{
	size_t fitting = size < (16U << 20) ? (1U << 20) + 32 * size : 512U << 20;

	return fitting + (type->max_size ? type->max_size : LFXBUF_SIZE_MAX);
}

static struct json_visitor visitor_for(struct draft *draft, const struct lfxbuf_type *type,
				       size_t size_limit)
{
	return (struct json_visitor){
		.visit = add_token,
		.context = draft,
		.wants_array = is_array(draft->level->step.field),
		.token_limit = text_limit(type, size_limit),
	};
}

static char *append_object(struct buffer *out, const struct lfxbuf_type *type, size_t size_limit,
			   struct input *input, typeof(read_json) *read_object)
{
	struct json_visitor visitor;
	struct draft draft;
	char *problem;

	draft_start(&draft, type);
	visitor = visitor_for(&draft, type, size_limit);
	problem = read_object(input, &visitor);
	if (!problem)
		problem = draft_build(&draft, out, size_limit);
	draft_free(&draft);
	return problem;
}

char *append_next_message(struct buffer *out, const struct lfxbuf_type *type, size_t size_limit,
			  struct input *input)
{
	return append_object(out, type, size_limit, input, read_json);
}

char *append_sole_message(struct buffer *out, const struct lfxbuf_type *type, size_t size_limit,
			  struct input *input)
{
	return append_object(out, type, size_limit, input, read_sole_json);
}

bool is_text_type(const struct lfxbuf_type *type)
{
	return type->field_count == 1 && is_string(type->fields);
}

static char *add_plain_element(struct draft *draft, char *text)
{
	struct token token = plain_token(draft->level->step.field, text);

	return add_token(draft, &token);
}

static char *add_plain_array(struct draft *draft, char *text)
{
	char *elements = plain_elements(text), *problem = NULL;

	if (!elements)
		return refuse(draft, &(struct token){ .kind = JSON_STRING, .text = text },
			      "an array, like [1, 2]");
	draft_begin(draft);
	if (!*elements)
		elements = NULL;
	while (elements && !problem)
		problem = add_plain_element(draft, strsep(&elements, ","));
	draft_leave(draft);
	return problem;
}

static char *add_plain_leaf(struct draft *draft, const char *text, size_t len)
{
	const struct lfxbuf_field *field = draft->level->step.field;
	char *copy, *problem;

	if (is_string(field)) {
		draft_begin(draft);
		buffer_add(&draft->bytes, text, len);
		draft_leave(draft);
		return NULL;
	}
	copy = text_of("%.*s", (int)len, text);
	problem = is_array(field) ? add_plain_array(draft, copy) : add_plain_element(draft, copy);
	free(copy);
	return problem;
}

char *append_plain_message(struct buffer *out, const struct lfxbuf_type *type, size_t size_limit,
			   const char *text, size_t len)
{
	struct input input = input_of(text, len);
	struct json_visitor visitor;
	struct draft draft;
	char *problem;

	if (memchr(text, '\0', len))
		return text_of("the text has a zero byte; give UTF-8 without one");
	draft_start(&draft, type);
	draft_begin(&draft);
	draft_enter_field(&draft, type->fields);
	visitor = visitor_for(&draft, type, size_limit);
	problem = is_leaf(type->fields) ? add_plain_leaf(&draft, text, len) :
					  read_sole_json(&input, &visitor);
	if (!problem) {
		draft_leave(&draft);
		problem = draft_build(&draft, out, size_limit);
	}
	draft_free(&draft);
	return problem;
}
