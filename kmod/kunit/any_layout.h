/* SPDX-License-Identifier: GPL-2.0 */
/* The layout of any kind, for tests that work without the module's table, in userspace too. */
#ifndef LFXBUF_KUNIT_ANY_LAYOUT_H
#define LFXBUF_KUNIT_ANY_LAYOUT_H

#include "kinds/history.h"
#include "kinds/queue.h"
#include "kinds/ring.h"
#include "kinds/service.h"
#include "kinds/stack.h"
#include "kinds/topic.h"
#include "kinds/xbuf.h"

/*
 * Fill in the defaults of @p and lay the channel out in @l, which is zeroed, with
 * pages of @page bytes. Its counters will start near @origin.
 */
static inline int lfx_layout(struct lfxbuf_layout *l, struct lfxbuf_params *p, __u64 page,
			     __u64 origin)
{
	struct lfxbuf_refusal why;
	int err = lfx_params_check(p, &why);

	if (err)
		return err;
	l->origin = origin;
	p->kind = p->kind ?: LFXBUF_XBUF;
	switch (p->kind) {
	case LFXBUF_XBUF:
		return lfx_xbuf_lay_out(l, p, page, &why);
	case LFXBUF_RING:
		return lfx_ring_lay_out(l, p, page, &why);
	case LFXBUF_QUEUE:
		return lfx_queue_lay_out(l, p, page, &why);
	case LFXBUF_STACK:
		return lfx_stack_lay_out(l, p, page, &why);
	case LFXBUF_HISTORY:
		return lfx_history_lay_out(l, p, page, &why);
	case LFXBUF_TOPIC:
		return lfx_topic_lay_out(l, p, page, &why);
	case LFXBUF_SERVICE:
		return lfx_service_lay_out(l, p, page, &why);
	default:
		return -EINVAL;
	}
}

#endif /* LFXBUF_KUNIT_ANY_LAYOUT_H */
