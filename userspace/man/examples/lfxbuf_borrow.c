// SPDX-License-Identifier: MIT
/*
 * Pages: lfxbuf_borrow lfxbuf_give_back lfxbuf_loan lfxbuf_publish
 * About: A camera builds a frame in a topic, and a viewer uses it there. Nothing is copied.
 * Prints: frame 1 has 65536 bytes, and starts with 200
 */
#include <err.h>
#include <stdio.h>
#include <string.h>

#include <lfxbuf.h>

#define FRAME 65536

int main(void)
{
	struct lfxbuf_params params = { .kind = LFXBUF_TOPIC, .size = FRAME };
	unsigned int publishes = LFXBUF_CREATE | LFXBUF_WRITE;
	unsigned int borrows = LFXBUF_READ | LFXBUF_BORROW;
	struct lfxbuf *camera, *viewer;
	struct lfxbuf_borrow frame;
	void *pixels;
	int ret;

	params.count = 4;
	params.writers = 1;
	ret = lfxbuf_open(&camera, "frames", publishes, &params);
	if (!ret)
		ret = lfxbuf_open(&viewer, "frames", borrows, NULL);
	if (!ret)
		ret = lfxbuf_loan(camera, &pixels);
	if (!ret) {
		memset(pixels, 200, FRAME);
		ret = lfxbuf_publish(camera, FRAME);
	}
	if (!ret)
		ret = lfxbuf_borrow(viewer, &frame, LFXBUF_FOREVER);
	if (ret)
		errx(1, "%s", lfxbuf_strerror(ret));

	printf("frame %llu has %zu bytes, ", frame.seq, frame.len);
	printf("and starts with %d\n", *(const uint8_t *)frame.data);
	lfxbuf_give_back(viewer, &frame);
	lfxbuf_close(viewer);
	lfxbuf_close(camera);
	return 0;
}
