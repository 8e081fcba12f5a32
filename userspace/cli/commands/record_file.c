// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "../../recording/access.h"
#include "../fail.h"
#include "record_file.h"

#define OPEN_FLAGS (O_WRONLY | O_CLOEXEC | O_NOCTTY)
#define PRIVATE 0600

static _Noreturn void fail_to_write(const struct record_file *file)
{
	fail("cannot write to '%s': %s; choose another file", file->path, strerror(errno));
}

/* Writing to a pipe or to /dev/null overwrites nothing. */
static void refuse_to_overwrite(const struct record_file *file, const struct stat *st)
{
	if (!S_ISFIFO(st->st_mode) && !S_ISCHR(st->st_mode))
		fail("'%s' already exists; choose another file, or replace it with --force",
		     file->path);
}

static void open_path(struct record_file *file, bool replace, struct stat *st)
{
	const char *path = file->path;

	if (!strcmp(path, "-"))
		fail("'-' is not taken for a file; give a path, or /dev/stdout to write to a pipe");
	file->fd = open(path, OPEN_FLAGS | O_CREAT | O_EXCL, PRIVATE);
	if (file->fd >= 0) {
		file->made = text_of("%s", path);
	} else if (errno == EEXIST) {
		if (!replace && (stat(path, st) || !S_ISDIR(st->st_mode)))
			refuse_to_overwrite(file, st);
		file->fd = open(path, OPEN_FLAGS | (replace ? O_CREAT : 0), PRIVATE);
	}
	if (file->fd < 0 || fstat(file->fd, st))
		fail_to_write(file);
	/* It may have been swapped since the first look. */
	if (!replace && !file->made)
		refuse_to_overwrite(file, st);
	if (isatty(file->fd))
		fail("'%s' is a terminal, and a recording is not text; give a file", path);
	file->regular = S_ISREG(st->st_mode);
}

/* Whoever redirected the output expects the recording in that very file. */
static bool is_standard_output(const struct stat *st)
{
	struct stat out;

	return !fstat(STDOUT_FILENO, &out) && out.st_dev == st->st_dev && out.st_ino == st->st_ino;
}

/* Others may have the old file open already, whatever its mode becomes. So it is not reused. */
static void open_successor(struct record_file *file)
{
	char *made;

	file->replaces = realpath(file->path, NULL);
	if (!file->replaces)
		fail_to_write(file);
	made = text_of("%s/.lfxbuf-XXXXXX", dirname(strdupa(file->replaces)));
	close(file->fd);
	file->fd = mkostemp(made, O_CLOEXEC);
	if (file->fd < 0)
		fail("cannot put a new file in the place of '%s': %s; choose another folder",
		     file->path, strerror(errno));
	file->made = made;
}

/* The first group that a channel gives more than it gives everybody, or -1. */
static gid_t favoured_group(const struct channel *channels, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		const struct lfxbuf_params *params = &channels[i].stat.params;

		if (params->mode >> 3 & ~params->mode & 0007)
			return params->group;
	}
	return (gid_t)-1;
}

static void set_access(const struct record_file *file, const struct stat *old,
		       const struct channel *channels, size_t count)
{
	mode_t mode = DEFFILEMODE & ~current_umask();
	struct stat st;

	/* Where this is not allowed, the group that the file has gets what everybody gets. */
	(void)!fchown(file->fd, (uid_t)-1, favoured_group(channels, count));
	if (fstat(file->fd, &st))
		fail_to_write(file);
	for (size_t i = 0; i < count; i++) {
		const struct lfxbuf_params *params = &channels[i].stat.params;

		mode &= mode_within(params->mode, params->group, st.st_gid);
	}
	if (old)
		mode &= mode_within(old->st_mode, old->st_gid, st.st_gid);

	/* A list inherited from the folder would give further users the group's rights. */
	if (mode >> 3 & ~mode & 0007)
		fremovexattr(file->fd, "system.posix_acl_access");
	/* Some file systems have one mode for all their files, and say nothing. */
	(void)!fchmod(file->fd, mode);
	if (!fstat(file->fd, &st) && st.st_mode & ~mode & 0044)
		notice("'%s' cannot be given mode %04o, so more users can read it than its channels",
		       file->path, mode);
}

void record_file_open(struct record_file *file, const char *path, bool replace,
		      const struct channel *channels, size_t count)
{
	struct stat st = {};
	bool existed;

	*file = (struct record_file){ .path = path };
	open_path(file, replace, &st);
	if (!file->regular)
		return;
	existed = !file->made;
	if (existed && !is_standard_output(&st))
		open_successor(file);
	set_access(file, existed ? &st : NULL, channels, count);
}

void record_file_begin(struct record_file *file)
{
	if (file->regular && ftruncate(file->fd, 0))
		fail_to_write(file);
	if (!file->replaces)
		return;
	if (rename(file->made, file->replaces))
		fail_to_write(file);
	free(file->made);
	file->made = file->replaces;
	file->replaces = NULL;
}

void record_file_abandon(const struct record_file *file)
{
	if (file->made)
		unlink(file->made);
}

FILE *record_file_scratch(const struct record_file *file)
{
	char *folder = dirname(strdupa(file->path));
	int fd = file->regular ? open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, PRIVATE) : -1;

	return fd < 0 ? tmpfile() : fdopen(fd, "w+");
}

int record_file_close(const struct record_file *file)
{
	return (file->regular && fdatasync(file->fd)) || close(file->fd) ? -errno : 0;
}
