/* SPDX-License-Identifier: MIT */
/* The tests of what reads types and JSON. They run natively, under the sanitizers. */
#ifndef LFXBUF_COMMAND_READERS_H
#define LFXBUF_COMMAND_READERS_H

#include <stdbool.h>
#include <stdint.h>

#include <lfxbuf/type.h>

/* One result. @input names it, and @got is shown if it failed. */
void report(bool passed, const char *group, const char *input, const char *got);

/* For a text that is known to be valid. */
struct lfxbuf_type *type_of(const char *text);

void test_types(void);
void test_fields(void);
void fuzz(uint64_t seed, unsigned int rounds);

#endif /* LFXBUF_COMMAND_READERS_H */
