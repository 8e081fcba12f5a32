// SPDX-License-Identifier: MIT
/* The one receive: whether a handle takes or follows, and what it has missed. */
#include "../handle/place.h"
#include "gap.h"

/* In a struct lfxbuf_borrow without a pin: the message is a copy. */
#define TAG_OF_COPY (~0ULL)

static int take_next(struct lfx_handle *h, struct lfx_buf *buf, uint64_t *missed, uint64_t deadline)
{
	int ret;

	if (lfx_lacks(h, LFXBUF_TAKE))
		return lfx_refusal(h, -EBADF);
	ret = lfx_take(h, buf, missed, deadline);
	/* This channel is only followed, so what is lacking is the right to read. */
	return ret == -EOPNOTSUPP ? -EBADF : ret;
}

static bool has_caught_up(struct lfx_handle *h)
{
	struct lfx_buf no_room = lfx_buf_of(h, 0);
	int ret = h->calls.read(h, &no_room, LFXBUF_IO_NEXT, lfx_place_of(h), LFXBUF_NOWAIT);

	return ret == -EAGAIN || ret == -EIDRM;
}

static int follow(struct lfx_handle *h, struct lfx_buf *buf, uint64_t *missed, uint64_t deadline)
{
	uint64_t last = lfx_place_of(h);
	int ret = h->calls.read(h, buf, LFXBUF_IO_NEXT, last, deadline);

	if (ret >= 0) {
		*missed = lfx_missed(h, last, buf->seq);
		lfx_place_set(h, buf->seq, lfx_reads_unseen_by_kernel(h));
	}
	/* While there is more to receive, the descriptor is rightly readable. */
	if (lfx_poll_lags(h) && has_caught_up(h))
		lfx_place_tell_poll(h);
	return ret;
}

ssize_t lfxbuf_receive(struct lfxbuf *h, void *buf, size_t size, struct lfxbuf_receipt *receipt,
		       uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	struct lfx_buf to = lfx_buf_of(buf, size);
	uint64_t missed = 0;
	int len = (lfx_follows(self) ? follow : take_next)(self, &to, &missed, deadline);

	if (len >= 0 && receipt)
		*receipt = (struct lfxbuf_receipt){ (size_t)len, to.seq, missed, to.time };
	return len;
}

int lfxbuf_receive_in_place(struct lfxbuf *h, struct lfxbuf_borrow *m, void *buf, size_t size,
			    uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	struct lfxbuf_receipt copy;
	ssize_t ret = lfx_refusal(self, -EOPNOTSUPP);

	if (self->calls.hold)
		ret = self->calls.hold(self, m, deadline);
	if (!buf || (ret != -EOPNOTSUPP && ret != -ETOOMANYREFS))
		return (int)ret;
	ret = lfxbuf_receive(h, buf, size, &copy, deadline);
	if (ret < 0)
		return (int)ret;
	*m = (struct lfxbuf_borrow){ buf,	  copy.len,	copy.seq,
				     copy.missed, copy.time_ns, .tag = TAG_OF_COPY };
	return 0;
}

int lfxbuf_give_back(struct lfxbuf *h, const struct lfxbuf_borrow *m)
{
	struct lfx_handle *self = lfx_handle(h);

	if (!m->pin && m->tag == TAG_OF_COPY)
		return lfx_refusal(self, 0);
	if (!self->calls.give_back)
		return lfx_refusal(self, -EOPNOTSUPP);
	return self->calls.give_back(self, m);
}
