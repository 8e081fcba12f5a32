// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/stat.h>

#include "channels.h"

/* A topic for another program's messages keeps them all for late readers, up to this much. */
#define KEPT_BYTES (16U << 20)
#define SLOT_OVERHEAD 64
#define USUAL_COUNT 256
#define SIZE_STEP 4096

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

bool track_create_channel(const struct survey *s, const struct track *track)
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
		return false; /* a subscriber was quicker */
	if (err) {
		lfxbuf_explain(why, sizeof(why), err, track->chan.name, flags, &params, type);
		fail("cannot create a channel as '%s' has it, so create it yourself first: %s",
		     s->path, why);
	}
	lfxbuf_close(h);
	return true;
}

static void check_length(const struct survey *s, const struct track *track, uint64_t needed)
{
	size_t other = track->shortest != needed ? track->shortest : track->longest;

	if (track->messages && other != needed)
		fail("the messages of '%s' have exactly %" PRIu64
		     " bytes, but '%s' has one of %zu; " MISFIT_WAY_OUT,
		     track->chan.name, needed, s->path, other);
}

static void check_type(const struct survey *s, const struct track *track,
		       const struct lfxbuf_type *actual)
{
	const struct recorded_channel *recorded = &track->chan;
	char why[LFXBUF_EXPLAIN_MAX];

	if (recorded->type && !actual)
		fail("'%s' has no type, but its messages in '%s' have one; " MISFIT_WAY_OUT,
		     recorded->name, s->path);
	if (recorded->type && lfxbuf_type_compare(actual, recorded->type, why, sizeof(why)))
		fail("'%s' has another type than in '%s': %s; " MISFIT_WAY_OUT, recorded->name,
		     s->path, why);
	if (recorded->type || !actual)
		return;
	/* Our own bytes may well be a struct that has been given a type since. */
	if (!recorded->ours)
		fail("'%s' has a type, but its messages in '%s' are only bytes, since %s; " MISFIT_WAY_OUT,
		     recorded->name, s->path, recorded->why_bytes);
	if (!actual->unbounded)
		check_length(s, track, actual->size);
}

void track_check_fit(const struct survey *s, const struct track *track,
		     const struct lfxbuf_params *params, const struct lfxbuf_type *type)
{
	check_type(s, track, type);
	if (track->longest > params->size)
		fail("'%s' takes messages of up to %zu bytes, but '%s' has one of %zu; " MISFIT_WAY_OUT,
		     track->chan.name, (size_t)params->size, s->path, track->longest);
	if (params->flags & LFXBUF_FIXED)
		check_length(s, track, params->size);
}
