// SPDX-License-Identifier: GPL-2.0
/* Loading and unloading, and the table of kinds. */
#include <linux/miscdevice.h>
#include <linux/module.h>

#include "core/clock.h"
#include "core/quota.h"
#include "core/registry.h"
#include "entry/file.h"
#include "entry/fops.h"
#include "kinds/history.h"
#include "kinds/queue.h"
#include "kinds/ring.h"
#include "kinds/service.h"
#include "kinds/stack.h"
#include "kinds/topic.h"
#include "kinds/xbuf.h"

#define CREATE_TRACE_POINTS
#include "core/trace.h"

/* The first is the default. */
static const struct lfxbuf_kind_ops *const kinds[] = { &lfxbuf_xbuf_ops,    &lfxbuf_ring_ops,
						       &lfxbuf_queue_ops,   &lfxbuf_stack_ops,
						       &lfxbuf_history_ops, &lfxbuf_topic_ops,
						       &lfxbuf_service_ops, NULL };

static struct miscdevice device = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = "lfxbuf",
	.fops = &lfxbuf_fops,
	.mode = 0660,
};

module_param_named(mode, device.mode, ushort, 0444);
MODULE_PARM_DESC(mode, "The mode of /dev/lfxbuf, unless udev sets it (default: 0660)");

static int __init lfxbuf_init(void)
{
	static const struct lfxbuf_bind req __initconst = { .params = { .writers = 64,
									.mode = 0666 } };
	struct lfxbuf_refusal unused;
	int err = lfxbuf_wake_init();

	if (err)
		return err;
	lfxbuf_quota_init();
	lfxbuf_kinds_set(kinds);
	lfxbuf_default = lfxbuf_channel_create(&req, "", false, &unused);
	err = PTR_ERR_OR_ZERO(lfxbuf_default);
	if (err)
		goto stop_waker;
	err = lfxbuf_clock_init();
	if (err)
		goto destroy_default;
	device.mode &= 0666;
	err = misc_register(&device);
	if (err)
		goto stop_clock;
	return 0;

stop_clock:
	lfxbuf_clock_exit();
destroy_default:
	lfxbuf_channel_destroy(lfxbuf_default);
stop_waker:
	lfxbuf_wake_exit();
	return err;
}
module_init(lfxbuf_init);

static void __exit lfxbuf_exit(void)
{
	misc_deregister(&device);
	lfxbuf_clock_exit();
	lfxbuf_registry_exit();
	lfxbuf_channel_destroy(lfxbuf_default);
	lfxbuf_wake_exit();
}
module_exit(lfxbuf_exit);

MODULE_DESCRIPTION("Lock-free data exchange between real-time threads, processes and drivers");
MODULE_LICENSE("GPL");
MODULE_VERSION(LFXBUF_VERSION);
