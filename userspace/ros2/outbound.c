// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <stdlib.h>

#include "outbound.h"
#include "say.h"
#include "sender.h"

struct route {
	struct route *next;
	uint64_t channel_id;
	char *name, *topic;
	bool topic_was_given;
	struct tally tally;
	struct sender *sender;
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

/* The other kinds cannot be read without taking their messages from somebody else. */
static bool can_be_followed(const struct lfxbuf_stat *channel)
{
	uint32_t kind = channel->params.kind;

	return kind == LFXBUF_TOPIC || kind == LFXBUF_HISTORY || kind == LFXBUF_XBUF;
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
static unsigned int flags_for(const struct outbound *outbound, const struct lfxbuf_stat *channel)
{
	if (channel->params.flags & LFXBUF_LOSSLESS && outbound->options->lossless)
		return LFXBUF_TAKE | LFXBUF_BORROW;
	if (channel->params.kind != LFXBUF_XBUF && channel->id <= outbound->last_earlier)
		return LFXBUF_ONLY_NEW;
	return 0;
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

static int start_route(struct outbound *outbound, struct route *route,
		       const struct lfxbuf_stat *channel, char *why)
{
	struct sender_setup setup = { .channel_id = channel->id,
				      .topic = route->topic,
				      .tally = &route->tally };
	unsigned int flags = flags_for(outbound, channel);
	int err = open_channel(&setup.h, channel, flags, why);

	if (err)
		return err;
	/* If another has taken its name meanwhile, the scan comes to that one too. */
	err = is_still(setup.h, channel) ? get_type(&setup.type, setup.h, why) : -ENOENT;
	if (err) {
		lfxbuf_close(setup.h);
		return err;
	}
	count_those_before(route, setup.h);
	if (is_both_ways(outbound->options, route->name, route->topic))
		setup.echo = echo_get(channel, route->topic);
	say("%s: carrying %s", route->tally.label, setup.type.ros_name);
	if (channel->params.flags & LFXBUF_LOSSLESS && !(flags & LFXBUF_TAKE))
		say("%s: without --lossless the bridge only looks on, so this lossless topic needs another subscriber",
		    route->tally.label);
	route->sender = sender_start(outbound->participant, &setup, why);
	return route->sender ? 0 : -EIO;
}

static void free_route(struct route *route)
{
	free(route->tally.label);
	free(route->topic);
	free(route->name);
	free(route);
}

/* Returns -EALREADY if @route is there, and -EEXIST if respelling would mix it with another. */
static int check_topic(const struct outbound *outbound, const struct route *route, char *why)
{
	for (const struct route *other = outbound->routes; other; other = other->next) {
		if (strcmp(other->topic, route->topic))
			continue;
		if (other->channel_id == route->channel_id)
			return -EALREADY;
		if (route->topic_was_given || other->topic_was_given ||
		    !strcmp(other->name, route->name))
			continue;
		snprintf(why, LFXBUF_EXPLAIN_MAX,
			 "the channel %s has that topic; give one of them another, as NAME=TOPIC",
			 other->name);
		return -EEXIST;
	}
	return 0;
}

static void consider(struct outbound *outbound, const struct to_ros *wish,
		     const struct lfxbuf_stat *channel)
{
	char *topic = topic_for_channel(wish, channel->name);
	char why[LFXBUF_EXPLAIN_MAX];
	struct route *route;
	int err;

	if (!topic)
		return;
	route = zeros(1, sizeof(*route));
	route->channel_id = channel->id;
	route->name = text_of("%s", channel->name);
	route->topic = topic;
	route->topic_was_given = wish->topic && !wish->is_pattern;
	tally_init(&route->tally, TO_ROS, route->name, topic);
	err = check_topic(outbound, route, why) ?: start_route(outbound, route, channel, why);
	if (!err) {
		route->next = outbound->routes;
		outbound->routes = route;
		return;
	}
	if (err != -EALREADY && err != -ENOENT)
		say("%s: not carried: %s", route->tally.label, why);
	free_route(route);
}

static bool has_route(const struct outbound *outbound, const struct to_ros *wish)
{
	bool found = false;

	for (const struct route *route = outbound->routes; route; route = route->next) {
		char *topic = topic_for_channel(wish, route->name);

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
	for (size_t i = 0; i < options->to_count; i++) {
		if (!has_route(outbound, &options->to[i]))
			say("%s: waiting for such a channel", options->to[i].name);
	}
}

static void finish_route(struct route **link)
{
	struct route *route = *link;

	*link = route->next;
	sender_finish(route->sender);
	tally_report(&route->tally, true);
	free_route(route);
}

void outbound_tend(struct outbound *outbound, bool report)
{
	for (struct route **link = &outbound->routes; *link;) {
		struct route *route = *link;

		if (sender_has_ended(route->sender)) {
			say("%s: the channel has gone", route->tally.label);
			finish_route(link);
		} else {
			tally_report(&route->tally, report);
			link = &route->next;
		}
	}
}

void outbound_stop(struct outbound *outbound)
{
	for (struct route *route = outbound->routes; route; route = route->next)
		sender_stop(route->sender);
	while (outbound->routes)
		finish_route(&outbound->routes);
}
