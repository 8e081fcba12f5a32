// SPDX-License-Identifier: MIT
/* MCAP's numbers, strings and the records that describe and carry messages. */
#include <endian.h>
#include <sys/param.h>
#include <zlib.h>

#include "mcap.h"

static void store_text(char *to, const uint8_t *from, size_t len)
{
	for (size_t i = 0; i < len; i++)
		to[i] = (char)(from[i] ? from[i] : '\x1a');
	to[len] = '\0';
}

struct mcap_quote mcap_quote(struct mcap_bytes bytes)
{
	struct mcap_quote quote;

	store_text(quote.text, bytes.data, MIN(bytes.len, sizeof(quote.text) - 1));
	return quote;
}

char *mcap_copy_text(struct mcap_bytes bytes)
{
	char *text = resize(NULL, bytes.len + 1, 1);

	store_text(text, bytes.data, bytes.len);
	return text;
}

struct mcap_bytes mcap_get_bytes(struct mcap_cursor *from, uint64_t len)
{
	struct mcap_bytes bytes = { from->rest.data, 0 };

	if (len > from->rest.len) {
		from->overrun = true;
		from->rest.len = 0;
	} else if (len) {
		bytes.len = (size_t)len;
		from->rest.data += bytes.len;
		from->rest.len -= bytes.len;
	}
	return bytes;
}

uint64_t mcap_get_number(struct mcap_cursor *from, size_t width)
{
	struct mcap_bytes bytes = mcap_get_bytes(from, width);
	uint64_t number = 0;

	if (bytes.len)
		memcpy(&number, bytes.data, width);
	return le64toh(number);
}

struct mcap_bytes mcap_get_string(struct mcap_cursor *from)
{
	return mcap_get_bytes(from, mcap_get_number(from, 4));
}

struct mcap_bytes mcap_get_record(struct mcap_cursor *from, uint8_t *opcode)
{
	*opcode = (uint8_t)mcap_get_number(from, 1);
	return mcap_get_bytes(from, mcap_get_number(from, 8));
}

bool mcap_parse_schema(struct mcap_schema *schema, struct mcap_bytes content)
{
	struct mcap_cursor from = { .rest = content };

	schema->id = (uint16_t)mcap_get_number(&from, 2);
	schema->name = mcap_get_string(&from);
	schema->encoding = mcap_get_string(&from);
	schema->text = mcap_get_string(&from);
	return !from.overrun;
}

bool mcap_parse_channel(struct mcap_channel *channel, struct mcap_bytes content)
{
	struct mcap_cursor from = { .rest = content };

	channel->id = (uint16_t)mcap_get_number(&from, 2);
	channel->schema_id = (uint16_t)mcap_get_number(&from, 2);
	channel->topic = mcap_get_string(&from);
	channel->encoding = mcap_get_string(&from);
	channel->metadata = mcap_get_string(&from);
	return !from.overrun;
}

bool mcap_parse_message(struct mcap_message *message, struct mcap_bytes content)
{
	struct mcap_cursor from = { .rest = content };

	message->channel_id = (uint16_t)mcap_get_number(&from, 2);
	message->sequence = (uint32_t)mcap_get_number(&from, 4);
	message->time = mcap_get_number(&from, 8);
	message->publish_time = mcap_get_number(&from, 8);
	message->payload = from.rest;
	return !from.overrun;
}

void mcap_put_bytes(struct buffer *buf, struct mcap_bytes bytes)
{
	buffer_add(buf, bytes.data, bytes.len);
}

static void store_number(void *to, uint64_t number, size_t width)
{
	uint64_t little = htole64(number);

	memcpy(to, &little, width);
}

void mcap_put_number(struct buffer *buf, uint64_t number, size_t width)
{
	store_number(buffer_reserve(buf, width), number, width);
	buf->len += width;
}

void mcap_put_string(struct buffer *buf, struct mcap_bytes string)
{
	mcap_put_number(buf, string.len, 4);
	mcap_put_bytes(buf, string);
}

size_t mcap_begin_length(struct buffer *buf, size_t width)
{
	mcap_put_number(buf, 0, width);
	return buf->len - width;
}

void mcap_end_length(struct buffer *buf, size_t gap, size_t width)
{
	store_number(buf->data + gap, buf->len - gap - width, width);
}

size_t mcap_begin_record(struct buffer *buf, enum mcap_opcode opcode)
{
	mcap_put_number(buf, opcode, 1);
	return mcap_begin_length(buf, 8);
}

void mcap_end_record(struct buffer *buf, size_t gap)
{
	mcap_end_length(buf, gap, 8);
}

void mcap_put_schema(struct buffer *buf, const struct mcap_schema *schema)
{
	size_t record = mcap_begin_record(buf, MCAP_SCHEMA);

	mcap_put_number(buf, schema->id, 2);
	mcap_put_string(buf, schema->name);
	mcap_put_string(buf, schema->encoding);
	mcap_put_string(buf, schema->text);
	mcap_end_record(buf, record);
}

void mcap_put_channel(struct buffer *buf, const struct mcap_channel *channel)
{
	size_t record = mcap_begin_record(buf, MCAP_CHANNEL);

	mcap_put_number(buf, channel->id, 2);
	mcap_put_number(buf, channel->schema_id, 2);
	mcap_put_string(buf, channel->topic);
	mcap_put_string(buf, channel->encoding);
	mcap_put_string(buf, channel->metadata);
	mcap_end_record(buf, record);
}

uint8_t *mcap_payload_room(struct buffer *buf, size_t most)
{
	const size_t before = MCAP_PREFIX_BYTES + MCAP_MESSAGE_BYTES;

	return (uint8_t *)buffer_reserve(buf, before + most) + before;
}

void mcap_put_message(struct buffer *buf, const struct mcap_message *message)
{
	size_t record = mcap_begin_record(buf, MCAP_MESSAGE);

	mcap_put_number(buf, message->channel_id, 2);
	mcap_put_number(buf, message->sequence, 4);
	mcap_put_number(buf, message->time, 8);
	/* Where the time of publishing is unknown, the format asks for the same time again. */
	mcap_put_number(buf, message->publish_time ? message->publish_time : message->time, 8);
	buf->len += message->payload.len;
	mcap_end_record(buf, record);
}

uint32_t mcap_crc(uint32_t crc, struct mcap_bytes bytes)
{
	/* Given NULL, zlib would start again. */
	return bytes.len ? (uint32_t)crc32_z(crc, bytes.data, bytes.len) : crc;
}
