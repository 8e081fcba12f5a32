/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_CORE_HEIR_H
#define LFXBUF_CORE_HEIR_H

#include "handle.h"

struct lfxbuf *__must_check lfxbuf_heir_make(struct lfxbuf *from);
struct lfxbuf *__must_check lfxbuf_heir_adopt(const struct lfxbuf *heir);
void lfxbuf_heirs_release(struct lfxbuf *h);

#endif /* LFXBUF_CORE_HEIR_H */
