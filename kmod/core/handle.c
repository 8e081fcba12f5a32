// SPDX-License-Identifier: GPL-2.0
/*
 * What a handle takes from its channel when it attaches, and gives back when it goes;
 * and the waking and counting that follow its calls.
 */
#include <linux/cred.h>
#include <linux/pid.h>
#include <linux/slab.h>
#include <linux/stringhash.h>
#include <linux/uaccess.h>

#include "handle.h"
#include "trace.h"

#include <lfxbuf/protocol/wake.h>

/* The name alone would not tell "python3 log.py" from "python3 plot.py". */
static u32 hash_command_line(void)
{
	const struct mm_struct *mm = current->mm;
	unsigned long start, len;
	char text[256];

	if (!mm)
		return 0;
	start = READ_ONCE(mm->arg_start);
	len = min_t(unsigned long, READ_ONCE(mm->arg_end) - start, sizeof(text));
	if (copy_from_user(text, (const void __user *)start, len))
		return 0;
	return full_name_hash(NULL, text, len);
}

struct lfxbuf *lfxbuf_handle_alloc(u32 ceiling, u32 protocol, bool driver)
{
	struct lfxbuf *h = kzalloc(sizeof(*h), driver ? GFP_KERNEL : GFP_KERNEL_ACCOUNT);

	if (!h)
		return NULL;
	h->ceiling = ceiling;
	h->protocol = protocol;
	h->seen = LFXBUF_SEQ_NONE;
	if (driver) {
		h->flags = LFXBUF_HANDLE_DRIVER;
		h->uid = GLOBAL_ROOT_UID;
	} else {
		h->pid = get_pid(task_tgid(current));
		h->uid = current_uid();
		get_task_comm(h->comm, current);
		h->command_line = hash_command_line();
	}
	return h;
}

void lfxbuf_handle_free(struct lfxbuf *h)
{
	put_pid(h->pid);
	kfree(h);
}

static void set_gone(struct lfxbuf_channel *chan, enum lfxbuf_side_id id, bool gone)
{
	struct lfxbuf_side *side = &lfxbuf_status(chan)->side[id];

	if (side->gone == gone)
		return;
	/* [gone-store] Pairs with [gone-load]: all that the side has written or taken shows. */
	lfx_store_release(&side->gone, gone);
	lfxbuf_wake(&chan->sleepers[!id]);
	/* A service's clients wait for the writers too, each on a side of its own. */
	if (id != LFXBUF_SIDE_WRITERS)
		return;
	for (u32 client = LFXBUF_SIDE_CLIENT; client < lfxbuf_count_sides(chan); client++)
		lfxbuf_wake_if_asked(lfxbuf_sleepers(chan, client));
}

/* Nobody can open a channel that has lost its name, so a side without handles stays so. */
static void update_gone(struct lfxbuf_channel *chan)
{
	const struct lfxbuf_status *status = lfxbuf_status(chan);

	set_gone(chan, LFXBUF_SIDE_WRITERS, chan->removed && !status->writers);
	set_gone(chan, LFXBUF_SIDE_READERS, chan->removed && !chan->takers);
}

void lfxbuf_mark_removed(struct lfxbuf_channel *chan)
{
	lockdep_assert_held(&lfxbuf_registry_lock);
	WRITE_ONCE(chan->removed, true);
	update_gone(chan);
	wake_up_all(&chan->writers.queue);
	lfxbuf_changes_tell(&chan->holders);
}

/* @change is 1 when @h comes, and -1 when it goes. */
static void count_handle(const struct lfxbuf *h, int change)
{
	struct lfxbuf_status *status = lfxbuf_status(h->chan);

	if (h->is_taker)
		h->chan->takers += change;
	if (h->is_writer) {
		/* [writers-store] Pairs with [writers-load]: a departed writer's messages show. */
		smp_store_release(&status->writers, status->writers + change);
		lfxbuf_changes_add(&h->chan->writers);
	}
	update_gone(h->chan);
	if (h->is_writer)
		wake_up_all(&h->chan->writers.queue);
	if (h->rights)
		lfxbuf_changes_tell(&h->chan->holders);
}

/* The caller has checked that @h may have @rights. @flags are those of the bind or the mint. */
int lfxbuf_attach(struct lfxbuf *h, struct lfxbuf_channel *chan, u32 rights, u32 flags,
		  struct lfxbuf_refusal *why)
{
	u32 unsuited = flags & LFXBUF_KIND_FLAGS & ~chan->kind->open_flags;
	size_t mappable_pages = chan->mappable ? lfxbuf_memory_span(&chan->layout) : 1;
	int err;

	lockdep_assert_held(&lfxbuf_registry_lock);
	if (unsuited)
		return lfx_refuse_flag(why, -EINVAL, KIND, flags, unsuited);
	if ((flags & LFXBUF_START_FLAGS) == LFXBUF_START_FLAGS)
		return lfx_refuse(why, -EINVAL, CONFLICT, flags, LFXBUF_START_FLAGS, 0);
	h->flags |= flags & LFXBUF_KIND_FLAGS;
	h->is_writer = flags & LFXBUF_WRITE;
	h->is_taker = flags & LFXBUF_TAKE;
	h->for_mapping = flags & (LFXBUF_WIDEN | LFXBUF_BORROW | LFXBUF_CALLS);
	h->chan = chan;
	h->rights = rights;
	err = lfxbuf_kind_call(h, admit, 0, flags, why);
	if (err)
		return err;
	if (flags & LFXBUF_DRY_RUN)
		return lfx_refuse(why, -ECANCELED, NONE, flags, mappable_pages * PAGE_SIZE, 0);
	if (h->awaited) {
		flags &= ~LFXBUF_ONLY_NEW;
		h->flags &= ~LFXBUF_ONLY_NEW;
	}
	lfxbuf_kind_call(h, attach, (void)0, flags);
	h->start = lfxbuf_kind_call(h, start, h->seen);
	h->flags |= LFXBUF_HANDLE_BOUND;
	list_add_tail(&h->node, &chan->handles);
	count_handle(h, 1);
	return 0;
}

/* No call, mapping or poll is left on @h, however its process ended. */
void lfxbuf_detach(struct lfxbuf *h)
{
	struct lfxbuf_channel *chan = h->chan;

	lockdep_assert_held(&lfxbuf_registry_lock);
	list_del(&h->node);
	/* This comes first, so that whoever sees the departure finds its cause. */
	if (h->is_writer)
		WRITE_ONCE(chan->died[LFXBUF_SIDE_WRITERS], h->died);
	if (h->is_taker)
		WRITE_ONCE(chan->died[LFXBUF_SIDE_READERS], h->died);
	lfxbuf_kind_call(h, detach, (void)0);
	if (h->lane)
		lfx_pool_release(h->lane);
	count_handle(h, -1);
	if (!h->wakes_at_exit)
		return;

	trace_lfxbuf_reclaim(chan->id, h->rights, lfxbuf_lane_index(h));
	/* This may be a hang-up, or a publisher that died between its store and its wake. */
	lfxbuf_wake(&chan->sleepers[LFXBUF_SIDE_READERS]);
	lfxbuf_wake(&chan->sleepers[LFXBUF_SIDE_WRITERS]);
}

/* Give @h a lane to write to through its mapping, for as long as it lives. Returns its index. */
int lfxbuf_lane_claim(struct lfxbuf *h)
{
	if (!READ_ONCE(h->lane)) {
		struct lfx_pool_entry *lane = lfx_pool_get(&h->chan->pool);

		/* Another thread may be claiming one for the same handle. */
		if (lane && cmpxchg(&h->lane, NULL, lane))
			lfx_pool_release(lane);
	}
	if (!READ_ONCE(h->lane))
		return lfxbuf_count_refusal(h, -EUSERS);
	WRITE_ONCE(h->wakes_at_exit, true);
	return lfxbuf_lane_index(h);
}

int lfxbuf_lane_index(const struct lfxbuf *h)
{
	const struct lfx_pool_entry *lane = READ_ONCE(h->lane);

	return lane ? lane - h->chan->pool.entries : -1;
}

int lfxbuf_set_seen(struct lfxbuf *h, u64 seq)
{
	bool went_back;

	if (!h->chan->kind->tracks_seen)
		return -EOPNOTSUPP;
	/* Adding 1 puts LFXBUF_SEQ_NONE before every number. */
	went_back = seq + 1 < lfxbuf_seen(h) + 1;
	WRITE_ONCE(h->seen, seq);
	lfxbuf_kind_call(h, set_seen, (void)0, seq);
	/* Going back makes the handle readable, which epoll has to hear. */
	if (went_back && h->rights & LFXBUF_READ)
		lfxbuf_wake(&h->chan->sleepers[LFXBUF_SIDE_READERS]);
	return 0;
}

/* Wake @side if it has asked to hear of the change that was just made. */
void lfxbuf_notify(struct lfxbuf *h, enum lfxbuf_side_id side)
{
	struct lfxbuf_sleepers *s = &h->chan->sleepers[side];

	/* In tick mode the timer of wake.c wakes the sleepers instead. */
	if (s->tick_ns)
		return;
	if (s->changes_by_store ? !lfx_wake_needed(s->side) : !lfx_wake_needed_after_cas(s->side))
		return;
	if (lfxbuf_is_driver(h))
		lfxbuf_wake_anywhere(s);
	else
		lfxbuf_wake(s);
}

/* @err is the result of a write. Count it if the channel, not the caller, is why it failed. */
int lfxbuf_count_refusal(struct lfxbuf *h, int err)
{
	if (likely(err >= 0))
		return err;
	if (err == -EAGAIN || err == -ETIMEDOUT || err == -EUSERS || err == -EPIPE ||
	    err == -ETIME || err == -EIDRM)
		atomic64_inc(&h->chan->refused);
	return err;
}
