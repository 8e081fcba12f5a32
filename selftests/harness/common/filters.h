/* SPDX-License-Identifier: GPL-2.0 */
/* The kernels that the project builds have no networking, and seccomp's filters are part of that. */
#ifndef SELFTESTS_FILTERS_H
#define SELFTESTS_FILTERS_H

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/prctl.h>

static inline bool kernel_lacks_filters(void)
{
	/* One that has them tries to read the filter, and answers EFAULT. */
	return prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, NULL) && errno == EINVAL;
}

#define NEED_FILTERS()                                                      \
	do {                                                                \
		if (kernel_lacks_filters())                                 \
			SKIP(return, "this kernel has no seccomp filters"); \
	} while (0)

#endif /* SELFTESTS_FILTERS_H */
