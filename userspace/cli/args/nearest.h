/* SPDX-License-Identifier: MIT */
/* Which of several words somebody meant to type. */
#ifndef LFXBUF_CLI_ARGS_NEAREST_H
#define LFXBUF_CLI_ARGS_NEAREST_H

#include <stddef.h>

struct nearest {
	const char *typed;
	const char *best; /* NULL while no word is near enough */
	size_t distance;
};

struct nearest nearest_to(const char *typed);
void consider(struct nearest *nearest, const char *word);

#endif /* LFXBUF_CLI_ARGS_NEAREST_H */
