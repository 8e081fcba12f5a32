// SPDX-License-Identifier: MIT
/* Making a handle that came through fork() usable in the child. */
#include <fcntl.h>
#include <time.h>
#include <unistd.h>

#include "checker.h"
#include "fork.h"
#include "map.h"
#include "wait.h"

/* How long the parent gets to exit. When daemon() returns, it may not have begun to. */
#define PARENT_EXIT_NS 2000000000ULL
#define RETRY_NS 1000000

/* Set @h up anew on @fd, but map nothing yet. */
static int reset(struct lfx_handle *h, const struct lfx_record *record, int fd)
{
	lfx_unmap(h);
	lfx_handle_init(h, fd);
	h->checker_key = lfx_checker_key(record->identity.channel_id);
	return lfx_describe(h, record->rights);
}

/* A writer can leave its parent's lane alone, and get another through a new open file. */
static int map_new_file(struct lfx_handle *h, struct lfx_record *record)
{
	struct lfx_identity identity;
	int fd = lfx_mint(h, h->info.rights | (h->info.flags & LFX_HANDLE_OPTIONS));
	int err;

	if (fd < 0)
		return fd;
	err = reset(h, record, fd);
	if (!err)
		err = lfx_identify(fd, &identity);
	if (!err)
		err = lfx_map(h);
	/* The handle keeps its number, and lets go of the parent's file. */
	if (!err && dup3(fd, record->fd, O_CLOEXEC) < 0)
		err = -EMFILE;
	if (!err)
		record->identity = identity;
	close(fd);
	h->fd = record->fd;
	return err;
}

static int try_take_over(struct lfx_handle *h, const struct lfx_record *record)
{
	int err = reset(h, record, record->fd);

	return err ? err : lfx_map_alone(h);
}

/* Go on with the parent's end, seat or lane, once no other process has it mapped. */
static int take_over(struct lfx_handle *h, const struct lfx_record *record)
{
	uint64_t deadline = lfxbuf_after(PARENT_EXIT_NS);
	int err;

	while ((err = try_take_over(h, record)) == -EBUSY && lfxbuf_after(0) < deadline)
		nanosleep(&(struct timespec){ .tv_nsec = RETRY_NS }, NULL);
	return err;
}

static int map_again(struct lfx_handle *h, struct lfx_record *record)
{
	int err = reset(h, record, record->fd);

	if (err)
		return err;
	if (h->kind->has_ends || h->info.flags & LFXBUF_HANDLE_SEATED)
		return take_over(h, record);
	/* Without a lane, the open file has nothing that two processes cannot share. */
	if (h->info.lane < 0)
		return lfx_map(h);
	err = map_new_file(h, record);
	return err == -EUSERS ? take_over(h, record) : err;
}

int lfxbuf_adopt(struct lfxbuf *h)
{
	struct lfx_handle *self = lfx_handle(h);
	struct lfx_record *record;
	int err;

	if (!lfx_inherited(self))
		return 0;
	record = lfx_record_of(self);
	if (!lfx_record_has_fd(record))
		return -EBADF;
	err = map_again(self, record);
	if (err) {
		lfx_unmap(self);
		lfx_handle_wipe(self);
		return err;
	}
	record->pid = getpid();
	self->record = record;
	lfx_set_spin(self, record->spin_ns);
	self->pause_when = record->pause_when;
	lfx_checker_wrap(self);
	return 0;
}
