// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <sys/param.h>

#include "convert.h"
#include "survey.h"

/*
 * Our own finished files say what their channels need, and their index says how far they are out
 * of order. Only this much of one is checked ahead, so that a long recording starts at once.
 */
#define OWN_SURVEY_BYTES (64U << 20)

/* How far the messages so far have been out of order. */
struct disorder {
	struct mcap_message newest;
	uint64_t window; /* that sorts them */
};

static bool is_chosen(const struct selection *selection, const char *name)
{
	for (size_t i = 0; i < selection->name_count; i++) {
		if (!strcmp(selection->names[i], name))
			return true;
	}
	return !selection->name_count;
}

static void add_channel(struct survey *s, const struct mcap_item *item)
{
	struct route *route;

	if (s->done)
		fail("'%s' has a channel at byte %" PRIu64
		     " that its summary lacks; cut its last byte off with 'head -c -1', and the summary is ignored",
		     s->in.path, mcap_status(s->in.reader)->record_offset);
	route = tracks_add_route(&s->tracks, item);
	route->track->chosen = is_chosen(&s->selection, route->track->recorded_name);
	if (!route->track->chosen)
		return;
	if (route->chan.problem)
		fail("'%s' in '%s' %s; " TRACK_WAY_OUT, route->track->name, s->in.path,
		     route->chan.problem);
	tracks_describe(&s->tracks, route, item);
}

/* Returns the route of the next message, whether that is selected or not; or NULL at the end. */
static const struct route *next_message(struct survey *s, struct mcap_message *message)
{
	for (;;) {
		struct mcap_item item;
		enum mcap_event event = mcap_read_in_order(s->in.reader, &s->order, &item);

		if (recording_check_read(&s->in, event) == MCAP_ENDED)
			return NULL;
		if (event == MCAP_GOT_MESSAGE) {
			*message = item.message;
			return &s->tracks.routes[item.channel_number];
		}
		add_channel(s, &item);
	}
}

static bool is_selected(const struct survey *s, const struct route *route,
			const struct mcap_message *message)
{
	return route->track->chosen && message->time >= s->first_time &&
	       message->time <= s->last_time;
}

struct track *survey_read(struct survey *s, struct mcap_message *message)
{
	const struct route *route;

	do
		route = next_message(s, message);
	while (route && !is_selected(s, route, message));
	if (!route)
		return NULL;
	convert_message(route, &message->payload, &s->converted, s->in.path);
	return route->track;
}

void survey_rewind(struct survey *s)
{
	mcap_order_clear(&s->order);
	mcap_rewind(s->in.reader);
}

static uint64_t saturated_sum(uint64_t a, uint64_t b)
{
	return a + MIN(b, UINT64_MAX - a);
}

static void count_message(struct survey *s, const struct mcap_message *message)
{
	mcap_tally_add(&s->all, &(struct mcap_tally){ 1, message->time, message->time });
}

/* Times count from the file's first message. Without a summary, finding that takes a pass. */
static void select_times(struct survey *s)
{
	struct mcap_message message;

	while (!s->in.summary && next_message(s, &message))
		count_message(s, &message);
	survey_rewind(s);
	s->first_time = saturated_sum(s->all.first, s->selection.from);
	s->last_time = saturated_sum(s->all.first, s->selection.to - 1);
	mcap_skip_outside(s->in.reader, s->first_time, s->last_time);
}

static void note_order(struct disorder *disorder, const struct mcap_message *message)
{
	const struct mcap_message *newest = &disorder->newest;
	bool ties = message->time == newest->time;

	if (ties ? message->publish_time < newest->publish_time : message->time < newest->time)
		disorder->window =
			MAX(disorder->window, saturated_sum(newest->time - message->time, 1));
	else
		disorder->newest = *message;
}

static bool is_own_and_indexed(const struct survey *s)
{
	const char *library = mcap_status(s->in.reader)->library.text;

	return s->in.summary && s->in.summary->indexes_chunks &&
	       !strncmp(library, RECORDING_LIBRARY, strlen(RECORDING_LIBRARY));
}

/* Of a range, it goes on to the first chosen message at least: a range with none is an error. */
static void read_ahead(struct survey *s, uint64_t most_bytes)
{
	bool ranged = selects_times(&s->selection);
	struct disorder disorder = {};
	uint64_t bytes = 0;

	while (bytes < most_bytes || (ranged && !s->chosen_messages)) {
		struct mcap_message message;
		const struct route *route = next_message(s, &message);

		s->whole = !route;
		if (s->whole)
			break;
		bytes += MCAP_MESSAGE_BYTES + message.payload.len;
		note_order(&disorder, &message);
		if (!s->in.summary && !ranged)
			count_message(s, &message);
		if (is_selected(s, route, &message)) {
			convert_measure(route, message.payload);
			s->chosen_messages++;
		}
	}
	survey_rewind(s);
	if (!s->whole)
		disorder.window = MAX(disorder.window, saturated_sum(s->in.summary->overlap, 1));
	s->order.window = disorder.window;
	s->done = true;
}

static void finish_track(const struct survey *s, struct track *track)
{
	convert_decide(track);
	if (track->lengths.longest > LFXBUF_SIZE_MAX)
		fail("'%s' in '%s' has a message of %zu bytes, past the limit of %uM; " TRACK_WAY_OUT,
		     track->name, s->in.path, track->lengths.longest, LFXBUF_SIZE_MAX >> 20);
}

struct survey *survey_file(const char *path, const struct selection *selection, bool thorough)
{
	struct survey *s = zeros(1, sizeof(*s));
	uint64_t own_bytes = thorough ? LFXBUF_DATA_MAX : OWN_SURVEY_BYTES;
	struct mcap_item item;

	s->in = recording_open(path);
	s->selection = *selection;
	s->last_time = UINT64_MAX;
	s->order.streams = s->tracks.track_numbers;
	s->tracks.file_bytes = mcap_status(s->in.reader)->size;
	if (s->in.summary)
		s->all = s->in.summary->all;
	for (size_t i = 0; mcap_known_channel(s->in.reader, i, &item); i++)
		add_channel(s, &item);

	if (selects_times(selection))
		select_times(s);
	read_ahead(s, is_own_and_indexed(s) ? own_bytes : UINT64_MAX);
	for (size_t i = 0; i < s->tracks.roster.count; i++)
		finish_track(s, &s->tracks.at[i]);
	return s;
}
