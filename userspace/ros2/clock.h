/* SPDX-License-Identifier: MIT */
/* A channel's times are on CLOCK_MONOTONIC, and those of DDS on CLOCK_REALTIME. */
#ifndef LFXBUF_ROS2_CLOCK_H
#define LFXBUF_ROS2_CLOCK_H

#include <time.h>

#include <dds/dds.h>
#include <lfxbuf.h>

#include "../base/base.h"

static inline struct timespec timespec_of(uint64_t time_ns)
{
	return (struct timespec){ (time_t)(time_ns / NSEC_PER_SEC),
				  (long)(time_ns % NSEC_PER_SEC) };
}

static inline dds_time_t dds_time_of(uint64_t time_ns)
{
	return dds_time() - (dds_time_t)(lfxbuf_after(0) - time_ns);
}

#endif /* LFXBUF_ROS2_CLOCK_H */
