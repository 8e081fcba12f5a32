/* SPDX-License-Identifier: MIT */
/* What the parts of lfxbuf_explain() share. */
#ifndef LFXBUF_LIB_EXPLAIN_EXPLAIN_H
#define LFXBUF_LIB_EXPLAIN_EXPLAIN_H

#include <stdbool.h>

#include <lfxbuf.h>
#include <lfxbuf/type.h>

#include "line.h"

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define KIB(bytes) (((unsigned long long)(bytes) + 1023) / 1024)

struct lfx_failed_open {
	/* The arguments of the call. */
	int err; /* positive */
	const char *name;
	unsigned int flags;
	uint64_t size; /* of the parameters */

	/* How to word the answer. */
	unsigned int kind; /* as was asked for */
	struct lfx_line line;
	char title[LFXBUF_NAME_MAX + 3]; /* the name in quotes */
	const char *dashes;		 /* what stands before a parameter's name */

	/* What there is to see now. */
	struct lfxbuf_refusal why; /* zero unless the module fails in the same way again */
	uint64_t mapped_bytes;	   /* zero unless it would bind */
	struct lfxbuf_stat stat;
	struct lfxbuf_holder holders[64];
};

/* Each lfx_explain_*() returns true if it found the cause and wrote the line. */
bool lfx_explain_memory(struct lfx_failed_open *failed);
bool lfx_explain_refusal(struct lfx_failed_open *failed);
bool lfx_explain_type(struct lfx_failed_open *failed, const char *text);

/* These write the line, and return true. */
bool lfx_say_filled_in(struct lfx_failed_open *failed, const char *text);
#define lfx_because(failed, ...) (lfx_say(&(failed)->line, __VA_ARGS__), true)

#endif /* LFXBUF_LIB_EXPLAIN_EXPLAIN_H */
