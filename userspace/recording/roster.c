// SPDX-License-Identifier: MIT
#include <search.h>

#include "roster.h"

static int by_topic(const void *left, const void *right)
{
	const struct roster_entry *a = left, *b = right;

	return strcmp(a->topic, b->topic);
}

static int by_name(const void *left, const void *right)
{
	const struct roster_entry *a = left, *b = right;

	return strcmp(a->name, b->name);
}

const struct roster_entry *roster_find_topic(const struct roster *roster, const char *topic)
{
	struct roster_entry wanted = { .topic = (char *)topic };
	struct roster_entry **found = tfind(&wanted, &roster->by_topic, by_topic);

	return found ? *found : NULL;
}

const struct roster_entry *roster_find_name(const struct roster *roster, const char *name)
{
	struct roster_entry wanted = { .name = (char *)name };
	struct roster_entry **found = tfind(&wanted, &roster->by_name, by_name);

	return found ? *found : NULL;
}

const struct roster_entry *roster_enter(struct roster *roster, const struct recorded_channel *chan)
{
	const struct roster_entry *known = roster_find_topic(roster, chan->topic);
	struct roster_entry *entry;

	if (known)
		return known;
	entry = resize(NULL, 1, sizeof(*entry));
	*entry = (struct roster_entry){
		.number = roster->count++,
		.topic = text_of("%s", chan->topic),
		.name = text_of("%s",
				roster_find_name(roster, chan->name) ? chan->topic : chan->name),
	};
	if (!tsearch(entry, &roster->by_topic, by_topic) ||
	    !tsearch(entry, &roster->by_name, by_name))
		out_of_memory();
	return entry;
}
