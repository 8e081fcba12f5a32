/* SPDX-License-Identifier: GPL-2.0 */
/* Channels and threads that go away with their test. */
#ifndef LFXBUF_KUNIT_SUPPORT_H
#define LFXBUF_KUNIT_SUPPORT_H

#include <kunit/test.h>
#include <linux/completion.h>
#include <linux/iopoll.h>

#include "core/handle.h"
#include "lfxbuf.h"

#include "algo/circle_lanes.h"
#include "algo/stack.h"

#include <lfxbuf/protocol/ring.h>

#define KT_NAME "kunit"
#define KT_PATIENCE 60 /* seconds; only a test that fails waits so long */

/* Wait for a condition. Is false if it never comes true. */
#define kt_await(condition)                                                                  \
	({                                                                                   \
		bool __met;                                                                  \
		!read_poll_timeout(!!, __met, __met, 200, KT_PATIENCE * USEC_PER_SEC, false, \
				   condition);                                               \
	})

/*
 * A channel called KT_NAME whose counters are about to wrap, from the fields of a
 * struct lfxbuf_params. The handle has all rights, but on a ring it is the producer,
 * on a topic it cannot take, and on a service it only looks.
 */
#define kt_create(test, ...) kt_create_from(test, &(struct lfxbuf_params){ __VA_ARGS__ })

static inline bool kt_is(const struct lfxbuf *h, enum lfxbuf_kind kind)
{
	return h->chan->params.kind == kind;
}

struct lfxbuf *kt_create_from(struct kunit *test, const struct lfxbuf_params *params);
struct lfxbuf *kt_open(struct kunit *test, const char *name, unsigned int flags,
		       const struct lfxbuf_params *params);
struct lfxbuf *kt_attach(struct kunit *test, unsigned int rights);
struct lfxbuf *kt_reader(struct kunit *test, struct lfxbuf *writer);
void kt_close(struct kunit *test, struct lfxbuf *h);
const struct lfxbuf_stat *kt_stat(struct kunit *test, struct lfxbuf *h);

/* The version or sequence number after @n changes, and the other way round. */
u64 kt_seq(const struct lfxbuf *h, u64 n);
u64 kt_age(const struct lfxbuf *h, u64 seq);

/* Messages that are one number. The last three return it, or an error. */
int kt_write(struct lfxbuf *h, s64 value);
void kt_write_range(struct kunit *test, struct lfxbuf *h, s64 first, s64 last);
s64 kt_value(ssize_t len, const s64 *value);
s64 kt_read(struct lfxbuf *h);
s64 kt_take(struct lfxbuf *h);

struct kt_thread {
	struct task_struct *task;
	int (*fn)(void *arg);
	void *arg;
	int result;
	struct completion done;
};

/* Threads take the CPUs in turn, by @number. kt_stop() interrupts a wait. */
unsigned int kt_cpu(unsigned int number);
struct kt_thread *kt_spawn(struct kunit *test, unsigned int number, int (*fn)(void *), void *arg);
void kt_await_sleep(struct kunit *test, const struct kt_thread *thread);
int kt_join(struct kunit *test, struct kt_thread *thread);
int kt_stop(struct kunit *test, struct kt_thread *thread);

#endif /* LFXBUF_KUNIT_SUPPORT_H */
