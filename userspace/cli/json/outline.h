/* SPDX-License-Identifier: MIT */
/*
 * A message for a person to read, with only the start of what is long. A flat one takes a line:
 *
 *	time: 7  position: [1.0, 2.0, 3.0]  frame: "odom"
 *
 * One that holds other messages takes a line for each field:
 *
 *	header:
 *	  stamp: {sec: 7, nanosec: 0}
 *	  frame_id: "map"
 *	points:
 *	  - {x: 1.0, y: 2.0}
 *	data: [0, 1, 2, 3, 4, 5, 6, 7, ... 6220800 in all]
 */
#ifndef LFXBUF_CLI_JSON_OUTLINE_H
#define LFXBUF_CLI_JSON_OUTLINE_H

#include <stdbool.h>

#include <lfxbuf/walk.h>

/* Its context is the struct buffer to append to. It adds no last newline. */
extern const struct lfxbuf_visitor outline_visitor;

bool outline_takes_lines(const struct lfxbuf_type *type);

#endif /* LFXBUF_CLI_JSON_OUTLINE_H */
