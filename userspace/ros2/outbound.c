// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <stdlib.h>

#include "channel.h"
#include "outbound.h"
#include "say.h"
#include "sender.h"

/* A seat saves a copy. It is worth taking for large messages, unless the topic has few seats. */
#define BORROW_ABOVE_BYTES (1U << 20)
#define BORROW_FROM_SEATS 4

struct route {
	struct route *next;
	struct lfxbuf_stat channel;
	char *topic;
	bool name_was_given, topic_was_given, both_ways;
	struct tally tally;
	struct sender *sender; /* NULL while it cannot start, which is tried again */
	int last_error;
};

/* Steps @stat to the next channel that has a name. */
static bool next_channel(struct lfxbuf_stat *stat)
{
	int err;

	do {
		*stat = (struct lfxbuf_stat){ .flags = LFXBUF_STAT_NEXT, .id = stat->id };
		err = lfxbuf_stat(NULL, stat);
	} while (!err && !*stat->name);
	if (err && err != -ENOENT)
		fail(LFXBUF_DEVICE ": %s", lfxbuf_strerror(err));
	return !err;
}

static int open_channel(struct lfxbuf **h, const struct lfxbuf_stat *channel, unsigned int flags,
			char *why)
{
	int err;

	if (!can_be_followed(channel)) {
		snprintf(why, LFXBUF_EXPLAIN_MAX,
			 "it is a %s, and only topics, histories and xbufs are carried to ROS 2",
			 lfxbuf_kind_name(channel->params.kind));
		return -EOPNOTSUPP;
	}
	/* The bridge must not keep a channel that its users have left. */
	flags |= LFXBUF_READ | LFXBUF_WEAK;
	err = lfxbuf_open(h, channel->name, flags, NULL);
	if (err)
		lfxbuf_explain(why, LFXBUF_EXPLAIN_MAX, err, channel->name, flags, NULL, NULL);
	return err;
}

static int get_type(struct wire_type *wire, struct lfxbuf *h, char *why)
{
	struct lfxbuf_type *type;
	int err = lfxbuf_type_of(&type, h, NULL, why, LFXBUF_EXPLAIN_MAX);

	if (err && err != -EBADMSG)
		snprintf(why, LFXBUF_EXPLAIN_MAX, "%s", lfxbuf_strerror(err));
	return err ?: wire_type_init(wire, type, why);
}

static void check_channel(const struct lfxbuf_stat *channel)
{
	char why[LFXBUF_EXPLAIN_MAX];
	struct wire_type type;
	struct lfxbuf *h;
	int err = open_channel(&h, channel, LFXBUF_NO_MAP, why);

	if (err == -ENOENT)
		return;
	if (err || get_type(&type, h, why))
		fail("--to-ros %s: %s", channel->name, why);
	wire_type_free(&type);
	lfxbuf_close(h);
}

void outbound_prepare(struct outbound *outbound, const struct options *options)
{
	struct lfxbuf_stat channel = {};

	*outbound = (struct outbound){ .options = options };
	while (next_channel(&channel)) {
		outbound->last_earlier = channel.id;
		for (size_t i = 0; i < options->to_count; i++) {
			if (!strcmp(options->to[i].name, channel.name))
				check_channel(&channel);
		}
	}
}

/*
 * What a channel held before the bridge came is not sent, or a restart would repeat it.
 * An xbuf's value is, and a lossless subscriber goes on where the last one stopped.
 */
static unsigned int flags_for(const struct outbound *outbound, const struct route *route)
{
	const struct lfxbuf_stat *channel = &route->channel;
	unsigned int flags = 0;

	/* A successor would send back what came from the topic. */
	if (channel->params.flags & LFXBUF_LOSSLESS && outbound->options->lossless &&
	    !route->both_ways)
		return LFXBUF_TAKE | LFXBUF_BORROW;
	if (channel->params.kind != LFXBUF_XBUF && channel->id <= outbound->last_earlier)
		flags |= LFXBUF_ONLY_NEW;
	if (channel->params.size > BORROW_ABOVE_BYTES &&
	    channel->params.subscribers >= BORROW_FROM_SEATS)
		flags |= LFXBUF_BORROW;
	return flags;
}

static void count_those_before(struct route *route, struct lfxbuf *h)
{
	struct lfxbuf_info info;

	if (lfxbuf_info(h, &info) || info.params.kind == LFXBUF_XBUF)
		return;
	tally_add(&route->tally,
		  info.flags & LFXBUF_ONLY_NEW || info.rights & LFXBUF_TAKE ? FATE_EARLIER :
									      FATE_MISSED,
		  info.start - info.layout.origin);
}

static bool is_still(struct lfxbuf *h, const struct lfxbuf_stat *channel)
{
	struct lfxbuf_stat opened = {};

	return !lfxbuf_stat(h, &opened) && opened.id == channel->id;
}

static int start_sender(struct outbound *outbound, struct route *route, char *why)
{
	const struct lfxbuf_stat *channel = &route->channel;
	struct sender_setup setup = { .channel_id = channel->id,
				      .topic = route->topic,
				      .tally = &route->tally };
	unsigned int flags = flags_for(outbound, route);
	int err = open_channel(&setup.h, channel, flags, why);

	if (err == -EXFULL && !(flags & LFXBUF_TAKE))
		err = open_channel(&setup.h, channel, flags & ~LFXBUF_BORROW, why);
	if (err)
		return err;
	/* If another has taken its name meanwhile, the scan comes to that one too. */
	err = is_still(setup.h, channel) ? get_type(&setup.type, setup.h, why) : -ENOENT;
	if (err) {
		lfxbuf_close(setup.h);
		return err;
	}
	if (route->both_ways)
		setup.echo = echo_get(channel, route->topic);
	route->sender = sender_start(outbound->participant, &setup, why);
	if (!route->sender)
		return -EIO;
	count_those_before(route, setup.h);
	say("%s: carrying %s", route->tally.label, setup.type.ros_name);
	if (channel->params.flags & LFXBUF_LOSSLESS && !(flags & LFXBUF_TAKE))
		say("%s: %s the bridge only looks on, so this lossless topic needs another subscriber",
		    route->tally.label, route->both_ways ? "both ways" : "without --lossless");
	return 0;
}

static void free_route(struct route *route)
{
	free(route->tally.label);
	free(route->topic);
	free(route);
}

static int check_route(const struct outbound *outbound, const struct route *route, char *why)
{
	struct lfxbuf_stat now;

	if (stat_by_name(&now, route->channel.name) || now.id != route->channel.id)
		return -ENOENT;
	if (!route->name_was_given && is_of_another_user(&now)) {
		snprintf(why, LFXBUF_EXPLAIN_MAX,
			 "it is user %u's, and so is carried only by its name, not by a pattern",
			 now.owner);
		return -EPERM;
	}
	/* A write to a full reader of its own would time out after it had gone to the others. */
	if (outbound->options->lossless && !route->both_ways &&
	    is_subscribed_to(outbound->options, route->topic)) {
		snprintf(
			why, LFXBUF_EXPLAIN_MAX,
			"with --lossless, a bridge cannot send to a topic that it also carries into another channel; use two");
		return -EDEADLK;
	}
	/* Two channels get one topic only if the user said so, and not through their respelling. */
	for (const struct route *other = outbound->routes; other; other = other->next) {
		if (!other->sender || strcmp(other->topic, route->topic))
			continue;
		if (route->topic_was_given || other->topic_was_given ||
		    !strcmp(other->channel.name, now.name))
			continue;
		snprintf(why, LFXBUF_EXPLAIN_MAX,
			 "the channel %s has that topic; give one of them another, as NAME=TOPIC",
			 other->channel.name);
		return -EEXIST;
	}
	return 0;
}

static void try_to_start(struct outbound *outbound, struct route *route)
{
	char why[LFXBUF_EXPLAIN_MAX];
	int err = check_route(outbound, route, why) ?: start_sender(outbound, route, why);

	if (err && err != -ENOENT && err != route->last_error)
		say("%s: not carried: %s", route->tally.label, why);
	route->last_error = err;
}

/* Several options may ask for the same route. */
static struct route *route_for(struct outbound *outbound, const struct lfxbuf_stat *channel,
			       const char *topic)
{
	struct route **link = &outbound->routes, *route;

	for (; *link; link = &(*link)->next) {
		if ((*link)->channel.id == channel->id && !strcmp((*link)->topic, topic))
			return *link;
	}
	route = zeros(1, sizeof(*route));
	route->channel = *channel;
	route->topic = text_of("%s", topic);
	route->both_ways = is_both_ways(outbound->options, channel->name, topic);
	tally_init(&route->tally, TO_ROS, channel->name, topic);
	*link = route;
	return route;
}

static void consider(struct outbound *outbound, const struct to_ros *wish,
		     const struct lfxbuf_stat *channel)
{
	char *topic = topic_for_channel(wish, channel->name);
	struct route *route;

	if (!topic)
		return;
	route = route_for(outbound, channel, topic);
	route->name_was_given |= !strcmp(wish->name, channel->name);
	route->topic_was_given |= wish->topic && !wish->is_pattern;
	free(topic);
}

static bool has_route(const struct outbound *outbound, const struct to_ros *wish)
{
	bool found = false;

	for (const struct route *route = outbound->routes; route; route = route->next) {
		char *topic = topic_for_channel(wish, route->channel.name);

		found |= topic != NULL;
		free(topic);
	}
	return found;
}

void outbound_scan(struct outbound *outbound)
{
	const struct options *options = outbound->options;
	struct lfxbuf_stat channel = { .id = outbound->last_id };

	while (next_channel(&channel)) {
		outbound->last_id = channel.id;
		for (size_t i = 0; i < options->to_count; i++)
			consider(outbound, &options->to[i], &channel);
	}
}

void outbound_start(struct outbound *outbound, dds_entity_t participant)
{
	const struct options *options = outbound->options;

	outbound->participant = participant;
	outbound_scan(outbound);
	outbound_tend(outbound, false);
	for (size_t i = 0; i < options->to_count; i++) {
		if (!has_route(outbound, &options->to[i]))
			say("%s: waiting for such a channel", options->to[i].name);
	}
}

static void finish_route(struct route **link)
{
	struct route *route = *link;

	*link = route->next;
	if (route->sender) {
		sender_finish(route->sender);
		tally_report(&route->tally, true);
	}
	free_route(route);
}

/* Returns false once its channel has gone. */
static bool tend_route(struct outbound *outbound, struct route *route, bool report)
{
	if (!route->sender)
		try_to_start(outbound, route);
	if (!route->sender)
		return route->last_error != -ENOENT;
	if (sender_has_ended(route->sender)) {
		say("%s: the channel has gone", route->tally.label);
		return false;
	}
	tally_report(&route->tally, report);
	return true;
}

void outbound_tend(struct outbound *outbound, bool report)
{
	for (struct route **link = &outbound->routes; *link;) {
		if (tend_route(outbound, *link, report))
			link = &(*link)->next;
		else
			finish_route(link);
	}
}

void outbound_stop(struct outbound *outbound)
{
	for (struct route *route = outbound->routes; route; route = route->next) {
		if (route->sender)
			sender_stop(route->sender);
	}
	while (outbound->routes)
		finish_route(&outbound->routes);
}
