// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <grp.h>
#include <pwd.h>
#include <stdlib.h>

#include "channel.h"
#include "diagnose.h"
#include "fail.h"

/* Room for the holders of most channels, so that one call is enough. */
#define FEW_HOLDERS 8

const char *kind_name(uint32_t kind)
{
	static const char *const names[] = {
		[LFXBUF_XBUF] = "xbuf",	  [LFXBUF_RING] = "ring",	[LFXBUF_QUEUE] = "queue",
		[LFXBUF_STACK] = "stack", [LFXBUF_HISTORY] = "history",
	};

	return kind && kind < ARRAY_SIZE(names) ? names[kind] : "unknown";
}

const char *wake_name(uint32_t wake)
{
	return wake == LFXBUF_WAKE_TICK ? "tick" : "signal";
}

static struct word name_or_number(const char *name, uint32_t id)
{
	struct word word;

	if (name && strlen(name) < sizeof(word.text))
		memcpy(word.text, name, strlen(name) + 1);
	else
		snprintf(word.text, sizeof(word.text), "%u", id);
	return word;
}

struct word user_name(uint32_t uid)
{
	const struct passwd *user = getpwuid(uid);

	return name_or_number(user ? user->pw_name : NULL, uid);
}

struct word group_name(uint32_t gid)
{
	const struct group *group = getgrgid(gid);

	return name_or_number(group ? group->gr_name : NULL, gid);
}

/* Fail if it is the device, and not a channel, that stands in the way. */
void check_device(int open_mode)
{
	const char *problem = diagnose_device(open_mode);

	if (problem)
		fail("%s", problem);
}

/* For the errors that mean the same in every subcommand. */
void fail_on(const char *name, int err)
{
	switch (-err) {
	case ENOENT:
		fail("there is no channel '%s'; 'lfxbuf ls' lists them, and 'lfxbuf create' makes one",
		     name);
	case EUSERS:
		fail("'%s' has no free lane for another writer; see who holds them with 'lfxbuf stat', or create it with more --writers",
		     name);
	case EUCLEAN:
		fail("'%s' is corrupt: a process has written over its mapping; remove it and create it again",
		     name);
	case ETIME:
		fail("'%s' is changing too fast for this call to get through; try again", name);
	case ENOMEM:
		fail("there is not enough memory for '%s'; free some, or raise this cgroup's limit",
		     name);
	case EPROTONOSUPPORT:
		fail("'%s' needs a newer lfxbuf than this one; upgrade it", name);
	default:
		check_device(O_RDONLY);
		fail("'%s': %s; 'lfxbuf doctor' checks the installation", name,
		     lfxbuf_strerror(err));
	}
}

void check_name(const char *name)
{
	const unsigned char *c = (const unsigned char *)name;

	if (!*name)
		fail("the name is empty; give one of 1 to %d bytes", LFXBUF_NAME_MAX);
	if (strlen(name) > LFXBUF_NAME_MAX)
		fail("the name is too long, with %zu bytes; give one of at most %d", strlen(name),
		     LFXBUF_NAME_MAX);
	for (; *c; c++) {
		if (*c < ' ' || *c == 0x7f || (*c == 0xc2 && c[1] >= 0x80 && c[1] <= 0x9f))
			fail("the name '%s' has a control character; leave that out", name);
	}
}

/* A handle on the default buffer, which serves to ask about other channels. */
static struct lfxbuf *device(void)
{
	static struct lfxbuf *h;
	int err = h ? 0 : lfxbuf_open(&h, NULL, LFXBUF_READ | LFXBUF_NO_MAP, NULL);

	if (err)
		fail_on(LFXBUF_DEVICE, err);
	return h;
}

static int query(struct channel *chan, const struct lfxbuf_stat *which)
{
	uint32_t room = FEW_HOLDERS;

	*chan = (struct channel){};
	for (;;) {
		int err;

		chan->holders = resize(chan->holders, room, sizeof(*chan->holders));
		memset(chan->holders, 0, room * sizeof(*chan->holders));
		chan->stat = *which;
		chan->stat.holders = (uintptr_t)chan->holders;
		chan->stat.max_holders = room;
		err = lfxbuf_stat(device(), &chan->stat);
		if (err) {
			free_channel(chan);
			return err;
		}
		if (chan->stat.handles <= room)
			break;
		room = chan->stat.handles + FEW_HOLDERS;
	}
	/* The module lists only so many. */
	while (chan->listed < chan->stat.handles && chan->holders[chan->listed].flags)
		chan->listed++;
	return 0;
}

void find_channel(struct channel *chan, const char *name)
{
	struct lfxbuf_stat which = { .flags = LFXBUF_STAT_NAME };
	int err;

	check_name(name);
	strncpy(which.name, name, LFXBUF_NAME_MAX);
	err = query(chan, &which);
	if (err)
		fail_on(name, err);
}

static int by_name(const void *left, const void *right)
{
	const struct channel *a = left, *b = right;
	int order = strcmp(a->stat.name, b->stat.name);

	return order ? order : (a->stat.id > b->stat.id) - (a->stat.id < b->stat.id);
}

struct channel_list list_channels(bool unnamed_too)
{
	struct lfxbuf_stat which = { .flags = LFXBUF_STAT_NEXT };
	struct channel_list list = {};
	struct channel chan;
	int err;

	while (!(err = query(&chan, &which))) {
		which.id = chan.stat.id;
		if (!*chan.stat.name && !unnamed_too) {
			free_channel(&chan);
			continue;
		}
		list.at = resize(list.at, list.count + 1, sizeof(chan));
		list.at[list.count++] = chan;
	}
	if (err != -ENOENT)
		fail_on(LFXBUF_DEVICE, err);
	if (list.count)
		qsort(list.at, list.count, sizeof(chan), by_name);
	return list;
}

void free_channel(struct channel *chan)
{
	free(chan->holders);
}

void free_channels(struct channel_list *list)
{
	for (size_t i = 0; i < list->count; i++)
		free_channel(&list->at[i]);
	free(list->at);
}

static _Noreturn void fail_forbidden(const struct channel *chan, unsigned int flags)
{
	const struct lfxbuf_stat *stat = &chan->stat;
	const char *needed = flags & LFXBUF_TAKE  ? "read and write" :
			     flags & LFXBUF_WRITE ? "write" :
						    "read";

	check_device(flags & (LFXBUF_TAKE | LFXBUF_WRITE) ? O_RDWR : O_RDONLY);
	fail("permission denied: this needs %s permission on '%s', which has mode %04o, owner %s and group %s; have it created with another --mode or --group",
	     needed, stat->name, stat->params.mode, user_name(stat->owner).text,
	     group_name(stat->params.group).text);
}

static _Noreturn void fail_end_taken(const struct channel *chan, unsigned int end)
{
	const char *role = end & LFXBUF_PRODUCER ? "producer" : "consumer";

	for (size_t i = 0; i < chan->listed; i++) {
		const struct lfxbuf_holder *holder = &chan->holders[i];

		if (holder->rights & end && holder->pid)
			fail("ring '%s' already has a %s, %s (pid %u); wait for it to end, or use a queue, which takes many",
			     chan->stat.name, role, holder->comm, holder->pid);
	}
	fail("ring '%s' already has a %s; wait for it to end, or use a queue, which takes many",
	     chan->stat.name, role);
}

struct lfxbuf *open_channel(const struct channel *chan, unsigned int flags)
{
	struct lfxbuf_stat opened = {};
	struct lfxbuf *h;
	int err = lfxbuf_open(&h, chan->stat.name, flags, NULL);

	if (err == -EACCES || err == -EPERM)
		fail_forbidden(chan, flags);
	if (err == -EBUSY)
		fail_end_taken(chan, flags);
	if (!err)
		err = lfxbuf_stat(h, &opened);
	if (err)
		fail_on(chan->stat.name, err);
	if (opened.id != chan->stat.id)
		fail("'%s' has just been replaced by another channel; try again", chan->stat.name);
	return h;
}
