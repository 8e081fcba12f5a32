// SPDX-License-Identifier: GPL-2.0
/*
 * A sample driver. A hard timer stands in for a device's interrupt: it streams
 * records into a ring and keeps its latest state in an xbuf. A thread takes
 * commands from a queue.
 */
#include <linux/err.h>
#include <linux/freezer.h>
#include <linux/hrtimer.h>
#include <linux/kthread.h>
#include <linux/module.h>

#include "compat.h" /* for hrtimer_setup(); in a copy for Linux 6.13 or later, leave it out */
#include "lfxbuf.h"
#include "sample.h"

#define TIMER_MODE HRTIMER_MODE_REL_PINNED_HARD

static struct lfxbuf *records, *states, *commands;

static const struct channel {
	struct lfxbuf **handle;
	const char *name;
	unsigned int rights;
	struct lfxbuf_params params;
	const char *type;
} channels[] = {
	{
		.handle = &records,
		.name = SAMPLE_RECORDS,
		.rights = LFXBUF_PRODUCER,
		.params.kind = LFXBUF_RING,
		.params.flags = LFXBUF_FIXED,
		.params.size = sizeof(struct sample_record),
		.params.count = 4096,
		.type = SAMPLE_RECORD_TYPE,
	},
	{
		.handle = &states,
		.name = SAMPLE_STATE,
		.rights = LFXBUF_WRITE,
		.params.kind = LFXBUF_XBUF,
		.params.size = sizeof(struct sample_state),
		.params.mode = 0644,
	},
	{
		.handle = &commands,
		.name = SAMPLE_COMMANDS,
		.rights = LFXBUF_TAKE,
		.params.kind = LFXBUF_QUEUE,
		.params.size = sizeof(struct sample_command),
		.params.count = 16,
	},
};

static struct hrtimer timer;
static struct task_struct *thread;

/* Belongs to the timer while that is started, and otherwise to the thread. */
static struct sample_state state = { .period_ns = SAMPLE_PERIOD_DEFAULT };

/* A hard interrupt, on PREEMPT_RT too. Nothing that a process does can hold it up. */
static enum hrtimer_restart tick(struct hrtimer *t)
{
	struct sample_record *record = &state.latest;

	record->number++;
	record->time_ns = ktime_get_ns();
	record->cpu = smp_processor_id();
	record->check = sample_check(record);
	if (lfxbuf_write(records, record, sizeof(*record))) {
		record->dropped++;
		record->check = sample_check(record);
	}
	/* Should this fail, the next tick makes up for it. */
	lfxbuf_write(states, &state, sizeof(state));

	hrtimer_forward_now(t, ns_to_ktime(state.period_ns));
	return HRTIMER_RESTART;
}

/* A process wrote @command, so neither its length nor any field is taken on trust. */
static bool obey(const struct sample_command *command, ssize_t len)
{
	if (len != sizeof(*command))
		return false;

	switch (command->verb) {
	case SAMPLE_START:
	case SAMPLE_STOP:
		if (command->period_ns)
			return false;
		state.running = command->verb == SAMPLE_START;
		return true;
	case SAMPLE_SET_PERIOD:
		if (command->period_ns < SAMPLE_PERIOD_MIN ||
		    command->period_ns > SAMPLE_PERIOD_MAX)
			return false;
		state.period_ns = command->period_ns;
		return true;
	default:
		return false;
	}
}

static int serve(void *unused)
{
	/* Leave the device alone during a suspend. The thread freezes inside the wait. */
	set_freezable();
	while (!kthread_should_stop()) {
		struct sample_command command;
		ssize_t len = lfxbuf_take_wait(commands, &command, sizeof(command), LFXBUF_FOREVER);

		cond_resched();
		if (len < 0) /* kthread_stop() ends the wait, too */
			continue;

		hrtimer_cancel(&timer);
		if (obey(&command, len))
			state.obeyed++;
		else
			state.refused++;
		lfxbuf_write(states, &state, sizeof(state));
		if (state.running)
			hrtimer_start(&timer, ns_to_ktime(state.period_ns), TIMER_MODE);
	}
	return 0;
}

/* Processes may keep the channels. The names go, so that the driver can be loaded again. */
static void close_channels(size_t count)
{
	while (count--) {
		lfxbuf_remove(channels[count].name);
		lfxbuf_close(*channels[count].handle);
	}
}

static int __init open_channels(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(channels); i++) {
		const struct channel *c = &channels[i];

		/* Exclusive, or any user could have made it first, with a mode of their choice. */
		*c->handle = lfxbuf_open_typed(c->name, c->rights | LFXBUF_CREATE | LFXBUF_EXCL,
					       &c->params, c->type);
		if (IS_ERR(*c->handle)) {
			pr_err(KBUILD_MODNAME ": cannot create %s: %pe\n", c->name, *c->handle);
			close_channels(i);
			/* From a module's init, EEXIST would mean that it is loaded already. */
			return *c->handle == ERR_PTR(-EEXIST) ? -EBUSY : PTR_ERR(*c->handle);
		}
	}
	return 0;
}

static int __init sample_init(void)
{
	int err = open_channels();

	if (err)
		return err;
	lfxbuf_write(states, &state, sizeof(state));
	hrtimer_setup(&timer, tick, CLOCK_MONOTONIC, TIMER_MODE);
	thread = kthread_run(serve, NULL, "lfxbuf-sample");
	if (IS_ERR(thread))
		close_channels(ARRAY_SIZE(channels));
	return PTR_ERR_OR_ZERO(thread);
}
module_init(sample_init);

/* No call may be running on a handle that is closed, and the thread can start the timer. */
static void __exit sample_exit(void)
{
	kthread_stop(thread);
	hrtimer_cancel(&timer);
	close_channels(ARRAY_SIZE(channels));
}
module_exit(sample_exit);

MODULE_DESCRIPTION("A sample driver that publishes through lfxbuf from a hard interrupt");
MODULE_LICENSE("GPL");
