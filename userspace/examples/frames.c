// SPDX-License-Identifier: MIT
/*
 * Camera frames without a copy. The camera fills a slot of an xbuf in place, and a
 * viewer measures the latest frame where it lies. A slow viewer skips frames; it
 * never holds the camera up, and never acts on a frame that was overwritten.
 */
#include <unistd.h>

#include "example.h"

#define PIXELS (640 * 480)
#define FRAMES 50

struct frame {
	uint32_t number;
	uint8_t pixel[PIXELS];
};

static void *camera(void *h)
{
	for (uint32_t number = 1; number <= FRAMES; number++) {
		struct frame *frame;
		void *slot;

		must(lfxbuf_loan(h, &slot), "loan");
		frame = slot;
		frame->number = number;
		memset(frame->pixel, (int)number, sizeof(frame->pixel));
		must(lfxbuf_publish(h, sizeof(*frame)), "publish");
		usleep(2000);
	}
	lfxbuf_close(h);
	return NULL;
}

static uint32_t brightness(const struct frame *frame)
{
	uint32_t sum = 0;

	for (size_t i = 0; i < PIXELS; i++)
		sum += frame->pixel[i];
	return sum;
}

static void viewer(struct lfxbuf *h)
{
	uint64_t seen = LFXBUF_SEQ_NONE;
	uint32_t last = 0, measured = 0;

	while (last < FRAMES) {
		const struct frame *frame;
		struct lfxbuf_view view;
		uint32_t number, sum;
		int ret;

		must(lfxbuf_wait(h, LFXBUF_READABLE, seen, LFXBUF_FOREVER), "wait");
		must(lfxbuf_view(h, &view), "view");
		/* Only compute here: what is read may be torn. */
		frame = view.data;
		number = frame->number;
		sum = brightness(frame);
		ret = lfxbuf_validate(h, &view);
		if (ret == -ESTALE)
			continue;
		must(ret, "validate");

		if (view.len != sizeof(*frame) || number <= last || sum != number * PIXELS)
			errx(EXIT_FAILURE, "frame %u is damaged or out of order", number);
		seen = view.version;
		last = number;
		measured++;
	}
	printf("measured %u of %u frames, all whole\n", measured, FRAMES);
}

int main(void)
{
	const struct lfxbuf_params params = { .size = sizeof(struct frame), .writers = 1 };
	struct lfxbuf *writer, *reader;
	pthread_t thread;

	must(lfxbuf_open(&writer, NULL, LFXBUF_CREATE | LFXBUF_WRITE | LFXBUF_READ, &params),
	     "open");
	/* Its mapping is read-only, so a viewer can spoil nothing. */
	reader = another_handle(writer, LFXBUF_READ);
	thread = start_thread(camera, writer);
	viewer(reader);
	pthread_join(thread, NULL);
	lfxbuf_close(reader);
	return 0;
}
