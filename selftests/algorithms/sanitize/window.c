// SPDX-License-Identifier: MIT
/* The inline push and pop of a ring, which run only for a length that the compiler knows. */
#include <sched.h>

#include <algo/layout.h>

#include "sanitize.h"

#define RECORDS 30000U

/* So many records come before the end of the first lap, and as many after it before any pop. */
#define HEAD_START 4U

struct end {
	const struct workload *w;
	const struct native_channel *chan;
	struct lfxbuf *h;
	uint64_t done, total;
	unsigned int beyond_lap; /* inline calls whose window had passed the end of a lap */
};

lfx_inline bool is_inline_beyond_lap(const struct end *e, const struct lfx_port *port, size_t size)
{
	uintptr_t data = (uintptr_t)e->chan->region[LFXBUF_REGION_DATA];
	uintptr_t offset = port->window.base + (uintptr_t)port->end.cursor - data;

	return lfx_window_is_open(port, size) && offset >= lfx_layout_data_bytes(&e->chan->layout);
}

/* Returns whether a call did its work. */
static bool succeeded(ssize_t ret)
{
	check(ret >= 0 || ret == -EAGAIN);
	if (ret < 0)
		sched_yield();
	return ret >= 0;
}

static uint64_t deadline_of(const struct end *e)
{
	return e->w->waits ? LFXBUF_FOREVER : LFXBUF_NOWAIT;
}

/* A record is its number, in each word. */
lfx_inline void push(struct end *e, size_t size)
{
	uint64_t record[RECORD / WORD];

	for (size_t i = 0; i < size / WORD; i++)
		record[i] = e->done + 1;
	e->beyond_lap += is_inline_beyond_lap(e, &e->h->producer, size);
	e->done += succeeded(lfxbuf_push(e->h, record, size, deadline_of(e)));
}

lfx_inline void pop(struct end *e, size_t size)
{
	uint64_t record[RECORD / WORD];

	e->beyond_lap += is_inline_beyond_lap(e, &e->h->consumer, size);
	if (!succeeded(lfxbuf_pop(e->h, record, size, deadline_of(e))))
		return;
	e->done++;
	for (size_t i = 0; i < size / WORD; i++)
		check(record[i] == e->done);
}

static void push_up_to(struct end *e, uint64_t count)
{
	while (e->done < count) {
		if (e->w->params.size == WORD)
			push(e, WORD);
		else
			push(e, RECORD);
	}
}

static void *consume(void *arg)
{
	struct end *e = arg;

	while (e->done < e->total) {
		if (e->w->params.size == WORD)
			pop(e, WORD);
		else
			pop(e, RECORD);
	}
	return NULL;
}

void push_and_pop(const struct workload *w, unsigned int scale)
{
	struct end producer = { .w = w, .total = (uint64_t)RECORDS * scale }, consumer;
	struct native_channel *chan;
	pthread_t thread;

	check(!native_create(&chan, &w->params, (1ULL << 32) - HEAD_START * w->params.size));
	producer.chan = chan;
	consumer = producer;
	check(!native_open(&producer.h, chan, LFXBUF_PRODUCER));
	check(!native_open(&consumer.h, chan, LFXBUF_CONSUMER));
	push_up_to(&producer, 2ULL * HEAD_START);
	check(!pthread_create(&thread, NULL, consume, &consumer));
	push_up_to(&producer, producer.total);
	check(!pthread_join(thread, NULL));
	check(producer.beyond_lap && consumer.beyond_lap);
	lfxbuf_close(producer.h);
	lfxbuf_close(consumer.h);
	native_destroy(chan);
}
