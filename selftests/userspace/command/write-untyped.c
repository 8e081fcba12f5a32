// SPDX-License-Identifier: MIT
/*
 * Usage: write-untyped [--create] NAME MESSAGE...
 *
 * Unlike the command, it ignores the channel's type, and creates a topic that goes with its last user.
 */
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include <lfxbuf.h>

int main(int argc, char **argv)
{
	const struct lfxbuf_params topic = { .kind = LFXBUF_TOPIC };
	bool creates = argc > 1 && !strcmp(argv[1], "--create");
	struct lfxbuf *h;
	int err = 0;

	argc -= creates;
	argv += creates;
	if (argc < 2 || lfxbuf_open(&h, argv[1], LFXBUF_WRITE | (creates ? LFXBUF_CREATE : 0),
				    creates ? &topic : NULL))
		return EXIT_FAILURE;
	for (int i = 2; i < argc && !err; i++)
		err = lfxbuf_write(h, argv[i], strlen(argv[i]));
	lfxbuf_close(h);
	return err ? EXIT_FAILURE : EXIT_SUCCESS;
}
