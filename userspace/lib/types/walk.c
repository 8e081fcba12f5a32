// SPDX-License-Identifier: MIT
/* Reading a message that nobody has checked, and that its writer may still be changing. */
#include <errno.h>
#include <string.h>

#include "span.h"
#include "step.h"

struct walk {
	const char *message;
	size_t len;
	/* The bytes that spans may still name. Without a limit, spans could share theirs. */
	size_t unnamed;
	const struct lfxbuf_visitor *visitor;
	void *context;
	struct lfx_line why;
};

static const char *find_span(const struct lfxbuf_field *field, const char *message, size_t len,
			     size_t at, struct lfxbuf_span *found)
{
	if (!lfx_span_load(found, message + at, len, field->element_size, field->element_align))
		return "has a span that lies outside the message, or is misaligned";
	if (found->count && found->offset < at + field->size)
		return "has a span that points backwards";
	if (field->bound && found->count > field->bound)
		return "has more elements than its bound";
	return NULL;
}

/* Returns what is wrong, or NULL. */
static const char *find(const struct lfxbuf_field *field, const char *message, size_t len,
			size_t base, struct lfxbuf_span *found)
{
	size_t at = base + field->offset;

	if (len > LFXBUF_SIZE_MAX || base > len || at + field->size > len)
		return "lies outside the message";
	if (field->shape == LFXBUF_SHAPE_SPAN)
		return find_span(field, message, len, at, found);

	*found = (struct lfxbuf_span){ .offset = (uint32_t)at, .count = field->count };
	if (field->shape == LFXBUF_SHAPE_UNBOUNDED)
		found->count = (uint32_t)((len - at) / field->element_size);
	if (field->element != LFXBUF_ELEMENT_STRING || !found->count)
		return NULL;
	found->count = (uint32_t)strnlen(message + at, found->count);
	return field->bound && found->count > field->bound ? "has no zero at its end" : NULL;
}

int lfxbuf_field_find(const struct lfxbuf_field *field, const void *message, size_t len,
		      size_t base, struct lfxbuf_span *found)
{
	if (!find(field, message, len, base, found))
		return 0;
	*found = (struct lfxbuf_span){ 0 };
	return -EBADMSG;
}

static int walk_step(struct walk *walk, struct lfxbuf_step *step, size_t base);

static int walk_children(struct walk *walk, struct lfxbuf_step *step, size_t start)
{
	const struct lfxbuf_visitor *visitor = walk->visitor;
	size_t children = lfx_children(step);
	int err = visitor->begin ? visitor->begin(walk->context, step) : 0;

	if (err == LFXBUF_STEP_SKIP)
		return 0;
	for (uint32_t i = 0; i < children && !err; i++) {
		struct lfxbuf_step child = lfx_child(step, i);

		err = walk_step(walk, &child, lfx_child_base(step, start, i));
	}
	return !err && visitor->end ? visitor->end(walk->context, step) : err;
}

static int walk_step(struct walk *walk, struct lfxbuf_step *step, size_t base)
{
	const struct lfxbuf_field *field = step->field;
	struct lfxbuf_span found;
	const char *problem = find(field, walk->message, walk->len, base, &found);

	if (problem)
		return lfx_step_error(&walk->why, -EBADMSG, step, "%s", problem);
	if (field->shape == LFXBUF_SHAPE_SPAN) {
		size_t bytes = (size_t)found.count * field->element_size;

		if (bytes > walk->unnamed)
			return lfx_step_error(&walk->why, -EBADMSG, step,
					      "has a span that shares its bytes with others");
		walk->unnamed -= bytes;
	}
	step->count = found.count;
	if (!lfx_is_leaf(field))
		return walk_children(walk, step, found.offset);
	if (!walk->visitor->leaf)
		return 0;
	return walk->visitor->leaf(walk->context, step, walk->message + found.offset);
}

int lfxbuf_field_walk(const struct lfxbuf_field *field, const void *message, size_t len,
		      size_t base, const struct lfxbuf_visitor *visitor, void *context, char *why,
		      size_t why_size)
{
	static const struct lfxbuf_visitor nobody;
	struct lfxbuf_step step = { .field = field };
	struct walk walk = {
		.message = len ? message : "",
		.len = len,
		.unnamed = len - field->size,
		.visitor = visitor ? visitor : &nobody,
		.context = context,
		.why = lfx_line_start(why, why_size),
	};

	return walk_step(&walk, &step, base);
}

ssize_t lfxbuf_type_rest(const struct lfxbuf_type *type, size_t len)
{
	size_t element_size;

	if (len < type->size || len > LFXBUF_SIZE_MAX)
		return -EMSGSIZE;
	if (!type->unbounded)
		return type->has_spans || len == type->size ? 0 : -EMSGSIZE;
	element_size = type->fields[type->field_count - 1].element_size;
	if ((len - type->size) % element_size)
		return -EMSGSIZE;
	return (ssize_t)((len - type->size) / element_size);
}

int lfxbuf_type_walk(const struct lfxbuf_type *type, const void *message, size_t len,
		     const struct lfxbuf_visitor *visitor, void *context, char *why,
		     size_t why_size)
{
	struct lfx_line line;

	if (lfxbuf_type_rest(type, len) >= 0)
		return lfxbuf_field_walk(&type->whole, message, len, 0, visitor, context, why,
					 why_size);
	line = lfx_line_start(why, why_size);
	lfx_say(&line, "the message has %zu bytes, but its type has %u", len, type->size);
	if (type->unbounded || type->has_spans)
		lfx_say(&line, " and then whole elements");
	return -EBADMSG;
}
