// SPDX-License-Identifier: MIT
/* The types of services. */
#include "types.h"

static const struct {
	const char *input, *text;
	uint32_t size, max_size;
} accepted[] = {
	{ "int32 n --- int64 square", "int32 n --- int64 square", 8, 8 },
	{ "int32 n, ---, int64 square", "int32 n --- int64 square", 8, 8 },
	{ "# Square\r\nint32 n\r\n --- # then\r\nint64 square\r\n", "int32 n --- int64 square", 8,
	  8 },
	{ "---", "# no fields\n---\n# no fields\n", 1, 1 },
	{ "--- bool ok, string message", "# no fields\n---\nbool ok, string message\n", 2, 0 },
	{ "string s \"a --- b\" --- int8 n -1", "string s --- int8 n", 1, 0 },
	{ "string LINE=---\n# ---\n---\nint8[<=4] few\n", "# no fields\n---\nint8[<=4] few\n", 8,
	  13 },
	{ "P p\n---\nP[2] q\n===\nMSG: P\nint16 x", NULL, 4, 4 },
};

static const struct {
	const char *input, *why;
} refused[] = {
	{ "int8 a --- int8 b --- int8 c", "the dashes" },
	{ "int8 a---int8 b", "the dashes" },
	{ "int8 a -- int8 b", "the dashes" },
	{ "int8 a \xe2\x80\x94 int8 b", "the dashes" },
	{ "int8 goal\n---\nint8 result\n---\nint8 feedback", "line 4: the dashes" },
	{ "int8 a\nint8 b --- int8 c", "the dashes" },
	{ "int8 a\n---\n\nnumber b", "line 4: field 'b'" },
	{ "int8 a\n----\nint8 b", "the dashes" },
};

static bool reads_back(const char *text, const struct lfxbuf_type *type)
{
	struct lfxbuf_type *again;
	bool same;

	if (lfxbuf_type_parse_whole(&again, text, NULL, 0))
		return false;
	same = !strcmp(again->text, type->text) && !lfxbuf_type_compare(again, type, NULL, 0);
	lfxbuf_type_free(again);
	return same;
}

static void test_difference(const char *actual, const char *expected, const char *words)
{
	struct lfxbuf_type *is = type_of(actual), *wanted = type_of(expected);
	char why[LFXBUF_EXPLAIN_MAX];

	report(lfxbuf_type_compare(is, wanted, why, sizeof(why)) == -EPROTOTYPE &&
		       strstr(why, words),
	       "services differ", expected, why);
	lfxbuf_type_free(is);
	lfxbuf_type_free(wanted);
}

void test_services(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(accepted); i++) {
		struct lfxbuf_type *type = type_of(accepted[i].input);

		report(type->request && type->response && !type->field_count &&
			       !strcmp(type->text, accepted[i].text ?: type->text) &&
			       type->size == accepted[i].size &&
			       type->max_size == accepted[i].max_size &&
			       reads_back(type->text, type) && reads_back(type->definition, type),
		       "services", accepted[i].input, type->text);
		lfxbuf_type_free(type);
	}
	for (size_t i = 0; i < ARRAY_SIZE(refused); i++) {
		char why[LFXBUF_EXPLAIN_MAX];
		struct lfxbuf_type *type;
		int err = lfxbuf_type_parse(&type, refused[i].input, why, sizeof(why));

		report(err == -EINVAL && strstr(why, refused[i].why), "no service",
		       refused[i].input, why);
		lfxbuf_type_free(type);
	}
	test_difference("int8 a --- int8 b", "int8 c --- int8 b", "field 1 of the request");
	test_difference("int8 a --- int8 b", "int8 a ---", "field 1 of the response");
	test_difference("int8 a --- int8 b", "int8 a, string LINE=---", "that of a service");
}
