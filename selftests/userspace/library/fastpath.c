// SPDX-License-Identifier: GPL-2.0
/* No system call and no page fault on a mapped path, and no page fault on any, from the start. */
#include "confine.h"
#include "pair.h"

#define MILLION 1000000
#define WIDE 512 /* bytes in a record, so that a lap crosses many pages */
#define DEPTH 256

/* These return how many rounds went right. */
static long push_and_pop(struct pair *pair, long rounds, size_t len)
{
	long record[WIDE / sizeof(long)] = {}, round;

	for (round = 0; round < rounds; round++) {
		record[0] = round;
		if (lfxbuf_try_push(pair->in.h, record, len))
			break;
		record[0] = -1;
		if (lfxbuf_try_pop(pair->out.h, record, len) != (long)len || record[0] != round)
			break;
	}
	return round;
}

static long write_and_read(struct pair *pair, long rounds, size_t len)
{
	long value[WIDE / sizeof(long)] = {}, round;

	for (round = 0; round < rounds; round++) {
		value[0] = round;
		if (lfxbuf_write(pair->in.h, value, len))
			break;
		value[0] = -1;
		if (lfxbuf_read(pair->out.h, value, len, NULL) != (long)len || value[0] != round)
			break;
	}
	return round;
}

static long write_and_take(struct pair *pair, long rounds, size_t len)
{
	long round;

	for (round = 0; round < rounds; round++) {
		long got = -1;

		if (lfxbuf_write(pair->in.h, &round, len))
			break;
		if (lfxbuf_take(pair->out.h, &got, len) != (long)len || got != round)
			break;
	}
	return round;
}

static long publish_and_borrow(struct pair *pair, long rounds, size_t len)
{
	long round;

	for (round = 0; round < rounds; round++) {
		struct lfxbuf_borrow m;
		void *room;

		if (lfxbuf_loan(pair->in.h, &room))
			break;
		*(long *)room = round;
		if (lfxbuf_publish(pair->in.h, len) ||
		    lfxbuf_borrow(pair->out.h, &m, LFXBUF_NOWAIT))
			break;
		if (*(const long *)m.data != round || lfxbuf_give_back(pair->out.h, &m))
			break;
	}
	return round;
}

static long read_history(struct pair *pair, long rounds, size_t len)
{
	long value[WIDE / sizeof(long)], round;

	for (round = 0; round < rounds; round++) {
		long seq = round % DEPTH + 1;

		if (lfxbuf_read_at(pair->out.h, value, len, seq) != (long)len || value[0] != seq)
			break;
	}
	return round;
}

static const struct {
	long (*work)(struct pair *pair, long rounds, size_t len);
	uint32_t receiver_flags;
} uses[] = {
	[LFXBUF_XBUF] = { write_and_read, LFXBUF_READ },
	[LFXBUF_RING] = { push_and_pop, LFXBUF_CONSUMER },
	[LFXBUF_QUEUE] = { write_and_take, LFXBUF_TAKE },
	[LFXBUF_HISTORY] = { read_history, LFXBUF_READ },
	/* The right to take makes it lossless where the topic is. */
	[LFXBUF_TOPIC] = { publish_and_borrow, LFXBUF_READ | LFXBUF_TAKE | LFXBUF_BORROW },
};

/* Only the kernel writes a history, so that is done beforehand. */
static void prepare(struct pair *pair, const struct lfxbuf_params *params)
{
	uint32_t rights = uses[params->kind].receiver_flags;
	char name[DEV_NAME_SIZE];

	CHILD_ASSERT_EQ(
		0, lfxbuf_open(&pair->in.h, dev_name(name), LFXBUF_WRITE | LFXBUF_CREATE, params));
	CHILD_ASSERT_EQ(0, lfxbuf_open(&pair->out.h, name, rights, params));
	for (long seq = 1; params->kind == LFXBUF_HISTORY && seq <= DEPTH; seq++)
		CHILD_ASSERT_EQ(0, lfxbuf_write(pair->in.h, &seq, sizeof(seq)));
}

struct run {
	struct lfxbuf_params params;
	long rounds, faults;
};

static int run_confined(void *arg)
{
	struct run *run = arg;
	size_t len = run->params.flags & LFXBUF_FIXED ? run->params.size : sizeof(long);
	struct pair pairs[2];

	prepare(&pairs[0], &run->params);
	prepare(&pairs[1], &run->params);
	forbid_system_calls();
	/* The first channel only brings in this program's own code and stack. */
	for_each_row(pair, pairs) {
		long before = page_faults();

		run->rounds =
			uses[run->params.kind].work(pair, pair == pairs ? 100000 : MILLION, len);
		run->faults = page_faults() - before;
	}
	return 0;
}

NAME_FIXTURE(mapped);
ADD_MAPPABLE_KINDS(mapped);
ADD_KIND(mapped, fixed_ring, RING, .flags = LFXBUF_FIXED);
ADD_MAPPED_CIRCLES(mapped);
ADD_KIND(mapped, lossless_topic, TOPIC, .flags = LFXBUF_LOSSLESS);

TEST_F_TIMEOUT(mapped, million_without_system_call_or_fault, 300)
{
	struct run *run = shared_alloc(sizeof(*run));

	NEED_FILTERS();
	for (uint32_t wake = LFXBUF_WAKE_SIGNAL; wake <= LFXBUF_WAKE_TICK; wake++) {
		const char *mode = wake == LFXBUF_WAKE_TICK ? "tick" : "signal";

		*run = (struct run){ .params = variant->params, .faults = -1 };
		run->params.wake = wake;
		run->params.size = run->params.flags & LFXBUF_FIXED ? SIZE : WIDE;
		run->params.count = run->params.kind == LFXBUF_XBUF ? 1 : DEPTH;
		EXPECT_ROW(mode, 0, child_wait(child_start(run_confined, run)));
		EXPECT_ROW(mode, MILLION, run->rounds);
		EXPECT_ROW(mode, 0, run->faults);
	}
}

static int call_confined(void *arg)
{
	forbid_system_calls();
	return lfxbuf_write(arg, NULL, 0);
}

TEST(filter_catches_a_system_call)
{
	struct lfxbuf *h;

	NEED_FILTERS();
	ASSERT_EQ(0, lfxbuf_open(&h, NULL, LFXBUF_CREATE | LFXBUF_WRITE | LFXBUF_NO_MAP, NULL));
	EXPECT_EQ(CHILD_SIGNALED(SIGSYS), child_wait(child_start(call_confined, h)));
}

NAME_FIXTURE(first_lap);
ADD_SHAPES(first_lap);
ADD_MAPPED_CIRCLES(first_lap);

TEST_F(first_lap, takes_no_page_fault)
{
	struct lfxbuf_params params = variant->params;

	/* Records that straddle pages, and the end of a ring. */
	params.size = 3000;
	for (enum path path = first_path(&params); path <= last_path(params.kind); path++) {
		long faults = -1;

		for (int run = 0; run < 2; run++) {
			struct pair pair;
			int err = 0;

			ASSERT_EQ(0, pair_open(&pair, path, self->name, &params));
			faults = page_faults();
			for (long number = 0; !err && number < 32; number++)
				err = relay(&pair, params.size, number);
			faults = page_faults() - faults;
			EXPECT_ROW(path_names[path], 0, err);
			pair_close(&pair);
		}
		EXPECT_ROW(path_names[path], 0, faults);
	}
}

TEST_HARNESS_MAIN
