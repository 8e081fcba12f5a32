/* SPDX-License-Identifier: MIT */
/* What call and serve share: a request or a response, as JSON or as bytes. */
#ifndef LFXBUF_CLI_COMMANDS_SERVICE_PART_H
#define LFXBUF_CLI_COMMANDS_SERVICE_PART_H

#include "../channel.h"
#include "../term/input.h"

struct service_part {
	const struct lfxbuf_type *type; /* NULL if it is given and printed as bytes */
	size_t size;			/* the most bytes that it may have */
};

/* As the type of @chan and --raw say. It fails unless @chan is a service. */
void find_parts(const struct channel *chan, const struct args *args, struct service_part *request,
		struct service_part *response);

/* Then there is nothing to be given, and no input is waited for. */
bool has_no_fields(const struct service_part *part);

/* How much input is worth reading for one. */
size_t longest_text(const struct service_part *part);

/* These append to @out, and return NULL; or what is wrong, for free(). */
char *read_part(struct buffer *out, const struct service_part *part, struct input *input);
char *format_part(struct buffer *out, const struct service_part *part, const void *data,
		  size_t len);

#endif /* LFXBUF_CLI_COMMANDS_SERVICE_PART_H */
