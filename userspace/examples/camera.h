/* SPDX-License-Identifier: MIT */
/* A camera that films a ball crossing a grey field, at 1080p and 30 Hz, straight into a topic. */
#ifndef CAMERA_H
#define CAMERA_H

#include <stdbool.h>

#include "example.h"

#define WIDTH 1920
#define HEIGHT 1080
#define PERIOD_NS (1000000000 / 30)

struct frame {
	uint64_t number;
	uint64_t time; /* by CLOCK_MONOTONIC, in nanoseconds */
	uint8_t pixels[HEIGHT][WIDTH][3];
};

#define FRAME_TYPE "uint64 number, uint64 time, uint8[6220800] pixels"

/* The ball is one white pixel in the middle row. */
static inline size_t ball_column(uint64_t number)
{
	return 1 + number * 8 % (WIDTH - 1);
}

/* Every row starts with the frame's number, so that a torn frame would show. */
static inline void expose(struct frame *frame, uint64_t number)
{
	frame->number = number;
	frame->time = lfxbuf_after(0);
	memset(frame->pixels[HEIGHT / 2], 64, sizeof(frame->pixels[0]));
	memset(frame->pixels[HEIGHT / 2][ball_column(number)], 255, 3);
	for (size_t row = 0; row < HEIGHT; row++)
		memset(frame->pixels[row][0], (uint8_t)number, 3);
}

static inline bool is_whole(const struct frame *frame, uint64_t number)
{
	for (size_t row = 0; row < HEIGHT; row++) {
		if (frame->pixels[row][0][0] != (uint8_t)number)
			return false;
	}
	return frame->number == number;
}

/* The size follows from the type, and the topic's other parameters from the size. */
static inline struct lfxbuf *open_camera(const char *name)
{
	const struct lfxbuf_params params = { .kind = LFXBUF_TOPIC };
	struct lfxbuf *camera;

	must(lfxbuf_open_typed(&camera, name, LFXBUF_CREATE | LFXBUF_WRITE, &params, FRAME_TYPE),
	     name);
	return camera;
}

/* Neither call waits or fails, whatever the readers do. */
static inline void publish_frame(struct lfxbuf *camera, uint64_t number)
{
	void *frame;

	must(lfxbuf_loan(camera, &frame), "loan");
	expose(frame, number);
	must(lfxbuf_publish(camera, sizeof(struct frame)), "publish");
}

#endif /* CAMERA_H */
