/* SPDX-License-Identifier: MIT */
/* A type as the schema of a ROS 2 message, and such a schema as a type. */
#ifndef LFXBUF_RECORDING_SCHEMA_H
#define LFXBUF_RECORDING_SCHEMA_H

#include <lfxbuf/type.h>

#include "mcap/read.h"

#define SCHEMA_ENCODING "ros2msg"
#define MESSAGE_ENCODING "cdr"

/*
 * The names that a file's schemas have given to types, nested ones included. ROS's tools keep one
 * definition for each name, so no two sets of fields may share one. It starts zeroed.
 */
struct schema_names {
	struct named_fields *at;
	size_t count;
};

struct schema {
	char *name, *text; /* for free() */
};

/* The schema is for other programs. It respells, or leaves out, what one of them would refuse. */
struct schema schema_of_type(const struct lfxbuf_type *type, struct schema_names *names);

/* Forgets all but the first @count names. */
void schema_names_cut(struct schema_names *names, size_t count);

/* These two return NULL; or why a channel's messages are not values of a type, for free(). */
char *schema_check_encodings(const struct mcap_item *item);
char *schema_get_type(struct lfxbuf_type **type, const struct mcap_schema *schema);

/* As lfxbuf_type_parse_whole(), but it refuses a service's type. @why has LFXBUF_EXPLAIN_MAX bytes. */
int schema_parse_message_type(struct lfxbuf_type **type, const char *text, char *why);

#endif /* LFXBUF_RECORDING_SCHEMA_H */
