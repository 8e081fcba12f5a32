/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_ACCESS_H
#define LFXBUF_ACCESS_H

#include "channel.h"

u32 lfxbuf_file_rights(fmode_t mode);
u32 lfxbuf_permitted_rights(const struct lfxbuf_channel *chan);
int __must_check lfxbuf_check_as_private(const struct lfxbuf_channel *chan,
					 const struct lfxbuf_bind *req, bool for_user,
					 struct lfxbuf_refusal *why);
bool lfxbuf_controls(const struct lfxbuf_channel *chan);

#endif /* LFXBUF_ACCESS_H */
