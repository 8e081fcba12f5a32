// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../../cli/channel.h"
#include "../../cli/fail.h"
#include "../../cli/parse.h"
#include "channels.h"

/* A topic for another program's messages keeps them all for late readers, up to this much. */
#define KEPT_BYTES (16U << 20)
#define SLOT_OVERHEAD 64
#define USUAL_COUNT 256
#define SIZE_STEP 4096

#define RETRY_PAUSE_US 1000
#define READER_PAUSE_US 10000

#define WAY_OUT "remove it with 'lfxbuf rm', and replay will create it"

/* For remove_created(), which can take no argument. */
static const struct survey *opening;

static void remove_created(void)
{
	for (size_t i = 0; i < opening->track_count; i++) {
		if (opening->tracks[i]->created)
			lfxbuf_remove(opening->tracks[i]->chan.name);
	}
}

/* As when an archive is unpacked, a file cannot give others more than the umask allows. */
static struct lfxbuf_params recorded_params(const struct track *track)
{
	struct lfxbuf_params params = track->chan.params;
	mode_t mask = umask(0);

	umask(mask);
	params.mode = (params.mode & 0777 & ~mask) | 0600;
	return params;
}

static struct lfxbuf_params topic_params(const struct track *track)
{
	const struct lfxbuf_type *type = track->chan.type;
	struct lfxbuf_params params = { .kind = LFXBUF_TOPIC };
	uint64_t longest = MAX(track->longest, type ? type->size : 0), kept;

	/* With some to spare, the next recording of the same robot is likely to fit too. */
	params.size = MIN(roundup(longest + longest / 8 + 1, SIZE_STEP), LFXBUF_SIZE_MAX);
	if (type && !type->unbounded)
		params.size = type->size;
	kept = MIN(track->messages, KEPT_BYTES / (params.size + SLOT_OVERHEAD));
	if (kept > USUAL_COUNT)
		params.count = kept;
	return params;
}

static void create_channel(const struct survey *s, struct track *track)
{
	/* Without rights, the creator is never taken for an end of a ring. */
	const unsigned int flags = LFXBUF_CREATE | LFXBUF_EXCL | LFXBUF_NO_MAP;
	struct lfxbuf_params params =
		track->chan.ours ? recorded_params(track) : topic_params(track);
	const char *type = track->chan.type ? track->chan.type->text : NULL;
	char why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf *h;
	int err;

	params.flags |= LFXBUF_PERSISTENT;
	err = lfxbuf_open_typed(&h, track->chan.name, flags, &params, type);
	if (err == -EEXIST)
		return; /* a subscriber was quicker */
	if (err) {
		lfxbuf_explain(why, sizeof(why), err, track->chan.name, flags, &params, type);
		fail("cannot create a channel as '%s' has it, so create it yourself first: %s",
		     s->path, why);
	}
	lfxbuf_close(h);
	track->created = true;
}

static void check_length(const struct survey *s, const struct track *track, uint64_t needed)
{
	size_t other = track->shortest != needed ? track->shortest : track->longest;

	if (track->messages && other != needed)
		fail("the messages of '%s' have exactly %" PRIu64
		     " bytes, but '%s' has one of %zu; " WAY_OUT,
		     track->chan.name, needed, s->path, other);
}

static void check_type(const struct survey *s, const struct track *track,
		       const struct lfxbuf_type *actual)
{
	const struct recorded_channel *recorded = &track->chan;
	char why[LFXBUF_EXPLAIN_MAX];

	if (recorded->type && !actual)
		fail("'%s' has no type, but its messages in '%s' have one; " WAY_OUT,
		     recorded->name, s->path);
	if (recorded->type && lfxbuf_type_compare(actual, recorded->type, why, sizeof(why)))
		fail("'%s' has another type than in '%s': %s; " WAY_OUT, recorded->name, s->path,
		     why);
	if (recorded->type || !actual)
		return;
	/* Our own bytes may well be a struct that has been given a type since. */
	if (!recorded->ours)
		fail("'%s' has a type, but its messages in '%s' are only bytes, since %s; " WAY_OUT,
		     recorded->name, s->path, recorded->why_bytes);
	if (!actual->unbounded)
		check_length(s, track, actual->size);
}

static void check_fit(const struct survey *s, const struct track *track, const struct channel *chan)
{
	check_type(s, track, chan->type);
	if (track->longest > message_size(chan))
		fail("'%s' takes messages of up to %zu bytes, but '%s' has one of %zu; " WAY_OUT,
		     track->chan.name, message_size(chan), s->path, track->longest);
	if (has_flag(chan, LFXBUF_FIXED))
		check_length(s, track, message_size(chan));
}

static void open_track(struct track *track, const struct channel *chan)
{
	struct lfxbuf_info info = {};

	track->h = open_channel(chan, LFXBUF_WRITE);
	lfxbuf_info(track->h, &info);
	track->peer_base = (int64_t)info.peer_base;
}

static void tell_of(const struct track *track, const struct channel *chan)
{
	if (track->chan.why_bytes)
		notice("'%s' is replayed as bytes, since %s", track->chan.name,
		       track->chan.why_bytes);
	if (track->created && isatty(STDERR_FILENO))
		notice("created the %s '%s', which stays until it is removed",
		       kind_name(chan->stat.params.kind), track->chan.name);
}

/* Each step is done for all tracks before the next, so that a misfit disturbs no channel. */
void open_tracks(struct survey *s)
{
	struct channel *chans = resize(NULL, s->track_count, sizeof(*chans));
	struct track **tracks = resize(NULL, s->track_count, sizeof(struct track *));
	bool *exists = resize(NULL, s->track_count, sizeof(*exists));
	size_t count = 0;

	for (size_t i = 0; i < s->track_count; i++) {
		if (s->tracks[i]->chosen)
			tracks[count++] = s->tracks[i];
	}
	for (size_t i = 0; i < count; i++) {
		exists[i] = try_find_channel(&chans[i], tracks[i]->chan.name);
		if (exists[i])
			check_fit(s, tracks[i], &chans[i]);
	}

	opening = s;
	before_failing = remove_created;
	for (size_t i = 0; i < count; i++) {
		if (exists[i])
			continue;
		create_channel(s, tracks[i]);
		find_channel(&chans[i], tracks[i]->chan.name);
		check_fit(s, tracks[i], &chans[i]);
	}
	for (size_t i = 0; i < count; i++)
		open_track(tracks[i], &chans[i]);
	before_failing = NULL;

	for (size_t i = 0; i < count; i++) {
		tell_of(tracks[i], &chans[i]);
		free_channel(&chans[i]);
	}
	free(exists);
	free(tracks);
	free(chans);
}

static bool has_reader(const struct track *track)
{
	struct channel chan;
	bool found = false;

	find_channel(&chan, track->chan.name);
	/* This process does not count, though its mapped writer may have been given every right. */
	for (size_t i = 0; i < chan.listed; i++) {
		const struct lfxbuf_holder *holder = &chan.holders[i];

		if (holder->pid != (uint32_t)getpid() &&
		    holder->rights & (LFXBUF_READ | LFXBUF_TAKE))
			found = true;
	}
	free_channel(&chan);
	return found;
}

void await_readers(const struct survey *s)
{
	for (size_t i = 0; i < s->track_count; i++) {
		const struct track *track = s->tracks[i];

		if (!track->chosen || has_reader(track))
			continue;
		if (isatty(STDERR_FILENO))
			notice("waiting for a reader of '%s'", track->chan.name);
		while (!has_reader(track))
			usleep(READER_PAUSE_US);
	}
}

/* A mapped producer would not otherwise notice before the ring is full. */
static bool consumer_has_gone(const struct track *track)
{
	int64_t peer = lfxbuf_peer(track->h);

	return peer >= 0 && !(peer & 1) && peer != track->peer_base;
}

static int write_patiently(struct track *track, struct mcap_bytes message)
{
	int err =
		lfxbuf_write_wait(track->h, message.data, message.len, lfxbuf_after(NSEC_PER_SEC));

	if (err == -ETIMEDOUT && !track->told_of_waiting && isatty(STDERR_FILENO)) {
		notice("'%s' is full; waiting for somebody to take from it", track->chan.name);
		track->told_of_waiting = true;
	}
	/* Other writers have the lanes, or won the races, only for the moment. */
	if (err == -ETIME || err == -EUSERS)
		usleep(RETRY_PAUSE_US);
	return err;
}

void write_to_track(struct track *track, struct mcap_bytes message)
{
	int err;

	do
		err = consumer_has_gone(track) ? -EPIPE : write_patiently(track, message);
	while (err == -ETIMEDOUT || err == -EINTR || err == -ETIME || err == -EUSERS);

	if (err == -EPIPE)
		fail("the consumer of '%s' has gone, with %" PRIu64
		     " messages replayed; start another, and replay again",
		     track->chan.name, track->played);
	if (err == -EMSGSIZE)
		fail("message %" PRIu64 " for '%s' has %zu bytes, which do not fit it; " WAY_OUT,
		     track->played + 1, track->chan.name, message.len);
	if (err)
		fail_on(track->chan.name, err);
	track->played++;
}
