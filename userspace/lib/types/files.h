/* SPDX-License-Identifier: MIT */
/* Finding and reading .msg and .srv files. */
#ifndef LFXBUF_LIB_TYPES_FILES_H
#define LFXBUF_LIB_TYPES_FILES_H

#include "arena.h"
#include "name.h"

/* The folder of a file that was given by its path, and the package whose types it holds. */
struct lfx_home {
	const char *folder; /* or NULL */
	struct lfx_word package;
};

/* Each returns 0, -ENOMEM, or -EINVAL after saying why at @text->why. */
int lfx_file_read(struct lfx_text *text, const char *path, struct lfx_arena *arena);
/* The package stays as it is, unless the file lies in PACKAGE/msg or PACKAGE/srv. */
int lfx_home_find(struct lfx_home *home, const char *path, struct lfx_arena *arena);
/* It returns -ENOENT, and says nothing, if no folder has the type. */
int lfx_file_find(struct lfx_text *text, const struct lfx_name *name, const struct lfx_home *home,
		  struct lfx_arena *arena);

bool lfx_file_exists(const struct lfx_name *name, const struct lfx_home *home);

/* Say which file lfx_file_find() looked for, and where. */
void lfx_say_searched(struct lfx_line *why, const struct lfx_name *name,
		      const struct lfx_home *home);

#endif /* LFXBUF_LIB_TYPES_FILES_H */
