/* SPDX-License-Identifier: MIT */
/* The kinds that have a file of their own. */
#ifndef LFXBUF_LIB_KINDS_KINDS_H
#define LFXBUF_LIB_KINDS_KINDS_H

#include "../handle/handle.h"

extern const struct lfx_kind lfx_xbuf_kind, lfx_ring_kind, lfx_queue_kind, lfx_history_kind,
	lfx_topic_kind, lfx_service_kind;

/* @kind is an enum lfxbuf_kind. One that is not in the table works through system calls. */
static inline const struct lfx_kind *lfx_kind_of(unsigned int kind)
{
	static const struct lfx_kind unmapped;
	static const struct lfx_kind *const kinds[] = {
		[LFXBUF_XBUF] = &lfx_xbuf_kind,	  [LFXBUF_RING] = &lfx_ring_kind,
		[LFXBUF_QUEUE] = &lfx_queue_kind, [LFXBUF_HISTORY] = &lfx_history_kind,
		[LFXBUF_TOPIC] = &lfx_topic_kind, [LFXBUF_SERVICE] = &lfx_service_kind,
	};

	return kind < sizeof(kinds) / sizeof(kinds[0]) && kinds[kind] ? kinds[kind] : &unmapped;
}

#endif /* LFXBUF_LIB_KINDS_KINDS_H */
