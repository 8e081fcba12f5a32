// SPDX-License-Identifier: MIT
#include "../args/nearest.h"
#include "../channel.h"
#include "replay_choice.h"

static int check_rename(const char *text, uint64_t *unused)
{
	*unused = 0;
	return strchr(text, '=') ? 0 : -EINVAL;
}

const struct value_type rename_value = {
	.placeholder = "OLD=NEW",
	.parse = check_rename,
	.form = "the name in the file and the new one, such as robot/pose=sim/pose",
};

static _Noreturn void fail_not_recorded(const struct survey *s, const char *name)
{
	struct nearest nearest = nearest_to(name);

	for (size_t i = 0; i < s->tracks.roster.count; i++) {
		if (strlen(s->tracks.at[i].recorded_name) <= LFXBUF_NAME_MAX)
			consider(&nearest, s->tracks.at[i].recorded_name);
	}
	if (nearest.best)
		fail("'%s' has no channel '%s'; did you mean '%s'?", s->in.path, name,
		     nearest.best);
	fail("'%s' has no channel '%s'; 'lfxbuf info' lists those that it has", s->in.path, name);
}

/* A name may have a '=' of its own, so the file's names decide where @rename is split. */
static struct track *track_to_rename(struct survey *s, const char *rename)
{
	struct track *found = NULL;

	for (size_t i = 0; i < s->tracks.roster.count; i++) {
		struct track *track = &s->tracks.at[i];
		size_t len = strlen(track->recorded_name);

		if (strncmp(rename, track->recorded_name, len) || rename[len] != '=')
			continue;
		if (found && found->chosen && track->chosen)
			fail("--rename '%s' could mean '%s' or '%s'; name only one of them to replay",
			     rename, found->recorded_name, track->recorded_name);
		if (!found || track->chosen)
			found = track;
	}
	if (!found)
		fail_not_recorded(s, text_of("%.*s", (int)strcspn(rename, "="), rename));
	return found;
}

static void apply_rename(struct survey *s, const char *rename)
{
	struct track *track = track_to_rename(s, rename);
	const char *name = rename + strlen(track->recorded_name) + strlen("=");

	if (track->name != track->recorded_name && strcmp(track->name, name))
		fail("'%s' is renamed both to '%s' and to '%s'; leave one out",
		     track->recorded_name, track->name, name);
	track->name = name;
}

static void check_name_of(const struct survey *s, const struct track *track)
{
	if (is_valid_name(track->name))
		return;
	if (track->name != track->recorded_name)
		fail("'%s' cannot be renamed to '%s'; give a name of 1 to %d bytes without a control character",
		     track->recorded_name, track->name, LFXBUF_NAME_MAX);
	if (strlen(track->name) > LFXBUF_NAME_MAX)
		fail("'%s' has a channel '%.40s...', whose name is longer than %d bytes; --rename it, or " TRACK_WAY_OUT,
		     s->in.path, track->name, LFXBUF_NAME_MAX);
	fail("'%s' has a channel '%s', whose name is empty or has a control character; --rename it, or " TRACK_WAY_OUT,
	     s->in.path, track->name);
}

static void check_names(const struct survey *s)
{
	const struct track *first = s->tracks.at, *end = first + s->tracks.roster.count;

	for (const struct track *track = first; track < end; track++) {
		if (!track->chosen)
			continue;
		check_name_of(s, track);
		for (const struct track *other = first; other < track; other++) {
			if (other->chosen && !strcmp(other->name, track->name))
				fail("'%s' and '%s' would both go to '%s'; --rename one of them to another name",
				     other->recorded_name, track->recorded_name, track->name);
		}
	}
}

static void check_range(const struct survey *s)
{
	const struct selection *selection = &s->selection;
	bool has_end = selection->to != NO_END;

	if (s->chosen_messages || !selects_times(selection))
		return;
	fail("'%s' has no message%s from %ss %s%s%s; it lasts %ss, and --from and --to count from its start",
	     s->in.path, selection->name_count ? " of those channels" : "",
	     format_seconds(selection->from).text, has_end ? "to " : "on",
	     has_end ? format_seconds(selection->to).text : "", has_end ? "s" : "",
	     format_seconds(s->all.messages ? s->all.last - s->all.first : 0).text);
}

struct survey *survey_choice(const struct args *args)
{
	const struct selection selection = {
		.names = args->names,
		.name_count = args->name_count,
		.from = option_or(args, "--from", 0),
		.to = option_or(args, "--to", NO_END),
	};
	size_t rename_count;
	const char *const *renames = option_texts(args, "--rename", &rename_count);
	struct survey *s;

	if (option_given(args, "--to") && selection.to <= selection.from)
		fail("the range from %ss to %ss is empty; give a later --to, which counts from the recording's start too",
		     format_seconds(selection.from).text, format_seconds(selection.to).text);
	s = survey_file(args->file, &selection, option_given(args, "--await-readers"));
	for (size_t i = 0; i < args->name_count; i++) {
		if (!tracks_find(&s->tracks, args->names[i]))
			fail_not_recorded(s, args->names[i]);
	}
	for (size_t i = 0; i < rename_count; i++)
		apply_rename(s, renames[i]);
	check_range(s);
	check_names(s);
	return s;
}
