// SPDX-License-Identifier: MIT
/*
 * Pages: lfxbuf_push lfxbuf_pop lfxbuf_reserve lfxbuf_commit
 * About: A producer sends one record by copy and one in place. The consumer reads until it leaves.
 * Prints: copied
 * Prints: built in place
 */
#include <err.h>
#include <stdio.h>

#include <lfxbuf.h>

static int produce(void)
{
	struct lfxbuf *ring;
	void *room = NULL;
	int ret;

	ret = lfxbuf_open(&ring, "lines", LFXBUF_PRODUCER, NULL);
	if (!ret)
		ret = lfxbuf_push(ring, "copied", 6, LFXBUF_FOREVER);
	if (!ret)
		ret = lfxbuf_reserve(ring, &room, 80, LFXBUF_FOREVER);
	if (!ret) {
		int len = snprintf(room, 80, "built in place");

		ret = lfxbuf_commit(ring, len);
	}
	lfxbuf_close(ring);
	return ret;
}

int main(void)
{
	struct lfxbuf_params params = { .kind = LFXBUF_RING, .size = 80 };
	unsigned int flags = LFXBUF_CREATE | LFXBUF_CONSUMER;
	struct lfxbuf *ring;
	char line[80];
	ssize_t ret;

	ret = lfxbuf_open(&ring, "lines", flags, &params);
	if (!ret)
		ret = produce();
	while (ret >= 0) {
		ret = lfxbuf_pop(ring, line, sizeof(line), LFXBUF_FOREVER);
		if (ret >= 0)
			printf("%.*s\n", (int)ret, line);
	}
	if (ret != -EPIPE)
		errx(1, "%s", lfxbuf_strerror((int)ret));
	lfxbuf_close(ring);
	return 0;
}
