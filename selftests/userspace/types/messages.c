// SPDX-License-Identifier: MIT
/* Claiming and reading spans, walking and building messages, and their CDR. */
#include "types.h"

#define ROOM 1024
#define POISON 0xa5
#define LITTLE "\0\1\0\0"

static char why[LFXBUF_EXPLAIN_MAX];

static void test_claims(void)
{
	struct {
		struct lfxbuf_span text, numbers, large;
		char tail[ROOM];
	} __attribute__((aligned(8))) message;
	struct lfxbuf_builder builder = { &message, ROOM, 3 * sizeof(struct lfxbuf_span) };
	char *start = (char *)&message;
	size_t count;

	memset(&message, POISON, sizeof(message));
	report(lfxbuf_span_claim(&builder, &message.text, 3, 1, 1) == start + 24 &&
		       lfxbuf_span_claim(&builder, &message.numbers, 2, 8, 8) == start + 32 &&
		       lfxbuf_span_claim(&builder, &message.large, 256, 1, 1) == start + 64 &&
		       builder.len == 320,
	       "claim", "follows the last, aligned", "other places");
	report(!memcmp(start + 27, "\0\0\0\0\0", 5) && !start[48] && !start[63], "claim",
	       "clears its padding", "leftovers");
	report(lfxbuf_span_read(start, 48, &message.numbers, 8, 8, &count) == start + 32 &&
		       count == 2,
	       "read", "finds the elements", "others");
	report(!lfxbuf_span_read(start, 47, &message.numbers, 8, 8, &count) && !count, "read",
	       "refuses what passes the end", "an address");
	report(lfxbuf_span_claim(&builder, &message.text, 0, 8, 8) && builder.len == 320 &&
		       !message.text.count,
	       "claim", "of nothing takes nothing", "room");
	report(!lfxbuf_span_claim(&builder, &message.large, SIZE_MAX / 8 + 2, 8, 8) &&
		       !message.large.count && builder.len == SIZE_MAX &&
		       !lfxbuf_span_claim(&builder, &message.text, 1, 1, 1),
	       "claim", "that does not fit spoils the length", "room");
}

/* Each message is words of 32 bits. */
static const struct {
	const char *text;
	uint32_t words[10];
	size_t count;
	const char *cause;
} forgeries[] = {
	{ "int32[] a, int32 b", { 12, 1, 0, 7 }, 4, "" },
	{ "int32[] a, int32 b", { UINT32_MAX, 0, 0 }, 3, "" },
	{ "int32[] a, int32 b", { 12, 2, 0, 7 }, 4, "field 'a' has a span that lies outside" },
	{ "int32[] a, int32 b", { 12, 1U << 30, 0, 7 }, 4, "lies outside" },
	{ "int32[] a, int32 b", { 0U - 4, 2, 0, 7 }, 4, "lies outside" },
	{ "int32[] a, int32 b", { 13, 1, 0, 7, 7 }, 5, "misaligned" },
	{ "int32[] a, int32 b", { 0, 1, 0, 7 }, 4, "points backwards" },
	{ "int32[] a, int32 b", { 0, 0 }, 2, "has 8 bytes, but its type has 12" },
	{ "string a", { 0 }, 1, "" },
	{ "int32[<=1] a", { 8, 2, 7, 7 }, 4, "more elements than its bound" },
	{ "string[] a", { 8, 2, 24, 4, 24, 4, 7 }, 7, "field 'a[1]' has a span that shares" },
	{ "string<=3[] a", { 8, 2, 0, UINT32_MAX }, 4, "field 'a[1]' has no zero" },
	{ "B[] a\n===\nMSG: B\nstring s", { 8, 1, 16, 1 }, 4, "field 'a[0].s' has a span" },
};

static void test_forgeries(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(forgeries); i++) {
		struct lfxbuf_type *type = type_of(forgeries[i].text);
		size_t len = forgeries[i].count * sizeof(uint32_t);
		void *message = exact_copy(forgeries[i].words, len);
		int err = lfxbuf_type_walk(type, message, len, NULL, NULL, why, sizeof(why));

		report(err == (*forgeries[i].cause ? -EBADMSG : 0) &&
			       strstr(why, forgeries[i].cause),
		       "forged", forgeries[i].text, why);
		free(message);
		lfxbuf_type_free(type);
	}
}

static int print_leaf(void *out, struct lfxbuf_step *step, const void *elements)
{
	char path[64];

	fprintf(out, "%s=", lfxbuf_step_path(step, path, sizeof(path)));
	if (step->field->element == LFXBUF_ELEMENT_STRING)
		fprintf(out, "%.*s ", (int)step->count, (const char *)elements);
	else if (step->field->element == LFXBUF_ELEMENT_INT16)
		fprintf(out, "%d ", *(const int16_t *)elements);
	else
		fprintf(out, "(%zu) ", step->count);
	return 0;
}

static int skip_pairs(void *out, struct lfxbuf_step *step)
{
	(void)out;
	return strcmp(step->field->name, "two") != 0 ? 0 : LFXBUF_STEP_SKIP;
}

static void test_defaults(void)
{
	static const struct lfxbuf_visitor print = { .begin = skip_pairs, .leaf = print_leaf };
	struct lfxbuf_type *type = type_of(EVERY_SHAPE);
	uint64_t room[ROOM / 8];
	char got[ROOM];
	FILE *out = fmemopen(got, sizeof(got), "w");
	ssize_t len;

	memset(room, POISON, sizeof(room));
	len = lfxbuf_type_build(type, room, sizeof(room), NULL, NULL, why, sizeof(why));
	report(len > 0 && !memchr(room, POISON, (size_t)len), "build", "leaves no leftovers", why);
	report(lfxbuf_type_build(type, NULL, ROOM, NULL, NULL, NULL, 0) == len, "build",
	       "measures as it builds", "another length");
	lfxbuf_type_walk(type, room, (size_t)len, &print, out, NULL, 0);
	fclose(out);
	report(!strcmp(got, "a=-2 one.text=hi one.big=(1) one.bytes=(0) names[0]=x names[1]=yz "
			    "pair=(1) tag=ab flags=(2) "),
	       "build", "applies defaults", got);
	report(lfxbuf_type_build(type, room, (size_t)len - 1, NULL, NULL, why, sizeof(why)) ==
			       -EMSGSIZE &&
		       strstr(why, "field 'pair' does not fit"),
	       "build", "stops at the end of the room", why);
	lfxbuf_type_free(type);
}

/* Gives every array and string the count at @count, and counts its open steps after that. */
static int begin_counted(void *count, struct lfxbuf_step *step)
{
	step->count = ((size_t *)count)[0];
	((size_t *)count)[1]++;
	return 0;
}

static int fill_with_x(void *count, struct lfxbuf_step *step, void *elements)
{
	(void)count;
	memset(elements, 'x', step->count * step->field->element_size);
	return 0;
}

static void end_counted(void *count, struct lfxbuf_step *step)
{
	(void)step;
	((size_t *)count)[1]--;
}

static void test_one_field(void)
{
	static const struct lfxbuf_source source = { begin_counted, fill_with_x, end_counted };
	static const struct {
		const char *text;
		size_t count, len;
		int err;
	} rows[] = {
		{ "string[] a", 2, 8 + 16 + 4, 0 },
		{ "string<=2[] a", 3, 8, -ERANGE },
		{ "string[] a", 40, 8, -EMSGSIZE },
		{ "int8[<=2] a", 3, 8, -ERANGE },
		{ "int8[2] a", 1, 2, -ERANGE },
		{ "int16[] a", 5, 10, 0 },
		{ "int16[] a", SIZE_MAX / 2 + 2, 0, -EMSGSIZE },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		struct lfxbuf_type *type = type_of(rows[i].text);
		uint64_t room[ROOM / 8];
		struct lfxbuf_builder builder = { room, sizeof(room), type->size };
		size_t count[2] = { rows[i].count, 0 };
		int err = lfxbuf_field_build(type->fields, &builder, 0, &source, count, why,
					     sizeof(why));

		report(err == rows[i].err && builder.len == rows[i].len && !count[1] &&
			       !lfxbuf_type_walk(type, room, builder.len, NULL, NULL, NULL, 0),
		       "build one field", rows[i].text, why);
		lfxbuf_type_free(type);
	}
}

/* The CDR of the defaults, and other ways to write the same. */
static const struct {
	const char *text, *cdr;
	size_t len;
	bool ours;
} encodings[] = {
	{ "int8 a 1, int64 b 2", BYTES(LITTLE "\1\0\0\0\0\0\0\0\2\0\0\0\0\0\0\0"), true },
	{ "int8 a 1, int64 b 2", BYTES("\0\0\0\0\1???????\0\0\0\0\0\0\0\2"), false },
	{ "int8 a 1, int64 b 2", BYTES("\0\7\0\0\1???\2\0\0\0\0\0\0\0"), false },
	{ "float64[] a, int8 b 7", BYTES(LITTLE "\0\0\0\0\7"), true },
	{ "string[] a ['x']", BYTES(LITTLE "\1\0\0\0\2\0\0\0x\0"), true },
	{ "string[] a ['x']", BYTES("\0\7\0\0\12\0\0\0\1\0\0\0\2\0\0\0x\0??"), false },
	{ "string a, int8 b 7", BYTES(LITTLE "\1\0\0\0\0\7"), true },
	{ "string a, int8 b 7", BYTES(LITTLE "\0\0\0\0\7"), false },
	{ "E[2] a, int8 b 7\n===\nMSG: E\n", BYTES(LITTLE "\0\0\7"), true },
	{ "MSG: p/E\n", BYTES(LITTLE "\0"), true },
	{ "MSG: p/E\n", BYTES(LITTLE), false },
	{ "bool a true", BYTES(LITTLE "\2"), false },
};

static void test_encodings(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(encodings); i++) {
		struct lfxbuf_type *type = type_of(encodings[i].text);
		char built[ROOM], decoded[ROOM], cdr[ROOM];
		size_t len = (size_t)lfxbuf_type_build(type, built, ROOM, NULL, NULL, NULL, 0);
		ssize_t cdr_len = lfxbuf_cdr_encode(type, built, len, cdr, ROOM, 0, NULL, 0);
		bool same = cdr_len == (ssize_t)encodings[i].len &&
			    !memcmp(cdr, encodings[i].cdr, encodings[i].len);
		ssize_t decoded_len = lfxbuf_cdr_decode(type, encodings[i].cdr, encodings[i].len,
							decoded, ROOM, 0, why, sizeof(why));

		report(same == encodings[i].ours && decoded_len == (ssize_t)len &&
			       !memcmp(built, decoded, len),
		       "CDR", encodings[i].text, why);
		lfxbuf_type_free(type);
	}
}

static const struct {
	const char *text, *cdr;
	size_t len;
	const char *cause;
} bad_encodings[] = {
	{ "int8 a", BYTES("\0\3\0\0\1"), "does not start as plain CDR" },
	{ "int8 a, int32 b", BYTES(LITTLE "\1???\1\0\0"), "field 'b' is cut short" },
	{ "string[] a", BYTES(LITTLE "\377\377\377\0"), "field 'a' is cut short" },
	{ "string[] a", BYTES(LITTLE "\1\0\0\0\1\0\0\0x"), "field 'a[0]' has no zero" },
	{ "string<=1 a", BYTES(LITTLE "\3\0\0\0xy\0"), "at most 1 bytes" },
	{ "int8[<=1] a", BYTES(LITTLE "\2\0\0\0xy"), "at most 1 elements" },
};

static void test_bad_encodings(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(bad_encodings); i++) {
		struct lfxbuf_type *type = type_of(bad_encodings[i].text);
		ssize_t len = lfxbuf_cdr_decode(type, bad_encodings[i].cdr, bad_encodings[i].len,
						NULL, ROOM, 0, why, sizeof(why));

		report(len == -EBADMSG && strstr(why, bad_encodings[i].cause), "bad CDR",
		       bad_encodings[i].text, why);
		lfxbuf_type_free(type);
	}
}

static void test_tail(void)
{
	struct lfxbuf_type *type = type_of("string a");
	const unsigned int keep = LFXBUF_CDR_KEEP_TAIL;
	char cdr[ROOM], back[ROOM];
	size_t len = (size_t)lfxbuf_cdr_encode(type, BYTES("hi\0old"), cdr, ROOM, keep, NULL, 0);

	report(lfxbuf_cdr_decode(type, cdr, len, back, ROOM, keep, NULL, 0) == 3 &&
		       !strcmp(back, "hi") &&
		       lfxbuf_cdr_decode(type, cdr, len, back, ROOM, 0, NULL, 0) == 2,
	       "CDR", "keeps a string's own zero if asked", "another length");
	lfxbuf_type_free(type);
}

static void test_odd_bool(void)
{
	struct lfxbuf_type *type = type_of("bool a");
	char cdr[5];

	report(lfxbuf_cdr_encode(type, "\2", 1, cdr, sizeof(cdr), 0, NULL, 0) == 5 && cdr[4] == 1,
	       "CDR", "has 1 for any true", "another byte");
	lfxbuf_type_free(type);
}

void test_messages(void)
{
	test_odd_bool();
	test_claims();
	test_forgeries();
	test_defaults();
	test_one_field();
	test_encodings();
	test_bad_encodings();
	test_tail();
}
