// SPDX-License-Identifier: MIT
/*
 * A correct program that hands allocated memory from one thread to another, by every
 * kind of channel and every way of using it. A checker that runs it must stay silent.
 *
 * Usage: pointers [race | uninitialised]
 * With an argument it has that fault, which a checker must still report.
 */
#include <pthread.h>

#include <lfxbuf.h>

#include "../../harness/common/child.h"
#include "../../harness/common/device.h"

#define MESSAGES 8
#define POOL 3
#define FOREVER LFXBUF_FOREVER
#define POINTER sizeof(long *)

/* One way to send @value, and one to receive message number @n, from 1. */
typedef void send_fn(struct lfxbuf *h, long *value);
typedef long *receive_fn(struct lfxbuf *h, uint64_t n);

static void send_write(struct lfxbuf *h, long *value)
{
	CHILD_ASSERT_EQ(0, lfxbuf_write_wait(h, &value, POINTER, FOREVER));
}

static void send_batch(struct lfxbuf *h, long *value)
{
	struct lfxbuf_msg msg = lfxbuf_msg_of(&value, POINTER);

	CHILD_ASSERT_EQ(1, lfxbuf_write_batch(h, &msg, 1, FOREVER));
}

static void send_push(struct lfxbuf *h, long *value)
{
	CHILD_ASSERT_EQ(0, lfxbuf_push(h, &value, POINTER, FOREVER));
}

/* These two finish the value only after they have got the room. */
static void send_commit(struct lfxbuf *h, long *value)
{
	void *room = NULL;

	CHILD_ASSERT_EQ(0, lfxbuf_reserve(h, &room, POINTER, FOREVER));
	*(volatile long *)value += 0;
	memcpy(room, &value, POINTER);
	CHILD_ASSERT_EQ(0, lfxbuf_commit(h, POINTER));
}

static void send_loan(struct lfxbuf *h, long *value)
{
	void *room = NULL;

	CHILD_ASSERT_EQ(0, lfxbuf_loan(h, &room));
	*(volatile long *)value += 0;
	memcpy(room, &value, POINTER);
	CHILD_ASSERT_EQ(0, lfxbuf_publish_wait(h, POINTER, FOREVER));
}

static long *receive_take(struct lfxbuf *h, uint64_t n)
{
	long *value;

	CHILD_ASSERT_EQ(POINTER, lfxbuf_take_wait(h, &value, POINTER, FOREVER));
	return value;
}

static long *receive_batch(struct lfxbuf *h, uint64_t n)
{
	long *value;
	struct lfxbuf_msg msg = { .data = (uintptr_t)&value, .size = POINTER };

	CHILD_ASSERT_EQ(1, lfxbuf_take_batch(h, &msg, 1, FOREVER));
	return value;
}

static long *receive_pop(struct lfxbuf *h, uint64_t n)
{
	long *value = NULL;

	CHILD_ASSERT_EQ(POINTER, lfxbuf_pop(h, &value, POINTER, FOREVER));
	return value;
}

static long *receive_next(struct lfxbuf *h, uint64_t n)
{
	uint64_t seq = n - 1;
	long *value;

	CHILD_ASSERT_EQ(POINTER, lfxbuf_read_next(h, &value, POINTER, &seq, NULL, FOREVER));
	return value;
}

static long *receive_read(struct lfxbuf *h, uint64_t n)
{
	long *value = NULL;

	CHILD_ASSERT(lfxbuf_wait(h, LFXBUF_READABLE, LFXBUF_SEQ_NONE, FOREVER) > 0);
	CHILD_ASSERT_EQ(POINTER, lfxbuf_read(h, &value, POINTER, NULL));
	return value;
}

static long *receive_view(struct lfxbuf *h, uint64_t n)
{
	struct lfxbuf_view view;
	long *value;

	CHILD_ASSERT(lfxbuf_wait(h, LFXBUF_READABLE, LFXBUF_SEQ_NONE, FOREVER) > 0);
	CHILD_ASSERT_EQ(0, lfxbuf_view(h, &view));
	memcpy(&value, view.data, POINTER);
	return value;
}

static long *receive_borrow(struct lfxbuf *h, uint64_t n)
{
	struct lfxbuf_borrow m;
	long *value;

	CHILD_ASSERT_EQ(0, lfxbuf_borrow(h, &m, FOREVER));
	memcpy(&value, m.data, POINTER);
	CHILD_ASSERT_EQ(0, lfxbuf_give_back(h, &m));
	return value;
}

#define BORROWER (LFXBUF_READ | LFXBUF_BORROW)

static const struct route {
	const char *title;
	uint32_t kind, channel_flags;
	unsigned int receiver_flags, both_flags;
	send_fn *send;
	receive_fn *receive;
} routes[] = {
	{ "ring, inline", LFXBUF_RING, LFXBUF_FIXED, LFXBUF_TAKE, 0, send_push, receive_pop },
	{ "ring, in place", LFXBUF_RING, 0, LFXBUF_TAKE, 0, send_commit, receive_take },
	{ "ring, batches", LFXBUF_RING, 0, LFXBUF_TAKE, 0, send_batch, receive_batch },
	{ "ring, unmapped", LFXBUF_RING, 0, LFXBUF_TAKE, LFXBUF_NO_MAP, send_write, receive_take },
	{ "queue", LFXBUF_QUEUE, 0, LFXBUF_TAKE, 0, send_write, receive_take },
	{ "queue, batches", LFXBUF_QUEUE, 0, LFXBUF_TAKE, 0, send_batch, receive_batch },
	{ "mapped queue", LFXBUF_QUEUE, LFXBUF_MAPPED, LFXBUF_TAKE, 0, send_write, receive_take },
	{ "mapped queue, in place", LFXBUF_QUEUE, LFXBUF_MAPPED, LFXBUF_TAKE, 0, send_loan,
	  receive_batch },
	{ "topic, copied", LFXBUF_TOPIC, 0, LFXBUF_READ, 0, send_write, receive_next },
	{ "topic, in place", LFXBUF_TOPIC, 0, BORROWER, 0, send_loan, receive_borrow },
	{ "lossless topic", LFXBUF_TOPIC, LFXBUF_LOSSLESS, LFXBUF_TAKE, 0, send_batch,
	  receive_take },
	{ "lossless topic, in place", LFXBUF_TOPIC, LFXBUF_LOSSLESS, BORROWER | LFXBUF_TAKE, 0,
	  send_loan, receive_borrow },
	{ "stack", LFXBUF_STACK, 0, LFXBUF_TAKE, 0, send_write, receive_take },
	{ "history", LFXBUF_HISTORY, 0, LFXBUF_READ, 0, send_write, receive_next },
	{ "xbuf, inline", LFXBUF_XBUF, 0, LFXBUF_READ, 0, send_write, receive_read },
	{ "xbuf, in place", LFXBUF_XBUF, 0, LFXBUF_READ, 0, send_loan, receive_view },
	{ "xbuf, taken", LFXBUF_XBUF, 0, LFXBUF_TAKE, 0, send_write, receive_take },
	{ "xbuf, unmapped", LFXBUF_XBUF, 0, LFXBUF_READ, LFXBUF_NO_MAP, send_write, receive_read },
};

static bool with_race;

struct sender {
	const struct route *route;
	struct lfxbuf *h;
	pthread_t thread;
	long count;
	long *pool;
};

static void *send_all(void *arg)
{
	const struct sender *sender = arg;

	for (long number = 1; number <= sender->count; number++) {
		long *value = malloc(sizeof(*value));

		CHILD_ASSERT(value);
		*value = number;
		sender->route->send(sender->h, value);
		if (with_race)
			*(volatile long *)value = number;
	}
	return NULL;
}

/* Open both sides of a channel that holds @count messages, and start @thread_fn on one. */
static struct lfxbuf *start_sender(struct sender *sender, long count, void *(*thread_fn)(void *))
{
	const struct route *route = sender->route;
	struct lfxbuf_params params = {
		.kind = route->kind,
		.flags = route->channel_flags,
		.size = POINTER,
		.count = count,
	};
	char name[DEV_NAME_SIZE];
	struct lfxbuf *receiver;

	CHILD_ASSERT_EQ(0, lfxbuf_open(&sender->h, dev_name(name),
				       LFXBUF_CREATE | LFXBUF_WRITE | route->both_flags, &params));
	CHILD_ASSERT_EQ(
		0, lfxbuf_open(&receiver, name, route->receiver_flags | route->both_flags, NULL));
	CHILD_ASSERT_EQ(0, pthread_create(&sender->thread, NULL, thread_fn, sender));
	return receiver;
}

static void finish(struct sender *sender, struct lfxbuf *receiver)
{
	CHILD_ASSERT_EQ(0, pthread_join(sender->thread, NULL));
	lfxbuf_close(sender->h);
	lfxbuf_close(receiver);
}

static void hand_over(const struct route *route)
{
	/* An xbuf would replace a value that has not been received. */
	long count = route->kind == LFXBUF_XBUF || with_race ? 1 : MESSAGES;
	struct sender sender = { .route = route, .count = count };
	struct lfxbuf *receiver = start_sender(&sender, count, send_all);
	long sum = 0;

	for (long n = 1; n <= count; n++) {
		long *value = route->receive(receiver, n);

		sum += *value;
		if (!with_race)
			free(value);
	}
	finish(&sender, receiver);
	CHILD_ASSERT_EQ(count * (count + 1) / 2, sum);
}

/*
 * A channel of one message has room for number n only after n - 1 was received, and so
 * after the receiver has finished with n - 2. Number n + 1 uses that buffer again.
 */
static void *send_from_pool(void *arg)
{
	const struct sender *sender = arg;

	for (long number = 1; number <= MESSAGES; number++) {
		long *value = &sender->pool[number % POOL];

		*value = number;
		sender->route->send(sender->h, value);
	}
	return NULL;
}

static void recycle(const struct route *route)
{
	struct sender sender = { .route = route, .pool = calloc(POOL, sizeof(long)) };
	struct lfxbuf *receiver = start_sender(&sender, 1, send_from_pool);

	for (long n = 1; n <= MESSAGES; n++)
		CHILD_ASSERT_EQ(n, *route->receive(receiver, n));
	finish(&sender, receiver);
	free(sender.pool);
}

/* A ring of variable records holds more than its count. */
static bool holds_exactly_its_count(const struct route *route)
{
	return route->kind == LFXBUF_QUEUE || route->kind == LFXBUF_STACK ||
	       route->channel_flags & (LFXBUF_FIXED | LFXBUF_LOSSLESS);
}

/*
 * A slot that comes back as a loan is borrowed by nobody. So the publisher may free
 * what its old message points to.
 */
static void *free_what_was_given_back(void *arg)
{
	const struct sender *sender = arg;
	long *first = calloc(1, sizeof(*first));
	void *room = NULL;

	send_loan(sender->h, first);
	/* A second writer is the sign that the message has been borrowed. */
	CHILD_ASSERT_EQ(2, lfxbuf_wait_writers(sender->h, 1, FOREVER));
	do {
		long *old;

		CHILD_ASSERT_EQ(0, lfxbuf_loan(sender->h, &room));
		memcpy(&old, room, POINTER);
		if (old == first)
			break;
		usleep(100);
	} while (!lfxbuf_publish(sender->h, 0));
	free(first);
	return NULL;
}

static void use_until_given_back(void)
{
	const struct route route = { .kind = LFXBUF_TOPIC, .receiver_flags = BORROWER };
	struct sender sender = { .route = &route };
	struct lfxbuf *receiver = start_sender(&sender, 1, free_what_was_given_back);
	struct lfxbuf_stat stat = {};
	struct lfxbuf_borrow m;
	struct lfxbuf *second;
	long *value;

	CHILD_ASSERT_EQ(0, lfxbuf_borrow(receiver, &m, FOREVER));
	memcpy(&value, m.data, POINTER);
	CHILD_ASSERT_EQ(0, lfxbuf_stat(receiver, &stat));
	CHILD_ASSERT_EQ(0, lfxbuf_open(&second, stat.name, LFXBUF_WRITE | LFXBUF_NO_MAP, NULL));
	CHILD_ASSERT_EQ(0, *value);
	CHILD_ASSERT_EQ(0, lfxbuf_give_back(receiver, &m));
	finish(&sender, receiver);
	lfxbuf_close(second);
}

/* Large values make the writer come round to a slot at once. */
#define VALUE 16384

static void *overwrite_and_interrupt(void *arg)
{
	static char value[VALUE];

	for (int round = 0; round < 50; round++) {
		CHILD_ASSERT_EQ(0, lfxbuf_write(arg, value, VALUE));
		usleep(100);
	}
	CHILD_ASSERT_EQ(0, lfxbuf_interrupt(arg));
	return NULL;
}

static void share_one_handle(void)
{
	struct lfxbuf_params params = { .size = VALUE };
	uint64_t seq = LFXBUF_SEQ_NONE;
	static char value[VALUE];
	struct lfxbuf *h;
	pthread_t thread;
	ssize_t len;

	CHILD_ASSERT_EQ(0,
			lfxbuf_open(&h, NULL, LFXBUF_CREATE | LFXBUF_READ | LFXBUF_WRITE, &params));
	CHILD_ASSERT_EQ(0, pthread_create(&thread, NULL, overwrite_and_interrupt, h));
	do
		len = lfxbuf_read_next(h, value, VALUE, &seq, NULL, FOREVER);
	while (len == VALUE);
	CHILD_ASSERT_EQ(-ECANCELED, len);
	CHILD_ASSERT_EQ(0, pthread_join(thread, NULL));
	lfxbuf_close(h);
}

/* With @beyond, look at a byte of the buffer that the message did not reach. */
static int use_what_the_kernel_wrote(bool beyond)
{
	struct lfxbuf_params params = { .kind = LFXBUF_QUEUE };
	struct lfxbuf_holder *holder = malloc(sizeof(*holder));
	struct lfxbuf_stat stat = { .holders = (uintptr_t)holder, .max_holders = 1 };
	char *buf = malloc(2);
	struct lfxbuf *h;

	CHILD_ASSERT_EQ(0, lfxbuf_open(&h, NULL, LFXBUF_CREATE | LFXBUF_ALL_RIGHTS, &params));
	CHILD_ASSERT_EQ(0, lfxbuf_stat(h, &stat));
	CHILD_ASSERT_EQ(getpid(), holder->pid);
	CHILD_ASSERT_EQ(0, lfxbuf_write(h, "a", 1));
	CHILD_ASSERT_EQ(1, lfxbuf_take(h, buf, 2));
	if (buf[beyond] != 'a')
		puts("# another byte");
	lfxbuf_close(h);
	free(holder);
	free(buf);
	return 0;
}

int main(int argc, char **argv)
{
	const char *fault = argc > 1 ? argv[1] : "";

	with_race = !strcmp(fault, "race");
	if (with_race) {
		hand_over(routes);
		return 0;
	}
	if (!strcmp(fault, "uninitialised"))
		return use_what_the_kernel_wrote(true);
	for (size_t i = 0; i < sizeof(routes) / sizeof(routes[0]); i++) {
		dprintf(STDOUT_FILENO, "# %s\n", routes[i].title);
		hand_over(&routes[i]);
		if (holds_exactly_its_count(&routes[i]))
			recycle(&routes[i]);
	}
	use_until_given_back();
	share_one_handle();
	return use_what_the_kernel_wrote(false);
}
