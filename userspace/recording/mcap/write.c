// SPDX-License-Identifier: MIT
#include <errno.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>
#include <zstd.h>

#include "write.h"

#define PROFILE "ros2"
#define COMPRESSION "zstd"
#define COPY_BYTES 65536

struct channel_index {
	uint64_t messages;     /* in the whole file */
	struct buffer entries; /* the time and offset of each message in this chunk */
};

struct time_span {
	uint64_t first, last;
	uint64_t messages;
};

/* Records of one opcode for the summary. */
struct group {
	struct buffer records;
	uint32_t count;
};

struct mcap_writer {
	int fd;
	uint64_t offset;   /* the bytes written */
	uint32_t crc;	   /* of those bytes; from the summary on, of the summary */
	struct buffer out; /* what is to be written next */
	ZSTD_CCtx *zstd;

	struct channel_index *by_id;
	size_t ids;
	struct time_span span;
	struct group schemas, channels, metadata_index;

	FILE *chunk_index;
	struct buffer chunk_entry;
	uint32_t chunks;
};

struct mcap_writer *mcap_writer_new(int fd, FILE *scratch)
{
	struct mcap_writer *w = resize(NULL, 1, sizeof(*w));

	*w = (struct mcap_writer){ .fd = fd, .chunk_index = scratch, .zstd = ZSTD_createCCtx() };
	return w;
}

void mcap_writer_free(struct mcap_writer *w)
{
	for (size_t id = 0; id < w->ids; id++)
		free(w->by_id[id].entries.data);
	free(w->by_id);
	free(w->out.data);
	free(w->schemas.records.data);
	free(w->channels.records.data);
	free(w->metadata_index.records.data);
	free(w->chunk_entry.data);
	ZSTD_freeCCtx(w->zstd);
	free(w);
}

uint64_t mcap_written(const struct mcap_writer *w)
{
	return w->offset;
}

/* Where in the file the next byte put into @w->out will lie. */
static uint64_t position(const struct mcap_writer *w)
{
	return w->offset + w->out.len;
}

static int write_out(struct mcap_writer *w)
{
	for (size_t done = 0; done < w->out.len;) {
		ssize_t n = write(w->fd, w->out.data + done, w->out.len - done);
		int err = errno;

		if (n >= 0) {
			done += (size_t)n;
		} else if (err != EINTR) {
			/* A pipe cannot be cut. Its reader sees a chunk that ends too soon. */
			(void)!ftruncate(w->fd, (off_t)w->offset);
			return -err;
		}
	}
	w->crc = mcap_crc(w->crc, mcap_contents(&w->out));
	w->offset += w->out.len;
	w->out.len = 0;
	return 0;
}

static void widen(struct time_span *span, uint64_t time)
{
	span->first = span->messages ? MIN(span->first, time) : time;
	span->last = MAX(span->last, time);
	span->messages++;
}

static struct channel_index *index_of(struct mcap_writer *w, uint16_t id)
{
	if (id >= w->ids) {
		w->by_id = resize(w->by_id, id + 1U, sizeof(*w->by_id));
		while (w->ids <= id)
			w->by_id[w->ids++] = (struct channel_index){};
	}
	return &w->by_id[id];
}

/* Note what the indexes and the summary need to know of @records. Returns their times. */
static struct time_span index_records(struct mcap_writer *w, struct mcap_bytes records)
{
	struct mcap_cursor from = { .rest = records };
	struct time_span span = {};

	while (from.rest.len) {
		const uint8_t *start = from.rest.data;
		struct mcap_message message;
		uint8_t opcode;
		struct mcap_bytes content = mcap_get_record(&from, &opcode);

		if (opcode == MCAP_MESSAGE && mcap_parse_message(&message, content)) {
			struct channel_index *index = index_of(w, message.channel_id);

			index->messages++;
			mcap_put_number(&index->entries, message.time, 8);
			mcap_put_number(&index->entries, (uint64_t)(start - records.data), 8);
			widen(&span, message.time);
			widen(&w->span, message.time);
		} else if (opcode == MCAP_SCHEMA || opcode == MCAP_CHANNEL) {
			struct group *group = opcode == MCAP_SCHEMA ? &w->schemas : &w->channels;
			struct mcap_bytes record = { start, MCAP_PREFIX_BYTES + content.len };

			mcap_put_bytes(&group->records, record);
			group->count++;
		}
	}
	return span;
}

int mcap_write_start(struct mcap_writer *w, const char *library, struct mcap_bytes definitions)
{
	size_t record;

	if (!w->zstd)
		return -ENOMEM;
	mcap_put_bytes(&w->out, mcap_text(MCAP_MAGIC));
	record = mcap_begin_record(&w->out, MCAP_HEADER);
	mcap_put_string(&w->out, mcap_text(PROFILE));
	mcap_put_string(&w->out, mcap_text(library));
	mcap_end_record(&w->out, record);

	index_records(w, definitions);
	mcap_put_bytes(&w->out, definitions);
	return write_out(w);
}

/* Returns the compressed size, or 0 if zstd ran out of memory. */
static size_t put_chunk(struct mcap_writer *w, struct mcap_bytes records,
			const struct time_span *span, int level)
{
	size_t record = mcap_begin_record(&w->out, MCAP_CHUNK);
	size_t bound = ZSTD_compressBound(records.len), gap, len;

	mcap_put_number(&w->out, span->first, 8);
	mcap_put_number(&w->out, span->last, 8);
	mcap_put_number(&w->out, records.len, 8);
	mcap_put_number(&w->out, mcap_crc(0, records), 4);
	mcap_put_string(&w->out, mcap_text(COMPRESSION));
	gap = mcap_begin_length(&w->out, 8);
	len = ZSTD_compressCCtx(w->zstd, buffer_reserve(&w->out, bound), bound, records.data,
				records.len, level);
	if (ZSTD_isError(len))
		return 0;
	w->out.len += len;
	mcap_end_length(&w->out, gap, 8);
	mcap_end_record(&w->out, record);
	return len;
}

/* Put an index for each channel that has messages in the chunk, and its place into @offsets. */
static void put_message_indexes(struct mcap_writer *w, struct buffer *offsets)
{
	size_t map = mcap_begin_length(offsets, 4);

	for (size_t id = 0; id < w->ids; id++) {
		struct buffer *entries = &w->by_id[id].entries;
		size_t record;

		if (!entries->len)
			continue;
		mcap_put_number(offsets, id, 2);
		mcap_put_number(offsets, position(w), 8);

		record = mcap_begin_record(&w->out, MCAP_MESSAGE_INDEX);
		mcap_put_number(&w->out, id, 2);
		mcap_put_string(&w->out, mcap_contents(entries));
		mcap_end_record(&w->out, record);
		entries->len = 0;
	}
	mcap_end_length(offsets, map, 4);
}

static int write_chunk(struct mcap_writer *w, struct mcap_bytes records, struct time_span span,
		       int zstd_level)
{
	size_t compressed = put_chunk(w, records, &span, zstd_level);
	struct buffer *entry = &w->chunk_entry;
	size_t chunk_len = w->out.len, record;

	if (!compressed)
		return -ENOMEM;

	entry->len = 0;
	record = mcap_begin_record(entry, MCAP_CHUNK_INDEX);
	mcap_put_number(entry, span.first, 8);
	mcap_put_number(entry, span.last, 8);
	mcap_put_number(entry, w->offset, 8);
	mcap_put_number(entry, chunk_len, 8);
	put_message_indexes(w, entry);
	mcap_put_number(entry, w->out.len - chunk_len, 8);
	mcap_put_string(entry, mcap_text(COMPRESSION));
	mcap_put_number(entry, compressed, 8);
	mcap_put_number(entry, records.len, 8);
	mcap_end_record(entry, record);

	if (w->chunk_index && fwrite(entry->data, entry->len, 1, w->chunk_index) != 1)
		w->chunk_index = NULL;
	w->chunks++;
	return write_out(w);
}

int mcap_write_chunk(struct mcap_writer *w, struct mcap_bytes records, int zstd_level)
{
	struct time_span span = index_records(w, records);

	if (span.messages)
		return write_chunk(w, records, span, zstd_level);
	/* Definitions alone have no times, which some readers expect of every chunk. */
	mcap_put_bytes(&w->out, records);
	return write_out(w);
}

int mcap_write_metadata(struct mcap_writer *w, const char *name, struct mcap_bytes pairs)
{
	struct buffer *index = &w->metadata_index.records;
	size_t record = mcap_begin_record(&w->out, MCAP_METADATA);

	mcap_put_string(&w->out, mcap_text(name));
	mcap_put_string(&w->out, pairs);
	mcap_end_record(&w->out, record);

	record = mcap_begin_record(index, MCAP_METADATA_INDEX);
	mcap_put_number(index, w->offset, 8);
	mcap_put_number(index, w->out.len, 8);
	mcap_put_string(index, mcap_text(name));
	mcap_end_record(index, record);
	w->metadata_index.count++;
	return write_out(w);
}

/* Note in @offsets that the records of one opcode lie between @start and here. */
static void end_group(struct mcap_writer *w, struct buffer *offsets, enum mcap_opcode opcode,
		      uint64_t start)
{
	size_t record;

	if (position(w) == start)
		return;
	record = mcap_begin_record(offsets, MCAP_SUMMARY_OFFSET);
	mcap_put_number(offsets, opcode, 1);
	mcap_put_number(offsets, start, 8);
	mcap_put_number(offsets, position(w) - start, 8);
	mcap_end_record(offsets, record);
}

static void put_group(struct mcap_writer *w, struct buffer *offsets, enum mcap_opcode opcode,
		      const struct group *group)
{
	uint64_t start = position(w);

	mcap_put_bytes(&w->out, mcap_contents(&group->records));
	end_group(w, offsets, opcode, start);
}

static void put_statistics(struct mcap_writer *w, struct buffer *offsets)
{
	uint64_t start = position(w);
	size_t record = mcap_begin_record(&w->out, MCAP_STATISTICS), map;

	mcap_put_number(&w->out, w->span.messages, 8);
	mcap_put_number(&w->out, w->schemas.count, 2);
	mcap_put_number(&w->out, w->channels.count, 4);
	mcap_put_number(&w->out, 0, 4); /* attachments */
	mcap_put_number(&w->out, w->metadata_index.count, 4);
	mcap_put_number(&w->out, w->chunks, 4);
	mcap_put_number(&w->out, w->span.first, 8);
	mcap_put_number(&w->out, w->span.last, 8);
	map = mcap_begin_length(&w->out, 4);
	for (size_t id = 0; id < w->ids; id++) {
		if (!w->by_id[id].messages)
			continue;
		mcap_put_number(&w->out, id, 2);
		mcap_put_number(&w->out, w->by_id[id].messages, 8);
	}
	mcap_end_length(&w->out, map, 4);
	mcap_end_record(&w->out, record);
	end_group(w, offsets, MCAP_STATISTICS, start);
}

static int copy_chunk_index(struct mcap_writer *w, struct buffer *offsets)
{
	FILE *index = w->chunk_index;
	uint64_t start = position(w);

	if (!index || fflush(index) || fseek(index, 0, SEEK_SET))
		return 0;
	while (!feof(index)) {
		int err;

		w->out.len += fread(buffer_reserve(&w->out, COPY_BYTES), 1, COPY_BYTES, index);
		if (ferror(index))
			return -EIO;
		err = write_out(w);
		if (err)
			return err;
	}
	end_group(w, offsets, MCAP_CHUNK_INDEX, start);
	return 0;
}

static int write_summary(struct mcap_writer *w, struct buffer *offsets)
{
	uint64_t summary_start = position(w), offsets_start;
	int err;

	w->crc = 0;
	put_group(w, offsets, MCAP_SCHEMA, &w->schemas);
	put_group(w, offsets, MCAP_CHANNEL, &w->channels);
	put_statistics(w, offsets);
	put_group(w, offsets, MCAP_METADATA_INDEX, &w->metadata_index);
	err = copy_chunk_index(w, offsets);
	if (err)
		return err;
	offsets_start = position(w);
	mcap_put_bytes(&w->out, mcap_contents(offsets));

	/* The summary's CRC covers the footer up to the CRC itself. */
	mcap_put_number(&w->out, MCAP_FOOTER, 1);
	mcap_put_number(&w->out, MCAP_FOOTER_BYTES, 8);
	mcap_put_number(&w->out, summary_start, 8);
	mcap_put_number(&w->out, offsets_start, 8);
	mcap_put_number(&w->out, mcap_crc(w->crc, mcap_contents(&w->out)), 4);
	mcap_put_bytes(&w->out, mcap_text(MCAP_MAGIC));
	return write_out(w);
}

int mcap_write_end(struct mcap_writer *w)
{
	size_t record = mcap_begin_record(&w->out, MCAP_DATA_END);
	struct buffer offsets = {};
	int err;

	mcap_put_number(&w->out, w->crc, 4);
	mcap_end_record(&w->out, record);
	err = write_out(w);
	if (!err)
		err = write_summary(w, &offsets);
	free(offsets.data);
	return err;
}
