// SPDX-License-Identifier: MIT
/* What ROS 2 adds to flat types: nested messages, spans, names, constants and defaults. */
#include "types.h"

#define RULE "================================================================================\n"
#define POINT "\n===\nMSG: p/Point\nfloat64 x\nbool seen\n"
#define NOTE "\n===\nMSG: p/Note\nuint8 level\nstring text\n"

static const struct {
	const char *text;
	uint32_t size, last_offset, last_shape, max_size;
} layouts[] = {
	{ "bool a, p/Point b" POINT, 24, 8, LFXBUF_SHAPE_SINGLE, 24 },
	{ "p/Point[2] a, bool b" POINT, 40, 32, LFXBUF_SHAPE_SINGLE, 40 },
	{ "bool a, p/Point[] b" POINT, 12, 4, LFXBUF_SHAPE_SPAN, 0 },
	{ "p/Point a, uint8[] b" POINT, 24, 16, LFXBUF_SHAPE_SPAN, 0 },
	{ "p/Note a" NOTE, 12, 0, LFXBUF_SHAPE_SINGLE, 0 },
	{ "MSG: p/Note\nuint8 level\nstring text", 1, 1, LFXBUF_SHAPE_UNBOUNDED, 0 },
	{ "string a, string b", 16, 8, LFXBUF_SHAPE_SPAN, 0 },
	{ "uint8[] a, bool b", 12, 8, LFXBUF_SHAPE_SINGLE, 0 },
	{ "bool a, string[] b", 12, 4, LFXBUF_SHAPE_SPAN, 0 },
	{ "bool a, string[2] b", 20, 4, LFXBUF_SHAPE_FIXED, 0 },
	{ "bool a, string<=2[3] b", 10, 1, LFXBUF_SHAPE_FIXED, 10 },
	{ "bool a, float64[<=3] b", 12, 4, LFXBUF_SHAPE_SPAN, 12 + 24 + 8 },
	{ "uint8[<=100000] a", 8, 0, LFXBUF_SHAPE_SPAN, 8 + 100000 + 64 },
	{ "uint64[<=67108864] a", 8, 0, LFXBUF_SHAPE_SPAN, 0 },
	{ "E[3] a, bool b\n===\nMSG: E\nint8 ONLY=1", 4, 3, LFXBUF_SHAPE_SINGLE, 4 },
	{ "p/Point a" POINT POINT, 16, 0, LFXBUF_SHAPE_SINGLE, 16 },
	{ "time a, duration b", 16, 8, LFXBUF_SHAPE_SINGLE, 16 },
};

static const struct {
	const char *text, *fields, *definition;
} spellings[] = {
	{ "int8 a 1 # c\nint8 B = 2", "int8 a", "int8 B=2\nint8 a 1\n" },
	{ "MSG: p/A\r\nint8 a\r\nint8 b", "int8 a, int8 b", "MSG: p/msg/A\nint8 a\nint8 b\n" },
	{ "===\nMSG: p/A\nint8 a", "int8 a", "MSG: p/msg/A\nint8 a\n" },
	{ "# only a comment\n", "# no fields\n", "# no fields\n" },
	{ "MSG: p/srv/A_Event\n", "# no fields\n", "MSG: p/srv/A_Event\n" },
	{ "MSG: p/A\nB b\n=====\nMSG: p/msg/B\nint8 x 5\n===\nMSG: p/Unused\nwhat",
	  "p/B b\n" RULE "MSG: p/B\nint8 x\n",
	  "MSG: p/msg/A\np/B b\n" RULE "MSG: p/B\nint8 x 5\n" },
	{ "MSG: p/A\nHeader h\n===\nMSG: p/Header\nint8 x",
	  "p/Header h\n" RULE "MSG: p/Header\nint8 x\n",
	  "MSG: p/msg/A\np/Header h\n" RULE "MSG: p/Header\nint8 x\n" },
	{ "Header h\n===\nMSG: std_msgs/Header\nuint32 seq",
	  "std_msgs/Header h\n" RULE "MSG: std_msgs/Header\nuint32 seq\n",
	  "std_msgs/Header h\n" RULE "MSG: std_msgs/Header\nuint32 seq\n" },
};

/* Each states one constant or default. */
static const struct {
	const char *text;
	const void *value;
	size_t size;
} values[] = {
	{ "string FAR=long range", BYTES("long range") },
	{ "string LIST=red, green", BYTES("red, green") },
	{ "string LIST=Red, Dark Green\n", BYTES("Red, Dark Green") },
	{ "string SEPARATOR=,\n", BYTES(",") },
	{ "string UNIT=km, m/s squared # why\n", BYTES("km, m/s squared") },
	{ "string separator ,\n", BYTES(",") },
	{ "string HOW=so, byte for byte too\n", BYTES("so, byte for byte too") },
	{ "string NONE=", BYTES("") },
	{ "string s red, long range\t\n", BYTES("red, long range") },
	{ "string s \"a\" and b\n", BYTES("\"a\" and b") },
	{ "string s 'tis", BYTES("'tis") },
	{ "string s 'it\\'s \"#1\", \\n'", BYTES("it's \"#1\", \\n") },
	{ "string s C:\\", BYTES("C:\\") },
	{ "bool b TRUE", NUMBERS(bool, true) },
	{ "bool[] b [0, 1, false]", NUMBERS(bool, false, true, false) },
	{ "int8[2] i [-128, +127]", NUMBERS(int8_t, -128, 127) },
	{ "byte B=-1", NUMBERS(uint8_t, 255) },
	{ "uint16[<=5] u [010, 0x1F, 0o17, 0b11, 1_000]", NUMBERS(uint16_t, 10, 31, 15, 3, 1000) },
	{ "int64 I=-9223372036854775808", NUMBERS(int64_t, INT64_MIN) },
	{ "uint64 U=18446744073709551615", NUMBERS(uint64_t, UINT64_MAX) },
	{ "float32[2] f [0.1, -inf]", NUMBERS(float, 0.1F, -__builtin_inff()) },
	{ "float64 f 1e-3", NUMBERS(double, 1e-3) },
};

static const struct {
	const char *text, *cause;
} refusals[] = {
	{ "string S=left, int8 a", "put the value in quotes" },
	{ "bool b\nstring s left, p/Point a\n", "line 2: the comma in" },
	{ "string S=left int8 a", "seems to hold a field" },
	{ "string S=auto, Header h", "in quotes" },
	{ "string S=auto, time stamp", "in quotes" },
	{ "string s p/Point p", "in quotes" },
	{ "string s map, two words, int32 b\n", "in quotes" },
	{ "int8 a\n,===\nint8 b", "line 2: '===' is not a field" },
	{ "int8 a\n=== int8 b", "line 2: field 'int8' has the unknown type '==='" },
	{ "A a\n===\nMSG: A\nint8 x\n===\nMSG: A\nint8 y", "line 6: 'A' is defined twice" },
	{ "uint8 a 256", "not a value of uint8" },
	{ "uint8 a -1", "not a value of uint8" },
	{ "int8 a 128", "not a value of int8" },
	{ "uint64 A=18446744073709551616", "not a value of uint64" },
	{ "int32 a 1.5", "not a value of int32" },
	{ "int32 a --1", "not a value of int32" },
	{ "bool a 2", "not a value of bool" },
	{ "float32 a 1e39", "not a value of float32" },
	{ "int8[2] a [1]", "exactly 2 elements, but its value has 1" },
	{ "int8[<=1] a [1, 2]", "at most 1 elements" },
	{ "int8[] a [1, 2", "not a value" },
	{ "string<=1 a 'xy'", "at most 1 bytes" },
	{ "string<=1[] a ['xy']", "at most 1 bytes" },
	{ "int8 A=1, int8 A=2", "two constants are named 'A'" },
	{ "p/Point a 1" POINT, "not a value" },
	{ "Point a", "write it as 'pkg/Point'" },
	{ "p/../Point a", "unknown type" },
	{ "p/action/Add", "action" },
	{ "MSG: p/A\nA[] more", "line 2: field 'more' makes the type p/msg/A circular" },
	{ "A a\n===\nMSG: A\nB b\n===\nMSG: B\nA a", "line 7: field 'a' makes the type" },
	{ "int8 a\n===\nint8 b", "line 3: 'int8 b' follows a line of '='" },
	{ "int8 a\n===\nMSG: a b", "not the name of a type" },
	{ "int8 a, MSG: p/B", "unknown type 'MSG:'" },
	{ "A[9000] a\n===\nMSG: A\nuint8[9000] b", "line 1: field 'a' takes a message past" },
};

static const struct {
	const char *actual, *expected, *difference;
} comparisons[] = {
	{ "MSG: p/A\nint8 a", "int8 a 4", "" },
	{ "MSG: p/A\nint8 a", "MSG: p/B\nint8 a", "it is p/msg/A, where p/msg/B was expected" },
	{ "p/Point a" POINT, "p/Point a\n===\nMSG: p/Point\nfloat64 x\nbool lost",
	  "field 2 of p/msg/Point is 'bool seen', where 'bool lost' was expected" },
};

static void test_layouts(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(layouts); i++) {
		struct lfxbuf_type *type = type_of(layouts[i].text);
		const struct lfxbuf_field *last = &type->fields[type->field_count - 1];
		char got[128];

		snprintf(got, sizeof(got), "%u, %u, %u, %u", type->size, last->offset, last->shape,
			 type->max_size);
		report(type->size == layouts[i].size && last->offset == layouts[i].last_offset &&
			       last->shape == layouts[i].last_shape &&
			       type->max_size == layouts[i].max_size,
		       "layout", layouts[i].text, got);
		lfxbuf_type_free(type);
	}
}

static void test_spellings(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(spellings); i++) {
		struct lfxbuf_type *type = type_of(spellings[i].text);

		report(!strcmp(type->text, spellings[i].fields) &&
			       !strcmp(type->definition, spellings[i].definition),
		       "spelling", spellings[i].text, type->definition);
		lfxbuf_type_free(type);
	}
}

static void test_values(void)
{
	struct lfxbuf_type *type;
	const char *const *strings;

	for (size_t i = 0; i < ARRAY_SIZE(values); i++) {
		const struct lfxbuf_field *field;

		type = type_of(values[i].text);
		field = type->field_count ? type->fields : type->constants;
		report(type->field_count + type->constant_count == 1 &&
			       (size_t)field->value_count * field->element_size == values[i].size &&
			       !memcmp(field->value, values[i].value, values[i].size),
		       "value", values[i].text, field->value);
		lfxbuf_type_free(type);
	}
	type = type_of("string[] s [\"a, ]\", '', two words ]");
	strings = type->fields->value;
	report(type->fields->value_count == 3 && !strcmp(strings[0], "a, ]") && !*strings[1] &&
		       !strcmp(strings[2], "two words"),
	       "value", "a list of strings", strings[0]);
	lfxbuf_type_free(type);
}

static void expect_refusal(const char *text, const char *cause)
{
	char why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf_type *type;
	int err = lfxbuf_type_parse(&type, text, why, sizeof(why));

	report(err && !type && strstr(why, cause), "refused", text, why);
	lfxbuf_type_free(type);
}

/* Each level refers to the next twice, so reading it anew each time would never end. */
static const char *chain(unsigned int levels, const char *first)
{
	static char text[LFXBUF_TYPE_MAX];
	size_t len = (size_t)sprintf(text, "%s", first);

	for (unsigned int i = 1; i < levels; i++)
		len += (size_t)sprintf(text + len, "L%u[] a\nL%u[] b\n===\nMSG: L%u\n", i, i, i);
	return text;
}

static void test_depth(void)
{
	struct lfxbuf_type *type = type_of(chain(LFXBUF_DEPTH_MAX, ""));

	report(type->nested_count == LFXBUF_DEPTH_MAX - 1 && !type->nested[0]->field_count &&
		       type->fields[0].type == type->nested[type->nested_count - 1],
	       "depth", "the most, innermost first", type->nested[0]->name);
	lfxbuf_type_free(type);
	expect_refusal(chain(LFXBUF_DEPTH_MAX + 1, ""), "more than 32 deep");
	expect_refusal(chain(LFXBUF_DEPTH_MAX + 1, "L20 read_first\n"), "more than 32 deep");
}

static void test_comparisons(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(comparisons); i++) {
		struct lfxbuf_type *actual = type_of(comparisons[i].actual);
		struct lfxbuf_type *expected = type_of(comparisons[i].expected);
		const char *difference = comparisons[i].difference;
		char why[LFXBUF_EXPLAIN_MAX];
		int err = lfxbuf_type_compare(actual, expected, why, sizeof(why));

		report(err == (*difference ? -EPROTOTYPE : 0) && !strcmp(why, difference),
		       "compare", comparisons[i].expected, why);
		lfxbuf_type_free(actual);
		lfxbuf_type_free(expected);
	}
}

void test_definitions(void)
{
	test_layouts();
	test_spellings();
	test_values();
	for (size_t i = 0; i < ARRAY_SIZE(refusals); i++)
		expect_refusal(refusals[i].text, refusals[i].cause);
	test_depth();
	test_comparisons();
}
