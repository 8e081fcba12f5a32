// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <sys/eventfd.h>

#include "../../base/base.h"
#include "../../memfd/memfd.h"
#include "channels.h"

static struct entry {
	const char *name, *type;
	struct native_channel *channel;
	struct lfxbuf *last_handle;
} entries[2];
static size_t entry_count;

void add_channel(const char *name, const struct lfxbuf_params *params, const char *type)
{
	struct entry *entry = &entries[entry_count++];

	*entry = (struct entry){ .name = name, .type = type };
	if (native_create(&entry->channel, params, 0))
		fail("cannot create the channel %s", name);
}

static struct entry *find(const struct lfxbuf *h, const char *name)
{
	for (struct entry *entry = entries; entry < entries + entry_count; entry++) {
		if (h ? entry->last_handle == h : !strcmp(entry->name, name))
			return entry;
	}
	return NULL;
}

typeof(lfxbuf_open) __wrap_lfxbuf_open;
typeof(lfxbuf_open_typed) __wrap_lfxbuf_open_typed;
typeof(lfxbuf_stat) __wrap_lfxbuf_stat;
typeof(lfxbuf_type_of) __wrap_lfxbuf_type_of;
typeof(lfxbuf_monitor_open) __wrap_lfxbuf_monitor_open;
typeof(lfxbuf_monitor_wait) __wrap_lfxbuf_monitor_wait;

int __wrap_lfxbuf_open(struct lfxbuf **h, const char *name, unsigned int flags,
		       const struct lfxbuf_params *params)
{
	struct entry *entry = find(NULL, name);
	int err = entry ? native_open(h, entry->channel, flags) : -ENOENT;

	if (!err)
		entry->last_handle = *h;
	return err;
}

int __wrap_lfxbuf_open_typed(struct lfxbuf **h, const char *name, unsigned int flags,
			     const struct lfxbuf_params *params, const char *type)
{
	return __wrap_lfxbuf_open(h, name, flags, params);
}

int __wrap_lfxbuf_stat(struct lfxbuf *h, struct lfxbuf_stat *stat)
{
	struct entry *entry;

	if (stat->flags & LFXBUF_STAT_NEXT)
		entry = stat->id < entry_count ? &entries[stat->id] : NULL;
	else
		entry = find(h, stat->name);
	if (!entry)
		return -ENOENT;
	stat->id = (uint64_t)(entry - entries) + 1;
	stat->params = entry->channel->params;
	snprintf(stat->name, sizeof(stat->name), "%s", entry->name);
	return 0;
}

int __wrap_lfxbuf_type_of(struct lfxbuf_type **type, struct lfxbuf *h, const char *name, char *why,
			  size_t why_size)
{
	const struct entry *entry = find(h, name);

	return entry ? lfxbuf_type_parse_whole(type, entry->type, why, why_size) : -ENOENT;
}

/* No channel comes or goes. */
int __wrap_lfxbuf_monitor_open(void)
{
	return eventfd(0, EFD_CLOEXEC);
}

int __wrap_lfxbuf_monitor_wait(int monitor, uint64_t deadline)
{
	return -EAGAIN;
}
