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
