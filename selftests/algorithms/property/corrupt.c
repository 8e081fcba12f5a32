// SPDX-License-Identifier: MIT
/*
 * One forgery for each bound on what a mapping says. Each is just out of range and
 * otherwise convincing, so that nothing but that bound can refuse it.
 */
#include "trial.h"

#include <algo/recover.h>

#include "../../../userspace/lib/kinds/circle.h"

#define SIZE 32

static void forge_slot(struct lfxbuf_slot *slot, uint64_t stamp, uint64_t len)
{
	*slot = (struct lfxbuf_slot){ stamp, len };
}

static void xbuf_publish_at(struct native_channel *chan, uint32_t index, uint64_t len)
{
	*chan->xbuf.word = lfx_tag(1, index + 1, LFXBUF_WORD_BITS);
	forge_slot(lfx_slot(&chan->xbuf.slots, index), *chan->xbuf.word, len);
}

static void xbuf_index(struct native_channel *chan)
{
	xbuf_publish_at(chan, chan->layout.slot_count, SIZE);
}

static void xbuf_length(struct native_channel *chan)
{
	xbuf_publish_at(chan, 0, SIZE + 1);
}

static void xbuf_stamp(struct native_channel *chan)
{
	xbuf_publish_at(chan, 0, SIZE);
	lfx_slot(&chan->xbuf.slots, 0)->stamp++;
}

static void history_index(struct native_channel *chan)
{
	*lfx_circle_cell(&chan->history, 1) = lfx_tag(1, chan->layout.slot_count, LFXBUF_CELL_BITS);
	forge_slot(lfx_slot(&chan->history.slots, chan->layout.slot_count), 1, SIZE);
}

static void topic_length(struct native_channel *chan)
{
	*lfx_circle_cell(&chan->history, 1) = lfx_tag(1, 0, LFXBUF_CELL_BITS);
	forge_slot(lfx_slot(&chan->history.slots, 0), 1, SIZE + 1);
}

static void topic_victim(struct native_channel *chan)
{
	*lfx_circle_cell(&chan->history, 1) = lfx_tag(0, chan->layout.slot_count, LFXBUF_CELL_BITS);
}

/* It has the number from two laps before the first message. */
static void cell_lap(struct native_channel *chan)
{
	char *data = chan->region[LFXBUF_REGION_DATA];

	*(lfxbuf_word *)(data + chan->layout.cells_offset) -= lfx_tag(1, 0, LFXBUF_CELL_BITS);
}

/* The journal of a writer that died after its swap, since its spare has no stamp. */
static struct lfxbuf_lane_journal *forge_journal(struct native_channel *chan)
{
	struct lfxbuf_lane_journal *journal = lfx_lane_journal(&chan->history, 0);

	*journal = (struct lfxbuf_lane_journal){ .trying = 1 };
	return journal;
}

static void journal_which(struct native_channel *chan)
{
	forge_journal(chan)->which = chan->layout.lane_slots;
}

static void journal_victim(struct native_channel *chan)
{
	forge_journal(chan)->victim = chan->layout.slot_count;
}

static void journal_spare(struct native_channel *chan)
{
	*lfx_journal_spares(forge_journal(chan)) = chan->layout.slot_count;
}

static void ring_commit(struct native_channel *chan, uint64_t header, uint64_t position)
{
	*(uint64_t *)chan->region[LFXBUF_REGION_DATA] = header;
	((struct lfxbuf_cursor *)chan->region[LFXBUF_REGION_PRODUCER])->position = position;
}

static void ring_cursor(struct native_channel *chan)
{
	ring_commit(chan, SIZE, chan->layout.capacity + 1);
}

static void ring_length(struct native_channel *chan)
{
	ring_commit(chan, SIZE + 1, 4 * SIZE);
}

static void ring_span(struct native_channel *chan)
{
	ring_commit(chan, SIZE, SIZE);
}

static int by_reading(struct lfxbuf *h)
{
	char buf[2 * SIZE];

	return (int)lfxbuf_read(h, buf, sizeof(buf), NULL);
}

static int by_viewing(struct lfxbuf *h)
{
	struct lfxbuf_view view;

	return lfxbuf_view(h, &view) ?: lfxbuf_validate(h, &view);
}

static int by_borrowing(struct lfxbuf *h)
{
	struct lfxbuf_borrow m;

	return lfxbuf_borrow(h, &m, LFXBUF_NOWAIT);
}

static int by_writing(struct lfxbuf *h)
{
	return lfxbuf_write(h, "", 0);
}

/* Recovery has nobody to report to. It must leave such a write unfinished. */
static int by_recovering(struct lfxbuf *h)
{
	return lfx_circle_recover(lfx_circle_of(lfx_handle(h)), 0) ? 0 : -EUCLEAN;
}

static unsigned int flags_for(uint32_t kind)
{
	if (kind == LFXBUF_TOPIC)
		return LFXBUF_READ | LFXBUF_WRITE | LFXBUF_BORROW;
	return kind == LFXBUF_RING ? LFXBUF_CONSUMER : LFXBUF_READ;
}

static const struct corruption {
	const char *name;
	uint32_t kind;
	void (*forge)(struct native_channel *chan);
	int (*look)(struct lfxbuf *h);
} corruptions[] = {
	{ "corrupt-xbuf-index", LFXBUF_XBUF, xbuf_index, by_reading },
	{ "corrupt-xbuf-length", LFXBUF_XBUF, xbuf_length, by_reading },
	{ "corrupt-xbuf-stamp", LFXBUF_XBUF, xbuf_stamp, by_reading },
	{ "corrupt-view-index", LFXBUF_XBUF, xbuf_index, by_viewing },
	{ "corrupt-view-length", LFXBUF_XBUF, xbuf_length, by_viewing },
	{ "corrupt-view-stamp", LFXBUF_XBUF, xbuf_stamp, by_viewing },
	{ "corrupt-history-index", LFXBUF_HISTORY, history_index, by_reading },
	{ "corrupt-borrow-index", LFXBUF_TOPIC, history_index, by_borrowing },
	{ "corrupt-borrow-length", LFXBUF_TOPIC, topic_length, by_borrowing },
	{ "corrupt-write-spare", LFXBUF_TOPIC, journal_spare, by_writing },
	{ "corrupt-write-victim", LFXBUF_TOPIC, topic_victim, by_writing },
	{ "corrupt-write-lap", LFXBUF_TOPIC, cell_lap, by_writing },
	{ "corrupt-queue-lap", LFXBUF_QUEUE, cell_lap, by_reading },
	{ "corrupt-journal-which", LFXBUF_TOPIC, journal_which, by_recovering },
	{ "corrupt-journal-victim", LFXBUF_TOPIC, journal_victim, by_recovering },
	{ "corrupt-journal-spare", LFXBUF_TOPIC, journal_spare, by_recovering },
	{ "corrupt-ring-cursor", LFXBUF_RING, ring_cursor, by_reading },
	{ "corrupt-ring-length", LFXBUF_RING, ring_length, by_reading },
	{ "corrupt-ring-span", LFXBUF_RING, ring_span, by_reading },
};

const unsigned int corruption_count = sizeof(corruptions) / sizeof(*corruptions);

const char *corruption_name(unsigned int index)
{
	return corruptions[index].name;
}

bool corruption_is_reported(unsigned int index)
{
	const struct corruption *c = &corruptions[index];
	struct lfxbuf_params params = { .kind = c->kind, .size = SIZE, .count = 1, .writers = 1 };
	struct native_channel *chan;
	struct lfxbuf *h = NULL;
	int ret;

	if (c->kind == LFXBUF_QUEUE)
		params.flags = LFXBUF_MAPPED;
	if (native_create(&chan, &params, 0))
		return false;
	ret = native_open(&h, chan, flags_for(c->kind));
	if (!ret) {
		c->forge(chan);
		ret = c->look(h);
	}
	if (ret != -EUCLEAN)
		printf("# got %d, not -EUCLEAN\n", ret);
	lfxbuf_close(h);
	native_destroy(chan);
	return ret == -EUCLEAN;
}
