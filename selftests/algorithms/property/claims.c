// SPDX-License-Identifier: MIT
/* A publisher claims the cache lines of its next messages by storing to them. No message may change. */
#include <string.h>

#include "../../../userspace/lib/kinds/circle.h"
#include "trial.h"

#define SIZE 16

/* Enough for the publisher to claim cells too. */
#define COUNT 64

static const char text[SIZE] = "first and last.";

static bool is_text(const void *data, ssize_t len)
{
	return len == SIZE && !memcmp(data, text, SIZE);
}

/*
 * The round of two spares ends with each of these writes. Another thread may be filling the loan,
 * so no claim may store to it. One that did would clear the stamp.
 */
static void write_beside_a_loan(struct trial *t)
{
	struct lfxbuf_loan loan;
	struct lfxbuf_slot *slot;

	if (!expect(t, !lfxbuf_loan_begin(t->writers[0], &loan, SIZE, LFXBUF_NOWAIT)))
		return;
	memcpy(loan.data, text, SIZE);
	slot = (struct lfxbuf_slot *)loan.data - 1;
	slot->stamp = UINT64_MAX;
	for (int i = 0; i < 3; i++)
		expect(t, !lfxbuf_write(t->writers[0], "", 0) && is_text(loan.data, SIZE));
	expect(t, slot->stamp == UINT64_MAX);
}

/* What the lossless subscriber has taken is room for the publisher, but others may still read it. */
static void read_what_is_kept(struct trial *t)
{
	char got[SIZE];

	for (uint64_t newest = 1; newest <= 3ULL * COUNT && !t->failed; newest++) {
		expect(t, !lfxbuf_write(t->writers[0], text, SIZE));
		expect(t, is_text(got, lfxbuf_take(t->reader, got, SIZE)));
		for (uint64_t seq = newest; seq && newest - seq < COUNT; seq--)
			expect(t, is_text(got, lfxbuf_read_at(t->reader, got, SIZE, seq)));
	}
}

/* A publisher may look in a loan for its old message, to free what that points to. */
static void find_old_message_in_loan(struct trial *t)
{
	char got[SIZE];
	void *room;

	for (int i = 0; i < 3 * COUNT; i++) {
		expect(t, !lfxbuf_write(t->writers[0], text, SIZE));
		expect(t, is_text(got, lfxbuf_take(t->reader, got, SIZE)));
	}
	expect(t, !lfxbuf_loan(t->writers[0], &room) && is_text(room, SIZE));
}

static bool passes(void (*run)(struct trial *t))
{
	const struct lfxbuf_params params = {
		.kind = LFXBUF_TOPIC,
		.size = SIZE,
		.count = COUNT,
		.flags = LFXBUF_LOSSLESS,
		.subscribers = 1,
		.borrows = 1,
	};
	struct trial t = { 0 };

	if (native_create(&t.chan, &params, 0))
		return false;
	if (expect(&t, !native_open(&t.writers[0], t.chan, LFXBUF_WRITE)) &&
	    expect(&t, !native_open(&t.reader, t.chan, LFXBUF_READ | LFXBUF_TAKE))) {
		/* Whichever way suits this processor: a prefetch could change nothing. */
		lfx_state(lfx_handle(t.writers[0]), struct lfx_circle_state)->claims_by_stores =
			true;
		run(&t);
	}
	lfxbuf_close(t.reader);
	lfxbuf_close(t.writers[0]);
	native_destroy(t.chan);
	return !t.failed;
}

bool claims_spare_a_loan(void)
{
	return passes(write_beside_a_loan);
}

bool claims_spare_kept_messages(void)
{
	return passes(read_what_is_kept);
}

bool claims_spare_leftovers(void)
{
	return passes(find_old_message_in_loan);
}
