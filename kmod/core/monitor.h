/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_CORE_MONITOR_H
#define LFXBUF_CORE_MONITOR_H

struct lfxbuf;
struct lfxbuf_changes;

int __must_check lfxbuf_monitor_names(void);
int __must_check lfxbuf_monitor_channel(const struct lfxbuf *h, struct lfxbuf_changes *changes);

#endif /* LFXBUF_CORE_MONITOR_H */
