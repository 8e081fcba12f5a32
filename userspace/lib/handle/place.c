// SPDX-License-Identifier: MIT
/* Keeping poll() in step with a handle's place. */
#include "place.h"
#include "syscall.h"

void lfx_place_tell_poll(struct lfx_handle *h)
{
	if (__atomic_exchange_n(&h->place->untold, false, __ATOMIC_ACQUIRE))
		lfx_ctl(h, LFXBUF_IOC_SEEN, lfx_place_of(h), 0);
}

int lfxbuf_fd(const struct lfxbuf *h)
{
	struct lfx_handle *self = lfx_handle(h);

	if (lfx_inherited(self))
		return -ECHILD;
	if (!__atomic_exchange_n(&self->place->polled, true, __ATOMIC_RELAXED))
		lfx_place_tell_poll(self);
	return self->fd;
}

int lfxbuf_set_seen(struct lfxbuf *h, uint64_t seq)
{
	struct lfx_handle *self = lfx_handle(h);
	int err = lfx_ctl(self, LFXBUF_IOC_SEEN, seq, 0);

	if (!err)
		lfx_place_set(self, seq, false);
	return err;
}
