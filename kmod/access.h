/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_ACCESS_H
#define LFXBUF_ACCESS_H

#include "channel.h"

int __must_check lfxbuf_set_owner(struct lfxbuf_channel *chan, bool for_user);
u32 lfxbuf_file_rights(fmode_t mode);
u32 lfxbuf_permitted_rights(const struct lfxbuf_channel *chan);
bool lfxbuf_controls(const struct lfxbuf_channel *chan);
bool lfxbuf_params_match(const struct lfxbuf_channel *chan, const struct lfxbuf_params *stated,
			 bool for_user);

#endif /* LFXBUF_ACCESS_H */
