/* SPDX-License-Identifier: MIT */
/* Reading bytes or text, without stdio, which would wait to fill its buffer. */
#ifndef LFXBUF_CLI_TERM_INPUT_H
#define LFXBUF_CLI_TERM_INPUT_H

#include <stdbool.h>
#include <stddef.h>

#include "../../base/memory.h"

enum encoding {
	ENCODING_BYTES, /* passed on as it is; UTF-8 too */
	ENCODING_TEXT,	/* to be told from the first bytes */
	ENCODING_UTF16_LE,
	ENCODING_UTF16_BE,
};

struct input {
	int fd;
	const char *title; /* for errors */
	enum encoding encoding;
	struct buffer undecoded;
};

struct input standard_input(enum encoding encoding);

/* Wait for more, and append it to @to, with UTF-16 as UTF-8. Returns false at the end. */
bool input_read(struct input *input, struct buffer *to);

/* Append all that is left, but stop once @to has more than @limit bytes. */
void input_read_all(struct input *input, struct buffer *to, size_t limit);

/* Discard and count what is left, until it pauses or has more than @limit bytes. */
size_t input_count_rest(struct input *input, size_t limit);

bool input_is_ready(const struct input *input);
void input_free(struct input *input);

#endif /* LFXBUF_CLI_TERM_INPUT_H */
