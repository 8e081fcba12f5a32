// SPDX-License-Identifier: MIT
#include "linear.h"

#define MAX_RECORDS 32

static struct record records[MAX_RECORDS];
static unsigned int count;

/* Sets of records, a bit for each. */
static uint32_t earlier[MAX_RECORDS], done;

void linear_reset(void)
{
	count = 0;
}

struct record *linear_add(const struct call *call)
{
	if (count == MAX_RECORDS)
		sim_fail("too many calls");
	records[count] = (struct record){ .call = *call };
	return &records[count++];
}

/* The writes in @left that could find room in a lossless topic now. */
static uint32_t writes_with_room(const struct model *model, uint32_t left)
{
	uint32_t writes = 0;

	if (!(model->flags & LFXBUF_LOSSLESS) || model_topic_refusal(model))
		return 0;
	for (uint32_t rest = left; rest; rest &= rest - 1) {
		int i = __builtin_ctz(rest);

		if (verb_writes(records[i].call.verb) && !(earlier[i] & left))
			writes |= 1U << i;
	}
	return writes;
}

/*
 * Is there an order for the calls in @left in which @model answers as the channel did?
 *
 * A write finds room before it takes effect, and a subscriber may come or go in between.
 * So the writes in @admitted, which have found room for the next number, may still succeed.
 */
static bool explains(const struct model *model, uint32_t left, uint32_t admitted)
{
	if (!(left & done))
		return true;
	admitted |= writes_with_room(model, left);
	for (uint32_t rest = left; rest; rest &= rest - 1) {
		int i = __builtin_ctz(rest);
		struct call call = records[i].call;
		struct outcome expected;
		struct model next;

		if (earlier[i] & left)
			continue;
		next = *model;
		call.admitted = admitted >> i & 1 && records[i].outcome.ret >= 0;
		expected = model_apply(&next, &call);
		if (done >> i & 1 && !outcome_agrees(&records[i].outcome, &expected))
			continue;
		if (explains(&next, left & ~(1U << i), next.seq == model->seq ? admitted : 0))
			return true;
	}
	return false;
}

/*
 * A ring, a queue and a lossless topic keep "empty" and "full" in different words.
 * With release and acquire alone, one caller can find it empty and another full, each
 * by missing the other's last change. So after a stale load, each caller's failures
 * have to fit in with everybody's successes, but not with the others' failures.
 */
static bool explains_each(const struct model *start, uint32_t all)
{
	bool two_words = start->kind == LFXBUF_RING || start->kind == LFXBUF_QUEUE ||
			 start->flags & LFXBUF_LOSSLESS;

	if (!sim_was_stale() || !two_words)
		return false;
	for (int thread = 0; thread < SIM_THREADS; thread++) {
		uint32_t kept = all;

		for (unsigned int i = 0; i < count; i++) {
			int other = records[i].span.thread;

			if (records[i].outcome.ret < 0 && other != thread && other != SIM_MAIN)
				kept &= ~(1U << i);
		}
		if (!explains(start, kept, 0))
			return false;
	}
	return true;
}

static void print_records(void)
{
	for (const struct record *r = records; r < records + count; r++) {
		printf("# %d, steps %u to %u: ", r->span.thread, r->span.first, r->span.last);
		call_print(&r->call);
		printf(r->state == RECORD_PENDING ? ": frozen" : ": ");
		if (r->state != RECORD_PENDING)
			outcome_print(&r->outcome);
		putchar('\n');
	}
}

void linear_check(const struct model *start)
{
	uint32_t all = 0;

	done = 0;
	for (unsigned int i = 0; i < count; i++) {
		done |= (uint32_t)(records[i].state == RECORD_DONE) << i;
		all |= (uint32_t)(records[i].state != RECORD_VOID && records[i].span.first) << i;
	}
	if (done & ~all)
		sim_fail("a call took no step");
	for (unsigned int i = 0; i < count; i++) {
		earlier[i] = 0;
		for (unsigned int j = 0; j < count; j++) {
			if (done >> j & 1 && sim_precedes(&records[j].span, &records[i].span))
				earlier[i] |= 1U << j;
		}
	}
	if (sim_tracing())
		print_records();
	if (!explains(start, all, 0) && !explains_each(start, all))
		sim_fail("no order of the calls explains their results");
}
