/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_QUOTA_H
#define LFXBUF_QUOTA_H

#include "algo/refusal.h"

struct lfxbuf_account;

void lfxbuf_quota_init(void);
struct lfxbuf_account *__must_check lfxbuf_quota_charge(u64 bytes, bool dry_run,
							struct lfxbuf_refusal *why);
void lfxbuf_quota_refund(struct lfxbuf_account *account, u64 bytes);

#endif /* LFXBUF_QUOTA_H */
