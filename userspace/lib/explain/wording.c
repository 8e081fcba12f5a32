// SPDX-License-Identifier: MIT
/* The words for each error of an open, and for each cause that the module gives with it. */
#include "explain.h"

#define PARAMETERS "/sys/module/lfxbuf/parameters/"
#define OTHER_CHANNEL "; ask for what it has, or remove it and create it again"
#define TOO_LARGE "{name} would be too large, above the 1 GiB that a channel may take; "

/*
 * The first row that fits counts, and what a row leaves out fits anything. Rows for one
 * kind only add advice to a row for all. words.c fills in what stands in braces.
 */
static const struct wording {
	int err;
	uint32_t reason, field, kind; /* these and @asked as in struct lfxbuf_refusal */
	uint64_t asked;
	const char *text;
} wordings[] = {
	{ ENOENT,
	  .text = "there is no channel {name}; create it when you open it, wait for it with 'lfxbuf wait', or look for its name with 'lfxbuf ls'" },
	{ ETIMEDOUT, LFXBUF_REASON_NAME,
	  .text = "there was no channel {name} in time; start its creator, or look for its name with 'lfxbuf ls'" },
	{ ETIMEDOUT, .text = "{name} had no server in time; start one" },
	{ EEXIST,
	  .text = "{name} already exists; choose another name, or remove it with 'lfxbuf rm'" },
	{ EINVAL, LFXBUF_REASON_NAME,
	  .text = "the name {name} has a control character; leave that out" },

	{ EINVAL, LFXBUF_REASON_INVALID, LFXBUF_FIELD(params.kind),
	  .text = "{name} cannot be of kind {asked}, since there is none such" },
	{ EINVAL, LFXBUF_REASON_INVALID, LFXBUF_FIELD(params.wake),
	  .text = "{--}wake {asked} is not valid for {name}; give signal or tick" },
	{ EINVAL, LFXBUF_REASON_INVALID, LFXBUF_FIELD(params.mode),
	  .text = "{--}mode {asked} is not valid for {name}; give 0001 to 0777" },
	{ EINVAL, LFXBUF_REASON_INVALID, LFXBUF_FIELD(params.flags_off),
	  .text = "flags_off for {name} has {asked}, which is no flag that can be off; leave it out" },
	{ EINVAL, LFXBUF_REASON_CONFLICT, LFXBUF_FIELD(params.flags_off),
	  .text = "{name} cannot be both {subject} and not {subject}; ask for one" },
	{ EINVAL, LFXBUF_REASON_CONFLICT, LFXBUF_FIELD(params.group),
	  .text = "a group for {name} needs the flag LFXBUF_GROUP; add it" },
	{ EINVAL, LFXBUF_REASON_CONFLICT, LFXBUF_FIELD(params.tick_ns),
	  .text = "{--}tick does not fit {--}wake signal, which {name} would have; leave it out, or use {--}wake tick" },
	{ EINVAL, LFXBUF_REASON_CONFLICT, LFXBUF_FIELD(params.flags), .asked = LFXBUF_PERSISTENT,
	  .text = "{name} cannot be persistent; give it a name" },
	{ EINVAL, LFXBUF_REASON_CONFLICT, LFXBUF_FIELD(flags), .asked = LFXBUF_EXCL,
	  .text = "LFXBUF_EXCL for {name} needs LFXBUF_CREATE; add it" },
	{ EINVAL, LFXBUF_REASON_CONFLICT, LFXBUF_FIELD(flags), .asked = LFXBUF_WEAK,
	  .text = "LFXBUF_WEAK for {name} does not go with LFXBUF_CREATE; leave one out" },
	{ EINVAL, LFXBUF_REASON_CONFLICT, LFXBUF_FIELD(flags), .asked = LFXBUF_BORROW,
	  .text = "borrowing from {name} needs the right to read; add it" },
	{ EINVAL, LFXBUF_REASON_CONFLICT, LFXBUF_FIELD(flags), .asked = LFXBUF_ONLY_NEW,
	  .text = "getting only new values of {name} needs the right to read; add it" },
	{ EINVAL, LFXBUF_REASON_CONFLICT, LFXBUF_FIELD(flags),
	  .asked = LFXBUF_NEWEST | LFXBUF_ONLY_NEW,
	  .text = "a reader of {name} cannot both start at the newest message and get only new ones; ask for one" },
	{ EINVAL, LFXBUF_REASON_CONFLICT, LFXBUF_FIELD(flags), .asked = LFXBUF_CALLS,
	  .text = "{name} is a service, which has calls and no messages to write or take; open it as a client or as a server, or use 'lfxbuf call'" },
	{ EINVAL, LFXBUF_REASON_CONFLICT, LFXBUF_FIELD(flags), LFXBUF_XBUF, LFXBUF_TAKE,
	  .text = "{name} has a sole writer, so nobody can take its value; read it instead" },
	{ EINVAL, LFXBUF_REASON_CONFLICT, LFXBUF_FIELD(flags), LFXBUF_RING,
	  .text = "{name} is a ring, of which a handle is one end; ask to write (the producer) or to take (the consumer)" },
	{ EINVAL, LFXBUF_REASON_KIND, LFXBUF_FIELD(flags),
	  .text = "{subject} is only for {kinds}, and {name} is of kind {kind}; leave it out" },
	{ EINVAL, LFXBUF_REASON_KIND,
	  .text = "{subject} is only for {kinds}, and {name} is of kind {kind}; leave it out, or use {--}kind {first kind}" },

	{ EINVAL, LFXBUF_REASON_ABOVE, LFXBUF_FIELD(params.count), LFXBUF_XBUF,
	  .text = "{--}count does not fit an xbuf such as {name}, which holds one value; leave it out, or choose another {--}kind" },
	{ EINVAL, LFXBUF_REASON_ABOVE, LFXBUF_FIELD(params.writers), LFXBUF_XBUF,
	  .text = "{name} cannot have both a sole writer and {--}writers {asked}; leave one out" },
	{ EINVAL, LFXBUF_REASON_ABOVE, LFXBUF_FIELD(params.writers), LFXBUF_RING,
	  .text = "{--}writers does not fit a ring such as {name}, which has one producer; leave it out, or use {--}kind queue" },
	{ EFBIG, LFXBUF_REASON_ABOVE, LFXBUF_FIELD(params.size), LFXBUF_XBUF,
	  .text = TOO_LARGE "lower {--}size or {--}writers" },
	{ EFBIG, LFXBUF_REASON_ABOVE, LFXBUF_FIELD(params.size), LFXBUF_RING,
	  .text = TOO_LARGE "lower {--}size or {--}count" },
	{ EFBIG, LFXBUF_REASON_ABOVE, LFXBUF_FIELD(params.size), LFXBUF_TOPIC,
	  .text = TOO_LARGE
	  "it takes count + writers * (subscribers * borrows + 1) messages, so lower {--}size, {--}count, {--}writers, {--}subscribers or {--}borrows" },
	{ EFBIG, LFXBUF_REASON_ABOVE, LFXBUF_FIELD(params.size), LFXBUF_SERVICE,
	  .text = TOO_LARGE
	  "each call takes a request and a response, so lower {--}size or {--}count" },
	{ EFBIG, LFXBUF_REASON_ABOVE, LFXBUF_FIELD(params.size),
	  .text = TOO_LARGE "lower {--}size, {--}count or {--}writers" },
	{ ERANGE, LFXBUF_REASON_ABOVE, LFXBUF_FIELD(params.borrows),
	  .text = "{--}subscribers times {--}borrows is {asked} for {name}, above the limit of {limit}; give fewer" },
	{ ERANGE, .field = LFXBUF_FIELD(params.tick_ns),
	  .text = "a {--}tick of {asked} ns is out of range for {name}; give 100 us to 1 s" },
	{ 0, LFXBUF_REASON_ABOVE,
	  .text = "{subject} {asked} is too large for {name}; give at most {limit}" },

	{ EMEDIUMTYPE, LFXBUF_REASON_DIFFERS, LFXBUF_FIELD(params.kind),
	  .text = "{name} is of kind {limit}, not {asked}" OTHER_CHANNEL },
	{ EMEDIUMTYPE, LFXBUF_REASON_DIFFERS, LFXBUF_FIELD(params.flags),
	  .text = "{name} was not created {subject}" OTHER_CHANNEL },
	{ EMEDIUMTYPE, LFXBUF_REASON_DIFFERS, LFXBUF_FIELD(params.flags_off),
	  .text = "{name} was created {subject}, which you ruled out" OTHER_CHANNEL },
	{ EMEDIUMTYPE, LFXBUF_REASON_DIFFERS,
	  .text = "{name} has {subject} {limit}, not {asked}" OTHER_CHANNEL },

	{ 0, LFXBUF_REASON_OPEN_MODE,
	  .text = "cannot open {name}: no permission for " LFXBUF_DEVICE
		  "; 'lfxbuf doctor' says why, and what to do" },
	{ EACCES, LFXBUF_REASON_DENIED,
	  .text = "permission denied: this needs {permission} permission on {name}, which has mode {its mode}, owner {its owner} and group {its group}; have it created with another {--}mode or {--}group" },
	{ EACCES, LFXBUF_REASON_OWNER,
	  .text = "{name} already exists and is more open than you asked for: it has owner {its owner}, group {its group} and mode {its mode}; choose another name, or if you trust that user, open it without creating it" },
	{ .field = LFXBUF_FIELD(params.group),
	  .text = "you are not in the group {group asked}, which {name} was to have; give a {--}group that 'id' lists" },

	{ EBUSY, LFXBUF_REASON_TAKEN, .kind = LFXBUF_XBUF,
	  .text = "{name} already has its sole writer{holder}; wait for it to end, or open it only to read" },
	{ EBUSY, LFXBUF_REASON_TAKEN,
	  .text = "{kind} {name} already has a {end}{holder}; wait for it to end, or use a queue, which takes many" },
	{ EUSERS, LFXBUF_REASON_TAKEN, .kind = LFXBUF_SERVICE,
	  .text = "{name} has its limit of {limit} servers; see who they are with 'lfxbuf stat', or create it with more {--}writers" },
	{ EXFULL, LFXBUF_REASON_TAKEN, .kind = LFXBUF_SERVICE,
	  .text = "{name} has its limit of {limit} clients; see who they are with 'lfxbuf stat', or create it with more {--}clients" },
	{ EUSERS, LFXBUF_REASON_TAKEN,
	  .text = "{name} has no free lane for another writer, with its limit of {limit}; see who holds them with 'lfxbuf stat', or create it with more {--}writers" },
	{ EXFULL, LFXBUF_REASON_TAKEN,
	  .text = "{name} has no free seat for another subscriber, with its limit of {limit}; see who holds them with 'lfxbuf stat', or create it with more {--}subscribers" },
	{ EDQUOT, LFXBUF_REASON_QUOTA,
	  .text = "{name} would exceed your quota of memory for channels, {limit in KiB}; remove some, or raise " PARAMETERS
		  "user_memory" },
	{ EDQUOT, LFXBUF_REASON_TOTAL,
	  .text = "{name} would exceed the memory that all users' channels may take, {limit in KiB}; remove some, or raise " PARAMETERS
		  "total_memory" },
	{ ENOSPC, LFXBUF_REASON_QUOTA,
	  .text = "{name} would exceed your quota of channels, {limit}; remove some, or raise " PARAMETERS
		  "user_channels" },

	{ ENODEV,
	  .text = "cannot open {name}: " LFXBUF_DEVICE
		  " is missing, or the module is not loaded; 'lfxbuf doctor' says which; lfxbuf-vm runs a program in a virtual machine that has it" },
	{ EMFILE,
	  .text = "cannot open {name}: too many files are open; close some, or raise 'ulimit -n'" },
	{ ENFILE,
	  .text = "cannot open {name}: too many files are open on this machine; close some, or raise fs.file-max" },
	{ ENOMEM,
	  .text = "there is not enough memory for {name}; free some, or raise this cgroup's limit" },
};

static bool fits(uint64_t wanted, uint64_t actual)
{
	return !wanted || wanted == actual;
}

bool lfx_explain_refusal(struct lfx_failed_open *failed)
{
	const struct lfxbuf_refusal *why = &failed->why;

	for (const struct wording *row = wordings; row < wordings + ARRAY_SIZE(wordings); row++) {
		if (fits(row->err, failed->err) && fits(row->reason, why->reason) &&
		    fits(row->field, why->field) && fits(row->kind, why->kind) &&
		    fits(row->asked, why->asked))
			return lfx_say_filled_in(failed, row->text);
	}
	return false;
}
