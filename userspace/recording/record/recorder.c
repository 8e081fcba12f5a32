// SPDX-License-Identifier: MIT
/*
 * Each round collects a batch from every channel without waiting. What happens next
 * depends on what a killed recorder would lose:
 *
 *	read	nothing that others lack, so the messages gather into large chunks
 *	held	nothing, but the ring's room is not free until they are in the file
 *	peeked	likewise, for a lossless topic or a queue
 *	taken	the messages, so they are in the file before anything more is taken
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
/* Half of the second that is promised; the rest is for compressing and writing. */
#define CHUNK_NS (NSEC_PER_SEC / 2)
#define RING_HOLD_NS (NSEC_PER_SEC / 50)

/*
 * Polling a busy channel would cost its writer a system call for every message. So one that
 * has just had messages is left alone for a moment, if it is roomy enough not to overflow.
 */
#define PAUSE_NS 200000U
#define ROOMY_COUNT 128U

static bool has_failed(const struct recorder *r)
{
	return r->file_error || r->source_error;
}

static void note_file_error(struct recorder *r, int err)
{
	if (!r->file_error)
		r->file_error = err;
}

static void submit_chunk(struct recorder *r)
{
	if (r->records.len)
		note_file_error(r, spool_submit(r->spool, &r->records));
}

static bool has_unsaved(const struct recorder *r)
{
	for (size_t i = 0; i < r->source_count; i++) {
		if (r->sources[i].unsaved)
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
			r->recorded += source_saved(&r->sources[i], &r->records, r->epoch);
	} while (r->records.len);
}

static bool is_roomy(const struct source *s)
{
	return s->params.count >= ROOMY_COUNT;
}

static bool must_save(const struct source *s, uint64_t age)
{
	if (!s->unsaved)
		return false;
	if (s->params.kind == LFXBUF_QUEUE || s->taken || !is_roomy(s))
		return true;
	/* Leave the writers most of the room. */
	return age >= RING_HOLD_NS || s->unsaved_bytes >= s->params.count * s->params.size / 4;
}

static void write_what_is_due(struct recorder *r)
{
	uint64_t age = r->records.len ? lfxbuf_after(0) - r->records_since : 0;
	bool chunk_is_due = r->records.len >= CHUNK_BYTES || age >= CHUNK_NS;

	for (size_t i = 0; i < r->source_count; i++) {
		const struct source *s = &r->sources[i];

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
	int err;

	if (!spool_reserve(r->spool, r->records.len + source_bound(s, most)))
		return most;
	err = spool_reserve(r->spool, r->records.len + source_bound(s, 1));
	note_file_error(r, err);
	return err ? 0 : 1;
}

/* Returns how many messages it got. */
static size_t collect(struct recorder *r, struct source *s)
{
	size_t most = (size_t)MIN(r->wanted - MIN(r->recorded, r->wanted), s->batch);
	bool first = !r->records.len;
	ssize_t count;

	if (most && s->method == SOURCE_TAKE)
		most = reserve_for(r, s, most);
	if (!most || s->ended || has_failed(r))
		return 0;
	count = source_collect(s, &r->records, most, r->epoch);
	if (count < 0) {
		r->source_error = (int)count;
		r->failed = s;
		return 0;
	}
	if (count && first)
		r->records_since = lfxbuf_after(0);
	r->recorded += (uint64_t)count;
	/* With many large channels, a whole round would not fit a chunk. */
	if (r->records.len >= CHUNK_BYTES)
		write_what_is_due(r);
	return (size_t)count;
}

/* Collect from the sources that take, or from the others. Returns whether one may have more. */
static bool collect_each(struct recorder *r, bool taking)
{
	bool more = false;

	for (size_t i = 0; i < r->source_count; i++) {
		struct source *s = &r->sources[i];

		if (taking != (s->method == SOURCE_TAKE))
			continue;
		s->collected = collect(r, s);
		more |= s->collected == s->batch;
	}
	return more;
}

/* Taking comes last, since the room that it sets aside is for the chunk as it is by then. */
static bool collect_round(struct recorder *r)
{
	bool more = collect_each(r, false);

	more |= collect_each(r, true);
	write_what_is_due(r);
	return more;
}

static void await_messages(struct recorder *r)
{
	uint64_t now = lfxbuf_after(0), until = MIN(now + r->tick_ns, r->deadline), left;
	struct pollfd polled[RECORDER_SOURCES_MAX];
	struct timespec timeout;

	if (r->records.len)
		until = MIN(until, r->records_since + CHUNK_NS);
	for (size_t i = 0; i < r->source_count; i++) {
		struct source *s = &r->sources[i];
		/* A channel with messages that are held or peeked always polls as readable. */
		bool pause = s->unsaved || (s->collected && is_roomy(s));

		polled[i] = (struct pollfd){ pause || s->ended ? -1 : lfxbuf_fd(s->h), POLLIN, 0 };
		if (pause)
			until = MIN(until, now + PAUSE_NS);
	}
	left = until > now ? until - now : 0;
	timeout = (struct timespec){ (time_t)(left / NSEC_PER_SEC), (long)(left % NSEC_PER_SEC) };
	/* However it ends, the next round finds out what there is. */
	ppoll(polled, r->source_count, &timeout, NULL);
}

/* What was written before the end belongs to the recording. A fast writer cannot prolong this. */
static void collect_the_rest(struct recorder *r, struct source *s)
{
	size_t count = 1;

	for (uint64_t done = 0; count && done < s->capacity; done += count) {
		count = collect(r, s);
		write_what_is_due(r);
	}
}

bool recorder_has_no_source(const struct recorder *r)
{
	for (size_t i = 0; i < r->source_count; i++) {
		if (!r->sources[i].ended)
			return false;
	}
	return true;
}

static bool is_over(const struct recorder *r)
{
	return has_failed(r) || r->recorded >= r->wanted || recorder_has_no_source(r);
}

static void follow(struct recorder *r)
{
	while (!is_over(r) && lfxbuf_after(0) < r->deadline && r->goes_on(r)) {
		if (collect_round(r) || is_over(r))
			continue;
		await_messages(r);
		note_file_error(r, spool_error(r->spool));
	}
	for (size_t i = 0; i < r->source_count; i++)
		collect_the_rest(r, &r->sources[i]);
	save(r);
}

static int write_start(struct recorder *r, struct mcap_writer *writer)
{
	struct buffer definitions = {};
	int err;

	for (size_t i = 0; i < r->source_count; i++) {
		struct source *s = &r->sources[i];

		s->id = (uint16_t)(1 + i);
		s->misfits_id = (uint16_t)(s->id + r->source_count);
		recording_put_channel(&definitions, s->id, s->name, &s->params, s->type);
	}
	err = mcap_write_start(writer, RECORDING_LIBRARY LFXBUF_VERSION,
			       mcap_contents(&definitions));
	free(definitions.data);
	return err;
}

static int write_end(const struct recorder *r, struct mcap_writer *writer)
{
	struct buffer missed = {};
	int err;

	for (size_t i = 0; i < r->source_count; i++)
		recording_put_count(&missed, r->sources[i].name, r->sources[i].missed);
	err = mcap_write_metadata(writer, RECORDING_MISSED, mcap_contents(&missed));
	free(missed.data);
	if (!err)
		err = mcap_write_end(writer);
	/* This frees the space that was set aside. A pipe has none. */
	(void)!ftruncate(r->fd, (off_t)mcap_written(writer));
	return err;
}

/* Times are those of day, but from a clock that never steps. */
static uint64_t find_epoch(void)
{
	struct timespec day;

	clock_gettime(CLOCK_REALTIME, &day);
	return (uint64_t)day.tv_sec * NSEC_PER_SEC + (uint64_t)day.tv_nsec - lfxbuf_after(0);
}

void recorder_run(struct recorder *r)
{
	struct mcap_writer *writer = mcap_writer_new(r->fd, r->scratch);
	int err = write_start(r, writer);

	r->epoch = find_epoch();
	if (!err) {
		r->spool = spool_start(writer, r->fd);
		for (size_t i = 0; i < r->source_count && !spool_can_reserve(r->spool); i++)
			source_expect_failure(&r->sources[i]);
		follow(r);
		err = spool_drain(r->spool);
		spool_stop(r->spool);
	}
	note_file_error(r, err ? err : write_end(r, writer));
	r->file_bytes = mcap_written(writer);

	for (size_t i = 0; i < r->source_count; i++) {
		source_put_back(&r->sources[i]);
		source_stop(&r->sources[i]);
	}
	mcap_writer_free(writer);
	free(r->records.data);
}
