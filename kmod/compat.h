/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Everything that differs among the kernels that lfxbuf supports. The top Kbuild probes for the
 * LFXBUF_HAVE_ macros. The versions in the comments are mainline's; others backport.
 */
#ifndef LFXBUF_COMPAT_H
#define LFXBUF_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/irq_work.h>
#include <linux/kthread.h>
#include <linux/mm.h>
#include <linux/sched/isolation.h>
#include <linux/uaccess.h>
#include <linux/version.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(5, 10, 0)
#error "lfxbuf needs Linux 5.10 or later"
#endif

#ifndef CONFIG_64BIT
#error "lfxbuf needs a 64-bit kernel"
#endif

/* Since 5.11. */
#ifndef IRQ_WORK_INIT
#define IRQ_WORK_INIT(fn) ((struct irq_work){ .func = (fn) })
#define IRQ_WORK_INIT_HARD(fn) \
	((struct irq_work){ .flags = ATOMIC_INIT(IRQ_WORK_HARD_IRQ), .func = (fn) })
#endif

/*
 * Before 5.11, a page that is charged to a cgroup has a type, and vm_insert_pages() refuses it.
 * A channel's pages then count only against its owner's quota.
 */
#ifdef PG_kmemcg
#define LFXBUF_GFP_NOT_MAPPABLE __GFP_ACCOUNT
#else
#define LFXBUF_GFP_NOT_MAPPABLE ((__force gfp_t)0)
#endif

/* Since 5.18. */
#ifndef LFXBUF_HAVE_HK_TYPE_DOMAIN
#define HK_TYPE_DOMAIN HK_FLAG_DOMAIN
#define HK_TYPE_TICK HK_FLAG_TICK
#endif

/* Since 6.3, which also made vm_flags read-only. */
#ifdef LFXBUF_HAVE_vm_flags_mod
#define lfxbuf_vm_flags_mod vm_flags_mod
#else
#define lfxbuf_vm_flags_mod(vma, set, clear) \
	((vma)->vm_flags = ((vma)->vm_flags | (set)) & ~(clear))
#endif

/* Where user copies are inline, as on arm64, the functions have had other names since 6.11. */
#if defined(LFXBUF_HAVE__inline_copy_to_user) && defined(INLINE_COPY_TO_USER)
#define lfxbuf_copy_to_user _inline_copy_to_user
#define lfxbuf_copy_from_user _inline_copy_from_user
#else
#define lfxbuf_copy_to_user _copy_to_user
#define lfxbuf_copy_from_user _copy_from_user
#endif

/* Since 6.13. */
#ifndef LFXBUF_HAVE_hrtimer_setup
static inline void lfxbuf_hrtimer_setup(struct hrtimer *timer,
					enum hrtimer_restart (*function)(struct hrtimer *),
					clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}

#define hrtimer_setup lfxbuf_hrtimer_setup
#endif

/* Since 6.14, in which kthread_create_worker() no longer starts the thread. */
#ifndef kthread_run_worker
#define kthread_run_worker kthread_create_worker
#endif

#endif /* LFXBUF_COMPAT_H */
