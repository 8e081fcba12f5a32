/* SPDX-License-Identifier: MIT */
/*
 * Lets the bridge run on real processors without the module. The linker sends its calls that go
 * by a name here, and the channels lie in memfd memory. Each may have one writer.
 */
#ifndef LFXBUF_ROS2_BENCH_CHANNELS_H
#define LFXBUF_ROS2_BENCH_CHANNELS_H

#include <lfxbuf.h>

/* Processes that are forked later can open it. */
void add_channel(const char *name, const struct lfxbuf_params *params, const char *type);

#endif /* LFXBUF_ROS2_BENCH_CHANNELS_H */
