// SPDX-License-Identifier: MIT
/*
 * The arrays of a typed loan that still have an earlier message's bytes.
 *
 * Clearing a large array would cost as much as filling it. So each array is cleared as late as
 * possible, and not at all if the program assigns it, or fetches a large one to fill it in place.
 */
#include "unset.h"

/* Returns 0 for a field that has no bit in @unset of struct hold. */
static uint64_t bit_of(const struct layout *layout, const struct lfxbuf_field *field)
{
	size_t index = (size_t)(field - layout->type->fields);

	return index < sizeof(uint64_t) * CHAR_BIT ? 1ULL << index : 0;
}

static const struct lfxbuf_field *first_unset(const struct layout *layout, const struct hold *hold)
{
	return &layout->type->fields[__builtin_ctzll(hold->unset)];
}

static bool is_inline_array(const struct lfxbuf_field *field)
{
	return field_is_number_array(field) && field->shape != LFXBUF_SHAPE_SPAN;
}

/* Clear all of a new loan but its own arrays of numbers that lie inline and have no default. */
void unset_start(const struct layout *layout, struct hold *hold)
{
	size_t start = 0;

	for (uint32_t i = 0; i < layout->type->field_count; i++) {
		const struct lfxbuf_field *field = &layout->type->fields[i];

		if (!is_inline_array(field) || field->value || !bit_of(layout, field))
			continue;
		hold->unset |= bit_of(layout, field);
		memset(hold->data + start, 0, field->offset - start);
		start = field->offset + field_bytes(field, hold->len);
	}
	memset(hold->data + start, 0, hold->len - start);
}

/* The program has assigned @field. */
void unset_forget(const struct layout *layout, struct hold *hold, const struct lfxbuf_field *field)
{
	hold->unset &= ~bit_of(layout, field);
}

static void clear(const struct layout *layout, struct hold *hold, const struct lfxbuf_field *field)
{
	memset(hold->data + field->offset, 0, field_bytes(field, hold->len));
	unset_forget(layout, hold, field);
}

/* The program gets @field as an array, which it may write to. */
void unset_show(const struct layout *layout, struct hold *hold, const struct lfxbuf_field *field)
{
	if (!(hold->unset & bit_of(layout, field)))
		return;
	if (field_bytes(field, hold->len) <= LARGEST_CLEARED_FOR_A_LOOK)
		clear(layout, hold, field);
	else
		unset_forget(layout, hold, field);
}

void unset_show_all(const struct layout *layout, struct hold *hold)
{
	while (hold->unset)
		unset_show(layout, hold, first_unset(layout, hold));
}

/* The message is about to be published, copied or compared. */
void unset_clear_all(const struct layout *layout, struct hold *hold)
{
	while (hold->unset)
		clear(layout, hold, first_unset(layout, hold));
}
