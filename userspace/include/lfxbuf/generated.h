/* SPDX-License-Identifier: MIT */
/*
 * What the headers of "lfxbuf type --c" and "--cxx" stand on. See docs/types.md.
 *
 * A program uses struct lfxbuf_reader, lfxbuf_set_string() and lfxbuf_get_string(). The calls
 * named lfxbuf_gen_*() are for generated code. None allocates, and all are wait-free.
 *
 * This includes no header with macros such as EIO, since a field may have that name.
 */
#ifndef LFXBUF_GENERATED_H
#define LFXBUF_GENERATED_H

#include <stdbool.h>

#include <lfxbuf/span.h>

/* A message that is being read. Its spans are checked against this. */
struct lfxbuf_reader {
	const void *data;
	size_t len;
};

/* Do the @size bytes at @part lie in the message? */
static inline bool lfxbuf_gen_holds(const void *message, size_t len, const void *part, size_t size)
{
	size_t at = (uintptr_t)part - (uintptr_t)message;

	return message && at <= len && size <= len - at;
}

/* From now on the message has a length that no channel accepts. */
static inline void *lfxbuf_gen_refuse(struct lfxbuf_builder *builder)
{
	builder->len = SIZE_MAX;
	return NULL;
}

static inline bool lfxbuf_gen_refused(const struct lfxbuf_builder *builder)
{
	return builder->len == SIZE_MAX;
}

/* Start with @fixed bytes of zeros. */
static inline void *lfxbuf_gen_start(struct lfxbuf_builder *builder, void *room, size_t size,
				     size_t fixed, size_t align)
{
	builder->data = room;
	builder->size = size;
	builder->len = fixed;
	if (!room || size < fixed || (uintptr_t)room % align)
		return lfxbuf_gen_refuse(builder);
	return __builtin_memset(room, 0, fixed);
}

/* As lfxbuf_span_claim(), but @span must be of this message. A @bound of 0 is none. */
static inline void *lfxbuf_gen_claim(struct lfxbuf_builder *builder, struct lfxbuf_span *span,
				     size_t count, size_t bound, size_t element_size, size_t align)
{
	if (lfxbuf_gen_refused(builder) || (bound && count > bound) ||
	    !lfxbuf_gen_holds(builder->data, builder->len, span, sizeof(*span)))
		return lfxbuf_gen_refuse(builder);
	return lfxbuf_span_claim(builder, span, count, element_size, align);
}

/* Likewise for the field at @rest, which takes the rest of the message. */
static inline void *lfxbuf_gen_claim_rest(struct lfxbuf_builder *builder, void *rest, size_t count,
					  size_t element_size)
{
	size_t offset = (uintptr_t)rest - (uintptr_t)builder->data;

	if (lfxbuf_gen_refused(builder) ||
	    !lfxbuf_gen_holds(builder->data, builder->len, rest, 0) ||
	    count > (builder->size - offset) / element_size)
		return lfxbuf_gen_refuse(builder);
	builder->len = offset + count * element_size;
	/* Compilers would hold the caller to the bounds of an array without elements. */
	return (char *)builder->data + offset;
}

/* These two take the result of a claim, which may have failed. */
static inline void *lfxbuf_gen_clear(void *claimed, size_t bytes)
{
	return claimed ? __builtin_memset(claimed, 0, bytes) : NULL;
}

static inline bool lfxbuf_gen_copy(void *claimed, const void *from, size_t bytes)
{
	if (claimed && bytes)
		__builtin_memmove(claimed, from, bytes);
	return claimed != NULL;
}

/* Start to read. Whole elements of @step bytes may follow the @fixed bytes, or with 0 nothing. */
static inline const void *lfxbuf_gen_read(struct lfxbuf_reader *reader, const void *data,
					  size_t len, size_t fixed, size_t align, size_t step)
{
	bool fits = len >= fixed && (step ? (len - fixed) % step == 0 : len == fixed);

	reader->data = fits && (uintptr_t)data % align == 0 ? data : NULL;
	reader->len = reader->data ? len : 0;
	return reader->data;
}

/* As lfxbuf_span_read(), but @span must be of this message, point onwards and keep its @bound. */
static inline const void *lfxbuf_gen_get(const struct lfxbuf_reader *reader,
					 const struct lfxbuf_span *span, size_t *count,
					 size_t bound, size_t element_size, size_t align)
{
	const void *first;
	size_t found;

	*count = 0;
	if (!lfxbuf_gen_holds(reader->data, reader->len, span, sizeof(*span)))
		return NULL;
	first = lfxbuf_span_read(reader->data, reader->len, span, element_size, align, &found);
	if ((found && (uintptr_t)first < (uintptr_t)(span + 1)) || (bound && found > bound))
		return NULL;
	*count = found;
	return first;
}

static inline const void *lfxbuf_gen_get_rest(const struct lfxbuf_reader *reader, const void *rest,
					      size_t *count, size_t element_size)
{
	size_t offset = (uintptr_t)rest - (uintptr_t)reader->data;

	*count = 0;
	if (!lfxbuf_gen_holds(reader->data, reader->len, rest, 0))
		return NULL;
	*count = (reader->len - offset) / element_size;
	return (const char *)reader->data + offset;
}

/* A string that takes the rest of the message ends early if it has a zero. */
static inline const char *lfxbuf_gen_get_rest_string(const struct lfxbuf_reader *reader,
						     const void *rest, size_t *len)
{
	const char *text = (const char *)lfxbuf_gen_get_rest(reader, rest, len, 1);
	const char *zero = *len ? (const char *)__builtin_memchr(text, 0, *len) : NULL;

	if (zero)
		*len = (size_t)(zero - text);
	return text;
}

/* Keep the first @count elements of a span. Room that cannot be given back is cleared. */
static inline bool lfxbuf_gen_shrink(struct lfxbuf_builder *builder, struct lfxbuf_span *span,
				     size_t count, size_t element_size)
{
	const struct lfxbuf_reader reader = { builder->data,
					      lfxbuf_gen_refused(builder) ? 0 : builder->len };
	size_t before, start, end;
	const void *first = lfxbuf_gen_get(&reader, span, &before, 0, element_size, 1);

	if (!first || count > before) {
		lfxbuf_gen_refuse(builder);
		return false;
	}
	start = (uintptr_t)first - (uintptr_t)builder->data + count * element_size;
	end = start + (before - count) * element_size;
	if (end == builder->len)
		builder->len = start;
	else
		__builtin_memset((char *)builder->data + start, 0, end - start);
	span->count = (uint32_t)count;
	if (!count)
		span->offset = 0;
	return true;
}

static inline bool lfxbuf_gen_shrink_rest(struct lfxbuf_builder *builder, void *rest, size_t count,
					  size_t element_size)
{
	size_t offset = (uintptr_t)rest - (uintptr_t)builder->data;

	if (count > (builder->len - offset) / element_size)
		lfxbuf_gen_refuse(builder);
	return lfxbuf_gen_claim_rest(builder, rest, count, element_size) != NULL;
}

/*
 * Set one string of an array of strings. Returns false if it does not fit, and then the message
 * cannot be published.
 */
static inline bool lfxbuf_set_string(struct lfxbuf_builder *builder, struct lfxbuf_span *string,
				     const char *text)
{
	size_t len = __builtin_strlen(text);

	return lfxbuf_gen_copy(lfxbuf_gen_claim(builder, string, len, 0, 1, 1), text, len);
}

/*
 * Get one string of an array of strings. It has @len bytes, and no zero after them. Returns NULL,
 * and a length of 0, if it does not lie in the message.
 */
static inline const char *lfxbuf_get_string(const struct lfxbuf_reader *reader,
					    const struct lfxbuf_span *string, size_t *len)
{
	return (const char *)lfxbuf_gen_get(reader, string, len, 0, 1, 1);
}

/* Fill the @count spans that a claim gave. */
static inline bool lfxbuf_gen_set_strings(struct lfxbuf_builder *builder,
					  struct lfxbuf_span *claimed, const char *const *texts,
					  size_t count)
{
	for (size_t i = 0; claimed && i < count; i++)
		lfxbuf_set_string(builder, &claimed[i], texts[i]);
	return !lfxbuf_gen_refused(builder);
}

/* Likewise for cleared strings of at most @bound bytes and a zero. */
static inline bool lfxbuf_gen_set_bounded(struct lfxbuf_builder *builder, void *claimed,
					  const char *const *texts, size_t count, size_t bound)
{
	for (size_t i = 0; claimed && i < count; i++) {
		size_t len = __builtin_strlen(texts[i]);

		if (len > bound)
			lfxbuf_gen_refuse(builder);
		else
			lfxbuf_gen_copy((char *)claimed + i * (bound + 1), texts[i], len);
	}
	return !lfxbuf_gen_refused(builder);
}

#endif /* LFXBUF_GENERATED_H */
