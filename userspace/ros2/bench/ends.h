/* SPDX-License-Identifier: MIT */
/* The two ends of a stream of frames: a program of lfxbuf's, or one of Cyclone's with generated code. */
#ifndef LFXBUF_ROS2_BENCH_ENDS_H
#define LFXBUF_ROS2_BENCH_ENDS_H

#include <lfxbuf.h>

#define FRAME_TYPE "MSG: bench/Frame\nuint64 number, uint64 time_ns, uint8[] data"
#define SOURCE_CHANNEL "source"
#define TARGET_CHANNEL "target"

struct frame {
	uint64_t number, time_ns;
	uint8_t data[];
};

struct stream {
	const char *topic;
	size_t bytes;  /* of data in each frame */
	int32_t depth; /* of each channel, and of Cyclone's history */
};

typedef void frame_handler(uint64_t number, uint64_t time_ns, const uint8_t *data, size_t bytes);

/* A process is one end. A subscriber sleeps between frames, and never returns. */
struct end {
	void (*open_publisher)(const struct stream *stream);
	void (*publish)(const struct frame *frame, size_t bytes);
	void (*subscribe)(const struct stream *stream, frame_handler *handle);
};

extern const struct end lfxbuf_end, cyclone_end;

#endif /* LFXBUF_ROS2_BENCH_ENDS_H */
