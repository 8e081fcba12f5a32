// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <sys/param.h>

#include "summary.h"

#define CRC_BYTES 4
/* A message index has a channel's id and a length, and then a time and an offset for each. */
#define INDEX_HEAD_BYTES (MCAP_PREFIX_BYTES + 2 + 4)
#define INDEX_ENTRY_BYTES 16

/* Where the message indexes of a channel's first and last chunk are; or 0. */
struct index_offsets {
	uint64_t first, last;
};

/* Functions that return a bool return false if the summary is of no use. */
struct reading {
	struct mcap_reader *reader;
	FILE *file;
	const char *metadata_name;
	struct mcap_summary *summary;

	struct buffer bytes; /* what was read last */
	uint64_t offset;     /* of the next byte to read */
	uint32_t crc;

	bool has_statistics;
	uint64_t stated_channels, stated_chunks;
	uint64_t chunks, chunk_offset, newest; /* as far as the index of chunks has been read */
	bool chunks_ascend;
	uint64_t metadata_offset;
	struct index_offsets indexes[UINT16_MAX + 1]; /* by the channel's id */
};

static bool go_to(struct reading *g, uint64_t offset)
{
	g->offset = offset;
	return offset <= mcap_status(g->reader)->size && !fseeko(g->file, (off_t)offset, SEEK_SET);
}

/* @bytes is valid until the next call. */
static bool read_bytes(struct reading *g, uint64_t len, struct mcap_cursor *bytes)
{
	if (len > MCAP_DEFINITIONS_MAX || len > mcap_status(g->reader)->size - g->offset)
		return false;
	g->bytes.len = 0;
	if (fread(buffer_reserve(&g->bytes, (size_t)len), 1, (size_t)len, g->file) != len)
		return false;
	g->bytes.len = (size_t)len;
	g->offset += len;
	g->crc = mcap_crc(g->crc, mcap_contents(&g->bytes));
	*bytes = (struct mcap_cursor){ .rest = mcap_contents(&g->bytes) };
	return true;
}

static bool read_record(struct reading *g, uint8_t *opcode, struct mcap_cursor *content)
{
	struct mcap_cursor prefix;

	if (!read_bytes(g, MCAP_PREFIX_BYTES, &prefix))
		return false;
	*opcode = (uint8_t)mcap_get_number(&prefix, 1);
	return *opcode && read_bytes(g, mcap_get_number(&prefix, 8), content);
}

static bool take_statistics(struct reading *g, struct mcap_cursor *from)
{
	struct mcap_summary *summary = g->summary;
	struct mcap_cursor counts = {};

	summary->all.messages = mcap_get_number(from, 8);
	mcap_get_bytes(from, 2); /* how many schemas there are */
	g->stated_channels = mcap_get_number(from, 4);
	mcap_get_bytes(from, 4 + 4); /* and attachments, and metadata records */
	g->stated_chunks = mcap_get_number(from, 4);
	summary->all.first = mcap_get_number(from, 8);
	summary->all.last = mcap_get_number(from, 8);
	counts.rest = mcap_get_string(from);
	while (counts.rest.len) {
		uint16_t id = (uint16_t)mcap_get_number(&counts, 2);

		summary->by_id[id].messages = mcap_get_number(&counts, 8);
	}
	g->has_statistics = true;
	return !counts.overrun;
}

static bool take_chunk_index(struct reading *g, struct mcap_cursor *from)
{
	uint64_t first = mcap_get_number(from, 8);
	uint64_t last = mcap_get_number(from, 8);
	uint64_t offset = mcap_get_number(from, 8);
	struct mcap_cursor indexes = {};

	mcap_get_bytes(from, 8); /* the chunk's length */
	indexes.rest = mcap_get_string(from);
	g->chunks++;
	g->chunks_ascend &= offset > g->chunk_offset;
	g->chunk_offset = offset;
	/* A chunk without messages has the times 0. */
	if (last && first < g->newest)
		g->summary->overlap = MAX(g->summary->overlap, g->newest - first);
	g->newest = MAX(g->newest, last);

	while (indexes.rest.len) {
		struct index_offsets *known = &g->indexes[mcap_get_number(&indexes, 2)];

		offset = mcap_get_number(&indexes, 8);
		known->first = known->first ? MIN(known->first, offset) : offset;
		known->last = MAX(known->last, offset);
	}
	return !indexes.overrun;
}

static void take_metadata_index(struct reading *g, struct mcap_cursor *from)
{
	uint64_t offset = mcap_get_number(from, 8);

	mcap_get_bytes(from, 8); /* the record's length */
	if (mcap_equal(mcap_get_string(from), mcap_text(g->metadata_name)))
		g->metadata_offset = offset;
}

static bool take_record(struct reading *g, uint8_t opcode, struct mcap_cursor *content)
{
	switch (opcode) {
	case MCAP_SCHEMA:
	case MCAP_CHANNEL:
		return mcap_define(g->reader, opcode, content->rest);
	case MCAP_STATISTICS:
		return take_statistics(g, content);
	case MCAP_CHUNK_INDEX:
		return take_chunk_index(g, content);
	case MCAP_METADATA_INDEX:
		take_metadata_index(g, content);
		return true;
	default:
		return true;
	}
}

/* The CRC covers the summary, and the footer up to the CRC itself. 0 stands for none. */
static bool passes_crc(struct reading *g)
{
	struct mcap_cursor from;
	uint32_t actual, stated;

	if (!read_bytes(g, MCAP_PREFIX_BYTES + MCAP_FOOTER_BYTES - CRC_BYTES, &from))
		return false;
	actual = g->crc;
	if (!read_bytes(g, CRC_BYTES, &from))
		return false;
	stated = (uint32_t)mcap_get_number(&from, CRC_BYTES);
	return !stated || stated == actual;
}

static bool read_records(struct reading *g)
{
	const struct mcap_status *status = mcap_status(g->reader);
	uint64_t footer = status->size - MCAP_MAGIC_BYTES - MCAP_FOOTER_BYTES - MCAP_PREFIX_BYTES;
	struct mcap_cursor from;
	uint64_t start;
	uint8_t opcode;

	if (status->truncated || !go_to(g, footer) || !read_record(g, &opcode, &from))
		return false;
	start = mcap_get_number(&from, 8);
	if (!start || !go_to(g, start))
		return false;
	g->crc = 0;
	while (g->offset < footer) {
		if (!read_record(g, &opcode, &from) || !take_record(g, opcode, &from) ||
		    from.overrun)
			return false;
	}
	return g->offset == footer && passes_crc(g);
}

/* Does it list every channel, and count every message for one of them? */
static bool adds_up(const struct reading *g)
{
	const struct mcap_tally *all = &g->summary->all;
	uint64_t uncounted = all->messages;
	struct mcap_item item;
	size_t channels = 0;

	for (; mcap_known_channel(g->reader, channels, &item); channels++) {
		uint64_t messages = g->summary->by_id[item.channel->id].messages;

		if (messages > uncounted)
			return false;
		uncounted -= messages;
	}
	if (all->messages && all->first > all->last)
		return false;
	return g->has_statistics && channels == g->stated_channels && !uncounted;
}

/* Add the first and the last entry of the message index at @offset to @ends. */
static bool read_index_ends(struct reading *g, uint16_t id, uint64_t offset,
			    struct mcap_tally *ends)
{
	struct mcap_cursor from;
	uint64_t entries[2], len;

	if (!offset || !go_to(g, offset) || !read_bytes(g, INDEX_HEAD_BYTES, &from))
		return false;
	if (mcap_get_number(&from, 1) != MCAP_MESSAGE_INDEX)
		return false;
	mcap_get_bytes(&from, 8); /* the record's length */
	if (mcap_get_number(&from, 2) != id)
		return false;
	len = mcap_get_number(&from, 4);
	if (len < INDEX_ENTRY_BYTES)
		return false;
	entries[0] = g->offset;
	entries[1] = g->offset + len - INDEX_ENTRY_BYTES;
	for (size_t i = 0; i < ARRAY_SIZE(entries); i++) {
		uint64_t time;

		if (!go_to(g, entries[i]) || !read_bytes(g, INDEX_ENTRY_BYTES, &from))
			return false;
		time = mcap_get_number(&from, 8);
		mcap_tally_add(ends, &(struct mcap_tally){ 1, time, time });
	}
	return ends->first >= g->summary->all.first && ends->last <= g->summary->all.last;
}

static void find_channel_times(struct reading *g)
{
	struct mcap_item item;

	for (size_t i = 0; mcap_known_channel(g->reader, i, &item); i++) {
		uint16_t id = item.channel->id;
		struct mcap_tally ends = {};

		if (!read_index_ends(g, id, g->indexes[id].first, &ends) ||
		    !read_index_ends(g, id, g->indexes[id].last, &ends))
			ends = g->summary->all;
		g->summary->by_id[id].first = ends.first;
		g->summary->by_id[id].last = ends.last;
	}
}

static bool read_metadata(struct reading *g)
{
	struct mcap_cursor from;
	uint8_t opcode;

	if (!g->metadata_offset || !go_to(g, g->metadata_offset))
		return false;
	if (!read_record(g, &opcode, &from) || opcode != MCAP_METADATA)
		return false;
	if (!mcap_equal(mcap_get_string(&from), mcap_text(g->metadata_name)))
		return false;
	mcap_put_bytes(&g->summary->metadata, mcap_get_string(&from));
	return !from.overrun;
}

struct mcap_summary *mcap_read_summary(struct mcap_reader *r, FILE *file, const char *metadata_name)
{
	struct mcap_summary *summary;
	struct reading *g;

	if (!mcap_start(r))
		return NULL;
	summary = zeros(1, sizeof(*summary));
	g = zeros(1, sizeof(*g));
	g->reader = r;
	g->file = file;
	g->metadata_name = metadata_name;
	g->summary = summary;
	g->chunks_ascend = true;

	if (read_records(g) && adds_up(g)) {
		find_channel_times(g);
		summary->has_metadata = read_metadata(g);
		summary->indexes_chunks =
			g->chunks && g->chunks == g->stated_chunks && g->chunks_ascend;
	} else {
		mcap_forget_definitions(r);
		mcap_summary_free(summary);
		summary = NULL;
	}
	free(g->bytes.data);
	free(g);
	return summary;
}

void mcap_summary_free(struct mcap_summary *summary)
{
	if (summary)
		free(summary->metadata.data);
	free(summary);
}

void mcap_tally_add(struct mcap_tally *sum, const struct mcap_tally *more)
{
	if (!more->messages)
		return;
	sum->first = sum->messages ? MIN(sum->first, more->first) : more->first;
	sum->last = sum->messages ? MAX(sum->last, more->last) : more->last;
	sum->messages += more->messages;
}
