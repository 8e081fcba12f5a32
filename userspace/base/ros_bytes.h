/* SPDX-License-Identifier: MIT */
/* ROS 2 wants a type for every topic, so a message without one goes as a UInt8MultiArray. */
#ifndef LFXBUF_BASE_ROS_BYTES_H
#define LFXBUF_BASE_ROS_BYTES_H

#include <lfxbuf/type.h>

/* For lfxbuf_type_free(). */
struct lfxbuf_type *ros_type_of_bytes(void);

/* The start of its CDR: little-endian, no dimensions, no offset. The count of bytes follows. */
extern const uint8_t ros_bytes_start[12];

/* The CDR has this many bytes more than the message. Returns its length. */
#define ROS_WRAPPING_BYTES 16
size_t ros_wrap_bytes(uint8_t *cdr, const void *bytes, size_t len);

#endif /* LFXBUF_BASE_ROS_BYTES_H */
