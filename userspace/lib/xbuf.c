// SPDX-License-Identifier: MIT
/* Writing to an xbuf through its mapping, and looking at its value in place. */
#include "handle.h"

/* Wake the sleepers unless @ret, the result of publishing, is an error. */
static int published(struct lfx_handle *h, int ret)
{
	const struct lfxbuf_status *status = h->region[LFXBUF_REGION_STATUS];

	if (ret < 0)
		return ret;
	h->loaned = false;
	if (h->info.params.wake == LFXBUF_WAKE_SIGNAL &&
	    lfx_wake_needed_after_cas(&status->side[LFXBUF_SIDE_READERS]))
		lfx_ctl(h, LFXBUF_IOC_WAKE, 0, 0);
	return ret;
}

int lfx_mapped_put(struct lfx_handle *h, struct lfx_buf *msg, uint64_t when, struct lfx_buf *old)
{
	struct lfxbuf_head *head = h->region[LFXBUF_REGION_DATA];
	int ret;

	if (msg->size > h->xbuf.slots.size)
		return -EMSGSIZE;
	h->loaned = false;
	ret = lfx_xbuf_put(&h->xbuf, &h->lane, msg, when, old);
	if (ret == -EAGAIN)
		lfx_add(&head->refused, 1);
	return published(h, ret);
}

int lfxbuf_loan(struct lfxbuf *h, void **data)
{
	struct lfx_handle *self = lfx_handle(h);

	if (lfx_lacks(self, LFXBUF_WRITE))
		return -EBADF;
	if (!lfx_has_lane(self))
		return -EOPNOTSUPP;
	*data = lfx_xbuf_loan(&self->xbuf, &self->lane);
	self->loaned = true;
	return 0;
}

int lfxbuf_publish(struct lfxbuf *h, size_t len)
{
	struct lfx_handle *self = lfx_handle(h);
	struct lfx_buf msg = lfx_buf_of(NULL, len);

	if (!self->loaned)
		return -EINVAL;
	if (len > self->xbuf.slots.size)
		return -EMSGSIZE;
	return published(self, lfx_xbuf_publish(&self->xbuf, &self->lane, &msg, LFX_ALWAYS, NULL));
}

void lfxbuf_drop(struct lfxbuf *h)
{
	lfx_handle(h)->loaned = false;
}

int lfxbuf_view(struct lfxbuf *h, struct lfxbuf_view *view)
{
	if (lfx_lacks(lfx_handle(h), LFXBUF_READ))
		return -EBADF;
	return h->reader.slots.base ? lfx_xbuf_view(&h->reader, view) : -EOPNOTSUPP;
}

int lfxbuf_validate(struct lfxbuf *h, const struct lfxbuf_view *view)
{
	return lfx_xbuf_validate(&h->reader, view);
}
