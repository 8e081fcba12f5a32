// SPDX-License-Identifier: MIT
/* A handle's memory, and how the algorithms are set up over its mappings. */
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "handle.h"

/* No handle shares a pair of cache lines with anything else. */
#define HANDLE_ALIGN 128U
#define DEFAULT_SPIN_NS 20000

/* A handle that maps nothing, so that every inline call ends in the library. */
struct lfx_handle *lfx_handle_alloc(int fd)
{
	static const lfxbuf_word empty;
	size_t size = (sizeof(struct lfx_handle) + HANDLE_ALIGN - 1) / HANDLE_ALIGN * HANDLE_ALIGN;
	struct lfx_handle *h = aligned_alloc(HANDLE_ALIGN, size);

	if (!h)
		return NULL;
	*h = (struct lfx_handle){
		.pub.reader.word = (lfxbuf_word *)&empty,
		.fd = fd,
		.ioctl = lfx_sys_ioctl,
	};
	return h;
}

bool lfx_region_writable(const struct lfx_handle *h, enum lfxbuf_region_id id)
{
	const struct lfxbuf_info *info = &h->info;

	if (info->params.kind == LFXBUF_XBUF)
		return id == LFXBUF_REGION_DATA && info->rights == LFXBUF_ALL_RIGHTS;
	if (info->params.kind != LFXBUF_RING)
		return false;
	if (info->rights & LFXBUF_PRODUCER)
		return id == LFXBUF_REGION_PRODUCER || id == LFXBUF_REGION_DATA;
	return id == LFXBUF_REGION_CONSUMER;
}

static void ready_ring(struct lfx_handle *h)
{
	const struct lfxbuf_info *info = &h->info;
	bool producer = info->rights & LFXBUF_PRODUCER;
	struct lfx_port *port = producer ? &h->pub.producer : &h->pub.consumer;

	lfx_end_init(&port->end, &info->params, &info->layout, h->region, producer);
	port->end.peer_base = info->peer_base;
	lfx_waker_init(&port->waker, port->end.peer, info->params.wake == LFXBUF_WAKE_TICK);
	h->port = port;
}

static void ready_xbuf(struct lfx_handle *h)
{
	const struct lfxbuf_info *info = &h->info;
	struct lfx_xbuf xbuf;

	lfx_xbuf_init(&xbuf, &info->params, &info->layout, h->region[LFXBUF_REGION_DATA]);
	if (h->rights & LFXBUF_READ)
		h->pub.reader = xbuf;
	if (!lfx_region_writable(h, LFXBUF_REGION_DATA))
		return;
	h->xbuf = xbuf;
	if (info->lane >= 0) {
		lfx_lane_init(&h->lane, &info->layout, (__u32)info->lane);
		lfx_lane_resume(&xbuf, &h->lane);
	}
}

/* Start to use the regions, which are mapped. The rights and the info are set. */
void lfx_handle_ready(struct lfx_handle *h)
{
	const struct lfxbuf_info *info = &h->info;

	h->relax_per_us = lfx_measure_relax();
	lfxbuf_set_spin(&h->pub, DEFAULT_SPIN_NS);
	if (info->params.kind == LFXBUF_RING)
		ready_ring(h);
	else if (info->params.kind == LFXBUF_XBUF)
		ready_xbuf(h);
	else
		lfx_circle_init(&h->history, &info->params, &info->layout,
				h->region[LFXBUF_REGION_DATA]);
}

int lfxbuf_fd(const struct lfxbuf *h)
{
	return lfx_handle(h)->fd;
}

void lfxbuf_close(struct lfxbuf *h)
{
	struct lfx_handle *self = lfx_handle(h);

	if (!self)
		return;
	/* In a forked child, something else may lie where the parent has its mappings. */
	if (!self->pid || self->pid == getpid()) {
		for (int id = 0; id <= LFXBUF_REGION_DATA; id++) {
			if (self->region[id])
				munmap(self->region[id],
				       (size_t)self->info.layout.region[id].length);
		}
	}
	if (self->fd >= 0)
		close(self->fd);
	free(self);
}
