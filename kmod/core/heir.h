/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_CORE_HEIR_H
#define LFXBUF_CORE_HEIR_H

#include "handle.h"

struct lfxbuf *__must_check lfxbuf_inherit(struct lfxbuf *from, u32 step, u64 cursor);
void lfxbuf_let_go(struct lfxbuf *h);
bool __must_check lfxbuf_end_trust(struct lfxbuf_channel *chan, u32 rights);

#endif /* LFXBUF_CORE_HEIR_H */
