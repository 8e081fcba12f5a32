// SPDX-License-Identifier: MIT
/*
 * Where the calls on a mapped queue start: after the number that their handle remembers, or at a
 * hint. If the queue is spoilt, the two can lead to different places. A waiting call must end then
 * too, and not go back and forth between a wait that finds it ready and a try that does not.
 */
#include "trial.h"

#include "../../../userspace/lib/kinds/circle.h"

#define COUNT 8

/* Only a call that fails the test waits for this long. */
#define PATIENCE_NS 10000000000ULL

static struct lfx_circle_state *state_of(struct lfxbuf *h)
{
	return lfx_state(lfx_handle(h), struct lfx_circle_state);
}

static int put(struct lfxbuf *h, uint64_t deadline)
{
	return lfxbuf_write_wait(h, "", 0, deadline);
}

static int take(struct lfxbuf *h, uint64_t deadline)
{
	char room;

	return (int)lfxbuf_take_wait(h, &room, sizeof(room), deadline);
}

static void pass_messages(struct trial *t, struct lfxbuf *h, unsigned int count)
{
	while (count--)
		expect(t, !put(h, LFXBUF_NOWAIT) && !take(h, LFXBUF_NOWAIT));
}

static void fill_up(struct trial *t, struct lfxbuf *h)
{
	for (int i = 0; i < COUNT; i++)
		expect(t, !put(h, LFXBUF_NOWAIT));
}

/* A call that is refused has found its place too, so one that polls searches only once. */
static void calls_remember_where_they_ended(struct trial *t)
{
	struct lfxbuf *first = t->writers[0], *second = t->writers[1];

	pass_messages(t, first, 3);
	expect(t, state_of(first)->writer.written == 3 && state_of(first)->taker.removed == 3);
	expect(t, take(second, LFXBUF_NOWAIT) == -EAGAIN && state_of(second)->taker.removed == 3);
	fill_up(t, first);
	expect(t, put(second, LFXBUF_NOWAIT) == -EAGAIN);
	expect(t, state_of(second)->writer.written == 3 + COUNT);
}

static void writer_gives_up_if_the_hint_is_set_back(struct trial *t)
{
	pass_messages(t, t->writers[0], 2 * LFX_HINT_SPAN);
	fill_up(t, t->writers[0]);
	*t->chan->queue.circle.hint = 0;
	expect(t, put(t->writers[0], LFXBUF_NOWAIT) == -ETIME);
	expect(t, put(t->writers[0], lfxbuf_after(PATIENCE_NS)) == -ETIME);
}

static void taker_gives_up_if_the_hint_is_set_back(struct trial *t)
{
	pass_messages(t, t->writers[0], 2 * LFX_HINT_SPAN);
	*t->chan->queue.taken = 0;
	expect(t, take(t->writers[0], LFXBUF_NOWAIT) == -ETIME);
	expect(t, take(t->writers[0], lfxbuf_after(PATIENCE_NS)) == -ETIME);
}

/* The cell after the hint seems to await the first message again. */
static void writer_goes_by_the_hint_after_a_sleep(struct trial *t)
{
	lfxbuf_word *cell = lfx_circle_cell(&t->chan->queue.circle, 1), unwritten = *cell;

	pass_messages(t, t->writers[0], 2);
	fill_up(t, t->writers[0]);
	*cell = unwritten;
	expect(t, put(t->writers[0], LFXBUF_NOWAIT) == -EAGAIN);
	expect(t, !put(t->writers[0], lfxbuf_after(PATIENCE_NS)));
}

/* The first message seems not to be taken. */
static void taker_goes_by_the_hint_after_a_sleep(struct trial *t)
{
	pass_messages(t, t->writers[0], 2);
	*lfx_circle_cell(&t->chan->queue.circle, 1) &= ~(__u64)LFXBUF_CELL_VACANT;
	expect(t, take(t->writers[0], LFXBUF_NOWAIT) == -EAGAIN);
	expect(t, !take(t->writers[0], lfxbuf_after(PATIENCE_NS)));
}

const struct start_test start_tests[] = {
	{ "start-remembered", calls_remember_where_they_ended },
	{ "start-writers-hint-set-back", writer_gives_up_if_the_hint_is_set_back },
	{ "start-takers-hint-set-back", taker_gives_up_if_the_hint_is_set_back },
	{ "start-writer-after-sleep", writer_goes_by_the_hint_after_a_sleep },
	{ "start-taker-after-sleep", taker_goes_by_the_hint_after_a_sleep },
	{ 0 },
};

bool start_test_passes(const struct start_test *test)
{
	const struct lfxbuf_params params = {
		.kind = LFXBUF_QUEUE,
		.size = 1,
		.count = COUNT,
		.flags = LFXBUF_MAPPED,
	};
	struct trial t = { 0 };

	if (native_create(&t.chan, &params, 0))
		return false;
	for (int i = 0; i < 2; i++)
		expect(&t, !native_open(&t.writers[i], t.chan, LFXBUF_ALL_RIGHTS));
	if (!t.failed)
		test->run(&t);
	for (int i = 0; i < 2; i++)
		lfxbuf_close(t.writers[i]);
	native_destroy(t.chan);
	return !t.failed;
}
