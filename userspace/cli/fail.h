/* SPDX-License-Identifier: MIT */
/* Exit statuses, and the one line that goes with them. Whatever a line quotes is escaped. */
#ifndef LFXBUF_CLI_FAIL_H
#define LFXBUF_CLI_FAIL_H

#include "../base/memory.h"

enum status {
	STATUS_DONE = 0,
	STATUS_NOT_READY = 1,
	STATUS_ERROR = 2,
};

/* If set, it runs before an error is printed. */
extern void (*before_failing)(void);

/* If set, it ends every line, after a semicolon. */
extern const char *volatile postscript;

/* Print a line that is escaped already, and go on. A signal handler may call this. */
void print_line(const char *line);

PRINTF_LIKE(1) void notice(const char *format, ...);
PRINTF_LIKE(1) enum status not_ready(const char *format, ...);

/* For a line in which the library or escaped() has already escaped what it quotes. */
_Noreturn void fail_escaped(const char *line);

/* For free(). */
char *escaped(const char *text);

#endif /* LFXBUF_CLI_FAIL_H */
