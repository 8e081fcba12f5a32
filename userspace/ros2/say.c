// SPDX-License-Identifier: MIT
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <lfxbuf.h>

#include "../base/escape.h"
#include "say.h"

#define STATUS_ERROR 2
#define FLOOD_LINES 10
#define FLOOD_PERIOD_NS (30 * NSEC_PER_SEC)

/* Backslashes stay, since the library has escaped what its explanations quote. */
__attribute__((format(printf, 1, 0))) static void print_line(const char *format, va_list args)
{
	char *text = vtext_of(format, args);
	size_t len = strlen(text);
	char *line = resize(NULL, len + 1, ESCAPE_GROWTH);

	line[escape(line, text, len, "\\")] = '\0';
	fprintf(stderr, "lfxbuf-ros2: %s\n", line);
	free(line);
	free(text);
}

void say(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	print_line(format, args);
	va_end(args);
}

static bool may_say_more(void)
{
	static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
	static uint64_t period_end;
	static unsigned long lines;
	bool may;

	pthread_mutex_lock(&lock);
	if (lfxbuf_after(0) >= period_end) {
		if (lines > FLOOD_LINES)
			say("%lu more such lines were left out", lines - FLOOD_LINES);
		period_end = lfxbuf_after(FLOOD_PERIOD_NS);
		lines = 0;
	}
	may = ++lines <= FLOOD_LINES;
	pthread_mutex_unlock(&lock);
	return may;
}

void say_sparingly(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	if (may_say_more())
		print_line(format, args);
	va_end(args);
}

/* exit() would run destructors under the feet of Cyclone's threads. */
void fail(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	print_line(format, args);
	va_end(args);
	_exit(STATUS_ERROR);
}

void out_of_memory(void)
{
	fputs("lfxbuf-ros2: out of memory\n", stderr);
	_exit(STATUS_ERROR);
}
