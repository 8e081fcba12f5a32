// SPDX-License-Identifier: MIT
/* Nested messages, spans and defaults: from JSON, to JSON, and as a terminal shows them. */
#include <stdlib.h>
#include <string.h>

#include "../../../userspace/cli/json/fields.h"
#include "readers.h"

#define SIZE 65536

#define POINT "\nMSG: a/Point\nint8 x\nint8 y 7"
#define STATUS "\nMSG: a/Status\nstring name\na/Point[] points" POINT
#define NOTHING "\nMSG: a/Nothing"

/* @result is all of the message as JSON, or else a part of what is wrong. */
static const struct {
	const char *type, *json, *result;
} cases[] = {
	{ "a/Point p, int8 n" POINT, "{\"n\": 3, \"p\": {\"y\": 2, \"x\": 1}}",
	  "{\"p\": {\"x\": 1, \"y\": 2}, \"n\": 3}" },
	{ "a/Point p, a/Point[2] two, a/Point[] any" POINT, "{}",
	  "{\"p\": {\"x\": 0, \"y\": 7}, \"two\": [{\"x\": 0, \"y\": 7}, {\"x\": 0, \"y\": 7}], \"any\": []}" },
	{ "a/Status[] s" STATUS, "{\"s\": [{\"points\": [{\"x\": 1}]}, {\"name\": \"[\"}]}",
	  "{\"s\": [{\"name\": \"\", \"points\": [{\"x\": 1, \"y\": 7}]}, {\"name\": \"[\", \"points\": []}]}" },
	{ "float64 gain 0.5, string<=3 unit \"m\", int8[] rest [1, 2]", "{}",
	  "{\"gain\": 0.5, \"unit\": \"m\", \"rest\": [1, 2]}" },
	{ "int8 n 5, string s \"m\", string[] t [\"a\"]", "{\"n\": 0, \"s\": \"\", \"t\": []}",
	  "{\"n\": 0, \"s\": \"\", \"t\": []}" },
	{ "string[] t [\"a\", \"bc\"], string<=1[2] u", "{\"u\": [\"d\", \"\"]}",
	  "{\"t\": [\"a\", \"bc\"], \"u\": [\"d\", \"\"]}" },
	{ "string s, int8 n", "{\"s\": \"\\u0000a\\u001aff\\u0000\"}",
	  "{\"s\": \"\\u0000a\\u001aff\\u0000\", \"n\": 0}" },
	{ "a/Nothing[] x" NOTHING, "{\"x\": [{}, {}]}", "{\"x\": [{}, {}]}" },
	{ "# nothing\n", "{}", "{}" },

	{ "a/Status[] status" STATUS, "{\"status\": [{}, {}, {\"name\": 1}]}",
	  "field 'status[2].name' (string) cannot be 1; give a string" },
	{ "a/Status[] s" STATUS, "{\"s\": [{\"points\": [{}, {\"x\": 128}]}]}",
	  "field 's[0].points[1].x' (int8) cannot be 128" },
	{ "a/Status[] s" STATUS, "{\"s\": [{\"nmae\": \"\"}]}",
	  "no field 's[0].nmae'; did you mean 's[0].name'?" },
	{ "a/Point p" POINT, "{\"p.x\": 1}", "give a nested message as an object" },
	{ "a/Point p" POINT, "{\"p\": {\"x\": 1, \"x\": 1}}", "field 'p.x' is given twice" },
	{ "a/Point p" POINT, "{\"p\": {}, \"p\": {}}", "field 'p' is given twice" },
	{ "a/Point p" POINT, "{\"p\": [1, 2]}", "cannot be an array; give an object" },
	{ "a/Point p" POINT, "{\"p\": null}", "cannot be null; give an object" },
	{ "a/Point[] p" POINT, "{\"p\": {}}", "cannot be an object; give an array" },
	{ "a/Point[2] p" POINT, "{\"p\": [{}]}", "field 'p' needs 2 elements, but has 1" },
	{ "a/Point[<=1] p" POINT, "{\"p\": [{}, {}]}", "field 'p' holds at most 1" },
	{ "int8[<=1] x", "{\"x\": [1, 2]}", "field 'x' holds at most 1" },
	{ "string<=1[] s", "{\"s\": [\"a\", \"bc\"]}", "field 's[1]' holds at most 1" },
	{ "string<=3[] s", "{\"s\": [\"a\\u0000\"]}", "field 's[0]' has U+0000" },
	{ "string[] s", "{\"s\": [\"\\ud83d\"]}", "field 's[0]' has half of a surrogate pair" },
	{ "string[] s", "{\"s\": \"a\"}", "cannot be \"a\"; give an array" },
	{ "a/Big[] b\nMSG: a/Big\nuint8[40000] x", "{\"b\": [{}, {}]}",
	  "has 80064 bytes, but the channel takes at most 65536; create it with a --size of at least 80064" },
	{ "a/Big[] b\nMSG: a/Big\nuint8[40000000] x", "{\"b\": [{}, {}, {",
	  "more than 64M, which no channel takes" },
	{ "a/Big[] b, uint8[40000000] y\nMSG: a/Big\nuint8[40000000] x", "{\"b\": [{}]}",
	  "field 'b' does not fit" },
};

static void test_cases(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		char *got = through_json(cases[i].type, SIZE, cases[i].json, true);
		const char *result = cases[i].result;

		report(*result == '{' ? !strcmp(got, result) : !!strstr(got, result), "nested",
		       cases[i].json, got);
		free(got);
	}
}

static void add_times(struct buffer *text, const char *piece, size_t times)
{
	while (times--)
		buffer_add_text(text, piece);
}

/* In the JSON and in what is shown, each '*' stands for @piece so many times. */
static const struct {
	const char *title, *type, *json, *piece;
	size_t given, kept;
	const char *shown;
} outlines[] = {
	{ "64 numbers", "int8[] x", "{\"x\": [*1]}", "1, ", 63, 63, "x: [*1]" },
	{ "65 numbers", "int8[] x", "{\"x\": [*1]}", "1, ", 64, 8, "x: [*... 65 in all]" },
	{ "65 strings", "string[] x, int8 n", "{\"x\": [*\"a\"]}", "\"a\", ", 64, 8,
	  "x: [*... 65 in all]  n: 0" },
	{ "a string of 1024", "string x", "{\"x\": \"*\"}", "é", 512, 512, "x: \"*\"" },
	{ "a longer one, cut between characters", "string x", "{\"x\": \"a*\"}", "é", 512, 128,
	  "x: \"a*\"... 1025 bytes in all" },
	{ "17 messages", "a/Nothing[] x, int8 n" NOTHING, "{\"x\": [*{}]}", "{}, ", 16, 0,
	  "x:\n  - {}\n  - {}\n  - {}\n  - {}\n  ... 17 in all\nn: 0" },
	{ "no fields", "# nothing\n", "{}", "", 0, 0, "{}" },
	{ "nested fields", "a/Status one, a/Status[] more, a/Point p" STATUS,
	  "{\"more\": [{\"name\": \"\\u001b\", \"points\": [{}, {}]}, {}]}", "", 0, 0,
	  "one:\n"
	  "  name: \"\"\n"
	  "  points: []\n"
	  "more:\n"
	  "  - name: \"\\u001b\"\n"
	  "    points:\n"
	  "      - {x: 0, y: 7}\n"
	  "      - {x: 0, y: 7}\n"
	  "  - name: \"\"\n"
	  "    points: []\n"
	  "p: {x: 0, y: 7}" },
};

static char *expand(const char *pattern, const char *piece, size_t times)
{
	struct buffer text = {};

	for (; *pattern; pattern++) {
		if (*pattern == '*')
			add_times(&text, piece, times);
		else
			buffer_add(&text, pattern, 1);
	}
	return text.data;
}

static void test_outlines(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(outlines); i++) {
		char *json = expand(outlines[i].json, outlines[i].piece, outlines[i].given);
		char *shown = expand(outlines[i].shown, outlines[i].piece, outlines[i].kept);
		char *got = through_json(outlines[i].type, SIZE, json, false);

		report(!strcmp(got, shown), "on a terminal", outlines[i].title, got);
		free(got);
		free(shown);
		free(json);
	}
}

/* Each message holds an array of the next, and the last an array of strings. */
static void test_depth(void)
{
	struct buffer type = {}, json = {};
	char *got;

	for (int depth = 1; depth < LFXBUF_DEPTH_MAX; depth++) {
		char *lines = text_of("a/T%d[] x\nMSG: a/T%d\n", depth, depth);

		buffer_add_text(&type, lines);
		free(lines);
	}
	buffer_add_text(&type, "string[] x");
	add_times(&json, "{\"x\": [", LFXBUF_DEPTH_MAX);
	buffer_add_text(&json, "\"end\"");
	add_times(&json, "]}", LFXBUF_DEPTH_MAX);
	got = through_json(type.data, SIZE, json.data, true);
	report(!strcmp(got, json.data), "depth", "the deepest type", got);
	free(got);

	json.len = 0;
	add_times(&json, "{\"x\": [", 100000);
	got = through_json(type.data, SIZE, json.data, true);
	report(strstr(got, "x[0]' (string) cannot be an object"), "depth", "deeper JSON", got);
	free(got);
	free(json.data);
	free(type.data);
}

/* The bytes are written out, because reading and printing could both be wrong alike. */
static void test_spans(void)
{
	static const char json[] = "{\"a\": \"x\\u0000\", \"b\": [258]}";
	char bytes[] = "\x10\0\0\0\2\0\0\0"
		       "\x12\0\0\0\1\0\0\0"
		       "x\0"
		       "\2\1";
	struct lfxbuf_type *type = type_of("string a, uint16[] b");
	struct buffer message = {}, text = {};
	char *problem = append_json(&message, type, SIZE, json, strlen(json));
	size_t len = sizeof(bytes) - 1;

	report(!problem && message.len == len && !memcmp(message.data, bytes, len), "spans",
	       "their elements follow the fields", problem ?: "other bytes");
	free(problem);

	bytes[type->fields[1].offset + offsetof(struct lfxbuf_span, count)] = 2;
	buffer_add_text(&text, "before");
	for (int as_json = 0; as_json < 2; as_json++) {
		problem = append_fields(&text, type, as_json, bytes, len);
		report(problem && strstr(problem, "field 'b' has a span") &&
			       text.len == strlen("before") && !strcmp(text.data, "before"),
		       "a forged span prints nothing", as_json ? "as JSON" : "on a terminal",
		       text.data);
		free(problem);
	}
	free(text.data);
	free(message.data);
	lfxbuf_type_free(type);
}

void test_nested(void)
{
	test_cases();
	test_outlines();
	test_depth();
	test_spans();
}
