// SPDX-License-Identifier: MIT
#include <errno.h>
#include <sys/param.h>

#include <lfxbuf/span.h>

#include "layout.h"

/* It stands for any size beyond the limit, and for no bound at all. */
#define TOO_LARGE ((uint64_t)LFXBUF_SIZE_MAX + 1)

static uint32_t capped(uint64_t size)
{
	return (uint32_t)MIN(size, TOO_LARGE);
}

static uint32_t alignment(const struct lfxbuf_field *field)
{
	return field->shape == LFXBUF_SHAPE_SPAN ? sizeof(uint32_t) : field->element_align;
}

static void set_inline(struct lfxbuf_field *field, enum lfxbuf_shape shape, uint64_t count)
{
	field->shape = shape;
	field->count = capped(count);
	field->size = capped(count * field->element_size);
}

static void set_span(struct lfxbuf_field *field, uint64_t bound)
{
	field->shape = LFXBUF_SHAPE_SPAN;
	field->count = 0;
	field->size = sizeof(struct lfxbuf_span);
	field->bound = (uint32_t)bound;
}

static void describe_message(struct lfxbuf_field *field, const struct lfxbuf_type *type)
{
	field->element = LFXBUF_ELEMENT_MESSAGE;
	field->type = type;
	field->element_size = type->size;
	field->element_align = type->align;
	set_inline(field, LFXBUF_SHAPE_SINGLE, 1);
}

static void describe_element(struct lfxbuf_field *field, const struct lfx_declaration *declared)
{
	field->element = declared->element;
	field->element_size = lfx_element_size(declared->element);
	field->element_align = field->element_size;
	field->bound = (uint32_t)declared->string_bound;
	if (declared->element != LFXBUF_ELEMENT_STRING)
		set_inline(field, LFXBUF_SHAPE_SINGLE, 1);
	else if (declared->string_bound)
		set_inline(field, LFXBUF_SHAPE_FIXED, declared->string_bound + 1);
	else
		set_span(field, 0);
}

/* @field is one string or message, and becomes the array's item. */
static int make_item(struct lfxbuf_field *field, struct lfx_arena *arena)
{
	struct lfxbuf_field *item = lfx_arena_alloc(arena, sizeof(*item));

	if (!item)
		return -ENOMEM;
	*item = *field;
	*field = (struct lfxbuf_field){
		.name = item->name,
		.spelling = item->spelling,
		.element = item->type ? LFXBUF_ELEMENT_MESSAGE : LFXBUF_ELEMENT_WHOLE_STRING,
		.element_size = item->size,
		.element_align = alignment(item),
		.type = item->type,
		.item = item,
	};
	return 0;
}

static int too_large(const struct lfx_text *place, const char *name)
{
	lfx_text_error(place, "field '%.64s' takes a message past the limit of %u MiB", name,
		       LFXBUF_SIZE_MAX >> 20);
	return -EMSGSIZE;
}

int lfx_layout_field(struct lfxbuf_field *field, const struct lfx_declaration *declared,
		     const struct lfxbuf_type *message, struct lfx_arena *arena)
{
	if (message)
		describe_message(field, message);
	else
		describe_element(field, declared);
	/* Longer numbers were not read to their end. */
	if (field->size > LFXBUF_SIZE_MAX || declared->array_bound > LFXBUF_SIZE_MAX)
		return too_large(&declared->place, field->name);
	if (!declared->array)
		return 0;
	if ((message || field->element == LFXBUF_ELEMENT_STRING) && make_item(field, arena))
		return -ENOMEM;
	if (declared->array == LFX_FIXED_ARRAY)
		set_inline(field, LFXBUF_SHAPE_FIXED, declared->array_bound);
	else
		set_span(field, declared->array_bound);
	return 0;
}

static bool holds_span(const struct lfxbuf_field *field)
{
	if (field->shape == LFXBUF_SHAPE_SPAN)
		return true;
	return field->item ? holds_span(field->item) : field->type && field->type->has_spans;
}

/* A flat type whose only span is its last field, and has plain elements and no bound. */
static bool is_open_ended(const struct lfxbuf_type *type)
{
	const struct lfxbuf_field *last;

	if (!type->field_count)
		return false;
	last = &type->fields[type->field_count - 1];
	for (const struct lfxbuf_field *field = type->fields; field < last; field++) {
		if (field->type || holds_span(field))
			return false;
	}
	return last->shape == LFXBUF_SHAPE_SPAN && !last->bound && !last->item;
}

/* The most that @count elements of a span take, with the padding before them. */
static uint64_t most_claimed(const struct lfxbuf_field *field, uint64_t count)
{
	uint64_t bytes = count * field->element_size;

	if (!bytes)
		return 0;
	return bytes + (bytes < LFXBUF_SPAN_LARGE ? field->element_align : LFXBUF_SPAN_LARGE_ALIGN);
}

/* The most that a field takes outside its own place. */
static uint64_t most_outside(const struct lfxbuf_field *field)
{
	const struct lfxbuf_type *type = field->type;
	uint64_t each = 0;

	if (field->item)
		each = most_outside(field->item);
	else if (type)
		each = type->max_size ? type->max_size - type->size : TOO_LARGE;
	if (field->count)
		return capped(field->count * each);
	if (!field->bound)
		return TOO_LARGE;
	/* A message that is built in place starts with the default, whose room stays taken. */
	return capped(most_claimed(field, field->value_count) + most_claimed(field, field->bound) +
		      field->bound * each);
}

static void sum_up(struct lfxbuf_type *type)
{
	uint64_t most;

	if (!type->unbounded)
		type->size = MAX(roundup(type->size, type->align), 1);
	most = type->size;
	for (uint32_t i = 0; i < type->field_count; i++) {
		type->has_spans |= holds_span(&type->fields[i]);
		most += most_outside(&type->fields[i]);
	}
	type->max_size = most < TOO_LARGE ? (uint32_t)most : 0;
	type->whole = (struct lfxbuf_field){ .name = "", .spelling = type->name };
	describe_message(&type->whole, type);
}

int lfx_layout_message(struct lfxbuf_type *type, struct lfxbuf_field *fields,
		       const struct lfx_text *places, bool own)
{
	type->fields = fields;
	type->align = 1;
	type->open_ended = is_open_ended(type);
	type->unbounded = own && type->open_ended;
	if (type->unbounded)
		set_inline(&fields[type->field_count - 1], LFXBUF_SHAPE_UNBOUNDED, 0);
	for (uint32_t i = 0; i < type->field_count; i++) {
		struct lfxbuf_field *field = &fields[i];

		field->offset = roundup(type->size, alignment(field));
		type->size = field->offset + field->size;
		type->align = MAX(type->align, alignment(field));
		if (type->size > LFXBUF_SIZE_MAX)
			return too_large(&places[i], field->name);
	}
	sum_up(type);
	return 0;
}
