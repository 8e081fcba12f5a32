// SPDX-License-Identifier: MIT
/*
 * Lets the benchmark run the extension on real processors without the module. The linker
 * sends three of the library's calls here, and channels then lie in a memfd. It is never shipped.
 *
 * The first open of a name creates the channel. A child that is forked later can open it too.
 */
#include <stdio.h>

#include <lfxbuf.h>

#include "../../memfd/memfd.h"

#define MAX_CHANNELS 32

struct entry {
	char name[LFXBUF_NAME_MAX + 1];
	struct lfxbuf_type *type;
	struct native_channel *channel;
};

static struct entry entries[MAX_CHANNELS];
static const struct entry *last_opened;

int __wrap_lfxbuf_open_typed(struct lfxbuf **h, const char *name, unsigned int flags,
			     const struct lfxbuf_params *params, const char *type);
ssize_t __wrap_lfxbuf_type_text(struct lfxbuf *h, const char *name, char *text, size_t size);
int __wrap_lfxbuf_type_of(struct lfxbuf_type **type, struct lfxbuf *h, const char *name, char *why,
			  size_t why_size);

static struct entry *entry_for(const char *name)
{
	for (int i = 0; i < MAX_CHANNELS; i++) {
		if (!entries[i].channel || !strcmp(entries[i].name, name))
			return &entries[i];
	}
	return NULL;
}

static int create(struct entry *entry, const char *name, struct lfxbuf_params params,
		  const char *type)
{
	int err = type ? lfxbuf_type_parse(&entry->type, type, NULL, 0) : 0;

	if (err)
		return err;
	if (type && !params.size)
		params.size = entry->type->size;
	snprintf(entry->name, sizeof(entry->name), "%s", name);
	return native_create(&entry->channel, &params, 0);
}

int __wrap_lfxbuf_open_typed(struct lfxbuf **h, const char *name, unsigned int flags,
			     const struct lfxbuf_params *params, const char *type)
{
	struct entry *entry = entry_for(name);
	int err = 0;

	if (!entry)
		return -ENOSPC;
	if (!entry->channel)
		err = params ? create(entry, name, *params, type) : -ENOENT;
	if (!err)
		err = native_open(h, entry->channel, flags & (LFXBUF_ALL_RIGHTS | LFXBUF_BORROW));
	if (err)
		return err;
	last_opened = entry;
	return 0;
}

/* The extension asks for the type only right after it has opened a channel. */
ssize_t __wrap_lfxbuf_type_text(struct lfxbuf *h, const char *name, char *text, size_t size)
{
	(void)h;
	(void)name;
	return snprintf(text, size, "%s", last_opened->type ? last_opened->type->text : "");
}

int __wrap_lfxbuf_type_of(struct lfxbuf_type **type, struct lfxbuf *h, const char *name, char *why,
			  size_t why_size)
{
	(void)h;
	(void)name;
	*type = NULL;
	if (!last_opened->type)
		return 0;
	return lfxbuf_type_parse_whole(type, last_opened->type->definition, why, why_size);
}
