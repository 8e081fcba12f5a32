/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The members of struct lfxbuf_kind_ops that a queue, a history and a topic share. The
 * state of each starts with a struct lfx_circle.
 */
#ifndef LFXBUF_KINDS_CIRCLE_H
#define LFXBUF_KINDS_CIRCLE_H

#include "core/handle.h"

int lfxbuf_circle_put(struct lfxbuf *h, struct lfxbuf_op *op);
u32 lfxbuf_circle_writable(struct lfxbuf *h);
int lfxbuf_circle_claim_lane(struct lfxbuf *h);
void lfxbuf_circle_detach(struct lfxbuf *h);

int lfxbuf_circle_loan(struct lfxbuf *h, struct lfxbuf_loan *loan);
int lfxbuf_circle_publish(struct lfxbuf *h, struct lfxbuf_loan *loan, size_t len);

/* For a circle that is read by number. */
void lfxbuf_circle_format(struct lfxbuf_channel *chan);
void lfxbuf_circle_start(struct lfxbuf *h, u32 flags);
int lfxbuf_circle_read(struct lfxbuf *h, struct lfxbuf_op *op);
u32 lfxbuf_circle_ready(struct lfxbuf *h, u64 seq, u32 len);
u64 lfxbuf_circle_progress(struct lfxbuf_channel *chan, enum lfxbuf_side_id side);
void lfxbuf_circle_stat(struct lfxbuf_channel *chan, struct lfxbuf_stat *stat);

#endif /* LFXBUF_KINDS_CIRCLE_H */
