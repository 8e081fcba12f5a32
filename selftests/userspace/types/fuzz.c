// SPDX-License-Identifier: MIT
/* Random definitions, messages and CDR. Whatever is accepted must come back the same. */
#include <inttypes.h>

#include "types.h"

#define TEXT_MAX 2048
#define ROOM 4096
/* Steps that one byte of a message may cost. */
#define STEPS_A_BYTE (2 * LFXBUF_DEPTH_MAX)

static const char *const seeds[] = {
	(EVERY_SHAPE),
	"uint64 time, float64[3] position [1, 2, 3], string<=15 frame \"a, b\", uint16[] rest",
	"string LIST=red, green\nstring s long range # note\r\nHeader h\nduration[<=2] d\n",
	"A[] a\nA b\n===\nMSG: A\nB[<=3] b\nstring[2] s\n===\nMSG: B\nint32[] n\nbool f true\n",
	"int8 a 1\nstring text",
	"int32 n 2, string s 'x' --- string[] words",
	"A a\nstring S=a\n---\nA[] b\n===\nMSG: A\nint8 x\n",
};

static const char *const pieces[] = {
	"\n",	       "\r",	      ", ",
	" ",	       "#",	      "=",
	"\"",	       "'",	      "\\",
	"[",	       "]",	      "[]",
	"<=",	       "[<=2]",	      "0",
	"9",	       "-",	      "/",
	"A",	       "B",	      "t/Inner ",
	"string ",     "int8 ",	      "time ",
	"Header ",     "\n===\n",     "MSG: ",
	"\xff",	       "\xc2\xa0",    "\xef\xbb\xbf",
	"\nstring x ", "\nstring X=", "\nfloat32 f ",
	" --- ",       "\n---\n",
};

static uint64_t state;

/* SplitMix64. */
static size_t below(size_t limit)
{
	uint64_t z = state += 0x9e3779b97f4a7c15;

	z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
	z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
	return (z ^ (z >> 31)) % limit;
}

static void mutate_text(char *text)
{
	size_t len = strlen(text), at = below(len + 1), cut = below(2) ? below(8) : 0;
	const char *piece = below(4) ? pieces[below(ARRAY_SIZE(pieces))] : "";
	char mutated[TEXT_MAX];

	snprintf(mutated, sizeof(mutated), "%.*s%s%s", (int)at, text, piece,
		 at + cut < len ? text + at + cut : "");
	memcpy(text, mutated, strlen(mutated) + 1);
}

/* Small numbers in whole words are what spans and counts are made of. */
static size_t mutate_bytes(uint8_t *bytes, size_t len)
{
	for (size_t changes = below(4); len && changes; changes--) {
		size_t at = below(len);

		if (below(2))
			bytes[at & ~(size_t)3] = (uint8_t)below(below(2) ? 8 : len);
		else
			bytes[at] = (uint8_t)below(256);
	}
	return below(8) ? len : below(len + 1);
}

static int begin_random(void *context, struct lfxbuf_step *step)
{
	const struct lfxbuf_field *field = step->field;

	(void)context;
	if (!field->count || field->element == LFXBUF_ELEMENT_STRING)
		step->count = below(field->bound && field->bound < 4 ? field->bound + 1 : 4);
	return step->parent && !below(8) ? LFXBUF_STEP_DEFAULT : 0;
}

static int fill_random(void *context, struct lfxbuf_step *step, void *elements)
{
	bool flags = step->field->element == LFXBUF_ELEMENT_BOOL;

	(void)context;
	for (size_t i = 0; i < step->count * step->field->element_size; i++)
		((uint8_t *)elements)[i] = (uint8_t)(flags ? below(2) : 1 + below(255));
	return 0;
}

static int count_step(void *steps, struct lfxbuf_step *step)
{
	(void)step;
	++*(size_t *)steps;
	return 0;
}

/* Encoding reads every byte that the walker hands out, into room of the exact size. */
static const char *try_message(const struct lfxbuf_type *type, const void *bytes, size_t len,
			       bool *valid)
{
	static const struct lfxbuf_visitor count = { .begin = count_step };
	static uint8_t room[ROOM];
	void *message = exact_copy(bytes, len), *cdr = exact_copy(room, len);
	size_t steps = 0;
	int err = lfxbuf_type_walk(type, message, len, &count, &steps, NULL, 0);
	ssize_t encoded = lfxbuf_cdr_encode(type, message, len, cdr, len, 0, NULL, 0);

	free(message);
	free(cdr);
	*valid = !err;
	if (steps > (len + 1) * (size_t)STEPS_A_BYTE)
		return "the walk took too many steps";
	return !err == (encoded > 0) ? NULL : "the walker and the encoder disagree";
}

static const char *try_cdr(const struct lfxbuf_type *type, const void *bytes, size_t len)
{
	static uint8_t room[ROOM];
	unsigned int flags = below(2) ? LFXBUF_CDR_KEEP_TAIL : 0;
	void *cdr = exact_copy(bytes, len), *message;
	ssize_t measured = lfxbuf_cdr_decode(type, cdr, len, NULL, ROOM, flags, NULL, 0);
	size_t size = measured < 0 ? ROOM : (size_t)measured;
	const char *problem = NULL;

	message = exact_copy(room, size);
	if (lfxbuf_cdr_decode(type, cdr, len, message, size, flags, NULL, 0) != measured)
		problem = "decoding and measuring disagree";
	else if (measured >= 0 && lfxbuf_type_walk(type, message, size, NULL, NULL, NULL, 0))
		problem = "a decoded message is not valid";
	free(message);
	free(cdr);
	return problem;
}

static const char *try_values(const struct lfxbuf_type *type, unsigned int *refused)
{
	static const struct lfxbuf_source random = { .begin = begin_random, .leaf = fill_random };
	static uint8_t message[ROOM], cdr[ROOM], back[ROOM];
	ssize_t len = lfxbuf_type_build(type, message, ROOM / 4, &random, NULL, NULL, 0), cdr_len;
	const char *problem;
	bool valid;

	if (len < 0)
		return len == -EMSGSIZE ? NULL : "building failed";
	if (type->max_size && len > type->max_size)
		return "a message is larger than the most";
	cdr_len = lfxbuf_cdr_encode(type, message, (size_t)len, cdr, ROOM, 0, NULL, 0);
	if (cdr_len > ROOM)
		return NULL;
	if (cdr_len < 0 ||
	    lfxbuf_cdr_decode(type, cdr, (size_t)cdr_len, back, ROOM, 0, NULL, 0) != len ||
	    memcmp(message, back, (size_t)len) != 0)
		return "a message changed on its way through CDR";
	problem = try_message(type, message, mutate_bytes(message, (size_t)len), &valid);
	*refused += !valid;
	return problem ?: try_cdr(type, cdr, mutate_bytes(cdr, (size_t)cdr_len));
}

static const char *try_parts(const struct lfxbuf_type *type, unsigned int *refused)
{
	if (!type->request)
		return try_values(type, refused);
	return try_values(type->request, refused) ?: try_values(type->response, refused);
}

static const char *try_spellings(const struct lfxbuf_type *type)
{
	struct lfxbuf_type *whole, *fields;
	const char *problem = NULL;

	if (lfxbuf_type_parse_whole(&whole, type->definition, NULL, 0) ||
	    strcmp(whole->definition, type->definition) != 0 || whole->size != type->size)
		problem = "the definition does not read back";
	if (lfxbuf_type_parse_whole(&fields, type->text, NULL, 0) ||
	    strcmp(fields->text, type->text) != 0 || lfxbuf_type_compare(fields, type, NULL, 0))
		problem = "the fields do not read back";
	lfxbuf_type_free(whole);
	lfxbuf_type_free(fields);
	return problem;
}

void fuzz(uint64_t seed, unsigned int rounds)
{
	char text[TEXT_MAX] = "", why[LFXBUF_EXPLAIN_MAX], name[64];
	unsigned int accepted = 0, refused_messages = 0;
	const char *problem = NULL;

	state = seed;
	for (unsigned int round = 0; round < rounds && !problem; round++) {
		struct lfxbuf_type *type;
		char *exact;

		snprintf(text, sizeof(text), "%s", seeds[below(ARRAY_SIZE(seeds))]);
		for (size_t changes = below(4); changes; changes--)
			mutate_text(text);
		exact = exact_copy(text, strlen(text) + 1);
		if (lfxbuf_type_parse_whole(&type, exact, why, sizeof(why)) && !*why)
			problem = "a refusal gives no reason";
		/* The type must not point into its text. */
		free(exact);
		if (type)
			problem = try_spellings(type) ?: try_parts(type, &refused_messages);
		accepted += !!type;
		lfxbuf_type_free(type);
	}
	snprintf(name, sizeof(name), "%u rounds from seed %" PRIu64, rounds, seed);
	report(!problem, "fuzz", name, problem);
	if (problem)
		report(false, "fuzz", "its type", text);
	report(accepted > rounds / 8 && accepted < rounds && refused_messages > rounds / 100,
	       "fuzz", "reaches both good and bad input", "too little of one");
}
