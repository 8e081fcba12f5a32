// SPDX-License-Identifier: MIT
/* What the recording code needs of a program. These tests link nothing of the command. */
#include <err.h>
#include <stdarg.h>
#include <stdlib.h>

#include "../../../userspace/base/base.h"

void fail(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	verrx(EXIT_FAILURE, format, args);
}

void out_of_memory(void)
{
	fail("out of memory");
}
