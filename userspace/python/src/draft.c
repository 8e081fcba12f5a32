// SPDX-License-Identifier: MIT
/*
 * A value that was converted and checked, but not yet copied.
 *
 * Converting runs Python code, which can fail, close the channel or let other threads in. Building
 * from a draft does none of that. So a large array goes straight into the channel's memory, and a
 * failure leaves a message as it was.
 */
#include "draft.h"

#include "buffer.h"
#include "element.h"
#include "errors.h"
#include "field.h"
#include "value.h"

#define FIRST_CAPACITY 32

enum content {
	CONTENT_DEFAULT,
	CONTENT_NONE, /* a message, a list, or room that the program will fill */
	CONTENT_REPEATED,
	CONTENT_INLINE,
	CONTENT_POINTER,
	CONTENT_BUFFER,
};

struct entry {
	uint32_t count;
	enum content content;
	union {
		char bytes[sizeof(uint64_t)];
		const char *pointer;
		const Py_buffer *buffer;
	};
};

/* What entries point to: a buffer, or a copy. It never moves, as a buffer may point into itself. */
struct kept {
	struct kept *next;
	Py_buffer buffer;
	char copy[];
};

void draft_release(struct draft *self)
{
	while (self->kept) {
		struct kept *kept = self->kept;

		self->kept = kept->next;
		PyBuffer_Release(&kept->buffer);
		PyMem_Free(kept);
	}
	PyMem_Free(self->entries);
	*self = (struct draft){ 0 };
}

static struct kept *add_kept(struct draft *self, size_t copy_size)
{
	struct kept *kept = PyMem_Malloc(sizeof(*kept) + copy_size);

	if (!kept)
		return (struct kept *)PyErr_NoMemory();
	kept->buffer.obj = NULL;
	kept->next = self->kept;
	self->kept = kept;
	return kept;
}

/* Returns the bytes of @object, which stay for as long as the draft does, or NULL. */
const Py_buffer *draft_keep(struct draft *self, PyObject *object)
{
	struct kept *kept = add_kept(self, 0);

	if (!kept || PyObject_GetBuffer(object, &kept->buffer, PyBUF_SIMPLE))
		return NULL;
	return &kept->buffer;
}

static int grow(struct draft *self)
{
	size_t capacity = Py_MAX(2 * self->capacity, FIRST_CAPACITY);
	struct entry *entries = PyMem_Realloc(self->entries, capacity * sizeof(*entries));

	if (!entries) {
		PyErr_NoMemory();
		return -1;
	}
	self->entries = entries;
	self->capacity = capacity;
	return 0;
}

/* A count that is cut here is still too large for any message. */
static struct entry *add(struct draft *self, enum content content, size_t count)
{
	if (self->count == self->capacity && grow(self))
		return NULL;
	self->entries[self->count] =
		(struct entry){ .count = (uint32_t)Py_MIN(count, UINT32_MAX), .content = content };
	return &self->entries[self->count++];
}

int draft_add_default(struct draft *self)
{
	return add(self, CONTENT_DEFAULT, 0) ? 0 : -1;
}

/* A message, whose @count is 1, or a list. The entries of its fields or elements follow. */
int draft_add_branch(struct draft *self, size_t count)
{
	return add(self, CONTENT_NONE, count) ? 0 : -1;
}

int draft_add_room(struct draft *self, size_t count, bool cleared)
{
	return add(self, cleared ? CONTENT_REPEATED : CONTENT_NONE, count) ? 0 : -1;
}

/* The field is one number, or an array of a fixed length that @number fills. */
int draft_add_number(struct draft *self, const struct lfxbuf_step *step, PyObject *number)
{
	struct entry *entry = add(self, CONTENT_REPEATED, step->field->count);

	return entry ? element_store(step, entry->bytes, number) : -1;
}

/* Make @entry point to @size bytes of the draft's own. Returns those, or NULL. */
static char *give_copy(struct draft *self, struct entry *entry, size_t size)
{
	struct kept *kept = add_kept(self, size);

	if (!kept)
		return NULL;
	entry->content = CONTENT_POINTER;
	entry->pointer = kept->copy;
	return kept->copy;
}

/* The field is a string or an array of numbers. */
int draft_add_elements(struct draft *self, const struct lfxbuf_step *step, PyObject *value)
{
	struct kept *kept = add_kept(self, 0);
	struct entry *entry;
	char *copy;

	if (!kept || field_elements(step, value, &kept->buffer))
		return -1;
	entry = add(self, CONTENT_BUFFER, (size_t)kept->buffer.len / step->field->element_size);
	if (!entry)
		return -1;
	entry->buffer = &kept->buffer;
	if (!draft_is_in_target(self, kept->buffer.buf))
		return 0;
	copy = give_copy(self, entry, (size_t)kept->buffer.len);
	if (!copy)
		return -1;
	buffer_copy(copy, &kept->buffer);
	PyBuffer_Release(&kept->buffer);
	return 0;
}

static int add_stored_branch(void *context, struct lfxbuf_step *step)
{
	return draft_add_branch(context, step->count) ? RAISED : 0;
}

static int add_stored_leaf(void *context, struct lfxbuf_step *step, const void *elements)
{
	struct entry *entry = add(context, CONTENT_INLINE, step->count);
	size_t size = step->count * step->field->element_size;
	char *copy;

	if (!entry)
		return RAISED;
	if (size > sizeof(entry->bytes) && !draft_is_in_target(context, elements)) {
		entry->content = CONTENT_POINTER;
		entry->pointer = elements;
		return 0;
	}
	copy = size > sizeof(entry->bytes) ? give_copy(context, entry, size) : entry->bytes;
	if (!copy)
		return RAISED;
	memcpy(copy, elements, size);
	return 0;
}

/* Add the message of @type at @base. Unless @data is the target's, it must outlast the draft. */
int draft_add_stored(struct draft *self, const struct lfxbuf_type *type, const char *data,
		     size_t len, size_t base)
{
	static const struct lfxbuf_visitor visitor = { .begin = add_stored_branch,
						       .leaf = add_stored_leaf };
	char why[LFXBUF_EXPLAIN_MAX];

	return raise_unless_zero(
		lfxbuf_field_walk(&type->whole, data, len, base, &visitor, self, why, sizeof(why)),
		why);
}

int draft_begin_step(void *context, struct lfxbuf_step *step)
{
	struct draft *self = context;
	const struct entry *entry = &self->entries[self->used++];

	step->count = entry->count;
	return entry->content == CONTENT_DEFAULT ? LFXBUF_STEP_DEFAULT : 0;
}

static const char *stored_bytes(const struct entry *entry)
{
	return entry->content == CONTENT_INLINE ? entry->bytes : entry->pointer;
}

static int write_leaf(void *context, struct lfxbuf_step *step, void *elements)
{
	const struct draft *self = context;
	const struct entry *entry = &self->entries[self->used - 1];
	size_t size = step->count * step->field->element_size;
	char *to = elements;

	if (!to || entry->content == CONTENT_NONE)
		return 0;
	if (entry->content == CONTENT_REPEATED)
		element_repeat(step->field, to, entry->bytes, size);
	else if (entry->content == CONTENT_BUFFER)
		buffer_copy(to, entry->buffer);
	else
		memcpy(to, stored_bytes(entry), size);
	/* numpy and other processes may hold any byte for true. */
	for (size_t i = 0; step->field->element == LFXBUF_ELEMENT_BOOL && i < size; i++)
		to[i] = (char)(to[i] != 0);
	return 0;
}

/*
 * Write the value to the message at @base in @data, with the elements of its spans from @len on.
 * Without @data it is only measured, which must come first. Returns where those elements end, or
 * SIZE_MAX if no message is that large.
 */
size_t draft_build(struct draft *self, char *data, size_t base, size_t len)
{
	static const struct lfxbuf_source source = { .begin = draft_begin_step,
						     .leaf = write_leaf };
	struct lfxbuf_builder builder = { data, LFXBUF_SIZE_MAX, len };

	self->used = 0;
	if (lfxbuf_field_build(self->field, &builder, base, &source, self, NULL, 0))
		return SIZE_MAX;
	return builder.len;
}

/* Build a whole message. The draft's length may have been raised, and zeros then follow. */
void draft_fill(struct draft *self, char *room)
{
	size_t end = draft_build(self, room, 0, self->field->size);

	if (end < self->len)
		memset(room + end, 0, self->len - end);
}

/* Returns a whole message on the heap, or NULL. With @spare room it can grow. */
struct hold *draft_to_hold(struct draft *self, size_t spare)
{
	struct hold *hold = hold_on_heap(self->len + spare);

	if (!hold)
		return NULL;
	hold_shrink(hold, self->len, spare);
	draft_fill(self, hold->data);
	return hold;
}

static int compare_count(void *context, struct lfxbuf_step *step)
{
	struct draft *self = context;

	return self->entries[self->used++].count == step->count ? 0 : -ECANCELED;
}

static int compare_leaf(void *context, struct lfxbuf_step *step, const void *elements)
{
	const struct draft *self = context;
	const struct entry *entry = &self->entries[self->used];
	size_t size = step->count * step->field->element_size;

	if (compare_count(context, step))
		return -ECANCELED;
	return value_leaves_equal(step->field, stored_bytes(entry), elements, size) ? 0 :
										      -ECANCELED;
}

/*
 * The draft is from draft_add_stored(), of a type that matches @type. Returns 1 if the message at
 * @base is equal to it, 0 if it is not, or -1 with an exception set.
 */
int draft_equals(struct draft *self, const struct lfxbuf_type *type, const struct hold *hold,
		 size_t base)
{
	static const struct lfxbuf_visitor visitor = { .begin = compare_count,
						       .leaf = compare_leaf };
	char why[LFXBUF_EXPLAIN_MAX];
	int err;

	self->used = 0;
	err = lfxbuf_field_walk(&type->whole, hold->data, hold->len, base, &visitor, self, why,
				sizeof(why));
	if (err == -ECANCELED)
		return 0;
	return raise_unless_zero(err, why) ?: 1;
}
