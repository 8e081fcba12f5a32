// SPDX-License-Identifier: MIT
/*
 * CDR, which is how ROS 2 serializes messages.
 *
 * It starts with four bytes that name the byte order. Each number after them is aligned to its
 * size, counting from their end. A fixed array is its elements. Any other array has a 32-bit
 * count before it, and so has a string, whose count includes its final zero. A message without
 * fields is one byte.
 */
#include <endian.h>
#include <errno.h>
#include <string.h>
#include <sys/param.h>

#include "step.h"

#define HEADER_BYTES 4
#define COUNT_BYTES 4

/* The second byte of the header is one of these, plus 1 for little-endian. */
#define PLAIN_CDR 0x00
#define PLAIN_CDR2 0x06
#define PLAIN_CDR2_EARLY 0x10 /* the same, as version 1.2 of DDS-XTypes numbered it */
#define LITTLE_ENDIAN_BIT 0x01
#define HOST_ORDER (htole16(1) == 1 ? LITTLE_ENDIAN_BIT : 0)

struct encoder {
	uint8_t *cdr;
	size_t size;
	size_t len; /* it counts on when the room is full */
	size_t message_len;
	bool keeps_tail;
};

struct decoder {
	const uint8_t *body;
	size_t offset, len;
	/* It aligns to 4 at most, and gives the bytes of an array of strings or messages first. */
	bool version_2;
	bool swaps;
	bool keeps_tail;
	size_t zeros; /* after the present leaf, and no part of it */
	struct lfx_line why;
};

static bool is_empty_message(const struct lfxbuf_field *field)
{
	return !field->item && field->type && !field->type->field_count;
}

static bool is_unbounded_string(const struct lfxbuf_field *field)
{
	return field->element == LFXBUF_ELEMENT_STRING && field->shape == LFXBUF_SHAPE_UNBOUNDED;
}

/* Other decoders refuse a bool that is neither 0 nor 1, and C does not expect one. */
static void normalize_bools(const struct lfxbuf_step *step, uint8_t *bytes)
{
	if (step->field->element != LFXBUF_ELEMENT_BOOL)
		return;
	for (size_t i = 0; i < step->count; i++)
		bytes[i] = !!bytes[i];
}

static void append(struct encoder *e, const void *bytes, size_t len)
{
	if (len && e->len + len <= e->size)
		memcpy(e->cdr + e->len, bytes, len);
	e->len += len;
}

/* An array without elements is not aligned either. */
static void put(struct encoder *e, const void *elements, size_t size, size_t count)
{
	static const uint8_t padding[sizeof(uint64_t)];

	if (count)
		append(e, padding, (HEADER_BYTES - e->len) & (size - 1));
	append(e, elements, size * count);
}

static void put_count(struct encoder *e, size_t count)
{
	uint32_t number = (uint32_t)count;

	put(e, &number, COUNT_BYTES, 1);
}

static int encode_begin(void *encoder, struct lfxbuf_step *step)
{
	if (lfx_count_varies(step->field))
		put_count(encoder, step->count);
	else if (is_empty_message(step->field))
		append(encoder, "", 1);
	return 0;
}

static int encode_leaf(void *encoder, struct lfxbuf_step *step, const void *elements)
{
	const struct lfxbuf_field *field = step->field;
	bool string = field->element == LFXBUF_ELEMENT_STRING;
	struct encoder *e = encoder;

	if (lfx_count_varies(field))
		put_count(e, step->count + string);
	put(e, elements, field->element_size, step->count);
	if (e->len <= e->size)
		normalize_bools(step, e->cdr + e->len - step->count);
	if (string)
		append(e, "", 1);
	if (e->keeps_tail && is_unbounded_string(field) &&
	    field->offset + step->count < e->message_len)
		append(e, "", 1);
	return 0;
}

ssize_t lfxbuf_cdr_encode(const struct lfxbuf_type *type, const void *message, size_t len,
			  void *cdr, size_t size, unsigned int flags, char *why, size_t why_size)
{
	static const struct lfxbuf_visitor encode = { .begin = encode_begin, .leaf = encode_leaf };
	const uint8_t header[HEADER_BYTES] = { 0, PLAIN_CDR | HOST_ORDER, 0, 0 };
	struct encoder e = {
		.cdr = cdr,
		.size = size,
		.message_len = len,
		.keeps_tail = flags & LFXBUF_CDR_KEEP_TAIL,
	};
	int err;

	append(&e, header, sizeof(header));
	err = lfxbuf_type_walk(type, message, len, &encode, &e, why, why_size);
	return err ? err : (ssize_t)e.len;
}

/* Copy the next elements to @to, unless that is NULL. Returns false if the CDR ends first. */
static bool get(struct decoder *d, void *to, size_t size, size_t count)
{
	size_t align = count ? MIN(size, d->version_2 ? 4U : 8U) : 1;
	size_t start = (d->offset + align - 1) & ~(align - 1);

	if (start > d->len || (uint64_t)size * count > d->len - start)
		return false;
	d->offset = start + size * count;
	if (to && (!d->swaps || size == 1)) {
		memcpy(to, d->body + start, size * count);
	} else if (to) {
		/* Sizes are powers of two, so this reverses the bytes of each element. */
		for (size_t i = 0; i < size * count; i++)
			((uint8_t *)to)[i] = d->body[start + (i ^ (size - 1))];
	}
	return true;
}

static int cut_short(struct decoder *d, const struct lfxbuf_step *step)
{
	return lfx_step_error(&d->why, -EBADMSG, step, "is cut short");
}

/* @step has the count that the CDR states, and those bytes are there. */
static int begin_string(struct decoder *d, struct lfxbuf_step *step)
{
	size_t end = d->offset + step->count;

	/* Some writers give an empty string a count of 0, and no zero. */
	if (!step->count)
		return 0;
	if (d->body[end - 1])
		return lfx_step_error(&d->why, -EBADMSG, step, "has no zero at its end");
	step->count--;
	if (d->keeps_tail && is_unbounded_string(step->field))
		step->count += d->len - end;
	d->zeros = 1;
	return 0;
}

static int decode_begin(void *decoder, struct lfxbuf_step *step)
{
	const struct lfxbuf_field *field = step->field;
	struct decoder *d = decoder;
	uint32_t count;

	if (is_empty_message(field) && step->parent && !get(d, NULL, 1, 1))
		return cut_short(d, step);
	if (d->version_2 && field->item && !get(d, NULL, COUNT_BYTES, 1))
		return cut_short(d, step);
	if (!lfx_count_varies(field))
		return 0;
	/* Every element takes a byte at least. */
	if (!get(d, &count, COUNT_BYTES, 1) || count > d->len - d->offset)
		return cut_short(d, step);
	step->count = count;
	return field->element == LFXBUF_ELEMENT_STRING ? begin_string(d, step) : 0;
}

static int decode_leaf(void *decoder, struct lfxbuf_step *step, void *elements)
{
	struct decoder *d = decoder;

	if (!get(d, elements, step->field->element_size, step->count))
		return cut_short(d, step);
	if (elements)
		normalize_bools(step, elements);
	d->offset += d->zeros;
	d->zeros = 0;
	return 0;
}

static bool read_header(struct decoder *d, const uint8_t *cdr, size_t len)
{
	uint8_t version;

	if (len < HEADER_BYTES || cdr[0])
		return false;
	version = cdr[1] & ~LITTLE_ENDIAN_BIT;
	d->body = cdr + HEADER_BYTES;
	d->len = len - HEADER_BYTES;
	d->version_2 = version == PLAIN_CDR2 || version == PLAIN_CDR2_EARLY;
	d->swaps = (cdr[1] & LITTLE_ENDIAN_BIT) != HOST_ORDER;
	return version == PLAIN_CDR || d->version_2;
}

ssize_t lfxbuf_cdr_decode(const struct lfxbuf_type *type, const void *cdr, size_t len, void *room,
			  size_t size, unsigned int flags, char *why, size_t why_size)
{
	static const struct lfxbuf_source decode = { .begin = decode_begin, .leaf = decode_leaf };
	struct decoder d = {
		.keeps_tail = flags & LFXBUF_CDR_KEEP_TAIL,
		.why = lfx_line_start(why, why_size),
	};
	ssize_t built;

	if (!read_header(&d, cdr, len)) {
		lfx_say(&d.why, "the message does not start as plain CDR does");
		return -EBADMSG;
	}
	built = lfxbuf_type_build(type, room, size, &decode, &d, why, why_size);
	return built == -ERANGE ? -EBADMSG : built;
}
