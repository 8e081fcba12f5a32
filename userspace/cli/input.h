/* SPDX-License-Identifier: MIT */
/* Standard input, without stdio, which would wait to fill its buffer. */
#ifndef LFXBUF_CLI_INPUT_H
#define LFXBUF_CLI_INPUT_H

#include <stdbool.h>
#include <stddef.h>

size_t input_read(char *buf, size_t size);
bool input_is_ready(void);

#endif /* LFXBUF_CLI_INPUT_H */
