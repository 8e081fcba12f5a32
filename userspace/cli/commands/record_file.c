// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../fail.h"
#include "record_file.h"

#define OPEN_FLAGS (O_WRONLY | O_CLOEXEC | O_NOCTTY)

static _Noreturn void fail_to_open(const char *path)
{
	fail("cannot write to '%s': %s; choose another file", path, strerror(errno));
}

static _Noreturn void fail_exists(const char *path)
{
	fail("'%s' already exists; choose another file, or replace it with --force", path);
}

/* Writing to a pipe or to /dev/null overwrites nothing. */
static bool is_stream(const struct stat *st)
{
	return S_ISFIFO(st->st_mode) || S_ISCHR(st->st_mode);
}

void record_file_open(struct record_file *file, const char *path, bool replace)
{
	struct stat st;

	*file = (struct record_file){ .path = path, .created = true, .regular = true };
	if (!strcmp(path, "-"))
		fail("'-' is not taken for a file; give a path, or /dev/stdout to write to a pipe");
	file->fd = open(path, OPEN_FLAGS | O_CREAT | O_EXCL, 0666);
	if (file->fd >= 0)
		return;
	if (errno != EEXIST)
		fail_to_open(path);

	if (!replace && (stat(path, &st) || !(is_stream(&st) || S_ISDIR(st.st_mode))))
		fail_exists(path);
	file->created = false;
	file->fd = open(path, OPEN_FLAGS | (replace ? O_CREAT : 0), 0666);
	if (file->fd < 0 || fstat(file->fd, &st))
		fail_to_open(path);
	/* It may have been swapped since the first look. */
	if (!replace && !is_stream(&st))
		fail_exists(path);
	if (isatty(file->fd))
		fail("'%s' is a terminal, and a recording is not text; give a file", path);
	file->regular = S_ISREG(st.st_mode);
}

void record_file_empty(const struct record_file *file)
{
	if (file->regular && ftruncate(file->fd, 0))
		fail_to_open(file->path);
}

void record_file_abandon(const struct record_file *file)
{
	if (file->created)
		unlink(file->path);
}

FILE *record_file_scratch(const struct record_file *file)
{
	char *path = text_of("%s", file->path);
	int fd = file->regular ? open(dirname(path), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600) : -1;

	free(path);
	return fd < 0 ? tmpfile() : fdopen(fd, "w+");
}

int record_file_close(const struct record_file *file)
{
	int err = file->regular && fdatasync(file->fd) ? -errno : 0;

	if (close(file->fd) && !err)
		err = -errno;
	return err;
}
