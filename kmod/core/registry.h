/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_REGISTRY_H
#define LFXBUF_REGISTRY_H

#include "handle.h"

extern struct lfxbuf_changes lfxbuf_name_changes;

int __must_check lfxbuf_name_check(const char *name);
struct lfxbuf_channel *lfxbuf_find(const char *name);
struct lfxbuf_channel *lfxbuf_find_after(u64 id);

struct lfxbuf *__must_check lfxbuf_bind(const struct lfxbuf_bind *req, const char *type,
					u32 ceiling, bool driver, u64 deadline,
					struct lfxbuf_refusal *why);
struct lfxbuf *__must_check lfxbuf_derive(const struct lfxbuf *from, u32 flags);
struct lfxbuf *__must_check lfxbuf_derive_for_monitor(const struct lfxbuf *from);
void lfxbuf_unbind(struct lfxbuf *h);
int __must_check lfxbuf_unlink(const char *name, bool driver);
void lfxbuf_registry_exit(void);

#endif /* LFXBUF_REGISTRY_H */
