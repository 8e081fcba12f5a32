// SPDX-License-Identifier: GPL-2.0
/* Ending waits from another thread or from a signal handler. */
#include <pthread.h>
#include <sys/time.h>

#include "calls.h"

#define ROUNDS 16
#define SECOND 1000000000

/* Wait for a message in the way that suits its kind. */
static long wait_for_message(struct lfxbuf *h, uint64_t deadline)
{
	uint64_t seq = LFXBUF_SEQ_NONE;
	struct lfxbuf_borrow m = {};
	char data[SIZE];
	long len = lfxbuf_borrow(h, &m, deadline);

	if (len != -EOPNOTSUPP)
		return len ?: (long)m.len;
	len = lfxbuf_take_wait(h, data, SIZE, deadline);
	return len == -EBADF ? lfxbuf_read_next(h, data, SIZE, &seq, NULL, deadline) : len;
}

struct waiter {
	struct lfxbuf *h;
	pthread_t thread;
	pid_t id;
	long result;
};

static void *run_waiter(void *arg)
{
	struct waiter *waiter = arg;

	__atomic_store_n(&waiter->id, gettid(), __ATOMIC_RELEASE);
	waiter->result = wait_for_message(waiter->h, LFXBUF_FOREVER);
	return NULL;
}

static void start_waiter(struct waiter *waiter, struct lfxbuf *h)
{
	*waiter = (struct waiter){ .h = h };
	CHILD_ASSERT_EQ(0, pthread_create(&waiter->thread, NULL, run_waiter, waiter));
	while (!__atomic_load_n(&waiter->id, __ATOMIC_ACQUIRE))
		sched_yield();
}

static long join_waiter(struct waiter *waiter)
{
	CHILD_ASSERT_EQ(0, pthread_join(waiter->thread, NULL));
	return waiter->result;
}

HANDLES_FIXTURE(waits);
ADD_BOTH_WAYS(waits, xbuf, XBUF);
ADD_BOTH_WAYS(waits, ring, RING);
ADD_BOTH_WAYS(waits, history, HISTORY);
ADD_MAPPED(waits, ticking_ring, RING, .flags = LFXBUF_FIXED, .wake = LFXBUF_WAKE_TICK);
ADD_MAPPED(waits, queue, QUEUE);
ADD_MAPPED(waits, stack, STACK);
ADD_CIRCLES(ADD_BOTH_WAYS, waits);

TEST_F(waits, end_until_the_handle_resumes)
{
	struct lfxbuf *h = self->reader;
	struct waiter waiter;

	start_waiter(&waiter, h);
	ASSERT_TRUE(child_wait_asleep(waiter.id));
	EXPECT_EQ(0, lfxbuf_interrupt(h));
	EXPECT_EQ(-ECANCELED, join_waiter(&waiter));

	EXPECT_EQ(-ECANCELED, wait_for_message(h, LFXBUF_FOREVER));
	EXPECT_EQ(-ECANCELED, lfxbuf_wait(h, LFXBUF_READABLE, LFXBUF_SEQ_NONE, LFXBUF_FOREVER));
	EXPECT_EQ(-ECANCELED, lfxbuf_wait_writers(h, 1, LFXBUF_FOREVER));
	EXPECT_EQ(-EAGAIN, wait_for_message(h, LFXBUF_NOWAIT));
	/* Another handle is not affected. */
	EXPECT_EQ(-ETIMEDOUT, lfxbuf_wait_writers(self->writer, 1, PAST));

	EXPECT_EQ(0, lfxbuf_resume(h));
	EXPECT_EQ(-ETIMEDOUT, wait_for_message(h, lfxbuf_after(SECOND / 1000)));

	/* A call that need not wait goes through. */
	EXPECT_EQ(0, lfxbuf_interrupt(h));
	EXPECT_EQ(0, send_number(self->writer, 1));
	EXPECT_EQ(SIZE, wait_for_message(h, LFXBUF_FOREVER));
}

/* Each call either does not suit the handle, or would wait. */
#define EXPECT_CANCELLED(call)                                   \
	do {                                                     \
		long result = (call);                            \
		if (result != -EOPNOTSUPP && result != -EBADF) { \
			EXPECT_ROW(#call, -ECANCELED, result);   \
			suited++;                                \
		}                                                \
	} while (0)

TEST_F(waits, for_a_message_end_in_every_call)
{
	const uint64_t never = LFXBUF_FOREVER;
	uint64_t seq = LFXBUF_SEQ_NONE;
	struct lfxbuf *h = self->reader;
	char data[SIZE];
	struct lfxbuf_msg msg = lfxbuf_msg_of(data, SIZE);
	struct lfxbuf_borrow m;
	const void *front;
	int suited = 0;

	ASSERT_EQ(0, lfxbuf_interrupt(h));
	EXPECT_CANCELLED(lfxbuf_take_wait(h, data, SIZE, never));
	EXPECT_CANCELLED(lfxbuf_take_batch(h, &msg, 1, never));
	EXPECT_CANCELLED(lfxbuf_read_next(h, data, SIZE, &seq, NULL, never));
	EXPECT_CANCELLED(lfxbuf_read_batch(h, &msg, 1, &seq, never));
	EXPECT_CANCELLED(lfxbuf_borrow(h, &m, never));
	EXPECT_CANCELLED(lfxbuf_borrow_newest(h, &m, never));
	EXPECT_CANCELLED(lfxbuf_pop(h, data, SIZE, never));
	EXPECT_CANCELLED(lfxbuf_pop_many(h, data, 1, never));
	EXPECT_CANCELLED(lfxbuf_peek(h, &front, never));
	EXPECT_LE(2, suited);
}

TEST_F(waits, for_room_end_in_every_call)
{
	bool fills = is_among(&variant->params, KIND(RING) | KIND(QUEUE) | KIND(STACK)) ||
		     variant->params.flags & LFXBUF_LOSSLESS;
	struct lfxbuf_msg msg = lfxbuf_msg_of(message(0), SIZE);
	const uint64_t never = LFXBUF_FOREVER;
	struct lfxbuf *h = self->writer;
	int suited = 0;
	void *room;

	ASSERT_EQ(0, lfxbuf_interrupt(h));
	for (int sent = 0; sent < room_of(h, &variant->params); sent++)
		EXPECT_EQ(0, lfxbuf_write_wait(h, message(sent), SIZE, never));
	EXPECT_EQ(fills ? -ECANCELED : 0, lfxbuf_write_wait(h, message(0), SIZE, never));
	if (!fills)
		return;
	EXPECT_CANCELLED(lfxbuf_write_batch(h, &msg, 1, never));
	EXPECT_CANCELLED(lfxbuf_push(h, message(0), SIZE, never));
	EXPECT_CANCELLED(lfxbuf_push_many(h, message(0), 1, never));
	EXPECT_CANCELLED(lfxbuf_reserve(h, &room, SIZE, never));
	EXPECT_CANCELLED(lfxbuf_loan(h, &room) ?: lfxbuf_publish_wait(h, SIZE, never));
	EXPECT_LE(1, suited);
	EXPECT_EQ(room_of(h, &variant->params), lfxbuf_fill(h) / fill_unit(&variant->params));
}

TEST_F(waits, that_are_just_starting_end)
{
	struct waiter waiter;

	lfxbuf_set_spin(self->reader, 0);
	for (int round = 0; round < ROUNDS; round++) {
		start_waiter(&waiter, self->reader);
		for (int delay = 0; delay < round * round * round; delay++)
			lfx_relax();
		ASSERT_EQ(0, lfxbuf_interrupt(self->reader));
		ASSERT_EQ(-ECANCELED, join_waiter(&waiter));
		ASSERT_EQ(0, lfxbuf_resume(self->reader));
	}
}

static struct lfxbuf *to_interrupt;

static void interrupt_on_signal(int sig)
{
	lfxbuf_interrupt(to_interrupt); /* NOLINT(bugprone-signal-handler): it is safe there */
}

/* signal() sets SA_RESTART, so the signal alone would not end the wait. */
TEST_F(waits, end_from_a_signal_handler)
{
	to_interrupt = self->reader;
	ASSERT_NE(SIG_ERR, signal(SIGALRM, interrupt_on_signal));
	ASSERT_EQ(0, setitimer(ITIMER_REAL, &(struct itimerval){ .it_value = { 0, 20000 } }, NULL));
	EXPECT_EQ(-ECANCELED, wait_for_message(self->reader, LFXBUF_FOREVER));
}

HANDLES_FIXTURE(spins);
ADD_MAPPED(spins, xbuf, XBUF);
ADD_MAPPED(spins, ring, RING);
ADD_MAPPED(spins, history, HISTORY);
ADD_CIRCLES(ADD_MAPPED, spins);

/* The kernel is told to resume, so only the spin can notice. */
TEST_F(spins, end_without_the_kernel)
{
	lfxbuf_set_spin(self->reader, SECOND);
	EXPECT_EQ(0, lfxbuf_interrupt(self->reader));
	ASSERT_EQ(0, dev_ctl(lfxbuf_fd(self->reader), LFXBUF_IOC_INTERRUPT, 0, 0));
	EXPECT_EQ(-ECANCELED, wait_for_message(self->reader, PAST));
}

TEST_HARNESS_MAIN
