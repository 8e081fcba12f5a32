// SPDX-License-Identifier: MIT
/* Usage: command-readers [SEED ROUNDS] */
#include <stdlib.h>
#include <string.h>

#include "../../../userspace/cli/fail.h"
#include "../../../userspace/cli/json/fields.h"
#include "../../harness/tap/tap.h"
#include "readers.h"

#define BRIEF_ROUNDS 10000U

void report(bool passed, const char *group, const char *input, const char *got)
{
	char *shown = escaped(input), *name = text_of("%s: %.100s", group, shown);

	/* In TAP it would start a directive. */
	for (char *c = name; *c; c++) {
		if (*c == '#')
			*c = '%';
	}
	tap_result(passed, name);
	if (!passed)
		printf("# got: %s\n", got);
	free(name);
	free(shown);
}

struct lfxbuf_type *type_of(const char *text)
{
	char why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf_type *type;

	if (lfxbuf_type_parse(&type, text, why, sizeof(why)))
		fail("%s", why);
	return type;
}

char *append_json(struct buffer *out, const struct lfxbuf_type *type, size_t size, const char *json,
		  size_t len)
{
	struct input input = input_of(json, len);

	return append_sole_message(out, type, size, &input);
}

char *through_json(const char *type_text, size_t size, const char *json, bool as_json)
{
	struct lfxbuf_type *type = type_of(type_text);
	struct buffer message = {}, printed = {};
	char *problem = append_json(&message, type, size, json, strlen(json));

	if (problem && message.len)
		fail("a message was made in spite of this: %s", problem);
	if (!problem && append_fields(&printed, type, as_json, message.data, message.len))
		fail("the message that this makes is no value: %s", json);
	free(message.data);
	lfxbuf_type_free(type);
	return problem ?: printed.data;
}

int main(int argc, char **argv)
{
	if (argc == 3) {
		fuzz(strtoull(argv[1], NULL, 0), (unsigned int)strtoul(argv[2], NULL, 0));
	} else {
		test_fields();
		test_nested();
		fuzz(1, BRIEF_ROUNDS);
	}
	return tap_finish();
}
