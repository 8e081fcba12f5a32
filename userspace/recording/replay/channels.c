// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "../access.h"
#include "channels.h"

#define PRIVATE 0600
#define SIZE_STEP 1024
/* Messages that the survey has not seen get so much more room than they had: a sixteenth. */
#define PADDING_SHARE 16

/* A recording that does not name the group has only its file's to go by. */
static gid_t recorded_group(const struct survey *s, const struct track *track)
{
	const struct lfxbuf_params *params = &track->params;

	return params->flags & LFXBUF_GROUP ? params->group : s->in.file.st_gid;
}

/* A message's spans are laid out afresh, and may then need more padding than they had. */
static uint64_t recorded_size(const struct survey *s, const struct track *track)
{
	uint64_t size = track->params.size;

	if (!track->type || !track->type->has_spans || !size)
		return size;
	if (!s->whole)
		size += size / PADDING_SHARE + LFXBUF_SPAN_LARGE_ALIGN;
	return MIN(MAX(size, track->lengths.longest), LFXBUF_SIZE_MAX);
}

/* As when an archive is unpacked, a file cannot give others more than the umask allows. */
static struct lfxbuf_params recorded_params(const struct survey *s, const struct track *track)
{
	struct lfxbuf_params params = track->params;
	gid_t recorded = recorded_group(s, track);

	params.size = recorded_size(s, track);
	params.flags |= LFXBUF_GROUP;
	params.group = !geteuid() || group_member(recorded) ? recorded : getegid();
	params.mode &= mode_within(params.mode, recorded, params.group) & ~current_umask();
	params.mode |= PRIVATE;
	/* The group matters only if it gets something else than everybody does. */
	if (!((params.mode >> 3 ^ params.mode) & 0007))
		params.group = getegid();
	return params;
}

static struct lfxbuf_params topic_params(const struct track *track)
{
	const struct lfxbuf_type *type = track->type;
	struct lfxbuf_params params = { .kind = LFXBUF_TOPIC };
	uint64_t longest = MAX(track->lengths.longest, type ? type->size : 0);

	/* With some to spare, the next recording of the same robot is likely to fit too. */
	params.size = MIN(roundup(longest + longest / 8 + 1, SIZE_STEP), LFXBUF_SIZE_MAX);
	if (type && type->max_size)
		params.size = MIN(params.size, type->max_size);
	return params;
}

struct lfxbuf_params track_params(const struct survey *s, const struct track *track)
{
	return track_is_as_recorded(track) ? recorded_params(s, track) : topic_params(track);
}

bool track_would_leak(const struct survey *s, const struct track *track,
		      const struct lfxbuf_stat *stat)
{
	const struct lfxbuf_params *actual = &stat->params;
	mode_t allowed = mode_within(s->in.file.st_mode, s->in.file.st_gid, actual->group) |
			 mode_within(track->params.mode, recorded_group(s, track), actual->group);
	/* Its owner can always read it, so whoever is let in to write counts as a reader. */
	bool open_to_all = actual->mode & 0007, open_to_group = actual->mode & 0070;

	if (stat->owner == geteuid() || !stat->owner)
		return false;
	return (open_to_all && !(allowed & 0004)) || (open_to_group && !(allowed & 0040));
}

bool track_can_be_padded(const struct track *track)
{
	const struct lfxbuf_type *type = track->type;

	if (!type || !type->unbounded)
		return type && type->has_spans;
	return type->fields[type->field_count - 1].element == LFXBUF_ELEMENT_STRING;
}

static void check_length(const struct survey *s, const struct track *track, uint64_t needed)
{
	const struct lengths *lengths = &track->lengths;
	size_t other = lengths->shortest != needed ? lengths->shortest : lengths->longest;

	if (track->messages && other != needed)
		fail("the messages of '%s' have exactly %" PRIu64
		     " bytes, but '%s' has one of %zu; " MISFIT_WAY_OUT,
		     track->name, needed, s->in.path, other);
}

static void check_type(const struct survey *s, const struct track *track,
		       const struct lfxbuf_type *actual)
{
	char why[LFXBUF_EXPLAIN_MAX];

	if (track->type && !actual)
		fail("'%s' has no type, but its messages in '%s' have one; " MISFIT_WAY_OUT,
		     track->name, s->in.path);
	if (track->type && lfxbuf_type_compare(actual, track->type, why, sizeof(why)))
		fail("'%s' has another type than in '%s': %s; " MISFIT_WAY_OUT, track->name,
		     s->in.path, why);
	if (track->type || !actual)
		return;
	/* Our own bytes may well be a struct that has been given a type since. */
	if (track->why_bytes)
		fail("'%s' has a type, but its messages in '%s' are only bytes, since %s; " MISFIT_WAY_OUT,
		     track->name, s->in.path, track->why_bytes);
	if (!actual->unbounded && !actual->has_spans)
		check_length(s, track, actual->size);
}

void track_check_fit(const struct survey *s, const struct track *track,
		     const struct lfxbuf_params *params, const struct lfxbuf_type *type)
{
	check_type(s, track, type);
	if (track->lengths.longest > params->size)
		fail("'%s' takes messages of up to %zu bytes, but '%s' has one of %zu; " MISFIT_WAY_OUT,
		     track->name, (size_t)params->size, s->in.path, track->lengths.longest);
	if (params->flags & LFXBUF_FIXED && !track_can_be_padded(track))
		check_length(s, track, params->size);
}
