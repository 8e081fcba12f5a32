/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_CORE_AWAIT_H
#define LFXBUF_CORE_AWAIT_H

#include <linux/types.h>

/* All are called under lfxbuf_registry_lock. */
int __must_check lfxbuf_await(const char *name, u64 deadline);
bool lfxbuf_is_awaited(const char *name);
void lfxbuf_wake_awaiting(const char *name);

#endif /* LFXBUF_CORE_AWAIT_H */
