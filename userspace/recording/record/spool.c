// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <lfxbuf.h>

#include "spool.h"

/* These bound the recorder's memory. One chunk may always be queued, whatever its size. */
#define QUEUED_CHUNKS 8
#define QUEUED_BYTES (128U << 20)

/* A thread that has fallen behind gives up most of the compression to catch up. */
#define USUAL_LEVEL 1
#define HURRIED_LEVEL (-50)

#define RESERVE_STEP 4096

/* Nothing announces that a pipe has been emptied, so it is looked at after growing pauses. */
#define SHORTEST_PAUSE_NS 10000
#define LONGEST_PAUSE_NS 10000000

struct spool {
	struct mcap_writer *writer;
	int fd, failure_fd;
	pthread_t thread;

	/* Only the caller's thread uses these. */
	bool can_reserve, is_pipe;
	uint64_t reserved, size_limit;

	pthread_mutex_t lock; /* protects all that follows; what is atomic may be read without it */
	pthread_cond_t changed;
	struct buffer queue[QUEUED_CHUNKS]; /* a chunk stays here while it is written */
	size_t first, queued;
	uint64_t queued_bytes;
	struct buffer spare[QUEUED_CHUNKS]; /* a stack, so that few buffers are ever used */
	size_t spares;
	atomic_uint_least64_t written;
	atomic_int err;
	bool stopping;
};

/* Start the disk on what was written, so that a power cut takes seconds and not half a minute. */
static void start_writeback(const struct spool *s, uint64_t *due)
{
	if (lfxbuf_after(0) < *due)
		return;
	sync_file_range(s->fd, 0, 0, SYNC_FILE_RANGE_WRITE);
	*due = lfxbuf_after(NSEC_PER_SEC);
}

static void *write_chunks(void *arg)
{
	struct spool *s = arg;
	uint64_t writeback_due = 0;

	pthread_mutex_lock(&s->lock);
	while (s->queued || !s->stopping) {
		struct buffer records = s->queue[s->first];
		int level = s->queued > 1 ? HURRIED_LEVEL : USUAL_LEVEL;
		int err = s->err;

		if (!s->queued) {
			pthread_cond_wait(&s->changed, &s->lock);
			continue;
		}
		pthread_mutex_unlock(&s->lock);
		if (!err)
			err = mcap_write_chunk(s->writer, mcap_contents(&records), level);
		start_writeback(s, &writeback_due);
		pthread_mutex_lock(&s->lock);

		s->err = err;
		if (err)
			eventfd_write(s->failure_fd, 1);
		s->written = mcap_written(s->writer);
		s->first = (s->first + 1) % QUEUED_CHUNKS;
		s->queued--;
		s->queued_bytes -= records.len;
		records.len = 0;
		s->spare[s->spares++] = records;
		pthread_cond_signal(&s->changed);
	}
	pthread_mutex_unlock(&s->lock);
	return NULL;
}

/* The bytes that are written have their room, so this asks only whether the call exists. */
static bool can_set_aside(int fd)
{
	return !fallocate(fd, FALLOC_FL_KEEP_SIZE, 0, 1) || errno == ENOSPC || errno == EDQUOT;
}

struct spool *spool_start(struct mcap_writer *writer, int fd, int failure_fd)
{
	struct spool *s = resize(NULL, 1, sizeof(*s));
	struct rlimit limit = { .rlim_cur = RLIM_INFINITY };
	sigset_t all, before;
	struct stat st = {};
	int err;

	fstat(fd, &st);
	getrlimit(RLIMIT_FSIZE, &limit);
	*s = (struct spool){
		.writer = writer,
		.fd = fd,
		.failure_fd = failure_fd,
		.can_reserve = S_ISREG(st.st_mode) && can_set_aside(fd),
		.is_pipe = S_ISFIFO(st.st_mode),
		.size_limit = limit.rlim_cur,
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.changed = PTHREAD_COND_INITIALIZER,
		.written = mcap_written(writer),
	};

	/* Signals are for the caller's thread, whose sleep they should end. */
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	err = pthread_create(&s->thread, NULL, write_chunks, s);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	if (err)
		fail("cannot start a thread: %s; raise this process's limits", strerror(err));
	return s;
}

void spool_stop(struct spool *s)
{
	pthread_mutex_lock(&s->lock);
	s->stopping = true;
	pthread_cond_signal(&s->changed);
	pthread_mutex_unlock(&s->lock);
	pthread_join(s->thread, NULL);

	while (s->spares)
		free(s->spare[--s->spares].data);
	free(s);
}

static bool has_room(const struct spool *s, size_t len)
{
	return !s->queued || (s->queued < QUEUED_CHUNKS && s->queued_bytes + len <= QUEUED_BYTES);
}

int spool_submit(struct spool *s, struct buffer *records)
{
	pthread_mutex_lock(&s->lock);
	while (!has_room(s, records->len))
		pthread_cond_wait(&s->changed, &s->lock);
	s->queue[(s->first + s->queued++) % QUEUED_CHUNKS] = *records;
	s->queued_bytes += records->len;
	*records = s->spares ? s->spare[--s->spares] : (struct buffer){};
	pthread_cond_signal(&s->changed);
	pthread_mutex_unlock(&s->lock);
	return s->err;
}

int spool_drain(struct spool *s)
{
	pthread_mutex_lock(&s->lock);
	while (s->queued)
		pthread_cond_wait(&s->changed, &s->lock);
	pthread_mutex_unlock(&s->lock);
	return s->err;
}

/* Returns whether the pipe has lost its reader, or does so within @ns. */
static bool breaks_within(const struct spool *s, long ns)
{
	struct pollfd pipe = { .fd = s->fd };

	return ppoll(&pipe, 1, &(struct timespec){ .tv_nsec = ns }, NULL) > 0;
}

static bool has_unread(const struct spool *s)
{
	int bytes = 0;

	return s->is_pipe && !ioctl(s->fd, FIONREAD, &bytes) && bytes;
}

int spool_deliver(struct spool *s)
{
	long pause = SHORTEST_PAUSE_NS;

	spool_drain(s);
	while (!s->err && has_unread(s)) {
		if (breaks_within(s, pause) && has_unread(s))
			s->err = -EPIPE;
		pause = MIN(2 * pause, LONGEST_PAUSE_NS);
	}
	return s->err;
}

int spool_error(struct spool *s)
{
	return s->err;
}

uint64_t spool_written(struct spool *s)
{
	return s->written;
}

bool spool_can_reserve(const struct spool *s)
{
	return s->can_reserve;
}

int spool_reserve(struct spool *s, uint64_t len)
{
	uint64_t start, end;

	if (!s->can_reserve)
		return s->is_pipe && breaks_within(s, 0) ? -EPIPE : 0;
	pthread_mutex_lock(&s->lock);
	start = MAX(s->written, s->reserved);
	end = s->written + mcap_chunk_bound(s->queued_bytes + len) +
	      s->queued * mcap_chunk_bound(0);
	pthread_mutex_unlock(&s->lock);

	if (end > s->size_limit)
		return -EFBIG;
	if (end <= start)
		return 0;
	end = MIN(roundup(end, RESERVE_STEP), s->size_limit);
	/* The file's length stays, so that it always ends with a whole chunk. */
	if (!fallocate(s->fd, FALLOC_FL_KEEP_SIZE, (off_t)start, (off_t)(end - start)))
		s->reserved = end;
	else if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG)
		return -errno;
	return 0;
}
