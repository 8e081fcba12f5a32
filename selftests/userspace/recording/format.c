// SPDX-License-Identifier: MIT
/* Usage: recording-format [PATTERN] */
#include <lz4frame.h>
#include <stdlib.h>
#include <zstd.h>

#include "../../harness/tap/tap.h"
#include "format.h"

static const char *pattern;
static bool passing;

bool check(bool held, const char *text, const char *file, int line)
{
	if (!held && passing)
		printf("# %s:%d: expected %s\n", file, line, text);
	passing &= held;
	return held;
}

void run_test(const char *name, void (*test)(void))
{
	if (!tap_chosen(pattern, name))
		return;
	passing = true;
	test();
	tap_result(passing, name);
}

struct lfxbuf_type *must_parse(const char *text)
{
	struct lfxbuf_type *type;

	if (lfxbuf_type_parse(&type, text, NULL, 0))
		abort();
	return type;
}

void begin_file(struct buffer *file)
{
	size_t record;

	file->len = 0;
	mcap_put_bytes(file, mcap_text(MCAP_MAGIC));
	record = mcap_begin_record(file, MCAP_HEADER);
	mcap_put_string(file, mcap_text(""));
	mcap_put_string(file, mcap_text("test"));
	mcap_end_record(file, record);
}

void put_bare_channel(struct buffer *records, uint16_t id)
{
	mcap_put_channel(records, &(struct mcap_channel){ .id = id, .topic = mcap_text("bare") });
}

void put_text_message(struct buffer *records, uint16_t id, uint64_t time, const char *text)
{
	struct mcap_message message = { id, 0, time, mcap_text(text), time };

	memcpy(mcap_payload_room(records, message.payload.len), message.payload.data,
	       message.payload.len);
	mcap_put_message(records, &message);
}

void put_chunk(struct buffer *file, struct mcap_bytes records, const char *compression,
	       bool with_crc)
{
	size_t record = mcap_begin_record(file, MCAP_CHUNK), room = 2 * records.len + 1024, gap;
	uint8_t *to;

	mcap_put_number(file, 0, 8);
	mcap_put_number(file, 0, 8);
	mcap_put_number(file, records.len, 8);
	mcap_put_number(file, with_crc ? mcap_crc(0, records) : 0, 4);
	mcap_put_string(file, mcap_text(compression));
	gap = mcap_begin_length(file, 8);
	to = buffer_reserve(file, room);
	if (!strcmp(compression, "zstd"))
		file->len += ZSTD_compress(to, room, records.data, records.len, 1);
	else if (!strcmp(compression, "lz4"))
		file->len += LZ4F_compressFrame(to, room, records.data, records.len, NULL);
	else
		mcap_put_bytes(file, records);
	mcap_end_length(file, gap, 8);
	mcap_end_record(file, record);
}

void end_file(struct buffer *file, bool with_crc)
{
	uint32_t crc = with_crc ? mcap_crc(0, mcap_contents(file)) : 0;
	size_t record = mcap_begin_record(file, MCAP_DATA_END);

	mcap_put_number(file, crc, 4);
	mcap_end_record(file, record);
	record = mcap_begin_record(file, MCAP_FOOTER);
	mcap_put_number(file, 0, 8);
	mcap_put_number(file, 0, 8);
	mcap_put_number(file, 0, 4);
	mcap_end_record(file, record);
	mcap_put_bytes(file, mcap_text(MCAP_MAGIC));
}

static FILE *must_open(FILE *file)
{
	if (!file)
		abort();
	return file;
}

FILE *empty_file(void)
{
	return must_open(tmpfile());
}

FILE *open_bytes(struct mcap_bytes bytes)
{
	return bytes.len ? must_open(fmemopen((void *)bytes.data, bytes.len, "r")) : empty_file();
}

int main(int argc, char **argv)
{
	pattern = argc > 1 ? argv[1] : NULL;
	test_catalog();
	test_mcap();
	test_survey();
	test_fuzz();
	return tap_finish();
}
