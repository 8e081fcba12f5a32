// SPDX-License-Identifier: GPL-2.0
/*
 * A descriptor that becomes readable when a name comes or goes, or a writer or a holder of one
 * channel. It has no queue that could overflow: it only says that those are worth another look.
 */
#include <linux/anon_inodes.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/slab.h>

#include "monitor.h"
#include "registry.h"

struct monitor {
	struct lfxbuf_changes *changes;
	struct lfxbuf *handle; /* keeps @changes if they are a channel's; else NULL */
	atomic64_t reported;   /* their count at the last read() */
};

/* Does it watch the writers of a removed channel that has none? Their departures are counted. */
static bool has_ended(const struct monitor *monitor)
{
	const struct lfxbuf *h = monitor->handle;

	return h && monitor->changes == &h->chan->writers &&
	       lfxbuf_hopeless_events(h->chan) & LFXBUF_READABLE;
}

static __poll_t monitor_poll(struct file *file, poll_table *table)
{
	struct monitor *monitor = file->private_data;

	poll_wait(file, &monitor->changes->queue, table);
	if (has_ended(monitor))
		return EPOLLIN | EPOLLRDNORM | EPOLLHUP;
	if (lfxbuf_changes_count(monitor->changes) == atomic64_read(&monitor->reported))
		return 0;
	return EPOLLIN | EPOLLRDNORM;
}

static ssize_t monitor_read(struct file *file, char __user *to, size_t size, loff_t *position)
{
	struct monitor *monitor = file->private_data;
	bool ended = has_ended(monitor);
	/* Pairs with the release below in another thread, so that @now is not behind @before. */
	u64 before = atomic64_read_acquire(&monitor->reported);
	u64 now = lfxbuf_changes_count(monitor->changes);
	u64 count = now - before;

	if (size < sizeof(count))
		return -EINVAL;
	if (!count)
		return ended ? -EIDRM : -EAGAIN;
	if (copy_to_user(to, &count, sizeof(count)))
		return -EFAULT;
	/* Threads that read at once may report a change twice, but lose none. */
	atomic64_set_release(&monitor->reported, now);
	return sizeof(count);
}

static void free_monitor(struct monitor *monitor)
{
	if (monitor->handle)
		lfxbuf_unbind(monitor->handle);
	kfree(monitor);
}

static int monitor_release(struct inode *inode, struct file *file)
{
	free_monitor(file->private_data);
	return 0;
}

static const struct file_operations monitor_fops = {
	.owner = THIS_MODULE,
	.poll = monitor_poll,
	.read = monitor_read,
	.release = monitor_release,
};

/* Returns a new descriptor, which owns @monitor; or frees that and returns an error. */
static int install_monitor(struct monitor *monitor, struct lfxbuf_changes *changes)
{
	int fd;

	monitor->changes = changes;
	atomic64_set(&monitor->reported, lfxbuf_changes_count(changes));
	fd = anon_inode_getfd("[lfxbuf-monitor]", &monitor_fops, monitor,
			      O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (fd < 0)
		free_monitor(monitor);
	return fd;
}

int lfxbuf_monitor_names(void)
{
	struct monitor *monitor = kzalloc(sizeof(*monitor), GFP_KERNEL_ACCOUNT);

	return monitor ? install_monitor(monitor, &lfxbuf_name_changes) : -ENOMEM;
}

/* @changes are some of the channel of @h. */
int lfxbuf_monitor_channel(const struct lfxbuf *h, struct lfxbuf_changes *changes)
{
	struct monitor *monitor = kzalloc(sizeof(*monitor), GFP_KERNEL_ACCOUNT);
	struct lfxbuf *own;

	if (!monitor)
		return -ENOMEM;
	own = lfxbuf_derive_for_monitor(h);
	if (IS_ERR(own)) {
		kfree(monitor);
		return PTR_ERR(own);
	}
	monitor->handle = own;
	return install_monitor(monitor, changes);
}
