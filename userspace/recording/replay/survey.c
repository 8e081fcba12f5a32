// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/stat.h>

#include "../../cli/channel.h"
#include "../../cli/fail.h"
#include "../../cli/nearest.h"
#include "survey.h"

/*
 * Our own files are in the order of time and describe their channels at the start. Only this
 * much of their messages is checked ahead, so that a long recording starts to play at once.
 */
#define OWN_SURVEY_BYTES (64U << 20)

#define WAY_OUT "name the other channels to replay only those"

void fail_to_read(const struct survey *s)
{
	uint64_t offset = mcap_record_offset(s->reader);

	if (!s->track_count)
		fail("'%s' %s; give a file from 'lfxbuf record' or ROS 2", s->path,
		     mcap_error(s->reader));
	fail("'%s' %s; to replay what comes before, copy it with 'head -c %" PRIu64 "'", s->path,
	     mcap_error(s->reader), offset);
}

static FILE *open_file(const char *path)
{
	/* Without O_NONBLOCK, opening a pipe would wait for its writer. */
	int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
	FILE *file = fd < 0 ? NULL : fdopen(fd, "r");
	struct stat st;

	if (!file || fstat(fd, &st))
		fail("cannot read '%s': %s; check the path and its permissions", path,
		     strerror(errno));
	if (S_ISDIR(st.st_mode))
		fail("'%s' is a folder; give the .mcap file in it", path);
	if (!S_ISREG(st.st_mode))
		fail("'%s' is not a regular file, and replay reads it twice; save it to a file first",
		     path);
	return file;
}

static struct track *find_track(const struct survey *s, const char *name)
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
		fail("'%s' has a channel '%.40s...', whose name is longer than %d bytes; " WAY_OUT,
		     s->path, chan->name, LFXBUF_NAME_MAX);
	if (!is_valid_name(chan->name))
		fail("'%s' has a channel '%s', whose name is empty or has a control character; " WAY_OUT,
		     s->path, chan->name);
	if (chan->problem)
		fail("'%s' in '%s' %s; " WAY_OUT, chan->name, s->path, chan->problem);
}

static bool is_chosen(const char *name, const char *const *names, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (!strcmp(names[i], name))
			return true;
	}
	return !count;
}

static struct route route_to(struct track *track, const struct recorded_channel *chan)
{
	return (struct route){
		.track = track,
		.type = chan->misfits ? NULL : track->chan.type,
		.tail = chan->ours ? CDR_KEEP_TAIL : CDR_DROP_TAIL,
	};
}

/* Route a further MCAP channel to @track, and free @chan. */
static void join_track(struct survey *s, struct track *track, struct recorded_channel *chan,
		       size_t number)
{
	if (track->chosen) {
		check_channel(s, chan);
		if (!chan->misfits && !same_type(chan->type, track->chan.type))
			fail("'%s' has two channels '%s' of different types; " WAY_OUT, s->path,
			     chan->name);
	}
	s->routes[number] = route_to(track, chan);
	recording_free_channel(chan);
}

static void add_channel(struct survey *s, const struct mcap_item *item, const char *const *names,
			size_t count)
{
	struct recorded_channel chan;
	struct track *track;

	recording_get_channel(&chan, item);
	track = find_track(s, chan.name);
	if (track) {
		join_track(s, track, &chan, item->channel_number);
		return;
	}
	track = resize(NULL, 1, sizeof(*track));
	*track = (struct track){
		.chan = chan,
		.chosen = is_chosen(chan.name, names, count),
		.shortest = SIZE_MAX,
	};
	s->tracks[s->track_count++] = track;
	s->routes[item->channel_number] = route_to(track, &chan);
	if (track->chosen)
		check_channel(s, &chan);
}

void survey_add_late_channel(struct survey *s, const struct mcap_item *item)
{
	struct recorded_channel chan;
	struct track *track;

	recording_get_channel(&chan, item);
	track = find_track(s, chan.name);
	if (!track)
		fail("'%s' brings in a channel at byte %" PRIu64
		     ", which 'lfxbuf record' never does; record it again",
		     s->path, mcap_record_offset(s->reader));
	join_track(s, track, &chan, item->channel_number);
}

static _Noreturn void fail_to_convert(const struct survey *s, const struct mcap_item *item,
				      const struct lfxbuf_field *bad)
{
	const char *name = s->routes[item->channel_number].track->chan.name;

	if (!bad)
		fail("a message of '%s' in '%s' is not in plain CDR; " WAY_OUT, name, s->path);
	fail("a message of '%s' in '%s' does not fit its schema at '%s %s'; " WAY_OUT, name,
	     s->path, bad->spelling, bad->name);
}

struct mcap_bytes survey_convert(const struct survey *s, const struct mcap_item *item,
				 struct buffer *room)
{
	const struct route *route = &s->routes[item->channel_number];
	const struct lfxbuf_type *type = route->type;
	struct mcap_bytes cdr = item->message.payload;
	const struct lfxbuf_field *bad;
	uint8_t *message;
	ssize_t len;

	if (!type)
		return cdr;
	message = room ? mcap_make_room(room, type->size + cdr.len) : NULL;
	len = cdr_decode(type, cdr.data, cdr.len, route->tail, message, &bad);
	if (len < 0)
		fail_to_convert(s, item, bad);
	return (struct mcap_bytes){ message, (size_t)len };
}

void track_count_missed(struct track *track, const struct mcap_message *message)
{
	uint32_t gap = message->sequence - track->sequence - 1;

	/* Other programs number messages as they like, and a tool may have joined two files. */
	if (track->chan.ours && gap <= INT32_MAX)
		track->missed += gap;
	track->sequence = message->sequence;
}

static void measure(struct survey *s, struct track *track, const struct mcap_item *item)
{
	size_t len = survey_convert(s, item, NULL).len;

	if (len > LFXBUF_SIZE_MAX)
		fail("'%s' in '%s' has a message of %zu bytes, past the limit of %uM; " WAY_OUT,
		     track->chan.name, s->path, len, LFXBUF_SIZE_MAX >> 20);
	track->messages++;
	track->shortest = MIN(track->shortest, len);
	track->longest = MAX(track->longest, len);
}

static bool is_own_file(const struct survey *s)
{
	return !strncmp(mcap_library(s->reader), RECORDING_LIBRARY, strlen(RECORDING_LIBRARY));
}

static void read_ahead(struct survey *s, const char *const *names, size_t count)
{
	uint64_t newest = 0, bytes = 0;
	struct mcap_item item;

	while (bytes < OWN_SURVEY_BYTES || !is_own_file(s)) {
		enum mcap_event event = mcap_read(s->reader, &item);

		if (event == MCAP_FAILED)
			fail_to_read(s);
		if (event == MCAP_ENDED)
			break;
		if (event == MCAP_GOT_CHANNEL) {
			add_channel(s, &item, names, count);
			continue;
		}
		bytes += MCAP_MESSAGE_BYTES + item.message.payload.len;
		newest = MAX(newest, item.message.time);
		s->lateness = MAX(s->lateness, newest - item.message.time);
		if (s->routes[item.channel_number].track->chosen)
			measure(s, s->routes[item.channel_number].track, &item);
	}
	mcap_rewind(s->reader);
}

static _Noreturn void fail_not_recorded(const struct survey *s, const char *name)
{
	struct nearest nearest = nearest_to(name);

	for (size_t i = 0; i < s->track_count; i++) {
		if (is_valid_name(s->tracks[i]->chan.name))
			consider(&nearest, s->tracks[i]->chan.name);
	}
	if (nearest.best)
		fail("'%s' has no channel '%s'; did you mean '%s'?", s->path, name, nearest.best);
	fail("'%s' has no channel '%s'; leave the names out to replay all that it has", s->path,
	     name);
}

struct survey *survey_file(const char *path, const char *const *names, size_t count)
{
	struct survey *s = resize(NULL, 1, sizeof(*s));

	memset(s, 0, sizeof(*s));
	s->path = path;
	s->file = open_file(path);
	s->reader = mcap_reader_new(s->file);
	read_ahead(s, names, count);
	for (size_t i = 0; i < count; i++) {
		if (!find_track(s, names[i]))
			fail_not_recorded(s, names[i]);
	}
	return s;
}

void survey_free(struct survey *s)
{
	for (size_t i = 0; i < s->track_count; i++) {
		lfxbuf_close(s->tracks[i]->h);
		recording_free_channel(&s->tracks[i]->chan);
		free(s->tracks[i]);
	}
	mcap_reader_free(s->reader);
	fclose(s->file);
	free(s);
}
