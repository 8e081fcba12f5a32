/* SPDX-License-Identifier: MIT */
/* The tests of what reads and prints JSON. They run natively, under the sanitizers. */
#ifndef LFXBUF_COMMAND_READERS_H
#define LFXBUF_COMMAND_READERS_H

#include <stdbool.h>
#include <stdint.h>

#include <lfxbuf/type.h>

#include "../../../userspace/base/memory.h"

/* One result. @input names it, and @got is shown if it failed. */
void report(bool passed, const char *group, const char *input, const char *got);

/* For a text that is known to be valid. */
struct lfxbuf_type *type_of(const char *text);

/* append_sole_message(), for JSON in memory. */
char *append_json(struct buffer *out, const struct lfxbuf_type *type, size_t size, const char *json,
		  size_t len);

/* The message that @json makes, as JSON or as a terminal shows it; or what is wrong. For free(). */
char *through_json(const char *type_text, size_t size, const char *json, bool as_json);

void test_fields(void);
void test_nested(void);
void fuzz(uint64_t seed, unsigned int rounds);

#endif /* LFXBUF_COMMAND_READERS_H */
