// SPDX-License-Identifier: GPL-2.0
/*
 * Names and lifetimes. A channel lives while it has a handle, or while it is
 * persistent and has its name. A mapping holds its file, and so its handle.
 * A weak handle keeps the channel, but not its name.
 */
#include <linux/hashtable.h>
#include <linux/stringhash.h>
#include <linux/xarray.h>

#include "access.h"
#include "await.h"
#include "heir.h"
#include "registry.h"
#include "trace.h"

static DEFINE_HASHTABLE(names, 8);
static DEFINE_XARRAY(channels);
static u64 last_id;

/* Listing takes the lock too, so whoever has seen a change finds it in the list. */
struct lfxbuf_changes lfxbuf_name_changes = {
	.queue = __WAIT_QUEUE_HEAD_INITIALIZER(lfxbuf_name_changes.queue),
};

/* A name that a bind is about to create, unless it finds it taken. */
struct creation {
	struct list_head node;
	const char *name;
};

static LIST_HEAD(creations);
static DEFINE_SPINLOCK(creations_lock);
static DECLARE_WAIT_QUEUE_HEAD(creation_ended);

/* No control characters: neither ASCII's, nor U+0080 to U+009F in UTF-8. */
int lfxbuf_name_check(const char *name)
{
	size_t len = strnlen(name, LFXBUF_NAME_MAX + 1);
	const u8 *c = (const u8 *)name;

	if (len > LFXBUF_NAME_MAX)
		return -ENAMETOOLONG;
	for (; *c; c++) {
		if (*c < 0x20 || *c == 0x7f || (*c == 0xc2 && c[1] >= 0x80 && c[1] < 0xa0))
			return -EINVAL;
	}
	return len ? 0 : -EINVAL;
}

static u32 name_hash(const char *name)
{
	return full_name_hash(NULL, name, strlen(name));
}

struct lfxbuf_channel *lfxbuf_find(const char *name)
{
	struct lfxbuf_channel *chan;

	lockdep_assert_held(&lfxbuf_registry_lock);
	hash_for_each_possible(names, chan, by_name, name_hash(name)) {
		if (!strcmp(chan->name, name))
			return chan;
	}
	return NULL;
}

struct lfxbuf_channel *lfxbuf_find_after(u64 id)
{
	unsigned long index = id;

	lockdep_assert_held(&lfxbuf_registry_lock);
	return xa_find_after(&channels, &index, ULONG_MAX, XA_PRESENT);
}

static void remove_name(struct lfxbuf_channel *chan)
{
	hash_del(&chan->by_name);
	lfxbuf_mark_removed(chan);
	lfxbuf_changes_tell(&lfxbuf_name_changes);
}

static bool keeps_name(const struct lfxbuf_channel *chan)
{
	const struct lfxbuf *h;

	list_for_each_entry(h, &chan->handles, node) {
		if (!(h->flags & LFXBUF_WEAK))
			return true;
	}
	return chan->params.flags & LFXBUF_PERSISTENT || lfxbuf_is_awaited(chan->name);
}

/* Unlock, and free the name of @chan, or all of it, if nothing keeps that. */
static void unlock_and_free_if_unused(struct lfxbuf_channel *chan)
{
	bool kept;

	if (hash_hashed(&chan->by_name) && !keeps_name(chan))
		remove_name(chan);
	kept = !list_empty(&chan->handles) || hash_hashed(&chan->by_name);
	if (!kept)
		xa_erase(&channels, chan->id);
	mutex_unlock(&lfxbuf_registry_lock);
	if (!kept)
		lfxbuf_channel_destroy(chan);
}

/* Attach with the rights that @flags ask for, widened if they say so and @allowed has them. */
static int attach(struct lfxbuf *h, struct lfxbuf_channel *chan, u32 flags, u32 allowed,
		  struct lfxbuf_refusal *why)
{
	u32 asked = flags & LFXBUF_ALL_RIGHTS, wide = asked;
	int err;

	if (flags & LFXBUF_WIDEN && chan->kind->mapping_rights)
		wide = chan->kind->mapping_rights(chan, asked);
	if (wide & ~allowed)
		wide = asked;
	err = lfxbuf_attach(h, chan, wide, flags, why);
	if (err == -EBUSY && !(flags & LFXBUF_DRY_RUN) && lfxbuf_end_trust(chan, asked))
		err = lfxbuf_attach(h, chan, wide, flags, why);
	return err;
}

static int join(struct lfxbuf *h, struct lfxbuf_channel *chan, const struct lfxbuf_bind *req,
		const char *type, struct lfxbuf_refusal *why)
{
	bool for_user = !lfxbuf_is_driver(h);
	u32 allowed = for_user ? lfxbuf_permitted_rights(chan) : LFXBUF_ALL_RIGHTS;
	u32 rights = req->flags & LFXBUF_ALL_RIGHTS;

	why->kind = chan->kind->number;
	if (req->flags & LFXBUF_EXCL)
		return lfx_refuse(why, -EEXIST, NAME, name, 0, 0);
	/* Even a handle without rights keeps the channel alive, so it needs some permission. */
	if (!allowed || rights & ~allowed)
		return lfx_refuse(why, -EACCES, DENIED, flags, rights, allowed);
	/* The type comes first, since a size that differs often only follows from it. */
	if (!lfxbuf_type_suits((struct lfxbuf_text){ type, req->type_len }, chan->type))
		return lfx_refuse(why, -EPROTOTYPE, DIFFERS, type, 0, 0);
	if (lfxbuf_params_match(chan, &req->params, for_user, why))
		return -EMEDIUMTYPE;
	if (req->flags & LFXBUF_CREATE && lfxbuf_check_as_private(chan, req, for_user, why))
		return -EACCES;
	return attach(h, chan, req->flags, allowed & h->ceiling, why);
}

/* Register a new channel and attach its creator, to whom the channel's mode does not apply. */
static int install(struct lfxbuf *h, struct lfxbuf_channel *chan, const struct lfxbuf_bind *req,
		   struct lfxbuf_refusal *why)
{
	int err;

	if (req->flags & LFXBUF_DRY_RUN)
		return attach(h, chan, req->flags, h->ceiling, why);
	chan->id = ++last_id;
	err = xa_insert(&channels, chan->id, chan, GFP_KERNEL);
	if (!err)
		err = attach(h, chan, req->flags, h->ceiling, why);
	if (err) {
		xa_erase(&channels, chan->id);
		return err;
	}
	h->flags |= LFXBUF_HANDLE_CREATOR;
	if (*chan->name) {
		hash_add(names, &chan->by_name, name_hash(chan->name));
		lfxbuf_changes_tell(&lfxbuf_name_changes);
		lfxbuf_wake_awaiting(chan->name);
	}
	trace_lfxbuf_create(chan->id, chan->name, chan->kind->name, &chan->params);
	return 0;
}

static int join_by_name(struct lfxbuf *h, const struct lfxbuf_bind *req, const char *type,
			u64 deadline, struct lfxbuf_refusal *why)
{
	struct lfxbuf_channel *chan;
	int err = 0;

	mutex_lock(&lfxbuf_registry_lock);
	while (!(chan = lfxbuf_find(req->name)) && !err) {
		h->awaited = deadline != LFXBUF_NOWAIT;
		err = h->awaited ? lfxbuf_await(req->name, deadline) : -ENOENT;
	}
	if (!chan) {
		mutex_unlock(&lfxbuf_registry_lock);
		return err;
	}
	err = join(h, chan, req, type, why);
	/* The wait may have been all that kept it. */
	unlock_and_free_if_unused(chan);
	return err;
}

static int create(struct lfxbuf *h, const struct lfxbuf_bind *req, const char *type,
		  struct lfxbuf_refusal *why)
{
	/* This can take long, so it is not under the lock. */
	struct lfxbuf_channel *chan = lfxbuf_channel_create(req, type, !lfxbuf_is_driver(h), why);
	int err;

	if (IS_ERR(chan))
		return PTR_ERR(chan);
	mutex_lock(&lfxbuf_registry_lock);
	err = install(h, chan, req, why);
	mutex_unlock(&lfxbuf_registry_lock);
	if (err)
		lfxbuf_channel_destroy(chan);
	return err;
}

/* Fails while another creation has the name. */
static bool try_begin_creation(struct creation *mine)
{
	const struct creation *other;
	bool taken = false;

	spin_lock(&creations_lock);
	list_for_each_entry(other, &creations, node)
		taken |= !strcmp(other->name, mine->name);
	if (!taken)
		list_add(&mine->node, &creations);
	spin_unlock(&creations_lock);
	return !taken;
}

static void end_creation(struct creation *mine)
{
	spin_lock(&creations_lock);
	list_del(&mine->node);
	spin_unlock(&creations_lock);
	wake_up_all(&creation_ended);
}

/* Rivals for a name take turns. Otherwise each would need the memory and the quota for a copy. */
static int join_or_create(struct lfxbuf *h, const struct lfxbuf_bind *req, const char *type,
			  struct lfxbuf_refusal *why)
{
	struct creation mine = { .name = req->name };
	int err;

	if (wait_event_killable(creation_ended, try_begin_creation(&mine)))
		return -EINTR;
	err = join_by_name(h, req, type, LFXBUF_NOWAIT, why);
	if (err == -ENOENT)
		err = create(h, req, type, why);
	end_creation(&mine);
	return err;
}

static int check_request(const struct lfxbuf_bind *req, u32 ceiling, struct lfxbuf_refusal *why)
{
	const u32 known = LFXBUF_ALL_RIGHTS | LFXBUF_CREATE | LFXBUF_EXCL | LFXBUF_WIDEN |
			  LFXBUF_DRY_RUN | LFXBUF_WEAK | LFXBUF_KIND_FLAGS;
	u32 rights = req->flags & LFXBUF_ALL_RIGHTS;

	if (req->flags & ~known)
		return lfx_refuse_flag(why, -EINVAL, INVALID, flags, req->flags & ~known);
	if (req->flags & LFXBUF_EXCL && !(req->flags & LFXBUF_CREATE))
		return lfx_refuse(why, -EINVAL, CONFLICT, flags, LFXBUF_EXCL, 0);
	if (req->flags & LFXBUF_WEAK && req->flags & LFXBUF_CREATE)
		return lfx_refuse(why, -EINVAL, CONFLICT, flags, LFXBUF_WEAK, 0);
	if (*req->name || !(req->flags & LFXBUF_CREATE)) {
		int err = lfxbuf_name_check(req->name);

		if (err)
			return lfx_refuse(why, err, NAME, name, 0, 0);
	}
	if (rights & ~ceiling)
		return lfx_refuse(why, -EACCES, OPEN_MODE, flags, rights, ceiling);
	if (req->flags & LFXBUF_CREATE && !(ceiling & LFXBUF_WRITE))
		return lfx_refuse(why, -EACCES, OPEN_MODE, flags, LFXBUF_CREATE, ceiling);
	return lfxbuf_params_check(&req->params, why);
}

/* @err is the result of attaching @h. */
static struct lfxbuf *handle_or_error(struct lfxbuf *h, int err)
{
	if (err) {
		lfxbuf_handle_free(h);
		return ERR_PTR(err);
	}
	trace_lfxbuf_bind(h->chan->id, h->rights, lfxbuf_lane_index(h));
	return h;
}

/*
 * A handle with no more rights than @ceiling. A driver is not asked for permission.
 * @type is the type that @req states, in kernel memory. @why is zeroed, for a refusal to fill in.
 * Without LFXBUF_CREATE, it waits until @deadline for the channel to exist.
 */
struct lfxbuf *lfxbuf_bind(const struct lfxbuf_bind *req, const char *type, u32 ceiling,
			   bool driver, u64 deadline, struct lfxbuf_refusal *why)
{
	struct lfxbuf_text stated = { type, req->type_len };
	int err = lfxbuf_type_validate(stated, why) ?: check_request(req, ceiling, why);
	struct lfxbuf *h;

	if (err)
		return ERR_PTR(err);
	h = lfxbuf_handle_alloc(ceiling, req->protocol, driver);
	if (!h)
		return ERR_PTR(-ENOMEM);
	h->flags |= req->flags & LFXBUF_WEAK;

	if (!(req->flags & LFXBUF_CREATE))
		err = join_by_name(h, req, type, deadline, why);
	else if (*req->name)
		err = join_or_create(h, req, type, why);
	else
		err = create(h, req, type, why);
	if (err == -ENOENT)
		err = lfx_refuse(why, -ENOENT, NAME, name, 0, 0);
	if (why->reason == LFXBUF_REASON_KIND)
		why->limit = lfxbuf_kinds_suited(why);
	return handle_or_error(h, err);
}

/* Where holding a right has a cost, the creator may mint one that it lacks. */
static u32 mintable_rights(const struct lfxbuf *h)
{
	bool costly = h->chan->kind->creator_mints_any || lfxbuf_has_sole_writer(h->chan);

	return costly && h->flags & LFXBUF_HANDLE_CREATOR ? h->ceiling : h->rights;
}

static struct lfxbuf *derive(const struct lfxbuf *from, u32 flags, bool of_monitor)
{
	u32 rights = flags & LFXBUF_ALL_RIGHTS;
	struct lfxbuf_refusal unused;
	struct lfxbuf *h;
	int err;

	if (!lfxbuf_is_bound(from))
		return ERR_PTR(-ENOTCONN);
	if (rights & ~mintable_rights(from))
		return ERR_PTR(-EACCES);
	h = lfxbuf_handle_alloc(rights, from->protocol, false);
	if (!h)
		return ERR_PTR(-ENOMEM);
	h->of_monitor = of_monitor;
	h->flags |= of_monitor ? LFXBUF_WEAK : from->flags & LFXBUF_WEAK;

	mutex_lock(&lfxbuf_registry_lock);
	err = attach(h, from->chan, flags, mintable_rights(from), &unused);
	mutex_unlock(&lfxbuf_registry_lock);
	return handle_or_error(h, err);
}

/* Another handle on the channel of @from, for a process. */
struct lfxbuf *lfxbuf_derive(const struct lfxbuf *from, u32 flags)
{
	return derive(from, flags, false);
}

/* One that has no rights, and does not keep the name. */
struct lfxbuf *lfxbuf_derive_for_monitor(const struct lfxbuf *from)
{
	return derive(from, 0, true);
}

void lfxbuf_unbind(struct lfxbuf *h)
{
	struct lfxbuf_channel *chan = h->chan;

	mutex_lock(&lfxbuf_registry_lock);
	lfxbuf_let_go(h);
	unlock_and_free_if_unused(chan);
}

int lfxbuf_unlink(const char *name, bool driver)
{
	int err = lfxbuf_name_check(name);
	struct lfxbuf_channel *chan;

	if (err)
		return err;
	mutex_lock(&lfxbuf_registry_lock);
	chan = lfxbuf_find(name);
	if (!chan || !(driver || lfxbuf_controls(chan))) {
		mutex_unlock(&lfxbuf_registry_lock);
		return chan ? -EPERM : -ENOENT;
	}
	remove_name(chan);
	unlock_and_free_if_unused(chan);
	return 0;
}

/* Handles pin the module, so only persistent channels that nobody holds are left. */
void lfxbuf_registry_exit(void)
{
	struct lfxbuf_channel *chan;
	unsigned long id;

	xa_for_each(&channels, id, chan)
		lfxbuf_channel_destroy(chan);
	xa_destroy(&channels);
}
