/* SPDX-License-Identifier: MIT */
/* The file of lfxbuf record: who may open it, and replacing an earlier one. These calls fail. */
#ifndef LFXBUF_CLI_COMMANDS_RECORD_FILE_H
#define LFXBUF_CLI_COMMANDS_RECORD_FILE_H

#include "../channel.h"

/* Who may use a channel. */
struct permission {
	mode_t mode;
	gid_t group;
};

struct record_file {
	const char *path; /* as it was given */
	int fd;
	bool regular;		     /* it is not a pipe or a device */
	char *made;		     /* the path of the file, if this process has created it */
	char *replaces;		     /* the path that @made is yet to be renamed to, or NULL */
	struct permission before;    /* of the file that it replaces; open to all without one */
	struct permission *channels; /* each once */
	size_t channel_count;
	bool warned; /* that its mode cannot be set */
};

/*
 * Opens a file that is private until it is closed: a channel that comes later may be private, and
 * a narrower mode would not shut out those who have the file open. One that exists is refused
 * unless @replace, and is left as it is until record_file_begin().
 */
void record_file_open(struct record_file *file, const char *path, bool replace);
void record_file_begin(struct record_file *file);

/* The file gets the messages of a channel with @params. */
void record_file_admit(struct record_file *file, const struct lfxbuf_params *params);

/* Removes the file, if it is of this process's making. */
void record_file_abandon(const struct record_file *file);

/* Another file without a name, on the same disk if possible; or NULL. */
FILE *record_file_scratch(const struct record_file *file);

/* Opens it to those who may read all its channels. Returns 0 once it is on the disk, or -errno. */
int record_file_close(const struct record_file *file);

#endif /* LFXBUF_CLI_COMMANDS_RECORD_FILE_H */
