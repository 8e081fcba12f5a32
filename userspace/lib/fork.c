// SPDX-License-Identifier: MIT
/* The list of this process's handles, and what a forked child does with it. See fork.h. */
#include <pthread.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fork.h"
#include "syscall.h"
#include "system.h"

/* Protects the list, each record's descriptor, and the making of the family lock. */
static pthread_mutex_t records_lock = PTHREAD_MUTEX_INITIALIZER;
static struct lfx_record *records;
/* In memory that all descendants share, so that only one at a time takes an open file over. */
static pthread_mutex_t *family_lock;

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

static int make_family_lock(void)
{
	void *memory = mmap(NULL, sizeof(pthread_mutex_t), PROT_READ | PROT_WRITE,
			    MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	pthread_mutexattr_t attr;

	if (memory == MAP_FAILED)
		return lfx_mmap_error(errno);
	pthread_mutexattr_init(&attr);
	pthread_mutexattr_setpshared(&attr, PTHREAD_PROCESS_SHARED);
	pthread_mutexattr_setrobust(&attr, PTHREAD_MUTEX_ROBUST);
	pthread_mutex_init(memory, &attr);
	pthread_mutexattr_destroy(&attr);
	family_lock = memory;
	return 0;
}

/* It never waits, since the holder may be stopped. */
bool lfx_family_trylock(void)
{
	int err = pthread_mutex_trylock(family_lock);

	if (err == EOWNERDEAD)
		err = pthread_mutex_consistent(family_lock);
	return !err;
}

void lfx_family_unlock(void)
{
	pthread_mutex_unlock(family_lock);
}

/* Fill in what tells the file at @record->fd from others. */
static int identify(struct lfx_record *record)
{
	struct lfxbuf_stat channel = { 0 };
	struct lfxbuf_info info;

	if (ioctl(record->fd, LFXBUF_IOC_STAT, &channel) ||
	    ioctl(record->fd, LFXBUF_IOC_INFO, &info))
		return -errno;
	record->channel_id = channel.id;
	record->granted_rights = info.rights;
	return 0;
}

/* A child may have closed its descriptors wholesale, and opened others since. */
bool lfx_record_has_fd(const struct lfx_record *record)
{
	struct lfx_record now = { .fd = record->fd };
	struct stat file;

	/* This comes first so that no other driver gets our ioctls. */
	if (fstat(record->fd, &file) || file.st_dev != record->device ||
	    file.st_ino != record->inode)
		return false;
	return !identify(&now) && now.channel_id == record->channel_id &&
	       now.granted_rights == record->granted_rights;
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

static int insert(struct lfx_record *record)
{
	int err = 0;

	lock_records();
	if (record->wiped_in_child && !family_lock)
		err = make_family_lock();
	if (!err) {
		record->next = records;
		record->link = &records;
		if (records)
			records->link = &record->next;
		records = record;
	}
	unlock_records();
	return err;
}

int lfx_record_add(struct lfx_handle *h, bool wiped_in_child)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	struct lfx_record *record = malloc(sizeof(*record));
	struct stat file;
	int err;

	if (!record)
		return -ENOMEM;
	pthread_once(&once, install_handlers);
	err = fstat(h->fd, &file) ? -errno : handlers_error;
	if (!err) {
		*record = (struct lfx_record){
			.handle = h,
			.pid = getpid(),
			.wiped_in_child = wiped_in_child,
			.fd = h->fd,
			.rights = h->rights,
			.spin_ns = LFX_DEFAULT_SPIN_NS,
			.device = file.st_dev,
			.inode = file.st_ino,
		};
		err = identify(record);
	}
	if (!err && wiped_in_child)
		err = lfx_handle_wipe_on_fork(h);
	if (!err)
		err = insert(record);
	if (err)
		free(record);
	else
		h->record = record;
	return err;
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
	for (record = records; record && record->handle != h;)
		record = record->next;
	unlock_records();
	return record;
}
