// SPDX-License-Identifier: GPL-2.0
/* How much memory, and how many channels, each user has created. */
#include <linux/cred.h>
#include <linux/hashtable.h>
#include <linux/moduleparam.h>
#include <linux/mutex.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/user_namespace.h>

#include "quota.h"

static unsigned long user_memory = SZ_2G;
module_param(user_memory, ulong, 0644);
MODULE_PARM_DESC(user_memory, "The bytes that one user's channels may take (default: 2 GiB)");

static unsigned int user_channels = 1024;
module_param(user_channels, uint, 0644);
MODULE_PARM_DESC(user_channels, "The channels that one user may have (default: 1024)");

struct lfxbuf_account {
	struct hlist_node node;
	kuid_t uid;
	u64 bytes;
	unsigned int channels;
};

/* Protects the table and every account in it. */
static DEFINE_MUTEX(accounts_lock);
static DEFINE_HASHTABLE(accounts, 6);

/* Whoever made a user namespace pays for all the users in it. */
static kuid_t payer(void)
{
	kuid_t uid = current_euid();

	for (struct user_namespace *ns = current_user_ns(); ns->parent; ns = ns->parent) {
		if (!uid_eq(ns->owner, GLOBAL_ROOT_UID))
			uid = ns->owner;
	}
	return uid;
}

static struct lfxbuf_account *get_account(kuid_t uid)
{
	struct lfxbuf_account *account;

	hash_for_each_possible(accounts, account, node, __kuid_val(uid)) {
		if (uid_eq(account->uid, uid))
			return account;
	}
	account = kzalloc(sizeof(*account), GFP_KERNEL);
	if (account) {
		account->uid = uid;
		hash_add(accounts, &account->node, __kuid_val(uid));
	}
	return account;
}

static void drop_if_unused(struct lfxbuf_account *account)
{
	if (account->channels)
		return;
	hash_del(&account->node);
	kfree(account);
}

static int check(const struct lfxbuf_account *account, u64 bytes, struct lfxbuf_refusal *why)
{
	if (account->channels >= READ_ONCE(user_channels))
		return lfx_refuse(why, -ENOSPC, QUOTA, name, 1, READ_ONCE(user_channels));
	if (account->bytes + bytes > READ_ONCE(user_memory))
		return lfx_refuse(why, -EDQUOT, QUOTA, params.size, bytes, READ_ONCE(user_memory));
	return 0;
}

/* Charge the caller for one channel of @bytes. A dry run only checks, and returns NULL. */
struct lfxbuf_account *lfxbuf_quota_charge(u64 bytes, bool dry_run, struct lfxbuf_refusal *why)
{
	struct lfxbuf_account *account;
	int err = -ENOMEM;

	mutex_lock(&accounts_lock);
	account = get_account(payer());
	if (account) {
		err = check(account, bytes, why);
		if (!err && !dry_run) {
			account->channels++;
			account->bytes += bytes;
		}
		drop_if_unused(account);
	}
	mutex_unlock(&accounts_lock);
	return err || dry_run ? ERR_PTR(err) : account;
}

void lfxbuf_quota_refund(struct lfxbuf_account *account, u64 bytes)
{
	mutex_lock(&accounts_lock);
	account->channels--;
	account->bytes -= bytes;
	drop_if_unused(account);
	mutex_unlock(&accounts_lock);
}
