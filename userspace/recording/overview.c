// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "overview.h"

static void add_channel(struct overview *o, const struct mcap_item *item)
{
	const struct roster_entry *entry;
	struct overview_channel *channel;
	struct recorded_channel chan;

	recording_get_channel(&chan, item);
	entry = roster_enter(&o->roster, &chan);
	channel = &o->channels[entry->number];
	if (!channel->name) {
		channel->name = entry->name;
		channel->ours = chan.ours;
		channel->type_name = chan.type_name;
		chan.type_name = NULL;
	} else if (chan.type_name && channel->type_name &&
		   strcmp(chan.type_name, channel->type_name)) {
		free(channel->type_name);
		channel->type_name = NULL;
	}
	o->routes[item->channel_number].channel = channel;
	o->routes[item->channel_number].misfits = chan.misfits;
	o->format = MAX(o->format, chan.format);
	recording_free_channel(&chan);
}

static void add_messages(struct overview *o, size_t channel_number, const struct mcap_tally *more)
{
	struct overview_channel *channel = o->routes[channel_number].channel;

	mcap_tally_add(&channel->tally, more);
	if (o->routes[channel_number].misfits)
		channel->misfits += more->messages;
}

static void take_missed(struct overview *o, struct mcap_bytes pairs)
{
	struct mcap_cursor from = { .rest = pairs };

	while (from.rest.len) {
		char *topic = mcap_copy_text(mcap_get_string(&from));
		struct mcap_quote count = mcap_quote(mcap_get_string(&from));
		const struct roster_entry *entry = roster_find_topic(&o->roster, topic);

		if (entry)
			o->channels[entry->number].missed = strtoull(count.text, NULL, 10);
		free(topic);
	}
}

static void take_summary(struct overview *o, const struct recording_input *input)
{
	struct mcap_item item;

	o->all = input->summary->all;
	for (size_t i = 0; mcap_known_channel(input->reader, i, &item); i++)
		add_messages(o, i, &input->summary->by_id[item.channel->id]);
	take_missed(o, mcap_contents(&input->summary->metadata));
}

static void count_message(struct overview *o, const struct mcap_item *item)
{
	const struct mcap_tally one = { 1, item->message.time, item->message.time };

	mcap_tally_add(&o->all, &one);
	add_messages(o, item->channel_number, &one);
	numbering_add(&o->routes[item->channel_number].channel->numbering, item->message.sequence);
}

static void read_all(struct overview *o, const struct recording_input *input)
{
	struct mcap_item item;
	enum mcap_event event;

	while ((event = recording_check_read(input, mcap_read(input->reader, &item))) !=
	       MCAP_ENDED) {
		if (event == MCAP_GOT_CHANNEL)
			add_channel(o, &item);
		else
			count_message(o, &item);
	}
	for (size_t i = 0; i < o->roster.count; i++)
		o->channels[i].missed = numbering_missed(&o->channels[i].numbering);
}

struct overview *recording_overview(const struct recording_input *input)
{
	struct overview *o = zeros(1, sizeof(*o));
	struct mcap_item item;

	for (size_t i = 0; mcap_known_channel(input->reader, i, &item); i++)
		add_channel(o, &item);
	/* A tool that rewrites our file may drop the record of what was missed. */
	if (input->summary && (input->summary->has_metadata || !o->format))
		take_summary(o, input);
	else
		read_all(o, input);
	return o;
}
