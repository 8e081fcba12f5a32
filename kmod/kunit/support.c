// SPDX-License-Identifier: GPL-2.0
#include <kunit/resource.h>
#include <linux/module.h>

#include "support.h"

#include "any_layout.h"

#define ORIGIN (-8ULL)

KUNIT_DEFINE_ACTION_WRAPPER(close_handle, lfxbuf_close, struct lfxbuf *);

struct lfxbuf *kt_open(struct kunit *test, const char *name, unsigned int flags,
		       const struct lfxbuf_params *params)
{
	struct lfxbuf *h = lfxbuf_open(name, flags, params);

	KUNIT_ASSERT_EQ(test, PTR_ERR_OR_ZERO(h), 0);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, close_handle, h), 0);
	return h;
}

void kt_close(struct kunit *test, struct lfxbuf *h)
{
	kunit_release_action(test, close_handle, h);
}

struct lfxbuf *kt_attach(struct kunit *test, unsigned int rights)
{
	return kt_open(test, KT_NAME, rights, NULL);
}

struct lfxbuf *kt_reader(struct kunit *test, struct lfxbuf *writer)
{
	unsigned int borrow = kt_is(writer, LFXBUF_TOPIC) ? LFXBUF_BORROW : 0;

	if (kt_is(writer, LFXBUF_RING))
		return kt_attach(test, LFXBUF_CONSUMER);
	return kt_attach(test, LFXBUF_READ | LFXBUF_TAKE | borrow);
}

static unsigned int writer_rights(const struct lfxbuf_params *params)
{
	if (params->kind == LFXBUF_RING)
		return LFXBUF_PRODUCER;
	if (params->kind == LFXBUF_SERVICE)
		return LFXBUF_READ;
	return params->kind == LFXBUF_TOPIC ? LFXBUF_READ | LFXBUF_WRITE : LFXBUF_ALL_RIGHTS;
}

struct lfxbuf *kt_create_from(struct kunit *test, const struct lfxbuf_params *params)
{
	struct lfxbuf_channel *chan;
	struct lfxbuf *creator, *h;

	lfxbuf_remove(KT_NAME);
	creator = kt_open(test, KT_NAME, LFXBUF_CREATE | LFXBUF_EXCL, params);

	/* Nobody has used it yet, so it can start again from another origin. */
	chan = creator->chan;
	KUNIT_ASSERT_EQ(test, lfx_layout(&chan->layout, &chan->params, PAGE_SIZE, ORIGIN), 0);
	chan->kind->format(chan);

	h = kt_attach(test, writer_rights(params));
	kt_close(test, creator);
	return h;
}

const struct lfxbuf_stat *kt_stat(struct kunit *test, struct lfxbuf *h)
{
	struct lfxbuf_stat *stat = kunit_kzalloc(test, sizeof(*stat), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, stat);
	KUNIT_ASSERT_EQ(test, lfxbuf_stat(h, stat), 0);
	return stat;
}

static u64 seq_mask(const struct lfxbuf *h)
{
	return kt_is(h, LFXBUF_XBUF) ? U64_MAX >> LFXBUF_WORD_BITS : U64_MAX;
}

u64 kt_seq(const struct lfxbuf *h, u64 n)
{
	return (h->chan->layout.origin + n) & seq_mask(h);
}

u64 kt_age(const struct lfxbuf *h, u64 seq)
{
	return (seq - h->chan->layout.origin) & seq_mask(h);
}

int kt_write(struct lfxbuf *h, s64 value)
{
	return lfxbuf_write(h, &value, sizeof(value));
}

void kt_write_range(struct kunit *test, struct lfxbuf *h, s64 first, s64 last)
{
	for (s64 value = first; value <= last; value++)
		KUNIT_ASSERT_EQ(test, kt_write(h, value), 0);
}

s64 kt_value(ssize_t len, const s64 *value)
{
	if (len < 0)
		return len;
	return len == sizeof(*value) ? *value : -EBADMSG;
}

s64 kt_read(struct lfxbuf *h)
{
	s64 value;

	return kt_value(lfxbuf_read(h, &value, sizeof(value), NULL), &value);
}

s64 kt_take(struct lfxbuf *h)
{
	s64 value;

	return kt_value(lfxbuf_take(h, &value, sizeof(value)), &value);
}

unsigned int kt_cpu(unsigned int number)
{
	return cpumask_nth(number % num_online_cpus(), cpu_online_mask);
}

static int run_thread(void *arg)
{
	struct kt_thread *thread = arg;

	thread->result = thread->fn(thread->arg);
	complete(&thread->done);
	return 0;
}

static void stop_thread(void *arg)
{
	struct kt_thread *thread = arg;

	kthread_stop_put(thread->task);
}

/* @arg must outlive the test's function: a failed assertion stops the thread only afterwards. */
struct kt_thread *kt_spawn(struct kunit *test, unsigned int number, int (*fn)(void *), void *arg)
{
	struct kt_thread *thread = kunit_kzalloc(test, sizeof(*thread), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, thread);
	thread->fn = fn;
	thread->arg = arg;
	init_completion(&thread->done);
	thread->task = kthread_create(run_thread, thread, "lfxbuf-kunit/%u", number);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, thread->task);
	get_task_struct(thread->task);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, stop_thread, thread), 0);
	kthread_bind(thread->task, kt_cpu(number));
	wake_up_process(thread->task);
	return thread;
}

static bool asleep(const struct task_struct *task)
{
	/* The scheduler stores the count of switches plainly. */
	return READ_ONCE(task->__state) == TASK_INTERRUPTIBLE && data_race(task->nvcsw) > 1;
}

/* A new thread has given up its CPU once already, to wait until it is started. */
void kt_await_sleep(struct kunit *test, const struct kt_thread *thread)
{
	KUNIT_ASSERT_TRUE(test, kt_await(asleep(thread->task)));
}

int kt_stop(struct kunit *test, struct kt_thread *thread)
{
	kunit_release_action(test, stop_thread, thread);
	return thread->result;
}

int kt_join(struct kunit *test, struct kt_thread *thread)
{
	KUNIT_ASSERT_NE_MSG(test, wait_for_completion_timeout(&thread->done, KT_PATIENCE * HZ), 0,
			    "a thread is stuck, or was not woken");
	return kt_stop(test, thread);
}

MODULE_DESCRIPTION("KUnit tests for lfxbuf");
MODULE_LICENSE("GPL");
