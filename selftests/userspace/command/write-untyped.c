// SPDX-License-Identifier: MIT
/* Usage: write-untyped NAME MESSAGE... Unlike the command, it ignores the channel's type. */
#include <stdlib.h>
#include <string.h>

#include <lfxbuf.h>

int main(int argc, char **argv)
{
	struct lfxbuf *h;
	int err = 0;

	if (argc < 2 || lfxbuf_open(&h, argv[1], LFXBUF_WRITE, NULL))
		return EXIT_FAILURE;
	for (int i = 2; i < argc && !err; i++)
		err = lfxbuf_write(h, argv[i], strlen(argv[i]));
	lfxbuf_close(h);
	return err ? EXIT_FAILURE : EXIT_SUCCESS;
}
