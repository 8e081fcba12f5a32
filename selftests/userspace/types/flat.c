// SPDX-License-Identifier: MIT
/* Flat types: spellings, layouts, refusals and comparisons. */
#include "types.h"

static const struct {
	const char *text, *canonical;
	uint32_t size, last_offset;
} valid[] = {
	{ "bool a", "bool a", 1, 0 },
	{ "bool a,int64 b", "bool a, int64 b", 16, 8 },
	{ "float64 a, char b", "float64 a, char b", 16, 8 },
	{ "byte a, int16[3] b, float32 c", "byte a, int16[3] b, float32 c", 12, 8 },
	{ "string<=4 a, uint16 b", "string<=4 a, uint16 b", 8, 6 },
	{ "uint64 a, bool b, uint16[] c", "uint64 a, bool b, uint16[] c", 10, 10 },
	{ "string a", "string a", 0, 0 },
	{ "\xef\xbb\xbf# a, b\r\n\r\nint8 a  # c\r\n\tint8\tb\r\n", "int8 a, int8 b", 2, 1 },
	{ "int8 a\rint8 b", "int8 a, int8 b", 2, 1 },
	{ "int8 [ 02 ]\u00a0a,", "int8[2] a", 2, 0 },
	{ "uint8 OK=0\nuint8 BAD = 0x1\nuint8 a 1", "uint8 a", 1, 0 },
	{ "float32[2] a [1.0, -2e3]\nbool b true", "float32[2] a, bool b", 12, 8 },
	{ "string S=\"x, #y\"\nstring<=1 a 'z'", "string<=1 a", 2, 0 },
	{ "string S='left', int8 a", "int8 a", 1, 0 },
	{ "uint8[67108864] a", "uint8[67108864] a", 64 << 20, 0 },
	{ "uint8[67108863] a, string b", "uint8[67108863] a, string b", (64 << 20) - 1,
	  (64 << 20) - 1 },
};

static const struct {
	const char *text, *cause;
	int err;
} invalid[] = {
	{ "# nothing", "no fields", -EINVAL },
	{ "double x", "write 'float64'", -EINVAL },
	{ "", "no fields", -EINVAL },
	{ "int8 a\r\nfloat b", "line 2: field 'b' has the unknown", -EINVAL },
	{ "String s", "write 'string'", -EINVAL },
	{ "wstring w", "field 'w' is a wstring", -EINVAL },
	{ "float64", "no name", -EINVAL },
	{ "float64 x float64 y", "separate fields", -EINVAL },
	{ "string<=3 x float64 y", "separate fields", -EINVAL },
	{ "string s a, double y", "in quotes", -EINVAL },
	{ "string s 'a', double y", "write 'float64'", -EINVAL },
	{ "float64 x; float64 y", "semicolon", -EINVAL },
	{ "float64 x, y", "'y' is not a field", -EINVAL },
	{ "float64 x = 1", "like a constant", -EINVAL },
	{ "float64 x[3]", "length after the type", -EINVAL },
	{ "int8 a, int8 a", "two fields are named 'a'", -EINVAL },
	{ "int8 1a", "cannot be a field's name", -EINVAL },
	{ "int8 a\033", "'a\\x1b' cannot be", -EINVAL },
	{ "uint8[0] a", "above 0", -EINVAL },
	{ "uint8[<=0] a", "above 0", -EINVAL },
	{ "uint8[2][2] a", "one dimension", -EINVAL },
	{ "string<=1k a", "decimal number", -EINVAL },
	{ "uint8[67108864] a, bool b", "field 'b' takes a message past", -EMSGSIZE },
	{ "uint64[18446744073709551617] a", "64 MiB", -EMSGSIZE },
};

static const struct {
	const char *expected, *difference;
} comparisons[] = {
	{ "int32 a\nint32 b 5", "" },
	{ "int32 a, float32 b", "field 2 is 'int32 b', where 'float32 b' was expected" },
	{ "int32 b, int32 a", "field 1 is 'int32 a', where 'int32 b' was expected" },
	{ "int32 a", "field 2 is 'int32 b', where no more were expected" },
	{ "int32 a, int32 b, bool c", "field 3 is missing, where 'bool c' was expected" },
};

struct sample {
	uint32_t a;
	uint16_t b;
	uint16_t class_;
};

static const struct {
	const char *text, *difference;
} struct_checks[] = {
	{ "uint32 a, uint16 b, uint16 class", "" },
	{ "uint32 a, uint16 class, uint16 b",
	  "'uint16 class' is at offset 4, but its member is at 6" },
	{ "uint32 a, uint32 b, uint16 class", "'uint32 b' has 4 bytes, but its member has 2" },
	{ "uint32 a, uint16 b", "no field for member 'class_'" },
	{ "uint32 a, uint16 b, uint16 c", "no member for field 'uint16 c'" },
};

enum mode {
	IDLE,
	BUSY
};

struct every_type {
	double real;
	unsigned long long count;
	const int level;
	bool on;
	uint8_t bytes[4];
	char text[4];
	float matrix[2][2];
	enum mode mode;
	uint64_t *pointer;
	struct sample nested;
	int16_t rest[];
};

#define MEMBER(name) LFXBUF_MEMBER(struct every_type, name)

/* Each member is checked as if it were alone in its struct. */
static const struct {
	struct lfxbuf_member member;
	const char *text, *difference;
} member_checks[] = {
	{ MEMBER(real), "float64 real", "" },
	{ MEMBER(real), "uint64 real", "'uint64 real' needs uint64_t, but its member has double" },
	{ MEMBER(real), "float32[2] real", "needs float, but its member has double" },
	{ MEMBER(count), "uint64 count", "" },
	{ MEMBER(count), "int64 count", "needs int64_t, but its member has uint64_t" },
	{ MEMBER(level), "int32 level", "" },
	{ MEMBER(level), "float32 level", "needs float, but its member has int32_t" },
	{ MEMBER(on), "bool on", "" },
	{ MEMBER(on), "uint8 on", "needs uint8_t, but its member has bool" },
	{ MEMBER(bytes), "byte[4] bytes", "" },
	{ MEMBER(bytes), "char[4] bytes", "" },
	{ MEMBER(bytes), "bool[4] bytes", "needs bool" },
	{ MEMBER(bytes), "uint32 bytes", "needs uint32_t" },
	{ MEMBER(bytes), "string<=3 bytes", "needs char, but its member has uint8_t" },
	{ MEMBER(text), "string<=3 text", "" },
	{ MEMBER(text), "char[4] text", "" },
	{ MEMBER(text), "int8[4] text", "needs int8_t, but its member has char" },
	{ MEMBER(matrix), "float32[4] matrix", "" },
	{ MEMBER(matrix), "int32[4] matrix", "needs int32_t, but its member has float" },
	{ MEMBER(mode), "uint32 mode", "" },
	{ MEMBER(mode), "float32 mode", "needs float" },
	{ MEMBER(pointer), "uint64[] pointer", "its member has another type" },
	{ MEMBER(nested), "uint32[2] nested", "LFXBUF_MEMBER_AS" },
	{ LFXBUF_MEMBER_AS(struct every_type, nested, LFXBUF_ELEMENT_UINT32), "uint32[2] nested",
	  "" },
	{ LFXBUF_FLEXIBLE_MEMBER(struct every_type, rest), "int16[] rest", "" },
	{ LFXBUF_FLEXIBLE_MEMBER(struct every_type, rest), "uint8[] rest", "needs uint8_t" },
};

static void test_spellings(void)
{
	char why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf_type *type;

	for (size_t i = 0; i < ARRAY_SIZE(valid); i++) {
		int err = lfxbuf_type_parse(&type, valid[i].text, why, sizeof(why));

		report(!err && !strcmp(type->text, valid[i].canonical) &&
			       type->size == valid[i].size &&
			       type->fields[type->field_count - 1].offset == valid[i].last_offset,
		       "type", valid[i].text, err ? why : type->text);
		lfxbuf_type_free(type);
	}
	for (size_t i = 0; i < ARRAY_SIZE(invalid); i++) {
		int err = lfxbuf_type_parse(&type, invalid[i].text, why, sizeof(why));

		report(err == invalid[i].err && !type && strstr(why, invalid[i].cause), "no type",
		       invalid[i].text, why);
		lfxbuf_type_free(type);
	}
}

static void test_longest_text(void)
{
	static char text[LFXBUF_TYPE_MAX + 2] = "bool ";
	char why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf_type *type;
	int err;

	memset(text + strlen(text), 'a', LFXBUF_TYPE_MAX - strlen(text));
	err = lfxbuf_type_parse(&type, text, why, sizeof(why));
	report(!err && !strcmp(type->text, text), "type", "65536 bytes", why);
	lfxbuf_type_free(type);

	text[LFXBUF_TYPE_MAX] = 'a';
	err = lfxbuf_type_parse(&type, text, why, sizeof(why));
	report(err == -EINVAL && strstr(why, "65536 bytes"), "no type", "65537 bytes", why);
}

static void test_differences(void)
{
	const struct lfxbuf_member members[] = {
		LFXBUF_MEMBER(struct sample, a),
		LFXBUF_MEMBER(struct sample, b),
		LFXBUF_MEMBER(struct sample, class_),
	};
	struct lfxbuf_type *actual = type_of("int32 a, int32 b");
	char why[LFXBUF_EXPLAIN_MAX];
	int err;

	for (size_t i = 0; i < ARRAY_SIZE(comparisons); i++) {
		struct lfxbuf_type *expected = type_of(comparisons[i].expected);
		const char *difference = comparisons[i].difference;

		err = lfxbuf_type_compare(actual, expected, why, sizeof(why));
		report(err == (*difference ? -EPROTOTYPE : 0) && !strcmp(why, difference),
		       "compare", comparisons[i].expected, why);
		lfxbuf_type_free(expected);
	}
	lfxbuf_type_free(actual);

	for (size_t i = 0; i < ARRAY_SIZE(struct_checks); i++) {
		const char *difference = struct_checks[i].difference;

		err = lfxbuf_type_check(struct_checks[i].text, sizeof(struct sample), members,
					ARRAY_SIZE(members), why, sizeof(why));
		report(err == (*difference ? -EPROTOTYPE : 0) && strstr(why, difference), "struct",
		       struct_checks[i].text, why);
	}
	err = lfxbuf_type_check("uint32 a", sizeof(struct sample), NULL, 0, why, sizeof(why));
	report(err == -EPROTOTYPE && strstr(why, "4 bytes, but the struct has 8"), "struct",
	       "its size alone", why);
}

static void test_types_of_members(void)
{
	char why[LFXBUF_EXPLAIN_MAX];

	for (size_t i = 0; i < ARRAY_SIZE(member_checks); i++) {
		const char *difference = member_checks[i].difference;
		struct lfxbuf_member member = member_checks[i].member;
		int err;

		member.offset = 0;
		err = lfxbuf_type_check(member_checks[i].text, member.size, &member, 1, why,
					sizeof(why));
		report(err == (*difference ? -EPROTOTYPE : 0) && strstr(why, difference), "member",
		       member_checks[i].text, why);
	}
}

/* These are the names that "lfxbuf type --c" gives. */
static void test_renamed_members(void)
{
	struct renamed {
		int8_t class__, class_;
	};
	const struct lfxbuf_member members[] = { LFXBUF_MEMBER(struct renamed, class__),
						 LFXBUF_MEMBER(struct renamed, class_) };
	char why[LFXBUF_EXPLAIN_MAX];
	int err = lfxbuf_type_check("int8 class, int8 class_", 2, members, 2, why, sizeof(why));

	report(!err, "struct", "a keyword beside its own substitute", why);
}

static void test_field_by_name(void)
{
	struct lfxbuf_type *type = type_of("uint64 time, int8 t, uint16[] rest");
	static const char *const absent[] = { "", "tim", "times", "Time", "uint64" };

	for (uint32_t i = 0; i < type->field_count; i++) {
		const struct lfxbuf_field *field = &type->fields[i];

		report(lfxbuf_type_field(type, field->name) == field, "field", field->name,
		       "another field, or none");
	}
	for (size_t i = 0; i < ARRAY_SIZE(absent); i++)
		report(!lfxbuf_type_field(type, absent[i]), "no field", absent[i], "a field");
	lfxbuf_type_free(type);
}

static void test_rest(void)
{
	static const struct {
		const char *text;
		size_t len;
		ssize_t rest;
	} rows[] = {
		{ "uint64 a, bool b", 16, 0 },
		{ "uint64 a, bool b", 9, -EMSGSIZE },
		{ "uint64 a, bool b", 17, -EMSGSIZE },
		{ "uint64 a, uint16[] b", 6, -EMSGSIZE },
		{ "uint64 a, uint16[] b", 8, 0 },
		{ "uint64 a, uint16[] b", 13, -EMSGSIZE },
		{ "uint64 a, uint16[] b", 14, 3 },
		{ "string a", 0, 0 },
		{ "string a", LFXBUF_SIZE_MAX, LFXBUF_SIZE_MAX },
		{ "string a", LFXBUF_SIZE_MAX + 1, -EMSGSIZE },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		struct lfxbuf_type *type = type_of(rows[i].text);
		ssize_t rest = lfxbuf_type_rest(type, rows[i].len);
		char got[64];

		snprintf(got, sizeof(got), "%zd for %zu bytes", rest, rows[i].len);
		report(rest == rows[i].rest, "rest", rows[i].text, got);
		lfxbuf_type_free(type);
	}
}

void test_flat_types(void)
{
	test_spellings();
	test_longest_text();
	test_differences();
	test_types_of_members();
	test_renamed_members();
	test_field_by_name();
	test_rest();
}
