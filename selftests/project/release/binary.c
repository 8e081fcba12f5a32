// SPDX-License-Identifier: MIT
/*
 * Usage: binary KIND mapped|unmapped|mapped-reader
 *
 * Passes one message through a new channel, and prints "works" or the error. Only the
 * last form maps the reading side of a channel whose writer does not.
 */
#include <stdio.h>
#include <string.h>

#include <lfxbuf.h>

static int pass_message(unsigned int kind, unsigned int writer_flags, unsigned int reader_flags)
{
	const struct lfxbuf_params params = { .kind = kind, .size = 8 };
	bool takes = kind == LFXBUF_RING || kind == LFXBUF_QUEUE || kind == LFXBUF_STACK;
	struct lfxbuf *out, *in;
	char text[8];
	ssize_t ret =
		lfxbuf_open(&out, "binary", LFXBUF_CREATE | LFXBUF_WRITE | writer_flags, &params);

	if (!ret)
		ret = lfxbuf_open(&in, "binary", (takes ? LFXBUF_TAKE : LFXBUF_READ) | reader_flags,
				  NULL);
	if (!ret)
		ret = lfxbuf_write(out, "works", sizeof("works"));
	if (ret)
		return (int)ret;
	ret = takes ? lfxbuf_take(in, text, sizeof(text)) :
		      lfxbuf_read(in, text, sizeof(text), NULL);
	if (ret < 0)
		return (int)ret;
	puts(lfxbuf_writers(in) == 1 ? text : "the writer is not counted");
	return 0;
}

int main(int argc, char **argv)
{
	unsigned int kind = LFXBUF_XBUF;
	int err;

	if (argc != 3)
		return 2;
	while (kind < LFXBUF_TOPIC && strcmp(argv[1], lfxbuf_kind_name(kind)))
		kind++;
	err = pass_message(kind, strcmp(argv[2], "mapped") ? LFXBUF_NO_MAP : 0,
			   strcmp(argv[2], "unmapped") ? 0 : LFXBUF_NO_MAP);
	if (err)
		puts(lfxbuf_strerror(err));
	return 0;
}
