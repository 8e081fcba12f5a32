/* SPDX-License-Identifier: GPL-2.0 */
/* A fixture that finds the default buffer empty and leaves it so. The whole machine shares it. */
#ifndef SELFTESTS_DEFAULT_H
#define SELFTESTS_DEFAULT_H

#include "fixture.h"

FIXTURE(default_buffer) {
	int fd;
};

static inline void empty_default_buffer(int fd)
{
	char data[4096] = {};

	dev_take(fd, data, sizeof(data), LFXBUF_NOWAIT);
}

FIXTURE_SETUP(default_buffer)
{
	self->fd = dev_open(O_RDWR);
	ASSERT_LE(0, self->fd);
	if (stat_of(self->fd).fill && !in_guest())
		SKIP(return, "the default buffer holds somebody's value");
	empty_default_buffer(self->fd);
}

FIXTURE_TEARDOWN(default_buffer)
{
	empty_default_buffer(self->fd);
}

#endif /* SELFTESTS_DEFAULT_H */
