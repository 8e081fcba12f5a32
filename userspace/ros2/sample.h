/* SPDX-License-Identifier: MIT */
/* Messages in Cyclone DDS whose type it does not know: each is its CDR, and none has a key. */
#ifndef LFXBUF_ROS2_SAMPLE_H
#define LFXBUF_ROS2_SAMPLE_H

#include <dds/dds.h>
#include <dds/ddsi/ddsi_serdata.h>

struct sample {
	struct ddsi_serdata serdata;
	uint64_t number; /* its place among those of its writer, from 1; or 0 if that is unknown */
	size_t len;
	uint8_t cdr[];
};

/* The names are as DDS has them. @sertype receives what sample_new() needs. Returns a topic or an error. */
dds_entity_t sample_topic(dds_entity_t participant, const char *topic_name, const char *type_name,
			  const struct ddsi_sertype **sertype);

/* With room for @len bytes, and one reference for ddsi_serdata_unref(). */
struct sample *sample_new(const struct ddsi_sertype *sertype, size_t len);

static inline struct sample *sample_of(const struct ddsi_serdata *serdata)
{
	return (struct sample *)serdata;
}

#endif /* LFXBUF_ROS2_SAMPLE_H */
