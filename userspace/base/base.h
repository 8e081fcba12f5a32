/* SPDX-License-Identifier: MIT */
/* What the command, the recording code and the bridge to ROS 2 stand on. */
#ifndef LFXBUF_BASE_BASE_H
#define LFXBUF_BASE_BASE_H

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define NSEC_PER_SEC 1000000000ULL
#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))

/* The program defines these two. What fail() is given may quote any bytes at all. */
PRINTF_LIKE(1) __attribute__((noreturn)) void fail(const char *format, ...);
__attribute__((noreturn)) void out_of_memory(void);

#endif /* LFXBUF_BASE_BASE_H */
