// SPDX-License-Identifier: MIT
/* Building a message in place: a loan as an object, and the short form without one. */
#include "../handle/handle.h"

static int lend_slot(struct lfx_handle *h, void **data, size_t size)
{
	if (!lfx_lends_slots(h))
		return -EOPNOTSUPP;
	if (size > h->info.params.size)
		return -EMSGSIZE;
	h->loaned = false;
	*data = h->calls.loan(h);
	return *data ? 0 : -EUCLEAN;
}

static int check_lending(const struct lfx_handle *h)
{
	if (lfx_lacks(h, LFXBUF_WRITE))
		return lfx_refusal(h, -EBADF);
	return h->held_loan ? -EBUSY : 0;
}

int lfxbuf_loan_begin(struct lfxbuf *h, struct lfxbuf_loan *loan, size_t size, uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	int err = check_lending(self);
	void *data;

	if (err)
		return err;
	if (self->calls.reserve)
		err = self->calls.reserve(self, &data, size, deadline);
	else
		err = lend_slot(self, &data, size);
	if (err)
		return err;
	self->held_loan = data;
	self->loan_size = size;
	*loan = (struct lfxbuf_loan){ data, size, ++self->loans_begun };
	return 0;
}

static bool holds(const struct lfx_handle *h, const struct lfxbuf_loan *loan)
{
	return h->held_loan && h->held_loan == loan->data && h->loans_begun == loan->tag;
}

int lfxbuf_loan_publish(struct lfxbuf *h, const struct lfxbuf_loan *loan, size_t len,
			uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	int err;

	if (!holds(self, loan))
		return lfx_refusal(self, -EINVAL);
	if (len > self->loan_size)
		return -EMSGSIZE;
	err = self->calls.publish(self, len, deadline);
	if (!err)
		self->held_loan = NULL;
	return err;
}

void lfxbuf_loan_drop(struct lfxbuf *h, const struct lfxbuf_loan *loan)
{
	struct lfx_handle *self = lfx_handle(h);

	if (!holds(self, loan))
		return;
	if (self->calls.unreserve)
		self->calls.unreserve(self);
	self->held_loan = NULL;
}

int lfxbuf_loan(struct lfxbuf *h, void **data)
{
	struct lfx_handle *self = lfx_handle(h);
	int err = check_lending(self);

	if (!err)
		err = lend_slot(self, data, 0);
	self->loaned = !err;
	return err;
}

int lfxbuf_publish_wait(struct lfxbuf *h, size_t len, uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	int err;

	if (!self->loaned)
		return lfx_refusal(self, -EINVAL);
	if (len > self->info.params.size)
		return -EMSGSIZE;
	err = self->calls.publish(self, len, deadline);
	if (!err)
		self->loaned = false;
	return err;
}

int lfxbuf_publish(struct lfxbuf *h, size_t len)
{
	return lfxbuf_publish_wait(h, len, LFXBUF_NOWAIT);
}

void lfxbuf_drop(struct lfxbuf *h)
{
	lfx_handle(h)->loaned = false;
}
