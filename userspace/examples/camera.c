// SPDX-License-Identifier: MIT
/*
 * Usage: example-camera NAME [FRAMES]
 *
 * Publishes frames on the topic NAME, without FRAMES for ever. subscribers.c and
 * the Python viewer read them.
 */
#include "camera.h"

int main(int argc, char **argv)
{
	uint64_t frames = UINT64_MAX, began;
	struct lfxbuf *camera;
	char *end = NULL;

	if (argc == 3)
		frames = strtoull(argv[2], &end, 10);
	if (argc < 2 || argc > 3 || (end && *end) || !frames)
		errx(2, "usage: example-camera NAME [FRAMES]");

	camera = open_camera(argv[1]);
	began = lfxbuf_after(0);
	for (uint64_t number = 1; number <= frames; number++) {
		publish_frame(camera, number);
		sleep_until(began + number * PERIOD_NS);
	}
	lfxbuf_close(camera);
	return 0;
}
