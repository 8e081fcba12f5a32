// SPDX-License-Identifier: GPL-2.0
/*
 * Binds that wait for a name. A channel keeps its name until they have had their turn, so
 * they get its messages even if its creator is gone by the time that they run.
 */
#include <linux/sched/signal.h>

#include "await.h"
#include "channel.h"

struct waiter {
	struct list_head node;
	const char *name;
	struct task_struct *task;
	bool woken;
};

static LIST_HEAD(waiters);

static int sleep_until_woken(const struct waiter *self, u64 deadline)
{
	ktime_t expires = min_t(u64, deadline, KTIME_MAX);
	int err = 0;

	set_current_state(TASK_INTERRUPTIBLE);
	if (signal_pending(current))
		err = -ERESTARTSYS;
	else if (!READ_ONCE(self->woken) &&
		 !schedule_hrtimeout(expires == KTIME_MAX ? NULL : &expires, HRTIMER_MODE_ABS))
		err = -ETIMEDOUT;
	__set_current_state(TASK_RUNNING);
	return err;
}

/* Sleep once, with the lock released. Whatever it returns, look for @name before unlocking. */
int lfxbuf_await(const char *name, u64 deadline)
{
	struct waiter self = { .name = name, .task = current };
	int err;

	lockdep_assert_held(&lfxbuf_registry_lock);
	list_add(&self.node, &waiters);
	mutex_unlock(&lfxbuf_registry_lock);
	err = sleep_until_woken(&self, deadline);
	mutex_lock(&lfxbuf_registry_lock);
	list_del(&self.node);
	return err;
}

bool lfxbuf_is_awaited(const char *name)
{
	const struct waiter *waiter;

	lockdep_assert_held(&lfxbuf_registry_lock);
	list_for_each_entry(waiter, &waiters, node) {
		if (!strcmp(waiter->name, name))
			return true;
	}
	return false;
}

void lfxbuf_wake_awaiting(const char *name)
{
	struct waiter *waiter;

	lockdep_assert_held(&lfxbuf_registry_lock);
	list_for_each_entry(waiter, &waiters, node) {
		if (strcmp(waiter->name, name))
			continue;
		WRITE_ONCE(waiter->woken, true);
		wake_up_process(waiter->task);
	}
}
