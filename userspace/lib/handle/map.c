// SPDX-License-Identifier: MIT
/* Mapping a handle's channel. */
#include <sys/mman.h>
#include <unistd.h>

#include <lfxbuf/protocol/region.h>

#include "../kinds/kinds.h"
#include "map.h"
#include "system.h"

/* Learn what @h's descriptor is. The handle gets those of @rights that the descriptor has. */
int lfx_describe(struct lfx_handle *h, unsigned int rights)
{
	int err = h->ioctl(h, LFXBUF_IOC_INFO, &h->info);

	h->kind = lfx_kind_of(h->info.params.kind);
	h->rights = h->info.rights & rights;
	return err;
}

/* The regions that @h's kind works on. The default buffer cannot be mapped. */
static unsigned int regions_of_kind(const struct lfx_handle *h)
{
	if (!h->kind->regions || !(h->info.flags & LFXBUF_HANDLE_BOUND))
		return 0;
	return h->kind->regions(h);
}

/* Does the module keep what lfx_map() maps from a forked child? */
bool lfx_child_loses_mappings(const struct lfx_handle *h)
{
	if (!regions_of_kind(h))
		return false;
	return h->info.rights & LFX_CHANGING_RIGHTS || h->info.flags & LFXBUF_HANDLE_SEATED;
}

/* A processor that keeps no dirty bits, such as an ARMv8.0, faults at the first store to a page. */
static void touch_pages(char *start, size_t length, size_t page)
{
	for (size_t at = 0; at < length; at += page)
		__atomic_fetch_add((volatile int *)(void *)(start + at), 0, __ATOMIC_RELAXED);
}

/* The module refuses an end of a ring that is in a call, and a descriptor of another protocol. */
static int region_error(int err)
{
	return err == EBUSY || err == EPROTONOSUPPORT ? -err : lfx_mmap_error(err);
}

/* The channel need not have such a region. */
static int map_region(struct lfx_handle *h, int id)
{
	const struct lfxbuf_region *region = &h->info.layout.region[id];
	bool writable = lfx_may_write_region(&h->info.params, h->info.rights, id);
	size_t length = (size_t)region->length;
	void *start;

	if (!length)
		return 0;
	start = mmap(NULL, length, PROT_READ | (writable ? PROT_WRITE : 0), MAP_SHARED, h->fd,
		     (off_t)region->offset);
	if (start == MAP_FAILED)
		return region_error(errno);
	if (writable)
		touch_pages(start, length, (size_t)sysconf(_SC_PAGESIZE));
	h->region[id] = start;
	return 0;
}

/* After a failure, the caller unmaps. */
int lfx_map(struct lfx_handle *h)
{
	unsigned int regions = regions_of_kind(h);
	int err;

	/* A handle that moves messages by system calls still needs this for lfxbuf_writers(). */
	if (!regions) {
		if (!h->info.rights)
			return 0;
		return map_region(h, LFXBUF_REGION_STATUS);
	}
	/* mmap() checks only the protocol of whoever made the descriptor. */
	if (h->info.protocol != LFXBUF_PROTOCOL)
		return -EPROTONOSUPPORT;
	err = h->kind->claim ? h->kind->claim(h) : 0;
	/*
	 * Go backwards, to map the data before a ring's cursors. The data is likeliest to
	 * fail, and a descriptor that has once mapped a cursor is no use for system calls.
	 */
	for (int id = LFXBUF_REGIONS - 1; id >= 0 && !err; id--) {
		if (regions & LFX_REGION(id) && !h->region[id])
			err = map_region(h, id);
	}
	if (!err)
		lfx_handle_ready(h);
	return err;
}

static void unmap_region(struct lfx_handle *h, int id)
{
	if (h->region[id])
		munmap(h->region[id], (size_t)h->info.layout.region[id].length);
	h->region[id] = NULL;
}

/*
 * Map the status, which changes nothing, and keep it if the open file has no other mapping.
 * Two callers that see each other both give way, and the later of them then finds the file free.
 */
static int map_status_alone(struct lfx_handle *h)
{
	unsigned int tries = 0;

	while (!(h->info.flags & LFXBUF_HANDLE_MAPPED) && lfx_retry(&tries, 0)) {
		int err = map_region(h, LFXBUF_REGION_STATUS);

		if (!err)
			err = lfx_describe(h, h->rights);
		if (err || h->info.mappings <= 1)
			return err;
		unmap_region(h, LFXBUF_REGION_STATUS);
		err = lfx_describe(h, h->rights);
		if (err)
			return err;
	}
	return -EBUSY;
}

/*
 * As lfx_map(), but it fails with EBUSY if any other handle has mapped the open file. The two
 * would share its lane, its seat or its end of a ring.
 */
int lfx_map_alone(struct lfx_handle *h)
{
	int err = map_status_alone(h);

	return err ? err : lfx_map(h);
}

void lfx_unmap(struct lfx_handle *h)
{
	for (int id = 0; id < LFXBUF_REGIONS; id++)
		unmap_region(h, id);
}

void *lfxbuf_mapping(const struct lfxbuf *h, size_t *len)
{
	void *start = lfx_handle(h)->region[LFXBUF_REGION_DATA];

	*len = start ? (size_t)lfx_handle(h)->info.layout.region[LFXBUF_REGION_DATA].length : 0;
	return start;
}
