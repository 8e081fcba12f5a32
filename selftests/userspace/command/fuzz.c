// SPDX-License-Identifier: MIT
/* Damaged JSON, and random and damaged messages. The same seed gives the same inputs. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../../../userspace/cli/fail.h"
#include "../../../userspace/cli/json/fields.h"
#include "../../../userspace/cli/term/text.h"
#include "readers.h"

#define SIZE 400
#define STRING_BYTES 44

static const char flat_type[] =
	"bool b true, int8 i, uint64 u, float32[2] f [1, 2.5], float64 d, string<=7 s, int16[] rest";

static const char flat_object[] = "{\"b\": true, \"i\": -12, \"u\": 1844674407370955161, "
				  "\"f\": [0.1, \"NaN\"], \"d\": -2.5e-30, \"s\": \"\\u00e9\\n\", "
				  "\"rest\": [1, 20, 300]}";

static const char nested_type[] = "a/B one, a/B[] l, string[<=3] t, a/C[2] c, string s \"a\"\n"
				  "MSG: a/B\nstring s, a/C[] c, int16[] n [1], string<=2[] t\n"
				  "MSG: a/C\nint8 i 3, float32 f";

static const char nested_object[] =
	"{\"l\": [{}, {\"n\": [1, 20], \"c\": [{\"i\": 1}, {}], \"t\": [\"a\"]}], "
	"\"one\": {\"s\": \"x\\u0000y\"}, \"t\": [\"\", \"abc\"], \"c\": [{}, {\"f\": 2.5}]}";

/* What is put into them, parted by '|'. */
static const char pieces[] =
	" |,|\n|\r|[|]|[]|{|}|{}|{},|\"|'|\\|:|-|.|e|0|1|9|99999999999999999999|null|"
	"NaN|\\u|\\ud83d|\\u001a|\\u0000|\xef\xbb\xbf|\xc2\xa0|\xff|\033|[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[";

enum outcome {
	ACCEPTED,
	REFUSED,
	WRONG
};

static unsigned short generator[3];

static size_t below(size_t bound)
{
	return (size_t)nrand48(generator) % bound;
}

/* Replace a few bytes of @text with a piece, a random byte, or a part of itself. */
static void damage(struct buffer *text)
{
	size_t at = below(text->len + 1), cut = below(2) * below(4), from = below(text->len + 1);
	const char *piece = pieces + below(sizeof(pieces) - 1);
	struct buffer result = {};

	while (piece > pieces && piece[-1] != '|')
		piece--;
	buffer_add(&result, text->data, at);
	switch (below(4)) {
	case 0:
		buffer_add(&result, &(char){ (char)below(256) }, 1);
		break;
	case 1:
		buffer_add(&result, text->data + from, below(text->len - from + 1));
		break;
	default:
		buffer_add(&result, piece, strcspn(piece, "|"));
	}
	at += cut < text->len - at ? cut : text->len - at;
	buffer_add(&result, text->data + at, text->len - at);
	free(text->data);
	*text = result;
}

/* A copy with no room to spare, so that the sanitizer sees a read past its end. */
static char *exact_copy(const char *data, size_t len)
{
	return memcpy(resize(NULL, len, 1), data, len);
}

/* Has it no control character, but perhaps those in @allowed? */
static bool is_plain(const char *text, const char *allowed)
{
	for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
		if ((*c < ' ' || *c == 0x7f) && !strchr(allowed, *c))
			return false;
	}
	return *text;
}

/* Print a message and read that back. Returns false if either fails. */
static bool print_and_read(const struct lfxbuf_type *type, const struct buffer *message,
			   struct buffer *again)
{
	char *bytes = exact_copy(message->data, message->len);
	struct buffer json = {};
	char *problem = append_fields(&json, type, true, bytes, message->len);
	bool done;

	if (!problem)
		problem = append_json(again, type, SIZE, json.data, json.len);
	done = !problem && is_plain(json.data, "");
	free(problem);
	free(json.data);
	free(bytes);
	return done;
}

static bool survives_printing(const struct lfxbuf_type *type, const struct buffer *message)
{
	struct buffer again = {};
	bool same = print_and_read(type, message, &again) && again.len == message->len &&
		    !memcmp(again.data, message->data, again.len);

	free(again.data);
	return same;
}

/* A pipe that gets its text in two writes, each just before a read. */
struct parts {
	int pipe[2];
	const char *text;
	size_t next, left;
};

static void write_part(void *context)
{
	struct parts *parts = context;

	if (!parts->next)
		close(parts->pipe[1]);
	else if (write(parts->pipe[1], parts->text, parts->next) != (ssize_t)parts->next)
		fail("cannot write to a pipe");
	parts->text += parts->next;
	parts->left -= parts->next;
	parts->next = parts->left;
}

/* Returns where the first object ends, or 0 if it is refused. */
static uint64_t read_in_parts(const struct lfxbuf_type *type, const char *text, size_t first,
			      size_t len, struct buffer *message)
{
	struct parts parts = { .text = text, .next = first, .left = len };
	struct input input = { .title = "a pipe", .before_read = write_part, .context = &parts };
	char *problem;
	uint64_t end;

	if (pipe(parts.pipe))
		fail("cannot make a pipe");
	input.fd = parts.pipe[0];
	problem = append_next_message(message, type, SIZE, &input);
	end = problem ? 0 : input.offset + input.used;
	close(parts.pipe[0]);
	if (!input.at_end)
		close(parts.pipe[1]);
	free(input.bytes.data);
	free(problem);
	return end;
}

/* An object and its end must not depend on how a pipe cuts it. */
static bool splits_alike(const struct lfxbuf_type *type, const char *text, size_t len)
{
	struct buffer whole = {}, cut = {};
	bool alike = read_in_parts(type, text, len, len, &whole) ==
			     read_in_parts(type, text, len ? 1 + below(len) : 0, len, &cut) &&
		     whole.len == cut.len && (!cut.len || !memcmp(whole.data, cut.data, cut.len));

	free(whole.data);
	free(cut.data);
	return alike;
}

/* A refusal leaves no message. What is accepted keeps every bit when printed and read again. */
static enum outcome try_json(const struct lfxbuf_type *type, const struct buffer *input)
{
	char *json = exact_copy(input->data, input->len);
	struct buffer message = {};
	char *problem = append_json(&message, type, SIZE, json, input->len);
	enum outcome outcome = problem ? REFUSED : ACCEPTED;

	if (problem ? message.len != 0 : !survives_printing(type, &message))
		outcome = WRONG;
	if (!splits_alike(type, json, input->len))
		outcome = WRONG;
	free(problem);
	free(message.data);
	free(json);
	return outcome;
}

/* A person and JSON get the same verdict. A refusal prints nothing, and any output is plain text. */
static enum outcome try_message(const struct lfxbuf_type *type, const struct buffer *input)
{
	char *bytes = exact_copy(input->data, input->len);
	struct buffer json = {}, shown = {};
	char *no_json = append_fields(&json, type, true, bytes, input->len);
	char *not_shown = append_fields(&shown, type, false, bytes, input->len);
	enum outcome outcome = WRONG;

	if (no_json && not_shown && !json.len && !shown.len)
		outcome = REFUSED;
	if (!no_json && !not_shown && is_plain(json.data, "") && is_plain(shown.data, "\n"))
		outcome = ACCEPTED;
	free(not_shown);
	free(no_json);
	free(shown.data);
	free(json.data);
	free(bytes);
	return outcome;
}

/* A reader that accepted or refused nearly everything would pass the other checks. */
static void fuzz_input(const char *group, const char *title, const struct lfxbuf_type *type,
		       const char *original, size_t len, unsigned int rounds,
		       enum outcome (*try)(const struct lfxbuf_type *, const struct buffer *))
{
	unsigned int counts[WRONG + 1] = {};

	for (unsigned int round = 0; round < rounds && !counts[WRONG]; round++) {
		struct buffer input = {};

		buffer_add(&input, original, len);
		for (size_t left = 1 + below(2) * below(4); left; left--)
			damage(&input);
		counts[try(type, &input)]++;
		if (counts[WRONG]) {
			char *shown = escaped(input.data);

			printf("# round %u: %s\n", round, shown);
			free(shown);
		}
		free(input.data);
	}
	printf("# %u accepted, %u refused\n", counts[ACCEPTED], counts[REFUSED]);
	report(!counts[WRONG] && counts[ACCEPTED] > rounds / 100 && counts[REFUSED] > rounds / 100,
	       group, title, "the input above, or too few of one outcome");
}

/* Damage @json, and then the message that it makes. */
static void fuzz_type(const char *title, const char *type_text, const char *json,
		      unsigned int rounds)
{
	struct lfxbuf_type *type = type_of(type_text);
	struct buffer message = {};
	char *problem = append_json(&message, type, SIZE, json, strlen(json));

	if (problem)
		fail("%s", problem);
	fuzz_input("damaged JSON", title, type, json, strlen(json), rounds, try_json);
	fuzz_input("damaged messages", title, type, message.data, message.len, rounds / 4,
		   try_message);
	free(message.data);
	lfxbuf_type_free(type);
}

/* Any bits are a value of these fields, but for a NaN's payload, or a zero that ends a string. */
static void fuzz_bits(const char *title, const char *type_text, unsigned int rounds)
{
	struct lfxbuf_type *type = type_of(type_text);
	const struct lfxbuf_field *string = lfxbuf_type_field(type, "s");
	bool intact = true;

	for (unsigned int round = 0; round < rounds && intact; round++) {
		struct lfxbuf_span span = { type->size, (uint32_t)(1 + below(STRING_BYTES)) };
		char bytes[SIZE] = {};
		struct buffer message = { bytes, span.offset + span.count, SIZE };

		for (size_t i = 0; i < message.len; i++)
			bytes[i] = (char)(i < type->size || type->has_spans ? below(256) :
									      1 + below(255));
		if (type->has_spans)
			memcpy(bytes + string->offset, &span, sizeof(span));
		/* Without the lowest bit of its exponent, a float is finite. */
		bytes[lfxbuf_type_field(type, "d")->offset + 6] &= ~0x10;
		bytes[lfxbuf_type_field(type, "f")->offset + 2] &= 0x7f;
		intact = survives_printing(type, &message);
		if (!intact)
			printf("# round %u\n", round);
	}
	report(intact, "fuzz", title, "other bits in the round above");
	lfxbuf_type_free(type);
}

void fuzz(uint64_t seed, unsigned int rounds)
{
	printf("# seed %" PRIu64 ", %u rounds\n", seed, rounds);
	memcpy(generator, &seed, sizeof(generator));
	fuzz_type("flat", flat_type, flat_object, rounds);
	fuzz_type("nested", nested_type, nested_object, rounds);
	fuzz_bits("random messages keep their bits",
		  "float64 d, int64 i, uint64 u, float32 f, string s", rounds / 4);
	fuzz_bits("so do those with a string in a span", "string s, float64 d, float32 f, int32 i",
		  rounds / 4);
}
