/* SPDX-License-Identifier: MIT */
/* How a subcommand declares its options, and what the command line tells it. */
#ifndef LFXBUF_CLI_ARGS_OPTIONS_H
#define LFXBUF_CLI_ARGS_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define OPTIONS_MAX 20

/* What may follow an option. */
struct value_type {
	const char *placeholder;
	/* Returns 0, -EINVAL or -ERANGE. If it is NULL, any text will do. */
	int (*parse)(const char *text, uint64_t *number);
	const char *form;  /* completes "give ..." */
	const char *range; /* likewise; if it is NULL, any number will do */
	uint64_t min, max;
};

struct command_option {
	const char *name;
	const struct value_type *type; /* NULL if it takes no value */
	const char *help;
};

struct given_option {
	const char *name;
	const char **texts; /* one for each time that it was given */
	size_t count;
	uint64_t number; /* of the last */
};

struct args {
	const char *file;
	const char *const *names;
	size_t name_count;
	const char *name; /* the first of @names */
	const char *value;
	char *const *command; /* its words, and then NULL */
	struct given_option given[OPTIONS_MAX];
};

#define COUNT_FORM "a whole number such as 100 or 4k"
#define TIME_FORM "a time such as 250ms, 2s or 0.5 (seconds); the units are ns, us, ms, s, m and h"

/* Any whole number, and any time in nanoseconds. */
extern const struct value_type count_value, time_value;

/* @name is as the user types it, such as "--json". */
bool option_given(const struct args *args, const char *name);
uint64_t option_or(const struct args *args, const char *name, uint64_t otherwise);
/* The value as it was typed, or NULL. */
const char *option_text(const struct args *args, const char *name);
/* The values of an option that may be repeated. */
const char *const *option_texts(const struct args *args, const char *name, size_t *count);

#endif /* LFXBUF_CLI_ARGS_OPTIONS_H */
