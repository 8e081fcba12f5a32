/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_REGISTRY_H
#define LFXBUF_REGISTRY_H

#include <linux/mutex.h>

#include "handle.h"

/* Protects the names, the ids and who holds what. No data operation takes it. */
extern struct mutex lfxbuf_registry_lock;

int __must_check lfxbuf_name_check(const char *name);
struct lfxbuf_channel *lfxbuf_find(const char *name);
struct lfxbuf_channel *lfxbuf_find_after(u64 id);

struct lfxbuf *__must_check lfxbuf_bind(const struct lfxbuf_bind *req, u32 ceiling, bool driver);
struct lfxbuf *__must_check lfxbuf_derive(const struct lfxbuf *from, u32 rights);
int __must_check lfxbuf_unlink(const char *name, bool driver);
void lfxbuf_registry_exit(void);

/* stat.c */
int __must_check lfxbuf_report(struct lfxbuf *h, struct lfxbuf_stat *stat,
			       struct lfxbuf_holder *holders, u32 max_holders);

#endif /* LFXBUF_REGISTRY_H */
