/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_CORE_HEIR_H
#define LFXBUF_CORE_HEIR_H

#include "handle.h"

struct lfxbuf *__must_check lfxbuf_inherit(struct lfxbuf *from, u32 step);
void lfxbuf_heirs_release(struct lfxbuf *h);

#endif /* LFXBUF_CORE_HEIR_H */
