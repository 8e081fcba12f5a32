// SPDX-License-Identifier: MIT
/* Making a handle that came through fork() usable in the child. */
#include <fcntl.h>
#include <time.h>
#include <unistd.h>

#include "checker.h"
#include "fork.h"
#include "map.h"
#include "place.h"
#include "wait.h"

/* How long the parent gets to exit. When daemon() returns, it may not have begun to. */
#define PARENT_EXIT_NS 2000000000ULL
#define RETRY_NS 1000000

/* Set @h up anew on @fd, but map nothing yet. */
static int reset(struct lfx_handle *h, const struct lfx_fork_note *note, int fd)
{
	lfx_unmap(h);
	lfx_handle_init(h, fd);
	h->checker_key = lfx_checker_key(note->identity.channel_id);
	return lfx_describe(h, note->rights);
}

/* A writer can leave its parent's lane alone, and get another through a new open file. */
static int map_new_file(struct lfx_handle *h, struct lfx_fork_note *note)
{
	struct lfx_identity identity;
	int fd = lfx_mint(h, h->info.rights | (h->info.flags & LFX_HANDLE_OPTIONS));
	int err;

	if (fd < 0)
		return fd;
	err = reset(h, note, fd);
	if (!err)
		err = lfx_identify(fd, &identity);
	if (!err)
		err = lfx_map(h);
	/* The handle keeps its number, and lets go of the parent's file. */
	if (!err && dup3(fd, note->fd, O_CLOEXEC) < 0)
		err = -EMFILE;
	if (!err)
		note->identity = identity;
	close(fd);
	h->fd = note->fd;
	return err;
}

static int try_take_over(struct lfx_handle *h, const struct lfx_fork_note *note)
{
	int err = reset(h, note, note->fd);

	return err ? err : lfx_map_alone(h);
}

/* Go on with the parent's end, seat or lane, once no other process has it mapped. */
static int take_over(struct lfx_handle *h, const struct lfx_fork_note *note)
{
	uint64_t deadline = lfxbuf_after(PARENT_EXIT_NS);
	int err;

	while ((err = try_take_over(h, note)) == -EBUSY && lfxbuf_after(0) < deadline)
		nanosleep(&(struct timespec){ .tv_nsec = RETRY_NS }, NULL);
	return err;
}

static int map_again(struct lfx_handle *h, struct lfx_fork_note *note)
{
	int err = reset(h, note, note->fd);

	if (err)
		return err;
	if (h->kind->has_ends || h->info.flags & LFXBUF_HANDLE_SEATED)
		return take_over(h, note);
	/* Without a lane, the open file has nothing that two processes cannot share. */
	if (h->info.lane < 0)
		return lfx_map(h);
	err = map_new_file(h, note);
	return err == -EUSERS ? take_over(h, note) : err;
}

int lfxbuf_adopt(struct lfxbuf *h)
{
	struct lfx_handle *self = lfx_handle(h);
	struct lfx_fork_note *note;
	int err;

	if (!lfx_inherited(self))
		return 0;
	note = lfx_fork_note_of(self);
	if (!lfx_fork_note_has_fd(note))
		return -EBADF;
	err = map_again(self, note);
	if (err) {
		lfx_unmap(self);
		memset(self, 0, sizeof(*self));
		return err;
	}
	note->pid = getpid();
	self->note = note;
	self->place = &note->place;
	/* The open file may be a new one, which knows nothing of the place. */
	if (lfx_follows(self) && lfx_reads_unseen_by_kernel(self))
		lfxbuf_set_seen(h, note->place.seq);
	lfx_set_spin(self, note->spin_ns);
	self->pause_when = note->pause_when;
	lfx_checker_wrap(self);
	return 0;
}
