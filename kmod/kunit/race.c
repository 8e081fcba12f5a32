// SPDX-License-Identifier: GPL-2.0
/*
 * Threads race on each kind of channel, in all four shapes. A channel has just as
 * many lanes as writers. Several threads on one end of a ring take turns at it.
 */
#include "traffic.h"

#define MANY (KT_PARTIES / 2)
#define MESSAGES 1200

struct racer {
	struct kt_party *party;
	u64 quota;
	struct kt_thread *thread;
};

/* Sleep until another try is worth making. Is false if the thread should end. */
static bool carry_on(struct lfxbuf *h, int err, unsigned int event, u64 seq)
{
	cond_resched();
	if (err == -EAGAIN)
		return lfxbuf_wait(h, event, seq, LFXBUF_FOREVER) > 0 && !kthread_should_stop();
	if (err == -EBUSY)
		usleep_range(100, 200);
	return err != -EIO && !kthread_should_stop();
}

static int produce(void *arg)
{
	struct racer *racer = arg;
	struct kt_party *p = racer->party;

	while (p->sent.count < racer->quota) {
		if (!carry_on(p->writer, kt_send(p), LFXBUF_WRITABLE, LFXBUF_SEQ_NONE))
			break;
	}
	return 0;
}

static int consume(void *arg)
{
	struct racer *racer = arg;
	struct kt_party *p = racer->party;
	int err;

	do {
		err = kt_look(p) == -EIO ? -EIO : kt_receive(p);
	} while (carry_on(p->reader, err, LFXBUF_READABLE, p->seq));
	return 0;
}

/* Has this consumer nothing left to get, or given up? Asking wakes nobody. */
static bool finished(const struct racer *racer)
{
	struct kt_party *p = racer->party;

	return completion_done(&racer->thread->done) ||
	       lfxbuf_wait(p->reader, LFXBUF_READABLE, READ_ONCE(p->seq), LFXBUF_NOWAIT) == -EAGAIN;
}

static void race(struct kunit *test, u32 producers, u32 consumers)
{
	const struct kt_kind *kind = test->param_value;
	struct racer *racers = kunit_kcalloc(test, KT_PARTIES, sizeof(*racers), GFP_KERNEL);
	/* In a stack, takers too hold spare nodes. */
	u32 lanes = kind->params.kind == LFXBUF_STACK ? max(producers, consumers) : producers;
	struct kt_party *parties = kt_parties(test, kind, lanes);

	KUNIT_ASSERT_NOT_NULL(test, racers);
	for (u32 i = 0; i < consumers + producers; i++) {
		racers[i].party = &parties[i];
		racers[i].quota = MESSAGES / producers;
		racers[i].thread = kt_spawn(test, i, i < consumers ? consume : produce, &racers[i]);
		if (i < consumers)
			kt_await_sleep(test, racers[i].thread);
	}
	for (u32 i = consumers; i < consumers + producers; i++) {
		kt_join(test, racers[i].thread);
		KUNIT_EXPECT_EQ(test, parties[i].sent.count, racers[i].quota);
	}
	for (u32 i = 0; i < consumers; i++)
		KUNIT_EXPECT_TRUE_MSG(test, kt_await(finished(&racers[i])), "not woken");
	for (u32 i = 0; i < consumers; i++)
		kt_stop(test, racers[i].thread);
	kt_audit(test, parties);
}

static void one_to_one(struct kunit *test)
{
	race(test, 1, 1);
}

static void one_to_many(struct kunit *test)
{
	race(test, 1, MANY);
}

static void many_to_one(struct kunit *test)
{
	race(test, MANY, 1);
}

static void many_to_many(struct kunit *test)
{
	race(test, MANY, MANY);
}

KUNIT_ARRAY_PARAM_DESC(kinds, kt_kinds, name);

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(one_to_one, kinds_gen_params),
	KUNIT_CASE_PARAM(one_to_many, kinds_gen_params),
	KUNIT_CASE_PARAM(many_to_one, kinds_gen_params),
	KUNIT_CASE_PARAM(many_to_many, kinds_gen_params),
	{},
};

static struct kunit_suite suite = { .name = "lfxbuf-race", .test_cases = cases };
kunit_test_suite(suite);
