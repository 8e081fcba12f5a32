/* SPDX-License-Identifier: MIT */
/* Numbers as people type them. Each call returns 0, -EINVAL, or -ERANGE if the number is too big. */
#ifndef LFXBUF_CLI_PARSE_H
#define LFXBUF_CLI_PARSE_H

#include <stdint.h>

#define NSEC_PER_SEC 1000000000ULL

int parse_number(const char *text, uint64_t *number);
int parse_size(const char *text, uint64_t *bytes);
int parse_time(const char *text, uint64_t *ns);
int parse_mode(const char *text, uint64_t *mode);

#endif /* LFXBUF_CLI_PARSE_H */
