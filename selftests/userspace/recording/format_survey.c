// SPDX-License-Identifier: MIT
/* What replay makes of a file before any channel is involved: order, ranges, tracks and limits. */
#include <stdlib.h>
#include <unistd.h>

#include "../../../userspace/recording/mcap/write.h"
#include "../../../userspace/recording/replay/survey.h"
#include "format.h"

#define MIB (1U << 20)
#define MOST_SURVEYS 16

static FILE *file, *scratch;
static struct mcap_writer *writer;
static struct buffer records;

static void start(const char *library)
{
	file = empty_file();
	scratch = empty_file();
	writer = mcap_writer_new(fileno(file), scratch);
	CHECK(!mcap_write_start(writer, library, mcap_text("")));
}

static void end_chunk(void)
{
	CHECK(!mcap_write_chunk(writer, mcap_contents(&records), 1));
	records.len = 0;
}

/* @words are keys and values in turn, up to a NULL. */
static void put_ours(uint16_t id, const char *topic, const char *const *words)
{
	struct mcap_channel channel = { .id = id, .topic = mcap_text(topic) };
	struct buffer pairs = {};

	recording_put_count(&pairs, "lfxbuf.format", RECORDING_FORMAT);
	for (; words && *words; words++)
		mcap_put_string(&pairs, mcap_text(*words));
	channel.metadata = mcap_contents(&pairs);
	mcap_put_channel(&records, &channel);
	free(pairs.data);
}

/* A message of @len bytes that are all @letter. */
static void put_letters(uint16_t id, uint64_t time, uint64_t publish_time, char letter, size_t len)
{
	struct mcap_message message = { .channel_id = id,
					.time = time,
					.publish_time = publish_time };
	uint8_t *bytes = memset(resize(NULL, len, 1), letter, len);

	message.payload.len =
		ros_wrap_bytes(mcap_payload_room(&records, ROS_WRAPPING_BYTES + len), bytes, len);
	mcap_put_message(&records, &message);
	free(bytes);
}

/* Ends the file, with a summary if it is @finished. */
static struct survey *survey(bool finished, uint64_t from, uint64_t to)
{
	/* A survey is never freed, and here the leak checker finds it. */
	static struct survey *volatile surveys[MOST_SURVEYS];
	static size_t count;
	struct selection selection = { .from = from, .to = to };

	if (finished)
		CHECK(!mcap_write_end(writer));
	mcap_writer_free(writer);
	surveys[count] = survey_file(text_of("/proc/self/fd/%d", fileno(file)), &selection, false);
	fclose(scratch);
	fclose(file);
	return surveys[count++];
}

/* @expected has the letter of each message, and none for a '-'. */
static bool plays(struct survey *s, const char *expected)
{
	struct mcap_message message;
	char letters[32] = "";
	size_t count = 0;

	while (survey_read(s, &message) && count < sizeof(letters) - 1) {
		if (message.payload.data[0] != '-')
			letters[count++] = (char)message.payload.data[0];
	}
	survey_rewind(s);
	if (strcmp(letters, expected))
		printf("# got '%s'\n", letters);
	return !strcmp(letters, expected);
}

/* All were logged at the start. The stamps of "effect" go back, also in a misfit. */
static void ties(void)
{
	start("test");
	put_ours(1, "effect", NULL);
	put_ours(2, "effect/misfits", (const char *[]){ "lfxbuf.misfits_of", "effect", NULL });
	put_ours(3, "cause", NULL);
	put_letters(1, 100, 20, 'b', 1);
	put_letters(1, 100, 50, 'd', 1);
	put_letters(2, 100, 30, 'e', 1);
	put_letters(1, 100, 25, 'f', 1);
	end_chunk();
	put_letters(3, 100, 10, 'a', 1);
	put_letters(3, 100, 40, 'c', 1);
	put_letters(3, 101, 1, 'g', 1);
	end_chunk();
	CHECK(plays(survey(true, 0, NO_END), "abcdefg"));
}

/* The channel is defined in a chunk before the range, and the first message comes last. */
static void put_range(void)
{
	start("test");
	put_ours(1, "only", NULL);
	for (const char *letter = "bcedfga"; *letter; letter++) {
		put_letters(1, 1000 + (uint64_t)(*letter - 'a'), 0, *letter, 1);
		end_chunk();
	}
}

static void ranges(void)
{
	for (int finished = 0; finished < 2; finished++) {
		struct survey *s;

		put_range();
		s = survey(finished, 2, 5);
		CHECK(s->chosen_messages == 3);
		CHECK(plays(s, "cde") && plays(s, "cde"));
	}
	put_range();
	CHECK(!survey(true, UINT64_MAX - 1, NO_END)->chosen_messages);
}

static void chunks_outside_are_not_read(void)
{
	uint64_t second;

	start("test");
	put_ours(1, "only", NULL);
	put_letters(1, 1, 0, 'a', 1);
	end_chunk();
	second = mcap_written(writer);
	put_letters(1, 2, 0, 'b', 1);
	end_chunk();
	put_letters(1, 3, 0, 'c', 1);
	end_chunk();
	CHECK(pwrite(fileno(file), "junk", 4, (off_t)(second + CHUNK_CRC_AT)) == 4);
	CHECK(plays(survey(true, 2, NO_END), "c"));
}

/* Beyond what is read ahead, a channel appears and messages are out of order. */
static void long_recording(void)
{
	struct survey *s;
	uint64_t time = 1;

	start(RECORDING_LIBRARY "test");
	put_ours(1, "bulk", NULL);
	for (; time <= 66; time++) {
		put_letters(1, time, 0, '-', MIB);
		end_chunk();
	}
	put_letters(1, time + 9, 0, 'd', 1);
	put_letters(1, time + 5, 0, 'b', 1);
	end_chunk();
	put_ours(2, "late", NULL);
	put_letters(2, time + 7, 0, 'c', 1);
	put_letters(2, time + 1, 0, 'a', 1);
	end_chunk();
	s = survey(true, 0, NO_END);
	CHECK(!s->whole && tracks_find(&s->tracks, "late"));
	CHECK(plays(s, "abcd"));
}

static void created_again(void)
{
	const struct track *first, *other;
	struct survey *s;

	start("test");
	put_ours(1, "pose", (const char *[]){ "lfxbuf.size", "8", "lfxbuf.mode", "0644", NULL });
	put_ours(2, "pose", (const char *[]){ "lfxbuf.size", "80", "lfxbuf.mode", "0660", NULL });
	put_ours(3, "pose_2",
		 (const char *[]){ "lfxbuf.name", "pose", "lfxbuf.type", "int8 n", NULL });
	end_chunk();
	s = survey(true, 0, NO_END);
	first = tracks_find(&s->tracks, "pose");
	other = tracks_find(&s->tracks, "pose_2");
	CHECK(first->params.size == 80 && first->params.mode == 0640 && !first->type);
	CHECK(other->type && !strcmp(other->name_lost, "pose"));
}

/* Returns how many channels get their type, if each has @fields and they use @schemas in turn. */
static size_t typed_channels(unsigned int fields, uint16_t schemas)
{
	struct mcap_schema schema = { .name = mcap_text("a/msg/B"),
				      .encoding = mcap_text("ros2msg") };
	struct buffer text = {};
	char word[64];
	struct survey *s;
	size_t typed = 0;

	start("test");
	for (unsigned int i = 0; i < fields; i++)
		buffer_add(&text, word,
			   (size_t)sprintf(word, "int8 field_with_a_long_name%03u\n", i));
	schema.text = mcap_contents(&text);
	for (schema.id = 1; schema.id <= schemas; schema.id++)
		mcap_put_schema(&records, &schema);
	for (uint16_t id = 0; id < MCAP_CHANNELS_MAX; id++) {
		sprintf(word, "%u", id);
		mcap_put_channel(
			&records,
			&(struct mcap_channel){
				id, 1 + id % schemas, mcap_text(word), mcap_text("cdr"), {} });
	}
	/* Our own writer would not compress them. */
	text.len = 0;
	put_chunk(&text, mcap_contents(&records), "zstd", true);
	CHECK(write(fileno(file), text.data, text.len) == (ssize_t)text.len);
	records.len = 0;
	free(text.data);
	s = survey(false, 0, NO_END);
	for (size_t i = 0; i < MCAP_CHANNELS_MAX; i++) {
		CHECK(!s->tracks.at[i].type != !s->tracks.at[i].why_bytes);
		typed += !!s->tracks.at[i].type;
	}
	return typed;
}

static void types_are_rationed(void)
{
	CHECK(typed_channels(30, 1) == MCAP_CHANNELS_MAX);
	CHECK(typed_channels(30, MCAP_CHANNELS_MAX) < 1000);
	CHECK(typed_channels(999, 1) < 200);
}

void test_survey(void)
{
	run_test("survey: ties go by publish time, but a channel keeps its order", ties);
	run_test("survey: a range counts from the earliest message", ranges);
	run_test("survey: chunks outside the range are not read", chunks_outside_are_not_read);
	run_test("survey: a long recording of ours is not read ahead, and plays whole",
		 long_recording);
	run_test("survey: a channel that was created again", created_again);
	run_test("survey: a small file cannot have many large types", types_are_rationed);
	free(records.data);
}
