/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_CORE_STAT_H
#define LFXBUF_CORE_STAT_H

#include "handle.h"

void lfxbuf_describe(struct lfxbuf *h, struct lfxbuf_info *info);
int __must_check lfxbuf_copy_type(struct lfxbuf *h, const char *name, u32 flags, char *text,
				  size_t size);
int __must_check lfxbuf_report(struct lfxbuf *h, struct lfxbuf_stat *stat,
			       struct lfxbuf_holder *holders, u32 max_holders);

#endif /* LFXBUF_CORE_STAT_H */
