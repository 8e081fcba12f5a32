// SPDX-License-Identifier: GPL-2.0
/* What a handle takes from its channel when it attaches, and gives back when it goes. */
#include <linux/cred.h>
#include <linux/pid.h>
#include <linux/slab.h>

#include "registry.h"
#include "trace.h"

struct lfxbuf *lfxbuf_handle_alloc(u32 ceiling, bool driver)
{
	struct lfxbuf *h = kzalloc(sizeof(*h), driver ? GFP_KERNEL : GFP_KERNEL_ACCOUNT);

	if (!h)
		return NULL;
	h->ceiling = ceiling;
	if (driver) {
		h->flags = LFXBUF_HANDLE_DRIVER;
		h->uid = GLOBAL_ROOT_UID;
	} else {
		h->pid = get_pid(task_tgid(current));
		h->uid = current_uid();
		get_task_comm(h->comm, current);
	}
	return h;
}

void lfxbuf_handle_free(struct lfxbuf *h)
{
	put_pid(h->pid);
	kfree(h);
}

/* The caller has checked that @h may have @rights. */
int lfxbuf_attach(struct lfxbuf *h, struct lfxbuf_channel *chan, u32 rights)
{
	lockdep_assert_held(&lfxbuf_registry_lock);

	h->chan = chan;
	h->rights = rights;
	if (lfxbuf_is_end(h)) {
		int err = lfxbuf_end_attach(h);

		if (err)
			return err;
	}
	h->seen = lfxbuf_is(h, LFXBUF_HISTORY) ? lfxbuf_history_start(chan) : LFXBUF_SEQ_NONE;
	h->flags |= LFXBUF_HANDLE_BOUND;
	list_add_tail(&h->node, &chan->handles);
	return 0;
}

/* No call, mapping or poll is left on @h, however its process ended. */
void lfxbuf_detach(struct lfxbuf *h)
{
	struct lfxbuf_channel *chan = h->chan;

	lockdep_assert_held(&lfxbuf_registry_lock);

	list_del(&h->node);
	if (!lfxbuf_has_place(h))
		return;

	trace_lfxbuf_reclaim(chan->id, h->rights, lfxbuf_lane_index(h));
	if (h->lane)
		lfx_pool_put(h->lane);
	else
		lfxbuf_end_detach(h);

	/* This may be a hang-up, or a publisher that died between its store and its wake. */
	lfxbuf_wake(&chan->sleepers[LFXBUF_SIDE_READERS]);
	lfxbuf_wake(&chan->sleepers[LFXBUF_SIDE_WRITERS]);
}

int lfxbuf_set_seen(struct lfxbuf *h, u64 seq)
{
	struct lfxbuf_sleepers *readers = &h->chan->sleepers[LFXBUF_SIDE_READERS];

	if (!h->chan->kind->read_flags)
		return -EOPNOTSUPP;
	/* Going back makes the handle readable, which epoll has to hear. */
	if (xchg(&h->seen, seq) + 1 > seq + 1 && h->rights & LFXBUF_READ)
		lfxbuf_wake(readers);
	return 0;
}
