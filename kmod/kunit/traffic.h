/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Checked traffic through a channel of any kind, by each of its calls in turn.
 * Parties keep their accounts apart, so that checking adds no ordering of its own.
 */
#ifndef LFXBUF_KUNIT_TRAFFIC_H
#define LFXBUF_KUNIT_TRAFFIC_H

#include "support.h"

#define KT_PARTIES 6

struct kt_party;
struct kt_note;

/* One way to move a note. Returns an error, or else the length of a note that came out. */
typedef ssize_t (*kt_way)(struct kt_party *p, struct kt_note *note);

struct kt_kind {
	const char *name;
	struct lfxbuf_params params;
	kt_way send[3];
	kt_way receive[3];
	bool lossy; /* its writes replace values unseen */
};

#define KT_KINDS 13

extern const struct kt_kind kt_kinds[KT_KINDS];

/* Does every reader get every message that is still kept, without ever holding writers back? */
static inline bool kt_broadcasts(const struct lfxbuf_params *params)
{
	if (params->kind == LFXBUF_TOPIC)
		return !(params->flags & LFXBUF_LOSSLESS);
	return params->kind == LFXBUF_HISTORY;
}

struct kt_tally {
	u64 count;
	u64 sum; /* of hashes, so that a loss and a repeat do not cancel */
};

/* Belongs to one thread or interrupt. Others may load only @inside and @seq. */
struct kt_party {
	const struct kt_kind *kind;
	struct lfxbuf *writer, *reader;
	u32 id;
	bool inside; /* a call */
	u32 sends, receives;
	u64 seq;    /* where each party gets every message: the last that it got */
	u64 missed; /* likewise */
	u64 age;    /* of the last that it looked at */
	u32 last[KT_PARTIES];
	struct kt_tally sent, got, displaced, numbers;
	const char *fault;
	int error;
};

/* Makes the channel, for @writers at once, and KT_PARTIES parties to it. */
struct kt_party *kt_parties(struct kunit *test, const struct kt_kind *kind, u32 writers);

/* In any context. They return 0, -EAGAIN, -EBUSY on a ring, or -EIO once @p has a fault. */
int kt_send(struct kt_party *p);
int kt_receive(struct kt_party *p);
int kt_look(struct kt_party *p);

/* Balance the accounts, once the channel is drained and every party has stopped. */
void kt_audit(struct kunit *test, const struct kt_party *parties);

#endif /* LFXBUF_KUNIT_TRAFFIC_H */
