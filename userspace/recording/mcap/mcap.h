/* SPDX-License-Identifier: MIT */
/*
 * What the reader and the writer of MCAP files share. The format is at https://mcap.dev/spec:
 *
 *	file:	magic, header, data records, data end, summary, footer, magic
 *	record:	opcode (1 byte), length of the content (8 bytes), content
 *
 * Numbers are little-endian. A string has a 4-byte length before it and no zero after it.
 */
#ifndef LFXBUF_RECORDING_MCAP_MCAP_H
#define LFXBUF_RECORDING_MCAP_MCAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "../../base/memory.h"

#define MCAP_MAGIC "\x89MCAP0\r\n"
#define MCAP_MAGIC_BYTES 8
#define MCAP_PREFIX_BYTES 9   /* a record's opcode and length */
#define MCAP_MESSAGE_BYTES 22 /* a message's fields before its data */
#define MCAP_FOOTER_BYTES 20

enum mcap_opcode {
	MCAP_HEADER = 0x01,
	MCAP_FOOTER = 0x02,
	MCAP_SCHEMA = 0x03,
	MCAP_CHANNEL = 0x04,
	MCAP_MESSAGE = 0x05,
	MCAP_CHUNK = 0x06,
	MCAP_MESSAGE_INDEX = 0x07,
	MCAP_CHUNK_INDEX = 0x08,
	MCAP_STATISTICS = 0x0b,
	MCAP_METADATA = 0x0c,
	MCAP_METADATA_INDEX = 0x0d,
	MCAP_SUMMARY_OFFSET = 0x0e,
	MCAP_DATA_END = 0x0f,
};

/* Bytes that belong to somebody else. */
struct mcap_bytes {
	const uint8_t *data;
	size_t len;
};

struct mcap_schema {
	uint16_t id; /* never 0 */
	struct mcap_bytes name, encoding, text;
};

struct mcap_channel {
	uint16_t id;
	uint16_t schema_id; /* 0 for none */
	struct mcap_bytes topic, encoding;
	struct mcap_bytes metadata; /* strings: a key, its value, the next key... */
};

struct mcap_message {
	uint16_t channel_id;
	uint32_t sequence;
	uint64_t time; /* its log time, in nanoseconds */
	struct mcap_bytes payload;
	uint64_t publish_time; /* to write, 0 stands for @time */
};

/* Reading past the end gives zeros and sets @overrun, so one check can follow many reads. */
struct mcap_cursor {
	struct mcap_bytes rest;
	bool overrun;
};

static inline struct mcap_bytes mcap_text(const char *text)
{
	return (struct mcap_bytes){ (const uint8_t *)text, strlen(text) };
}

static inline struct mcap_bytes mcap_contents(const struct buffer *buf)
{
	return (struct mcap_bytes){ (const uint8_t *)buf->data, buf->len };
}

static inline bool mcap_equal(struct mcap_bytes a, struct mcap_bytes b)
{
	return a.len == b.len && (!a.len || !memcmp(a.data, b.data, a.len));
}

/* The start of a file's text, for an error to repeat. */
struct mcap_quote {
	char text[65];
};

struct mcap_quote mcap_quote(struct mcap_bytes bytes);

/* For free(). A zero would cut the text short, so it becomes another control character. */
char *mcap_copy_text(struct mcap_bytes bytes);

/* In these, @width is the bytes of a number: 1 to 8. */
struct mcap_bytes mcap_get_bytes(struct mcap_cursor *from, uint64_t len);
uint64_t mcap_get_number(struct mcap_cursor *from, size_t width);
struct mcap_bytes mcap_get_string(struct mcap_cursor *from);
struct mcap_bytes mcap_get_record(struct mcap_cursor *from, uint8_t *opcode);

/* These return false if @content is too short for the record's fields. */
bool mcap_parse_schema(struct mcap_schema *schema, struct mcap_bytes content);
bool mcap_parse_channel(struct mcap_channel *channel, struct mcap_bytes content);
bool mcap_parse_message(struct mcap_message *message, struct mcap_bytes content);

void mcap_put_bytes(struct buffer *buf, struct mcap_bytes bytes);
void mcap_put_number(struct buffer *buf, uint64_t number, size_t width);
void mcap_put_string(struct buffer *buf, struct mcap_bytes string);

/* A length comes before what it measures: leave a gap for it, and fill that in afterwards. */
size_t mcap_begin_length(struct buffer *buf, size_t width);
void mcap_end_length(struct buffer *buf, size_t gap, size_t width);
size_t mcap_begin_record(struct buffer *buf, enum mcap_opcode opcode);
void mcap_end_record(struct buffer *buf, size_t gap);

void mcap_put_schema(struct buffer *buf, const struct mcap_schema *schema);
void mcap_put_channel(struct buffer *buf, const struct mcap_channel *channel);

/*
 * A message is built in place. The first call returns room for a payload of up to @most
 * bytes, and the second appends the message whose payload has been put there.
 */
uint8_t *mcap_payload_room(struct buffer *buf, size_t most);
void mcap_put_message(struct buffer *buf, const struct mcap_message *message);

uint32_t mcap_crc(uint32_t crc, struct mcap_bytes bytes);

#endif /* LFXBUF_RECORDING_MCAP_MCAP_H */
