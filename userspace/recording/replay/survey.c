// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <inttypes.h>
#include <sys/param.h>
#include <sys/stat.h>

#include "survey.h"

/*
 * Our own files are in the order of time and describe their channels at the start. Only this
 * much of their messages is checked ahead, so that a long recording starts to play at once.
 */
#define OWN_SURVEY_BYTES (64U << 20)

static _Noreturn void fail_to_read(const struct survey *s)
{
	const struct mcap_status *status = mcap_status(s->reader);

	if (!s->track_count)
		fail("'%s' %s; give a file from 'lfxbuf record' or ROS 2", s->path, status->error);
	fail("'%s' %s; to replay what comes before, copy it with 'head -c %" PRIu64 "'", s->path,
	     status->error, status->record_offset);
}

static FILE *open_file(const char *path, struct stat *st)
{
	/* Without O_NONBLOCK, opening a pipe would wait for its writer. */
	int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
	FILE *file = fd < 0 ? NULL : fdopen(fd, "r");

	if (!file || fstat(fd, st))
		fail("cannot read '%s': %s; check the path and its permissions", path,
		     strerror(errno));
	if (S_ISDIR(st->st_mode))
		fail("'%s' is a folder; give the .mcap file in it", path);
	if (!S_ISREG(st->st_mode))
		fail("'%s' is not a regular file, and replay reads it twice; save it to a file first",
		     path);
	return file;
}

struct track *survey_find_track(const struct survey *s, const char *name)
{
	for (size_t i = 0; i < s->track_count; i++) {
		if (!strcmp(s->tracks[i]->chan.name, name))
			return s->tracks[i];
	}
	return NULL;
}

static bool same_type(const struct lfxbuf_type *a, const struct lfxbuf_type *b)
{
	return a && b ? !strcmp(a->text, b->text) : a == b;
}

static void check_channel(const struct survey *s, const struct recorded_channel *chan)
{
	if (strlen(chan->name) > LFXBUF_NAME_MAX)
		fail("'%s' has a channel '%.40s...', whose name is longer than %d bytes; " TRACK_WAY_OUT,
		     s->path, chan->name, LFXBUF_NAME_MAX);
	if (chan->problem)
		fail("'%s' in '%s' %s; " TRACK_WAY_OUT, chan->name, s->path, chan->problem);
}

static bool is_chosen(const struct survey *s, const char *name)
{
	for (size_t i = 0; i < s->name_count; i++) {
		if (!strcmp(s->names[i], name))
			return true;
	}
	return !s->name_count;
}

static struct track *add_track(struct survey *s, const struct recorded_channel *chan)
{
	struct track *track = resize(NULL, 1, sizeof(*track));

	if (s->done)
		fail("'%s' brings in a channel at byte %" PRIu64
		     ", which 'lfxbuf record' never does; record it again",
		     s->path, mcap_status(s->reader)->record_offset);
	*track = (struct track){
		.chan = *chan,
		.number = s->track_count,
		.chosen = is_chosen(s, chan->name),
		.shortest = SIZE_MAX,
	};
	s->tracks[s->track_count++] = track;
	return track;
}

static void add_channel(struct survey *s, const struct mcap_item *item)
{
	struct recorded_channel chan;
	struct track *known, *track;

	recording_get_channel(&chan, item);
	known = survey_find_track(s, chan.name);
	track = known ? known : add_track(s, &chan);
	if (track->chosen)
		check_channel(s, &chan);
	if (track->chosen && !chan.misfits && !same_type(chan.type, track->chan.type))
		fail("'%s' has two channels '%s' of different types; " TRACK_WAY_OUT, s->path,
		     chan.name);
	s->routes[item->channel_number] = (struct route){
		.track = track,
		.type = chan.misfits ? NULL : track->chan.type,
		.tail = chan.ours ? CDR_KEEP_TAIL : CDR_DROP_TAIL,
	};
	if (known)
		recording_free_channel(&chan);
}

/* Replace CDR with the type's C layout. The survey itself needs only the length. */
static void convert(struct survey *s, const struct route *route, struct mcap_bytes *payload)
{
	const char *name = route->track->chan.name;
	size_t most = route->type->size + payload->len;
	uint8_t *message = s->done ? buffer_reserve(&s->converted, most) : NULL;
	const struct lfxbuf_field *bad;
	ssize_t len =
		cdr_decode(route->type, payload->data, payload->len, route->tail, message, &bad);

	if (len < 0 && !bad)
		fail("a message of '%s' in '%s' is not in plain CDR; " TRACK_WAY_OUT, name,
		     s->path);
	if (len < 0)
		fail("a message of '%s' in '%s' does not fit its schema at '%s %s'; " TRACK_WAY_OUT,
		     name, s->path, bad->spelling, bad->name);
	*payload = (struct mcap_bytes){ message, (size_t)len };
}

struct track *survey_read(struct survey *s, struct mcap_message *message)
{
	const struct route *route;
	struct mcap_item item;
	enum mcap_event event;

	while ((event = mcap_read_in_order(s->reader, &s->order, &item)) == MCAP_GOT_CHANNEL)
		add_channel(s, &item);
	if (event == MCAP_FAILED)
		fail_to_read(s);
	if (event == MCAP_ENDED)
		return NULL;
	route = &s->routes[item.channel_number];
	*message = item.message;
	if (route->track->chosen && route->type)
		convert(s, route, &message->payload);
	return route->track;
}

static void measure(const struct survey *s, struct track *track, size_t len)
{
	if (len > LFXBUF_SIZE_MAX)
		fail("'%s' in '%s' has a message of %zu bytes, past the limit of %uM; " TRACK_WAY_OUT,
		     track->chan.name, s->path, len, LFXBUF_SIZE_MAX >> 20);
	track->messages++;
	track->shortest = MIN(track->shortest, len);
	track->longest = MAX(track->longest, len);
}

static bool is_own_file(const struct survey *s)
{
	return !strncmp(mcap_status(s->reader)->library.text, RECORDING_LIBRARY,
			strlen(RECORDING_LIBRARY));
}

static void read_ahead(struct survey *s, uint64_t own_bytes)
{
	uint64_t newest = 0, lateness = 0, bytes = 0;

	while (bytes < own_bytes || !is_own_file(s)) {
		struct mcap_message message;
		struct track *track = survey_read(s, &message);

		s->whole = !track;
		if (s->whole)
			break;
		bytes += MCAP_MESSAGE_BYTES + message.payload.len;
		newest = MAX(newest, message.time);
		lateness = MAX(lateness, newest - message.time);
		if (track->chosen)
			measure(s, track, message.payload.len);
	}
	mcap_rewind(s->reader);
	s->order.window = lateness;
	s->done = true;
}

struct survey *survey_file(const char *path, const char *const *names, size_t count, bool thorough)
{
	struct survey *s = resize(NULL, 1, sizeof(*s));

	*s = (struct survey){ .path = path, .names = names, .name_count = count };
	s->reader = mcap_reader_new(open_file(path, &s->file));
	read_ahead(s, thorough ? LFXBUF_DATA_MAX : OWN_SURVEY_BYTES);
	return s;
}
