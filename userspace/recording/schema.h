/* SPDX-License-Identifier: MIT */
/* A type as the schema of a ROS 2 message, and such a schema as a type. */
#ifndef LFXBUF_RECORDING_SCHEMA_H
#define LFXBUF_RECORDING_SCHEMA_H

#include <lfxbuf/type.h>

#include "mcap/read.h"

#define SCHEMA_ENCODING "ros2msg"
#define TYPED_ENCODING "cdr"

/* The schema is for other programs. It respells the names of fields that ROS 2 would refuse. */
void schema_put(struct buffer *buf, uint16_t id, const struct lfxbuf_type *type);

/* Returns NULL; or why the channel's messages are not values of a type, for free(). */
char *schema_get_type(struct lfxbuf_type **type, const struct mcap_item *item);

#endif /* LFXBUF_RECORDING_SCHEMA_H */
