// SPDX-License-Identifier: GPL-2.0
/*
 * Handles across fork(). A child cannot use its parent's end, seat or lane, yet by sharing
 * the open file it would keep them taken after the parent's death. So it trades that file
 * for an heir, which holds nothing and counts as nobody. From the heir it can later adopt
 * a handle like its parent's.
 *
 * A ring's peer would take the gap between the two for the end of the stream. So where the
 * parent may be handing its end over, as in daemon(), the handle stays attached without a
 * file: it is in trust, until an heir adopts it, all heirs have gone, or another asks for the end.
 */
#include "heir.h"

/* An heir keeps the rights that cost the others nothing, for system calls. */
static u32 free_rights(const struct lfxbuf *from)
{
	if (from->chan->kind->has_ends)
		return 0;
	if (lfxbuf_has_sole_writer(from->chan))
		return from->rights & ~LFXBUF_WRITE;
	return from->flags & LFXBUF_HANDLE_SEATED ? from->rights & ~LFXBUF_TAKE : from->rights;
}

static bool is_exclusive(const struct lfxbuf *h)
{
	return h->flags & LFXBUF_HANDLE_SEATED ||
	       (h->chan->kind->has_ends && (h->is_writer || h->is_taker));
}

/* The cursor of the end that @h holds. Its peer is who waits for that to move. */
static u64 cursor_of(const struct lfxbuf *h)
{
	return h->chan->kind->progress(h->chan,
				       h->is_writer ? LFXBUF_SIDE_READERS : LFXBUF_SIDE_WRITERS);
}

/* Attach @h, which may then mint what @from may, and goes on after number @seen. */
static int attach_beside(struct lfxbuf *h, const struct lfxbuf *from, u32 rights, u32 flags,
			 u64 seen)
{
	struct lfxbuf_refusal unused;

	h->flags |= from->flags & (LFXBUF_HANDLE_CREATOR | LFXBUF_WEAK);
	h->seen = seen;
	return lfxbuf_attach(h, from->chan, rights, flags, &unused);
}

static int attach_heir(struct lfxbuf *heir, struct lfxbuf *from, u64 cursor)
{
	if (!lfxbuf_is_bound(from))
		return -ENOTCONN;
	if (from->flags & LFXBUF_HANDLE_HEIR)
		return -EALREADY;
	heir->flags |= LFXBUF_HANDLE_HEIR;
	heir->estate = (struct lfxbuf_estate){
		.rights = from->rights,
		.asked = (from->is_writer ? LFXBUF_WRITE : 0) | (from->is_taker ? LFXBUF_TAKE : 0) |
			 (from->rights & LFXBUF_READ) | (from->flags & LFXBUF_KIND_FLAGS),
		.holder = is_exclusive(from) ? from : NULL,
		.seen = lfxbuf_seen(from),
		.cursor = cursor == LFXBUF_SEQ_NONE ? cursor_of(from) : cursor,
	};
	from->has_heirs = true;
	return attach_beside(heir, from, free_rights(from), 0, heir->estate.seen);
}

static int attach_adopted(struct lfxbuf *h, const struct lfxbuf *heir)
{
	const struct lfxbuf_estate *estate = &heir->estate;

	if (!(heir->flags & LFXBUF_HANDLE_HEIR))
		return -EINVAL;
	if (estate->holder)
		return -EBUSY;
	return attach_beside(h, heir, estate->rights, estate->asked, estate->seen);
}

/* Returns the handle that is in trust for @heir, if any, as that of the process of @claimant. */
static struct lfxbuf *take_from_trust(const struct lfxbuf *heir, struct lfxbuf *claimant)
{
	struct lfxbuf *h = heir->estate.holder;

	if (!h || !h->in_trust)
		return NULL;
	h->in_trust = false;
	h->mapper = 0;
	atomic_set(&h->interrupts, 0);
	swap(h->pid, claimant->pid);
	h->uid = claimant->uid;
	memcpy(h->comm, claimant->comm, sizeof(h->comm));
	return h;
}

/* @step is LFXBUF_HEIR or LFXBUF_ADOPT. An untrue @cursor only decides whether there is a trust. */
struct lfxbuf *lfxbuf_inherit(struct lfxbuf *from, u32 step, u64 cursor)
{
	struct lfxbuf *h = lfxbuf_handle_alloc(from->ceiling, from->protocol, false);
	struct lfxbuf *kept = NULL;
	int err = 0;

	if (!h)
		return ERR_PTR(-ENOMEM);
	mutex_lock(&lfxbuf_registry_lock);
	if (step == LFXBUF_ADOPT)
		kept = take_from_trust(from, h);
	if (!kept)
		err = step == LFXBUF_HEIR ? attach_heir(h, from, cursor) : attach_adopted(h, from);
	mutex_unlock(&lfxbuf_registry_lock);
	if (!kept && !err)
		return h;
	lfxbuf_handle_free(h);
	return kept ?: ERR_PTR(err);
}

/* Detach and free @h. Its heirs may now adopt, and go on where it stopped. */
static void retire(struct lfxbuf *h)
{
	struct lfxbuf *heir;

	lfxbuf_detach(h);
	if (h->has_heirs) {
		list_for_each_entry(heir, &h->chan->handles, node) {
			if (heir->estate.holder != h)
				continue;
			heir->estate.holder = NULL;
			heir->estate.seen = h->seen;
		}
	}
	lfxbuf_handle_free(h);
}

/* A parent that has died, or has used its end since the fork, is not handing it over. */
static bool may_be_handed_over(const struct lfxbuf *h)
{
	const struct lfxbuf *heir;

	if (!h->has_heirs || !h->chan->kind->has_ends || h->died)
		return false;
	list_for_each_entry(heir, &h->chan->handles, node) {
		if (heir->estate.holder == h && heir->estate.cursor == cursor_of(h))
			return true;
	}
	return false;
}

/* The file of @h, or its driver, has let go of it. */
void lfxbuf_let_go(struct lfxbuf *h)
{
	struct lfxbuf *holder = h->estate.holder;

	lockdep_assert_held(&lfxbuf_registry_lock);
	if (may_be_handed_over(h)) {
		h->in_trust = true;
		/* Its heir may be waiting to adopt it. */
		lfxbuf_changes_tell(&h->chan->holders);
		return;
	}
	retire(h);
	if (holder && holder->in_trust && !may_be_handed_over(holder))
		retire(holder);
}

/* Somebody asks for @rights. Returns whether an end that was only in trust made way. */
bool lfxbuf_end_trust(struct lfxbuf_channel *chan, u32 rights)
{
	struct lfxbuf *h;

	lockdep_assert_held(&lfxbuf_registry_lock);
	list_for_each_entry(h, &chan->handles, node) {
		if (h->in_trust && h->rights & rights) {
			retire(h);
			return true;
		}
	}
	return false;
}
