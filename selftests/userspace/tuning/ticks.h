/* SPDX-License-Identifier: MIT */
/* A counter of time that the test moves. The linker puts it in place of the processor's. */
#ifndef LFXBUF_TUNING_TICKS_H
#define LFXBUF_TUNING_TICKS_H

#include "../../../userspace/lib/handle/ticks.h"

#define TICKS_PER_US 1000ULL

static uint64_t ticks;

__typeof__(lfx_ticks) given_ticks __asm__("__wrap_lfx_ticks");
__typeof__(lfx_ticks_per_us) given_ticks_per_us __asm__("__wrap_lfx_ticks_per_us");

uint64_t given_ticks(void)
{
	return ticks;
}

unsigned int given_ticks_per_us(void)
{
	return TICKS_PER_US;
}

#endif /* LFXBUF_TUNING_TICKS_H */
