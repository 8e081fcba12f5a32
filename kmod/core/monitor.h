/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_CORE_MONITOR_H
#define LFXBUF_CORE_MONITOR_H

void lfxbuf_names_changed(void);
int __must_check lfxbuf_monitor_open(void);

#endif /* LFXBUF_CORE_MONITOR_H */
