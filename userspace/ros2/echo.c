// SPDX-License-Identifier: MIT
#include <pthread.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/queue.h>

#include "../base/memory.h"
#include "echo.h"

/* For what is written between the sender's reading of a message and its asking here. */
#define SPARE_NUMBERS 4096
#define WRITE_ATTEMPTS 100

struct echo {
	LIST_ENTRY(echo) link;
	unsigned int users;
	uint64_t channel_id;
	char *topic;

	/* It is held from before a write until its number is noted, and never while one waits. */
	pthread_mutex_t lock;
	void *value; /* an xbuf's version comes with its value; NULL for the other kinds */
	size_t size;
	uint64_t newest;
	/* A ring of the numbers that the sender has yet to pass, and those that fell out of it. */
	uint64_t *numbers;
	size_t capacity, oldest, count;
	uint64_t forgotten, last_forgotten;
};

static LIST_HEAD(, echo) echoes = LIST_HEAD_INITIALIZER(echoes);
static pthread_mutex_t echoes_lock = PTHREAD_MUTEX_INITIALIZER;

static struct echo *new_echo(const struct lfxbuf_stat *channel, const char *topic)
{
	struct echo *echo = zeros(1, sizeof(*echo));

	echo->channel_id = channel->id;
	echo->topic = text_of("%s", topic);
	pthread_mutex_init(&echo->lock, NULL);
	echo->size = channel->params.size;
	if (channel->params.kind == LFXBUF_XBUF)
		echo->value = resize(NULL, echo->size, 1);
	echo->newest = LFXBUF_SEQ_NONE;
	echo->capacity = channel->params.count + SPARE_NUMBERS;
	echo->numbers = resize(NULL, echo->capacity, sizeof(*echo->numbers));
	LIST_INSERT_HEAD(&echoes, echo, link);
	return echo;
}

struct echo *echo_get(const struct lfxbuf_stat *channel, const char *topic)
{
	struct echo *echo;

	pthread_mutex_lock(&echoes_lock);
	echo = LIST_FIRST(&echoes);
	while (echo && (echo->channel_id != channel->id || strcmp(echo->topic, topic)))
		echo = LIST_NEXT(echo, link);
	if (!echo)
		echo = new_echo(channel, topic);
	echo->users++;
	pthread_mutex_unlock(&echoes_lock);
	return echo;
}

void echo_put(struct echo *echo)
{
	pthread_mutex_lock(&echoes_lock);
	if (echo && !--echo->users) {
		LIST_REMOVE(echo, link);
		free(echo->numbers);
		free(echo->value);
		free(echo->topic);
		free(echo);
	}
	pthread_mutex_unlock(&echoes_lock);
}

/* An xbuf's versions have 48 bits and wrap, so only those bits are compared. */
static int64_t compare(uint64_t a, uint64_t b)
{
	return (int64_t)((a - b) << 16);
}

static uint64_t pop_oldest(struct echo *echo)
{
	uint64_t seq = echo->numbers[echo->oldest];

	echo->oldest = (echo->oldest + 1) % echo->capacity;
	echo->count--;
	return seq;
}

static void note(struct echo *echo, uint64_t seq)
{
	if (echo->count == echo->capacity) {
		echo->last_forgotten = pop_oldest(echo);
		echo->forgotten++;
	}
	echo->numbers[(echo->oldest + echo->count++) % echo->capacity] = seq;
	echo->newest = seq;
}

/* An empty xbuf has a version too. After any other failure, a write at that version fails. */
static uint64_t version_of(struct echo *echo, struct lfxbuf *h)
{
	uint64_t version = 0;

	(void)!lfxbuf_read(h, echo->value, echo->size, &version);
	return version;
}

static int write_value(struct echo *echo, struct lfxbuf *h, const void *value, size_t len)
{
	for (int attempt = 0; attempt < WRITE_ATTEMPTS; attempt++) {
		uint64_t version = version_of(echo, h);
		int err = lfxbuf_write_if(h, value, len, version);

		if (!err)
			note(echo, version + 1);
		if (err != -ESTALE)
			return err;
	}
	return -ETIME;
}

static int append(struct echo *echo, struct lfxbuf *h, const void *message, size_t len)
{
	struct lfxbuf_msg msg = lfxbuf_msg_of(message, len);
	ssize_t written = lfxbuf_write_batch(h, &msg, 1, LFXBUF_NOWAIT);

	if (written < 0)
		return (int)written;
	note(echo, msg.seq);
	return 0;
}

int echo_write(struct echo *echo, struct lfxbuf *h, const void *message, size_t len)
{
	int err;

	pthread_mutex_lock(&echo->lock);
	err = (echo->value ? write_value : append)(echo, h, message, len);
	pthread_mutex_unlock(&echo->lock);
	return err;
}

bool echo_wrote_newest(struct echo *echo, struct lfxbuf *h)
{
	bool wrote;

	pthread_mutex_lock(&echo->lock);
	wrote = echo->newest != LFXBUF_SEQ_NONE && !compare(echo->newest, version_of(echo, h));
	pthread_mutex_unlock(&echo->lock);
	return wrote;
}

static bool recognizes(struct echo *echo, struct lfxbuf_borrow *m)
{
	uint64_t passed = echo->forgotten;
	bool is_ours = false;

	/* It may be ours, and it is long evicted. To lose it is better than to start a loop. */
	if (echo->forgotten && compare(m->seq, echo->last_forgotten) <= 0)
		return true;
	echo->forgotten = 0;
	while (echo->count && compare(echo->numbers[echo->oldest], m->seq) <= 0) {
		is_ours = !compare(pop_oldest(echo), m->seq);
		passed += !is_ours;
	}
	m->missed -= MIN(m->missed, passed);
	return is_ours;
}

bool echo_recognizes(struct echo *echo, struct lfxbuf_borrow *m)
{
	bool is_ours;

	pthread_mutex_lock(&echo->lock);
	is_ours = recognizes(echo, m);
	pthread_mutex_unlock(&echo->lock);
	return is_ours;
}
