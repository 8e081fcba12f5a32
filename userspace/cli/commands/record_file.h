/* SPDX-License-Identifier: MIT */
/* The file that lfxbuf record writes. These calls fail, with the cause, if they cannot do it. */
#ifndef LFXBUF_CLI_COMMANDS_RECORD_FILE_H
#define LFXBUF_CLI_COMMANDS_RECORD_FILE_H

#include <stdbool.h>
#include <stdio.h>

struct record_file {
	const char *path;
	int fd;
	bool created; /* it did not exist before */
	bool regular; /* it is not a pipe or a device */
};

/* An existing file is opened only with @replace, and keeps its contents for now. */
void record_file_open(struct record_file *file, const char *path, bool replace);
void record_file_empty(const struct record_file *file);

/* Leave things as they were before record_file_open(). */
void record_file_abandon(const struct record_file *file);

/* A file without a name, on the same disk if possible; or NULL. */
FILE *record_file_scratch(const struct record_file *file);

/* Returns 0 once the contents are on the disk, or a negative errno. */
int record_file_close(const struct record_file *file);

#endif /* LFXBUF_CLI_COMMANDS_RECORD_FILE_H */
