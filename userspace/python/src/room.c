// SPDX-License-Identifier: MIT
/*
 * Finding room for a field's new value: where the old one was, or else at the message's end.
 *
 * The room of a value that was replaced is dead. Packing builds the message anew without it. That
 * moves the other values, so no array may refer to them then.
 */
#include "room.h"

#include "errors.h"
#include "unset.h"

/* A larger loan is published with dead room up to this part of it, and so without a copy. */
#define ALWAYS_PACKED_BYTES 4096
#define TOLERATED_DEAD_PART 16

static bool store_in_old_room(struct hold *hold, size_t base, struct draft *draft)
{
	const struct lfxbuf_field *field = draft->field;
	struct lfxbuf_span old;
	size_t old_end, end;

	if (field->shape != LFXBUF_SHAPE_SPAN || !field_is_leaf(field))
		return false;
	if (lfxbuf_field_find(field, hold->data, hold->len, base, &old) || !old.count)
		return false;
	old_end = old.offset + (size_t)old.count * field->element_size;
	end = draft_build(draft, NULL, base, old.offset);
	if (end > old_end)
		return false;
	draft_build(draft, hold->data, base, old.offset);
	hold->has_dead_room |= end < old_end;
	/* A large claim was not cleared, and its dead room may be published. */
	if (hold->is_loan && old_end - old.offset > LARGEST_CLEARED_FOR_A_LOOK)
		memset(hold->data + end, 0, old_end - end);
	return true;
}

/* Zeros have no spans but empty ones. */
static bool may_have_spans(const struct lfxbuf_field *field, const char *message)
{
	if (field_is_leaf(field) && field->shape != LFXBUF_SHAPE_SPAN)
		return false;
	for (size_t i = 0; i < field->size; i++) {
		if (message[field->offset + i])
			return true;
	}
	return false;
}

static void store_at_end(const struct layout *layout, struct hold *hold, size_t base,
			 struct draft *draft)
{
	if (layout->type->has_spans && may_have_spans(draft->field, hold->data + base))
		hold->has_dead_room = true;
	hold->len = draft_build(draft, hold->data, base, hold->len);
}

/* Start @draft with the message in @hold, and measure it. */
static int draft_of_hold(struct draft *draft, const struct layout *layout, const struct hold *hold)
{
	*draft = (struct draft){ .field = &layout->type->whole };
	if (draft_add_stored(draft, layout->type, hold->data, hold->len, 0))
		return -1;
	draft->len = draft_build(draft, NULL, 0, layout->type->size);
	return 0;
}

static int raise_no_room(const struct lfxbuf_step *step, size_t size)
{
	raise_os_error(length_error, EMSGSIZE, Py_None,
		       "With the field '%s', the message would pass the %zu bytes that it may have",
		       FIELD_NAME(step), size);
	return -1;
}

/* Make @hold the message of @draft, which does not refer to it. */
static int refill(struct hold *hold, const struct lfxbuf_step *step, struct draft *draft)
{
	if (draft->len > hold_limit(hold))
		return raise_no_room(step, hold_limit(hold));
	if (hold->can_grow && hold->capacity < 2 * draft->len) {
		char *old = hold->data;

		if (hold_allocate(hold, 2 * draft->len))
			return -1;
		PyMem_Free(old);
	}
	draft_fill(draft, hold->data);
	hold->len = draft->len;
	hold->has_dead_room = false;
	return 0;
}

/* Store the value in a copy that has room for it up to @end, and pack that into @hold. */
static int store_and_pack(const struct layout *layout, struct hold *hold, size_t base,
			  const struct lfxbuf_step *step, struct draft *draft, size_t end)
{
	struct hold *roomy = hold_on_heap(end);
	struct draft whole;
	int err;

	if (!roomy)
		return -1;
	unset_clear_all(layout, hold);
	memcpy(roomy->data, hold->data, hold->len);
	memset(roomy->data + hold->len, 0, end - hold->len);
	draft_build(draft, roomy->data, base, hold->len);
	err = draft_of_hold(&whole, layout, roomy) ?: refill(hold, step, &whole);
	draft_release(&whole);
	Py_DECREF(roomy);
	return err;
}

/* The Message has a reference, and so has the caller. What cannot grow has its Loan's too. */
static bool has_arrays(const struct hold *hold)
{
	return Py_REFCNT(hold) > (hold->can_grow ? 2 : 3);
}

static int raise_pinned(const struct hold *hold, const struct lfxbuf_step *step)
{
	if (!hold->can_grow)
		return raise_no_room(step, hold->capacity);
	PyErr_Format(
		PyExc_BufferError,
		"the field '%s' needs more room, and an array refers to the message; del the array first, or write a dict such as {**m, name: value}",
		FIELD_NAME(step));
	return -1;
}

static bool may_move_messages(const struct layout *layout, const struct lfxbuf_field *field)
{
	return layout->type->has_spans && field->type;
}

/* @step is a field of @owner, or @owner as an element. The caller has a reference to the Hold. */
int room_store(struct message *owner, const struct lfxbuf_step *step, struct draft *draft)
{
	struct message *outermost = owner->outermost;
	struct hold *hold;
	size_t base, end;

	if (message_find_base(owner, &base))
		return -1;
	hold = outermost->hold;
	if (store_in_old_room(hold, base, draft))
		return 0;
	end = draft_build(draft, NULL, base, hold->len);
	if (end == SIZE_MAX)
		return raise_no_room(step, LFXBUF_SIZE_MAX);
	if (end > hold->capacity && has_arrays(hold))
		return raise_pinned(hold, step);
	if (end > hold->capacity || may_move_messages(outermost->layout, step->field))
		scalar_end_all(outermost);
	if (end > hold->capacity)
		return store_and_pack(outermost->layout, hold, base, step, draft, end);
	store_at_end(outermost->layout, hold, base, draft);
	return 0;
}

static bool is_worth_packing(size_t len, size_t packed_len)
{
	if (packed_len > len)
		return false;
	return len <= ALWAYS_PACKED_BYTES || len - packed_len > len / TOLERATED_DEAD_PART;
}

static int pack(struct hold *hold, struct draft *draft)
{
	struct hold *packed = draft_to_hold(draft, 0);

	if (!packed)
		return -1;
	memcpy(hold->data, packed->data, packed->len);
	hold->len = packed->len;
	hold->has_dead_room = false;
	Py_DECREF(packed);
	return 0;
}

/* The loan is about to be published, and its Message has ended. */
int room_pack_loan(const struct layout *layout, struct hold *hold)
{
	struct draft draft;
	int err;

	if (!hold->has_dead_room || Py_REFCNT(hold) > 1)
		return 0;
	unset_clear_all(layout, hold);
	err = draft_of_hold(&draft, layout, hold);
	if (!err && is_worth_packing(hold->len, draft.len))
		err = pack(hold, &draft);
	draft_release(&draft);
	return err;
}
