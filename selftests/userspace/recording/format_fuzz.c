// SPDX-License-Identifier: MIT
/*
 * Mutated files, for the sanitizers to watch. LFXBUF_SEED picks the mutations
 * and LFXBUF_FUZZ_ROUNDS says how many files there are. Most files have no CRCs, which would
 * stop nearly every mutation at the door.
 */
#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>

#include "../../../userspace/recording/catalog.h"
#include "../../../userspace/recording/mcap/order.h"
#include "../../../userspace/recording/mcap/summary.h"
#include "../../../userspace/recording/mcap/write.h"
#include "../../../userspace/recording/format.h"
#include "format.h"

#define USUAL_ROUNDS 3000
/* A mutated schema may state strings of many megabytes, which would only cost time. */
#define LARGEST_DECODED 65536

static uint64_t random_state, rounds;

static uint64_t below(uint64_t limit)
{
	random_state = random_state * 6364136223846793005ULL + 1442695040888963407ULL;
	return (random_state >> 33) % limit;
}

static uint64_t from_environment(const char *name, uint64_t otherwise)
{
	const char *text = getenv(name);

	return text ? strtoull(text, NULL, 0) : otherwise;
}

static void mutate(struct buffer *buf)
{
	static const uint64_t edges[] = { 0, 1, 0x7f, 0xffff, INT32_MAX, UINT32_MAX, UINT64_MAX };

	for (uint64_t n = 1 + below(3); n && buf->len; n--) {
		size_t at = below(buf->len), from = below(buf->len), width = 1U << below(4);
		size_t span = below(40);

		switch (below(8)) {
		case 0:
			buf->len = at;
			break;
		case 1:
			memmove(buf->data + at, buf->data + from,
				MIN(span, buf->len - MAX(at, from)));
			break;
		case 2:
		case 3:
			memcpy(buf->data + at, &edges[below(ARRAY_SIZE(edges))],
			       MIN(width, buf->len - at));
			break;
		case 4:
			buf->data[at] += below(2) ? 1 : -1;
			break;
		default:
			buf->data[at] ^= 1U << below(8);
		}
	}
}

/* Append the CDR of a random value. */
static void put_value(struct buffer *cdr, const struct lfxbuf_type *type)
{
	const struct lfxbuf_field *last = &type->fields[type->field_count - 1];
	size_t len = type->size + (type->unbounded ? below(4) * last->element_size : 0);
	uint8_t message[256] = {};

	for (size_t i = 0; i < len; i++)
		message[i] = (uint8_t)below(256);
	for (const struct lfxbuf_field *field = type->fields; field <= last; field++) {
		if (field->element == LFXBUF_ELEMENT_STRING && field->count)
			message[field->offset + below(field->count)] = 0;
	}
	cdr->len += (size_t)lfxbuf_cdr_encode(type, message, len,
					      buffer_reserve(cdr, 2 * sizeof(message)),
					      2 * sizeof(message), 0, NULL, 0);
}

static void try_decoding(const struct recorded_channel *chan, struct mcap_bytes payload)
{
	static uint8_t message[LARGEST_DECODED];
	const uint8_t *end = payload.data + payload.len;

	if (chan->type)
		lfxbuf_cdr_decode(chan->type, payload.data, payload.len, message, sizeof(message),
				  chan->cdr_flags, NULL, 0);
	else if (recording_get_bytes(chan, &payload))
		CHECK(payload.data + payload.len <= end);
}

static void put_records(struct buffer *records, const struct lfxbuf_type *type)
{
	static const struct lfxbuf_params params = {
		.kind = LFXBUF_TOPIC,
		.wake = LFXBUF_WAKE_TICK,
		.flags = LFXBUF_LOSSLESS,
		.size = 128,
	};
	const struct mcap_channel foreign = { 3, 1, mcap_text("foreign"), mcap_text("cdr"), {} };
	struct catalog catalog = {};
	struct buffer cdr = {};
	struct topic *topic;

	records->len = 0;
	catalog_add(&catalog, records, "typed \xff", &params, type, &topic);
	catalog_misfits(&catalog, records, topic);
	catalog_free(&catalog);
	mcap_put_channel(records, &foreign);
	for (int i = 0; i < 4; i++) {
		struct mcap_message message = { .channel_id = i % 2 ? 1 : 3, .time = below(100) };

		cdr.len = 0;
		put_value(&cdr, type);
		message.payload.len = cdr.len;
		memcpy(mcap_payload_room(records, cdr.len), cdr.data, cdr.len);
		mcap_put_message(records, &message);
		message.channel_id = 2;
		message.payload.len =
			ros_wrap_bytes(mcap_payload_room(records, ROS_WRAPPING_BYTES + cdr.len),
				       cdr.data, cdr.len);
		mcap_put_message(records, &message);
	}
	free(cdr.data);
}

/* Read a file as replay does. Returns whether it was accepted. */
static bool try_reading(struct mcap_bytes bytes)
{
	static struct recorded_channel chans[MCAP_CHANNELS_MAX];
	FILE *file = open_bytes(bytes);
	struct mcap_reader *r = mcap_reader_new(file);
	struct mcap_order order = { .window = below(2) * below(100) };
	struct mcap_item item;
	enum mcap_event event;
	size_t count = 0;

	while ((event = mcap_read_in_order(r, &order, &item)) > MCAP_ENDED) {
		if (event == MCAP_GOT_CHANNEL) {
			CHECK(item.channel_number == count);
			recording_get_channel(&chans[count], &item);
			recording_parse_type(&chans[count++], &item);
			continue;
		}
		CHECK(item.channel_number < count);
		try_decoding(&chans[item.channel_number], item.message.payload);
	}
	CHECK((event == MCAP_FAILED) == (*mcap_status(r)->error != '\0'));
	while (count)
		recording_free_channel(&chans[--count]);
	mcap_order_clear(&order);
	mcap_reader_free(r);
	fclose(file);
	return event == MCAP_ENDED;
}

static void fuzz_mcap(void)
{
	static const char *const compressions[] = { "", "zstd", "lz4" };
	struct lfxbuf_type *type = must_parse(RICH_TYPE);
	struct buffer records = {}, file = {};
	uint64_t accepted = 0;

	for (uint64_t i = 0; i < rounds; i++) {
		bool inside = below(2), with_crc = !below(8);

		put_records(&records, type);
		if (inside)
			mutate(&records);
		begin_file(&file);
		if (below(4))
			put_chunk(&file, mcap_contents(&records), compressions[below(3)], with_crc);
		else
			mcap_put_bytes(&file, mcap_contents(&records));
		end_file(&file, with_crc);
		if (!inside)
			mutate(&file);
		accepted += try_reading(mcap_contents(&file));
	}
	printf("# %" PRIu64 " of %" PRIu64 " mutated files were accepted\n", accepted, rounds);
	CHECK(accepted > rounds / 10 && accepted < rounds - rounds / 10);
	free(records.data);
	free(file.data);
	lfxbuf_type_free(type);
}

/* A finished file. Its summary has no CRC. */
static void put_finished(struct buffer *file)
{
	FILE *to = empty_file(), *scratch = empty_file();
	struct mcap_writer *w = mcap_writer_new(fileno(to), scratch);
	struct buffer records = {};

	put_bare_channel(&records, 1);
	CHECK(!mcap_write_start(w, "test", mcap_contents(&records)));
	records.len = 0;
	put_text_message(&records, 1, 5, "text");
	CHECK(!mcap_write_chunk(w, mcap_contents(&records), 1));
	CHECK(!mcap_write_metadata(w, RECORDING_MISSED, mcap_text("")));
	CHECK(!mcap_write_end(w));
	CHECK(!fseek(to, 0, SEEK_SET));
	file->len = fread(buffer_reserve(file, mcap_written(w)), 1, mcap_written(w), to);
	memset(file->data + file->len - MCAP_MAGIC_BYTES - sizeof(uint32_t), 0, sizeof(uint32_t));
	mcap_writer_free(w);
	free(records.data);
	fclose(scratch);
	fclose(to);
}

static void fuzz_summary(void)
{
	struct buffer finished = {}, file = {};
	uint64_t tries = rounds / 5, accepted = 0;

	put_finished(&finished);
	for (uint64_t i = 0; i < tries; i++) {
		struct mcap_summary *summary;
		struct mcap_reader *r;
		struct mcap_item item;
		FILE *stream;

		file.len = 0;
		mcap_put_bytes(&file, mcap_contents(&finished));
		mutate(&file);
		stream = open_bytes(mcap_contents(&file));
		r = mcap_reader_new(stream);
		summary = mcap_read_summary(r, stream, RECORDING_MISSED);
		/* Nothing stays of one that is refused. */
		CHECK(summary || !mcap_known_channel(r, 0, &item));
		accepted += !!summary;
		mcap_summary_free(summary);
		mcap_reader_free(r);
		fclose(stream);
	}
	printf("# %" PRIu64 " of %" PRIu64 " mutated summaries were accepted\n", accepted, tries);
	CHECK(accepted > tries / 10 && accepted < tries - tries / 10);
	free(finished.data);
	free(file.data);
}

void test_fuzz(void)
{
	random_state = from_environment("LFXBUF_SEED", 1);
	rounds = from_environment("LFXBUF_FUZZ_ROUNDS", USUAL_ROUNDS);
	printf("# LFXBUF_SEED=%" PRIu64 "\n", random_state);
	run_test("fuzz: MCAP", fuzz_mcap);
	run_test("fuzz: summaries", fuzz_summary);
}
