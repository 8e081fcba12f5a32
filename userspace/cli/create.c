// SPDX-License-Identifier: MIT
/* lfxbuf create and lfxbuf rm. */
#include <fcntl.h>

#include "channel.h"
#include "command.h"
#include "diagnose.h"

static struct lfxbuf_params params_of(const struct args *args)
{
	const bool *given = args->given;

	return (struct lfxbuf_params){
		.kind = (uint32_t)option_or(args, OPT_KIND, LFXBUF_XBUF),
		.size = args->option[OPT_SIZE],
		.count = args->option[OPT_CAPACITY],
		.writers = (uint32_t)args->option[OPT_WRITERS],
		.wake = (uint32_t)option_or(args, OPT_WAKE, given[OPT_TICK] ? LFXBUF_WAKE_TICK : 0),
		.tick_ns = (uint32_t)args->option[OPT_TICK],
		.mode = (uint32_t)args->option[OPT_MODE],
		.group = (uint32_t)args->option[OPT_GROUP],
		.flags = LFXBUF_PERSISTENT | (given[OPT_FIXED] ? LFXBUF_FIXED : 0) |
			 (given[OPT_OVERWRITE] ? LFXBUF_OVERWRITE : 0) |
			 (given[OPT_GROUP] ? LFXBUF_GROUP : 0),
	};
}

/* The module would refuse these too, but could not say which. */
static void check_params(const struct lfxbuf_params *p)
{
	if (p->flags & LFXBUF_FIXED && p->kind != LFXBUF_RING)
		fail("--fixed is only for a ring, not for kind %s; leave it out, or use --kind ring",
		     kind_name(p->kind));
	if (p->flags & LFXBUF_OVERWRITE && p->kind != LFXBUF_QUEUE)
		fail("--overwrite is only for a queue, not for kind %s; leave it out, or use --kind queue",
		     kind_name(p->kind));
	if (p->count > 1 && p->kind == LFXBUF_XBUF)
		fail("--count does not fit an xbuf, which holds one value; leave it out, or choose another --kind");
	if (p->writers > 1 && p->kind == LFXBUF_RING)
		fail("--writers does not fit a ring, which has one producer; leave it out, or use --kind queue");
	if (p->tick_ns && p->wake != LFXBUF_WAKE_TICK)
		fail("--tick does not fit --wake signal; leave one of them out");
	if (p->count > LFXBUF_COUNT_MAX && p->kind != LFXBUF_RING)
		fail("--count is too large for a %s; give at most 16M", kind_name(p->kind));
}

static _Noreturn void fail_to_create(const char *name, const struct lfxbuf_params *params, int err)
{
	check_device(O_RDWR);
	if (err == -EEXIST)
		fail("'%s' already exists; choose another name, or remove it with 'lfxbuf rm'",
		     name);
	if (err == -EFBIG)
		fail("'%s' would be too large, above the 1G that a channel may take; lower --size, --count or --writers",
		     name);
	if (err == -EDQUOT)
		fail("'%s' would exceed your quota of memory for channels; remove some, or raise " MODULE_DIR
		     "/parameters/user_memory",
		     name);
	if (err == -ENOSPC)
		fail("'%s' would exceed your quota of channels; remove some, or raise " MODULE_DIR
		     "/parameters/user_channels",
		     name);
	if ((err == -EPERM || err == -EINVAL) && params->flags & LFXBUF_GROUP)
		fail("you are not in the group %s; give a --group that 'id' lists",
		     group_name(params->group).text);
	fail_on(name, err);
}

static enum status run_create(const struct args *args)
{
	struct lfxbuf_params params = params_of(args);
	struct lfxbuf *h;
	int err;

	check_name(args->name);
	check_params(&params);
	/* Without rights, the creator is never taken for an end of a ring. */
	err = lfxbuf_open(&h, args->name, LFXBUF_CREATE | LFXBUF_EXCL | LFXBUF_NO_MAP, &params);
	if (err)
		fail_to_create(args->name, &params, err);
	lfxbuf_close(h);
	return STATUS_DONE;
}

static enum status run_rm(const struct args *args)
{
	struct channel chan;
	int err;

	find_channel(&chan, args->name);
	err = lfxbuf_remove(args->name);
	if (err == -EPERM)
		fail("permission denied: '%s' belongs to %s; remove it as that user or as root",
		     args->name, user_name(chan.stat.owner).text);
	if (err)
		fail_on(args->name, err);
	free_channel(&chan);
	return STATUS_DONE;
}

const struct command create_command = {
	.name = "create",
	.run = run_create,
	.operands = NAME_ONLY,
	.options = { OPT_KIND, OPT_SIZE, OPT_CAPACITY, OPT_WRITERS, OPT_FIXED, OPT_OVERWRITE,
		     OPT_WAKE, OPT_TICK, OPT_MODE, OPT_GROUP },
	.summary = "make a channel",
	.details = "Make a channel that stays until it is removed. The kinds are:\n"
		   "  xbuf     the latest value, for any writers and readers\n"
		   "  ring     a stream from one producer to one consumer\n"
		   "  queue    first in, first out, from many to many\n"
		   "  stack    last in, first out, from many to many\n"
		   "  history  the last --count values, for every reader\n",
	.examples = "  lfxbuf create robot/pose --size 64 --mode 0644\n"
		    "  lfxbuf create audio --kind ring --fixed --size 4 --count 48000 --wake tick\n"
		    "  lfxbuf create jobs --kind queue --count 1k --mode 0660 --group lfxbuf\n",
};

const struct command rm_command = {
	.name = "rm",
	.run = run_rm,
	.operands = NAME_ONLY,
	.summary = "remove a channel",
	.details = "Free a channel's name. Those who hold the channel carry on, and it goes with\n"
		   "the last of them.\n",
	.examples = "  lfxbuf rm robot/pose\n",
};
