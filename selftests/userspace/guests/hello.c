// SPDX-License-Identifier: MIT
/* A program that needs liblfxbuf.so.2 and the module, and does not say where the library is. */
#include <stdio.h>

#include <lfxbuf.h>

int main(void)
{
	char text[8] = "";
	struct lfxbuf *h;

	if (lfxbuf_open(&h, "hello", LFXBUF_CREATE | LFXBUF_ALL_RIGHTS, NULL))
		return 1;
	if (lfxbuf_write(h, "hello", 5) || lfxbuf_read(h, text, sizeof(text), NULL) != 5)
		return 1;
	lfxbuf_close(h);
	return puts(text) < 0;
}
