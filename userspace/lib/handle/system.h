/* SPDX-License-Identifier: MIT */
/* New descriptors and the system's errors, made safe to hand to a program. */
#ifndef LFXBUF_LIB_HANDLE_SYSTEM_H
#define LFXBUF_LIB_HANDLE_SYSTEM_H

#include <unistd.h>

/* Placeholders in whichever of the standard descriptors are closed. */
struct lfx_standard_fds {
	int fd[STDERR_FILENO + 1];
	int count;
};

void lfx_standard_fds_fill(struct lfx_standard_fds *placeholders);
int lfx_standard_fds_avoid(struct lfx_standard_fds *placeholders, int fd);

int lfx_open_device(int mode);
int lfx_device_error(int err);
int lfx_system_error(int err);
int lfx_mmap_error(int err);

#endif /* LFXBUF_LIB_HANDLE_SYSTEM_H */
