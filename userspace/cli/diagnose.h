/* SPDX-License-Identifier: MIT */
/* Why the device cannot be used. */
#ifndef LFXBUF_CLI_DIAGNOSE_H
#define LFXBUF_CLI_DIAGNOSE_H

#include <stdbool.h>

#define MODULE_DIR "/sys/module/lfxbuf"

/* The cause and the way out, in one line; or NULL if the device opens with @open_mode and works. */
const char *diagnose_device(int open_mode);
/* Likewise, for a device that works: NULL if the module speaks this command's protocol. */
const char *diagnose_protocol(void);

bool module_is_loaded(void);
bool module_is_installed(void);
const char *signature_enforcer(void);

struct line {
	char text[256];
};

/* The first line of a file without its newline; empty if it cannot be read. */
struct line first_line(const char *path);

#endif /* LFXBUF_CLI_DIAGNOSE_H */
