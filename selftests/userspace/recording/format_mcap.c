// SPDX-License-Identifier: MIT
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "../../../userspace/recording/mcap/order.h"
#include "../../../userspace/recording/mcap/write.h"
#include "format.h"

/* From AddressSanitizer. */
size_t __sanitizer_get_current_allocated_bytes(void);

static const char *const compressions[] = { "", "zstd", "lz4" };

static struct buffer file, records;

/* What came of reading a file. */
struct outcome {
	char payloads[64]; /* the first byte of each message */
	size_t messages;
	size_t late; /* those older than one before them */
	size_t peak_memory;
	bool truncated;
	char error[256];
};

static struct outcome read_stream(FILE *stream, uint64_t window)
{
	size_t memory_before = __sanitizer_get_current_allocated_bytes();
	struct mcap_reader *r = mcap_reader_new(stream);
	struct mcap_order order = { .window = window };
	struct outcome got = {};
	struct mcap_item item;
	enum mcap_event event;
	uint64_t newest = 0;

	while ((event = mcap_read_in_order(r, &order, &item)) > MCAP_ENDED) {
		if (event != MCAP_GOT_MESSAGE)
			continue;
		if (got.messages < sizeof(got.payloads) - 1)
			got.payloads[got.messages] = (char)item.message.payload.data[0];
		got.messages++;
		got.late += item.message.time < newest;
		newest = MAX(newest, item.message.time);
		got.peak_memory = MAX(got.peak_memory,
				      __sanitizer_get_current_allocated_bytes() - memory_before);
	}
	got.truncated = mcap_status(r)->truncated;
	snprintf(got.error, sizeof(got.error), "%s", mcap_status(r)->error);
	mcap_order_clear(&order);
	mcap_reader_free(r);
	fclose(stream);
	return got;
}

static struct outcome read_file(void)
{
	return read_stream(open_bytes(mcap_contents(&file)), 0);
}

static bool plays(const char *payloads)
{
	struct outcome got = read_file();

	return !*got.error && !got.truncated && !strcmp(got.payloads, payloads);
}

static bool is_refused(const char *words)
{
	struct outcome got = read_file();

	if (!strstr(got.error, words))
		printf("# the error is '%s'\n", got.error);
	return strstr(got.error, words);
}

/* A chunk with a message for each letter. Returns where it starts. */
static size_t add_chunk(const char *letters, const char *compression)
{
	size_t start = file.len;

	records.len = 0;
	put_bare_channel(&records, 1);
	for (; *letters; letters++)
		put_text_message(&records, 1, (uint64_t)*letters, (char[]){ *letters, 0 });
	put_chunk(&file, mcap_contents(&records), compression, true);
	return start;
}

static void store(size_t at, uint64_t number)
{
	memcpy(file.data + at, &number, sizeof(number));
}

static void layouts(void)
{
	size_t record;

	begin_file(&file);
	add_chunk("ab", "");
	add_chunk("cd", "zstd");
	record = mcap_begin_record(&file, (enum mcap_opcode)0x80); /* an application's own */
	mcap_put_string(&file, mcap_text("skip me"));
	mcap_end_record(&file, record);
	add_chunk("", "lz4");
	add_chunk("ef", "lz4");
	put_text_message(&file, 1, 0, "g");
	end_file(&file, true);
	CHECK(plays("abcdefg"));
}

static void every_truncation(void)
{
	size_t first_end, second_end, whole;

	begin_file(&file);
	add_chunk("ab", "zstd");
	first_end = add_chunk("cd", "");
	second_end = file.len;
	end_file(&file, true);

	whole = file.len;
	for (file.len = MCAP_MAGIC_BYTES; file.len < whole; file.len++) {
		const char *expected = file.len < first_end ? "" : "ab";
		struct outcome got = read_file();

		CHECK(got.truncated && !*got.error);
		CHECK(!strcmp(got.payloads, file.len < second_end ? expected : "abcd"));
	}

	/* Zeros in place of the rest, as after a power cut. */
	memset(file.data + first_end, 0, whole - first_end);
	CHECK(read_file().truncated && !strcmp(read_file().payloads, "ab"));
}

static void not_mcap(void)
{
	file.len = 0;
	CHECK(is_refused("is empty"));
	mcap_put_bytes(&file, mcap_text("\x89MC"));
	CHECK(is_refused("is not an MCAP file"));
	mcap_put_bytes(&file, mcap_text("AP1\r\n and more"));
	CHECK(is_refused("is not an MCAP file"));
}

static void crcs(void)
{
	for (size_t i = 0; i < 3; i++) {
		size_t second;

		begin_file(&file);
		add_chunk("ab", compressions[i]);
		second = add_chunk("cd", compressions[i]);
		end_file(&file, false);
		file.data[second + CHUNK_CRC_AT] ^= 1;
		CHECK(is_refused("the chunk fails its CRC"));
		CHECK(!strcmp(read_file().payloads, "ab"));
	}
}

/* No flipped bit before the end of the data goes unnoticed, inside a chunk or not. */
static void every_flipped_bit(void)
{
	size_t data_end;

	begin_file(&file);
	add_chunk("ab", "zstd");
	put_text_message(&file, 1, 0, "c");
	data_end = file.len;
	end_file(&file, true);
	CHECK(plays("abc"));

	for (size_t bit = 0; bit < 8 * data_end; bit++) {
		file.data[bit / 8] ^= 1U << bit % 8;
		if (!CHECK(*read_file().error))
			printf("# bit %zu of byte %zu\n", bit % 8, bit / 8);
		file.data[bit / 8] ^= 1U << bit % 8;
	}
}

static void lengths(void)
{
	size_t chunk;

	begin_file(&file);
	chunk = add_chunk("a", "zstd");
	end_file(&file, false);
	store(chunk + CHUNK_SIZE_AT, MCAP_RECORD_MAX + 1);
	CHECK(is_refused("a chunk of 268435457 bytes at byte 29, past the limit of 256M"));
	store(chunk + CHUNK_SIZE_AT, 1);
	CHECK(is_refused("zstd data is bad"));
	store(chunk + 1, UINT64_MAX);
	CHECK(is_refused("past the limit of 256M"));
	/* In a file that has its footer, this is not truncation. */
	store(chunk + 1, 1000);
	CHECK(is_refused("runs past the end of the file"));

	begin_file(&file);
	add_chunk("a", "bz2");
	CHECK(is_refused("in 'bz2', not in zstd or lz4"));
}

static void definitions(void)
{
	struct mcap_schema large = { .text = { calloc(1, 1 << 20), 1 << 20 } };

	begin_file(&file);
	put_text_message(&file, 1, 0, "a");
	CHECK(is_refused("a message comes before its channel"));

	begin_file(&file);
	mcap_put_channel(&file, &(struct mcap_channel){ .id = 1, .schema_id = 1 });
	CHECK(is_refused("a channel comes before its schema"));

	begin_file(&file);
	put_bare_channel(&file, 1);
	mcap_put_channel(&file, &(struct mcap_channel){ .id = 1 });
	CHECK(is_refused("defined twice"));

	begin_file(&file);
	for (uint16_t id = 0; id < MCAP_CHANNELS_MAX; id++)
		put_bare_channel(&file, id);
	CHECK(!*read_file().error);
	put_bare_channel(&file, UINT16_MAX);
	CHECK(is_refused("past the limit of 4096"));

	begin_file(&file);
	for (large.id = 1; large.id <= 16; large.id++)
		mcap_put_schema(&file, &large);
	CHECK(is_refused("past the limit of 16M"));
	free((void *)large.text.data);
}

static struct outcome read_sorted(uint64_t window)
{
	return read_stream(open_bytes(mcap_contents(&file)), window);
}

static void time_order(void)
{
	begin_file(&file);
	add_chunk("dbhf", "zstd");
	add_chunk("aceg", "lz4");
	put_text_message(&file, 1, 'c', "2");
	put_text_message(&file, 1, 'c', "3");
	add_chunk("zy", "");
	end_file(&file, true);
	CHECK(!strcmp(read_sorted('h' - 'a').payloads, "abc23defghyz"));
	CHECK(!strcmp(read_sorted(UINT64_MAX).payloads, "abc23defghyz"));
	CHECK(read_sorted(1).late && read_sorted(1).messages == 12);
}

/* A file that runs backwards cannot be sorted in bounded memory. It still loses nothing. */
static void order_is_bounded(void)
{
	const size_t size = 1 << 20, count = MCAP_ORDER_BYTES / size + 8;
	char *text = calloc(1, size + 1);
	struct outcome got;

	memset(text, 'x', size);
	begin_file(&file);
	put_bare_channel(&file, 1);
	for (size_t i = count; i; i--) {
		records.len = 0;
		put_text_message(&records, 1, i, text);
		put_chunk(&file, mcap_contents(&records), "zstd", false);
	}
	free(text);
	got = read_sorted(count);
	CHECK(got.messages == count && got.late);
	CHECK(got.peak_memory < MCAP_ORDER_BYTES + 6 * size);
}

static struct mcap_writer *start_writing(FILE *to, FILE *scratch)
{
	struct mcap_writer *w = mcap_writer_new(fileno(to), scratch);

	records.len = 0;
	put_bare_channel(&records, 1);
	CHECK(!mcap_write_start(w, "test", mcap_contents(&records)));
	return w;
}

static int write_letter(struct mcap_writer *w, char letter)
{
	records.len = 0;
	put_text_message(&records, 1, 1, (char[]){ letter, 0 });
	return mcap_write_chunk(w, mcap_contents(&records), 1);
}

/* Returns the memory that the writer and the reader came to, added up. */
static size_t memory_for(size_t chunks)
{
	FILE *to = empty_file(), *scratch = empty_file();
	size_t before = __sanitizer_get_current_allocated_bytes(), writing;
	struct mcap_writer *w = start_writing(to, scratch);
	struct outcome got;

	for (size_t i = 0; i < chunks; i++)
		CHECK(!write_letter(w, 'a'));
	CHECK(!mcap_write_end(w));
	writing = __sanitizer_get_current_allocated_bytes() - before;
	mcap_writer_free(w);
	fclose(scratch);

	got = read_stream(to, 0);
	CHECK(got.messages == chunks && !got.truncated && !*got.error);
	return writing + got.peak_memory;
}

static void memory_is_flat(void)
{
	size_t usual = memory_for(2000);

	CHECK(memory_for(20000) <= usual);
}

static void failed_write(void)
{
	FILE *to = empty_file();
	struct mcap_writer *w = start_writing(to, NULL);
	struct rlimit before, limit;
	struct outcome got;
	struct stat st;
	int err;

	CHECK(!write_letter(w, 'a'));
	getrlimit(RLIMIT_FSIZE, &before);
	limit = (struct rlimit){ mcap_written(w) + 20, before.rlim_max };
	signal(SIGXFSZ, SIG_IGN);
	setrlimit(RLIMIT_FSIZE, &limit);
	err = write_letter(w, 'b');
	setrlimit(RLIMIT_FSIZE, &before);

	CHECK(err == -EFBIG);
	CHECK(!fstat(fileno(to), &st) && (uint64_t)st.st_size == mcap_written(w));
	mcap_writer_free(w);
	got = read_stream(to, 0);
	CHECK(!strcmp(got.payloads, "a") && got.truncated && !*got.error);
}

/* Disk space is set aside by this bound. Empty messages, each on its own channel, are the worst. */
static void chunk_bound(void)
{
	FILE *to = empty_file();
	struct mcap_writer *w = start_writing(to, NULL);
	uint64_t before = mcap_written(w);

	records.len = 0;
	for (uint16_t id = 0; id < 1000; id++)
		put_text_message(&records, id, id * 0x9e3779b97f4a7c15ULL, "");
	CHECK(!mcap_write_chunk(w, mcap_contents(&records), -1000));
	CHECK(mcap_written(w) - before <= mcap_chunk_bound(records.len));
	mcap_writer_free(w);
	fclose(to);
}

void test_mcap(void)
{
	run_test("mcap: zstd, lz4, plain, no chunk and unknown records are read", layouts);
	run_test("mcap: a file cut at any byte plays to its last whole chunk", every_truncation);
	run_test("mcap: other files are refused", not_mcap);
	run_test("mcap: nothing comes from a chunk that fails its CRC", crcs);
	run_test("mcap: every flipped bit is noticed", every_flipped_bit);
	run_test("mcap: lengths past the limits are refused", lengths);
	run_test("mcap: bad definitions, and too many, are refused", definitions);
	run_test("mcap: messages come in the order of their times", time_order);
	run_test("mcap: sorting takes bounded memory", order_is_bounded);
	run_test("mcap: ten times the chunks take no more memory", memory_is_flat);
	run_test("mcap: a failed write leaves whole chunks", failed_write);
	run_test("mcap: a chunk stays within its bound", chunk_bound);
	free(file.data);
	free(records.data);
}
