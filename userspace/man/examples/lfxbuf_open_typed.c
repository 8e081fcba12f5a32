// SPDX-License-Identifier: MIT
/*
 * Pages: lfxbuf_open_typed lfxbuf_type_text lfxbuf_explain
 * About: A reader that expects another type is refused. The field that differs goes to standard error.
 * Prints: refused; it is float64 x, float64 y
 */
#include <err.h>
#include <stdio.h>

#include <lfxbuf.h>

static struct lfxbuf *open_pose(unsigned int flags, const char *type)
{
	char why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf *h;
	int ret = lfxbuf_open_typed(&h, "pose", flags, NULL, type);

	if (!ret)
		return h;
	lfxbuf_explain(why, sizeof(why), ret, "pose", flags, NULL, type);
	warnx("%s", why);
	return NULL;
}

int main(void)
{
	char type[LFXBUF_TYPE_MAX + 1];
	struct lfxbuf *out, *in;

	out = open_pose(LFXBUF_CREATE | LFXBUF_WRITE, "float64 x, float64 y");
	in = open_pose(LFXBUF_READ, "float64 x, float32 y");
	if (!in && lfxbuf_type_text(NULL, "pose", type, sizeof(type)) > 0)
		printf("refused; it is %s\n", type);
	lfxbuf_close(in);
	lfxbuf_close(out);
	return 0;
}
