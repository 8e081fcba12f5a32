// SPDX-License-Identifier: GPL-2.0
/* How much memory, and how many channels, each user and all of them have created. */
#include <linux/cred.h>
#include <linux/hashtable.h>
#include <linux/mm.h>
#include <linux/moduleparam.h>
#include <linux/mutex.h>
#include <linux/slab.h>
#include <linux/user_namespace.h>

#include "quota.h"

static unsigned long user_memory;
static bool user_memory_is_set;

static int set_user_memory(const char *text, const struct kernel_param *param)
{
	user_memory_is_set = true;
	return param_set_ulong(text, param);
}

module_param_call(user_memory, set_user_memory, param_get_ulong, &user_memory, 0644);
__MODULE_PARM_TYPE(user_memory, "ulong");
MODULE_PARM_DESC(user_memory,
		 "The bytes that one user's channels may take (default: a third of the memory)");

static unsigned long total_memory;
module_param(total_memory, ulong, 0644);
MODULE_PARM_DESC(total_memory,
		 "The same for all users (default: 0, for half of the memory or user_memory)");

static unsigned int user_channels = 1024;
module_param(user_channels, uint, 0644);
MODULE_PARM_DESC(user_channels, "The channels that one user may have (default: 1024)");

struct lfxbuf_account {
	struct hlist_node node;
	kuid_t uid;
	u64 bytes;
	unsigned int channels;
};

/* Protects the table, every account in it, and their sum. */
static DEFINE_MUTEX(accounts_lock);
static DEFINE_HASHTABLE(accounts, 6);
static u64 total_bytes;

static unsigned long machine_bytes(void)
{
	return totalram_pages() * PAGE_SIZE;
}

void __init lfxbuf_quota_init(void)
{
	if (!user_memory_is_set)
		user_memory = round_down(machine_bytes() / 3, PAGE_SIZE);
}

/* By default, raising one user's quota is enough to let that user have it. */
static unsigned long total_quota(void)
{
	return READ_ONCE(total_memory) ?: max(machine_bytes() / 2, READ_ONCE(user_memory));
}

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
	if (total_bytes + bytes > total_quota())
		return lfx_refuse(why, -EDQUOT, TOTAL, params.size, bytes, total_quota());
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
			total_bytes += bytes;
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
	total_bytes -= bytes;
	drop_if_unused(account);
	mutex_unlock(&accounts_lock);
}
