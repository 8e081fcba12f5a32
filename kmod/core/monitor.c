// SPDX-License-Identifier: GPL-2.0
/*
 * A descriptor that becomes readable when a name comes or goes. It has no queue that could
 * overflow: it only says that the channels are worth listing again.
 */
#include <linux/anon_inodes.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/slab.h>

#include "channel.h"
#include "monitor.h"

struct monitor {
	atomic64_t reported; /* what @changes was at the last read() */
};

static atomic64_t changes;
static DECLARE_WAIT_QUEUE_HEAD(changed);

/* Listing takes the lock too, so whoever has read a change finds it in the list. */
void lfxbuf_names_changed(void)
{
	lockdep_assert_held(&lfxbuf_registry_lock);
	atomic64_inc(&changes);
	wake_up_interruptible_poll(&changed, EPOLLIN | EPOLLRDNORM);
}

static __poll_t monitor_poll(struct file *file, poll_table *table)
{
	struct monitor *monitor = file->private_data;

	poll_wait(file, &changed, table);
	if (atomic64_read(&changes) == atomic64_read(&monitor->reported))
		return 0;
	return EPOLLIN | EPOLLRDNORM;
}

static ssize_t monitor_read(struct file *file, char __user *to, size_t size, loff_t *position)
{
	struct monitor *monitor = file->private_data;
	/* Pairs with the release below in another thread, so that @now is not behind @before. */
	u64 before = atomic64_read_acquire(&monitor->reported);
	u64 now = atomic64_read(&changes);
	u64 count = now - before;

	if (size < sizeof(count))
		return -EINVAL;
	if (!count)
		return -EAGAIN;
	if (copy_to_user(to, &count, sizeof(count)))
		return -EFAULT;
	/* Threads that read at once may report a change twice, but lose none. */
	atomic64_set_release(&monitor->reported, now);
	return sizeof(count);
}

static int monitor_release(struct inode *inode, struct file *file)
{
	kfree(file->private_data);
	return 0;
}

static const struct file_operations monitor_fops = {
	.owner = THIS_MODULE,
	.poll = monitor_poll,
	.read = monitor_read,
	.release = monitor_release,
};

/* Returns a new descriptor. */
int lfxbuf_monitor_open(void)
{
	struct monitor *monitor = kmalloc(sizeof(*monitor), GFP_KERNEL_ACCOUNT);
	int fd;

	if (!monitor)
		return -ENOMEM;
	atomic64_set(&monitor->reported, atomic64_read(&changes));
	fd = anon_inode_getfd("[lfxbuf-monitor]", &monitor_fops, monitor,
			      O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (fd < 0)
		kfree(monitor);
	return fd;
}
