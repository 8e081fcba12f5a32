// SPDX-License-Identifier: MIT
/* The list of this process's handles, and what a forked child does with it. See fork.h. */
#include <pthread.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "fork.h"
#include "syscall.h"
#include "system.h"

/* Protects the list, and each record's descriptor. */
static pthread_mutex_t records_lock = PTHREAD_MUTEX_INITIALIZER;
static struct lfx_record *records;

static void lock_records(void)
{
	pthread_mutex_lock(&records_lock);
}

static void unlock_records(void)
{
	pthread_mutex_unlock(&records_lock);
}

/*
 * MADV_WIPEONFORK has made the zeros already, also for _Fork() and clone(), which run no
 * handlers. But the lfxbuf_read() that is compiled into programs of the first release
 * follows a pointer before it checks anything, and some emulators ignore the advice.
 */
static void wipe_in_child(void)
{
	for (struct lfx_record *record = records; record; record = record->next) {
		if (record->wiped_in_child)
			lfx_handle_wipe(record->handle);
	}
	unlock_records();
}

static int handlers_error;

static void install_handlers(void)
{
	handlers_error = -pthread_atfork(lock_records, unlock_records, wipe_in_child);
}

static int identify_file(int fd, struct lfx_identity *identity)
{
	struct stat file;

	if (fstat(fd, &file))
		return lfx_system_error(errno);
	identity->device = file.st_dev;
	identity->inode = file.st_ino;
	return 0;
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
	int err = identify_file(fd, identity);

	return err ? err : identify_channel(fd, identity);
}

/* A child may have closed its descriptors wholesale, and opened others since. */
bool lfx_record_has_fd(const struct lfx_record *record)
{
	const struct lfx_identity *then = &record->identity;
	struct lfx_identity now = { 0 };

	/* This comes first so that no other driver gets our ioctls. */
	if (identify_file(record->fd, &now) || now.device != then->device ||
	    now.inode != then->inode)
		return false;
	if (identify_channel(record->fd, &now))
		return false;
	return now.channel_id == then->channel_id && now.rights == then->rights;
}

/* @fd has just been made, so an inherited handle with that number has lost its descriptor. */
void lfx_forget_fd(int fd)
{
	lock_records();
	for (struct lfx_record *record = records; record; record = record->next) {
		if (record->fd == fd)
			record->fd = -1;
	}
	unlock_records();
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

static void insert(struct lfx_record *record)
{
	lock_records();
	record->next = records;
	record->link = &records;
	if (records)
		records->link = &record->next;
	records = record;
	unlock_records();
}

int lfx_record_add(struct lfx_handle *h, bool wiped_in_child)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	struct lfx_record *record = malloc(sizeof(*record));
	int err;

	if (!record)
		return -ENOMEM;
	*record = (struct lfx_record){
		.handle = h,
		.pid = getpid(),
		.wiped_in_child = wiped_in_child,
		.fd = h->fd,
		.rights = h->rights,
		.spin_ns = LFX_DEFAULT_SPIN_NS,
	};
	pthread_once(&once, install_handlers);
	err = handlers_error;
	if (!err)
		err = lfx_identify(h->fd, &record->identity);
	if (!err && wiped_in_child)
		err = lfx_handle_wipe_on_fork(h);
	if (err) {
		free(record);
		return err;
	}
	insert(record);
	h->record = record;
	return 0;
}

void lfx_record_remove(struct lfx_record *record)
{
	lock_records();
	*record->link = record->next;
	if (record->next)
		record->next->link = record->link;
	unlock_records();
	free(record);
}

/* Null for a handle that was not opened on the device. */
struct lfx_record *lfx_record_of(struct lfx_handle *h)
{
	struct lfx_record *record;

	if (!lfx_inherited(h))
		return h->record;
	lock_records();
	record = records;
	while (record && record->handle != h)
		record = record->next;
	unlock_records();
	return record;
}
