/* SPDX-License-Identifier: MIT */
/* What the parts of lfxbuf_explain() share. */
#ifndef LFXBUF_LIB_EXPLAIN_EXPLAIN_H
#define LFXBUF_LIB_EXPLAIN_EXPLAIN_H

#include <stdbool.h>

#include <lfxbuf.h>
#include <lfxbuf/type.h>

#include "line.h"

#define LFX_EXPLAIN_HOLDERS 64

struct lfx_failed_open {
	/* The arguments of the call. */
	int err; /* positive */
	const char *name;
	unsigned int flags;
	struct lfxbuf_params params;
	const char *type_text;

	/* How to word the answer. */
	struct lfx_line line;
	char title[LFXBUF_NAME_MAX + 3]; /* the name in quotes */
	const char *dashes;		 /* what stands before a parameter's name */

	/* What there is to see now. */
	struct lfxbuf_type *type; /* NULL if none was stated, or it is not valid */
	struct lfxbuf *device;	  /* NULL if it cannot be opened */
	bool exists;
	struct lfxbuf_stat stat;
	struct lfxbuf_holder holders[LFX_EXPLAIN_HOLDERS];
};

/* Each lfx_explain_*() returns true if it found the cause and wrote the line. */
bool lfx_explain_arguments(struct lfx_failed_open *failed);
bool lfx_explain_mismatch(struct lfx_failed_open *failed);
bool lfx_explain_system(struct lfx_failed_open *failed);

/* Write the line, and return true. */
__attribute__((format(printf, 2, 3))) bool lfx_because(struct lfx_failed_open *failed,
						       const char *format, ...);

#endif /* LFXBUF_LIB_EXPLAIN_EXPLAIN_H */
