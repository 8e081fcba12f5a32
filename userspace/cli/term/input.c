// SPDX-License-Identifier: MIT
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "input.h"

#define READ_BYTES 65536U
#define PAUSE_MS 500

struct input standard_input(bool is_text)
{
	return (struct input){ .fd = STDIN_FILENO, .title = "standard input", .is_text = is_text };
}

struct input input_of(const char *bytes, size_t len)
{
	return (struct input){ .bytes = { .data = (char *)bytes, .len = len }, .at_end = true };
}

bool input_await(const struct input *input, int timeout_ms)
{
	return poll(&(struct pollfd){ .fd = input->fd, .events = POLLIN }, 1, timeout_ms) > 0;
}

static void refuse_mark(const struct input *input, const char *mark, size_t len, const char *name)
{
	if (input->bytes.len >= len && !memcmp(input->bytes.data, mark, len))
		fail("%s is %s text; convert it with 'iconv -f %s -t UTF-8'", input->title, name,
		     name);
}

bool input_read(struct input *input)
{
	char *room;
	ssize_t n;

	if (input->at_end)
		return false;
	if (input->before_read)
		input->before_read(input->context);
	input->bytes.len -= input->used;
	if (input->used)
		memmove(input->bytes.data, input->bytes.data + input->used, input->bytes.len);
	input->offset += input->used;
	input->used = 0;

	room = buffer_reserve(&input->bytes, READ_BYTES);
	while ((n = read(input->fd, room, READ_BYTES)) < 0) {
		if (errno == EAGAIN)
			input_await(input, -1);
		else if (errno != EINTR)
			fail("cannot read %s: %s; give a file or a pipe", input->title,
			     strerror(errno));
	}
	room[n] = '\0';
	input->bytes.len += (size_t)n;
	input->at_end = !n;

	if (input->is_text && !input->offset) {
		refuse_mark(input, "\xff\xfe\0\0", 4, "UTF-32");
		refuse_mark(input, "\0\0\xfe\xff", 4, "UTF-32");
		refuse_mark(input, "\xff\xfe", 2, "UTF-16");
		refuse_mark(input, "\xfe\xff", 2, "UTF-16");
	}
	return !input->at_end;
}

/* Returns the length of the next line with its @end, or 0. The first @from bytes have no end. */
static size_t find_line(struct input *input, char end, size_t from)
{
	const char *start = input->bytes.data + input->used, *found;

	found = memchr(start + from, end, input->bytes.len - input->used - from);
	if (!found)
		return 0;
	input->line_end = end;
	return (size_t)(found - start) + 1;
}

/* Returns the length of the next line with its end. That is lacking in the last, or past @limit. */
static size_t await_line(struct input *input, size_t limit)
{
	char end = input->line_end ? input->line_end : '\n';
	size_t unread = 0, len = 0;

	do {
		size_t searched = unread;

		unread = input->bytes.len - input->used;
		if (unread)
			len = find_line(input, end, searched);
	} while (!len && unread <= limit && input_read(input));
	/* A text without any LF may be from a spreadsheet on a Mac. */
	if (unread && !input->line_end)
		len = find_line(input, '\r', 0);
	return len ? len : unread;
}

ssize_t input_line(struct input *input, const char **line, size_t limit)
{
	const size_t mark = strlen(UTF8_MARK);
	size_t len = await_line(input, limit + strlen(UTF8_MARK "\r"));
	const char *text = input->bytes.data + input->used;

	input->used += len;
	/* Files that were joined have a mark each. */
	if (len >= mark && !memcmp(text, UTF8_MARK, mark)) {
		text += mark;
		len -= mark;
	}
	if (!len)
		return -1;
	input->lines++;
	len -= text[len - 1] == '\n';
	len -= len && text[len - 1] == '\r';
	*line = text;
	return (ssize_t)len;
}

void input_read_all(struct input *input, size_t limit)
{
	while (input->bytes.len <= limit && input_read(input))
		;
}

size_t input_count(struct input *input, size_t limit)
{
	do
		input->used = input->bytes.len;
	while (input->offset + input->used <= limit && input_await(input, PAUSE_MS) &&
	       input_read(input));
	return (size_t)input->offset + input->used;
}
