// SPDX-License-Identifier: MIT
/*
 * Each round collects a batch from every channel without waiting. What happens next
 * depends on what a killed recorder would lose:
 *
 *	read	nothing that others lack, so the messages gather into large chunks
 *	held	nothing, but the ring's room is not free until they are in the file
 *	peeked	likewise, for a lossless topic or a queue
 *	taken	the messages, so they are in the file before anything more is taken
 *
 * Messages go into the chunk in the order of their times. One that was published before a round
 * began has its turn in that round, since whatever led to it has been collected by then; but not
 * while another channel has older ones left.
 */
#include <poll.h>
#include <stdlib.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#include "../format.h"
#include "recorder.h"
#include "spool.h"

#define CHUNK_BYTES (1U << 20)
/* Half of the second that is promised; the rest is for the backlog, compressing and writing. */
#define CHUNK_NS (NSEC_PER_SEC / 2)
#define RING_HOLD_NS (NSEC_PER_SEC / 50)

/* Past either of these, a message no longer waits for a channel in which the recorder lags. */
#define BACKLOG_NS (NSEC_PER_SEC / 4)
#define BACKLOGS_BYTES (64U << 20)

/*
 * Polling a busy channel would cost its writer a system call for every message. So one that
 * has just had messages is left alone for a moment, if it is roomy enough not to overflow.
 */
#define PAUSE_NS 200000U
#define ROOMY_COUNT 128U

static bool wants_more(const struct recorder *r)
{
	return !r->file_error && r->recorded < r->wanted;
}

static void note_file_error(struct recorder *r, int err)
{
	if (!r->file_error)
		r->file_error = err;
}

static void submit_chunk(struct recorder *r)
{
	if (r->chunk.records.len)
		note_file_error(r, spool_submit(r->spool, &r->chunk.records));
	r->chunk_since = 0;
}

static bool has_unsaved(const struct recorder *r)
{
	for (size_t i = 0; i < r->source_count; i++) {
		if (r->sources[i]->unsaved)
			return true;
	}
	return false;
}

/* Get all that was collected into the file, and only then let go of it. */
static void save(struct recorder *r)
{
	do {
		int err;

		submit_chunk(r);
		err = has_unsaved(r) ? spool_deliver(r->spool) : spool_drain(r->spool);
		note_file_error(r, err);
		for (size_t i = 0; i < r->source_count && !err; i++)
			r->recorded += source_saved(r->sources[i], &r->chunk);
	} while (r->chunk.records.len);
}

static bool is_roomy(const struct source *s)
{
	return s->params.count >= ROOMY_COUNT;
}

static bool must_save(const struct source *s, uint64_t age)
{
	if (!s->unsaved)
		return false;
	if (s->params.kind == LFXBUF_QUEUE || s->taken || s->ended || !is_roomy(s))
		return true;
	/* Leave the writers most of the room. */
	return age >= RING_HOLD_NS || s->unsaved_bytes >= s->params.count * s->params.size / 4;
}

static void write_what_is_due(struct recorder *r)
{
	uint64_t now = lfxbuf_after(0), age;
	bool chunk_is_due;

	if (!r->chunk.records.len)
		return;
	if (!r->chunk_since)
		r->chunk_since = now;
	age = now - r->chunk_since;
	chunk_is_due = r->chunk.records.len >= CHUNK_BYTES || age >= CHUNK_NS;
	for (size_t i = 0; i < r->source_count; i++) {
		const struct source *s = r->sources[i];

		if (must_save(s, age) || (s->unsaved && chunk_is_due)) {
			save(r);
			return;
		}
	}
	if (chunk_is_due)
		submit_chunk(r);
}

/* Of @most messages, how many can be taken with room on the disk for them? */
static size_t reserve_for(struct recorder *r, const struct source *s, size_t most)
{
	size_t size = (size_t)s->params.size;
	int err;

	if (!spool_reserve(r->spool, r->chunk.records.len + chunk_bound(s->type, size, most)))
		return most;
	err = spool_reserve(r->spool, r->chunk.records.len + chunk_bound(s->type, size, 1));
	note_file_error(r, err);
	return err ? 0 : 1;
}

/* With many large channels, a whole round would not fit a chunk. */
static void count_recorded(struct recorder *r, size_t count)
{
	r->recorded += count;
	if (r->chunk.records.len >= CHUNK_BYTES)
		write_what_is_due(r);
}

static size_t next_batch(const struct source *s)
{
	return s->ended ? 0 : (size_t)MIN(s->batch, s->last_wanted - s->received);
}

static bool may_have_more(const struct source *s)
{
	return s->collected == s->batch;
}

static bool backlog_is_full(const struct recorder *r, const struct source *s)
{
	return backlog_bytes(&s->backlog) > BACKLOGS_BYTES / r->source_count;
}

/* Move messages of the first @count sources into the chunk, as for merge_start(). */
static void put_in_order(struct recorder *r, size_t count, uint64_t from, uint64_t until)
{
	struct merge *merge = &r->merge;

	merge_start(merge, r->sources, count, from, until);
	for (struct source *s = merge_first(merge); s && wants_more(r); s = merge_next(merge)) {
		source_put_oldest(s, &r->chunk);
		count_recorded(r, 1);
	}
}

/*
 * Messages that are older than the recording all get one log time, so only their order in the file
 * tells which came first, and they wait as long as it takes. The others can be sorted later.
 */
static void collect_backlogs(struct recorder *r, uint64_t began)
{
	uint64_t complete_until = began, overdue = began - MIN(began, BACKLOG_NS);
	size_t lagging = r->source_count;

	/* A coarse clock makes ties. Those that go first in one are looked at last, to be complete. */
	for (size_t i = r->source_count; i--;) {
		struct source *s = r->sources[i];

		if (!source_has_backlog(s))
			continue;
		if (backlog_is_full(r, s)) {
			s->collected = s->batch;
			overdue = began;
		} else {
			s->collected = source_fill_backlog(s, next_batch(s), r->chunk.start);
		}
		if (may_have_more(s) && s->newest_turn <= complete_until) {
			complete_until = s->newest_turn;
			lagging = i;
		}
	}
	/* The lagging source may have more of its newest time, which go before those of later ones. */
	if (lagging < r->source_count) {
		put_in_order(r, r->source_count, 0, complete_until - 1);
		put_in_order(r, lagging + 1, 0, complete_until);
	} else {
		put_in_order(r, r->source_count, 0, complete_until);
	}
	if (overdue > complete_until)
		put_in_order(r, r->source_count, r->chunk.start, overdue);
}

/* Collect from the sources that take, or from the others that have no backlog. */
static void collect_directly(struct recorder *r, bool taking)
{
	for (size_t i = 0; i < r->source_count; i++) {
		struct source *s = r->sources[i];
		size_t most =
			wants_more(r) ? (size_t)MIN(next_batch(s), r->wanted - r->recorded) : 0;

		if (source_has_backlog(s) || taking != (s->method == SOURCE_TAKE))
			continue;
		if (most && taking)
			most = reserve_for(r, s, most);
		s->collected = most ? source_collect(s, &r->chunk, most) : 0;
		count_recorded(r, s->collected);
	}
}

/* Returns whether a source may have more. */
static bool collect_round(struct recorder *r, uint64_t began)
{
	collect_backlogs(r, began);
	collect_directly(r, false);
	/* Taking comes last, since the room that it sets aside is for the chunk as it is by then. */
	collect_directly(r, true);
	write_what_is_due(r);
	for (size_t i = 0; i < r->source_count; i++) {
		if (may_have_more(r->sources[i]))
			return true;
	}
	return false;
}

static void release_source(struct recorder *r, size_t place)
{
	struct source *s = r->sources[place];

	memmove(r->sources + place, r->sources + place + 1,
		(--r->source_count - place) * sizeof(struct source *));
	source_put_back(s);
	source_stop(s);
	r->release(r, s);
}

/* Returns whether there was one. */
static bool release_ended_sources(struct recorder *r)
{
	size_t before = r->source_count;

	for (size_t i = before; i--;) {
		const struct source *s = r->sources[i];

		if (s->ended && !s->unsaved && !backlog_oldest(&s->backlog))
			release_source(r, i);
	}
	return r->source_count < before;
}

static void add_polled(struct recorder *r, int fd)
{
	buffer_add(&r->polled, &(struct pollfd){ .fd = fd, .events = POLLIN },
		   sizeof(struct pollfd));
}

/* Choose the descriptors to sleep on. Returns when the sleep must end. */
static uint64_t plan_sleep(struct recorder *r)
{
	uint64_t until = MIN(lfxbuf_after(r->tick_ns), r->deadline);
	bool pauses = false;

	r->polled.len = 0;
	for (size_t i = 0; i < RECORDER_WAKERS; i++)
		add_polled(r, r->wakers[i]);
	for (size_t i = 0; i < r->source_count; i++) {
		const struct source *s = r->sources[i];
		bool waiting = backlog_oldest(&s->backlog);
		/* A channel with messages that are held or peeked always polls as readable. */
		bool left_alone = s->unsaved || (waiting && s->method == SOURCE_PEEK) ||
				  (s->collected && is_roomy(s));

		if (!left_alone && !s->ended)
			add_polled(r, lfxbuf_fd(s->h));
		pauses |= left_alone || waiting;
	}
	if (pauses)
		return MIN(until, lfxbuf_after(PAUSE_NS));
	if (r->chunk.records.len)
		until = MIN(until, r->chunk_since + CHUNK_NS);
	return until;
}

static void await_messages(struct recorder *r)
{
	uint64_t until = plan_sleep(r), now = lfxbuf_after(0), left = until - MIN(until, now);
	/* A time_t may have only 32 bits. */
	struct timespec timeout = { (time_t)MIN(left / NSEC_PER_SEC, INT32_MAX),
				    (long)(left % NSEC_PER_SEC) };

	note_file_error(r, spool_error(r->spool));
	/* However it ends, the next round finds out what there is. */
	if (wants_more(r))
		ppoll((void *)r->polled.data, r->polled.len / sizeof(struct pollfd), &timeout,
		      NULL);
}

/* What was written before the end belongs to the recording. A fast writer cannot prolong this. */
static void collect_the_rest(struct recorder *r)
{
	for (size_t i = 0; i < r->source_count; i++)
		r->sources[i]->last_wanted = r->sources[i]->received + r->sources[i]->capacity;
	while (wants_more(r) && collect_round(r, lfxbuf_after(0)))
		continue;
	put_in_order(r, r->source_count, 0, UINT64_MAX);
	save(r);
}

static void follow(struct recorder *r)
{
	while (wants_more(r)) {
		/* Every channel that was created before this moment is a source in the round. */
		uint64_t began = lfxbuf_after(0);
		bool more;

		if (!r->goes_on(r) || began >= r->deadline)
			break;
		more = collect_round(r, began);
		if (!release_ended_sources(r) && !more)
			await_messages(r);
	}
	collect_the_rest(r);
}

bool recorder_add(struct recorder *r, struct source *s)
{
	s->id = catalog_add(&r->chunk.catalog, &r->chunk.records, s->name, &s->params, s->type,
			    &s->topic);
	if (!s->id)
		return false;
	s->rank = r->sources_added++;
	source_start(s, r->spool || s->awaited);
	if (r->spool && !spool_can_reserve(r->spool))
		source_expect_failure(s);
	r->sources = resize(r->sources, r->source_count + 1, sizeof(struct source *));
	r->sources[r->source_count++] = s;
	return true;
}

static int write_end(const struct recorder *r, struct mcap_writer *writer)
{
	struct buffer missed = {};
	int err;

	catalog_put_missed(&r->chunk.catalog, &missed);
	err = mcap_write_metadata(writer, RECORDING_MISSED, mcap_contents(&missed));
	free(missed.data);
	if (!err)
		err = mcap_write_end(writer);
	/* This frees the space that was set aside. A pipe has none. */
	(void)!ftruncate(r->fd, (off_t)mcap_written(writer));
	return err;
}

/* Times are those of day, but from a clock that never steps. */
static void start_clock(struct chunk *chunk)
{
	struct timespec day;

	clock_gettime(CLOCK_REALTIME, &day);
	chunk->start = lfxbuf_after(0);
	chunk->epoch = (uint64_t)day.tv_sec * NSEC_PER_SEC + (uint64_t)day.tv_nsec - chunk->start;
}

void recorder_run(struct recorder *r)
{
	struct mcap_writer *writer = mcap_writer_new(r->fd, r->scratch);
	int err;

	start_clock(&r->chunk);
	err = mcap_write_start(writer, RECORDING_LIBRARY LFXBUF_VERSION,
			       mcap_contents(&r->chunk.records));
	r->chunk.records.len = 0;
	if (!err) {
		r->spool = spool_start(writer, r->fd, r->wakers[0]);
		for (size_t i = 0; i < r->source_count && !spool_can_reserve(r->spool); i++)
			source_expect_failure(r->sources[i]);
		follow(r);
		err = spool_drain(r->spool);
		spool_stop(r->spool);
	}
	note_file_error(r, err ? err : write_end(r, writer));
	r->file_bytes = mcap_written(writer);

	while (r->source_count)
		release_source(r, 0);
	mcap_writer_free(writer);
	catalog_free(&r->chunk.catalog);
	free(r->chunk.records.data);
	free(r->sources);
	free(r->merge.queue);
	free(r->polled.data);
}
