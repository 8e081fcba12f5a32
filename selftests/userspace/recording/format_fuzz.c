// SPDX-License-Identifier: MIT
/*
 * Mutated files and messages, for the sanitizers to watch. LFXBUF_SEED picks the mutations
 * and LFXBUF_FUZZ_ROUNDS says how many files there are. Most files have no CRCs, which would
 * stop nearly every mutation at the door.
 */
#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>

#include "../../../userspace/recording/cdr.h"
#include "../../../userspace/recording/mcap/order.h"
#include "../../../userspace/recording/format.h"
#include "format.h"

#define USUAL_ROUNDS 3000
#define MESSAGES_PER_ROUND 30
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
	cdr->len +=
		(size_t)cdr_encode(type, message, len, buffer_reserve(cdr, cdr_bound(type, len)));
}

/* Every buffer has just the size that is promised to be enough. Returns whether it decoded. */
static bool try_decoding(const struct lfxbuf_type *type, struct mcap_bytes bytes)
{
	uint8_t *cdr = malloc(MAX(bytes.len, 1)), *message = malloc(type->size + bytes.len + 1);
	enum cdr_tail tail = below(2) ? CDR_KEEP_TAIL : CDR_DROP_TAIL;
	const struct lfxbuf_field *bad;
	ssize_t len;

	if (bytes.len)
		memcpy(cdr, bytes.data, bytes.len);
	len = cdr_decode(type, cdr, bytes.len, tail, message, &bad);
	CHECK(cdr_decode(type, cdr, bytes.len, tail, NULL, &bad) == len);
	if (len >= 0) {
		uint8_t *again = malloc(cdr_bound(type, (size_t)len));

		/* Whatever is accepted is a value of the type. */
		CHECK((size_t)len <= type->size + bytes.len);
		CHECK(cdr_encode(type, message, (size_t)len, again) > 0);
		free(again);
	}
	free(message);
	free(cdr);
	return len >= 0;
}

static void fuzz_cdr(void)
{
	struct lfxbuf_type *types[] = {
		must_parse(RICH_TYPE),
		must_parse("string<=1 a, string<=9 b, uint8 c, string d"),
		must_parse("uint8 a, uint16[] b"),
	};
	uint64_t tries = rounds * MESSAGES_PER_ROUND, accepted = 0;
	struct buffer cdr = {};

	for (uint64_t i = 0; i < tries; i++) {
		const struct lfxbuf_type *type = types[below(ARRAY_SIZE(types))];

		cdr.len = 0;
		put_value(&cdr, type);
		CHECK(try_decoding(type, mcap_contents(&cdr)));
		mutate(&cdr);
		accepted += try_decoding(type, mcap_contents(&cdr));
	}
	printf("# %" PRIu64 " of %" PRIu64 " mutated messages were accepted\n", accepted, tries);
	CHECK(accepted > tries / 10 && accepted < tries - tries / 10);
	free(cdr.data);
	for (size_t i = 0; i < ARRAY_SIZE(types); i++)
		lfxbuf_type_free(types[i]);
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
	struct buffer cdr = {};

	records->len = 0;
	recording_put_channel(records, 1, "typed", &params, type);
	recording_put_misfits(records, 2, "typed");
	mcap_put_channel(records, &foreign);
	for (int i = 0; i < 4; i++) {
		struct mcap_message message = { .channel_id = i % 2 ? 1 : 3, .time = below(100) };

		cdr.len = 0;
		put_value(&cdr, type);
		message.payload.len = cdr.len;
		memcpy(mcap_payload_room(records, cdr.len), cdr.data, cdr.len);
		mcap_put_message(records, &message);
		put_text_message(records, 2, below(100), "misfit");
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
		const struct lfxbuf_type *type;

		if (event == MCAP_GOT_CHANNEL) {
			CHECK(item.channel_number == count);
			recording_get_channel(&chans[count++], &item);
			continue;
		}
		CHECK(item.channel_number < count);
		type = chans[item.channel_number].type;
		if (type && type->size <= LARGEST_DECODED)
			try_decoding(type, item.message.payload);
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

void test_fuzz(void)
{
	random_state = from_environment("LFXBUF_SEED", 1);
	rounds = from_environment("LFXBUF_FUZZ_ROUNDS", USUAL_ROUNDS);
	printf("# LFXBUF_SEED=%" PRIu64 "\n", random_state);
	run_test("fuzz: CDR", fuzz_cdr);
	run_test("fuzz: MCAP", fuzz_mcap);
}
