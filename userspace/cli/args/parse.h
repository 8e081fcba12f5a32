/* SPDX-License-Identifier: MIT */
/* Numbers as people type them. Each call returns 0, -EINVAL, or -ERANGE if the number is too big. */
#ifndef LFXBUF_CLI_ARGS_PARSE_H
#define LFXBUF_CLI_ARGS_PARSE_H

#include <stdint.h>

#include "../../base/memory.h"

int parse_number(const char *text, uint64_t *number);
int parse_size(const char *text, uint64_t *bytes);
int parse_time(const char *text, uint64_t *ns);
int parse_mode(const char *text, uint64_t *mode);

/* A whole number in any of JSON's spellings but without a sign, such as 1.5e3. */
int parse_exact_decimal(const char *text, uint64_t *number);

/* Why parse_size() refused a text, and what to type. For free(); NULL if it cannot tell. */
char *advise_on_size(const char *text, const char *counted);

#endif /* LFXBUF_CLI_ARGS_PARSE_H */
