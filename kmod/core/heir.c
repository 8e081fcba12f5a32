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

/* A new handle that may mint what @from may, and goes on after number @seen. */
static struct lfxbuf *attach_beside(const struct lfxbuf *from, u32 rights, u32 flags, u64 seen)
{
	struct lfxbuf *h = lfxbuf_handle_alloc(from->ceiling, false);
	struct lfxbuf_refusal unused;
	int err;

	lockdep_assert_held(&lfxbuf_registry_lock);
	if (!h)
		return ERR_PTR(-ENOMEM);
	h->flags |= from->flags & LFXBUF_HANDLE_CREATOR;
	h->seen = seen;
	err = lfxbuf_attach(h, from->chan, rights, flags, &unused);
	if (err) {
		lfxbuf_handle_free(h);
		return ERR_PTR(err);
	}
	return h;
}

struct lfxbuf *lfxbuf_heir_make(struct lfxbuf *from)
{
	struct lfxbuf *heir;

	if (!lfxbuf_is_bound(from))
		return ERR_PTR(-ENOTCONN);
	if (from->flags & LFXBUF_HANDLE_HEIR)
		return ERR_PTR(-EALREADY);

	mutex_lock(&lfxbuf_registry_lock);
	heir = attach_beside(from, free_rights(from), 0, lfxbuf_seen(from));
	if (!IS_ERR(heir)) {
		heir->flags |= LFXBUF_HANDLE_HEIR;
		heir->estate = (struct lfxbuf_estate){
			.rights = from->rights,
			.asked = (from->is_writer ? LFXBUF_WRITE : 0) |
				 (from->is_taker ? LFXBUF_TAKE : 0) |
				 (from->flags & LFXBUF_KIND_FLAGS),
			.holder = is_exclusive(from) ? from : NULL,
			.seen = lfxbuf_seen(from),
		};
		from->has_heirs = true;
	}
	mutex_unlock(&lfxbuf_registry_lock);
	return heir;
}

/* Fails with EBUSY while the parent still has the end or the seat. */
struct lfxbuf *lfxbuf_heir_adopt(const struct lfxbuf *heir)
{
	struct lfxbuf *h = ERR_PTR(-EBUSY);

	if (!(heir->flags & LFXBUF_HANDLE_HEIR))
		return ERR_PTR(-EINVAL);

	mutex_lock(&lfxbuf_registry_lock);
	if (!heir->estate.holder)
		h = attach_beside(heir, heir->estate.rights, heir->estate.asked, heir->estate.seen);
	mutex_unlock(&lfxbuf_registry_lock);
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
