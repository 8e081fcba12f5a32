// SPDX-License-Identifier: MIT
/*
 * Writing to a topic while Python can still reach a slot that the writer was lent.
 *
 * A topic of large messages has room for one writer, so a second handle cannot do it. But
 * that writer has a spare slot for every possible borrow, and nearly always one is free.
 */
#include "spare.h"

#include "../../lib/kinds/circle.h"
#include "hold.h"

/*
 * The writer goes through its spares in order, and starts again when it has read the pins anew.
 * So it can offer the held one twice before it has offered every other that is free.
 */
#define LOAN_TRIES 3

static int loan_other_than(struct lfxbuf *h, const void *held, void **slot)
{
	struct lfx_writer *writer = &lfx_state(lfx_handle(h), struct lfx_circle_state)->writer;

	for (int i = 0; i < LOAN_TRIES; i++) {
		int err = lfxbuf_loan(h, slot);

		if (err || *slot != held)
			return err;
		lfxbuf_drop(h);
		writer->which++;
	}
	return -EUSERS;
}

/* Returns as lfxbuf_write_wait() does; -EUSERS if subscribers borrow all other spares. */
int spare_write(struct channel *channel, const void *data, size_t len, uint64_t deadline)
{
	struct hold *held = channel->exclusive;
	void *slot = NULL;
	int err;

	held->kind = HOLD_SPARE;
	err = loan_other_than(channel->h, held->data, &slot);
	if (err)
		return err;
	memcpy(slot, data, len);
	err = lfxbuf_publish_wait(channel->h, len, deadline);
	if (err)
		lfxbuf_drop(channel->h);
	return err;
}
