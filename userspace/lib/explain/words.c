// SPDX-License-Identifier: MIT
/* What the words in braces stand for, in the texts of wording.c. */
#include <grp.h>
#include <pwd.h>
#include <stdio.h>
#include <string.h>

#include "explain.h"

/* What users call a member of struct lfxbuf_bind, or one of its flags. */
static const struct subject {
	uint32_t field, flag;
	const char *name;
} subjects[] = {
	{ LFXBUF_FIELD(params.size), 0, "size" },
	{ LFXBUF_FIELD(params.count), 0, "count" },
	{ LFXBUF_FIELD(params.kind), 0, "kind" },
	{ LFXBUF_FIELD(params.writers), 0, "writers" },
	{ LFXBUF_FIELD(params.wake), 0, "wake" },
	{ LFXBUF_FIELD(params.tick_ns), 0, "tick" },
	{ LFXBUF_FIELD(params.mode), 0, "mode" },
	{ LFXBUF_FIELD(params.group), 0, "group" },
	{ LFXBUF_FIELD(params.subscribers), 0, "subscribers" },
	{ LFXBUF_FIELD(params.borrows), 0, "borrows" },
	{ LFXBUF_FIELD(params.clients), 0, "clients" },
	{ LFXBUF_FIELD(params.in_flight), 0, "in-flight" },
	{ LFXBUF_FIELD(params.flags), LFXBUF_FIXED, "fixed" },
	{ LFXBUF_FIELD(params.flags), LFXBUF_OVERWRITE, "overwrite" },
	{ LFXBUF_FIELD(params.flags), LFXBUF_PERSISTENT, "persistent" },
	{ LFXBUF_FIELD(params.flags), LFXBUF_MAPPED, "mapped" },
	{ LFXBUF_FIELD(params.flags), LFXBUF_LOSSLESS, "lossless" },
	{ LFXBUF_FIELD(params.flags), LFXBUF_UNTIMED, "untimed" },
	{ LFXBUF_FIELD(params.flags), LFXBUF_SOLE_WRITER, "sole-writer" },
	{ LFXBUF_FIELD(flags), LFXBUF_BORROW, "borrowing" },
	{ LFXBUF_FIELD(flags), LFXBUF_NEWEST, "starting at the newest" },
	{ LFXBUF_FIELD(flags), LFXBUF_ONLY_NEW, "getting only new messages" },
	{ LFXBUF_FIELD(flags), LFXBUF_CALLS, "calling or serving" },
	{ LFXBUF_FIELD(flags), LFXBUF_NO_HANGUP, "going on without a hang-up" },
};

static void say_subject(struct lfx_failed_open *failed)
{
	const struct lfxbuf_refusal *why = &failed->why;
	const char *dashes = why->field == LFXBUF_FIELD(flags) ? "" : failed->dashes;
	uint32_t field = why->field;

	if (field == LFXBUF_FIELD(params.flags_off))
		field = LFXBUF_FIELD(params.flags);
	for (const struct subject *row = subjects; row < subjects + ARRAY_SIZE(subjects); row++) {
		if (row->field == field && (!row->flag || row->flag == why->asked))
			lfx_say(&failed->line, "%s%s", dashes, row->name);
	}
}

static void say_value(struct lfx_failed_open *failed, unsigned long long value)
{
	uint32_t field = failed->why.field;
	bool has_name = failed->why.reason != LFXBUF_REASON_INVALID;

	if (field == LFXBUF_FIELD(params.kind) && has_name)
		lfx_say(&failed->line, "%s", lfxbuf_kind_name(value));
	else if (field == LFXBUF_FIELD(params.wake) && has_name)
		lfx_say(&failed->line, value == LFXBUF_WAKE_TICK ? "tick" : "signal");
	else
		lfx_say(&failed->line, field == LFXBUF_FIELD(params.mode) ? "%04llo" : "%llu",
			value);
}

static void say_kinds(struct lfx_line *line, uint64_t kinds)
{
	for (bool first = true; kinds; kinds &= kinds - 1, first = false) {
		uint32_t kind = (uint32_t)__builtin_ctzll(kinds);
		const char *joint = kinds & (kinds - 1) ? ", " : " or ";

		lfx_say(line, "%s%s %s", first ? "" : joint, kind == LFXBUF_XBUF ? "an" : "a",
			lfxbuf_kind_name(kind));
	}
}

/* Name the process that has the right that was asked for, if it can be seen. */
static void say_holder(struct lfx_failed_open *failed)
{
	for (size_t i = 0; i < ARRAY_SIZE(failed->holders); i++) {
		const struct lfxbuf_holder *holder = &failed->holders[i];

		if (holder->rights & failed->why.asked && holder->pid)
			lfx_say(&failed->line, ", %.16s (pid %u)", holder->comm, holder->pid);
	}
}

/*
 * Say a user's or a group's name, or else its number. getpwuid_r() would load the name
 * service's libraries, which a statically linked program cannot do.
 */
static void say_account(struct lfx_line *line, bool is_group, uint32_t id)
{
	FILE *file = fopen(is_group ? "/etc/group" : "/etc/passwd", "re");
	struct passwd user, *next_user;
	struct group group, *next_group;
	const char *name = NULL;
	char room[4096];

	while (file && !name) {
		if (is_group && !fgetgrent_r(file, &group, room, sizeof(room), &next_group))
			name = group.gr_gid == id ? group.gr_name : NULL;
		else if (!is_group && !fgetpwent_r(file, &user, room, sizeof(room), &next_user))
			name = user.pw_uid == id ? user.pw_name : NULL;
		else
			break;
	}
	if (name)
		lfx_say(line, "%s", name);
	else
		lfx_say(line, "%u", id);
	if (file)
		fclose(file);
}

static const char *permission_for(uint64_t rights)
{
	if (rights == LFXBUF_WRITE)
		return "write";
	return rights & ~LFXBUF_READ ? "read and write" : "read";
}

static void say_word(struct lfx_failed_open *failed, const char *word)
{
	const struct lfxbuf_refusal *why = &failed->why;
	struct lfx_line *line = &failed->line;

	if (!strcmp(word, "name"))
		lfx_say(line, "%s", failed->title);
	else if (!strcmp(word, "--"))
		lfx_say(line, "%s", failed->dashes);
	else if (!strcmp(word, "subject"))
		say_subject(failed);
	else if (!strcmp(word, "asked"))
		say_value(failed, why->asked);
	else if (!strcmp(word, "limit"))
		say_value(failed, why->limit);
	else if (!strcmp(word, "limit in KiB"))
		lfx_say(line, "%llu KiB", KIB(why->limit));
	else if (!strcmp(word, "kind"))
		lfx_say(line, "%s", lfxbuf_kind_name(why->kind));
	else if (!strcmp(word, "kinds"))
		say_kinds(line, why->limit);
	else if (!strcmp(word, "first kind"))
		lfx_say(line, "%s", lfxbuf_kind_name(ffsll((long long)why->limit) - 1));
	else if (!strcmp(word, "end"))
		lfx_say(line, why->asked == LFXBUF_PRODUCER ? "producer" : "consumer");
	else if (!strcmp(word, "holder"))
		say_holder(failed);
	else if (!strcmp(word, "permission"))
		lfx_say(line, "%s", permission_for(why->asked));
	else if (!strcmp(word, "its mode"))
		lfx_say(line, "%04o", failed->stat.params.mode);
	else if (!strcmp(word, "its owner"))
		say_account(line, false, failed->stat.owner);
	else if (!strcmp(word, "its group"))
		say_account(line, true, failed->stat.params.group);
	else if (!strcmp(word, "group asked"))
		say_account(line, true, (uint32_t)why->asked);
}

bool lfx_say_filled_in(struct lfx_failed_open *failed, const char *text)
{
	char word[16];

	for (const char *brace; (brace = strchr(text, '{')); text = strchr(brace, '}') + 1) {
		lfx_say(&failed->line, "%.*s", (int)(brace - text), text);
		snprintf(word, sizeof(word), "%.*s", (int)strcspn(brace + 1, "}"), brace + 1);
		say_word(failed, word);
	}
	return lfx_because(failed, "%s", text);
}
