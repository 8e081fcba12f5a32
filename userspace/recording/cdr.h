/* SPDX-License-Identifier: MIT */
/*
 * Converting between a type's C layout and CDR, which is how ROS 2 serializes messages.
 *
 * CDR starts with four bytes that name the byte order. Each number after them is aligned
 * to its size, counting from their end. A fixed array is its elements. An unbounded array
 * has a 32-bit count before it, and so has a string, whose count includes its final zero.
 */
#ifndef LFXBUF_RECORDING_CDR_H
#define LFXBUF_RECORDING_CDR_H

#include <lfxbuf/type.h>

/*
 * A message may go on past the zero of its unbounded string, if only by that zero, on which a
 * C program may rely. cdr_encode() leaves those bytes after the string, where other decoders
 * take them for padding.
 */
enum cdr_tail {
	CDR_DROP_TAIL, /* other writers pad, and not all of them say by how much */
	CDR_KEEP_TAIL, /* for what cdr_encode() made */
};

/* The most bytes that cdr_encode() makes of a message of @len bytes. */
size_t cdr_bound(const struct lfxbuf_type *type, size_t len);

/* Returns the length of the CDR, or -1 if the message is not a value of the type. */
ssize_t cdr_encode(const struct lfxbuf_type *type, const uint8_t *message, size_t len,
		   uint8_t *cdr);

/*
 * Returns the length of the message, which is at most @type->size plus @len. With @message
 * NULL it only checks and measures. If @cdr is not a value of the type, it returns -1 and
 * sets @bad to the field that is wrong, or to NULL if the first four bytes are.
 */
ssize_t cdr_decode(const struct lfxbuf_type *type, const uint8_t *cdr, size_t len,
		   enum cdr_tail tail, uint8_t *message, const struct lfxbuf_field **bad);

#endif /* LFXBUF_RECORDING_CDR_H */
