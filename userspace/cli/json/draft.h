/* SPDX-License-Identifier: MIT */
/*
 * The values for one message, as a tree. JSON gives fields in any order, and an array's length
 * last. The library's builder asks for them in the type's order, and for each length first.
 */
#ifndef LFXBUF_CLI_JSON_DRAFT_H
#define LFXBUF_CLI_JSON_DRAFT_H

#include <stdbool.h>

#include <lfxbuf/walk.h>

#include "../../base/memory.h"

/* A nested message takes two levels if it lies in an array, and so does a string. */
#define DRAFT_LEVELS (2 * LFXBUF_DEPTH_MAX + 1)

/* A value that is being read. */
struct level {
	struct lfxbuf_step step; /* its count is that of the elements so far */
	bool begun;
	uint32_t next_field; /* of a message: the one after the last that was entered */
	size_t first;	     /* where it starts in the draft's @bytes, or else in @unfinished */
};

struct draft {
	struct level levels[DRAFT_LEVELS];
	struct level *level; /* the innermost, or NULL once the message has been left */

	struct buffer bytes;	  /* the elements of all leaves */
	struct buffer unfinished; /* the children of the levels, and at last the message */
	struct buffer finished;	  /* the children of what has been left */
	size_t list_bytes;	  /* what the elements of spans take, if they are no numbers */
};

/* It starts at the level of the whole message. */
void draft_start(struct draft *draft, const struct lfxbuf_type *type);
void draft_free(struct draft *draft);

/* Each value is entered, begun, filled and left. Entering fails for a field that has a value. */
bool draft_enter_field(struct draft *draft, const struct lfxbuf_field *field);
void draft_enter_item(struct draft *draft);
void draft_begin(struct draft *draft);
/* A leaf's elements are those that were appended to @bytes since it was begun. */
void draft_leave(struct draft *draft);

/* Is it sure already that the message fits no channel? */
bool draft_is_too_large(const struct draft *draft);

/*
 * Append the message to @out, if it has at most @size_limit bytes. Returns NULL; or what is wrong,
 * for free(), with @out as it was.
 */
char *draft_build(struct draft *draft, struct buffer *out, size_t size_limit);

#endif /* LFXBUF_CLI_JSON_DRAFT_H */
