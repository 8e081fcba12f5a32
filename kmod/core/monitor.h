/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_CORE_MONITOR_H
#define LFXBUF_CORE_MONITOR_H

struct lfxbuf;

void lfxbuf_names_changed(void);
int __must_check lfxbuf_monitor_names(void);
int __must_check lfxbuf_monitor_writers(const struct lfxbuf *h);

#endif /* LFXBUF_CORE_MONITOR_H */
