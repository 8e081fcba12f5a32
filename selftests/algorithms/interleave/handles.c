// SPDX-License-Identifier: MIT
/*
 * The library maps pages for each handle, which takes longer than an execution, and paces a
 * ring by the processor's clock, which no schedule could replay. The linker sends its calls here.
 */
#include "../../../userspace/lib/handle/handle.h"
#include "../../../userspace/lib/handle/ticks.h"

typeof(lfx_handle_alloc) __wrap_lfx_handle_alloc;
typeof(lfx_handle_free) __wrap_lfx_handle_free;
typeof(lfx_ticks) __wrap_lfx_ticks;

static struct lfx_handle handles[SIM_THREADS + 1];
static bool in_use[SIM_THREADS + 1];

int __wrap_lfx_handle_alloc(struct lfx_handle **out, int fd)
{
	for (int i = 0; i <= SIM_THREADS; i++) {
		if (in_use[i])
			continue;
		in_use[i] = true;
		*out = &handles[i];
		lfx_handle_init(*out, fd);
		return 0;
	}
	return -ENOMEM;
}

void __wrap_lfx_handle_free(struct lfx_handle *h)
{
	in_use[h - handles] = false;
}

uint64_t __wrap_lfx_ticks(void)
{
	return 0;
}
