/* SPDX-License-Identifier: GPL-2.0 */
/* Everything that depends on the kernel's version. */
#ifndef LFXBUF_COMPAT_H
#define LFXBUF_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/kthread.h>
#include <linux/mm.h>
#include <linux/uaccess.h>
#include <linux/version.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 1, 0)
#error "lfxbuf needs Linux 6.1 or later"
#endif

#ifndef CONFIG_64BIT
#error "lfxbuf needs a 64-bit kernel"
#endif

static inline void lfxbuf_vm_flags_mod(struct vm_area_struct *vma, vm_flags_t set, vm_flags_t clear)
{
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 3, 0)
	vma->vm_flags = (vma->vm_flags | set) & ~clear;
#else
	vm_flags_mod(vma, set, clear);
#endif
}

/* Where user copies are inline, the functions have had other names since 6.12. */
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 12, 0) && defined(INLINE_COPY_TO_USER)
#define lfxbuf_copy_to_user _inline_copy_to_user
#define lfxbuf_copy_from_user _inline_copy_from_user
#else
#define lfxbuf_copy_to_user _copy_to_user
#define lfxbuf_copy_from_user _copy_from_user
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
static inline void hrtimer_setup(struct hrtimer *timer,
				 enum hrtimer_restart (*function)(struct hrtimer *),
				 clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 14, 0)
#define kthread_run_worker kthread_create_worker
#endif

#endif /* LFXBUF_COMPAT_H */
