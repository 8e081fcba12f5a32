// SPDX-License-Identifier: MIT
/*
 * Pages: lfxbuf_open lfxbuf_write lfxbuf_read lfxbuf_close
 * About: A reader gets the latest value. The two handles could be in different processes.
 * Prints: 21.5
 */
#include <err.h>
#include <stdio.h>

#include <lfxbuf.h>

int main(void)
{
	struct lfxbuf_params params = { .size = sizeof(double) };
	unsigned int flags = LFXBUF_CREATE | LFXBUF_WRITE;
	double measured = 21.5, latest = 0;
	struct lfxbuf *out, *in = NULL;
	ssize_t ret;

	ret = lfxbuf_open(&out, "temperature", flags, &params);
	if (!ret)
		ret = lfxbuf_open(&in, "temperature", LFXBUF_READ, NULL);
	if (!ret)
		ret = lfxbuf_write(out, &measured, sizeof(measured));
	if (!ret)
		ret = lfxbuf_read(in, &latest, sizeof(latest), NULL);
	if (ret < 0)
		errx(1, "%s", lfxbuf_strerror((int)ret));

	printf("%g\n", latest);
	lfxbuf_close(in);
	lfxbuf_close(out);
	return 0;
}
