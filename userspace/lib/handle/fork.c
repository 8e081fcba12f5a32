// SPDX-License-Identifier: MIT
/* The list of this process's handles, and what a forked child does with it. See fork.h. */
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "fork.h"
#include "syscall.h"
#include "system.h"

/* Protects the list, and each note's descriptor. */
static pthread_mutex_t notes_lock = PTHREAD_MUTEX_INITIALIZER;
static LIST_HEAD(, lfx_fork_note) notes;

static void lock_notes(void)
{
	pthread_mutex_lock(&notes_lock);
}

static void unlock_notes(void)
{
	pthread_mutex_unlock(&notes_lock);
}

/* Where a sandbox refuses fstat(), all files look alike, and only the channel tells them apart. */
static void identify_file(int fd, struct lfx_identity *identity)
{
	struct stat file;
	bool known = !fstat(fd, &file);

	identity->device = known ? file.st_dev : 0;
	identity->inode = known ? file.st_ino : 0;
}

static int identify_channel(int fd, struct lfx_identity *identity)
{
	struct lfxbuf_stat channel = { 0 };
	struct lfxbuf_info info;

	if (ioctl(fd, LFXBUF_IOC_STAT, &channel) || ioctl(fd, LFXBUF_IOC_INFO, &info))
		return lfx_system_error(errno);
	identity->channel_id = channel.id;
	identity->rights = info.rights;
	return 0;
}

/* @fd is known to be of the module. */
int lfx_identify(int fd, struct lfx_identity *identity)
{
	identify_file(fd, identity);
	return identify_channel(fd, identity);
}

/* A child may have closed its descriptors wholesale, and opened others since. */
bool lfx_fork_note_has_fd(const struct lfx_fork_note *note)
{
	const struct lfx_identity *then = &note->identity;
	struct lfx_identity now = { 0 };

	/* This comes first so that no other driver gets our ioctls. */
	identify_file(note->fd, &now);
	if (now.device != then->device || now.inode != then->inode)
		return false;
	if (identify_channel(note->fd, &now))
		return false;
	return now.channel_id == then->channel_id && now.rights == then->rights;
}

/* The note keeps its number, and lets go of its open file for that of @fd. */
int lfx_fork_note_replace_file(struct lfx_fork_note *note, int fd)
{
	struct lfx_identity identity;
	int err = lfx_identify(fd, &identity);

	if (err)
		return err;
	if (dup3(fd, note->fd, O_CLOEXEC) < 0)
		return -EMFILE;
	note->identity = identity;
	return 0;
}

/*
 * Trade the parent's open file for an heir; @cursor is the value for LFXBUF_HEIR. This is safe
 * in the child of a process with threads.
 */
int lfx_fork_note_let_go(struct lfx_fork_note *note, uint64_t cursor)
{
	struct lfxbuf_ctl request = { .value = cursor, .flags = LFXBUF_HEIR };
	int fd, err;

	if (!lfx_fork_note_has_fd(note))
		return -EBADF;
	fd = ioctl(note->fd, LFXBUF_IOC_MINT, &request);
	/* An earlier generation has made the trade. */
	if (fd < 0)
		return errno == EALREADY ? 0 : lfx_system_error(errno);
	err = lfx_fork_note_replace_file(note, fd);
	close(fd);
	return err;
}

/* The parent may have used its end of a ring again by the time that the child first runs. */
static void prepare_fork(void)
{
	int saved_errno = errno;

	lock_notes();
	for (struct lfx_fork_note *note = LIST_FIRST(&notes); note; note = LIST_NEXT(note, link)) {
		struct lfxbuf_info info = { .seen = LFXBUF_SEQ_NONE };

		if (note->is_end && lfx_fork_note_has_fd(note))
			ioctl(note->fd, LFXBUF_IOC_INFO, &info);
		note->cursor_at_fork = info.seen;
	}
	errno = saved_errno;
}

static void enter_child(void)
{
	int saved_errno = errno;

	for (struct lfx_fork_note *note = LIST_FIRST(&notes); note; note = LIST_NEXT(note, link)) {
		if (!note->wiped_in_child)
			continue;
		/* MADV_WIPEONFORK has done this, unless an emulator ignored the advice. */
		memset(note->handle, 0, sizeof(*note->handle));
		/* A descriptor that is to outlive exec is meant for the child as it is. */
		if (fcntl(note->fd, F_GETFD) == FD_CLOEXEC)
			lfx_fork_note_let_go(note, note->cursor_at_fork);
	}
	unlock_notes();
	errno = saved_errno;
}

static int handlers_error;

static void install_handlers(void)
{
	handlers_error = -pthread_atfork(prepare_fork, unlock_notes, enter_child);
}

/* @fd has just been made, so an inherited handle with that number has lost its descriptor. */
void lfx_forget_fd(int fd)
{
	lock_notes();
	for (struct lfx_fork_note *note = LIST_FIRST(&notes); note; note = LIST_NEXT(note, link)) {
		if (note->fd == fd)
			note->fd = -1;
	}
	unlock_notes();
}

/* LFXBUF_IOC_MINT, with the care that every new descriptor needs. */
int lfx_mint(struct lfx_handle *h, unsigned int flags)
{
	struct lfx_standard_fds placeholders;
	int fd;

	lfx_standard_fds_fill(&placeholders);
	fd = lfx_standard_fds_avoid(&placeholders, lfx_ctl(h, LFXBUF_IOC_MINT, 0, flags));
	if (fd >= 0)
		lfx_forget_fd(fd);
	return fd;
}

int lfx_fork_note_add(struct lfx_handle *h, bool wiped_in_child)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	struct lfx_fork_note *note = malloc(sizeof(*note));
	int err;

	if (!note)
		return -ENOMEM;
	*note = (struct lfx_fork_note){
		.handle = h,
		.pid = getpid(),
		.wiped_in_child = wiped_in_child,
		.is_end = wiped_in_child && h->kind->has_ends,
		.fd = h->fd,
		.rights = h->rights,
		.spin_ns = LFX_DEFAULT_SPIN_NS,
		.place = { .seq = h->info.seen, .evictions = h->info.evicted_before },
	};
	pthread_once(&once, install_handlers);
	err = handlers_error;
	if (!err)
		err = lfx_identify(h->fd, &note->identity);
	if (!err && wiped_in_child)
		err = lfx_handle_wipe_on_fork(h);
	if (err) {
		free(note);
		return err;
	}
	lock_notes();
	LIST_INSERT_HEAD(&notes, note, link);
	unlock_notes();
	h->note = note;
	h->place = &note->place;
	return 0;
}

void lfx_fork_note_remove(struct lfx_fork_note *note)
{
	lock_notes();
	LIST_REMOVE(note, link);
	unlock_notes();
	free(note);
}

/* Null for a handle that was not opened on the device. */
struct lfx_fork_note *lfx_fork_note_of(struct lfx_handle *h)
{
	struct lfx_fork_note *note;

	if (!lfx_inherited(h))
		return h->note;
	lock_notes();
	note = LIST_FIRST(&notes);
	while (note && note->handle != h)
		note = LIST_NEXT(note, link);
	unlock_notes();
	return note;
}
