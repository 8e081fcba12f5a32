// SPDX-License-Identifier: MIT
#include <errno.h>
#include <sys/param.h>

#include "../format.h"
#include "chunk.h"

/* What CDR may add to one field: padding, a count, more padding, and a string's zero. */
#define FIELD_GROWTH 12
/* In CDR a "string<=1" may take nine bytes for its two, and nothing else grows more. */
#define WORST_GROWTH 5
/* A chunk with more than this might pass the reader's limit. */
#define CDR_MAX (MCAP_RECORD_MAX / 2)

static bool has_items(const struct lfxbuf_type *type)
{
	for (uint32_t i = 0; i < type->field_count; i++) {
		if (type->fields[i].item)
			return true;
	}
	return false;
}

/* Arrays of numbers and strings keep their lengths, so only what lies around them can grow. */
static uint64_t growth_bound(const struct lfxbuf_type *type, uint64_t size)
{
	bool repeats = has_items(type);

	for (uint32_t i = 0; i < type->nested_count; i++)
		repeats |= has_items(type->nested[i]);
	if (repeats)
		return WORST_GROWTH * size;
	if (type->nested_count || type->has_spans)
		return WORST_GROWTH * (uint64_t)type->size;
	return FIELD_GROWTH * (uint64_t)type->field_count;
}

size_t chunk_bound(const struct lfxbuf_type *type, size_t size, size_t count)
{
	size_t payload = (size_t)MIN(size + (type ? growth_bound(type, size) : 0), CDR_MAX);
	size_t record = MCAP_PREFIX_BYTES + MCAP_MESSAGE_BYTES + ROS_WRAPPING_BYTES + payload;

	return count * record + (type ? CATALOG_MISFITS_BYTES : 0);
}

/* Returns the length of the CDR, which is then in the room for a payload; or a negative number. */
static ssize_t encode(struct buffer *records, const struct chunk_message *message)
{
	/* Beyond what the buffer has, ask for no more than chunk_bound() does. */
	size_t used = records->len + MCAP_PREFIX_BYTES + MCAP_MESSAGE_BYTES + 1;
	size_t spare = records->room - MIN(used, records->room);
	size_t room = MAX(MIN(spare, CDR_MAX), message->bytes.len + ROS_WRAPPING_BYTES);

	for (;;) {
		ssize_t len = lfxbuf_cdr_encode(
			message->type, message->bytes.data, message->bytes.len,
			mcap_payload_room(records, room), room, LFXBUF_CDR_KEEP_TAIL, NULL, 0);

		if (len <= (ssize_t)room)
			return len;
		if (len > (ssize_t)CDR_MAX)
			return -EMSGSIZE;
		room = (size_t)len;
	}
}

bool chunk_put(struct chunk *chunk, const struct chunk_message *message)
{
	struct buffer *records = &chunk->records;
	struct topic *topic = message->topic;
	ssize_t len = message->type ? encode(records, message) : -1;
	bool is_misfit = message->type && len < 0;
	struct mcap_message record = {
		.channel_id = is_misfit ? catalog_misfits(&chunk->catalog, records, topic) :
					  message->channel_id,
		.time = chunk->epoch + MAX(message->turn, chunk->start),
		.publish_time = chunk->epoch + message->published,
	};

	topic->missed += message->missed;
	topic->recorded++;
	/* A gap tells what was missed, even in a file that was never finished. */
	record.sequence = (uint32_t)(topic->recorded + topic->missed);
	if (len < 0) {
		size_t room = ROS_WRAPPING_BYTES + message->bytes.len;

		len = (ssize_t)ros_wrap_bytes(mcap_payload_room(records, room), message->bytes.data,
					      message->bytes.len);
	}
	record.payload.len = (size_t)len;
	mcap_put_message(records, &record);
	return !is_misfit;
}
