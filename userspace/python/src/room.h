/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_PYTHON_ROOM_H
#define LFXBUF_PYTHON_ROOM_H

#include "draft.h"
#include "message.h"

/* These return 0, or -1 with an exception set and the message's value as it was. */
int room_store(struct message *owner, const struct lfxbuf_step *step, struct draft *draft);
int room_pack_loan(const struct layout *layout, struct hold *hold);

#endif /* LFXBUF_PYTHON_ROOM_H */
