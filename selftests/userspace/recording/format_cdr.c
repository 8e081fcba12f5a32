// SPDX-License-Identifier: MIT
/* The bytes of CDR expected here were worked out from the rules, not printed by the code. */
#include <stdlib.h>

#include "../../../userspace/recording/cdr.h"
#include "format.h"

#define BYTES(literal) ((struct mcap_bytes){ (const uint8_t *)(literal), sizeof(literal) - 1 })

#define LITTLE "\0\1\0\0"
#define BIG "\0\0\0\0"

static bool encodes(const char *text, struct mcap_bytes message, struct mcap_bytes expected)
{
	struct lfxbuf_type *type = must_parse(text);
	uint8_t *cdr = malloc(cdr_bound(type, message.len));
	ssize_t len = cdr_encode(type, message.data, message.len, cdr);
	bool same = len >= 0 && mcap_equal((struct mcap_bytes){ cdr, (size_t)len }, expected);

	free(cdr);
	lfxbuf_type_free(type);
	return same;
}

static bool is_misfit(const char *text, struct mcap_bytes message)
{
	struct lfxbuf_type *type = must_parse(text);
	uint8_t cdr[256];
	ssize_t len = cdr_encode(type, message.data, message.len, cdr);

	lfxbuf_type_free(type);
	return len == -1;
}

static bool decodes(const char *text, struct mcap_bytes cdr, enum cdr_tail tail,
		    struct mcap_bytes expected)
{
	struct lfxbuf_type *type = must_parse(text);
	const struct lfxbuf_field *bad;
	uint8_t message[256];
	ssize_t len;

	memset(message, 0xee, sizeof(message));
	len = cdr_decode(type, cdr.data, cdr.len, tail, message, &bad);
	lfxbuf_type_free(type);
	return len >= 0 && mcap_equal((struct mcap_bytes){ message, (size_t)len }, expected);
}

static bool converts(const char *text, struct mcap_bytes message, struct mcap_bytes cdr)
{
	return encodes(text, message, cdr) && decodes(text, cdr, CDR_KEEP_TAIL, message);
}

/* @field is "" for the header. */
static bool is_refused_at(const char *text, struct mcap_bytes cdr, const char *field)
{
	struct lfxbuf_type *type = must_parse(text);
	const struct lfxbuf_field *bad;
	bool refused = cdr_decode(type, cdr.data, cdr.len, CDR_DROP_TAIL, NULL, &bad) == -1 &&
		       !strcmp(bad ? bad->name : "", field);

	lfxbuf_type_free(type);
	return refused;
}

static void numbers(void)
{
	/* The struct's final padding is left out. */
	CHECK(converts("uint8 a, uint64 b, uint16 c",
		       BYTES("A\0\0\0\0\0\0\0stuvwxyzxy\0\0\0\0\0\0"),
		       BYTES(LITTLE "A\0\0\0\0\0\0\0stuvwxyzxy")));
	CHECK(converts("bool a, int16[2] b", BYTES("\1\0wxyz"), BYTES(LITTLE "\1\0wxyz")));
	CHECK(encodes("uint8 a, uint16 b", BYTES("A?xy"), BYTES(LITTLE "A\0xy")));
}

static void strings(void)
{
	CHECK(converts("string<=4 s, uint16 n", BYTES("hi\0\0\0\0xy"),
		       BYTES(LITTLE "\3\0\0\0hi\0\0xy")));
	CHECK(converts("string<=4 s", BYTES("full\0"), BYTES(LITTLE "\5\0\0\0full\0")));
	CHECK(converts("uint8 a, string s", BYTES("Atext"), BYTES(LITTLE "A\0\0\0\5\0\0\0text\0")));
	CHECK(converts("string s", BYTES(""), BYTES(LITTLE "\1\0\0\0\0")));
	CHECK(converts("string s", BYTES("hi\0"), BYTES(LITTLE "\3\0\0\0hi\0\0")));
	CHECK(converts("string s", BYTES("hi\0more"), BYTES(LITTLE "\3\0\0\0hi\0more\0")));
	CHECK(decodes("string s", BYTES(LITTLE "\3\0\0\0hi\0\0"), CDR_DROP_TAIL, BYTES("hi")));
	CHECK(encodes("string<=4 s", BYTES("hi\0??"), BYTES(LITTLE "\3\0\0\0hi\0")));
	CHECK(decodes("string<=1 s", BYTES(LITTLE "\0\0\0\0"), CDR_DROP_TAIL, BYTES("\0\0")));
}

static void unbounded_arrays(void)
{
	CHECK(converts("float64[] v", BYTES("stuvwxyz"), BYTES(LITTLE "\1\0\0\0\0\0\0\0stuvwxyz")));
	CHECK(converts("float64[] v", BYTES(""), BYTES(LITTLE "\0\0\0\0")));
	CHECK(converts("uint8 a, uint8[] v", BYTES("Axyz"), BYTES(LITTLE "A\0\0\0\3\0\0\0xyz")));
}

static void other_writers(void)
{
	CHECK(decodes("uint16 a, uint32[] v", BYTES(BIG "ab\0\0\0\0\0\2stuvwxyz"), CDR_DROP_TAIL,
		      BYTES("ba\0\0vutszyxw")));
	/* The second version of CDR aligns 8 bytes to 4. */
	CHECK(decodes("uint8 a, uint64 b", BYTES("\0\7\0\0A\0\0\0stuvwxyz"), CDR_DROP_TAIL,
		      BYTES("A\0\0\0\0\0\0\0stuvwxyz")));
	CHECK(decodes("uint8 a", BYTES("\0\1\0\3A\0\0\0"), CDR_DROP_TAIL, BYTES("A")));
}

static void misfits(void)
{
	CHECK(is_misfit("uint32 a", BYTES("abc")));
	CHECK(is_misfit("uint32 a", BYTES("abcde")));
	CHECK(is_misfit("uint16[] v", BYTES("abc")));
	CHECK(is_misfit("string<=3 s", BYTES("abcd")));
}

static void bad_cdr(void)
{
	CHECK(is_refused_at("uint8 a", BYTES("\0\1\0"), ""));
	CHECK(is_refused_at("uint8 a", BYTES("\0\3\0\0A"), "")); /* a list of parameters */
	CHECK(is_refused_at("uint8 a, uint32 b", BYTES(LITTLE "A\0\0\0xyz"), "b"));
	CHECK(is_refused_at("string<=2 s", BYTES(LITTLE "\4\0\0\0xyz\0"), "s"));
	CHECK(is_refused_at("string s", BYTES(LITTLE "\3\0\0\0xyz"), "s"));
	CHECK(is_refused_at("uint64[] v", BYTES(LITTLE "\xff\xff\xff\xff\0\0\0\0"), "v"));
}

void test_cdr(void)
{
	run_test("cdr: numbers are aligned from the end of the header", numbers);
	run_test("cdr: strings", strings);
	run_test("cdr: unbounded arrays", unbounded_arrays);
	run_test("cdr: big-endian, version 2 and padding are read", other_writers);
	run_test("cdr: a message that is no value of its type is not encoded", misfits);
	run_test("cdr: bad input is refused at its field", bad_cdr);
}
