// SPDX-License-Identifier: MIT
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

#include "fail.h"
#include "term/text.h"

void (*before_failing)(void);
const char *volatile postscript;

static struct iovec part_of(const char *text)
{
	return (struct iovec){ (char *)text, strlen(text) };
}

void print_line(const char *line)
{
	const char *ending = postscript;
	const struct iovec parts[] = {
		part_of("lfxbuf: "),   part_of(line), part_of(ending ? "; " : ""),
		part_of(ending ?: ""), part_of("\n"),
	};

	(void)!writev(STDERR_FILENO, parts, ARRAY_SIZE(parts));
}

void out_of_memory(void)
{
	if (before_failing)
		before_failing();
	print_line("out of memory; free some, or raise this process's limit");
	exit(STATUS_ERROR);
}

static char *escaped_except(const char *text, const char *keep)
{
	size_t len = strlen(text);
	char *copy = resize(NULL, len + 1, ESCAPE_GROWTH);

	copy[escape(copy, text, len, keep)] = '\0';
	return copy;
}

char *escaped(const char *text)
{
	return escaped_except(text, "");
}

__attribute__((format(printf, 1, 0))) static void say(const char *format, va_list args)
{
	char *text = vtext_of(format, args), *line = escaped(text);

	fflush(stdout);
	print_line(line);
	free(line);
	free(text);
}

void notice(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	say(format, args);
	va_end(args);
}

void fail(const char *format, ...)
{
	va_list args;

	if (before_failing)
		before_failing();
	va_start(args, format);
	say(format, args);
	va_end(args);
	exit(STATUS_ERROR);
}

void fail_escaped(const char *line)
{
	if (before_failing)
		before_failing();
	fflush(stdout);
	print_line(escaped_except(line, "\\"));
	exit(STATUS_ERROR);
}

/* Empty, full or timed out. A script has the status, so only a person is told. */
enum status not_ready(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	if (isatty(STDERR_FILENO))
		say(format, args);
	va_end(args);
	return STATUS_NOT_READY;
}
