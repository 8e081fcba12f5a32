/* SPDX-License-Identifier: MIT */
/* TAP for C and C++, with the plan at the end. Include this in one file of a program. */
#ifndef LFXBUF_TAP_H
#define LFXBUF_TAP_H

#include <fnmatch.h>
#include <stdbool.h>
#include <stdio.h>

static unsigned int tap_tests, tap_failures;

/* No @pattern chooses every test. */
static inline bool tap_chosen(const char *pattern, const char *name)
{
	return !pattern || !fnmatch(pattern, name, 0);
}

static inline void tap_result(bool passed, const char *name)
{
	tap_failures += !passed;
	printf("%s %u %s\n", passed ? "ok" : "not ok", ++tap_tests, name);
	fflush(stdout);
}

/* Returns the exit status. */
static inline int tap_finish(void)
{
	if (!tap_tests) {
		fprintf(stderr, "No test has such a name.\n");
		return 2;
	}
	printf("1..%u\n", tap_tests);
	return !!tap_failures;
}

#endif /* LFXBUF_TAP_H */
