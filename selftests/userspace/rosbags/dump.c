// SPDX-License-Identifier: MIT
/*
 * Usage: rosbags-dump [--then-default] NAME...
 *
 * Prints a line for each message that the channels hold: the channel's name, its type's name or
 * "-", and the bytes in hexadecimal. With the option, each then gets its type's default value.
 * One process does it all, since starting one is slow in a guest.
 */
#include <err.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include <lfxbuf.h>
#include <lfxbuf/walk.h>

static unsigned char message[1 << 20];

static void check(ssize_t result, const char *name)
{
	if (result < 0)
		errx(1, "%s: %s", name, lfxbuf_strerror((int)result));
}

static void print_message(const char *name, const struct lfxbuf_type *type, size_t len)
{
	static const char digits[] = "0123456789abcdef";

	printf("%s %s ", name, type && *type->name ? type->name : "-");
	for (size_t i = 0; i < len; i++) {
		putchar_unlocked(digits[message[i] >> 4]);
		putchar_unlocked(digits[message[i] & 15]);
	}
	putchar('\n');
}

static void dump(const char *name, bool then_default)
{
	struct lfxbuf_type *type;
	struct lfxbuf *h;
	ssize_t len;

	check(lfxbuf_open(&h, name, LFXBUF_READ | LFXBUF_WRITE | LFXBUF_NO_MAP, NULL), name);
	check(lfxbuf_type_of(&type, h, NULL, NULL, 0), name);
	while ((len = lfxbuf_receive(h, message, sizeof(message), NULL, LFXBUF_NOWAIT)) !=
	       -EAGAIN) {
		check(len, name);
		print_message(name, type, (size_t)len);
	}
	if (type && then_default) {
		len = lfxbuf_type_build(type, message, sizeof(message), NULL, NULL, NULL, 0);
		check(len, name);
		check(lfxbuf_write(h, message, (size_t)len), name);
	}
	lfxbuf_type_free(type);
	lfxbuf_close(h);
}

int main(int argc, char **argv)
{
	bool then_default = argc > 1 && !strcmp(argv[1], "--then-default");

	for (int i = 1 + then_default; i < argc; i++)
		dump(argv[i], then_default);
	return 0;
}
