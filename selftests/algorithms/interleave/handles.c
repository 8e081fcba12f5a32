// SPDX-License-Identifier: MIT
/*
 * The library maps pages for each handle, which takes longer than an execution. The
 * linker sends its calls here instead.
 */
#include "../../../userspace/lib/handle/handle.h"

typeof(lfx_handle_alloc) __wrap_lfx_handle_alloc;
typeof(lfx_handle_free) __wrap_lfx_handle_free;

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
