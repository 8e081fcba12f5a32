// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <stdlib.h>

#include "../base/memory.h"
#include "../base/ros_bytes.h"
#include "../base/ros_names.h"
#include "wire.h"

#define TOPIC_PREFIX "rt"

/* Debian's std_msgs is ROS 1's. Under its name, ROS 2 would read the counter as the time. */
static bool is_header_of_ros_1(const struct lfxbuf_type *type)
{
	return !strcmp(type->name, "std_msgs/msg/Header") && lfxbuf_type_field(type, "seq");
}

static const char *problem_of(const struct lfxbuf_type *type)
{
	bool is_of_ros_1 = is_header_of_ros_1(type);

	for (uint32_t i = 0; i < type->nested_count; i++)
		is_of_ros_1 |= is_header_of_ros_1(type->nested[i]);
	if (is_of_ros_1)
		return "its std_msgs/Header is ROS 1's, with the field seq, which ROS 2 would misread; put ROS 2's definitions in LFXBUF_MSG_PATH";
	return type->request ? "it is a service's type, and services are not carried" : NULL;
}

static char *dds_name_of(const char *ros_name)
{
	const char *middle = strchr(ros_name, '/') + 1, *last = strrchr(ros_name, '/') + 1;

	return text_of("%.*s::%.*s::dds_::%s_", (int)(middle - 1 - ros_name), ros_name,
		       (int)(last - 1 - middle), middle, last);
}

int wire_type_init(struct wire_type *wire, struct lfxbuf_type *type, char *why)
{
	const char *problem = type ? problem_of(type) : NULL;

	*wire = (struct wire_type){};
	if (problem) {
		snprintf(why, LFXBUF_EXPLAIN_MAX, "%s", problem);
		lfxbuf_type_free(type);
		return -EPROTOTYPE;
	}
	wire->wraps_bytes = !type;
	wire->type = type ?: ros_type_of_bytes();
	wire->ros_name = ros_name_of_type(wire->type);
	wire->dds_name = dds_name_of(wire->ros_name);
	wire->fields_crc = crc_of_text(wire->type->text);
	return 0;
}

void wire_type_free(struct wire_type *wire)
{
	lfxbuf_type_free(wire->type);
	free(wire->ros_name);
	free(wire->dds_name);
}

dds_entity_t wire_topic(dds_entity_t participant, const char *topic, const struct wire_type *wire,
			const struct ddsi_sertype **sertype)
{
	char *dds_name = text_of(TOPIC_PREFIX "%s", topic);
	dds_entity_t entity = sample_topic(participant, dds_name, wire->dds_name, sertype);

	free(dds_name);
	return entity;
}

bool wire_is_topic(const char *dds_name, const char *topic)
{
	const size_t prefix = strlen(TOPIC_PREFIX);

	return !strncmp(dds_name, TOPIC_PREFIX, prefix) && !strcmp(dds_name + prefix, topic);
}

static ssize_t encode(const struct wire_type *wire, const void *message, size_t len, uint8_t *cdr,
		      size_t size, char *why)
{
	if (!wire->wraps_bytes)
		return lfxbuf_cdr_encode(wire->type, message, len, cdr, size, 0, why,
					 LFXBUF_EXPLAIN_MAX);
	return (ssize_t)(cdr ? ros_wrap_bytes(cdr, message, len) : ROS_WRAPPING_BYTES + len);
}

struct sample *wire_encode(const struct wire_type *wire, const struct ddsi_sertype *sertype,
			   const void *message, size_t len, char *why)
{
	ssize_t cdr_len = encode(wire, message, len, NULL, 0, why);
	struct sample *sample;

	if (cdr_len < 0)
		return NULL;
	sample = sample_new(sertype, (size_t)cdr_len);
	if (encode(wire, message, len, sample->cdr, sample->len, why) == cdr_len)
		return sample;
	snprintf(why, LFXBUF_EXPLAIN_MAX, "its publisher changed it while it was read");
	ddsi_serdata_unref(&sample->serdata);
	return NULL;
}

ssize_t wire_decode(const struct wire_type *wire, const struct sample *sample, void *room,
		    size_t size, char *why)
{
	ssize_t len = lfxbuf_cdr_decode(wire->type, sample->cdr, sample->len, room, size, 0, why,
					LFXBUF_EXPLAIN_MAX);
	struct lfxbuf_span data;

	if (len < 0 || !wire->wraps_bytes)
		return len;
	if (lfxbuf_field_find(lfxbuf_type_field(wire->type, "data"), room, (size_t)len, 0, &data))
		return -EBADMSG;
	memmove(room, (char *)room + data.offset, data.count);
	return data.count;
}
