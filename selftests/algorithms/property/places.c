// SPDX-License-Identifier: MIT
/* What random calls do not reach: the choice between programs' places, and forged seats. */
#include <inttypes.h>

#include "trial.h"

#include "../vacate.h"

#define COUNT 4
#define GONE 10
#define NONE LFXBUF_SEQ_NONE

/* Programs, by their names and their command lines. */
#define SAME { 1, 1 }
#define NAMESAKE { 1, 2 }
#define OTHER { 2, 1 }

#define for_each_row(row, table) \
	for (typeof(*(table)) *row = (table); row < (table) + sizeof(table) / sizeof(*row); row++)

static bool is_right(const char *what, uint64_t got, uint64_t expected)
{
	if (got != expected)
		printf("# %s: %" PRIu64 ", not %" PRIu64 "\n", what, got, expected);
	return got == expected;
}

/* The other must be left, and then none. */
static bool is_taken_first(const char *rule, struct lfx_kept_place wanted, struct lfx_kept_place a,
			   struct lfx_kept_place b, uint64_t best)
{
	struct lfx_places places = { 0 };

	lfx_places_add(&places, a);
	lfx_places_add(&places, b);
	return is_right(rule, lfx_places_take(&places, wanted, GONE), best) &&
	       is_right(rule, lfx_places_take(&places, wanted, GONE), a.seq + b.seq - best) &&
	       is_right(rule, lfx_places_take(&places, wanted, GONE), NONE);
}

bool places_are_chosen_in_order(void)
{
	static const struct {
		const char *rule;
		struct lfx_kept_place wanted, better, worse;
	} choices[] = {
		{ "the number asked for", { 5, SAME }, { 5, OTHER }, { GONE, SAME } },
		{ "the command line's own", { NONE, SAME }, { 5, SAME }, { GONE, NAMESAKE } },
		{ "the program's own", { NONE, SAME }, { 5, NAMESAKE }, { GONE, OTHER } },
		{ "one that lost nothing", { NONE, SAME }, { GONE, OTHER }, { GONE - 1, OTHER } },
		{ "the older of two such", { NONE, SAME }, { GONE, OTHER }, { GONE + 1, OTHER } },
		{ "the one that lost least", { NONE, SAME }, { 6, OTHER }, { 5, OTHER } },
	};
	bool passed = true;

	for_each_row(c, choices) {
		passed &= is_taken_first(c->rule, c->wanted, c->better, c->worse, c->better.seq);
		passed &= is_taken_first(c->rule, c->wanted, c->worse, c->better, c->better.seq);
	}
	return passed;
}

struct topic {
	struct native_channel *chan;
	struct lfxbuf *h;
	struct lfxbuf_seat *seat;
};

/* Returns how many messages fitted, up to @most. */
static uint64_t write_up_to(struct topic *t, uint64_t most)
{
	struct call call = { .verb = VERB_WRITE };
	uint64_t written = 0;

	while (written < most && !call_module(t->chan, &call, "", NULL).ret)
		written++;
	return written;
}

/* A lossless topic whose subscriber started after message 2, and whose newest is 6. */
static bool open_topic(struct topic *t)
{
	struct lfxbuf_params params = { .kind = LFXBUF_TOPIC,
					.size = 8,
					.count = COUNT,
					.flags = LFXBUF_LOSSLESS,
					.writers = 1,
					.subscribers = 1,
					.borrows = 1 };

	if (native_create(&t->chan, &params, 0) || write_up_to(t, 2) != 2 ||
	    native_open(&t->h, t->chan, LFXBUF_TAKE | LFXBUF_NEWEST))
		return false;
	t->seat = lfx_seat(&t->chan->history.seats, 0);
	return write_up_to(t, COUNT) == COUNT;
}

static void close_topic(struct topic *t)
{
	lfxbuf_close(t->h);
	native_destroy(t->chan);
}

bool forged_seats_leave_places_in_bounds(void)
{
	static const struct {
		const char *what;
		uint64_t cursor, pinned, place;
	} forgeries[] = {
		{ "a cursor before the start", 1, 0, 2 },  { "a cursor after the newest", 7, 0, 6 },
		{ "a pin on the first message", 5, 3, 2 }, { "a pin before the start", 5, 2, 5 },
		{ "a pin after the cursor", 3, 6, 3 },	   { "a pin after the newest", 5, 7, 5 },
	};
	bool passed = true;

	for_each_row(f, forgeries) {
		struct topic t;

		if (!open_topic(&t))
			return false;
		t.seat->cursor = f->cursor;
		*lfx_seat_pins(t.seat) = f->pinned ? lfx_pin(f->pinned, 0) : 0;
		passed &= is_right(f->what, vacate_seat(t.chan, lfx_handle(t.h)), f->place);
		close_topic(&t);
	}
	return passed;
}

bool forged_cursor_gives_one_lap_at_most(void)
{
	uint64_t written;
	struct lfx_writer w = { 0 };
	struct topic t;

	if (!open_topic(&t))
		return false;
	t.seat->cursor = 99;
	lfx_writer_refusal(&t.chan->history, &w, true);
	written = lfx_circle_newest(&t.chan->history);
	close_topic(&t);
	return is_right("the room", w.limit.seq - written, COUNT);
}
