// SPDX-License-Identifier: MIT
#include "element.h"
#include "fields.h"
#include "outline.h"
#include "print.h"
#include "step.h"

/* What comes before a value: a comma, and in an object its key. */
static void introduce(struct buffer *out, const struct lfxbuf_step *step)
{
	if (step->parent)
		add_json(out, is_object(step->parent->field) ? step->field->name : NULL, "");
}

static int begin_json(void *out, struct lfxbuf_step *step)
{
	introduce(out, step);
	buffer_add_text(out, is_object(step->field) ? "{" : "[");
	return 0;
}

static int add_json_leaf(void *out, struct lfxbuf_step *step, const void *elements)
{
	introduce(out, step);
	if (is_string(step->field)) {
		append_json_string(out, elements, step->count);
		return 0;
	}
	if (is_array(step->field))
		buffer_add_text(out, "[");
	append_elements(out, step->field, elements, step->count);
	if (is_array(step->field))
		buffer_add_text(out, "]");
	return 0;
}

static int end_json(void *out, struct lfxbuf_step *step)
{
	buffer_add_text(out, is_object(step->field) ? "}" : "]");
	return 0;
}

static const struct lfxbuf_visitor json_visitor = { begin_json, add_json_leaf, end_json };

static char *walk(const struct lfxbuf_type *type, const void *message, size_t len,
		  const struct lfxbuf_visitor *visitor, struct buffer *out)
{
	char why[LFXBUF_EXPLAIN_MAX];

	if (!lfxbuf_type_walk(type, message, len, visitor, out, why, sizeof(why)))
		return NULL;
	return text_of("%s", why);
}

char *check_fields(const struct lfxbuf_type *type, const void *message, size_t len)
{
	return walk(type, message, len, NULL, NULL);
}

/* A check beforehand would not do: a process that maps the channel can change the message. */
char *append_fields(struct buffer *out, const struct lfxbuf_type *type, bool json,
		    const void *message, size_t len)
{
	size_t start = out->len;
	char *problem = walk(type, message, len, json ? &json_visitor : &outline_visitor, out);

	if (problem) {
		out->len = start;
		buffer_add_text(out, "");
	}
	return problem;
}
