// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <sys/param.h>
#include <unistd.h>

#include "../../recording/replay/channels.h"
#include "../fail.h"
#include "replay_target.h"

#define SHORTEST_PAUSE_US 100
#define LONGEST_PAUSE_US 50000
/* A wait is announced once it has lasted this long. */
#define SILENCE_NS NSEC_PER_SEC
/* A taker that stays this long has not come for one message, and keeps the channel for the rest. */
#define SETTLED_NS NSEC_PER_SEC
#define FEW_HOLDERS 16

/* What the other processes that hold a channel are doing. */
struct audience {
	uint32_t handles, readers, takers;
	uint32_t unseated;  /* readers of which nobody knows how far they have come */
	uint32_t taker_pid; /* of the taker that came first */
	uint64_t lag;	    /* of the slowest reader that has a seat */
	uint64_t untaken;
	bool removed;
};

static const char *name_of(const struct target *t)
{
	return t->track->name;
}

/* Is each message meant to wait for somebody to take it? */
static bool is_for_takers(const struct target *t)
{
	if (t->params.flags & LFXBUF_LOSSLESS)
		return !t->plan.made_lossless || (t->awaited && !t->stand_in);
	return t->params.kind == LFXBUF_RING || t->params.kind == LFXBUF_QUEUE ||
	       t->params.kind == LFXBUF_STACK;
}

static void count_holder(struct audience *a, const struct lfxbuf_holder *holder)
{
	a->handles++;
	if (!(holder->rights & (LFXBUF_READ | LFXBUF_TAKE)))
		return;
	a->readers++;
	if (holder->rights & LFXBUF_TAKE && !a->takers++)
		a->taker_pid = holder->pid;
	if (holder->flags & LFXBUF_HANDLE_SEATED)
		a->lag = MAX(a->lag, holder->lag);
	else
		a->unseated++;
}

static struct audience audience_of(const struct target *t)
{
	static struct lfxbuf_holder *holders;
	struct lfxbuf_stat stat = {};
	struct audience a = {};

	do {
		uint32_t room = stat.handles + FEW_HOLDERS;
		int err;

		holders =
			memset(resize(holders, room, sizeof(*holders)), 0, room * sizeof(*holders));
		stat = (struct lfxbuf_stat){ .holders = (uintptr_t)holders, .max_holders = room };
		err = lfxbuf_stat(t->h, &stat);
		if (err)
			fail_on(name_of(t), err);
	} while (stat.handles > stat.max_holders);

	for (uint32_t i = 0; i < stat.handles; i++) {
		if (holders[i].pid != (uint32_t)getpid() && !only_looks_on(&holders[i]))
			count_holder(&a, &holders[i]);
	}
	a.untaken = t->params.kind == LFXBUF_TOPIC ? stat.unread : stat.fill;
	a.removed = !*stat.name;
	return a;
}

static _Noreturn void fail_for_removal(const struct target *t)
{
	fail("'%s' has been removed, with %" PRIu64 " message%s replayed; replay again", name_of(t),
	     t->played, plural(t->played));
}

/* Nothing tells of a reader's progress, or of a free lane. A long wait looks less often. */
static void pause_in_wait(uint64_t since)
{
	uint64_t waited_us = (lfxbuf_after(0) - since) / 1000;

	usleep((useconds_t)MIN(SHORTEST_PAUSE_US + waited_us / 8, LONGEST_PAUSE_US));
}

/* @what follows the channel's name. It is said once, if the wait that began at @since is long. */
static void announce(struct target *t, uint64_t since, const char *what)
{
	if (t->told == what || lfxbuf_after(0) - since < SILENCE_NS)
		return;
	notice("'%s' %s", name_of(t), what);
	t->told = what;
}

static int monitor_holders(const struct target *t)
{
	int monitor = lfxbuf_monitor_holders(t->h);

	if (monitor < 0)
		fail_on(name_of(t), monitor);
	return monitor;
}

/* Sleep until a holder comes or goes, or until it is time to announce @what. */
static void await_holders(struct target *t, int monitor, uint64_t since, const char *what)
{
	int err;

	announce(t, since, what);
	err = lfxbuf_monitor_wait(monitor, t->told == what ? LFXBUF_FOREVER : since + SILENCE_NS);
	if (err && err != -ETIMEDOUT && err != -EINTR)
		fail_on(name_of(t), err);
}

/* The channel is lossless for subscribers, but none came. Without one it would stay full. */
static void open_stand_in(struct target *t)
{
	const unsigned int flags = LFXBUF_READ | LFXBUF_TAKE | LFXBUF_BORROW;
	int err = lfxbuf_open(&t->stand_in, name_of(t), flags, NULL);

	if (err)
		fail_to_open(err, name_of(t), flags, NULL, NULL);
}

static void advance_stand_in(const struct target *t)
{
	struct lfxbuf_borrow m;

	while (!lfxbuf_borrow(t->stand_in, &m, LFXBUF_NOWAIT))
		lfxbuf_give_back(t->stand_in, &m);
}

void target_await_reader(struct target *t, uint64_t messages)
{
	uint64_t since = lfxbuf_after(0);
	int monitor = monitor_holders(t);
	struct audience a = audience_of(t);

	for (; !(is_for_takers(t) ? a.takers : a.readers); a = audience_of(t)) {
		if (a.removed)
			fail_for_removal(t);
		await_holders(t, monitor, since,
			      is_for_takers(t) ? "has nobody to take from it yet; waiting for one" :
						 "has no reader yet; waiting for one");
	}
	close(monitor);
	if (t->plan.made_lossless && !a.takers)
		open_stand_in(t);
	t->awaited = true;
	if (!is_for_takers(t) && a.unseated && messages > t->params.count)
		notice("'%s' keeps %" PRIu64
		       " message%s, and replay cannot see how far its reader has come; if that misses some, lower --rate%s",
		       name_of(t), (uint64_t)t->params.count, plural(t->params.count),
		       t->params.kind == LFXBUF_TOPIC ? " or let it borrow" : "");
}

void fail_for_writer(const char *name, const struct lfxbuf_params *params)
{
	bool has_one = params->kind == LFXBUF_RING || params->flags & LFXBUF_SOLE_WRITER;

	fail("'%s' has another writer, which 'lfxbuf stat' shows; stop that one%s", name,
	     has_one ? "" : ", or add --force to write beside it");
}

void target_check_writers(const struct target *t)
{
	if (!t->shared && lfxbuf_writers(t->h) > 1)
		fail_for_writer(name_of(t), &t->params);
}

/* Would the next message of a topic leave all that a reader with a seat has yet to get? */
static bool has_credit(struct target *t)
{
	if (!t->credit)
		t->credit = t->params.count - MIN(audience_of(t).lag, t->params.count);
	return t->credit;
}

static int write_once(struct target *t, struct mcap_bytes message)
{
	target_check_writers(t);
	/* A write that may wait would evict instead. */
	if (t->params.flags & LFXBUF_OVERWRITE)
		return lfxbuf_try_write(t->h, message.data, message.len);
	if (t->awaited && t->params.kind == LFXBUF_TOPIC && !has_credit(t))
		return -EAGAIN;
	return lfxbuf_write_wait(t->h, message.data, message.len, lfxbuf_after(SILENCE_NS));
}

static int write_patiently(struct target *t, struct mcap_bytes message)
{
	uint64_t since = lfxbuf_after(0);

	for (;;) {
		int err = write_once(t, message);

		if (err == -EAGAIN || err == -ETIMEDOUT)
			announce(t, since, "is full; waiting for somebody to take from it");
		/* Other writers have the lanes, or won the races, only for the moment. */
		if (err == -EAGAIN || err == -ETIME || err == -EUSERS)
			pause_in_wait(since);
		else if (err != -ETIMEDOUT && err != -EINTR)
			return err;
	}
}

/* A recording leaves out the zeros that filled up a record of a fixed ring. */
static struct mcap_bytes padded(const struct target *t, struct mcap_bytes message)
{
	static struct buffer record;
	size_t size = (size_t)t->params.size;

	if (!(t->params.flags & LFXBUF_FIXED) || message.len >= size ||
	    !track_can_be_padded(t->track))
		return message;
	memset(buffer_reserve(&record, size), 0, size);
	memcpy(record.data, message.data, message.len);
	return (struct mcap_bytes){ (const uint8_t *)record.data, size };
}

void target_write(struct target *t, struct mcap_bytes message)
{
	int err = write_patiently(t, padded(t, message));

	if (err == -EIDRM)
		fail_for_removal(t);
	if (err == -EMSGSIZE)
		fail("message %" PRIu64
		     " for '%s' has %zu bytes, which do not fit it; " MISFIT_WAY_OUT,
		     t->played + 1, name_of(t), message.len);
	if (err)
		fail_on(name_of(t), err);
	t->played++;
	if (t->credit)
		t->credit--;
	if (t->stand_in)
		advance_stand_in(t);
}

static bool is_persistent(const struct target *t)
{
	return t->params.flags & LFXBUF_PERSISTENT;
}

void target_await_taker(struct target *t)
{
	uint64_t since = lfxbuf_after(0), taker_since = 0;
	struct audience a, before = {};
	int monitor;

	if (!is_for_takers(t) || is_persistent(t))
		return;
	/* Whoever made the channel still keeps it. */
	if (!t->created && audience_of(t).handles)
		return;
	monitor = monitor_holders(t);
	for (a = audience_of(t); a.untaken; before = a, a = audience_of(t)) {
		if (!a.takers || !before.takers || a.taker_pid != before.taker_pid)
			taker_since = lfxbuf_after(0);
		else if (lfxbuf_after(0) - taker_since >= SETTLED_NS)
			break;
		if (!a.takers && a.removed)
			fail_for_removal(t);
		if (a.takers)
			pause_in_wait(taker_since);
		else
			await_holders(
				t, monitor, since,
				"has messages that would go with it; waiting for somebody to take them (--keep would leave them)");
	}
	close(monitor);
}

bool target_goes_unread(const struct target *t)
{
	if (!t->created || is_persistent(t) || is_for_takers(t) || t->awaited)
		return false;
	return t->played && !audience_of(t).handles;
}
