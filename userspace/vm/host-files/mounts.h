/* SPDX-License-Identifier: MIT */
#ifndef VM_MOUNTS_H
#define VM_MOUNTS_H

/* Make the host's files this process's root, and go to @directory, which is writable. */
void enter_host_files(const char *directory);

#endif /* VM_MOUNTS_H */
