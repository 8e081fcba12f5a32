// SPDX-License-Identifier: MIT
/*
 * The states of a ring's window, as only an optimised program with constant lengths meets them.
 * Time stands still, so every stream is dense.
 */
#include "expect.h"
#include "ticks.h"

#define LARGEST 200U
#define MANY 40U
/* After so many records with nobody waiting, an end has dropped its fence. */
#define UNFENCED (2ULL * LFX_FENCED_STREAK)

/* A ring of fixed records, and how many have gone in and come out. */
struct stream {
	struct pair p;
	uint64_t count, pushed, popped;
};

static struct stream open_stream(size_t size, uint64_t count, uint64_t origin)
{
	const struct lfxbuf_params params = {
		.kind = LFXBUF_RING,
		.size = size,
		.count = count,
		.flags = LFXBUF_FIXED,
	};

	return (struct stream){ open_pair_at(&params, LFXBUF_CONSUMER, origin), .count = count };
}

static lfxbuf_word *position_of(const struct stream *s, int region)
{
	return &((struct lfxbuf_cursor *)s->p.chan->region[region])->position;
}

/* No byte is 0, which is what a claim stores. */
static void make_record(void *record, size_t size, uint64_t number)
{
	for (size_t i = 0; i < size; i++)
		((unsigned char *)record)[i] = (unsigned char)(1 + (number + i) % 251);
}

static void expect_next(struct stream *s, const void *record, size_t size)
{
	unsigned char due[LARGEST];

	make_record(due, size, s->popped++);
	EXPECT(0, memcmp(record, due, size));
}

/* Each of these moves what it can, and expects a failure just if the ring is full or empty. */
lfx_inline void push(struct stream *s, size_t size)
{
	bool full = s->pushed - s->popped == s->count;
	unsigned char record[LARGEST];

	make_record(record, size, s->pushed);
	EXPECT(full ? -EAGAIN : 0, lfxbuf_try_push(s->p.out, record, size));
	s->pushed += !full;
}

lfx_inline void pop(struct stream *s, size_t size)
{
	bool empty = s->pushed == s->popped;
	unsigned char record[LARGEST] = { 0 };

	EXPECT(empty ? -EAGAIN : (ssize_t)size, lfxbuf_try_pop(s->p.in, record, size));
	if (!empty)
		expect_next(s, record, size);
}

static __attribute__((noinline)) void push_by_library(struct stream *s, size_t size)
{
	push(s, *(volatile size_t *)&size);
}

static __attribute__((noinline)) void pop_by_library(struct stream *s, size_t size)
{
	pop(s, *(volatile size_t *)&size);
}

static ssize_t up_to(uint64_t count, uint64_t there)
{
	if (!there)
		return -EAGAIN;
	return (ssize_t)(count < there ? count : there);
}

static void push_in_place(struct stream *s, size_t size, size_t count)
{
	void *room = NULL;
	ssize_t n = lfxbuf_reserve_many(s->p.out, &room, count, LFXBUF_NOWAIT);

	EXPECT(up_to(count, s->count - (s->pushed - s->popped)), n);
	for (ssize_t i = 0; i < n; i++)
		make_record((char *)room + (size_t)i * size, size, s->pushed++);
	if (n > 0)
		EXPECT(0, lfxbuf_commit_many(s->p.out, (size_t)n));
}

static void pop_in_place(struct stream *s, size_t size, size_t count)
{
	const void *front = NULL;
	ssize_t n = lfxbuf_peek_many(s->p.in, &front, count, LFXBUF_NOWAIT);

	EXPECT(up_to(count, s->pushed - s->popped), n);
	for (ssize_t i = 0; i < n; i++)
		expect_next(s, (const char *)front + (size_t)i * size, size);
	if (n > 0)
		EXPECT(0, lfxbuf_release_many(s->p.in, (size_t)n));
}

static void push_batch(struct stream *s, size_t size)
{
	unsigned char records[MANY][LARGEST];
	struct lfxbuf_msg msgs[MANY];
	ssize_t n;

	for (size_t i = 0; i < MANY; i++) {
		make_record(records[i], size, s->pushed + i);
		msgs[i] = lfxbuf_msg_of(records[i], size);
	}
	n = lfxbuf_write_batch(s->p.out, msgs, MANY, LFXBUF_NOWAIT);
	EXPECT(up_to(MANY, s->count - (s->pushed - s->popped)), n);
	s->pushed += n > 0 ? (uint64_t)n : 0;
}

/* Go ahead in private at both ends, and come back. */
static void rewind_both(struct stream *s, size_t size)
{
	const void *front;
	void *room;

	for (size_t i = 0; i < MANY && !lfxbuf_reserve(s->p.out, &room, size, LFXBUF_NOWAIT); i++)
		EXPECT(0, lfxbuf_stage(s->p.out, size));
	for (size_t i = 0; i < MANY && lfxbuf_peek(s->p.in, &front, LFXBUF_NOWAIT) > 0; i++)
		EXPECT(0, lfxbuf_skip(s->p.in));
	EXPECT(0, lfxbuf_rewind(s->p.out));
	EXPECT(0, lfxbuf_rewind(s->p.in));
}

/* The ring fills and empties in turn. The cursors wrap in the third lap. */
lfx_inline void mix_calls(size_t size, uint64_t count)
{
	struct stream s = open_stream(size, count, -(5 * count / 2 * size));
	uint32_t random = 1;

	while (s.popped < 8 * count && !mismatched) {
		bool fills = true;

		do {
			unsigned int way, pushes;

			random = random * 1664525 + 1013904223;
			way = random >> 27;
			pushes = (random >> 16 & 3) ? fills : !fills;
			if (way == 0)
				(pushes ? push_in_place : pop_in_place)(&s, size, MANY);
			else if (way == 1)
				(pushes ? push_by_library : pop_by_library)(&s, size);
			else if (way == 2 && pushes)
				push_batch(&s, size);
			else if (way == 3 && !(random >> 8 & 15))
				rewind_both(&s, size);
			else if (pushes)
				push(&s, size);
			else
				pop(&s, size);
			fills &= s.pushed - s.popped < count;
		} while ((fills || s.popped < s.pushed) && !mismatched);
	}
	close_pair(&s.p);
}

static void test_mixed(void)
{
	mix_calls(8, 4096);
	mix_calls(8, 3);
	mix_calls(3, 10000);
	mix_calls(24, 1365);
	mix_calls(LARGEST, 600);
}

/* A window that opens late in a lap reaches into the next, and a record lies across the two. */
static void test_lap_end(void)
{
	struct stream s = open_stream(24, 170, 4096 - 40);

	for (int lap = 0; lap < 5; lap++) {
		for (uint64_t i = 0; i <= s.count; i++)
			push(&s, 24);
		for (uint64_t i = 0; i <= s.count; i++)
			pop(&s, 24);
	}
	close_pair(&s.p);
}

/* Both windows are open, and the calls that follow stay inline. */
lfx_inline struct stream open_windows(size_t size, uint64_t count, uint64_t origin)
{
	struct stream s = open_stream(size, count, origin);

	for (unsigned int i = 0; i < 2 * UNFENCED; i++)
		push(&s, size);
	for (unsigned int i = 0; i < UNFENCED; i++)
		pop(&s, size);
	return s;
}

lfx_inline void refuses_length(size_t size, size_t other)
{
	struct stream s = open_windows(size, 1024, 0);
	unsigned char record[LARGEST] = { 0 };

	EXPECT(-EMSGSIZE, lfxbuf_try_push(s.p.out, record, other));
	EXPECT(other < size ? -ENOBUFS : (ssize_t)size, lfxbuf_try_pop(s.p.in, record, other));
	if (other > size)
		expect_next(&s, record, size);
	EXPECT(0, record[size]);
	EXPECT(s.pushed - s.popped, lfxbuf_fill(s.p.in));
	pop(&s, size);
	close_pair(&s.p);
}

static void test_wrong_length(void)
{
	refuses_length(8, 0);
	refuses_length(8, 4);
	refuses_length(8, 16);
	refuses_length(4, 8);
	refuses_length(16, 8);
	refuses_length(16, 24);
}

static void test_part_of_a_record(void)
{
	struct stream s = open_stream(8, 512, 0);
	uint64_t item = 0;

	push(&s, 8);
	push(&s, 8);
	*position_of(&s, LFXBUF_REGION_PRODUCER) += 7;
	pop(&s, 8);
	pop(&s, 8);
	EXPECT(-EUCLEAN, lfxbuf_try_pop(s.p.in, &item, sizeof(item)));
	*position_of(&s, LFXBUF_REGION_CONSUMER) = 7;
	for (uint64_t i = 2; i < s.count; i++)
		push(&s, 8);
	EXPECT(-EAGAIN, lfxbuf_try_push(s.p.out, &item, sizeof(item)));
	close_pair(&s.p);
}

static void test_cursor_too_far(void)
{
	struct stream s = open_stream(8, 512, 0);
	uint64_t item = 0;

	*position_of(&s, LFXBUF_REGION_PRODUCER) = 513 * sizeof(item);
	*position_of(&s, LFXBUF_REGION_CONSUMER) = sizeof(item);
	for (int again = 0; again < 2; again++) {
		EXPECT(-EUCLEAN, lfxbuf_try_pop(s.p.in, &item, sizeof(item)));
		EXPECT(-EUCLEAN, lfxbuf_try_push(s.p.out, &item, sizeof(item)));
	}
	close_pair(&s.p);
}

/* If the look lowered the limit, the commit would pass it, and the end would know no bound. */
static void test_cursor_goes_back(void)
{
	struct stream s = open_stream(8, 512, 0);
	void *room;

	EXPECT(512, lfxbuf_reserve_many(s.p.out, &room, 512, LFXBUF_NOWAIT));
	*position_of(&s, LFXBUF_REGION_CONSUMER) -= 4096;
	EXPECT(-EUCLEAN, lfxbuf_reserve_many(s.p.out, &room, 513, LFXBUF_NOWAIT));
	EXPECT(0, lfxbuf_commit_many(s.p.out, 512));
	EXPECT(-EUCLEAN, lfxbuf_reserve_many(s.p.out, &room, 100000, LFXBUF_NOWAIT));
	close_pair(&s.p);
}

static void pop_by_peeking(struct stream *s, size_t size)
{
	const void *front = NULL;

	EXPECT(size, lfxbuf_peek(s->p.in, &front, LFXBUF_NOWAIT));
	if (front)
		expect_next(s, front, size);
	EXPECT(0, lfxbuf_release(s->p.in));
}

/* Once a cursor has wrapped, it is below the stop of any window from before. */
static void test_wrap(void)
{
	for (uint64_t before = 1; before <= 3 * UNFENCED; before++) {
		struct stream s = open_stream(24, UNFENCED, -(24 * before));

		for (int lap = 0; lap < 4 && !mismatched; lap++) {
			for (uint64_t i = 0; i <= s.count && !mismatched; i++)
				push(&s, 24);
			while (lap == 1 && s.popped < s.pushed && !mismatched)
				pop_by_peeking(&s, 24);
			for (uint64_t i = 0; i <= s.count && !mismatched; i++)
				pop(&s, 24);
		}
		close_pair(&s.p);
	}
}

static void test_loan(void)
{
	struct stream s = open_windows(8, 16384, 0);
	struct lfxbuf_loan loan;
	uint64_t item = 0;

	for (int publishes = 0; publishes < 2; publishes++) {
		EXPECT(0, lfxbuf_loan_begin(s.p.out, &loan, 8, LFXBUF_NOWAIT));
		EXPECT(-EBUSY, lfxbuf_try_push(s.p.out, &item, sizeof(item)));
		EXPECT(-EINVAL, lfxbuf_commit(s.p.out, 8));
		if (mismatched)
			break;
		make_record(loan.data, 8, s.pushed);
		if (publishes)
			EXPECT(0, lfxbuf_loan_publish(s.p.out, &loan, 8, LFXBUF_NOWAIT));
		lfxbuf_loan_drop(s.p.out, &loan);
		s.pushed += (uint64_t)publishes;
		push(&s, 8);
		EXPECT(true, lfx_window_is_open(&s.p.out->producer, 8));
	}
	while (s.popped < s.pushed && !mismatched)
		pop(&s, 8);
	close_pair(&s.p);
}

/* The ring is so large that the producer keeps room in reserve. */
static void test_hang_up(void)
{
	struct stream s = open_windows(8, 16384, 0);
	struct lfxbuf_status *status = s.p.chan->region[LFXBUF_REGION_STATUS];
	uint64_t item = 0;

	status->side[LFXBUF_SIDE_READERS].attached = 2;
	status->side[LFXBUF_SIDE_READERS].waiting = LFXBUF_SIDE_HANGUP;
	push(&s, 8);
	EXPECT(-EPIPE, lfxbuf_try_push(s.p.out, &item, sizeof(item)));
	EXPECT(s.pushed - s.popped, lfxbuf_fill(s.p.out));
	close_pair(&s.p);
}

int main(int argc, char **argv)
{
	static const struct test tests[] = {
		{ "mixed", test_mixed },
		{ "lap-end", test_lap_end },
		{ "wrong-length", test_wrong_length },
		{ "part-of-a-record", test_part_of_a_record },
		{ "cursor-too-far", test_cursor_too_far },
		{ "cursor-goes-back", test_cursor_goes_back },
		{ "wrap", test_wrap },
		{ "loan", test_loan },
		{ "hang-up", test_hang_up },
		{ 0 },
	};

	return run_tests(tests, argc > 1 ? argv[1] : NULL);
}
