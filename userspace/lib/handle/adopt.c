// SPDX-License-Identifier: MIT
/* Making a handle that came through fork() usable in the child. */
#include <unistd.h>

#include "checker.h"
#include "fork.h"
#include "map.h"
#include "place.h"
#include "wait.h"

/* How long the parent gets to exit. When daemon() returns, it may not have begun to. */
#define PARENT_EXIT_NS 2000000000ULL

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

	return lfx_mint(h, h->rights | widen | LFXBUF_KEEP_REACH |
				   (h->info.flags & LFX_HANDLE_OPTIONS));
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
	err = lfx_fork_note_replace_file(note, fd);
	close(fd);
	if (err)
		return err;
	note->pid = getpid();
	return lfxbuf_set_seen(&h->pub, lfx_place_of(h));
}

/* A wait for the parent to let go. It gets a monitor only if it has to sleep. */
struct parent_wait {
	uint64_t deadline;
	int monitor;
};

/* Does @err say that the parent may still hold what is needed? If so, wait for a departure. */
static bool awaits_parent(struct lfx_handle *h, int err, struct parent_wait *wait)
{
	if ((err != -EBUSY && err != -EUSERS && err != -EXFULL) ||
	    lfxbuf_after(0) >= wait->deadline)
		return false;
	/* The parent may have left before the monitor was there, so look again at once. */
	if (wait->monitor < 0) {
		wait->monitor = lfxbuf_monitor_holders(&h->pub);
		return wait->monitor >= 0;
	}
	err = lfxbuf_monitor_wait(wait->monitor, wait->deadline);
	return !err || err == -EINTR || err == -ETIMEDOUT;
}

static int try_mint(struct lfx_handle *h, const struct lfx_fork_note *note)
{
	int err = reset(h, note, note->fd);

	return err ? err : lfx_mint(h, LFXBUF_ADOPT);
}

static int try_map(struct lfx_handle *h, const struct lfx_fork_note *note, int fd)
{
	int err = reset(h, note, fd);

	return err ? err : lfx_map(h);
}

/* Claim afresh what the parent had, by way of a new open file. The note's is an heir. */
static int map_again(struct lfx_handle *h, struct lfx_fork_note *note, struct parent_wait *wait)
{
	int fd, err;

	do
		fd = try_mint(h, note);
	while (awaits_parent(h, fd, wait));
	if (fd < 0)
		return fd == -EXFULL ? -EBUSY : fd;
	do
		err = try_map(h, note, fd);
	while (awaits_parent(h, err, wait));
	if (!err)
		err = lfx_fork_note_replace_file(note, fd);
	close(fd);
	h->fd = note->fd;
	return err == -EUSERS ? -EBUSY : err;
}

int lfxbuf_adopt(struct lfxbuf *h)
{
	struct parent_wait wait = { lfxbuf_after(PARENT_EXIT_NS), -1 };
	struct lfx_handle *self = lfx_handle(h);
	struct lfx_fork_note *note;
	int err;

	if (!lfx_inherited(self))
		return adopt_reader(self, self->note);
	note = lfx_fork_note_of(self);
	err = lfx_fork_note_let_go(note, LFXBUF_SEQ_NONE);
	if (!err)
		err = map_again(self, note, &wait);
	if (wait.monitor >= 0)
		close(wait.monitor);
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
	/* The new open file has the parent's place, which may have moved since the fork. */
	if (lfx_follows(self) && lfx_reads_unseen_by_kernel(self))
		lfxbuf_set_seen(h, note->place.seq);
	lfx_set_spin(self, note->spin_ns);
	self->pause_when = note->pause_when;
	lfx_checker_wrap(self);
	return 0;
}
