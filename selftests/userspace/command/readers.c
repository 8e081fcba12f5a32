// SPDX-License-Identifier: MIT
/* Usage: command-readers [SEED ROUNDS] */
#include <stdlib.h>

#include "../../../userspace/cli/fail.h"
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

int main(int argc, char **argv)
{
	if (argc == 3) {
		fuzz(strtoull(argv[1], NULL, 0), (unsigned int)strtoul(argv[2], NULL, 0));
	} else {
		test_types();
		test_fields();
		fuzz(1, BRIEF_ROUNDS);
	}
	return tap_finish();
}
