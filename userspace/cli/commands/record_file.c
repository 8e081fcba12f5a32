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
static gid_t favoured_group(const struct record_file *file)
{
	for (size_t i = 0; i < file->channel_count; i++) {
		const struct permission *channel = &file->channels[i];

		if (channel->mode >> 3 & ~channel->mode & 0007)
			return channel->group;
	}
	return (gid_t)-1;
}

static mode_t mode_of_channels(const struct record_file *file, gid_t group)
{
	mode_t mode = DEFFILEMODE;

	for (size_t i = 0; i < file->channel_count; i++)
		mode &= mode_within(file->channels[i].mode, file->channels[i].group, group);
	return mode;
}

/* Some file systems have one mode for all their files, and say nothing. */
static void warn_if_too_open(struct record_file *file)
{
	struct stat st;

	if (file->warned || !file->regular || fstat(file->fd, &st))
		return;
	file->warned = st.st_mode & ~mode_of_channels(file, st.st_gid) & 0044;
	if (file->warned)
		notice("'%s' cannot be given mode %04o, so more users can read it than its channels",
		       file->path, mode_of_channels(file, st.st_gid));
}

static void share(const struct record_file *file)
{
	struct stat st;
	mode_t mode;

	/* Where this is not allowed, the group that the file has gets what everybody gets. */
	(void)!fchown(file->fd, (uid_t)-1, favoured_group(file));
	if (fstat(file->fd, &st))
		return;
	mode = mode_of_channels(file, st.st_gid) & ~current_umask() &
	       mode_within(file->before.mode, file->before.group, st.st_gid);
	/* A list inherited from the folder would give further users the group's rights. */
	if (mode >> 3 & ~mode & 0007)
		fremovexattr(file->fd, "system.posix_acl_access");
	(void)!fchmod(file->fd, mode);
}

void record_file_open(struct record_file *file, const char *path, bool replace)
{
	struct stat st = {};

	*file = (struct record_file){ .path = path, .before.mode = DEFFILEMODE };
	open_path(file, replace, &st);
	if (!file->regular || file->made)
		return;
	file->before = (struct permission){ st.st_mode, st.st_gid };
	if (is_standard_output(&st))
		(void)!fchmod(file->fd, PRIVATE);
	else
		open_successor(file);
}

void record_file_admit(struct record_file *file, const struct lfxbuf_params *params)
{
	for (size_t i = 0; i < file->channel_count; i++) {
		if (file->channels[i].mode == params->mode &&
		    file->channels[i].group == params->group)
			return;
	}
	file->channels = resize(file->channels, file->channel_count + 1, sizeof(*file->channels));
	file->channels[file->channel_count++] = (struct permission){ params->mode, params->group };
	warn_if_too_open(file);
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
	if (file->regular)
		share(file);
	return (file->regular && fdatasync(file->fd)) || close(file->fd) ? -errno : 0;
}
