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

/* With the rights that were asked for, or a handle that only takes would count as a writer. */
static int mint_alike(struct lfx_handle *h)
{
	unsigned int widen = h->rights != h->info.rights ? LFXBUF_WIDEN : 0;

	return lfx_mint(h, h->rights | widen | (h->info.flags & LFX_HANDLE_OPTIONS));
}

/* The handle keeps its number, and lets go of the parent's file for that of @fd. */
static int replace_file(struct lfx_fork_note *note, int fd)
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

/* Leave the parent's lane and its place for poll() alone, by way of a new open file. */
static int map_new_file(struct lfx_handle *h, struct lfx_fork_note *note)
{
	int fd = mint_alike(h);
	int err;

	if (fd < 0)
		return fd;
	err = reset(h, note, fd);
	if (!err)
		err = lfx_map(h);
	if (!err)
		err = replace_file(note, fd);
	close(fd);
	h->fd = note->fd;
	return err;
}

/* A handle that only reads has kept its mappings. It needs just a place of its own for poll(). */
static int adopt_reader(struct lfx_handle *h, struct lfx_fork_note *note)
{
	int fd, err;

	if (!note || note->pid == getpid() || !lfx_follows(h) || !lfx_reads_unseen_by_kernel(h))
		return 0;
	fd = lfx_fork_note_has_fd(note) ? mint_alike(h) : -EBADF;
	if (fd < 0)
		return fd;
	err = replace_file(note, fd);
	close(fd);
	if (err)
		return err;
	note->pid = getpid();
	return lfxbuf_set_seen(&h->pub, lfx_place_of(h));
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
	/* Without a lane or a place, the open file has nothing that two processes cannot share. */
	if (h->info.lane < 0 && !lfx_follows(h))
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
		return adopt_reader(self, self->note);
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
	/* No loan of the parent's has the tag of one that is begun here. */
	self->loans_begun = (uint64_t)note->pid << 32;
	self->place = &note->place;
	/* The open file may be a new one, which knows nothing of the place. */
	if (lfx_follows(self) && lfx_reads_unseen_by_kernel(self))
		lfxbuf_set_seen(h, note->place.seq);
	lfx_set_spin(self, note->spin_ns);
	self->pause_when = note->pause_when;
	lfx_checker_wrap(self);
	return 0;
}
