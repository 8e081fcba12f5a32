// SPDX-License-Identifier: MIT
/*
 * Why an open failed. The module returns only an errno, so this looks at the
 * arguments and at the channel again, and finds the cause that goes with it.
 */
#include <stdio.h>
#include <string.h>

#include "explain.h"

bool lfx_because(struct lfx_failed_open *failed, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	lfx_vsay(&failed->line, format, args);
	va_end(args);
	return true;
}

static void set_title(struct lfx_failed_open *failed)
{
	if (failed->name)
		snprintf(failed->title, sizeof(failed->title), "'%.*s'", LFXBUF_NAME_MAX,
			 failed->name);
	else
		snprintf(failed->title, sizeof(failed->title), "%s",
			 failed->flags & LFXBUF_CREATE ? "the unnamed channel" :
							 "the default buffer");
}

static void inspect_channel(struct lfx_failed_open *failed)
{
	if (lfxbuf_open(&failed->device, NULL, LFXBUF_READ | LFXBUF_NO_MAP, NULL))
		return;
	if (!failed->name || strlen(failed->name) > LFXBUF_NAME_MAX)
		return;
	memcpy(failed->stat.name, failed->name, strlen(failed->name));
	failed->stat.flags = LFXBUF_STAT_NAME;
	failed->stat.holders = (uintptr_t)failed->holders;
	failed->stat.max_holders = LFX_EXPLAIN_HOLDERS;
	failed->exists = !lfxbuf_stat(failed->device, &failed->stat);
}

static bool explain_end_taken(struct lfx_failed_open *failed)
{
	unsigned int end = failed->flags & LFXBUF_PRODUCER ? LFXBUF_PRODUCER : LFXBUF_CONSUMER;

	if (!failed->exists || failed->stat.params.kind != LFXBUF_RING)
		return false;
	lfx_say(&failed->line, "ring %s already has a %s", failed->title,
		end == LFXBUF_PRODUCER ? "producer" : "consumer");
	for (size_t i = 0; i < LFX_EXPLAIN_HOLDERS; i++) {
		const struct lfxbuf_holder *holder = &failed->holders[i];

		if (holder->rights & end && holder->pid)
			lfx_say(&failed->line, ", %.16s (pid %u)", holder->comm, holder->pid);
	}
	return lfx_because(failed, "; wait for it to end, or use a queue, which takes many");
}

/* The channel has @limit places for @who, and all are taken. */
static bool explain_no_place(struct lfx_failed_open *failed, const char *place, const char *who,
			     unsigned int limit)
{
	return failed->exists &&
	       lfx_because(
		       failed,
		       "%s has no free %s for another %s, with its limit of %u; see who holds them with 'lfxbuf stat', or create it with more %s%ss",
		       failed->title, place, who, limit, failed->dashes, who);
}

static bool explain_too_large(struct lfx_failed_open *failed)
{
	const char *dashes = failed->dashes;

	lfx_say(&failed->line, "%s would be too large, above the %u GiB that a channel may take; ",
		failed->title, LFXBUF_DATA_MAX >> 30);
	switch (failed->params.kind) {
	case LFXBUF_TOPIC:
		return lfx_because(
			failed,
			"it takes count + writers * (subscribers * borrows + 1) messages, so lower %ssize, %scount, %swriters, %ssubscribers or %sborrows",
			dashes, dashes, dashes, dashes, dashes);
	case LFXBUF_RING:
		return lfx_because(failed, "lower %ssize or %scount", dashes, dashes);
	case 0:
	case LFXBUF_XBUF:
		return lfx_because(failed, "lower %ssize or %swriters", dashes, dashes);
	default:
		return lfx_because(failed, "lower %ssize, %scount or %swriters", dashes, dashes,
				   dashes);
	}
}

static bool explain_channel(struct lfx_failed_open *failed)
{
	const struct lfxbuf_params *has = &failed->stat.params;

	switch (failed->err) {
	case ENOENT:
		return lfx_because(
			failed,
			"there is no channel %s; create it when you open it, wait for it with 'lfxbuf wait', or look for its name with 'lfxbuf ls'",
			failed->title);
	case EEXIST:
		return lfx_because(
			failed,
			"%s already exists; choose another name, or remove it with 'lfxbuf rm'",
			failed->title);
	case EBUSY:
		return explain_end_taken(failed);
	case EUSERS:
		return explain_no_place(failed, "lane", "writer", has->writers);
	case EXFULL:
		return explain_no_place(failed, "seat", "subscriber", has->subscribers);
	case ETOOMANYREFS:
		return failed->exists &&
		       lfx_because(
			       failed,
			       "a subscriber of %s may hold only %u at once; give one back, or create it with more %sborrows",
			       failed->title, has->borrows, failed->dashes);
	case EMEDIUMTYPE:
	case EPROTOTYPE:
		return lfx_explain_mismatch(failed);
	case EPROTONOSUPPORT:
		return lfx_because(
			failed,
			"%s needs a newer lfxbuf than this program or the module has; upgrade it",
			failed->title);
	case EFBIG:
		return lfx_explain_arguments(failed) || explain_too_large(failed);
	case EINVAL:
	case EMSGSIZE:
	case ENAMETOOLONG:
	case EOPNOTSUPP:
	case ERANGE:
		return lfx_explain_arguments(failed);
	default:
		return false;
	}
}

/* No open finds a channel empty or full, or its peer gone. Those errors are the system's. */
static const char *plain_text(int err)
{
	bool of_system = err == EAGAIN || err == EPIPE || err == EBADF || err == EBUSY ||
			 err == ENOBUFS || err == ESTALE;

	return of_system ? strerror(err) : lfxbuf_strerror(err);
}

size_t lfxbuf_explain(char *text, size_t size, int err, const char *name, unsigned int flags,
		      const struct lfxbuf_params *params, const char *type)
{
	struct lfx_failed_open failed = {
		.err = err < 0 && err != INT32_MIN ? -err : err,
		.name = name,
		.flags = flags,
		.type_text = type,
		.line = lfx_line_start(text, size),
		.dashes = flags & LFXBUF_EXPLAIN_OPTIONS ? "--" : "",
	};
	int saved_errno = errno;

	if (params)
		failed.params = *params;
	if (type)
		lfxbuf_type_parse(&failed.type, type, NULL, 0);
	set_title(&failed);
	inspect_channel(&failed);

	if (!explain_channel(&failed) && !lfx_explain_system(&failed))
		lfx_say(&failed.line, "cannot open %s: %s", failed.title, plain_text(failed.err));

	lfxbuf_close(failed.device);
	lfxbuf_type_free(failed.type);
	errno = saved_errno;
	return failed.line.len;
}
