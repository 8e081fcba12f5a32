/* SPDX-License-Identifier: MIT */
/* Carrying permissions over from a channel to a file, and back, without widening them. */
#ifndef LFXBUF_RECORDING_ACCESS_H
#define LFXBUF_RECORDING_ACCESS_H

#include <sys/stat.h>

static inline mode_t current_umask(void)
{
	mode_t mask = umask(0);

	umask(mask);
	return mask;
}

/* The widest mode for a thing of @new_group that gives others no more than @mode and @group do. */
static inline mode_t mode_within(mode_t mode, gid_t group, gid_t new_group)
{
	mode_t everybody = mode >> 3 & mode & 0007;

	if (new_group == group)
		return 0700 | (mode & 0077);
	return 0700 | everybody << 3 | everybody;
}

#endif /* LFXBUF_RECORDING_ACCESS_H */
