// SPDX-License-Identifier: MIT
/* From JSON to messages and back. */
#include <stdlib.h>
#include <string.h>

#include <utf8proc.h>

#include "../../../userspace/cli/json/fields.h"
#include "../../../userspace/cli/term/text.h"
#include "readers.h"

#define SIZE 16

/* Each type has one field, x. In both tables @value is the JSON for it. */
static const struct {
	const char *type, *value, *printed;
} accepted[] = {
	{ "bool x", "true", "true" },
	{ "int8 x", "-128", "-128" },
	{ "char x", "255", "255" },
	{ "uint16 x", "-0", "0" },
	{ "int32 x", "1.0", "1" },
	{ "int32 x", "1.25e2", "125" },
	{ "int64 x", "9007199254740993", "9007199254740993" },
	{ "int64 x", "-9223372036854775808", "-9223372036854775808" },
	{ "uint64 x", "18446744073709551615", "18446744073709551615" },
	{ "float32 x", "0.1", "0.1" },
	{ "float32 x", "3.4028235e38", "3.4028235e+38" },
	/* Just above the middle between two floats; as a double it is the middle. */
	{ "float32 x", "1.00000005960464477539062501", "1.0000001" },
	{ "float64 x", "0.30000000000000004", "0.30000000000000004" },
	{ "float64 x", "100000000000000000000", "1e+20" },
	{ "float64 x", "-0", "-0.0" },
	{ "float64 x", "\"NaN\"", "\"NaN\"" },
	{ "float32[3] x", "[NaN, Infinity, -Infinity]", "[\"NaN\", \"Infinity\", \"-Infinity\"]" },
	{ "float64 x", "1e-999999999999", "0.0" },
	{ "float64 x", "1.7976931348623157e308", "1.7976931348623157e+308" },
	{ "int16[] x", "[]", "[]" },
	{ "int64[] x", "[1,\r\n-2]", "[1, -2]" },
	{ "string<=4 x", "\"\\ud83d\\ude42\"", "\"🙂\"" },
	{ "string<=4 x", "\"a,b:\"", "\"a,b:\"" },
	{ "string x", "\"\\u001b'\\\"\\u001aff\"", "\"\\u001b'\\\"\\u001aff\"" },
};

static const struct {
	const char *type, *value, *cause;
} refused[] = {
	{ "bool x", "1", "'x' (bool) cannot be 1; give true or false" },
	{ "int8 x", "128", "from -128 to 127" },
	{ "uint8 x", "-1", "from 0 to 255" },
	{ "int32 x", "1.5", "cannot be 1.5" },
	{ "int32 x", "\"1\"", "whole number" },
	{ "int32 x", "null", "cannot be null" },
	{ "int32 x", "NaN", "whole number" },
	{ "int64 x", "9223372036854775808", "cannot be 9223372036854775808;" },
	{ "int64 x", "-9223372036854775809", "cannot be -9223372036854775809;" },
	{ "uint64 x", "18446744073709551616", "cannot be 18446744073709551616;" },
	{ "uint64 x", "1e999999999999", "whole number" },
	{ "float32 x", "3.5e38", "3.4e38" },
	{ "float64 x", "1e309", "1.79e308" },
	{ "float64 x", "\"1.5\"", "a number" },
	{ "float64 x", "1,5", "not valid" },
	{ "float64 x", "010", "not valid" },
	{ "int8[2] x", "[1]", "needs 2 elements, but has 1" },
	{ "int8[2] x", "[1, 200]", "element 1 of field 'x'" },
	{ "int8[2] x", "1", "give an array" },
	{ "int64[] x", "[1, 2, 3]", "has 24 bytes, but the channel takes at most 16" },
	{ "string<=3 x", "\"éé\"", "at most 3 bytes, but has 4" },
	{ "string x", "\"seventeen letters\"", "at most 16" },
	{ "string x", "\"a\\u0000b\"", "field 'x' has U+0000" },
	{ "string x", "\"\\ud83d\"", "surrogate" },
	{ "string x", "\"\xe9\"", "not UTF-8" },
	{ "string x", "'a'", "double quotes" },
	{ "int8 x", "1, \"\\u0078\": 2", "'x' is given twice" },
	{ "int8 x", "1, \"X\": 2", "no field 'X'; did you mean 'x'?" },
	{ "int8 x", "1} {\"x\": 2", "more than one object" },
	{ "int8 x", "1}", "not valid" },
	{ "int8[1] x", "[1", "not valid" },
	{ "int8 x", "[1]", "cannot be an array" },
	{ "int8 x", "{\"x\": 1}", "cannot be an object" },
	{ "int8[1] x", "[1, [2]]", "element 1 of field 'x' (int8[1]) cannot be an array" },
	{ "int8 x", "1,", "not valid" },
	{ "int8 x", "1, \"x\\u0000y\": 2", "name has U+0000" },
	{ "int8 x", "1, \"\\ud83d\": 2", "name has half of a surrogate pair" },
	{ "string x", "\"\\ude42\"", "field 'x' has half of a surrogate pair" },
	{ "string x", "\"\\ud83d\\u0041\"", "field 'x' has half of a surrogate pair" },
	{ "string x", "\"\xed\xa0\x80\"", "not UTF-8" },
	{ "string x", "\"a\n", "a line end" },
	{ "string x", "\"a", "ends too early" },
	{ "float64 x", "1.8e308", "cannot be 1.8e308;" },
	{ "float64 x", "-NaN", "cannot be -NaN;" },
	{ "float64 x", "NaN.5", "cannot be NaN.5;" },
	{ "float64 x", "Inf", "cannot be Inf;" },
	{ "float64 x", "1.", "not valid" },
	{ "bool x", "\"true\"", "cannot be \"true\"; give true or false" },
};

/* @result is in the message as JSON, or else in what is wrong. */
static const struct {
	const char *type, *text, *result;
} plain_values[] = {
	{ "bool x", "0", "{\"x\": false}" },
	{ "bool x", "TRUE", "{\"x\": true}" },
	{ "bool x", "2", "give true or false" },
	{ "bool x", "", "give true or false" },
	{ "uint8 x", "5", "{\"x\": 5}" },
	{ "char x", "A", "from 0 to 255" },
	{ "int32 x", " +007\t", "{\"x\": 7}" },
	{ "int32 x", "-1e3", "{\"x\": -1000}" },
	{ "int32 x", "+-1", "whole number" },
	{ "int32 x", "1.000", "whole number" },
	{ "int32 x", "1,000", "whole number" },
	{ "int32 x", "1\n2", "whole number" },
	{ "int32 x", "nan", "whole number" },
	{ "uint16 x", "-1", "from 0 to 65535" },
	{ "float32 x", "1.25", "{\"x\": 1.25}" },
	{ "float64 x", "-.5", "{\"x\": -0.5}" },
	{ "float64 x", "1.000", "{\"x\": 1.0}" },
	{ "float64 x", "-inf", "{\"x\": \"-Infinity\"}" },
	{ "float64 x", "1,5", "give a number" },
	{ "float64 x", "1.5 m", "give a number" },
	{ "float64 x", "1e999", "give a number" },
	{ "float64 x", ".", "give a number" },
	{ "float64 x", "", "give a number" },
	{ "bool[2] x", "[1, false]", "{\"x\": [true, false]}" },
	{ "int8[] x", " [ ] ", "{\"x\": []}" },
	{ "uint8[] x", "123", "give an array" },
	{ "uint8[] x", "", "give an array" },
	{ "uint8[] x", "[", "give an array" },
	{ "int8[] x", "[1,]", "element 1 of" },
	{ "int8[2] x", "[1]", "needs 2 elements" },
	{ "int64[] x", "[1, 2, 3]", "--size of at least 24" },
	{ "string x", "\"\032ff", "{\"x\": \"\\\"\\u001a1aff\"}" },
	{ "string<=3 x", "abcd", "at most 3" },
	{ "int8[<=2] x", "[1, +2]", "{\"x\": [1, 2]}" },
	{ "string<=1[] x", "[\"a\", \"b\"]", "{\"x\": [\"a\", \"b\"]}" },
	{ "string<=1[] x", "a", "not a JSON array" },
	{ "string<=1[] x", "[] []", "not valid" },
	{ "a/B x\nMSG: a/B\nint8 y", "{\"y\": 1}", "{\"x\": {\"y\": 1}}" },
};

static void test_plain_values(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(plain_values); i++) {
		struct lfxbuf_type *type = type_of(plain_values[i].type);
		struct buffer message = {}, printed = {};
		const char *text = plain_values[i].text;
		char *got = append_plain_message(&message, type, SIZE, text, strlen(text));

		if (!got && !append_fields(&printed, type, true, message.data, message.len))
			got = printed.data;
		report(got && strstr(got, plain_values[i].result), plain_values[i].type, text,
		       got ? got : "");
		free(got);
		free(message.data);
		lfxbuf_type_free(type);
	}
}

/* Returns the message as JSON or else what is wrong, for free(). */
static char *convert(const char *type_text, const char *value)
{
	char *json = text_of("{\"x\": %s}", value);
	char *result = through_json(type_text, SIZE, json, true);

	free(json);
	return result;
}

static void test_values(void)
{
	char expected[128], *got;

	for (size_t i = 0; i < ARRAY_SIZE(accepted); i++) {
		snprintf(expected, sizeof(expected), "{\"x\": %s}", accepted[i].printed);
		got = convert(accepted[i].type, accepted[i].value);
		report(!strcmp(got, expected), accepted[i].type, accepted[i].value, got);
		free(got);
	}
	for (size_t i = 0; i < ARRAY_SIZE(refused); i++) {
		got = convert(refused[i].type, refused[i].value);
		report(*got != '{' && strstr(got, refused[i].cause), refused[i].type,
		       refused[i].value, got);
		free(got);
	}
}

/* This frees @json, which lacks its closing quote and brace. */
static void check_arrival(const char *title, struct buffer *json, const struct buffer *bytes)
{
	struct lfxbuf_type *type = type_of("string x");
	struct buffer message = {};
	char *problem;

	buffer_add_text(json, "\"}");
	problem = append_json(&message, type, bytes->len, json->data, json->len);
	report(!problem && message.len == bytes->len &&
		       !memcmp(message.data, bytes->data, bytes->len),
	       "every character arrives", title, problem ? problem : "other bytes");
	free(problem);
	free(message.data);
	free(json->data);
	lfxbuf_type_free(type);
}

/* JSON libraries have been known to replace a few of them. */
static void test_characters(void)
{
	struct buffer bytes = {}, plain = {}, escaped = {};

	buffer_add_text(&plain, "{\"x\": \"");
	buffer_add_text(&escaped, plain.data);
	for (int32_t c = 1; c <= 0x10ffff; c++) {
		struct word escape = word_of("\\u%04x", c);
		char utf8[5] = "";

		if (!utf8proc_codepoint_valid(c))
			continue;
		if (c > 0xffff)
			escape =
				word_of("\\u%04x\\u%04x", 0xd7c0 + (c >> 10), 0xdc00 + (c & 0x3ff));
		utf8proc_encode_char(c, (uint8_t *)utf8);
		buffer_add_text(&bytes, utf8);
		buffer_add_text(&plain, c < ' ' || c == '"' || c == '\\' ? escape.text : utf8);
		buffer_add_text(&escaped, escape.text);
	}
	check_arrival("as it is", &plain, &bytes);
	check_arrival("escaped", &escaped, &bytes);
	free(bytes.data);
}

/* Reading and printing could agree with each other and both be wrong, so these are the bytes. */
static void test_bytes(void)
{
	static const char json[] = "{\"rest\": [258], \"s\": \"a\", \"f\": 1, \"b\": true}";
	static const char bytes[] = "\1\0\0\0"
				    "\0\0\x80\x3f"
				    "\0\0"
				    "a\0\0\0"
				    "\2\1";
	struct lfxbuf_type *type =
		type_of("bool b, float32 f, int16 missing, string<=2 s, uint16[] rest");
	struct buffer message = {}, text = {};
	char *problem;

	memset(buffer_reserve(&message, SIZE), 0xff, SIZE);
	problem = append_json(&message, type, SIZE, json, strlen(json));
	report(!problem && message.len == SIZE && !memcmp(message.data, bytes, SIZE), "bytes",
	       "padding and missing fields are zero", problem ? problem : "other bytes");
	buffer_add_text(&text, "");
	free(problem);
	problem = append_fields(&text, type, false, bytes, SIZE - 1);
	report(problem && !text.len, "bytes", "half an element is no value", text.data);
	free(append_fields(&text, type, false, bytes, SIZE));
	report(!strcmp(text.data, "b: true  f: 1.0  missing: 0  s: \"a\"  rest: [258]"), "bytes",
	       "as a terminal shows them", text.data);
	free(problem);
	free(text.data);
	free(message.data);
	lfxbuf_type_free(type);
}

void test_fields(void)
{
	test_values();
	test_plain_values();
	test_characters();
	test_bytes();
}
