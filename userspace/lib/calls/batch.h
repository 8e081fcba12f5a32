/* SPDX-License-Identifier: MIT */
/* Batches, for a kind that has a mapping. */
#ifndef LFXBUF_LIB_CALLS_BATCH_H
#define LFXBUF_LIB_CALLS_BATCH_H

#include "../handle/handle.h"

/* Moves one message at a time, through the handle's put, read or take. */
lfx_batch_fn lfx_batch_singly;

#endif /* LFXBUF_LIB_CALLS_BATCH_H */
