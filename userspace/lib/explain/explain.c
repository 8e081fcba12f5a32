// SPDX-License-Identifier: MIT
/* Why an open failed: a dry run of the same open gets the cause from the module. */
#include <stdio.h>
#include <string.h>

#include "../handle/open.h"
#include "explain.h"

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

static void ask_module(struct lfx_failed_open *failed, const struct lfxbuf_params *params,
		       const char *type)
{
	struct lfxbuf_refusal why = {};
	int err = -lfx_open_dry_run(failed->name, failed->flags, params, type, &why);

	/* Unless the module denied it, it was the device that could not be opened. */
	if ((err == EACCES || err == EPERM) && !why.reason)
		why.reason = LFXBUF_REASON_OPEN_MODE;
	if (err == ECANCELED)
		failed->mapped_bytes = why.asked;
	else if (err == failed->err || (err == ENOENT && failed->err == ETIMEDOUT))
		failed->why = why;
}

static void inspect_channel(struct lfx_failed_open *failed)
{
	struct lfxbuf_stat *stat = &failed->stat;
	struct lfxbuf *device;

	if (!failed->name || lfxbuf_open(&device, NULL, LFXBUF_READ | LFXBUF_NO_MAP, NULL))
		return;
	snprintf(stat->name, sizeof(stat->name), "%s", failed->name);
	stat->flags = LFXBUF_STAT_NAME;
	stat->holders = (uintptr_t)failed->holders;
	stat->max_holders = ARRAY_SIZE(failed->holders);
	/* A lane is claimed after the bind, so no refusal tells of it. */
	if (!lfxbuf_stat(device, stat) && failed->err == EUSERS) {
		failed->why.reason = LFXBUF_REASON_TAKEN;
		failed->why.limit = stat->params.writers;
	}
	lfxbuf_close(device);
}

/* The library refuses these itself, since no bind can express them. */
static bool explain_name(struct lfx_failed_open *failed)
{
	if (failed->err != EINVAL && failed->err != ENAMETOOLONG)
		return false;
	if (!failed->name)
		return !(failed->flags & LFXBUF_CREATE) &&
		       lfx_because(
			       failed,
			       "the default buffer takes only rights; give a name, or LFXBUF_CREATE");
	if (!*failed->name)
		return lfx_because(failed, "the name is empty; give one of 1 to %d bytes",
				   LFXBUF_NAME_MAX);
	return strlen(failed->name) > LFXBUF_NAME_MAX &&
	       lfx_because(failed, "the name is too long, with %zu bytes; give one of at most %d",
			   strlen(failed->name), LFXBUF_NAME_MAX);
}

static bool explain_flags(struct lfx_failed_open *failed)
{
	return failed->err == EINVAL && failed->flags & LFXBUF_CALLS &&
	       failed->flags & LFXBUF_NO_MAP &&
	       lfx_because(failed,
			   "a client or a server of %s must map it; leave LFXBUF_NO_MAP out",
			   failed->title);
}

static bool explain_protocol(struct lfx_failed_open *failed)
{
	struct lfxbuf_info info;
	struct lfxbuf *device;
	int err;

	if (failed->err != EPROTONOSUPPORT ||
	    lfxbuf_open(&device, NULL, LFXBUF_READ | LFXBUF_NO_MAP, NULL))
		return false;
	err = lfxbuf_info(device, &info);
	lfxbuf_close(device);
	if (err || info.protocol == LFXBUF_PROTOCOL)
		return false;
	return lfx_because(failed,
			   "cannot open %s: this program speaks protocol %u, and the module %u; %s",
			   failed->title, LFXBUF_PROTOCOL, info.protocol,
			   info.protocol < LFXBUF_PROTOCOL ?
				   "upgrade the module and load it again" :
				   "rebuild the program with the module's headers and library");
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
		.flags = flags & ~LFXBUF_EXPLAIN_OPTIONS,
		.size = params ? params->size : 0,
		.kind = lfx_kind_asked(flags, params),
		.line = lfx_line_start(text, size),
		.dashes = flags & LFXBUF_EXPLAIN_OPTIONS ? "--" : "",
	};
	int saved_errno = errno;

	set_title(&failed);
	ask_module(&failed, params, type);
	inspect_channel(&failed);
	if (!explain_name(&failed) && !explain_flags(&failed) &&
	    !(type && lfx_explain_type(&failed, type)) && !explain_protocol(&failed) &&
	    !lfx_explain_memory(&failed) && !lfx_explain_refusal(&failed))
		lfx_say(&failed.line, "cannot open %s: %s", failed.title, plain_text(failed.err));
	errno = saved_errno;
	return failed.line.len;
}
