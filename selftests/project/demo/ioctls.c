// SPDX-License-Identifier: MIT
/* Write, read and take on the default buffer, where each call of the library is one ioctl. */
#include "demo.h"

static const char value[] = "hello";

static void show_result(const char *call, const char *text, ssize_t len, const char *remark)
{
	expect(must(len, call) == sizeof(value) && !memcmp(text, value, sizeof(value)),
	       "got another value than was written");
	say("ioctl %-5s -> \"%s\", %s", call, text, remark);
}

void show_ioctls(void)
{
	char seen[16] = "", taken[16] = "";
	struct lfxbuf *h;

	must(lfxbuf_open(&h, NULL, LFXBUF_ALL_RIGHTS, NULL), "open");
	must(lfxbuf_write(h, value, sizeof(value)), "write");
	say("ioctl write <- \"%s\"", value);
	show_result("read", seen, lfxbuf_read(h, seen, sizeof(seen), NULL), "which stays");
	show_result("take", taken, lfxbuf_take(h, taken, sizeof(taken)), "which is now gone");
	expect(lfxbuf_take(h, taken, sizeof(taken)) == -EAGAIN, "the value was taken twice");
	say("ioctl take  -> empty");
	lfxbuf_close(h);
}
