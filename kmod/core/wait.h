/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_CORE_WAIT_H
#define LFXBUF_CORE_WAIT_H

#include <linux/poll.h>

#include "handle.h"

__poll_t lfxbuf_poll(struct lfxbuf *h, struct file *file, struct poll_table_struct *table);
int __must_check lfxbuf_ready_for(struct lfxbuf *h, const struct lfxbuf_wait *wait);
int __must_check lfxbuf_sleep(struct lfxbuf *h, const struct lfxbuf_wait *wait, bool *slept);
int __must_check lfxbuf_wait_checked(struct lfxbuf *h, const struct lfxbuf_wait *wait);
int lfxbuf_set_interrupted(struct lfxbuf *h, bool interrupted);
int lfxbuf_wake_peers(struct lfxbuf *h, u64 which);

#endif /* LFXBUF_CORE_WAIT_H */
