/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_OP_H
#define LFXBUF_OP_H

#include "handle.h"

enum lfxbuf_verb {
	LFXBUF_OP_WRITE,
	LFXBUF_OP_TRY_WRITE,
	LFXBUF_OP_WRITE_IF,
	LFXBUF_OP_EXCHANGE,
	LFXBUF_OP_READ,
	LFXBUF_OP_TAKE,
};

#define LFXBUF_VERB(name) BIT(LFXBUF_OP_##name)

/* A data operation, whether from an ioctl, read(), write() or a driver. See struct lfxbuf_io. */
struct lfxbuf_op {
	enum lfxbuf_verb verb;
	u32 flags;
	u64 seq;
	u64 deadline;
	struct lfx_buf msg;
	struct lfx_buf *old; /* for an exchange, else NULL */
};

/* The messages of a batch: one of the two is set. */
struct lfxbuf_msgs {
	struct lfxbuf_msg __user *user;
	struct lfxbuf_msg *kernel;
	u32 count;
};

int __must_check lfxbuf_run(struct lfxbuf *h, struct lfxbuf_op *op);
int __must_check lfxbuf_run_batch(struct lfxbuf *h, struct lfxbuf_op *op,
				  const struct lfxbuf_msgs *msgs);
void lfxbuf_notify(struct lfxbuf *h, enum lfxbuf_side_id side);
int lfxbuf_count_refusal(struct lfxbuf *h, int err);

#endif /* LFXBUF_OP_H */
