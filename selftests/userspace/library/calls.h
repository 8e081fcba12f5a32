/* SPDX-License-Identifier: GPL-2.0 */
/* A fixture of two library handles on one channel, and short forms of the calls. */
#ifndef SELFTESTS_CALLS_H
#define SELFTESTS_CALLS_H

#include <lfxbuf.h>

#include "../../kernel/device/fixture.h"

/* What each side opens with. On a topic, only the reader holds a seat. */
static inline unsigned int writer_flags(const struct lfxbuf_params *params)
{
	return params->kind == LFXBUF_TOPIC ? LFXBUF_READ | LFXBUF_WRITE : writer_rights(params);
}

static inline unsigned int reader_flags(const struct lfxbuf_params *params)
{
	if (params->kind != LFXBUF_TOPIC)
		return reader_rights(params);
	return LFXBUF_READ | LFXBUF_BORROW | (params->flags & LFXBUF_LOSSLESS ? LFXBUF_TAKE : 0);
}

#define HANDLES_FIXTURE(fixture)                                                                \
	FIXTURE(fixture)                                                                        \
	{                                                                                       \
		char name[DEV_NAME_SIZE];                                                       \
		struct lfxbuf *writer, *reader;                                                 \
	};                                                                                      \
	FIXTURE_VARIANT(fixture)                                                                \
	{                                                                                       \
		struct lfxbuf_params params;                                                    \
		unsigned int flags;                                                             \
	};                                                                                      \
	FIXTURE_SETUP(fixture)                                                                  \
	{                                                                                       \
		const struct lfxbuf_params *params = &variant->params;                          \
		ASSERT_EQ(0, lfxbuf_open(&self->writer, dev_name(self->name),                   \
					 writer_flags(params) | LFXBUF_CREATE | variant->flags, \
					 params));                                              \
		ASSERT_EQ(0, lfxbuf_open(&self->reader, self->name,                             \
					 reader_flags(params) | variant->flags, NULL));         \
	}                                                                                       \
	FIXTURE_TEARDOWN(fixture)                                                               \
	{                                                                                       \
		lfxbuf_close(self->writer);                                                     \
		lfxbuf_close(self->reader);                                                     \
	}                                                                                       \
	FIXTURE_DATA(fixture)

#define ADD_MAPPED(fixture, name, ...)       \
	FIXTURE_VARIANT_ADD(fixture, name)   \
	{                                    \
		.params = SMALL(__VA_ARGS__) \
	}

#define ADD_BOTH_WAYS(fixture, name, ...)           \
	ADD_MAPPED(fixture, name, __VA_ARGS__);     \
	FIXTURE_VARIANT_ADD(fixture, name##_no_map) \
	{                                           \
		SMALL(__VA_ARGS__), LFXBUF_NO_MAP   \
	}

/* The channels on which several processes write through a mapping. @add is one of the above. */
#define ADD_CIRCLES(add, fixture)                                  \
	add(fixture, mapped_queue, QUEUE, .flags = LFXBUF_MAPPED); \
	add(fixture, topic, TOPIC);                                \
	add(fixture, lossless_topic, TOPIC, .flags = LFXBUF_LOSSLESS)

/* What a message of SIZE adds to lfxbuf_fill(). */
static inline long fill_unit(const struct lfxbuf_params *params)
{
	return is_variable_ring(params) ? 8 + SIZE : 1;
}

/* How many of those fit. A ring of variable records rounds its room up. */
static inline long room_of(const struct lfxbuf *h, const struct lfxbuf_params *params)
{
	return is_variable_ring(params) ? lfxbuf_capacity(h) / fill_unit(params) :
					  (long)params->count;
}

static inline int send_number(struct lfxbuf *h, long number)
{
	return lfxbuf_write(h, message(number), SIZE);
}

/* These two return the number of the message, or an error. */
static inline long read_number(struct lfxbuf *h)
{
	char data[SIZE] = {};

	return number_of(data, lfxbuf_read(h, data, SIZE, NULL));
}

static inline long take_number(struct lfxbuf *h)
{
	char data[SIZE] = {};

	return number_of(data, lfxbuf_take(h, data, SIZE));
}

#endif /* SELFTESTS_CALLS_H */
