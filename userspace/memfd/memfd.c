// SPDX-License-Identifier: MIT
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "memfd.h"

#include <linux/futex.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include <kunit/any_layout.h>
#include <algo/seating.h>
#include <algo/sleep.h>

#include "../lib/kinds/kinds.h"

/* Addresses kept unusable after a channel, so that a stray index faults and is seen. */
#define GUARD_BYTES (16U << 20)

long native_nap_ns = 20000;

static size_t mapped_bytes(const struct lfxbuf_layout *layout)
{
	const struct lfxbuf_region *data = &layout->region[LFXBUF_REGION_DATA];

	return (size_t)(data->offset + data->length + layout->region[LFXBUF_REGION_SEATS].length);
}

static int map_regions(struct native_channel *chan)
{
	const struct lfxbuf_layout *layout = &chan->layout;
	size_t offset = (size_t)layout->region[LFXBUF_REGION_DATA].offset;
	size_t bytes = (size_t)lfx_layout_data_bytes(layout);
	const int prot = PROT_READ | PROT_WRITE, flags = MAP_SHARED | MAP_POPULATE;
	char *base;

	chan->memfd = memfd_create("lfxbuf", MFD_CLOEXEC);
	if (chan->memfd < 0 || ftruncate(chan->memfd, (off_t)mapped_bytes(layout)))
		return -errno;
	base = mmap(NULL, mapped_bytes(layout) + GUARD_BYTES, PROT_NONE,
		    MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (base == MAP_FAILED)
		return -errno;
	for (int id = 0; id <= LFXBUF_REGION_SEATS; id++)
		chan->region[id] = base + layout->region[id].offset;
	if (mmap(base, mapped_bytes(layout), prot, flags | MAP_FIXED, chan->memfd, 0) == MAP_FAILED)
		return -errno;
	if (chan->params.kind == LFXBUF_RING &&
	    mmap(base + offset + bytes, bytes, prot, flags | MAP_FIXED, chan->memfd,
		 (off_t)offset) == MAP_FAILED)
		return -errno;
	memset(base, 0, mapped_bytes(layout));
	return 0;
}

static void format(struct native_channel *chan)
{
	const struct lfxbuf_params *params = &chan->params;
	const struct lfxbuf_layout *layout = &chan->layout;
	void *data = chan->region[LFXBUF_REGION_DATA];

	switch (params->kind) {
	case LFXBUF_XBUF:
		lfx_xbuf_init(&chan->xbuf, params, layout, data);
		lfx_lanes_format(&chan->xbuf, &chan->pool, layout);
		break;
	case LFXBUF_RING:
		for (int id = LFXBUF_REGION_PRODUCER; id <= LFXBUF_REGION_CONSUMER; id++)
			((struct lfxbuf_cursor *)chan->region[id])->position = layout->origin;
		break;
	case LFXBUF_QUEUE:
		lfx_queue_init(&chan->queue, params, layout, chan->region);
		lfx_queue_format(&chan->queue, &chan->pool);
		break;
	case LFXBUF_STACK:
		lfx_stack_format(&chan->stack, params, layout, data);
		break;
	case LFXBUF_SERVICE:
		lfx_service_init(&chan->service, params, layout, chan->region);
		lfx_service_format(&chan->service, layout->origin);
		break;
	default:
		lfx_circle_init(&chan->history, params, layout, chan->region);
		lfx_circle_format(&chan->history, &chan->pool);
		lfx_seating_format(&chan->history, chan->region[LFXBUF_REGION_STATUS],
				   &chan->places);
	}
}

static void *zalloc_apart(size_t size)
{
	void *p = aligned_alloc(_Alignof(struct lfx_pool_entry), size);

	return p ? memset(p, 0, size) : NULL;
}

int native_create(struct native_channel **out, const struct lfxbuf_params *params, uint64_t origin)
{
	struct native_channel *chan = zalloc_apart(sizeof(*chan));
	int err;

	if (!chan)
		return -ENOMEM;
	chan->memfd = -1;
	chan->params = *params;
	err = lfx_layout(&chan->layout, &chan->params, (__u64)sysconf(_SC_PAGESIZE), origin);
	if (!err) {
		chan->pool.count = chan->params.writers;
		chan->pool.entries = zalloc_apart(chan->pool.count * sizeof(*chan->pool.entries));
		err = chan->pool.entries ? map_regions(chan) : -ENOMEM;
	}
	if (err) {
		native_destroy(chan);
		return err;
	}
	format(chan);
	*out = chan;
	return 0;
}

void native_destroy(struct native_channel *chan)
{
	if (chan->region[LFXBUF_REGION_STATUS])
		munmap(chan->region[LFXBUF_REGION_STATUS],
		       mapped_bytes(&chan->layout) + GUARD_BYTES);
	if (chan->memfd >= 0)
		close(chan->memfd);
	free(chan->pool.entries);
	free(chan);
}

unsigned int native_side(const struct lfxbuf *handle, unsigned int event)
{
	const struct lfx_handle *h = lfx_handle(handle);

	if (!(h->info.flags & LFXBUF_CALLS))
		return event & LFXBUF_READABLE ? LFXBUF_SIDE_READERS : LFXBUF_SIDE_WRITERS;
	if (h->rights & LFXBUF_WRITE)
		return LFXBUF_SIDE_WRITERS;
	return event & LFXBUF_READABLE ? LFXBUF_SIDE_CLIENT + (unsigned int)h->info.lane :
					 LFXBUF_SIDE_READERS;
}

/*
 * Waking early is allowed: the library looks again. In signal mode the flags work as ever, and
 * a wake ends the nap. The futex is the low half of the flags' word.
 */
static int nap(struct lfx_handle *h, const struct lfxbuf_wait *wait)
{
	struct lfxbuf_side *side = lfx_side(h->region, native_side(&h->pub, wait->events));
	__u32 flags = (__u32)lfx_load(&side->waiting);

	if (lfxbuf_after(0) >= wait->deadline)
		return -ETIMEDOUT;
	/* As in the module, a look comes between setting the flag and sleeping. */
	if (h->info.params.wake == LFXBUF_WAKE_SIGNAL && !(flags & LFXBUF_SIDE_WAKE))
		lfx_sleep_arm(side, NULL);
	else
		syscall(SYS_futex, &side->waiting, FUTEX_WAIT, flags,
			&(struct timespec){ .tv_nsec = native_nap_ns });
	return (int)wait->events;
}

static void wake(struct lfxbuf_side *side)
{
	lfx_sleep_disarm(side);
	syscall(SYS_futex, &side->waiting, FUTEX_WAKE, INT32_MAX);
}

static int wake_peers(struct lfx_handle *h, const struct lfxbuf_ctl *ctl)
{
	if (ctl->value) {
		wake(lfx_side(h->region, (__u32)ctl->value - 1));
		return 0;
	}
	if (h->rights & LFXBUF_WRITE)
		wake(lfx_side(h->region, LFXBUF_SIDE_READERS));
	if (h->rights & LFXBUF_TAKE)
		wake(lfx_side(h->region, LFXBUF_SIDE_WRITERS));
	return 0;
}

static int native_ioctl(struct lfx_handle *h, unsigned long cmd, void *arg)
{
	switch (cmd) {
	case LFXBUF_IOC_INFO:
		*(struct lfxbuf_info *)arg = h->info;
		return 0;
	case LFXBUF_IOC_WAIT:
		return nap(h, arg);
	case LFXBUF_IOC_INTERRUPT:
	case LFXBUF_IOC_TYPE: /* it has none */
		return 0;
	case LFXBUF_IOC_WAKE:
		return wake_peers(h, arg);
	default:
		return -ENOTTY;
	}
}

/* The rights that LFXBUF_WIDEN would give. */
static unsigned int widened(const struct lfxbuf_params *params, unsigned int rights)
{
	if (!(rights & LFX_CHANGING_RIGHTS))
		return rights;
	if (params->kind == LFXBUF_XBUF || params->kind == LFXBUF_QUEUE)
		return LFXBUF_ALL_RIGHTS;
	return params->kind == LFXBUF_TOPIC ? rights | LFXBUF_READ : rights;
}

static int claim_lane(struct lfx_handle *h, struct native_channel *chan)
{
	struct lfx_pool_entry *lane;

	h->info.lane = -1;
	if (!h->kind->claim || lfx_lacks(h, LFXBUF_WRITE))
		return 0;
	lane = lfx_pool_get(&chan->pool);
	if (!lane)
		return -EUSERS;
	h->info.lane = (int)(lane - chan->pool.entries);
	return 0;
}

/* Set the numbers that the module would report for a new handle. */
static void start(struct lfx_handle *h, struct native_channel *chan)
{
	if (chan->params.kind == LFXBUF_HISTORY || chan->params.kind == LFXBUF_TOPIC)
		h->info.seen = lfx_history_start(&chan->history, h->info.flags);
	if (chan->params.kind == LFXBUF_QUEUE)
		h->info.seen = lfx_queue_removed(&chan->queue);
	h->info.start =
		chan->params.kind == LFXBUF_XBUF ? lfx_xbuf_start(&chan->xbuf) : h->info.seen;
}

static int claim_seat(struct lfx_handle *h, struct native_channel *chan)
{
	struct lfxbuf_status *status = chan->region[LFXBUF_REGION_STATUS];
	struct lfx_holder holder = {
		.borrows = h->info.flags & LFXBUF_BORROW,
		.lossless = chan->params.flags & LFXBUF_LOSSLESS && h->rights & LFXBUF_TAKE,
		.skips_backlog = h->info.flags & LFX_START_OPTIONS,
	};
	int index;

	if (!holder.lossless && !holder.borrows)
		return 0;
	index = lfx_seat_find_vacant(status, chan->params.subscribers);
	if (index < 0)
		return index;
	holder.index = (__u32)index;
	holder.start = holder.lossless ? LFXBUF_SEQ_NONE : h->info.seen;
	lfx_seat_occupy(&chan->history, status, &chan->places, &holder);
	h->info.seen = holder.start;
	h->info.start = holder.start;
	h->region[LFXBUF_REGION_OWN_SEAT] = lfx_seat(&chan->history.seats, holder.index);
	h->info.flags |= LFXBUF_HANDLE_SEATED;
	return 0;
}

static int claim_number(struct lfx_handle *h, struct native_channel *chan)
{
	if (!(h->info.flags & LFXBUF_CALLS))
		return 0;
	if (lfx_lacks(h, LFXBUF_WRITE)) {
		h->info.lane = (int)chan->clients++;
		return chan->clients > chan->params.clients ? -EXFULL : 0;
	}
	h->info.lane = (int)chan->servers++;
	lfx_service_set_servers(&chan->service, chan->region[LFXBUF_REGION_STATUS], chan->servers);
	return 0;
}

int native_open(struct lfxbuf **out, struct native_channel *chan, unsigned int flags)
{
	const struct lfxbuf_params *params = &chan->params;
	struct lfx_handle *h;
	int err;

	if (params->kind == LFXBUF_STACK ||
	    (params->kind == LFXBUF_RING && !(flags & LFX_CHANGING_RIGHTS)) ||
	    (params->kind == LFXBUF_QUEUE && !(params->flags & LFXBUF_MAPPED)))
		return -EOPNOTSUPP;
	if (lfx_handle_alloc(&h, -1))
		return -ENOMEM;
	h->ioctl = native_ioctl;
	h->kind = lfx_kind_of(params->kind);
	h->rights = flags & LFXBUF_ALL_RIGHTS;
	h->info.rights = widened(params, h->rights);
	h->info.flags = LFXBUF_HANDLE_BOUND | (flags & LFX_HANDLE_OPTIONS);
	h->info.params = *params;
	h->info.layout = chan->layout;
	memcpy(h->region, chan->region, sizeof(h->region));
	start(h, chan);
	err = claim_lane(h, chan) ?: claim_seat(h, chan) ?: claim_number(h, chan);
	if (err) {
		lfx_handle_free(h);
		return err;
	}
	lfx_handle_ready(h);
	*out = &h->pub;
	return 0;
}
