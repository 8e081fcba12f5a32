/* SPDX-License-Identifier: MIT */
/*
 * Source code for a type. This folder needs only the library and userspace/base, so that CMake
 * can build it without the command.
 *
 * A type without a name is called after @fallback, which may be any text, such as a channel's name.
 */
#ifndef LFXBUF_CLI_GENERATE_GENERATE_H
#define LFXBUF_CLI_GENERATE_GENERATE_H

#include <stdio.h>

#include <lfxbuf/type.h>

/* As in ROS, a service's parts have its name and then these. */
#define REQUEST_SUFFIX "_Request"
#define RESPONSE_SUFFIX "_Response"

void generate_c(FILE *out, const struct lfxbuf_type *type, const char *fallback);
void generate_cxx(FILE *out, const struct lfxbuf_type *type, const char *fallback);

#endif /* LFXBUF_CLI_GENERATE_GENERATE_H */
