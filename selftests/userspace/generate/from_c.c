// SPDX-License-Identifier: MIT
/* The headers of "lfxbuf type --c", against the library's builder and walker. */
#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include <lfx/msg/corner/All.h>
#include <lfx/msg/corner/Bounded.h>
#include <lfx/msg/corner/Frame.h>
#include <lfx/msg/corner/Open.h>
#include <lfx/msg/corner/Words.h>
#include <lfx/msg/std_msgs/String.h>
#include <lfxbuf.h>

#include "reference.h"

#define EXPECT_DEFAULTS(name, definition)                       \
	EXPECT(name##_start_in(&builder, dirty_room(), ROOM) && \
	       is_default_of(definition, builder.data, builder.len))

static void defaults_are_the_librarys(void)
{
	/* Being static, it has zeros for padding. */
	static const struct corner_Numbers numbers = CORNER_NUMBERS_INITIALIZER;
	struct lfxbuf_builder builder;

	EXPECT_DEFAULTS(corner_All, CORNER_ALL_TYPE);
	EXPECT_DEFAULTS(corner_Empty, CORNER_EMPTY_TYPE);
	EXPECT_DEFAULTS(corner_Frame, CORNER_FRAME_TYPE);
	EXPECT_DEFAULTS(corner_Numbers, CORNER_NUMBERS_TYPE);
	EXPECT_DEFAULTS(corner_Open, CORNER_OPEN_TYPE);
	EXPECT_DEFAULTS(corner_Part, CORNER_PART_TYPE);
	EXPECT_DEFAULTS(corner_Words, CORNER_WORDS_TYPE);
	EXPECT_DEFAULTS(std_msgs_String, STD_MSGS_STRING_TYPE);
	EXPECT(is_default_of(CORNER_NUMBERS_TYPE, &numbers, sizeof(numbers)));
}

static void constants_are_exact(void)
{
	EXPECT(CORNER_NUMBERS_LEAST == INT64_MIN && CORNER_NUMBERS_MOST == UINT64_MAX);
	EXPECT(CORNER_NUMBERS_LEAST_32 == INT32_MIN);
	EXPECT(-CORNER_NUMBERS_MINUS == INT8_MAX + 1);
	EXPECT(CORNER_NUMBERS_TENTH == 0.1f && CORNER_NUMBERS_TINY == DBL_TRUE_MIN);
	EXPECT(CORNER_NUMBERS_WHOLE / 2 == 1.5 && CORNER_NUMBERS_YES);
	EXPECT(isnan(CORNER_NUMBERS_NOT_A_NUMBER) && CORNER_NUMBERS_BELOW_ALL == -INFINITY);
	EXPECT(CORNER_WORDS_EOF == 4 && CORNER_WORDS_EOF_ == 5 && CORNER_WORDS_TYPE_ == 7);
	EXPECT(!strcmp(CORNER_WORDS_QUOTED, "a \"b\" \\ */ ?\?/ %s é"));
	EXPECT(!strcmp(CORNER_WORDS_BYTES, "\001\033[31m\377\1777"));
}

static void keywords_get_underscores(void)
{
	struct lfxbuf_builder builder;
	struct corner_Words *words = corner_Words_start_in(&builder, dirty_room(), ROOM);

	EXPECT(words->class__ == 1 && words->class_ == 2 && words->errno_ == 3);
	EXPECT(words->linux_ == 4 && words->_X__ == 6 && words->_X___ == 7);
}

static struct corner_All *fill(struct lfxbuf_builder *builder)
{
	struct corner_All *all = corner_All_start_in(builder, dirty_room(), ROOM);
	struct corner_Part *part;

	std_msgs_String_nested_set_data(builder, &all->text, "hello");
	all->frame.width = 640;
	corner_Frame_nested_set_pixels(builder, &all->frame, (uint16_t[]){ 1, 2, 3 }, 3);
	lfxbuf_set_string(builder, &all->two[1], "other");
	all->both[1].level = 8;
	corner_All_set_few(builder, all, (int16_t[]){ -1, 0, 1 }, 3);
	corner_All_set_codes(builder, all, (const char *[]){ "abc", "" }, 2);
	corner_All_set_names(builder, all, (const char *[]){ "x", "yz" }, 2);
	corner_All_claim_turns(builder, all, 1)->x = 0.5;
	part = corner_All_claim_parts(builder, all, 1);
	*corner_Open_nested_claim_rest(builder, &part->open, 1) = 4;
	lfxbuf_set_string(builder, corner_Part_claim_tags(builder, part, 1), "tag");
	corner_All_claim_nothings(builder, all, 2);
	corner_All_set_flags(builder, all, (bool[]){ true, false }, 2);
	memset(corner_All_claim_data(builder, all, 300), 9, 2);
	EXPECT(all->data.offset % 64 == 0 && corner_All_shrink_data(builder, all, 2));
	return all;
}

static void the_walker_reads_what_was_filled(void)
{
	struct lfxbuf_builder builder;
	const struct corner_All *all = fill(&builder);

	EXPECT(reads_as(CORNER_ALL_TYPE, all, builder.len, "text", ALL_VALUES));
	EXPECT(builder.len == all->data.offset + 2);
	EXPECT(!memchr(all, LEFTOVER, builder.len));
}

static bool is_text(const char *text, const size_t *len, const char *expected)
{
	return text && *len == strlen(expected) && !memcmp(text, expected, *len);
}

static void what_the_library_built_is_read(void)
{
	struct lfxbuf_builder builder;
	const void *filled = fill(&builder), *data = rebuilt(CORNER_ALL_TYPE, filled, &builder.len);
	struct lfxbuf_reader reader;
	const struct corner_All *all = corner_All_read_from(&reader, data, builder.len);
	const struct corner_Part *part;
	size_t n;

	EXPECT(is_text(std_msgs_String_nested_get_data(&reader, &all->text, &n), &n, "hello"));
	EXPECT(corner_Frame_nested_get_pixels(&reader, &all->frame, &n)[2] == 3 && n == 3);
	EXPECT(is_text(lfxbuf_get_string(&reader, &all->two[1], &n), &n, "other"));
	EXPECT(!strcmp(corner_All_get_codes(&reader, all, &n)[0].text, "abc") && n == 2);
	EXPECT(corner_All_get_turns(&reader, all, &n)->w == 1 && n == 1);
	part = corner_All_get_parts(&reader, all, &n);
	EXPECT(n == 1 && *corner_Open_nested_get_rest(&reader, &part->open, &n) == 4);
	EXPECT(corner_Part_get_tags(&reader, &all->both[0], &n) && n == 0);
}

static void the_last_field_takes_the_rest(void)
{
	struct lfxbuf_builder builder;
	struct corner_Frame *frame = corner_Frame_start_in(&builder, dirty_room(), 16);
	struct std_msgs_String *text;
	struct lfxbuf_reader reader;
	size_t n;

	EXPECT(corner_Frame_set_pixels(&builder, frame, (uint16_t[]){ 1, 2, 3, 4, 5 }, 5));
	EXPECT(corner_Frame_shrink_pixels(&builder, frame, 2));
	EXPECT(builder.len == CORNER_FRAME_MESSAGE_SIZE(2));
	EXPECT(reads_as(CORNER_FRAME_TYPE, frame, builder.len, "pixels", "pixels=1,2 "));
	EXPECT(!corner_Frame_read_from(&reader, frame, 9) &&
	       !corner_Frame_read_from(&reader, frame, 4));
	EXPECT(corner_Frame_read_from(&reader, frame, 10) == frame);
	EXPECT(corner_Frame_get_pixels(&reader, frame, &n)[1] == 2 && n == 2);
	EXPECT(!corner_Frame_claim_pixels(&builder, frame, 6) && builder.len == SIZE_MAX);
	EXPECT(!corner_Frame_claim_pixels(&builder, frame, 1));

	text = std_msgs_String_start_in(&builder, dirty_room(), ROOM);
	memcpy(std_msgs_String_claim_data(&builder, text, 5), "ab\0cd", 5);
	EXPECT(std_msgs_String_read_from(&reader, text, builder.len));
	EXPECT(is_text(std_msgs_String_get_data(&reader, text, &n), &n, "ab"));
}

#define EXPECT_REFUSED(call)                                                     \
	do {                                                                     \
		all = corner_All_start_in(&b, dirty_room(), ROOM);               \
		EXPECT(!(call) && b.len == SIZE_MAX);                            \
		EXPECT(!corner_All_claim_data(&b, all, 1) && b.len == SIZE_MAX); \
	} while (0)

static void a_failed_claim_spoils_the_length(void)
{
	struct corner_All *all, elsewhere;
	struct lfxbuf_builder b;

	EXPECT_REFUSED(corner_All_claim_data(&b, all, ROOM));
	EXPECT_REFUSED(corner_All_claim_parts(&b, all, SIZE_MAX / 4 + 1));
	EXPECT_REFUSED(corner_All_claim_few(&b, all, 4));
	EXPECT_REFUSED(corner_All_set_codes(&b, all, (const char *[]){ "four" }, 1));
	EXPECT_REFUSED(corner_All_shrink_data(&b, all, 1));
	EXPECT_REFUSED(corner_All_claim_data(&b, &elsewhere, 1));
	EXPECT_REFUSED(corner_All_start_in(&b, all, sizeof(*all) - 1));
	EXPECT_REFUSED(corner_All_start_in(&b, all, sizeof(*all)));
	EXPECT_REFUSED(corner_All_start_in(&b, (char *)all + 4, ROOM - 4));
}

/* The struct needs only 4 bytes of alignment, and the elements of a nested span need 8. */
static void a_message_is_aligned_for_its_spans(void)
{
	char *room = dirty_room();
	struct lfxbuf_builder builder;
	struct lfxbuf_reader reader;

	EXPECT(!corner_Part_start_in(&builder, room + 4, sizeof(struct corner_Part) + 64));
	EXPECT(!corner_Part_read_from(&reader, room + 4, sizeof(struct corner_Part)));
	EXPECT(corner_Part_read_from(&reader, room + 8, sizeof(struct corner_Part)));
}

static void the_default_size_holds_a_default_and_its_successor(void)
{
	struct lfxbuf_builder builder;
	struct corner_Bounded *bounded;
	struct lfxbuf_type *type;

	EXPECT(!lfxbuf_type_parse(&type, CORNER_BOUNDED_TYPE, NULL, 0));
	bounded = corner_Bounded_start_in(&builder, dirty_room(), type->max_size);
	EXPECT(corner_Bounded_claim_few(&builder, bounded, 3));
	lfxbuf_type_free(type);
}

static void touch_strings(const struct lfxbuf_reader *reader, const struct lfxbuf_span *strings,
			  const size_t *count)
{
	for (size_t i = 0, len; i < *count; i++) {
		const char *text = lfxbuf_get_string(reader, &strings[i], &len);

		touch(text, len);
	}
}

static void read_spoiled(const void *data, size_t len)
{
	struct lfxbuf_reader reader;
	const struct corner_All *all = corner_All_read_from(&reader, data, len);
	const struct corner_Part *parts;
	const void *first;
	size_t count, n;

	EXPECT(!all == (len < sizeof(*all)));
	if (!all)
		return;
	first = corner_All_get_few(&reader, all, &n);
	touch(first, n * sizeof(int16_t));
	EXPECT(n <= 3 && (!n || first > (const void *)&all->few));
	EXPECT(first || !is_value_of(CORNER_ALL_TYPE, data, len));
	touch_strings(&reader, corner_All_get_names(&reader, all, &n), &n);
	parts = corner_All_get_parts(&reader, all, &count);
	for (size_t i = 0; i < count; i++) {
		first = corner_Open_nested_get_rest(&reader, &parts[i].open, &n);
		touch(first, n * sizeof(double));
		touch_strings(&reader, corner_Part_get_tags(&reader, &parts[i], &n), &n);
	}
}

static void forged_spans_stay_in_bounds(void)
{
	struct lfxbuf_builder builder;
	const struct corner_All *all = fill(&builder), copy = *all;
	const struct lfxbuf_reader reader = { all, builder.len };
	size_t n;

	spoil(all, builder.len, read_spoiled);
	EXPECT(!corner_All_get_data(&reader, &copy, &n) && !n);
}

void test_c(void)
{
	run_test("C: defaults are the library's", defaults_are_the_librarys);
	run_test("C: constants are exact", constants_are_exact);
	run_test("C: keywords get underscores", keywords_get_underscores);
	run_test("C: the walker reads what was filled", the_walker_reads_what_was_filled);
	run_test("C: what the library built is read", what_the_library_built_is_read);
	run_test("C: the last field takes the rest", the_last_field_takes_the_rest);
	run_test("C: a failed claim spoils the length", a_failed_claim_spoils_the_length);
	run_test("C: a message is aligned for its spans", a_message_is_aligned_for_its_spans);
	run_test("C: the default size holds a default and its successor",
		 the_default_size_holds_a_default_and_its_successor);
	run_test("C: forged spans stay in bounds", forged_spans_stay_in_bounds);
}
