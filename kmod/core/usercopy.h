/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Copies to and from user memory on the data path. Each returns 0 or EFAULT.
 *
 * They go round CONFIG_HARDENED_USERCOPY, which takes a global lock to look up the
 * bounds of vmapped memory; the algorithms check their own. And they move a few
 * words one by one, since a string instruction takes longer than that to start.
 */
#ifndef LFXBUF_USERCOPY_H
#define LFXBUF_USERCOPY_H

#include <linux/fault-inject-usercopy.h>

#include "compat.h"

#define LFXBUF_FEW_WORDS 16

static __always_inline bool lfxbuf_few_words(size_t len)
{
	return len <= LFXBUF_FEW_WORDS * sizeof(u64) && IS_ALIGNED(len, sizeof(u64));
}

static __always_inline int lfxbuf_from_user(void *to, const void __user *from, size_t len)
{
	const u64 __user *src = from;

	if (!lfxbuf_few_words(len))
		return lfxbuf_copy_from_user(to, from, len) ? -EFAULT : 0;
	if (should_fail_usercopy() || !user_read_access_begin(from, len))
		return -EFAULT;
	for (u64 *dst = to; dst != to + len; dst++, src++)
		unsafe_get_user(*dst, src, fault);
	user_read_access_end();
	return 0;
fault:
	user_read_access_end();
	return -EFAULT;
}

static __always_inline int lfxbuf_to_user(void __user *to, const void *from, size_t len)
{
	u64 __user *dst = to;

	if (!lfxbuf_few_words(len))
		return lfxbuf_copy_to_user(to, from, len) ? -EFAULT : 0;
	if (should_fail_usercopy() || !user_write_access_begin(to, len))
		return -EFAULT;
	for (const u64 *src = from; src != from + len; src++, dst++)
		unsafe_put_user(*src, dst, fault);
	user_write_access_end();
	return 0;
fault:
	user_write_access_end();
	return -EFAULT;
}

#endif /* LFXBUF_USERCOPY_H */
