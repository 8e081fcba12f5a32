/* SPDX-License-Identifier: MIT */
/* One stream of numbered frames, with a process for each end and for each bridge. */
#ifndef LFXBUF_ROS2_BENCH_RUN_H
#define LFXBUF_ROS2_BENCH_RUN_H

#include "ends.h"

/* There is a bridge at each end that is lfxbuf's. */
struct path {
	const char *name;
	const struct end *publisher, *subscriber;
};

struct load {
	size_t bytes;
	int32_t depth;
	double per_second;
	size_t frames;	 /* no more than @depth, if all must arrive at any speed */
	double patience; /* the seconds that the last one may take */
};

struct outcome {
	bool kept_up; /* all were published in time, and all arrived */
	size_t arrived;
	double median_ns; /* from before a frame was published until the subscriber has it */
};

/* A frame that is torn, repeated or out of order ends the program. */
struct outcome run_stream(const struct path *path, const struct load *load);

/* The linker gives these names to the bridge's main() and to the benchmark's. */
int __real_main(int argc, char **argv);
int __wrap_main(int argc, char **argv);

/* It sorts @values. */
double median_of(double *values, size_t count);

#endif /* LFXBUF_ROS2_BENCH_RUN_H */
