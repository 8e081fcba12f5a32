/* SPDX-License-Identifier: MIT */
/* The steps of the demonstration. Each one checks what it shows, and exits if that fails. */
#ifndef DEMO_H
#define DEMO_H

#include "../../harness/common/child.h"
#include "../../harness/common/pattern.h"
#include "../../../userspace/examples/example.h"

/* One line of the story. It is unbuffered, since the steps fork. */
#define say(format, ...) dprintf(STDOUT_FILENO, "   " format "\n", ##__VA_ARGS__)

static inline void expect(bool holds, const char *otherwise)
{
	if (!holds)
		errx(EXIT_FAILURE, "%s", otherwise);
}

void show_ioctls(void);
void show_stream(void);
void show_race(void);
void show_death(void);
void show_service(void);

#endif /* DEMO_H */
