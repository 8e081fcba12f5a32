// SPDX-License-Identifier: MIT
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "draft.h"
#include "step.h"

/* Most messages need no more in any of the buffers. */
#define FIRST_ROOM 512

struct value {
	bool given;
	uint32_t index; /* among its parent's fields or elements */
	uint32_t count; /* of its elements, or of a message's fields that were given */
	uint32_t first; /* where those start in @bytes, or else in @finished */
};

static struct value *value_at(const struct buffer *values, size_t place)
{
	return (struct value *)values->data + place;
}

static size_t count_of(const struct buffer *values)
{
	return values->len / sizeof(struct value);
}

static void push(struct buffer *values, struct value value)
{
	*(struct value *)buffer_reserve(values, sizeof(value)) = value;
	values->len += sizeof(value);
}

void draft_start(struct draft *draft, const struct lfxbuf_type *type)
{
	draft->level = draft->levels;
	*draft->level = (struct level){ .step.field = &type->whole };
	draft->bytes = (struct buffer){};
	draft->unfinished = (struct buffer){};
	draft->finished = (struct buffer){};
	draft->list_bytes = 0;
	buffer_reserve(&draft->bytes, FIRST_ROOM);
	buffer_reserve(&draft->unfinished, FIRST_ROOM);
	buffer_reserve(&draft->finished, FIRST_ROOM);
}

void draft_free(struct draft *draft)
{
	free(draft->bytes.data);
	free(draft->unfinished.data);
	free(draft->finished.data);
}

static void enter(struct draft *draft, const struct lfxbuf_field *field, uint32_t index)
{
	struct level *parent = draft->level++;

	*draft->level = (struct level){
		.step = { .parent = &parent->step, .field = field, .index = index },
	};
}

bool draft_enter_field(struct draft *draft, const struct lfxbuf_field *field)
{
	struct level *message = draft->level;
	uint32_t index = (uint32_t)(field - message->step.field->type->fields);

	message->next_field = index + 1;
	enter(draft, field, index);
	return !value_at(&draft->unfinished, message->first + index)->given;
}

void draft_enter_item(struct draft *draft)
{
	struct lfxbuf_step *array = &draft->level->step;

	/* The elements of a fixed array are part of what holds it, unless there are too many. */
	if (array->count >= array->field->count)
		draft->list_bytes += array->field->element_size;
	enter(draft, array->field->item, (uint32_t)array->count++);
}

void draft_begin(struct draft *draft)
{
	struct level *level = draft->level;
	const struct lfxbuf_field *field = level->step.field;

	level->begun = true;
	level->first = is_leaf(field) ? draft->bytes.len : count_of(&draft->unfinished);
	for (uint32_t i = 0; is_object(field) && i < field->type->field_count; i++)
		push(&draft->unfinished, (struct value){ .given = false });
}

static struct value finish_leaf(const struct draft *draft, const struct level *level)
{
	size_t count = (draft->bytes.len - level->first) / level->step.field->element_size;

	return (struct value){ .count = (uint32_t)count, .first = (uint32_t)level->first };
}

/* Only the children that were given are kept, so memory is in proportion to the input. */
static struct value finish_branch(struct draft *draft, const struct level *level)
{
	size_t first = count_of(&draft->finished);

	for (size_t i = level->first; i < count_of(&draft->unfinished); i++) {
		if (value_at(&draft->unfinished, i)->given)
			push(&draft->finished, *value_at(&draft->unfinished, i));
	}
	draft->unfinished.len = level->first * sizeof(struct value);
	return (struct value){ .count = (uint32_t)(count_of(&draft->finished) - first),
			       .first = (uint32_t)first };
}

void draft_leave(struct draft *draft)
{
	struct level *level = draft->level, *parent = level->step.parent ? level - 1 : NULL;
	struct value value = is_leaf(level->step.field) ? finish_leaf(draft, level) :
							  finish_branch(draft, level);

	value.given = true;
	value.index = level->step.index;
	if (parent && is_object(parent->step.field))
		*value_at(&draft->unfinished, parent->first + value.index) = value;
	else
		push(&draft->unfinished, value);
	draft->level = parent;
}

bool draft_is_too_large(const struct draft *draft)
{
	return draft->bytes.len > LFXBUF_SIZE_MAX || draft->list_bytes > LFXBUF_SIZE_MAX;
}

static int compare_index(const void *index, const void *value)
{
	return (int)*(const uint32_t *)index - (int)((const struct value *)value)->index;
}

/* NULL if it was left out. */
static struct value *find_value(const struct draft *draft, const struct lfxbuf_step *step)
{
	const struct value *parent;
	struct value *children;

	if (!step->parent)
		return value_at(&draft->unfinished, 0);
	parent = step->parent->user;
	children = value_at(&draft->finished, parent->first);
	if (!is_object(step->parent->field))
		return &children[step->index];
	return bsearch(&step->index, children, parent->count, sizeof(*children), compare_index);
}

static int begin_step(void *draft, struct lfxbuf_step *step)
{
	struct value *value = find_value(draft, step);

	if (!value)
		return LFXBUF_STEP_DEFAULT;
	step->user = value;
	if (!is_object(step->field))
		step->count = value->count;
	return 0;
}

static int write_leaf(void *context, struct lfxbuf_step *step, void *elements)
{
	const struct value *value = step->user;
	const struct draft *draft = context;

	if (elements)
		memcpy(elements, draft->bytes.data + value->first,
		       step->count * step->field->element_size);
	return 0;
}

char *draft_build(struct draft *draft, struct buffer *out, size_t size_limit)
{
	static const struct lfxbuf_source source = { .begin = begin_step, .leaf = write_leaf };
	const struct lfxbuf_type *type = draft->levels[0].step.field->type;
	char why[LFXBUF_EXPLAIN_MAX];
	ssize_t len = lfxbuf_type_build(type, buffer_reserve(out, size_limit), size_limit, &source,
					draft, NULL, 0);

	if (len >= 0) {
		out->len += (size_t)len;
		return NULL;
	}
	/* Without the limit, it finds what else is wrong, or else how much room is needed. */
	len = lfxbuf_type_build(type, NULL, LFXBUF_SIZE_MAX, &source, draft, why, sizeof(why));
	if (len == -EMSGSIZE)
		return text_of("%s, whatever the --size; split it", why);
	if (len < 0)
		return text_of("%s", why);
	return text_of(
		"the message has %zd bytes, but the channel takes at most %zu; create it with a --size of at least %zd",
		len, size_limit, len);
}
