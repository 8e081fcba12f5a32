// SPDX-License-Identifier: MIT
/* A handle's memory. */
#include <sys/mman.h>
#include <unistd.h>

#include "syscall.h"
#include "system.h"
#include "ticks.h"
#include "wait.h"

/*
 * A handle has pages of its own, so that a forked child can get zeros for it. It does not
 * start where they do: shared cursors are at the start of theirs, and a processor delays a
 * load that follows a store to the same offset of another page. Different handles have
 * different offsets, to spread them over the cache.
 */
#define FIRST_OFFSET 512U
#define OFFSET_STEP 128U
#define OFFSETS 8U
#define HANDLE_BYTES (FIRST_OFFSET + OFFSETS * OFFSET_STEP + sizeof(struct lfx_handle))

static void *pages_of(struct lfx_handle *h)
{
	return (char *)h - (uintptr_t)h % (size_t)sysconf(_SC_PAGESIZE);
}

int lfx_handle_wipe_on_fork(struct lfx_handle *h)
{
	if (!madvise(pages_of(h), HANDLE_BYTES, MADV_WIPEONFORK))
		return 0;
	/* Where an emulator or a sandbox refuses the advice, the handler in fork.c stands in. */
	return errno == ENOMEM || errno == EAGAIN ? -ENOMEM : 0;
}

/* Make @h a handle that maps nothing, so that every inline call ends in the library. */
void lfx_handle_init(struct lfx_handle *h, int fd)
{
	memset(h, 0, sizeof(*h));
	h->place = &h->own_place;
	h->calls = lfx_system_calls;
	h->fd = fd;
	h->ioctl = lfx_sys_ioctl;
}

int lfx_handle_alloc(struct lfx_handle **out, int fd)
{
	static unsigned int allocated;
	size_t turn = __atomic_fetch_add(&allocated, 1, __ATOMIC_RELAXED) % OFFSETS;
	char *pages = mmap(NULL, HANDLE_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS,
			   -1, 0);

	if (pages == MAP_FAILED)
		return lfx_mmap_error(errno);
	*out = (struct lfx_handle *)(void *)(pages + FIRST_OFFSET + turn * OFFSET_STEP);
	lfx_handle_init(*out, fd);
	return 0;
}

void lfx_handle_free(struct lfx_handle *h)
{
	munmap(pages_of(h), HANDLE_BYTES);
}

/* Start to use the regions, which are mapped. The kind, the rights and the info are set. */
void lfx_handle_ready(struct lfx_handle *h)
{
	h->relax_per_us = lfx_measure_relax();
	h->ticks_per_us = lfx_ticks_per_us();
	lfx_set_spin(h, LFX_DEFAULT_SPIN_NS);
	h->own_place.seq = h->info.seen;
	h->kind->set_up(h);
}
