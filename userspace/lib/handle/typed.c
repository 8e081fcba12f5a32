// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <stdlib.h>

#include "../explain/line.h"
#include "open.h"
#include "syscall.h"
#include "typed.h"

char *lfx_type_parts(const struct lfxbuf_type *type, size_t *len)
{
	char *parts;
	int printed;

	if (strcmp(type->text, type->definition) != 0)
		printed = asprintf(&parts, "%s%c%s%c%s", type->text, 0, type->name, 0,
				   type->definition);
	else
		printed = asprintf(&parts, "%s", type->text);
	*len = (size_t)printed;
	return printed < 0 ? NULL : parts;
}

/* Returns the length of the text, which gets a final zero. */
static int query_text(struct lfxbuf *h, const char *name, uint32_t flags, char **text)
{
	struct lfxbuf_type_query query = { .size = LFXBUF_TYPE_MAX, .flags = flags };
	int err = name || !h ? lfx_copy_name(query.name, name) : 0;

	*text = calloc(1, LFXBUF_TYPE_MAX + 1);
	if (err || !*text)
		return err ?: -ENOMEM;
	query.text = (uintptr_t)*text;
	return h ? lfx_ioctl(lfx_handle(h), LFXBUF_IOC_TYPE, &query) :
		   lfx_device_ioctl(LFXBUF_IOC_TYPE, &query);
}

ssize_t lfxbuf_type_text(struct lfxbuf *h, const char *name, char *text, size_t size)
{
	char *fields;
	int len = query_text(h, name, 0, &fields);

	if (len >= 0 && (size_t)len >= size)
		len = -ENOBUFS;
	if (len >= 0)
		memcpy(text, fields, (size_t)len + 1);
	free(fields);
	return len;
}

int lfxbuf_type_of(struct lfxbuf_type **type, struct lfxbuf *h, const char *name, char *why,
		   size_t why_size)
{
	char *definition;
	int ret = query_text(h, name, LFXBUF_TYPE_DEFINITION, &definition);

	*type = NULL;
	lfx_line_start(why, why_size);
	if (ret > 0) {
		ret = lfxbuf_type_parse_whole(type, definition, why, why_size);
		if (ret && ret != -ENOMEM)
			ret = -EBADMSG;
	}
	free(definition);
	return ret;
}
