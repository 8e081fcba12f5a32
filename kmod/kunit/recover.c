// SPDX-License-Identifier: GPL-2.0
/* Taking back the lane of a process that died in a write. Message n is the nth written. */
#include <linux/prandom.h>

#include "support.h"

#include <lfxbuf/protocol/history.h>

#define NOISE_ROUNDS 200

/* The first step of a write that a writer did not live to take. */
enum step {
	SWAP,
	NOTE_SPARE,
	RETIRE_VICTIM,
	COUNT_EVICTION,
	CLEAR_TRYING,
	STEPS
};

static const struct shape {
	const char *name;
	u32 kind, flags, subscribers, borrows;
} shapes[] = {
	{ "mapped queue", LFXBUF_QUEUE, LFXBUF_MAPPED | LFXBUF_OVERWRITE },
	{ "topic", LFXBUF_TOPIC, 0, 1, 2 },
};

KUNIT_ARRAY_PARAM_DESC(shapes, shapes, name);

static struct lfxbuf *make_full(struct kunit *test, const struct shape *shape, u32 count)
{
	struct lfxbuf *h = kt_create(test, .kind = shape->kind, .flags = shape->flags, .size = 8,
				     .count = count, .writers = 3,
				     .subscribers = shape->subscribers, .borrows = shape->borrows);

	kt_write_range(test, h, 1, count);
	return h;
}

static s64 written(struct lfxbuf *h)
{
	return kt_age(h, lfx_circle_newest(lfxbuf_state(h->chan)));
}

static void write_more(struct kunit *test, struct lfxbuf *h, int count)
{
	kt_write_range(test, h, written(h) + 1, written(h) + count);
}

/* A handle with a lane, and in @w what its process would keep of that. */
static struct lfxbuf *open_process(struct kunit *test, struct lfx_writer *w)
{
	struct lfxbuf *h = kt_attach(test, LFXBUF_ALL_RIGHTS);
	int lane = h->chan->kind->claim_lane(h);

	KUNIT_ASSERT_GE(test, lane, 0);
	lfx_writer_init(w, lfxbuf_state(h->chan), lane);
	return h;
}

/* Make a whole write, and then undo its steps from the last back to @step. */
static void write_until(struct kunit *test, struct lfxbuf *h, struct lfx_writer *w, enum step step)
{
	const struct lfx_circle *c = lfxbuf_state(h->chan);
	struct lfxbuf_lane_journal *journal = w->journal;
	u64 evictions = journal->evictions;
	s64 value = written(h) + 1;
	struct lfx_buf msg = lfx_buf_of(&value, sizeof(value));

	KUNIT_ASSERT_EQ(test, lfx_writer_put(c, w, &msg, true, NULL), 0);
	if (step <= CLEAR_TRYING)
		journal->trying = msg.seq;
	if (step <= COUNT_EVICTION)
		journal->evictions = evictions;
	if (step <= RETIRE_VICTIM)
		lfx_cell_slot(c, journal->victim)->stamp = msg.seq - c->count;
	if (step <= NOTE_SPARE)
		lfx_journal_spares(journal)[journal->which] = w->index;
	if (step <= SWAP)
		*lfx_circle_cell(c, msg.seq) = journal->victim;
}

/* The handle of a process that died before @step of its second write. */
static struct lfxbuf *die_before(struct kunit *test, enum step step)
{
	struct lfx_writer w;
	struct lfxbuf *h = open_process(test, &w);

	write_until(test, h, &w, STEPS);
	write_until(test, h, &w, step);
	return h;
}

static void assert_each_slot_has_one_owner(struct kunit *test, const struct lfx_circle *c)
{
	u64 owned = 0;

	for (u32 i = 0; i < c->count; i++)
		owned |= BIT_ULL(lfx_cell_index(c->cells[i]));
	for (u32 lane = 0; lane < c->lane_count; lane++) {
		struct lfxbuf_lane_journal *journal = lfx_lane_journal(c, lane);

		KUNIT_ASSERT_EQ(test, journal->trying, 0);
		for (u32 which = 0; which < c->spares; which++)
			owned |= BIT_ULL(lfx_journal_spares(journal)[which]);
	}
	/* There are just as many places as slots. */
	KUNIT_ASSERT_EQ(test, owned, BIT_ULL(c->slots.count) - 1);
}

/* The channel is full of the last messages, and has counted every other as dropped. */
static void assert_whole(struct kunit *test, struct lfxbuf *h)
{
	const struct lfx_circle *c = lfxbuf_state(h->chan);
	s64 newest = written(h);

	assert_each_slot_has_one_owner(test, c);
	KUNIT_ASSERT_EQ(test, kt_stat(test, h)->dropped, newest - c->count);
	for (s64 n = newest - c->count + 1; n <= newest; n++) {
		s64 value;
		struct lfx_buf buf = lfx_buf_of(&value, sizeof(value));
		int len = lfx_history_read(c, &buf, LFXBUF_IO_EXACT, kt_seq(h, n));

		KUNIT_ASSERT_EQ(test, kt_value(len, &value), n);
	}
}

static void a_release_finishes_the_write_or_forgets_it(struct kunit *test)
{
	struct lfxbuf *h = make_full(test, test->param_value, 2);

	/* The dead writer's message is still there, is just evicted, or is long gone. */
	for (int meanwhile = 0; meanwhile <= 6; meanwhile++) {
		for (enum step step = SWAP; step < STEPS; step++) {
			s64 before = written(h);
			struct lfxbuf *dead = die_before(test, step);

			write_more(test, h, meanwhile);
			kt_close(test, dead);
			KUNIT_ASSERT_EQ(test, written(h), before + 1 + (step > SWAP) + meanwhile);
			assert_whole(test, h);
		}
	}
}

static void kill_two(struct kunit *test, struct lfxbuf *h, const enum step steps[2], int first)
{
	struct lfxbuf *dead[2];

	for (int i = 0; i < 2; i++) {
		struct lfx_writer w;

		dead[i] = open_process(test, &w);
		write_until(test, dead[i], &w, steps[i]);
	}
	kt_close(test, dead[first]);
	kt_close(test, dead[!first]);
	assert_whole(test, h);
}

/* With one cell, the second writer evicts the message of the first. */
static void two_die_and_are_released_in_either_order(struct kunit *test)
{
	struct lfxbuf *h = make_full(test, test->param_value, 1);

	for (enum step a = SWAP; a < STEPS; a++) {
		for (enum step b = SWAP; b < STEPS; b++) {
			kill_two(test, h, (enum step[]){ a, b }, 0);
			kill_two(test, h, (enum step[]){ a, b }, 1);
		}
	}
}

/* As in a forked child, where the file outlives its writer. */
static void claiming_the_lane_again_recovers_it(struct kunit *test)
{
	struct lfxbuf *h = make_full(test, test->param_value, 2);

	for (enum step step = SWAP; step < STEPS; step++) {
		struct lfxbuf *dead = die_before(test, step);
		int lane = dead->lane - h->chan->pool.entries;

		KUNIT_ASSERT_EQ(test, h->chan->kind->claim_lane(dead), lane);
		assert_whole(test, h);
		kt_close(test, dead);
	}
}

static void a_lane_that_is_still_mapped_is_left_alone(struct kunit *test)
{
	struct lfxbuf *h = make_full(test, test->param_value, 2);
	struct lfxbuf *stopped = die_before(test, NOTE_SPARE);
	int lane;

	atomic_inc(&stopped->writable_mappings);
	lane = h->chan->kind->claim_lane(stopped);
	atomic_dec(&stopped->writable_mappings);
	KUNIT_ASSERT_GE(test, lane, 0);
	KUNIT_EXPECT_EQ(test, lfx_lane_journal(lfxbuf_state(h->chan), lane)->trying,
			kt_seq(h, written(h)));
}

static void a_message_that_was_taken_counts_as_published(struct kunit *test)
{
	struct lfxbuf *h = make_full(test, &shapes[0], 1), *dead = die_before(test, NOTE_SPARE);

	KUNIT_EXPECT_EQ(test, kt_take(h), 3);
	kt_close(test, dead);
	assert_each_slot_has_one_owner(test, lfxbuf_state(h->chan));
	KUNIT_EXPECT_EQ(test, kt_take(h), -EAGAIN);
}

/* The module wrote by this lane before the process did, and knew of no pin then. */
static void the_next_writer_spares_what_the_dead_one_evicted(struct kunit *test)
{
	struct lfxbuf *h = make_full(test, &shapes[1], 1), *reader = kt_reader(test, h), *dead;
	struct lfxbuf_borrow m;
	struct lfx_writer w;

	dead = open_process(test, &w);
	write_until(test, dead, &w, STEPS);
	KUNIT_ASSERT_EQ(test, lfxbuf_borrow(reader, &m), 0);
	write_until(test, dead, &w, NOTE_SPARE);
	kt_close(test, dead);
	write_more(test, h, 10);
	KUNIT_EXPECT_EQ(test, kt_value(m.len, m.data), 2);
}

/* A number on either side of a bound, or any other. */
static u64 noise(struct rnd_state *random, const struct lfx_circle *c)
{
	u64 any = (u64)prandom_u32_state(random) << 32 | prandom_u32_state(random);
	const u64 numbers[] = { 0,   c->spares - 1,	     c->spares, c->slots.count - 1,
				any, LFXBUF_CELL_VACANT - 1, U64_MAX,	c->slots.count };

	return numbers[prandom_u32_state(random) % ARRAY_SIZE(numbers)];
}

/* KASAN watches the bounds of the channel, and this test those of the journal. */
static void noise_in_a_record_stays_there(struct kunit *test)
{
	struct lfxbuf *h = make_full(test, test->param_value, 2);
	const struct lfx_circle *c = lfxbuf_state(h->chan);
	size_t words = sizeof(struct lfxbuf_lane_journal) / sizeof(u64) + c->spares;
	size_t rest = c->lane_count * c->lane_stride - words * sizeof(u64);
	u64 *journal = (u64 *)lfx_lane_journal(c, 0);
	void *before = kunit_kmalloc(test, rest, GFP_KERNEL);
	struct rnd_state random;

	KUNIT_ASSERT_NOT_NULL(test, before);
	memcpy(before, journal + words, rest);
	prandom_seed_state(&random, 1);
	for (int round = 0; round < NOISE_ROUNDS; round++) {
		struct lfx_writer w;
		struct lfxbuf *dead = open_process(test, &w);

		KUNIT_ASSERT_PTR_EQ(test, (u64 *)w.journal, journal);
		for (size_t i = 0; i < words; i++)
			journal[i] = noise(&random, c);
		kt_close(test, dead);
		KUNIT_ASSERT_EQ(test, w.journal->trying, 0);
		KUNIT_ASSERT_MEMEQ(test, before, journal + words, rest);
	}
	for (u32 which = 0; which < c->spares; which++)
		lfx_journal_spares(lfx_lane_journal(c, 0))[which] = c->slots.count;
	KUNIT_EXPECT_EQ(test, kt_write(h, 0), -EUCLEAN);
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(a_release_finishes_the_write_or_forgets_it, shapes_gen_params),
	KUNIT_CASE_PARAM(two_die_and_are_released_in_either_order, shapes_gen_params),
	KUNIT_CASE_PARAM(claiming_the_lane_again_recovers_it, shapes_gen_params),
	KUNIT_CASE_PARAM(a_lane_that_is_still_mapped_is_left_alone, shapes_gen_params),
	KUNIT_CASE(a_message_that_was_taken_counts_as_published),
	KUNIT_CASE(the_next_writer_spares_what_the_dead_one_evicted),
	KUNIT_CASE_PARAM(noise_in_a_record_stays_there, shapes_gen_params),
	{},
};

static struct kunit_suite suite = { .name = "lfxbuf-recover", .test_cases = cases };
kunit_test_suite(suite);
