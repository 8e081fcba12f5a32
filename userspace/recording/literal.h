/* SPDX-License-Identifier: MIT */
/* Constants and defaults, spelled so that all the parsers of ROS 2 definitions agree on them. */
#ifndef LFXBUF_RECORDING_LITERAL_H
#define LFXBUF_RECORDING_LITERAL_H

#include <lfxbuf/type.h>

/* The value of @field, for free(); or NULL if it has none, or there is no such spelling. */
char *ros_literal(const struct lfxbuf_field *field);

#endif /* LFXBUF_RECORDING_LITERAL_H */
