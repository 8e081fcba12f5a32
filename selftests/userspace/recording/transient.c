// SPDX-License-Identifier: MIT
/*
 * Usage: recording-transient NAME TYPE TEXT [NAME TYPE TEXT]...
 *
 * For each in turn: creates a topic that goes with its last user, publishes TEXT, and closes it
 * once somebody else has opened it.
 */
#include <err.h>
#include <string.h>
#include <unistd.h>

#include <lfxbuf.h>

#define NAP_US 1000
#define NAPS 60000

static int await_reader(struct lfxbuf *h)
{
	for (int i = 0; i < NAPS; i++) {
		struct lfxbuf_stat stat = {};
		int ret = lfxbuf_stat(h, &stat);

		if (ret || stat.handles > 1)
			return ret;
		usleep(NAP_US);
	}
	return -ETIMEDOUT;
}

int main(int argc, char **argv)
{
	const struct lfxbuf_params params = { .kind = LFXBUF_TOPIC };
	const unsigned int flags = LFXBUF_CREATE | LFXBUF_EXCL | LFXBUF_WRITE;

	for (int i = 1; i + 2 < argc; i += 3) {
		struct lfxbuf *h = NULL;
		int ret = lfxbuf_open_typed(&h, argv[i], flags, &params, argv[i + 1]);

		if (!ret)
			ret = lfxbuf_write(h, argv[i + 2], strlen(argv[i + 2]));
		if (!ret)
			ret = await_reader(h);
		if (ret)
			errx(1, "%s", lfxbuf_strerror(ret));
		lfxbuf_close(h);
	}
	return 0;
}
