/* SPDX-License-Identifier: MIT */
/* Lines on standard error. Whatever they quote is escaped, and any thread may print one. */
#ifndef LFXBUF_ROS2_SAY_H
#define LFXBUF_ROS2_SAY_H

#include "../base/memory.h"

PRINTF_LIKE(1) void say(const char *format, ...);

/* For what the network can cause at any rate: most of a flood is only counted. */
PRINTF_LIKE(1) void say_sparingly(const char *format, ...);

#endif /* LFXBUF_ROS2_SAY_H */
