// SPDX-License-Identifier: MIT
/*
 * The times and the order of a recording, on topics in memfds. All is written from within the
 * recorder's own calls, so nothing depends on the scheduler. A message is its place in the order
 * of events, and may state the time that its receipt shall have.
 */
#include <stdlib.h>
#include <time.h>

#include "../../../userspace/memfd/memfd.h"
#include "../../../userspace/recording/format.h"
#include "../../../userspace/recording/record/recorder.h"
#include "../../harness/tap/tap.h"

#define COUNT 1024
#define MOST (4 * COUNT)

enum {
	FRAMES,
	RESULTS,
	TOPICS
};

struct event {
	uint64_t number, time;
};

static struct {
	struct native_channel *channel;
	struct lfxbuf *writer;
	struct source source;
} topics[TOPICS];

static uint64_t events, rounds;
static bool (*each_round)(void); /* returns whether to go on */
static void (*before_receiving)(int topic);

/* The file, in its own order. */
static struct {
	uint64_t number, log, published;
} got[MOST];
static size_t got_count;
static uint64_t start, epoch;

static void must(int err)
{
	if (err)
		fail("%s", lfxbuf_strerror(err));
}

static void publish_at(int topic, uint64_t time)
{
	must(lfxbuf_write(topics[topic].writer, &(struct event){ events++, time },
			  sizeof(struct event)));
}

static void publish(int topic)
{
	uint64_t before = lfxbuf_after(0);

	while (lfxbuf_after(0) == before)
		continue;
	publish_at(topic, lfxbuf_after(0));
}

/* The linker sends the recorder's calls to the second. */
__typeof__(lfxbuf_receive) __real_lfxbuf_receive, __wrap_lfxbuf_receive;

ssize_t __wrap_lfxbuf_receive(struct lfxbuf *h, void *buf, size_t size,
			      struct lfxbuf_receipt *receipt, uint64_t deadline)
{
	ssize_t len;

	if (before_receiving)
		before_receiving(h == topics[FRAMES].source.h ? FRAMES : RESULTS);
	len = __real_lfxbuf_receive(h, buf, size, receipt, deadline);
	if (len > 0)
		receipt->time_ns = ((struct event *)buf)->time;
	return len;
}

static bool goes_on(struct recorder *r)
{
	start = r->chunk.start;
	epoch = r->chunk.epoch;
	rounds++;
	return each_round && each_round();
}

static void release(struct recorder *r, struct source *s)
{
	(void)r;
	must(s->error);
	lfxbuf_close(s->h);
}

static void create_topics(void)
{
	const struct lfxbuf_params params = { .kind = LFXBUF_TOPIC,
					      .size = sizeof(struct event),
					      .count = COUNT };

	events = 0;
	rounds = 0;
	each_round = NULL;
	before_receiving = NULL;
	for (int i = 0; i < TOPICS; i++) {
		must(native_create(&topics[i].channel, &params, 0));
		topics[i].source = (struct source){ .name = i == FRAMES ? "frames" : "results",
						    .params = topics[i].channel->params };
		must(native_open(&topics[i].source.h, topics[i].channel, LFXBUF_READ));
		must(native_open(&topics[i].writer, topics[i].channel, LFXBUF_WRITE));
	}
}

static void read_back(FILE *file)
{
	struct mcap_reader *r = mcap_reader_new(file);
	struct mcap_item item;
	enum mcap_event event;

	got_count = 0;
	while ((event = mcap_read(r, &item)) > MCAP_ENDED && got_count < MOST) {
		if (event != MCAP_GOT_MESSAGE)
			continue;
		memcpy(&got[got_count].number, item.message.payload.data + ROS_WRAPPING_BYTES,
		       sizeof(uint64_t));
		got[got_count].log = item.message.time - epoch;
		got[got_count++].published = item.message.publish_time - epoch;
	}
	mcap_reader_free(r);
}

static void record(uint64_t wanted)
{
	FILE *file = tmpfile();
	struct recorder r = {
		.fd = file ? fileno(file) : -1,
		.wanted = wanted,
		.deadline = LFXBUF_FOREVER,
		.wakers = { -1, -1 },
		.goes_on = goes_on,
		.release = release,
	};

	for (int i = 0; i < TOPICS; i++)
		recorder_add(&r, &topics[i].source);
	recorder_run(&r);
	must(r.file_error);
	read_back(file);
	fclose(file);
	for (int i = 0; i < TOPICS; i++) {
		lfxbuf_close(topics[i].writer);
		native_destroy(topics[i].channel);
	}
}

static bool has_in_order(size_t count)
{
	for (size_t i = 0; i < got_count; i++) {
		if (got[i].number != i || (i && got[i].log < got[i - 1].log)) {
			printf("# message %zu is out of order\n", i);
			return false;
		}
	}
	return got_count == count;
}

/* Many batches of each, and three frames for a result. */
static void fill_topics(void)
{
	create_topics();
	for (int i = 0; i < COUNT; i++)
		publish(i % 4 == 3 ? RESULTS : FRAMES);
}

static bool old_messages(void)
{
	bool right;

	fill_topics();
	record(UINT64_MAX);
	right = has_in_order(COUNT);
	for (size_t i = 1; i < got_count; i++)
		right &= got[i].log == start && got[i].published > got[i - 1].published;
	return right && got[COUNT - 1].published <= start;
}

static bool first_of_old_messages(void)
{
	fill_topics();
	record(300);
	return has_in_order(300);
}

static bool for_some_rounds(void)
{
	return rounds < 20;
}

/* Results are looked at first, so this comes between the two looks of a round. */
static void publish_between_looks(int topic)
{
	static int previous;

	if (topic == FRAMES && previous == RESULTS && for_some_rounds()) {
		publish(FRAMES);
		publish(RESULTS);
		publish(FRAMES);
	}
	previous = topic;
}

static bool live_messages(void)
{
	bool right;

	create_topics();
	each_round = for_some_rounds;
	before_receiving = publish_between_looks;
	record(UINT64_MAX);
	right = events && has_in_order(events);
	for (size_t i = 0; i < got_count; i++)
		right &= got[i].log == got[i].published && got[i].log > start;
	return right;
}

/* As on a coarse clock. A frame has an even number, and its result the next. */
static void publish_tied_pair(int topic)
{
	static int previous;

	if (topic != previous && for_some_rounds()) {
		publish_at(FRAMES, start);
		publish_at(RESULTS, start);
	}
	previous = topic;
}

static bool tied_messages(void)
{
	uint64_t frames = 0, tied = lfxbuf_after(0);
	bool right = true;

	create_topics();
	/* So many frames have no result that the results' first batch is ahead of theirs. */
	for (events = 0; events < 200; events++)
		publish_at(FRAMES, tied);
	for (int i = 0; i < 100; i++) {
		publish_at(FRAMES, tied);
		publish_at(RESULTS, tied);
	}
	each_round = for_some_rounds;
	before_receiving = publish_tied_pair;
	record(UINT64_MAX);
	for (size_t i = 0; i < got_count; i++) {
		if (got[i].number % 2)
			right &= got[i].number / 2 < frames;
		else
			frames++;
	}
	return right && got_count == events - 100;
}

static bool publish_odd_times(void)
{
	while (lfxbuf_after(0) < start + 10)
		continue;
	publish_at(FRAMES, start + 9);
	publish_at(FRAMES, start + 5);
	publish_at(FRAMES, 0);
	publish_at(FRAMES, UINT64_MAX / 2);
	return false;
}

static bool odd_times(void)
{
	create_topics();
	each_round = publish_odd_times;
	record(UINT64_MAX);
	return has_in_order(4) && got[1].published == start + 5 && got[1].log == start + 9 &&
	       got[2].published >= start + 10 && got[3].published <= lfxbuf_after(0);
}

static void publish_stale_frame(int topic)
{
	if (topic == FRAMES)
		publish_at(FRAMES, 1);
}

/* A hundred rounds take a second at least, and a message waits for a quarter of that. */
static bool until_result_is_recorded(void)
{
	struct timespec nap = { .tv_nsec = 10000000 };

	if (rounds == 1)
		publish(RESULTS);
	nanosleep(&nap, NULL);
	return !topics[RESULTS].source.recorded && rounds < 100;
}

static bool lagging_channel(void)
{
	create_topics();
	each_round = until_result_is_recorded;
	before_receiving = publish_stale_frame;
	record(UINT64_MAX);
	return rounds < 100;
}

int main(void)
{
	tap_result(old_messages(),
		   "old messages have the start as log time, and keep the order of events");
	tap_result(first_of_old_messages(), "a count takes the oldest of all channels");
	tap_result(live_messages(), "a result that comes during a round lies between its frames");
	tap_result(tied_messages(),
		   "of two messages with one time, that of the older channel is first");
	tap_result(odd_times(), "times that go back, are missing or lie ahead spoil no order");
	tap_result(lagging_channel(), "a channel that never catches up holds up no other for long");
	return tap_finish();
}
