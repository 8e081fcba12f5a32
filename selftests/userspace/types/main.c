// SPDX-License-Identifier: MIT
/* Usage: types [SEED ROUNDS] */
#include <err.h>

#include "../../harness/tap/tap.h"
#include "types.h"

#define BRIEF_ROUNDS 20000U

void report(bool passed, const char *group, const char *input, const char *got)
{
	char name[128];

	snprintf(name, sizeof(name), "%s: %.100s", group, input);
	/* In TAP, a '#' would start a directive. */
	for (char *c = name; *c; c++) {
		if (*c == '#' || *c < ' ' || *c > '~')
			*c = '?';
	}
	tap_result(passed, name);
	if (!passed)
		printf("# got: %.*s\n", (int)strcspn(got, "\n"), got);
}

struct lfxbuf_type *type_of(const char *text)
{
	char why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf_type *type;

	if (lfxbuf_type_parse(&type, text, why, sizeof(why)))
		errx(1, "%s", why);
	return type;
}

void *exact_copy(const void *bytes, size_t len)
{
	void *copy = malloc(len ? len : 1);

	if (!copy)
		err(1, "malloc");
	return memcpy(copy, bytes, len);
}

int main(int argc, char **argv)
{
	unsetenv("LFXBUF_MSG_PATH");
	unsetenv("AMENT_PREFIX_PATH");
	if (argc == 3) {
		fuzz(strtoull(argv[1], NULL, 0), (unsigned int)strtoul(argv[2], NULL, 0));
	} else {
		test_flat_types();
		test_definitions();
		test_files();
		test_services();
		test_messages();
		fuzz(1, BRIEF_ROUNDS);
	}
	return tap_finish();
}
