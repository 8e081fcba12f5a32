// SPDX-License-Identifier: MIT
/*
 * One thread serves many channels from one io_uring. Each has a read in flight,
 * which completes with one whole message, or with EPIPE once its producer has gone.
 */
#include <liburing.h>

#include "example.h"

#define CHANNELS 32
#define MESSAGES 100 /* on each */

struct message {
	uint32_t channel, number;
};

static struct channel {
	struct lfxbuf *consumer, *producer;
	struct message message;
	uint32_t received;
} channels[CHANNELS];

static void *produce(void *unused)
{
	for (uint32_t i = 0; i < CHANNELS * MESSAGES; i++) {
		struct message message = { i % CHANNELS, i / CHANNELS };
		struct lfxbuf *h = channels[message.channel].producer;

		must(lfxbuf_push(h, &message, sizeof(message), LFXBUF_FOREVER), "push");
		if (message.number == MESSAGES - 1)
			lfxbuf_close(h);
	}
	return unused;
}

static void ask(struct io_uring *uring, struct channel *c)
{
	struct io_uring_sqe *sqe = io_uring_get_sqe(uring);

	if (!sqe)
		errx(EXIT_FAILURE, "the submission queue is full");
	io_uring_prep_read(sqe, lfxbuf_fd(c->consumer), &c->message, sizeof(c->message), 0);
	io_uring_sqe_set_data(sqe, c);
}

/* Returns whether the channel is still open. */
static bool receive(struct channel *c, int result)
{
	if (result == -EPIPE && c->received == MESSAGES)
		return false;
	if (must(result, "read") != sizeof(c->message) || c->message.channel != c - channels ||
	    c->message.number != c->received++)
		errx(EXIT_FAILURE, "a message is damaged or out of order");
	return true;
}

static void serve(struct io_uring *uring)
{
	for (int i = 0; i < CHANNELS; i++)
		ask(uring, &channels[i]);

	for (int left = CHANNELS; left;) {
		int ret = io_uring_submit_and_wait(uring, 1);
		struct io_uring_cqe *cqe;

		if (ret < 0 && ret != -EINTR)
			errx(EXIT_FAILURE, "io_uring: %s", strerror(-ret));
		while (!io_uring_peek_cqe(uring, &cqe)) {
			struct channel *c = io_uring_cqe_get_data(cqe);

			if (receive(c, cqe->res))
				ask(uring, c);
			else
				left--;
			io_uring_cqe_seen(uring, cqe);
		}
	}
}

int main(void)
{
	const struct lfxbuf_params params = { .size = sizeof(struct message), .kind = LFXBUF_RING };
	/* The kernel does the reading, so these ends must not be mapped. */
	const unsigned int flags = LFXBUF_CREATE | LFXBUF_CONSUMER | LFXBUF_NO_MAP;
	struct io_uring uring;
	int ret = io_uring_queue_init(CHANNELS, &uring, 0);
	pthread_t thread;

	if (ret)
		errx(EXIT_FAILURE, "io_uring: %s", strerror(-ret));
	for (struct channel *c = channels; c < channels + CHANNELS; c++) {
		must(lfxbuf_open(&c->consumer, NULL, flags, &params), "open");
		c->producer = another_handle(c->consumer, LFXBUF_PRODUCER);
	}
	thread = start_thread(produce, NULL);
	serve(&uring);
	pthread_join(thread, NULL);
	io_uring_queue_exit(&uring);
	for (int i = 0; i < CHANNELS; i++)
		lfxbuf_close(channels[i].consumer);
	printf("served %d messages from %d channels\n", CHANNELS * MESSAGES, CHANNELS);
	return 0;
}
