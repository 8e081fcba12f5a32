/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_CHANNEL_H
#define LFXBUF_CHANNEL_H

#include <linux/uidgid.h>

#include "changes.h"
#include "kind.h"
#include "memory.h"
#include "type.h"
#include "wake.h"

#include "algo/pool.h"

/* Protects the names, the ids and who holds what. No data operation takes it. */
extern struct mutex lfxbuf_registry_lock;

struct lfxbuf_channel {
	/* Fixed at creation. */
	const struct lfxbuf_kind_ops *kind;
	struct lfxbuf_params params;
	struct lfxbuf_layout layout;
	struct lfxbuf_memory mem;
	struct lfx_pool pool;
	bool mappable; /* in more than its status region; set by the kind's format() */
	u64 id;
	kuid_t owner;
	kgid_t group;
	struct lfxbuf_account *account; /* NULL if the kernel created it */
	u64 bytes;
	char name[LFXBUF_NAME_MAX + 1];
	struct lfxbuf_text type;

	/* Lock-free. */
	atomic64_t refused lfx_apart;
	struct lfxbuf_sleepers sleepers[2];
	struct lfxbuf_sleepers *clients;	/* one for each of params.clients */
	struct lfxbuf_changes writers, holders; /* as for a monitor */

	/* Under lfxbuf_registry_lock. */
	struct hlist_node by_name; /* unhashed once the name is removed */
	struct list_head handles;
	u32 takers;   /* how many of them asked for LFXBUF_TAKE */
	bool removed; /* it had a name; also read without the lock */
	bool died[2]; /* for each side, whether the last handle to leave it died; likewise */

	struct rcu_head rcu;

	/* The kind's. */
	char state[] lfx_apart;
};

static inline void *lfxbuf_state(struct lfxbuf_channel *chan)
{
	return chan->state;
}

static inline struct lfxbuf_status *lfxbuf_status(const struct lfxbuf_channel *chan)
{
	return chan->mem.region[LFXBUF_REGION_STATUS];
}

static inline bool lfxbuf_has_sole_writer(const struct lfxbuf_channel *chan)
{
	return chan->params.flags & LFXBUF_SOLE_WRITER;
}

static inline void *lfxbuf_data(const struct lfxbuf_channel *chan)
{
	return chan->mem.region[LFXBUF_REGION_DATA];
}

static inline u32 lfxbuf_count_sides(const struct lfxbuf_channel *chan)
{
	return LFXBUF_SIDE_CLIENT + (chan->clients ? chan->params.clients : 0);
}

/* @id is an enum lfxbuf_side_id, below lfxbuf_count_sides(). */
static inline struct lfxbuf_sleepers *lfxbuf_sleepers(struct lfxbuf_channel *chan, u32 id)
{
	return id < LFXBUF_SIDE_CLIENT ? &chan->sleepers[id] :
					 &chan->clients[id - LFXBUF_SIDE_CLIENT];
}

void lfxbuf_kinds_set(const struct lfxbuf_kind_ops *const *table);
u64 lfxbuf_kind_features(void);
u64 lfxbuf_kinds_suited(const struct lfxbuf_refusal *why);
int __must_check lfxbuf_params_check(const struct lfxbuf_params *params,
				     struct lfxbuf_refusal *why);

kuid_t lfxbuf_new_owner(bool for_user);
kgid_t lfxbuf_new_group(const struct lfxbuf_params *params, bool for_user);
struct lfxbuf_channel *__must_check lfxbuf_channel_create(const struct lfxbuf_bind *req,
							  const char *type, bool for_user,
							  struct lfxbuf_refusal *why);
void lfxbuf_channel_destroy(struct lfxbuf_channel *chan);
void lfxbuf_channel_params(const struct lfxbuf_channel *chan, struct lfxbuf_params *params);
int __must_check lfxbuf_params_match(const struct lfxbuf_channel *chan,
				     const struct lfxbuf_params *stated, bool for_user,
				     struct lfxbuf_refusal *why);

#endif /* LFXBUF_CHANNEL_H */
