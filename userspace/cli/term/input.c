// SPDX-License-Identifier: MIT
#include <errno.h>
#include <poll.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "../fail.h"
#include "input.h"
#include "text.h"

#define READ_BYTES 65536U
#define SAMPLE_BYTES 256U
#define PAUSE_MS 500

struct input standard_input(enum encoding encoding)
{
	return (struct input){ .fd = STDIN_FILENO,
			       .title = "standard input",
			       .encoding = encoding };
}

void input_free(struct input *input)
{
	free(input->undecoded.data);
}

static bool await_input(const struct input *input, int timeout)
{
	return poll(&(struct pollfd){ .fd = input->fd, .events = POLLIN }, 1, timeout) > 0;
}

bool input_is_ready(const struct input *input)
{
	return await_input(input, 0);
}

static bool read_bytes(const struct input *input, struct buffer *to)
{
	char *room = buffer_reserve(to, READ_BYTES);
	ssize_t n;

	while ((n = read(input->fd, room, READ_BYTES)) < 0) {
		if (errno == EAGAIN)
			await_input(input, -1);
		else if (errno != EINTR)
			fail("cannot read %s: %s; give a file or a pipe", input->title,
			     strerror(errno));
	}
	room[n] = '\0';
	to->len += (size_t)n;
	return n;
}

static bool starts_with(const struct buffer *bytes, const char *prefix, size_t len)
{
	return bytes->len >= len && !memcmp(bytes->data, prefix, len);
}

/* Are most units of @width bytes a character below U+0100, with its one byte at @place? */
static bool looks_wide(const struct buffer *bytes, size_t width, size_t place)
{
	size_t units = MIN(bytes->len, SAMPLE_BYTES) / width, characters = 0;

	for (size_t i = 0; i < units; i++) {
		const unsigned char *unit = (const unsigned char *)bytes->data + i * width;
		unsigned char c = unit[place];
		size_t zeros = 0;

		for (size_t j = 0; j < width; j++)
			zeros += !unit[j];
		characters +=
			zeros == width - 1 && (c >= ' ' || c == '\t' || c == '\n' || c == '\r');
	}
	return characters >= 2 && 2 * characters > units;
}

/* The name of an encoding that is not converted here, or NULL. */
static const char *foreign_encoding(const struct buffer *start)
{
	if (starts_with(start, "\xff\xfe\0\0", 4) || starts_with(start, "\0\0\xfe\xff", 4))
		return "UTF-32";
	if (starts_with(start, "\xff\xfe", 2) || starts_with(start, "\xfe\xff", 2))
		return NULL;
	if (looks_wide(start, 4, 0))
		return "UTF-32LE";
	if (looks_wide(start, 4, 3))
		return "UTF-32BE";
	if (looks_wide(start, 2, 0))
		return "UTF-16LE";
	return looks_wide(start, 2, 1) ? "UTF-16BE" : NULL;
}

/* Only a byte order mark is sure enough to convert by. Returns false at the end of the input. */
static bool detect_encoding(struct input *input)
{
	struct buffer *start = &input->undecoded;
	const char *foreign;
	bool more;

	/* No text of one line or more is shorter in these encodings, so this holds no line back. */
	do
		more = read_bytes(input, start);
	while (more && start->len < 4 && !memchr(start->data, '\n', start->len) &&
	       !memchr(start->data, '}', start->len));

	foreign = foreign_encoding(start);
	if (foreign)
		fail("%s looks like %s text; convert it with 'iconv -f %s -t UTF-8'", input->title,
		     foreign, foreign);
	input->encoding = ENCODING_BYTES;
	if (starts_with(start, "\xff\xfe", 2))
		input->encoding = ENCODING_UTF16_LE;
	if (starts_with(start, "\xfe\xff", 2))
		input->encoding = ENCODING_UTF16_BE;
	if (input->encoding != ENCODING_BYTES)
		buffer_drop_front(start, 2);
	return more;
}

static long unit_at(const struct input *input, size_t at)
{
	const unsigned char *unit = (const unsigned char *)input->undecoded.data + at;

	return input->encoding == ENCODING_UTF16_LE ? unit[1] << 8 | unit[0] :
						      unit[0] << 8 | unit[1];
}

/* Convert the whole characters, and keep the rest. iconv() would need modules at run time. */
static void convert_utf16(struct input *input, struct buffer *to, bool at_end)
{
	size_t at = 0, len = input->undecoded.len;
	bool broken = false;

	while (len - at >= 2) {
		long code = unit_at(input, at);
		size_t used = 2;

		if (is_high_surrogate(code) && len - at < 4)
			break;
		if (is_high_surrogate(code) && is_low_surrogate(unit_at(input, at + 2))) {
			code = 0x10000 + ((code & 0x3ff) << 10) + (unit_at(input, at + 2) & 0x3ff);
			used = 4;
		}
		broken = is_high_surrogate(code) || is_low_surrogate(code);
		if (broken)
			break;
		to->len += encode_utf8(buffer_reserve(to, UTF8_MAX), (uint32_t)code);
		at += used;
	}
	buffer_add_text(to, "");
	buffer_drop_front(&input->undecoded, at);
	/* What came before the fault is handed over first. */
	if (!at && (broken || (at_end && len)))
		fail("%s starts like UTF-16 text, but has half a character; convert it to UTF-8",
		     input->title);
}

bool input_read(struct input *input, struct buffer *to)
{
	bool more;

	if (input->encoding == ENCODING_BYTES)
		return read_bytes(input, to);
	if (input->encoding == ENCODING_TEXT)
		more = detect_encoding(input);
	else
		more = read_bytes(input, &input->undecoded);

	if (input->encoding == ENCODING_BYTES)
		buffer_add(to, input->undecoded.data, input->undecoded.len);
	else
		convert_utf16(input, to, !more);
	return more;
}

size_t input_count_rest(struct input *input, size_t limit)
{
	struct buffer piece = {};
	size_t count = 0;

	while (count <= limit && await_input(input, PAUSE_MS) && input_read(input, &piece)) {
		count += piece.len;
		piece.len = 0;
	}
	free(piece.data);
	return count;
}

void input_read_all(struct input *input, struct buffer *to, size_t limit)
{
	while (to->len <= limit && input_read(input, to))
		;
}
