/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_CLI_COMMANDS_C_STRUCT_H
#define LFXBUF_CLI_COMMANDS_C_STRUCT_H

#include <lfxbuf/type.h>

/* Print a header for C and C++, with a struct that is named after the channel. */
void print_c_struct(const struct lfxbuf_type *type, const char *channel_name);

#endif /* LFXBUF_CLI_COMMANDS_C_STRUCT_H */
