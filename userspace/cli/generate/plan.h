/* SPDX-License-Identifier: MIT */
/* The types that one header declares, in an order that any language can use. */
#ifndef LFXBUF_CLI_GENERATE_PLAN_H
#define LFXBUF_CLI_GENERATE_PLAN_H

#include <stdbool.h>

#include <lfxbuf/type.h>

/* All that is known of one type. It does not depend on the type that it was found in. */
struct unit {
	const struct lfxbuf_type *own; /* as a channel's type */
	const struct lfxbuf_type
		*nested; /* in another type, if its layout differs there; or NULL */
	/* Such as "sensor_msgs", "Image". A folder other than "msg" comes between them. */
	char *path[3];
	size_t path_len;
	uint64_t identity;   /* differs if the name or the definition does */
	uint32_t room_align; /* of a whole message, so that its spans' elements are aligned too */
	bool has_defaults;   /* a new message is not all zeros */
	bool has_span_defaults; /* and it is longer than the type's size */
	struct lfxbuf_type *parsed[2];
};

/* Each unit is there once, and comes after those that it holds. */
struct plan {
	struct unit *units;
	size_t count;
	/* For a service, its two parts among the units; otherwise NULL. */
	const struct unit *request, *response;
	struct unit service; /* with them: its type, its path and its identity */
};

struct plan make_plan(const struct lfxbuf_type *type, const char *fallback);
void free_plan(struct plan *plan);

/* The unit of the messages in @field. */
const struct unit *unit_in(const struct plan *plan, const struct lfxbuf_field *field);

/* Does a new message need more than zeros in @field? */
bool field_has_defaults(const struct plan *plan, const struct lfxbuf_field *field);

/* Do its elements lie outside its own place? */
static inline bool varies(const struct lfxbuf_field *field)
{
	return field->shape == LFXBUF_SHAPE_SPAN || field->shape == LFXBUF_SHAPE_UNBOUNDED;
}

static inline bool is_string(const struct lfxbuf_field *field)
{
	return field->element == LFXBUF_ELEMENT_STRING;
}

static inline bool is_string_array(const struct lfxbuf_field *field)
{
	return field->element == LFXBUF_ELEMENT_WHOLE_STRING;
}

/* Is each element a string without a bound, or a message with spans? */
static inline bool has_spans_within(const struct lfxbuf_field *field)
{
	return field->type ? field->type->has_spans : field->item && varies(field->item);
}

#endif /* LFXBUF_CLI_GENERATE_PLAN_H */
