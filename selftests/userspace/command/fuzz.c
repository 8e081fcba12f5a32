// SPDX-License-Identifier: MIT
/* Damaged types, damaged JSON and random messages. The same seed gives the same inputs. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../../../userspace/cli/fail.h"
#include "../../../userspace/cli/json/fields.h"
#include "../../../userspace/cli/term/text.h"
#include "readers.h"

#define SIZE 72

static const char msg_file[] =
	"# A pose\r\nuint8 OK=1\nbool b true, int8 i\nuint64 u\n"
	"float32[2] f [1, 2.5]\nfloat64 d\nstring<=7 s \"a,b\"\nint16[] rest";

static const char object[] = "{\"b\": true, \"i\": -12, \"u\": 1844674407370955161, "
			     "\"f\": [0.1, \"NaN\"], \"d\": -2.5e-30, \"s\": \"\\u00e9\\n\", "
			     "\"rest\": [1, 20, 300]}";

/* What is put into them, parted by '|'. */
static const char pieces[] =
	" |,|\n|\r|#|=|[|]|[]|<=|{|}|\"|'|\\|:|-|.|e|0|1|9|99999999999999999999|string|float64|null|"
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

static bool is_plain_line(const char *text)
{
	for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
		if (*c < ' ' || *c == 0x7f)
			return false;
	}
	return *text;
}

static bool is_laid_out(const struct lfxbuf_type *type)
{
	uint64_t end = 0;

	for (uint32_t i = 0; i < type->field_count; i++) {
		const struct lfxbuf_field *field = &type->fields[i];

		if (field->offset < end || field->offset % field->element_size)
			return false;
		end = field->offset + (uint64_t)field->count * field->element_size;
	}
	return end <= type->size && type->size <= LFXBUF_SIZE_MAX;
}

/* A refusal is one plain line. A type is sound, and its canonical spelling stays as it is. */
static enum outcome try_type(const struct lfxbuf_type *original, const struct buffer *input)
{
	char *text = exact_copy(input->data, strlen(input->data) + 1), why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf_type *type, *again = NULL;
	int err = lfxbuf_type_parse(&type, text, why, sizeof(why));
	bool sound;

	free(text);
	if (err)
		return is_plain_line(why) ? REFUSED : WRONG;
	sound = is_laid_out(type) && !lfxbuf_type_parse(&again, type->text, NULL, 0) &&
		!strcmp(again->text, type->text) && again->size == type->size &&
		!lfxbuf_type_compare(type, original, why, sizeof(why)) ==
			!strcmp(type->text, original->text);
	lfxbuf_type_free(again);
	lfxbuf_type_free(type);
	return sound ? ACCEPTED : WRONG;
}

/* Print a message and read that back. Returns false if either fails. */
static bool print_and_read(const struct lfxbuf_type *type, const struct buffer *message,
			   struct buffer *again)
{
	char *bytes = exact_copy(message->data, message->len), *problem = NULL;
	struct buffer json = {};
	bool done =
		append_fields(&json, type, true, bytes, message->len) && is_plain_line(json.data);

	if (done)
		problem = append_message(again, type, SIZE, json.data, json.len);
	done = done && !problem;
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
		     whole.len == cut.len && !memcmp(whole.data, cut.data, cut.len);

	free(whole.data);
	free(cut.data);
	return alike;
}

/* A refusal leaves no message. What is accepted keeps every bit when printed and read again. */
static enum outcome try_json(const struct lfxbuf_type *type, const struct buffer *input)
{
	char *json = exact_copy(input->data, input->len);
	struct buffer message = {};
	char *problem = append_message(&message, type, SIZE, json, input->len);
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

/* A reader that accepted or refused nearly everything would pass the other checks. */
static void fuzz_text(const char *title, const char *original, unsigned int rounds,
		      enum outcome (*try)(const struct lfxbuf_type *, const struct buffer *))
{
	struct lfxbuf_type *type = type_of(msg_file);
	unsigned int counts[WRONG + 1] = {};

	for (unsigned int round = 0; round < rounds && !counts[WRONG]; round++) {
		struct buffer input = {};

		buffer_add_text(&input, original);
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
	       "fuzz", title, "the input above, or too few of one outcome");
	lfxbuf_type_free(type);
}

/* Any bits are a value of these fields, but for a zero in the string or a NaN's payload. */
static void fuzz_messages(unsigned int rounds)
{
	struct lfxbuf_type *type = type_of("float64 d, int64 i, uint64 u, float32 f, string s");
	bool intact = true;

	for (unsigned int round = 0; round < rounds && intact; round++) {
		char bytes[SIZE] = {};
		struct buffer message = { bytes, type->size + below(SIZE - type->size), SIZE };

		for (size_t i = 0; i < message.len; i++)
			bytes[i] = (char)(i < type->size ? below(256) : 1 + below(255));
		/* Without the lowest bit of its exponent, a float is finite. */
		bytes[type->fields[0].offset + 6] &= ~0x10;
		bytes[type->fields[3].offset + 2] &= 0x7f;
		intact = survives_printing(type, &message);
		if (!intact)
			printf("# round %u\n", round);
	}
	report(intact, "fuzz", "random messages keep their bits", "other bits in the round above");
	lfxbuf_type_free(type);
}

void fuzz(uint64_t seed, unsigned int rounds)
{
	printf("# seed %" PRIu64 ", %u rounds\n", seed, rounds);
	memcpy(generator, &seed, sizeof(generator));
	fuzz_text("damaged types", msg_file, rounds, try_type);
	fuzz_text("damaged JSON", object, rounds, try_json);
	fuzz_messages(rounds / 4);
}
