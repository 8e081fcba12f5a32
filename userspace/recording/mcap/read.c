// SPDX-License-Identifier: MIT
#include <errno.h>
#include <inttypes.h>
#include <lz4frame.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/param.h>
#include <zstd.h>

#include "read.h"

#define SKIP_BYTES 65536U
#define SKIPPED_CHUNK 0	     /* no record has this opcode */
#define CHUNK_TIMES_BYTES 16 /* of its first and its last message */

struct mcap_reader {
	FILE *file;
	uint64_t offset; /* of the next byte to read */
	uint32_t crc;	 /* of all bytes before @offset */
	bool skipped;	 /* some of those were not read, so @crc says nothing */
	bool ended;
	uint64_t first_wanted, last_wanted; /* times of messages */
	struct mcap_status status;

	struct buffer record;	  /* the content of the last record outside a chunk */
	struct buffer unpacked;	  /* a chunk's records, if they were compressed */
	struct mcap_cursor chunk; /* those of a chunk's records that are still to come */
	ZSTD_DCtx *zstd;
	LZ4F_dctx *lz4;

	struct mcap_definitions definitions;
};

/* Functions that return a bool return false once the reader has failed or ended. */
PRINTF_LIKE(2) static bool refuse(struct mcap_reader *r, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(r->status.error, sizeof(r->status.error), format, args);
	va_end(args);
	return false;
}

static bool refuse_damage(struct mcap_reader *r, const char *how)
{
	return refuse(r, "is damaged at byte %" PRIu64 ": %s", r->status.record_offset, how);
}

static bool too_long(struct mcap_reader *r, const char *what, uint64_t len)
{
	return refuse(r, "has a %s of %" PRIu64 " bytes at byte %" PRIu64 ", past the limit of %uM",
		      what, len, r->status.record_offset, MCAP_RECORD_MAX >> 20);
}

/* What ends a truncated file is damage in a finished one. */
static bool end_early(struct mcap_reader *r, const char *how)
{
	r->ended = true;
	return r->status.truncated ? false : refuse_damage(r, how);
}

static bool read_bytes(struct mcap_reader *r, void *to, size_t len)
{
	if (fread(to, 1, len, r->file) != len)
		return refuse(r, "cannot be read at byte %" PRIu64 ": %s", r->offset,
			      ferror(r->file) ? strerror(errno) : "it has become shorter");
	r->crc = mcap_crc(r->crc, (struct mcap_bytes){ to, len });
	r->offset += len;
	return true;
}

static bool read_content(struct mcap_reader *r, size_t len)
{
	r->record.len = 0;
	buffer_reserve(&r->record, len);
	r->record.len = len;
	return read_bytes(r, r->record.data, len);
}

/* Skipped bytes are read all the same, because they count for the CRC of the data section. */
static bool skip_content(struct mcap_reader *r, uint64_t len)
{
	for (; len; len -= r->record.len) {
		if (!read_content(r, (size_t)MIN(len, SKIP_BYTES)))
			return false;
	}
	return true;
}

static bool go_to(struct mcap_reader *r, uint64_t offset)
{
	if (fseeko(r->file, (off_t)offset, SEEK_SET))
		return refuse(r, "cannot be read: %s", strerror(errno));
	r->offset = offset;
	return true;
}

static bool ends_with_footer(struct mcap_reader *r)
{
	uint8_t tail[MCAP_PREFIX_BYTES + MCAP_FOOTER_BYTES + MCAP_MAGIC_BYTES];
	struct mcap_cursor from = { .rest = { tail, sizeof(tail) } };
	uint8_t opcode;

	if (r->status.size < sizeof(tail) ||
	    fseeko(r->file, (off_t)(r->status.size - sizeof(tail)), SEEK_SET) ||
	    fread(tail, sizeof(tail), 1, r->file) != 1)
		return false;
	mcap_get_record(&from, &opcode);
	return opcode == MCAP_FOOTER && mcap_equal(from.rest, mcap_text(MCAP_MAGIC));
}

static bool read_magic(struct mcap_reader *r)
{
	off_t size;

	if (!r->status.size) {
		size = fseeko(r->file, 0, SEEK_END) ? -1 : ftello(r->file);
		if (size < 0)
			return refuse(r, "cannot be read: %s", strerror(errno));
		r->status.size = (uint64_t)size;
		r->status.truncated = !ends_with_footer(r);
	}
	if (!r->status.size)
		return refuse(r, "is empty");
	if (!go_to(r, 0) || !read_content(r, (size_t)MIN(r->status.size, MCAP_MAGIC_BYTES)))
		return false;
	if (!mcap_equal(mcap_contents(&r->record), mcap_text(MCAP_MAGIC)))
		return refuse(r, "is not an MCAP file");
	return true;
}

static bool unpack_lz4(struct mcap_reader *r, struct mcap_bytes packed, uint8_t *to, size_t len)
{
	LZ4F_resetDecompressionContext(r->lz4);

	/* One call stops at the end of a frame, and there may be several. */
	while (packed.len) {
		size_t used = packed.len, made = len;

		if (LZ4F_isError(LZ4F_decompress(r->lz4, to, &made, packed.data, &used, NULL)) ||
		    !(used + made))
			break;
		packed.data += used;
		packed.len -= used;
		to += made;
		len -= made;
	}
	return packed.len || len ? refuse_damage(r, "the chunk's lz4 data is bad") : true;
}

/* Replace @records with what they decompress to, which must be @len bytes. */
static bool unpack(struct mcap_reader *r, struct mcap_bytes compression, struct mcap_bytes *records,
		   size_t len)
{
	struct mcap_bytes packed = *records;
	bool zstd = mcap_equal(compression, mcap_text("zstd"));
	uint8_t *to;

	if (!compression.len)
		return packed.len == len ||
		       refuse_damage(r, "the chunk states two different sizes");
	if (!zstd && !mcap_equal(compression, mcap_text("lz4")))
		return refuse(r, "has a chunk at byte %" PRIu64 " in '%s', not in zstd or lz4",
			      r->status.record_offset, mcap_quote(compression).text);
	to = buffer_reserve(&r->unpacked, len);
	*records = (struct mcap_bytes){ to, len };
	if (!zstd)
		return unpack_lz4(r, packed, to, len);
	return ZSTD_decompressDCtx(r->zstd, to, len, packed.data, packed.len) == len ||
	       refuse_damage(r, "the chunk's zstd data is bad");
}

static bool open_chunk(struct mcap_reader *r)
{
	struct mcap_cursor from = { .rest = mcap_contents(&r->record) };
	struct mcap_bytes compression, records;
	uint64_t len, crc;

	mcap_get_bytes(&from, CHUNK_TIMES_BYTES);
	len = mcap_get_number(&from, 8);
	crc = mcap_get_number(&from, 4);
	compression = mcap_get_string(&from);
	records = mcap_get_bytes(&from, mcap_get_number(&from, 8));
	if (from.overrun)
		return refuse_damage(r, "a length in the chunk runs past its end");
	if (len > MCAP_RECORD_MAX)
		return too_long(r, "chunk", len);
	if (!unpack(r, compression, &records, (size_t)len))
		return false;
	/* A CRC of 0 means that the writer computed none. */
	if (crc && crc != mcap_crc(0, records))
		return refuse_damage(r, "the chunk fails its CRC");
	r->chunk = (struct mcap_cursor){ .rest = records };
	return true;
}

static bool read_header(struct mcap_reader *r)
{
	struct mcap_cursor from = { .rest = mcap_contents(&r->record) };
	struct mcap_bytes profile = mcap_get_string(&from);
	struct mcap_bytes library = mcap_get_string(&from);

	if (from.overrun)
		return refuse_damage(r, "a length in the header runs past its end");
	r->status.profile = mcap_quote(profile);
	r->status.library = mcap_quote(library);
	return true;
}

static bool end_data(struct mcap_reader *r, uint32_t actual_crc)
{
	struct mcap_cursor from = { .rest = mcap_contents(&r->record) };
	uint64_t crc = mcap_get_number(&from, 4);

	r->ended = true;
	if (crc && !r->skipped && crc != actual_crc)
		return refuse(r, "is damaged: what comes before byte %" PRIu64 " fails its CRC",
			      r->status.record_offset);
	return false;
}

static bool is_needed(uint8_t opcode)
{
	return (opcode >= MCAP_HEADER && opcode <= MCAP_CHUNK) || opcode == MCAP_DATA_END;
}

/* Look at the times in the chunk whose content comes next. */
static bool is_unwanted_chunk(struct mcap_reader *r)
{
	uint8_t times[CHUNK_TIMES_BYTES];
	struct mcap_cursor from = { .rest = { times, sizeof(times) } };
	uint64_t first, last;
	bool got;

	if (!r->first_wanted && r->last_wanted == UINT64_MAX)
		return false;
	got = fread(times, sizeof(times), 1, r->file) == 1;
	if (!go_to(r, r->offset) || !got)
		return false;
	first = mcap_get_number(&from, 8);
	last = mcap_get_number(&from, 8);
	/* Zeros may also mean that the writer did not know. */
	return last && (last < r->first_wanted || first > r->last_wanted);
}

/* Read a record outside a chunk. If it is_needed(), its content is then in @r->record. */
static bool read_record(struct mcap_reader *r, uint8_t *opcode)
{
	uint8_t prefix[MCAP_PREFIX_BYTES];
	struct mcap_cursor from = { .rest = { prefix, sizeof(prefix) } };
	uint64_t len;

	r->status.record_offset = r->offset;
	if (r->status.size - r->offset < sizeof(prefix))
		return end_early(r, "a record runs past the end of the file");
	if (!read_bytes(r, prefix, sizeof(prefix)))
		return false;
	*opcode = (uint8_t)mcap_get_number(&from, 1);
	len = mcap_get_number(&from, 8);

	/* After a power cut, a file may end in zeros. */
	if (!*opcode)
		return end_early(r, "no record starts there");
	if (r->status.record_offset == MCAP_MAGIC_BYTES && *opcode != MCAP_HEADER)
		return refuse_damage(r, "the header is missing");
	if (is_needed(*opcode) && len > MCAP_RECORD_MAX)
		return too_long(r, *opcode == MCAP_CHUNK ? "chunk" : "record", len);
	if (len > r->status.size - r->offset)
		return end_early(r, "a record runs past the end of the file");
	if (*opcode == MCAP_CHUNK && is_unwanted_chunk(r)) {
		*opcode = SKIPPED_CHUNK;
		r->skipped = true;
	}
	if (!is_needed(*opcode) && r->skipped)
		return go_to(r, r->offset + len);
	return is_needed(*opcode) ? read_content(r, (size_t)len) : skip_content(r, len);
}

/* Get the next record, from a chunk or not, and deal with those that frame the others. */
static bool next_record(struct mcap_reader *r, uint8_t *opcode, struct mcap_bytes *content)
{
	uint32_t crc_before = r->crc;

	if (r->chunk.rest.len) {
		*content = mcap_get_record(&r->chunk, opcode);
		return !r->chunk.overrun ||
		       refuse_damage(r, "a record runs past the end of the chunk");
	}
	if (!read_record(r, opcode))
		return false;
	*content = mcap_contents(&r->record);

	switch (*opcode) {
	case MCAP_HEADER:
		return read_header(r);
	case MCAP_CHUNK:
		return open_chunk(r);
	case MCAP_DATA_END:
		return end_data(r, crc_before);
	case MCAP_FOOTER:
		/* Early writers left out the data end. */
		r->ended = true;
		if (r->status.size - r->offset > MCAP_MAGIC_BYTES)
			return refuse_damage(r, "a footer comes before the end of the file");
		return false;
	default:
		return true;
	}
}

bool mcap_define(struct mcap_reader *r, uint8_t opcode, struct mcap_bytes content)
{
	enum mcap_verdict verdict = opcode == MCAP_SCHEMA ?
					    mcap_add_schema(&r->definitions, content) :
					    mcap_add_channel(&r->definitions, content);

	switch (verdict) {
	case MCAP_CUT_SHORT:
		return refuse_damage(r, "a length in a schema or a channel runs past its end");
	case MCAP_LACKS_SCHEMA:
		return refuse_damage(r, "a channel comes before its schema");
	case MCAP_CONTRADICTS:
		return refuse_damage(r, "a schema or a channel is defined twice, and differently");
	case MCAP_TOO_MANY_CHANNELS:
		return refuse(r, "has channels past the limit of %u", MCAP_CHANNELS_MAX);
	case MCAP_TOO_MANY_BYTES:
		return refuse(r, "has schemas and channels past the limit of %uM in all",
			      MCAP_DEFINITIONS_MAX >> 20);
	default:
		return true;
	}
}

/* These two return whether there is something to report in @item. */
static bool get_channel(struct mcap_reader *r, struct mcap_bytes content, struct mcap_item *item)
{
	size_t next = r->definitions.channel_count;

	return mcap_define(r, MCAP_CHANNEL, content) && mcap_known_channel(r, next, item);
}

static bool get_message(struct mcap_reader *r, struct mcap_bytes content, struct mcap_item *item)
{
	if (!mcap_parse_message(&item->message, content))
		return refuse_damage(r, "a message is too short");
	return mcap_channel_by_id(&r->definitions, item->message.channel_id, item) ||
	       refuse_damage(r, "a message comes before its channel");
}

enum mcap_event mcap_read(struct mcap_reader *r, struct mcap_item *item)
{
	struct mcap_bytes content;
	uint8_t opcode = 0;

	if (!r->offset && !*r->status.error)
		read_magic(r);
	while (!*r->status.error && !r->ended && next_record(r, &opcode, &content)) {
		if (opcode == MCAP_MESSAGE && get_message(r, content, item))
			return MCAP_GOT_MESSAGE;
		if (opcode == MCAP_CHANNEL && get_channel(r, content, item))
			return MCAP_GOT_CHANNEL;
		if (opcode == MCAP_SCHEMA)
			mcap_define(r, opcode, content);
	}
	return *r->status.error ? MCAP_FAILED : MCAP_ENDED;
}

void mcap_rewind(struct mcap_reader *r)
{
	r->offset = 0;
	r->crc = 0;
	r->skipped = false;
	r->ended = false;
	r->chunk = (struct mcap_cursor){};
}

bool mcap_start(struct mcap_reader *r)
{
	struct mcap_bytes content;
	uint8_t opcode = 0;
	bool has_header = read_magic(r) && next_record(r, &opcode, &content);

	mcap_rewind(r);
	return has_header;
}

bool mcap_known_channel(const struct mcap_reader *r, size_t number, struct mcap_item *item)
{
	return mcap_channel_by_number(&r->definitions, number, item);
}

void mcap_skip_outside(struct mcap_reader *r, uint64_t first, uint64_t last)
{
	r->first_wanted = first;
	r->last_wanted = last;
}

bool mcap_within_chunk(const struct mcap_reader *r)
{
	return r->chunk.rest.len;
}

void mcap_forget_definitions(struct mcap_reader *r)
{
	mcap_definitions_clear(&r->definitions);
	*r->status.error = '\0';
}

struct mcap_reader *mcap_reader_new(FILE *file)
{
	struct mcap_reader *r = resize(NULL, 1, sizeof(*r));

	*r = (struct mcap_reader){ .file = file,
				   .last_wanted = UINT64_MAX,
				   .zstd = ZSTD_createDCtx() };
	if (!r->zstd || LZ4F_isError(LZ4F_createDecompressionContext(&r->lz4, LZ4F_VERSION)))
		out_of_memory();
	return r;
}

void mcap_reader_free(struct mcap_reader *r)
{
	mcap_forget_definitions(r);
	ZSTD_freeDCtx(r->zstd);
	LZ4F_freeDecompressionContext(r->lz4);
	free(r->record.data);
	free(r->unpacked.data);
	free(r);
}

const struct mcap_status *mcap_status(const struct mcap_reader *r)
{
	return &r->status;
}
