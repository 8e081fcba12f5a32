/* SPDX-License-Identifier: MIT */
/* How ROS 2 spells a topic and a type in DDS, and how a channel's message travels there. */
#ifndef LFXBUF_ROS2_WIRE_H
#define LFXBUF_ROS2_WIRE_H

#include <lfxbuf.h>

#include "sample.h"

struct wire_type {
	struct lfxbuf_type *type; /* for a channel without one, that of its wrapping */
	bool wraps_bytes;
	char *ros_name; /* "sensor_msgs/msg/Image" */
	char *dds_name; /* "sensor_msgs::msg::dds_::Image_" */
	uint32_t fields_crc;
};

/*
 * @wire takes @type over, also if this fails. @type is NULL for a channel without one.
 * In these calls @why has LFXBUF_EXPLAIN_MAX bytes, and errors are negative errnos.
 */
int wire_type_init(struct wire_type *wire, struct lfxbuf_type *type, char *why);
void wire_type_free(struct wire_type *wire);

/* As sample_topic(), for a topic as ROS 2's users write it. */
dds_entity_t wire_topic(dds_entity_t participant, const char *topic, const struct wire_type *wire,
			const struct ddsi_sertype **sertype);
bool wire_is_topic(const char *dds_name, const char *topic);

/* Returns NULL if @message is no value of the type. */
struct sample *wire_encode(const struct wire_type *wire, const struct ddsi_sertype *sertype,
			   const void *message, size_t len, char *why);

/* wire_decode() needs this much more room than the message, if it unwraps bytes. */
#define WIRE_UNWRAPPING_BYTES 4096

/* Builds the message at the start of @room. Returns its length, -EBADMSG or -EMSGSIZE. */
ssize_t wire_decode(const struct wire_type *wire, const struct sample *sample, void *room,
		    size_t size, char *why);

#endif /* LFXBUF_ROS2_WIRE_H */
