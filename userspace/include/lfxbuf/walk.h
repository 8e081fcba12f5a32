/* SPDX-License-Identifier: MIT */
/*
 * Reading and building messages whose type is known only at run time, and converting them to
 * and from CDR. No call here allocates. @why is as in <lfxbuf/type.h>.
 *
 * A message is a tree. A nested message has a step for each field, and an array of strings or
 * of messages has one for each element. Numbers, arrays of numbers and strings are its leaves.
 */
#ifndef LFXBUF_WALK_H
#define LFXBUF_WALK_H

#include <lfxbuf/span.h>
#include <lfxbuf/type.h>

#ifdef __cplusplus
extern "C" {
#endif

/* From a visitor's begin(): leave this step out. */
#define LFXBUF_STEP_SKIP 1
/* From a source's begin(): there is no value, so the default applies. */
#define LFXBUF_STEP_DEFAULT 1

/*
 * For the CDR calls: keep the zero that a C program put after a string that takes the rest of
 * the message. It follows the CDR, where other decoders take it for padding.
 */
#define LFXBUF_CDR_KEEP_TAIL 0x1

/**
 * DOC: Walking messages
 */

/**
 * struct lfxbuf_step - one place in the tree of a message
 * @parent: the message or the array that holds it; NULL where the walk began
 * @field: what it is. For an element of an array, this is the array's item.
 * @index: its number among the parent's fields or elements, from 0
 * @count: its elements. Those of a string are its bytes, without a final zero.
 * @user: NULL at first, and free for the callbacks to use
 */
struct lfxbuf_step {
	struct lfxbuf_step *parent;
	const struct lfxbuf_field *field;
	uint32_t index;
	size_t count;
	void *user;
};

/**
 * struct lfxbuf_visitor - what lfxbuf_type_walk() calls; each may be NULL
 * @begin: comes before a message, or an array of strings or of messages. It may return
 *	LFXBUF_STEP_SKIP, and then @end is left out too.
 * @leaf: gets numbers or a string, which lie in the message
 * @end: comes after all that @begin came before
 *
 * Each returns 0, or a negative error that ends the walk.
 */
struct lfxbuf_visitor {
	int (*begin)(void *context, struct lfxbuf_step *step);
	int (*leaf)(void *context, struct lfxbuf_step *step, const void *elements);
	int (*end)(void *context, struct lfxbuf_step *step);
};

/**
 * struct lfxbuf_source - where lfxbuf_type_build() gets its values
 * @begin: comes first for every step, and sets the step's count for a string or an array.
 *	It may return LFXBUF_STEP_DEFAULT instead.
 * @leaf: writes all the step's numbers, or the bytes of its string. The count has been checked.
 *	The address is NULL where a message is only measured.
 * @end: comes last for each step whose @begin returned 0, also after an error; may be NULL
 *
 * @begin and @leaf return 0, or a negative error that ends the building.
 */
struct lfxbuf_source {
	int (*begin)(void *context, struct lfxbuf_step *step);
	int (*leaf)(void *context, struct lfxbuf_step *step, void *elements);
	void (*end)(void *context, struct lfxbuf_step *step);
};

/**
 * lfxbuf_step_path() - name a step, as in "status[2].name"
 * @step: the step
 * @text: receives the name, cut to fit. That of the whole message is empty.
 * @size: the bytes of room at @text
 *
 * Context: Any thread.
 * Return: @text.
 */
const char *lfxbuf_step_path(const struct lfxbuf_step *step, char *text, size_t size);

/**
 * lfxbuf_field_find() - find the elements of one field, and check that they lie in the message
 * @field: a field, or an array's item
 * @message: where the channel's message starts
 * @len: its length
 * @base: the offset in @message of the nested message that has @field, or of the element
 *	that @field is the item for; 0 for a field of the channel's own type
 * @found: receives their offset in @message, and their number. A string that is no span
 *	ends before its first zero.
 *
 * Context: Any thread. Wait-free.
 * Return: 0, or
 * * -EBADMSG: they lie outside the message or pass their bound
 */
int lfxbuf_field_find(const struct lfxbuf_field *field, const void *message, size_t len,
		      size_t base, struct lfxbuf_span *found);

/**
 * lfxbuf_type_walk() - visit every value of a message, in the order of its fields
 * @type: the channel's type
 * @message: the message, which need not be trusted
 * @len: its length
 * @visitor: what to call; with NULL the message is only checked
 * @context: passed to the visitor
 * @why: receives what is wrong with the message; it stays empty after a visitor's error
 * @why_size: the bytes of room at @why
 *
 * The time is in proportion to @len, since spans may not name more bytes than there are.
 *
 * Context: Any thread.
 * Return: 0, an error of the visitor, or
 * * -EBADMSG: the message is no value of the type
 */
int lfxbuf_type_walk(const struct lfxbuf_type *type, const void *message, size_t len,
		     const struct lfxbuf_visitor *visitor, void *context, char *why,
		     size_t why_size);

/**
 * lfxbuf_field_walk() - visit the values of one field
 * @field: as for lfxbuf_field_find()
 * @message: as for lfxbuf_field_find()
 * @len: as for lfxbuf_field_find()
 * @base: as for lfxbuf_field_find()
 * @visitor: as for lfxbuf_type_walk()
 * @context: passed to the visitor
 * @why: as for lfxbuf_type_walk()
 * @why_size: the bytes of room at @why
 *
 * Context: Any thread.
 * Return: 0, or an error of lfxbuf_type_walk().
 */
int lfxbuf_field_walk(const struct lfxbuf_field *field, const void *message, size_t len,
		      size_t base, const struct lfxbuf_visitor *visitor, void *context, char *why,
		      size_t why_size);

/**
 * lfxbuf_type_build() - build a message, or measure it
 * @type: the channel's type
 * @room: where to build it, such as a loan; with NULL it is only checked and measured
 * @size: the most bytes that it may take
 * @source: what gives the values; with NULL all are defaults
 * @context: passed to the source
 * @why: receives what is wrong; it stays empty after a source's error
 * @why_size: the bytes of room at @why
 *
 * A field's default is the one that the type states, or else zero or empty. Padding is cleared.
 *
 * Context: Any thread.
 * Return: the length of the message, an error of the source, or
 * * -ERANGE: a string or an array is longer than its bound, or has not its fixed length
 * * -EMSGSIZE: the message takes more than @size bytes
 */
ssize_t lfxbuf_type_build(const struct lfxbuf_type *type, void *room, size_t size,
			  const struct lfxbuf_source *source, void *context, char *why,
			  size_t why_size);

/**
 * lfxbuf_field_build() - give one field of a message a new value
 * @field: as for lfxbuf_field_find()
 * @builder: the message. If its data is NULL, the value is only checked and measured.
 * @base: as for lfxbuf_field_find()
 * @source: as for lfxbuf_type_build()
 * @context: passed to the source
 * @why: as for lfxbuf_type_build()
 * @why_size: the bytes of room at @why
 *
 * The room of the field's earlier spans is not used again. If the value is refused, the field is
 * zero or empty, and the rest of the message is as it was.
 *
 * Context: One thread at a time.
 * Return: 0, an error of the source, or
 * * -ERANGE: a string or an array is longer than its bound, or has not its fixed length
 * * -EMSGSIZE: the value does not fit in the room of @builder
 */
int lfxbuf_field_build(const struct lfxbuf_field *field, struct lfxbuf_builder *builder,
		       size_t base, const struct lfxbuf_source *source, void *context, char *why,
		       size_t why_size);

/**
 * DOC: CDR
 */

/**
 * lfxbuf_cdr_encode() - serialize a message as ROS 2 does
 * @type: the channel's type
 * @message: the message, which need not be trusted
 * @len: its length
 * @cdr: receives CDR of version 1 in this machine's byte order, with its header of 4 bytes
 * @size: the bytes of room at @cdr; with 0 it is only measured
 * @flags: 0 or LFXBUF_CDR_KEEP_TAIL
 * @why: receives what is wrong with the message
 * @why_size: the bytes of room at @why
 *
 * Context: Any thread.
 * Return: the length of the whole CDR, which is complete only if that is at most @size, or
 * * -EBADMSG: the message is no value of the type
 */
ssize_t lfxbuf_cdr_encode(const struct lfxbuf_type *type, const void *message, size_t len,
			  void *cdr, size_t size, unsigned int flags, char *why, size_t why_size);

/**
 * lfxbuf_cdr_decode() - build a message from what ROS 2 serialized
 * @type: the channel's type
 * @cdr: plain CDR of version 1 or 2 in either byte order, with its header; need not be trusted
 * @len: its length
 * @room: as for lfxbuf_type_build()
 * @size: the most bytes that the message may take
 * @flags: LFXBUF_CDR_KEEP_TAIL if lfxbuf_cdr_encode() made the CDR with it, else 0
 * @why: receives what is wrong
 * @why_size: the bytes of room at @why
 *
 * Context: Any thread.
 * Return: the length of the message, or
 * * -EBADMSG: the CDR is no value of the type
 * * -EMSGSIZE: the message takes more than @size bytes
 */
ssize_t lfxbuf_cdr_decode(const struct lfxbuf_type *type, const void *cdr, size_t len, void *room,
			  size_t size, unsigned int flags, char *why, size_t why_size);

#ifdef __cplusplus
}
#endif

#endif /* LFXBUF_WALK_H */
