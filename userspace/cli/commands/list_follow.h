/* SPDX-License-Identifier: MIT */
/* lfxbuf ls --follow: a line for each channel that there is, and for each that comes or goes. */
#ifndef LFXBUF_CLI_COMMANDS_LIST_FOLLOW_H
#define LFXBUF_CLI_COMMANDS_LIST_FOLLOW_H

#include <stdbool.h>

_Noreturn void follow_channels(bool json);

#endif /* LFXBUF_CLI_COMMANDS_LIST_FOLLOW_H */
