/* SPDX-License-Identifier: MIT */
/* What xbuf.c shares with sole.c. */
#ifndef LFXBUF_LIB_KINDS_XBUF_H
#define LFXBUF_LIB_KINDS_XBUF_H

#include <lfxbuf/protocol/wake.h>

#include "../handle/handle.h"

struct xbuf_state {
	struct lfx_xbuf xbuf;
	struct lfx_lane lane; /* of a writer among others */

	/* Of a sole writer. */
	__u64 next; /* the word that it publishes next */
	struct lfx_waker waker;
};

void lfx_sole_set_up(struct lfx_handle *h);

#endif /* LFXBUF_LIB_KINDS_XBUF_H */
