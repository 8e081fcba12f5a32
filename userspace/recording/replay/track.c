// SPDX-License-Identifier: MIT
#include "track.h"

/*
 * A parsed type takes many times the memory of its text, and a compressed text takes next to none
 * of a file. So the texts that are parsed may be longer than the file by only this much.
 */
#define PARSED_BYTES_EXTRA (512U << 10)
/* Channels may share a schema, but each is created with all of it. This goes for their sum. */
#define TYPED_BYTES_EXTRA (4U << 20)

#define TOO_MUCH "the file has far more definitions of types than its size accounts for"

struct route *tracks_add_route(struct tracks *tracks, const struct mcap_item *item)
{
	struct route *route = &tracks->routes[item->channel_number];
	const struct roster_entry *entry;

	recording_get_channel(&route->chan, item);
	entry = roster_enter(&tracks->roster, &route->chan);
	route->track = &tracks->at[entry->number];
	tracks->track_numbers[item->channel_number] = entry->number;
	if (route->track->name)
		return route;
	*route->track = (struct track){
		.recorded_name = entry->name,
		.name = entry->name,
		.name_lost = strcmp(entry->name, route->chan.name) ? route->chan.name : NULL,
		.number = entry->number,
		.lengths.shortest = SIZE_MAX,
		.as_bytes.shortest = SIZE_MAX,
	};
	return route;
}

struct track *tracks_find(struct tracks *tracks, const char *name)
{
	const struct roster_entry *entry = roster_find_name(&tracks->roster, name);

	return entry ? &tracks->at[entry->number] : NULL;
}

void track_give_up_type(struct track *track, const char *why)
{
	track->type = NULL;
	if (!track->why_bytes)
		track->why_bytes = why;
}

/* Returns whether @more could be added to @spent within the file's size and @extra. */
static bool afford(const struct tracks *tracks, uint64_t *spent, size_t more, uint64_t extra)
{
	if (*spent + more > tracks->file_bytes + extra)
		return false;
	*spent += more;
	return true;
}

/* Returns the channel that has the parsed type: an earlier one of the same schema, or its own. */
static const struct recorded_channel *parse_once(struct tracks *tracks, struct route *route,
						 const struct mcap_item *item)
{
	struct recorded_channel *chan = &route->chan;

	if (!chan->typed)
		return chan;
	for (const struct route *other = tracks->routes; !chan->ours && other < route; other++) {
		if (other->parsed == item->schema)
			return &other->chan;
	}
	if (!afford(tracks, &tracks->parsed_bytes, chan->definition_bytes, PARSED_BYTES_EXTRA)) {
		chan->why_bytes = text_of(TOO_MUCH);
		return chan;
	}
	recording_parse_type(chan, item);
	route->parsed = chan->ours ? NULL : item->schema;
	return chan;
}

/* Returns the route's type; or NULL, and then its track knows why unless it never had one. */
static const struct lfxbuf_type *find_type(struct tracks *tracks, struct route *route,
					   const struct mcap_item *item)
{
	const struct recorded_channel *chan = parse_once(tracks, route, item);

	if (chan->why_bytes)
		track_give_up_type(route->track, chan->why_bytes);
	if (!chan->type)
		return NULL;
	if (afford(tracks, &tracks->typed_bytes, strlen(chan->type->definition), TYPED_BYTES_EXTRA))
		return chan->type;
	track_give_up_type(route->track, TOO_MUCH);
	return NULL;
}

static bool same_type(const struct lfxbuf_type *a, const struct lfxbuf_type *b)
{
	return a && b ? !lfxbuf_type_compare(a, b, NULL, 0) : a == b;
}

/* The channel was created again. One channel must do for both, and be no more open than either. */
static void merge_params(struct lfxbuf_params *params, const struct lfxbuf_params *later)
{
	if (params->size != later->size || !(later->flags & LFXBUF_FIXED))
		params->flags &= ~LFXBUF_FIXED;
	params->size = MAX(params->size, later->size);
	params->mode &= later->mode;
	if (params->group != later->group)
		params->mode &= 0700;
}

void tracks_describe(struct tracks *tracks, struct route *route, const struct mcap_item *item)
{
	struct track *track = route->track;
	const struct lfxbuf_type *type;

	if (route->chan.misfits)
		return;
	type = find_type(tracks, route, item);
	if (!track->described) {
		track->described = true;
		track->ours = route->chan.ours;
		track->params = route->chan.params;
		track->type = type;
		return;
	}
	merge_params(&track->params, &route->chan.params);
	if (!same_type(type, track->type))
		track_give_up_type(track, "the file has it with several types");
}
