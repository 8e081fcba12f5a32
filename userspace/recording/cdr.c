// SPDX-License-Identifier: MIT
#include <endian.h>
#include <stdbool.h>
#include <string.h>
#include <sys/param.h>

#include "cdr.h"

#define HEADER_BYTES 4
#define COUNT_BYTES 4
/* What CDR may add to one field: padding, a count, more padding, and a string's zero. */
#define FIELD_OVERHEAD 12

/* The second byte of the header is one of these, plus 1 for little-endian. */
#define PLAIN_CDR 0x00
#define PLAIN_CDR2 0x06	      /* aligns to 4 at most */
#define PLAIN_CDR2_EARLY 0x10 /* the same, as version 1.2 of DDS-XTypes numbered it */
#define LITTLE_ENDIAN_BIT 0x01
#define HOST_ORDER (htole16(1) == 1 ? LITTLE_ENDIAN_BIT : 0)

/* Offsets count from the end of the header. */
struct encoder {
	uint8_t *body;
	size_t offset;
};

struct decoder {
	const uint8_t *body;
	size_t offset, len;
	size_t max_align;
	bool swap;
	enum cdr_tail tail;
};

size_t cdr_bound(const struct lfxbuf_type *type, size_t len)
{
	return HEADER_BYTES + len + (size_t)type->field_count * FIELD_OVERHEAD;
}

/* An array without elements is not aligned either. */
static void put(struct encoder *e, const void *elements, size_t size, size_t count)
{
	if (!count)
		return;
	while (e->offset & (size - 1))
		e->body[e->offset++] = 0;
	memcpy(e->body + e->offset, elements, size * count);
	e->offset += size * count;
}

static void put_count(struct encoder *e, size_t count)
{
	uint32_t number = (uint32_t)count;

	put(e, &number, COUNT_BYTES, 1);
}

/* @rest is the number of elements in the type's unbounded field. */
static bool encode_field(struct encoder *e, const struct lfxbuf_field *field, const uint8_t *value,
			 size_t rest)
{
	bool unbounded = field->shape == LFXBUF_SHAPE_UNBOUNDED;
	size_t count = unbounded ? rest : field->count;

	if (field->element == LFXBUF_ELEMENT_STRING) {
		size_t len = strnlen((const char *)value, count);

		if (len == count && !unbounded)
			return false;
		put_count(e, len + 1);
		put(e, value, 1, unbounded ? count : len);
		put(e, "", 1, 1);
		return true;
	}
	if (unbounded)
		put_count(e, count);
	put(e, value, field->element_size, count);
	return true;
}

ssize_t cdr_encode(const struct lfxbuf_type *type, const uint8_t *message, size_t len, uint8_t *cdr)
{
	const uint8_t header[HEADER_BYTES] = { 0, PLAIN_CDR | HOST_ORDER, 0, 0 };
	struct encoder e = { .body = cdr + HEADER_BYTES };
	ssize_t rest = lfxbuf_type_rest(type, len);

	if (rest < 0)
		return -1;
	memcpy(cdr, header, sizeof(header));
	for (uint32_t i = 0; i < type->field_count; i++) {
		const struct lfxbuf_field *field = &type->fields[i];

		if (!encode_field(&e, field, message + field->offset, (size_t)rest))
			return -1;
	}
	return (ssize_t)(HEADER_BYTES + e.offset);
}

/* Returns where the elements lie, or NULL if the CDR ends before they do. */
static const uint8_t *get(struct decoder *d, size_t size, size_t count)
{
	size_t align = count ? MIN(size, d->max_align) : 1;
	size_t start = (d->offset + align - 1) & ~(align - 1);

	if (start > d->len || (uint64_t)size * count > d->len - start)
		return NULL;
	d->offset = start + size * count;
	return d->body + start;
}

static void copy_elements(const struct decoder *d, uint8_t *to, const uint8_t *from, size_t size,
			  size_t count)
{
	if (!d->swap) {
		memcpy(to, from, size * count);
		return;
	}
	/* Sizes are powers of two, so this reverses the bytes of each element. */
	for (size_t i = 0; i < size * count; i++)
		to[i] = from[i ^ (size - 1)];
}

/* Returns how many elements of the field the CDR has, less a string's zero; or -1. */
static ssize_t decode_field(struct decoder *d, const struct lfxbuf_field *field, uint8_t *message)
{
	bool unbounded = field->shape == LFXBUF_SHAPE_UNBOUNDED;
	bool string = field->element == LFXBUF_ELEMENT_STRING;
	uint32_t count = field->count;
	const uint8_t *from;

	if (unbounded || string) {
		from = get(d, COUNT_BYTES, 1);
		if (!from)
			return -1;
		copy_elements(d, (uint8_t *)&count, from, COUNT_BYTES, 1);
	}
	from = get(d, field->element_size, count);
	if (!from || (!unbounded && count > field->count))
		return -1;
	/* Some writers give an empty string a count of 0, and no zero. */
	if (string && count) {
		count--;
		if (from[count])
			return -1;
		if (unbounded && d->tail == CDR_KEEP_TAIL)
			count += (uint32_t)(d->len - d->offset);
	}
	if (message)
		copy_elements(d, message + field->offset, from, field->element_size, count);
	return count;
}

static bool start_decoding(struct decoder *d, const uint8_t *cdr, size_t len, enum cdr_tail tail)
{
	uint8_t version;

	if (len < HEADER_BYTES || cdr[0])
		return false;
	version = cdr[1] & ~LITTLE_ENDIAN_BIT;
	*d = (struct decoder){
		.body = cdr + HEADER_BYTES,
		.len = len - HEADER_BYTES,
		.max_align = version == PLAIN_CDR ? 8 : 4,
		.swap = (cdr[1] & LITTLE_ENDIAN_BIT) != HOST_ORDER,
		.tail = tail,
	};
	return version == PLAIN_CDR || version == PLAIN_CDR2 || version == PLAIN_CDR2_EARLY;
}

ssize_t cdr_decode(const struct lfxbuf_type *type, const uint8_t *cdr, size_t len,
		   enum cdr_tail tail, uint8_t *message, const struct lfxbuf_field **bad)
{
	size_t message_len = type->size;
	struct decoder d;

	*bad = NULL;
	if (!start_decoding(&d, cdr, len, tail))
		return -1;
	if (message)
		memset(message, 0, type->size);
	for (uint32_t i = 0; i < type->field_count; i++) {
		const struct lfxbuf_field *field = &type->fields[i];
		ssize_t count = decode_field(&d, field, message);

		if (count < 0) {
			*bad = field;
			return -1;
		}
		if (field->shape == LFXBUF_SHAPE_UNBOUNDED)
			message_len += (size_t)count * field->element_size;
	}
	return (ssize_t)message_len;
}
