// SPDX-License-Identifier: GPL-2.0
/*
 * Handles across fork(). A child cannot use its parent's end, seat or lane, yet by sharing
 * the open file it would keep them taken after the parent's death. So it trades that file
 * for an heir, which holds nothing and counts as nobody. From the heir it can later adopt
 * a handle like its parent's.
 */
#include "heir.h"

/* An heir keeps the rights that cost the others nothing, for system calls. */
static u32 free_rights(const struct lfxbuf *from)
{
	if (from->chan->kind->has_ends)
		return 0;
	return from->flags & LFXBUF_HANDLE_SEATED ? from->rights & ~LFXBUF_TAKE : from->rights;
}

static bool is_exclusive(const struct lfxbuf *h)
{
	return h->flags & LFXBUF_HANDLE_SEATED ||
	       (h->chan->kind->has_ends && (h->is_writer || h->is_taker));
}

/* Attach @h, which may then mint what @from may, and goes on after number @seen. */
static int attach_beside(struct lfxbuf *h, const struct lfxbuf *from, u32 rights, u32 flags,
			 u64 seen)
{
	struct lfxbuf_refusal unused;

	h->flags |= from->flags & LFXBUF_HANDLE_CREATOR;
	h->seen = seen;
	return lfxbuf_attach(h, from->chan, rights, flags, &unused);
}

static int attach_heir(struct lfxbuf *heir, struct lfxbuf *from)
{
	if (!lfxbuf_is_bound(from))
		return -ENOTCONN;
	if (from->flags & LFXBUF_HANDLE_HEIR)
		return -EALREADY;
	heir->flags |= LFXBUF_HANDLE_HEIR;
	heir->estate = (struct lfxbuf_estate){
		.rights = from->rights,
		.asked = (from->is_writer ? LFXBUF_WRITE : 0) | (from->is_taker ? LFXBUF_TAKE : 0) |
			 (from->flags & LFXBUF_KIND_FLAGS),
		.holder = is_exclusive(from) ? from : NULL,
		.seen = lfxbuf_seen(from),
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

/* @step is LFXBUF_HEIR or LFXBUF_ADOPT. */
struct lfxbuf *lfxbuf_inherit(struct lfxbuf *from, u32 step)
{
	struct lfxbuf *h = lfxbuf_handle_alloc(from->ceiling, false);
	int err;

	if (!h)
		return ERR_PTR(-ENOMEM);
	mutex_lock(&lfxbuf_registry_lock);
	err = step == LFXBUF_HEIR ? attach_heir(h, from) : attach_adopted(h, from);
	mutex_unlock(&lfxbuf_registry_lock);
	if (err) {
		lfxbuf_handle_free(h);
		return ERR_PTR(err);
	}
	return h;
}

/* @h is detached. Its heirs may now adopt, and go on where it stopped. */
void lfxbuf_heirs_release(struct lfxbuf *h)
{
	struct lfxbuf *heir;

	lockdep_assert_held(&lfxbuf_registry_lock);
	if (!h->has_heirs)
		return;
	list_for_each_entry(heir, &h->chan->handles, node) {
		if (heir->estate.holder == h) {
			heir->estate.holder = NULL;
			heir->estate.seen = h->seen;
		}
	}
}
