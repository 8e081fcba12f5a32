/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/* Which regions a handle may map for writing. The module enforces it; the library follows it. */
#ifndef LFXBUF_REGION_H
#define LFXBUF_REGION_H

#include <lfxbuf/abi.h>
#include <lfxbuf/protocol/atomic.h>

/* @rights are those that the kernel granted; @id is an enum lfxbuf_region_id. */
static inline bool lfx_may_write_region(const struct lfxbuf_params *params, __u32 rights, int id)
{
	switch (params->kind) {
	case LFXBUF_XBUF:
		/* Whoever can store to the word and the slots can read, take and write. */
		return id == LFXBUF_REGION_DATA && rights == LFXBUF_ALL_RIGHTS;
	case LFXBUF_QUEUE:
		/* The same holds for the cells of a queue. */
		return id == LFXBUF_REGION_DATA && rights == LFXBUF_ALL_RIGHTS &&
		       params->flags & LFXBUF_MAPPED;
	case LFXBUF_TOPIC:
		/* Only a handle that holds a seat has the region of its own seat. */
		if (id == LFXBUF_REGION_OWN_SEAT)
			return true;
		return id == LFXBUF_REGION_DATA && rights & LFXBUF_READ && rights & LFXBUF_WRITE;
	case LFXBUF_RING:
		if (rights == LFXBUF_PRODUCER)
			return id == LFXBUF_REGION_PRODUCER || id == LFXBUF_REGION_DATA;
		return rights == LFXBUF_CONSUMER && id == LFXBUF_REGION_CONSUMER;
	case LFXBUF_SERVICE:
		return id == LFXBUF_REGION_DATA && rights & LFXBUF_READ &&
		       rights & (LFXBUF_TAKE | LFXBUF_WRITE);
	default:
		return false;
	}
}

#endif /* LFXBUF_REGION_H */
