// SPDX-License-Identifier: MIT
#include "holdings.h"

#define MAX_HELD 8

static struct holdings {
	uint32_t claimed; /* a bit for each index */
	struct hand {
		unsigned int got, put;
		unsigned int index[MAX_HELD];
	} hands[SIM_THREADS];
} all;

void holdings_reset(void)
{
	all = (struct holdings){ 0 };
}

static void claim(unsigned int index)
{
	if (index >= 32 || all.claimed & 1U << index)
		sim_fail("lane or slot %u is in two places, or does not exist", index);
	all.claimed |= 1U << index;
}

/* Store to what is held, which races unless each holder is ordered after the last. */
static void use(struct native_channel *chan, unsigned int index)
{
	if (chan->params.kind == LFXBUF_STACK)
		sim_write(lfx_slot(&chan->stack.slots, index) + 1, 0, SIM_HERE);
	else
		sim_write(&chan->pool.entries[index].lane.word, 0, SIM_HERE);
}

static int get(struct native_channel *chan)
{
	struct lfx_pool_entry *entry;

	if (chan->params.kind == LFXBUF_STACK)
		return lfx_free_get(&chan->stack.free, &chan->stack.slots) - 1;
	entry = lfx_pool_get(&chan->pool);
	if (!entry)
		sim_fail("no lane, though there is one for each caller");
	return (int)(entry - chan->pool.entries);
}

void holdings_get(struct native_channel *chan, int thread)
{
	struct hand *hand = &all.hands[thread];
	int index = get(chan);

	if (index < 0)
		return;
	claim(index);
	hand->index[hand->got++] = index;
	use(chan, index);
}

void holdings_put(struct native_channel *chan, int thread)
{
	struct hand *hand = &all.hands[thread];
	unsigned int index;

	if (hand->put == hand->got)
		return;
	index = hand->index[hand->put++];
	use(chan, index);
	all.claimed &= ~(1U << index);
	if (chan->params.kind == LFXBUF_STACK)
		lfx_free_put(&chan->stack.free, &chan->stack.slots, index + 1);
	else
		lfx_pool_release(&chan->pool.entries[index]);
}

static void audit_circle(const struct lfx_circle *c, const struct lfx_pool *pool)
{
	for (unsigned int i = 0; i < c->count; i++)
		claim(lfx_cell_index(lfx_load(&c->cells[i])));
	for (unsigned int i = 0; i < pool->count; i++) {
		if (lfx_load(&pool->entries[i].busy))
			sim_fail("lane %u was not given back", i);
		for (unsigned int which = 0; which < c->spares; which++)
			claim(lfx_load(&lfx_journal_spares(lfx_lane_journal(c, i))[which]));
	}
}

void holdings_audit(struct native_channel *chan)
{
	int index;

	switch (chan->params.kind) {
	case LFXBUF_STACK:
		while ((index = get(chan)) >= 0)
			claim(index);
		break;
	case LFXBUF_QUEUE:
		audit_circle(&chan->queue.circle, &chan->pool);
		break;
	case LFXBUF_HISTORY:
	case LFXBUF_TOPIC:
		audit_circle(&chan->history, &chan->pool);
		break;
	default:
		return;
	}
	if (all.claimed != (1U << chan->layout.slot_count) - 1)
		sim_fail("a slot is lost: the ones found are %#x", all.claimed);
}
