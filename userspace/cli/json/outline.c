// SPDX-License-Identifier: MIT
#include "element.h"
#include "outline.h"
#include "print.h"
#include "step.h"
#include "../term/text.h"

/* An array or a string is shown whole up to the first length, and otherwise its beginning. */
struct excerpt {
	size_t whole, beginning;
};

static const struct excerpt of_elements = { 64, 8 };
static const struct excerpt of_messages = { 16, 4 };
static const struct excerpt of_bytes = { 1024, 256 };

static size_t count_shown(const struct lfxbuf_step *step)
{
	const struct excerpt *excerpt = &of_elements;

	if (is_string(step->field))
		excerpt = &of_bytes;
	else if (step->field->type)
		excerpt = &of_messages;
	return step->count <= excerpt->whole ? step->count : excerpt->beginning;
}

/* What is not shown is walked all the same, so that a message is judged as it is for JSON. */
static bool is_shown(const struct lfxbuf_step *step)
{
	for (; step->parent; step = step->parent) {
		if (is_array(step->parent->field) && step->index >= count_shown(step->parent))
			return false;
	}
	return true;
}

bool outline_takes_lines(const struct lfxbuf_type *type)
{
	for (uint32_t i = 0; i < type->field_count; i++) {
		if (type->fields[i].type)
			return true;
	}
	return false;
}

/* Does each step under @step start a line? begin() has noted that. */
static bool is_block(const struct lfxbuf_step *step)
{
	return step->user;
}

/* Start a line for what is under @block. */
static void add_line(struct buffer *out, const struct lfxbuf_step *block)
{
	buffer_add_text(out, "\n");
	for (; block->parent; block = block->parent)
		buffer_add_text(out, "  ");
}

/* A message's first field goes on the line of the dash before it, or on the very first. */
static bool continues_line(const struct lfxbuf_step *step)
{
	const struct lfxbuf_step *holder = step->parent->parent;

	return !step->index && is_object(step->parent->field) &&
	       (!holder || is_array(holder->field));
}

/* What comes before a value: what parts it from the last, and its name or a dash. */
static void introduce(struct buffer *out, const struct lfxbuf_step *step)
{
	const struct lfxbuf_step *parent = step->parent;

	if (is_block(parent) && !continues_line(step))
		add_line(out, parent);
	else if (step->index)
		buffer_add_text(out, parent->parent ? ", " : "  ");

	if (is_object(parent->field)) {
		buffer_add_text(out, step->field->name);
		buffer_add_text(out, is_block(step) ? ":" : ": ");
	} else if (is_block(parent)) {
		buffer_add_text(out, "- ");
	}
}

static bool has_brackets(const struct lfxbuf_step *step)
{
	return !is_block(step) && (step->parent || !step->field->type->field_count);
}

static int begin(void *out, struct lfxbuf_step *step)
{
	const struct lfxbuf_field *field = step->field;

	if (!is_shown(step))
		return 0;
	if (is_object(field) ? outline_takes_lines(field->type) : field->type && step->count)
		step->user = step;
	if (step->parent)
		introduce(out, step);
	if (has_brackets(step))
		buffer_add_text(out, is_object(field) ? "{" : "[");
	return 0;
}

static void add_total(struct buffer *out, const struct lfxbuf_step *array)
{
	if (count_shown(array) == array->count)
		return;
	if (is_block(array))
		add_line(out, array);
	else
		buffer_add_text(out, ", ");
	buffer_add_text(out, word_of("... %zu in all", array->count).text);
}

static int end(void *out, struct lfxbuf_step *step)
{
	if (!is_shown(step))
		return 0;
	if (is_array(step->field))
		add_total(out, step);
	if (has_brackets(step))
		buffer_add_text(out, is_object(step->field) ? "}" : "]");
	return 0;
}

static bool continues_character(char byte)
{
	return ((unsigned char)byte & 0xc0) == 0x80;
}

static void add_string(struct buffer *out, const struct lfxbuf_step *step, const char *bytes)
{
	size_t shown = count_shown(step);

	/* A character has at most three bytes after its first. */
	for (int i = 0; i < 3 && shown < step->count && continues_character(bytes[shown]); i++)
		shown++;
	append_json_string(out, bytes, shown);
	if (shown < step->count)
		buffer_add_text(out, word_of("... %zu bytes in all", step->count).text);
}

static int add_leaf(void *out, struct lfxbuf_step *step, const void *elements)
{
	if (!is_shown(step))
		return 0;
	introduce(out, step);
	if (is_string(step->field)) {
		add_string(out, step, elements);
	} else if (is_array(step->field)) {
		buffer_add_text(out, "[");
		append_elements(out, step->field, elements, count_shown(step));
		add_total(out, step);
		buffer_add_text(out, "]");
	} else {
		append_elements(out, step->field, elements, 1);
	}
	return 0;
}

const struct lfxbuf_visitor outline_visitor = { begin, add_leaf, end };
