// SPDX-License-Identifier: MIT
/* Opens that failed for what was asked: arguments that no channel, or not this one, can meet. */
#include <stdio.h>
#include <string.h>

#include "explain.h"

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

static const struct {
	const char *name;
	uint32_t flag;
	uint32_t kind; /* the only kind that may have it, or 0 */
} channel_flags[] = {
	{ "fixed", LFXBUF_FIXED, LFXBUF_RING },	   { "overwrite", LFXBUF_OVERWRITE, LFXBUF_QUEUE },
	{ "mapped", LFXBUF_MAPPED, LFXBUF_QUEUE }, { "lossless", LFXBUF_LOSSLESS, LFXBUF_TOPIC },
	{ "persistent", LFXBUF_PERSISTENT, 0 },
};

static const char *const kind_names[] = {
	[LFXBUF_XBUF] = "xbuf",	  [LFXBUF_RING] = "ring",	[LFXBUF_QUEUE] = "queue",
	[LFXBUF_STACK] = "stack", [LFXBUF_HISTORY] = "history", [LFXBUF_TOPIC] = "topic",
};

const char *lfxbuf_kind_name(unsigned int kind)
{
	return kind && kind < ARRAY_SIZE(kind_names) ? kind_names[kind] : "unknown";
}

/* The kind that the channel has, or would have got. */
static uint32_t kind_of(const struct lfx_failed_open *failed)
{
	if (failed->exists)
		return failed->stat.params.kind;
	return failed->params.kind ? failed->params.kind : LFXBUF_XBUF;
}

static bool explain_name(struct lfx_failed_open *failed)
{
	const unsigned char *c = (const unsigned char *)failed->name;

	if (!c)
		return false;
	if (!*c)
		return lfx_because(failed, "the name is empty; give one of 1 to %d bytes",
				   LFXBUF_NAME_MAX);
	if (strlen(failed->name) > LFXBUF_NAME_MAX)
		return lfx_because(failed,
				   "the name is too long, with %zu bytes; give one of at most %d",
				   strlen(failed->name), LFXBUF_NAME_MAX);
	for (; *c; c++) {
		if (*c < ' ' || *c == 0x7f || (*c == 0xc2 && c[1] >= 0x80 && c[1] <= 0x9f))
			return lfx_because(failed,
					   "the name %s has a control character; leave that out",
					   failed->title);
	}
	return false;
}

static bool explain_type(struct lfx_failed_open *failed)
{
	const struct lfxbuf_type *type = failed->type;
	unsigned long long size = failed->params.size;
	char why[LFXBUF_EXPLAIN_MAX / 2];

	if (!failed->type_text)
		return false;
	if (!type) {
		lfxbuf_type_parse(&failed->type, failed->type_text, why, sizeof(why));
		return lfx_because(failed, "the type of %s is not valid: %s", failed->title, why);
	}
	if (size && !type->unbounded && size != type->size)
		return lfx_because(
			failed,
			"%ssize %llu does not fit the type of %s, whose messages have %u bytes; leave it out",
			failed->dashes, size, failed->title, type->size);
	if (size && size < type->size)
		return lfx_because(
			failed,
			"%ssize %llu is too small for the type of %s, whose last field starts at byte %u; give at least that",
			failed->dashes, size, failed->title, type->size);
	return false;
}

static bool explain_limit(struct lfx_failed_open *failed, const char *parameter,
			  unsigned long long value, unsigned long long limit)
{
	return value > limit &&
	       lfx_because(failed, "%s%s %llu is too large for %s; give at most %llu",
			   failed->dashes, parameter, value, failed->title, limit);
}

static bool explain_ranges(struct lfx_failed_open *failed)
{
	const struct lfxbuf_params *p = &failed->params;
	unsigned long long pins = (unsigned long long)p->subscribers * p->borrows;
	bool ring = kind_of(failed) == LFXBUF_RING;
	const char *dashes = failed->dashes;

	if (p->kind >= ARRAY_SIZE(kind_names))
		return lfx_because(failed, "%s cannot be of kind %u, since there is none such",
				   failed->title, p->kind);
	if (explain_limit(failed, "size", p->size, LFXBUF_SIZE_MAX) ||
	    explain_limit(failed, "count", p->count, ring ? LFXBUF_DATA_MAX : LFXBUF_COUNT_MAX) ||
	    explain_limit(failed, "writers", p->writers, LFXBUF_WRITERS_MAX) ||
	    explain_limit(failed, "subscribers", p->subscribers, LFXBUF_SUBSCRIBERS_MAX) ||
	    explain_limit(failed, "borrows", p->borrows, LFXBUF_BORROWS_MAX) ||
	    explain_limit(failed, "wake", p->wake, LFXBUF_WAKE_TICK))
		return true;
	if (pins > LFXBUF_BORROWS_MAX)
		return lfx_because(
			failed,
			"%ssubscribers times %sborrows is %llu for %s, above the limit of %d; lower one of them",
			dashes, dashes, pins, failed->title, LFXBUF_BORROWS_MAX);
	if (p->tick_ns && (p->tick_ns < LFXBUF_TICK_MIN || p->tick_ns > LFXBUF_TICK_MAX))
		return lfx_because(failed,
				   "a %stick of %u ns is out of range for %s; give 100 us to 1 s",
				   dashes, p->tick_ns, failed->title);
	if (p->mode & ~0777U)
		return lfx_because(failed, "%smode %#o is not valid for %s; give 0001 to 0777",
				   dashes, p->mode, failed->title);
	if (p->group && !(p->flags & LFXBUF_GROUP))
		return lfx_because(failed, "a group for %s needs the flag LFXBUF_GROUP; add it",
				   failed->title);
	/* Only the default of one of the two can be left to blame. */
	if (failed->err == ERANGE && (p->subscribers || p->borrows))
		return lfx_because(
			failed,
			"%ssubscribers times %sborrows is above the limit of %d for %s; state both",
			dashes, dashes, LFXBUF_BORROWS_MAX, failed->title);
	return false;
}

static bool explain_only_for(struct lfx_failed_open *failed, bool stated, const char *parameter,
			     uint32_t kind)
{
	return stated && kind_of(failed) != kind &&
	       lfx_because(
		       failed,
		       "%s%s is only for a %s, and %s is of kind %s; leave it out, or use %skind %s",
		       failed->dashes, parameter, lfxbuf_kind_name(kind), failed->title,
		       lfxbuf_kind_name(kind_of(failed)), failed->dashes, lfxbuf_kind_name(kind));
}

static bool explain_params_of_kind(struct lfx_failed_open *failed)
{
	const struct lfxbuf_params *p = &failed->params;
	const char *dashes = failed->dashes;

	for (size_t i = 0; i < ARRAY_SIZE(channel_flags); i++) {
		if (channel_flags[i].kind &&
		    explain_only_for(failed, p->flags & channel_flags[i].flag,
				     channel_flags[i].name, channel_flags[i].kind))
			return true;
	}
	if (explain_only_for(failed, p->subscribers, "subscribers", LFXBUF_TOPIC) ||
	    explain_only_for(failed, p->borrows, "borrows", LFXBUF_TOPIC))
		return true;
	if (p->count > 1 && kind_of(failed) == LFXBUF_XBUF)
		return lfx_because(
			failed,
			"%scount does not fit an xbuf such as %s, which holds one value; leave it out, or choose another %skind",
			dashes, failed->title, dashes);
	if (p->writers > 1 && kind_of(failed) == LFXBUF_RING)
		return lfx_because(
			failed,
			"%swriters does not fit a ring such as %s, which has one producer; leave it out, or use %skind queue",
			dashes, failed->title, dashes);
	if (p->tick_ns && p->wake != LFXBUF_WAKE_TICK)
		return lfx_because(
			failed,
			"%stick does not fit %swake signal, which %s would have; leave it out, or use %swake tick",
			dashes, dashes, failed->title, dashes);
	return false;
}

static bool explain_wrong_flag(struct lfx_failed_open *failed, const char *what, const char *kinds)
{
	return lfx_because(failed, "%s is only for %s, and %s is of kind %s; leave it out", what,
			   kinds, failed->title, lfxbuf_kind_name(kind_of(failed)));
}

static bool explain_flags(struct lfx_failed_open *failed)
{
	unsigned int flags = failed->flags, rights = flags & LFXBUF_ALL_RIGHTS;
	uint32_t kind = kind_of(failed);

	if (flags & LFXBUF_EXCL && !(flags & LFXBUF_CREATE))
		return lfx_because(failed, "LFXBUF_EXCL for %s needs LFXBUF_CREATE; add it",
				   failed->title);
	if (flags & LFXBUF_BORROW && kind != LFXBUF_TOPIC)
		return explain_wrong_flag(failed, "borrowing", "a topic");
	if (flags & LFXBUF_BORROW && !(flags & LFXBUF_READ))
		return lfx_because(failed, "borrowing from %s needs the right to read; add it",
				   failed->title);
	if (flags & LFXBUF_BORROW && flags & LFXBUF_NO_MAP)
		return lfx_because(failed,
				   "borrowing from %s needs a mapping; leave out LFXBUF_NO_MAP",
				   failed->title);
	if (flags & LFXBUF_NEWEST && kind != LFXBUF_HISTORY && kind != LFXBUF_TOPIC)
		return explain_wrong_flag(failed, "starting at the newest", "a history or a topic");
	if (flags & LFXBUF_NO_HANGUP && kind != LFXBUF_RING)
		return explain_wrong_flag(failed, "going on without a hang-up", "a ring");
	if (kind == LFXBUF_RING && rights &&
	    (rights & LFXBUF_WRITE ? rights != LFXBUF_PRODUCER : !(rights & LFXBUF_CONSUMER)))
		return lfx_because(
			failed,
			"%s is a ring, of which a handle is one end; ask to write (the producer) or to take (the consumer)",
			failed->title);
	return false;
}

/* A module from before topics knows neither them, nor mapped queues, nor types. */
static bool explain_old_module(struct lfx_failed_open *failed)
{
	const unsigned int new_flags = LFXBUF_BORROW | LFXBUF_NEWEST | LFXBUF_NO_HANGUP;
	struct lfxbuf_info info;

	if (!failed->device || lfxbuf_info(failed->device, &info) ||
	    info.features & LFXBUF_FEATURE_KIND(LFXBUF_TOPIC))
		return false;
	if (!failed->type && failed->params.kind != LFXBUF_TOPIC &&
	    !(failed->params.flags & LFXBUF_MAPPED) && !(failed->flags & new_flags))
		return false;
	return lfx_because(
		failed,
		"the module that is loaded is too old for what was asked of %s; upgrade it, and load it again",
		failed->title);
}

bool lfx_explain_arguments(struct lfx_failed_open *failed)
{
	return explain_name(failed) || explain_type(failed) || explain_ranges(failed) ||
	       explain_params_of_kind(failed) || explain_flags(failed) ||
	       explain_old_module(failed);
}

static const char way_out[] = "ask for what it has, or remove it and create it again";

static bool explain_other_number(struct lfx_failed_open *failed, const char *parameter,
				 unsigned long long actual, unsigned long long stated)
{
	return stated && stated != actual &&
	       lfx_because(failed, "%s has %s%s %llu, not %llu; %s", failed->title, failed->dashes,
			   parameter, actual, stated, way_out);
}

static bool explain_other_params(struct lfx_failed_open *failed)
{
	const struct lfxbuf_params *has = &failed->stat.params, *p = &failed->params;

	if (p->kind && p->kind != has->kind)
		return lfx_because(failed, "%s is of kind %s, not %s; %s", failed->title,
				   lfxbuf_kind_name(has->kind), lfxbuf_kind_name(p->kind), way_out);
	for (size_t i = 0; i < ARRAY_SIZE(channel_flags); i++) {
		if (p->flags & ~has->flags & channel_flags[i].flag)
			return lfx_because(failed, "%s was not created %s%s; %s", failed->title,
					   failed->dashes, channel_flags[i].name, way_out);
	}
	if (p->wake && p->wake != has->wake)
		return lfx_because(failed, "%s has %swake %s; %s", failed->title, failed->dashes,
				   has->wake == LFXBUF_WAKE_TICK ? "tick, not signal" :
								   "signal, not tick",
				   way_out);
	if (p->mode && p->mode != has->mode)
		return lfx_because(failed, "%s has %smode %04o, not %04o; %s", failed->title,
				   failed->dashes, has->mode, p->mode, way_out);
	if (p->flags & LFXBUF_GROUP && p->group != has->group)
		return lfx_because(failed, "%s has %sgroup %u, not %u; %s", failed->title,
				   failed->dashes, has->group, p->group, way_out);
	return explain_other_number(failed, "size", has->size, p->size) ||
	       explain_other_number(failed, "count", has->count, p->count) ||
	       explain_other_number(failed, "writers", has->writers, p->writers) ||
	       explain_other_number(failed, "subscribers", has->subscribers, p->subscribers) ||
	       explain_other_number(failed, "borrows", has->borrows, p->borrows) ||
	       explain_other_number(failed, "tick", has->tick_ns, p->tick_ns) ||
	       explain_other_number(failed, "protocol", has->protocol, p->protocol);
}

static bool explain_other_type(struct lfx_failed_open *failed)
{
	char text[LFXBUF_TYPE_MAX + 1], why[LFXBUF_EXPLAIN_MAX / 2];
	struct lfxbuf_type *actual;
	ssize_t len;
	int differs;

	if (!failed->type)
		return false;
	len = lfxbuf_type_text(failed->device, failed->name, text, sizeof(text));
	if (len < 0)
		return false;
	if (!len)
		return lfx_because(
			failed,
			"%s has no type, but one was stated; state none, or create the channel with that type",
			failed->title);
	if (!strcmp(text, failed->type->text))
		return false;
	if (lfxbuf_type_parse(&actual, text, why, sizeof(why)))
		return lfx_because(failed, "%s has another type, which cannot be read: %s",
				   failed->title, why);
	differs = lfxbuf_type_compare(actual, failed->type, why, sizeof(why));
	lfxbuf_type_free(actual);
	if (!differs)
		return lfx_because(
			failed,
			"%s has that type, but not in its canonical spelling; have its creator spell it as 'lfxbuf type' prints it",
			failed->title);
	return lfx_because(failed, "%s has another type: %s; 'lfxbuf type' shows all of it",
			   failed->title, why);
}

/* The type comes first: sizes that follow from different types differ for that reason. */
bool lfx_explain_mismatch(struct lfx_failed_open *failed)
{
	return failed->exists && (explain_other_type(failed) || explain_other_params(failed));
}
