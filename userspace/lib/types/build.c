// SPDX-License-Identifier: MIT
/* Building a message from a source of values, with defaults for those that it lacks. */
#include <errno.h>
#include <string.h>
#include <sys/param.h>

#include "span.h"
#include "step.h"

struct build {
	struct lfxbuf_builder *builder;
	void *context;
	struct lfx_line why;
};

/* The default that the type states for a step, or NULL. */
static const void *stated_default(const struct lfxbuf_step *step, size_t *count)
{
	const struct lfxbuf_field *array = step->parent ? step->parent->field : NULL;
	const char *string;

	*count = step->field->value_count;
	if (!array || !array->item || step->index >= array->value_count)
		return step->field->value;
	string = ((const char *const *)array->value)[step->index];
	*count = strlen(string);
	return string;
}

static int begin_default(void *context, struct lfxbuf_step *step)
{
	size_t count;

	(void)context;
	if (stated_default(step, &count))
		step->count = count;
	else
		step->count = lfx_count_varies(step->field) ? 0 : step->field->count;
	return 0;
}

static int write_default(void *context, struct lfxbuf_step *step, void *elements)
{
	size_t count, bytes = step->count * step->field->element_size;
	const void *value = stated_default(step, &count);

	(void)context;
	if (elements && value)
		memcpy(elements, value, bytes);
	else if (elements)
		memset(elements, 0, bytes);
	return 0;
}

static const struct lfxbuf_source defaults = { .begin = begin_default, .leaf = write_default };

static void *address(const struct build *build, size_t offset)
{
	return build->builder->data ? (char *)build->builder->data + offset : NULL;
}

static void clear(const struct build *build, size_t from, size_t to)
{
	if (build->builder->data && from < to)
		memset(address(build, from), 0, to - from);
}

static int check_count(struct build *build, const struct lfxbuf_step *step)
{
	const struct lfxbuf_field *field = step->field;
	const char *unit = field->element == LFXBUF_ELEMENT_STRING ? "bytes" : "elements";

	if (!lfx_count_varies(field) && step->count != field->count)
		return lfx_step_error(&build->why, -ERANGE, step, "needs %u elements, but has %zu",
				      field->count, step->count);
	if (field->bound && step->count > field->bound)
		return lfx_step_error(&build->why, -ERANGE, step,
				      "holds at most %u %s, but has %zu", field->bound, unit,
				      step->count);
	return 0;
}

static int too_large(struct build *build, const struct lfxbuf_step *step)
{
	return lfx_step_error(&build->why, -EMSGSIZE, step,
			      "does not fit in the %zu bytes that a message may have",
			      MIN(build->builder->size, LFXBUF_SIZE_MAX));
}

/* Find room for the elements of the field at @at. Returns where they start, or an error. */
static ssize_t place(struct build *build, const struct lfxbuf_step *step, size_t at)
{
	const struct lfxbuf_field *field = step->field;
	struct lfxbuf_builder *builder = build->builder;
	struct lfxbuf_span span;

	if (field->shape == LFXBUF_SHAPE_SPAN) {
		if (!lfx_span_take(builder, &span, step->count, field->element_size,
				   field->element_align))
			return too_large(build, step);
		if (builder->data)
			memcpy(address(build, at), &span, sizeof(span));
		return (ssize_t)span.offset;
	}
	if (field->shape == LFXBUF_SHAPE_UNBOUNDED) {
		if (step->count > (MIN(builder->size, LFXBUF_SIZE_MAX) - at) / field->element_size)
			return too_large(build, step);
		builder->len = at + step->count * field->element_size;
	} else if (field->element == LFXBUF_ELEMENT_STRING) {
		clear(build, at + step->count, at + field->size);
	}
	return (ssize_t)at;
}

static int build_step(struct build *build, const struct lfxbuf_source *source,
		      struct lfxbuf_step *step, size_t base);

static int build_children(struct build *build, const struct lfxbuf_source *source,
			  struct lfxbuf_step *step, size_t start)
{
	size_t children = lfx_children(step), written = start;

	for (uint32_t i = 0; i < children; i++) {
		struct lfxbuf_step child = lfx_child(step, i);
		size_t base = lfx_child_base(step, start, i);
		int err = build_step(build, source, &child, base);

		if (err)
			return err;
		clear(build, written, base + child.field->offset);
		written = base + child.field->offset + child.field->size;
	}
	clear(build, written, start + step->count * step->field->element_size);
	return 0;
}

static int build_value(struct build *build, const struct lfxbuf_source *source,
		       struct lfxbuf_step *step, size_t base)
{
	int err = check_count(build, step);
	ssize_t start = err ? err : place(build, step, base + step->field->offset);

	if (start < 0)
		return (int)start;
	if (lfx_is_leaf(step->field))
		return source->leaf(build->context, step, address(build, (size_t)start));
	return build_children(build, source, step, (size_t)start);
}

static int build_step(struct build *build, const struct lfxbuf_source *source,
		      struct lfxbuf_step *step, size_t base)
{
	int err;

	step->count = lfx_count_varies(step->field) ? 0 : step->field->count;
	err = source->begin(build->context, step);
	if (err == LFXBUF_STEP_DEFAULT)
		return build_step(build, &defaults, step, base);
	if (err)
		return err;
	err = build_value(build, source, step, base);
	if (source->end)
		source->end(build->context, step);
	return err;
}

int lfxbuf_field_build(const struct lfxbuf_field *field, struct lfxbuf_builder *builder,
		       size_t base, const struct lfxbuf_source *source, void *context, char *why,
		       size_t why_size)
{
	struct build build = { builder, context, lfx_line_start(why, why_size) };
	size_t len = builder->len, at = base + field->offset;
	struct lfxbuf_step step = { .field = field };
	int err;

	if (len == SIZE_MAX) {
		lfx_say(&build.why, "an earlier claim did not fit in the message");
		return -EMSGSIZE;
	}
	if (len > MIN(builder->size, LFXBUF_SIZE_MAX) || base > len || at + field->size > len)
		return too_large(&build, &step);
	err = build_step(&build, source ? source : &defaults, &step, base);
	if (err) {
		clear(&build, at, at + field->size);
		builder->len = field->shape == LFXBUF_SHAPE_UNBOUNDED ? at : len;
	}
	return err;
}

ssize_t lfxbuf_type_build(const struct lfxbuf_type *type, void *room, size_t size,
			  const struct lfxbuf_source *source, void *context, char *why,
			  size_t why_size)
{
	struct lfxbuf_builder builder = { .data = room, .size = size, .len = type->size };
	int err = lfxbuf_field_build(&type->whole, &builder, 0, source, context, why, why_size);

	return err ? err : (ssize_t)builder.len;
}
