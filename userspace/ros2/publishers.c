// SPDX-License-Identifier: MIT
#include <sys/param.h>

#include "events.h"
#include "publishers.h"
#include "say.h"

struct publisher {
	dds_guid_t guid;
	dds_instance_handle_t handle; /* it may be another after the link was down */
	enum reader_sort sort;
	uint64_t departure; /* 0 while it is there, and then higher for those that left later */
	uint64_t last_number;
	dds_time_t latest_time;
	uint64_t channel_id; /* that it reads, if it is a bridge on this machine */
	bool has_other_fields;
};

void publishers_init(struct publishers *all, const struct wire_type *type, struct tally *tally)
{
	*all = (struct publishers){ .type = type, .tally = tally };
	pthread_mutex_init(&all->lock, NULL);
	/* ROS 2's default. It is there beforehand, for a publisher that does not wait for a match. */
	all->needs[READER_RELIABLE] = true;
}

static enum reader_sort sort_of(const dds_qos_t *qos)
{
	dds_reliability_kind_t reliability = DDS_RELIABILITY_RELIABLE;
	dds_durability_kind_t durability = DDS_DURABILITY_VOLATILE;

	dds_qget_reliability(qos, &reliability, NULL);
	dds_qget_durability(qos, &durability);
	if (reliability == DDS_RELIABILITY_BEST_EFFORT)
		return READER_BEST_EFFORT;
	return durability == DDS_DURABILITY_VOLATILE ? READER_RELIABLE : READER_LATCHED;
}

/* The entry that it had before, a new one, or that of whoever left first; or NULL. */
static struct publisher *entry_for(struct publishers *all, const dds_guid_t *guid)
{
	struct publisher *entry = NULL;

	for (struct publisher *p = all->at; p < all->at + all->count; p++) {
		if (!memcmp(&p->guid, guid, sizeof(*guid)))
			return p;
		if (p->departure && (!entry || p->departure < entry->departure))
			entry = p;
	}
	if (all->count < PUBLISHERS_MAX) {
		all->at = resize(all->at, all->count + 1, sizeof(*all->at));
		entry = &all->at[all->count++];
	}
	if (entry)
		*entry = (struct publisher){ .guid = *guid };
	return entry;
}

static struct publisher *find(struct publishers *all, dds_instance_handle_t handle)
{
	for (size_t i = 0; i < all->count; i++) {
		if (all->at[i].handle == handle)
			return &all->at[i];
	}
	return NULL;
}

static void count_peers(struct publishers *all)
{
	unsigned int present = 0;

	for (size_t i = 0; i < all->count; i++)
		present += !all->at[i].departure;
	all->tally->peers = present;
	wake_main_thread();
}

void publishers_add(struct publishers *all, dds_instance_handle_t handle,
		    const dds_builtintopic_endpoint_t *writer, bool is_own)
{
	struct badge badge;
	bool is_bridge = badge_get(writer->qos, &badge);
	struct publisher *p;

	/* Such a writer does not match the readers of its own bridge. */
	if (is_own && badge.both_ways)
		return;
	if (strcmp(writer->type_name, all->type->dds_name)) {
		say_sparingly("%s: a publisher is not heard, since its type is %.200s and not %s",
			      all->tally->label, writer->type_name, all->type->dds_name);
		return;
	}
	pthread_mutex_lock(&all->lock);
	p = entry_for(all, &writer->key);
	if (p) {
		p->handle = handle;
		p->sort = sort_of(writer->qos);
		p->departure = 0;
		p->channel_id = badge.channel_id;
		p->has_other_fields = is_bridge && badge.fields_crc != all->type->fields_crc;
		all->needs[p->sort] = true;
		count_peers(all);
	}
	pthread_mutex_unlock(&all->lock);
}

void publishers_remove(struct publishers *all, dds_instance_handle_t handle)
{
	struct publisher *p;

	pthread_mutex_lock(&all->lock);
	p = find(all, handle);
	if (p) {
		p->departure = ++all->departures;
		count_peers(all);
	}
	pthread_mutex_unlock(&all->lock);
}

/* Only within one bridge can the sender know what the receiver wrote. */
static const char *refusal_of(const struct publishers *all, const struct publisher *sender,
			      uint64_t channel_id)
{
	if (sender->has_other_fields)
		return "the bridge that sent it has a type of that name with other fields";
	for (size_t i = 0; channel_id && i < all->count; i++) {
		const struct publisher *p = &all->at[i];

		if (p->channel_id == channel_id && (p == sender || !p->departure))
			return "another bridge would send it back to the topic; give both directions to one bridge";
	}
	return NULL;
}

static enum admission admit(struct publishers *all, struct publisher *p,
			    const struct arrival *arrival, uint64_t channel_id)
{
	uint64_t number = arrival->number ?: p->last_number + 1;
	const char *refusal;
	bool is_first;

	/* That reader may get ahead of one that waits for a message to be resent. */
	if (arrival->reader == READER_BEST_EFFORT && p->sort != READER_BEST_EFFORT)
		return ADMISSION_NONE;
	if (number <= p->last_number && arrival->time <= p->latest_time)
		return ADMISSION_NONE;
	/* An old number with a new time is from a program that has restarted under the same GUID. */
	if (number <= p->last_number)
		p->last_number = 0;
	is_first = !p->last_number;
	p->latest_time = MAX(p->latest_time, arrival->time);
	tally_add(all->tally, is_first ? FATE_EARLIER : FATE_LOST, number - p->last_number - 1);
	p->last_number = number;
	refusal = refusal_of(all, p, channel_id);
	if (refusal) {
		tally_drop(all->tally, FATE_REFUSED, refusal);
		return ADMISSION_NONE;
	}
	return is_first && p->sort == READER_LATCHED ? ADMISSION_LATCHED : ADMISSION_LIVE;
}

enum admission publishers_admit(struct publishers *all, const struct arrival *arrival,
				uint64_t channel_id)
{
	enum admission admission = ADMISSION_NONE;
	struct publisher *p;

	pthread_mutex_lock(&all->lock);
	p = find(all, arrival->publisher);
	if (p)
		admission = admit(all, p, arrival, channel_id);
	else
		tally_drop(all->tally, FATE_REFUSED, "the topic has too many publishers");
	pthread_mutex_unlock(&all->lock);
	return admission;
}
