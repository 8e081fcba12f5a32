/* SPDX-License-Identifier: MIT */
/* Reading bytes or text, without stdio, which would wait to fill its buffer. */
#ifndef LFXBUF_CLI_TERM_INPUT_H
#define LFXBUF_CLI_TERM_INPUT_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "../../base/memory.h"

#define UTF8_MARK "\xef\xbb\xbf"

struct input {
	int fd;
	const char *title; /* for errors */
	bool is_text;	   /* so a byte order mark of UTF-16 or UTF-32 is an error */
	/* If set, it runs before each read, while the bytes that were used are still there. */
	void (*before_read)(void *context);
	void *context;

	struct buffer bytes; /* for free() */
	size_t used;	     /* how many of those the reader is done with */
	uint64_t offset;     /* how many came before those */
	uint64_t lines;	     /* how many lines the reader has passed */
	char line_end;	     /* LF or CR, once input_line() has found one */
	bool at_end;
};

struct input standard_input(bool is_text);

/* An input that has only these bytes. It neither changes nor owns them. */
struct input input_of(const char *bytes, size_t len);

/* Drop the bytes that were used, wait for more, and append them. Returns false at the end. */
bool input_read(struct input *input);

/*
 * Get the next line, without its line end and without a byte order mark. It stays until the next
 * read. Of one that is longer than @limit, only more than @limit bytes are sure to come.
 * Returns its length, or -1 at the end.
 */
ssize_t input_line(struct input *input, const char **line, size_t limit);

/* Append all that is left, but stop once there are more than @limit bytes. */
void input_read_all(struct input *input, size_t limit);

/* Discard the input until it pauses or has had more than @limit bytes. Returns how many it had. */
size_t input_count(struct input *input, size_t limit);

/* Returns whether a read would no longer wait. */
bool input_await(const struct input *input, int timeout_ms);

#endif /* LFXBUF_CLI_TERM_INPUT_H */
