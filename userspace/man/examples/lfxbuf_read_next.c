// SPDX-License-Identifier: MIT
/*
 * Pages: lfxbuf_read_next lfxbuf_fill lfxbuf_capacity
 * About: A reader falls behind a history of two values, and learns how many it has missed.
 * Prints: holds 2 of 2
 * Prints: got 4, missed 3
 * Prints: got 5, missed 0
 */
#include <err.h>
#include <inttypes.h>
#include <stdio.h>

#include <lfxbuf.h>

int main(void)
{
	struct lfxbuf_params params = { .kind = LFXBUF_HISTORY, .count = 2 };
	unsigned int flags = LFXBUF_CREATE | LFXBUF_READ | LFXBUF_WRITE;
	uint64_t seq = 0, missed, deadline = LFXBUF_NOWAIT;
	struct lfxbuf *h;
	ssize_t ret;
	int n;

	ret = lfxbuf_open(&h, NULL, flags, &params);
	for (n = 1; n <= 5 && !ret; n++)
		ret = lfxbuf_write(h, &n, sizeof(n));
	if (!ret) {
		printf("holds %" PRId64, lfxbuf_fill(h));
		printf(" of %" PRId64 "\n", lfxbuf_capacity(h));
	}
	while (ret >= 0) {
		ret = lfxbuf_read_next(h, &n, sizeof(n), &seq, &missed, deadline);
		if (ret >= 0)
			printf("got %d, missed %" PRIu64 "\n", n, missed);
	}
	if (ret != -EAGAIN)
		errx(1, "%s", lfxbuf_strerror((int)ret));
	lfxbuf_close(h);
	return 0;
}
