// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "memory.h"

void *resize(void *array, size_t count, size_t size)
{
	array = reallocarray(array, count ? count : 1, size);
	if (!array)
		out_of_memory();
	return array;
}

char *vtext_of(const char *format, va_list args)
{
	char *text;

	if (vasprintf(&text, format, args) < 0)
		out_of_memory();
	return text;
}

char *text_of(const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	text = vtext_of(format, args);
	va_end(args);
	return text;
}

void *zeros(size_t count, size_t size)
{
	void *array = calloc(count ? count : 1, size);

	if (!array)
		out_of_memory();
	return array;
}

void *buffer_reserve(struct buffer *buffer, size_t more)
{
	size_t needed = buffer->len + more + 1;

	if (needed > buffer->room) {
		buffer->room = MAX(needed, buffer->room + buffer->room / 2);
		buffer->data = resize(buffer->data, buffer->room, 1);
	}
	return buffer->data + buffer->len;
}

void buffer_add(struct buffer *buffer, const void *data, size_t len)
{
	char *end = buffer_reserve(buffer, len);

	if (len)
		memcpy(end, data, len);
	end[len] = '\0';
	buffer->len += len;
}

void buffer_add_text(struct buffer *buffer, const char *text)
{
	buffer_add(buffer, text, strlen(text));
}
