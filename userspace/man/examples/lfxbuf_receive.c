// SPDX-License-Identifier: MIT
/*
 * Pages: lfxbuf_receive lfxbuf_loan_begin lfxbuf_loan_publish
 * About: The same calls serve a ring and a topic. The topic keeps only two messages.
 * Prints: ring: got 1, missed 0
 * Prints: ring: got 2, missed 0
 * Prints: topic: got 2, missed 1
 * Prints: topic: got 3, missed 0
 */
#include <err.h>
#include <stdio.h>
#include <string.h>

#include <lfxbuf.h>

static int send_number(struct lfxbuf *h, int n)
{
	struct lfxbuf_loan loan;
	int ret = lfxbuf_loan_begin(h, &loan, sizeof(n), LFXBUF_FOREVER);

	if (ret)
		return ret;
	memcpy(loan.data, &n, sizeof(n));
	return lfxbuf_loan_publish(h, &loan, sizeof(n), LFXBUF_FOREVER);
}

static void show(unsigned int kind, int count)
{
	struct lfxbuf_params params = { .kind = kind, .count = 2 };
	struct lfxbuf *out, *in = NULL;
	struct lfxbuf_receipt receipt;
	ssize_t ret;
	int n;

	ret = lfxbuf_open(&out, "numbers", LFXBUF_CREATE | LFXBUF_WRITE, &params);
	if (!ret)
		ret = lfxbuf_open(&in, "numbers", LFXBUF_READ | LFXBUF_TAKE, NULL);
	for (n = 1; n <= count && !ret; n++)
		ret = send_number(out, n);
	while (ret >= 0) {
		ret = lfxbuf_receive(in, &n, sizeof(n), &receipt, LFXBUF_NOWAIT);
		if (ret >= 0)
			printf("%s: got %d, missed %d\n", lfxbuf_kind_name(kind), n,
			       (int)receipt.missed);
	}
	if (ret != -EAGAIN)
		errx(1, "%s", lfxbuf_strerror((int)ret));
	lfxbuf_close(in);
	lfxbuf_close(out);
}

int main(void)
{
	show(LFXBUF_RING, 2);
	show(LFXBUF_TOPIC, 3);
	return 0;
}
