// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#include "../base/memory.h"
#include "badge.h"

#define BOOT_KEY "lfxbuf.boot="
#define CHANNEL_KEY "lfxbuf.channel="
#define FIELDS_KEY "lfxbuf.fields="
#define BOTH_WAYS_KEY "lfxbuf.both_ways="

static uint64_t this_boot;

/* Channels' ids are unique within one boot. Without /proc, each bridge is a machine of its own. */
static void find_this_boot(void)
{
	FILE *file = fopen("/proc/sys/kernel/random/boot_id", "re");
	char uuid[40];

	if (file && fgets(uuid, sizeof(uuid), file) && strrchr(uuid, '-'))
		this_boot = strtoull(strrchr(uuid, '-') + 1, NULL, 16);
	else
		(void)!getrandom(&this_boot, sizeof(this_boot), 0);
	if (file)
		fclose(file);
}

static uint64_t boot_id(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, find_this_boot);
	return this_boot;
}

void badge_put(dds_qos_t *qos, const struct badge *badge)
{
	char *pairs = text_of("%s%" PRIx64 ";%s%" PRIx64 ";%s%" PRIx32 ";%s%d;", BOOT_KEY,
			      boot_id(), CHANNEL_KEY, badge->channel_id, FIELDS_KEY,
			      badge->fields_crc, BOTH_WAYS_KEY, badge->both_ways);

	dds_qset_userdata(qos, pairs, strlen(pairs));
	free(pairs);
}

static uint64_t value_of(const char *pairs, const char *key)
{
	const char *found = strstr(pairs, key);

	return found ? strtoull(found + strlen(key), NULL, 16) : 0;
}

bool badge_get(const dds_qos_t *qos, struct badge *badge)
{
	void *pairs = NULL;
	size_t len;
	/* Cyclone ends its copy with a zero. */
	bool found = dds_qget_userdata(qos, &pairs, &len) && pairs && strstr(pairs, FIELDS_KEY);

	*badge = (struct badge){};
	if (found) {
		if (value_of(pairs, BOOT_KEY) == boot_id())
			badge->channel_id = value_of(pairs, CHANNEL_KEY);
		badge->fields_crc = (uint32_t)value_of(pairs, FIELDS_KEY);
		badge->both_ways = value_of(pairs, BOTH_WAYS_KEY);
	}
	dds_free(pairs);
	return found;
}
