// SPDX-License-Identifier: MIT
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "fail.h"
#include "input.h"

static bool await_input(int timeout)
{
	return poll(&(struct pollfd){ .fd = STDIN_FILENO, .events = POLLIN }, 1, timeout) > 0;
}

bool input_is_ready(void)
{
	return await_input(0);
}

/* Waits for at least one byte. Returns 0 at the end. */
size_t input_read(char *buf, size_t size)
{
	ssize_t n;

	while ((n = read(STDIN_FILENO, buf, size)) < 0) {
		if (errno == EAGAIN)
			await_input(-1);
		else if (errno != EINTR)
			fail("cannot read standard input: %s; give it a file or a pipe",
			     strerror(errno));
	}
	return (size_t)n;
}
