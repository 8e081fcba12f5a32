/* SPDX-License-Identifier: MIT */
/* A full-screen display that leaves the terminal as it was, however it ends. */
#ifndef LFXBUF_CLI_TERM_SCREEN_H
#define LFXBUF_CLI_TERM_SCREEN_H

#include <stddef.h>
#include <stdint.h>

enum screen_event {
	SCREEN_DEADLINE,
	SCREEN_REDRAW,
	SCREEN_QUIT,
};

void screen_open(void);
void screen_close(void);
size_t screen_clear(void);
enum screen_event screen_await(uint64_t deadline);

#endif /* LFXBUF_CLI_TERM_SCREEN_H */
