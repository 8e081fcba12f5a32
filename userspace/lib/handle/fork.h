/* SPDX-License-Identifier: MIT */
/*
 * What fork() does to handles.
 *
 * A child does not get the mappings through which its parent writes, and something
 * else may come to lie at their addresses. So the child sees such a handle as zeros.
 * To the inline calls that is a ring both full and empty, which leads them into the
 * library, and to the library it is a handle without rights. No fast path checks anything.
 *
 * Nor may the child keep the parent's open file, which holds the end, the seat or the lane.
 * It trades that for an heir; see LFXBUF_HEIR. After _Fork() or clone(), which run no
 * handlers, that waits until it adopts or closes the handle.
 */
#ifndef LFXBUF_LIB_HANDLE_FORK_H
#define LFXBUF_LIB_HANDLE_FORK_H

#include <sys/queue.h>
#include <sys/stat.h>

#include "handle.h"

/* What tells a descriptor from another one that has taken its number. */
struct lfx_identity {
	dev_t device;
	ino_t inode;
	uint64_t channel_id;
	unsigned int rights;
};

/* What a child still knows of a handle: enough to close it or to adopt it. */
struct lfx_fork_note {
	LIST_ENTRY(lfx_fork_note) link;
	struct lfx_handle *handle;
	pid_t pid; /* the process that opened or adopted it */
	bool wiped_in_child;
	bool is_end; /* a mapped one of a ring */
	uint64_t cursor_at_fork;
	int fd; /* -1 once the number is known to be of another file */
	unsigned int rights;
	uint64_t spin_ns;
	unsigned int pause_when;
	struct lfx_receive_place place;
	struct lfx_identity identity;
};

int lfx_identify(int fd, struct lfx_identity *identity);
int lfx_fork_note_add(struct lfx_handle *h, bool wiped_in_child);
void lfx_fork_note_remove(struct lfx_fork_note *note);
struct lfx_fork_note *lfx_fork_note_of(struct lfx_handle *h);
bool lfx_fork_note_has_fd(const struct lfx_fork_note *note);
int lfx_fork_note_replace_file(struct lfx_fork_note *note, int fd);
int lfx_fork_note_let_go(struct lfx_fork_note *note, uint64_t cursor);
void lfx_forget_fd(int fd);
int lfx_mint(struct lfx_handle *h, unsigned int flags);

#endif /* LFXBUF_LIB_HANDLE_FORK_H */
