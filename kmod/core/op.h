/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LFXBUF_OP_H
#define LFXBUF_OP_H

#include "handle.h"

/* The messages of a batch: one of the two is set. */
struct lfxbuf_msgs {
	struct lfxbuf_msg __user *user;
	struct lfxbuf_msg *kernel;
	u32 count;
};

int __must_check lfxbuf_run(struct lfxbuf *h, struct lfxbuf_op *op);
int __must_check lfxbuf_run_batch(struct lfxbuf *h, struct lfxbuf_op *op,
				  const struct lfxbuf_msgs *msgs);

#endif /* LFXBUF_OP_H */
