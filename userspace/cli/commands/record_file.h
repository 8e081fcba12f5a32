/* SPDX-License-Identifier: MIT */
/* The file of lfxbuf record: who may open it, and replacing an earlier one. These calls fail. */
#ifndef LFXBUF_CLI_COMMANDS_RECORD_FILE_H
#define LFXBUF_CLI_COMMANDS_RECORD_FILE_H

#include "../channel.h"

struct record_file {
	const char *path; /* as it was given */
	int fd;
	bool regular;	/* it is not a pipe or a device */
	char *made;	/* the path of the file, if this process has created it */
	char *replaces; /* the path that @made is yet to be renamed to, or NULL */
};

/*
 * Opens a file that is no more open than any of the @count channels. One that exists is
 * refused unless @replace, and is left as it is until record_file_begin().
 */
void record_file_open(struct record_file *file, const char *path, bool replace,
		      const struct channel *channels, size_t count);
void record_file_begin(struct record_file *file);

/* Removes the file, if it is of this process's making. */
void record_file_abandon(const struct record_file *file);

/* Another file without a name, on the same disk if possible; or NULL. */
FILE *record_file_scratch(const struct record_file *file);

/* Returns 0 once the contents are on the disk, or a negative errno. */
int record_file_close(const struct record_file *file);

#endif /* LFXBUF_CLI_COMMANDS_RECORD_FILE_H */
