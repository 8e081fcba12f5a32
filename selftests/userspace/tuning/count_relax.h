/* SPDX-License-Identifier: MIT */
/* Makes the library count its pause instructions, so that a test needs no clock. */
#ifndef LFXBUF_TUNING_COUNT_RELAX_H
#define LFXBUF_TUNING_COUNT_RELAX_H

#include <lfxbuf/protocol/atomic.h>

extern unsigned long pause_count;

#undef lfx_relax
#define lfx_relax() ((void)pause_count++)

#endif /* LFXBUF_TUNING_COUNT_RELAX_H */
