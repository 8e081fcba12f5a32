// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <sys/param.h>

#include "order.h"

/* Messages are sorted by these, in turn. */
struct place {
	uint64_t time, publish_time, arrival;
};

struct held_message {
	struct mcap_item item;
	struct place place;
	uint8_t payload[];
};

static size_t size_of(const struct mcap_item *item)
{
	return sizeof(struct held_message) + item->message.payload.len;
}

static bool comes_before(const struct held_message *a, const struct held_message *b)
{
	if (a->place.time != b->place.time)
		return a->place.time < b->place.time;
	if (a->place.publish_time != b->place.publish_time)
		return a->place.publish_time < b->place.publish_time;
	return a->place.arrival < b->place.arrival;
}

/* With several writers, a channel's message may have been stamped before the one ahead of it. */
static struct place place_of(struct mcap_order *order, const struct mcap_item *item)
{
	struct place place = { item->message.time, item->message.publish_time, order->arrivals++ };
	size_t stream =
		order->streams ? order->streams[item->channel_number] : item->channel_number;

	if (!order->latest)
		order->latest = zeros(MCAP_CHANNELS_MAX, sizeof(*order->latest));
	if (place.time == order->latest[stream].time)
		place.publish_time = MAX(place.publish_time, order->latest[stream].publish_time);
	order->latest[stream] = place;
	return place;
}

static void hold(struct mcap_order *order, const struct mcap_item *item)
{
	struct held_message *held = resize(NULL, 1, size_of(item));
	size_t at = order->count++;

	held->item = *item;
	held->item.message.payload.data = held->payload;
	held->place = place_of(order, item);
	memcpy(held->payload, item->message.payload.data, item->message.payload.len);
	order->bytes += size_of(item);
	order->newest = MAX(order->newest, item->message.time);

	if (order->count > order->room) {
		order->room = 2 * order->count;
		order->heap = resize(order->heap, order->room, sizeof(struct held_message *));
	}
	for (; at && comes_before(held, order->heap[(at - 1) / 2]); at = (at - 1) / 2)
		order->heap[at] = order->heap[(at - 1) / 2];
	order->heap[at] = held;
}

static struct held_message *take_oldest(struct mcap_order *order)
{
	struct held_message **heap = order->heap, *oldest = heap[0], *last = heap[--order->count];
	size_t at = 0;

	for (size_t child = 1; child < order->count; child = 2 * at + 1) {
		if (child + 1 < order->count && comes_before(heap[child + 1], heap[child]))
			child++;
		if (!comes_before(heap[child], last))
			break;
		heap[at] = heap[child];
		at = child;
	}
	heap[at] = last;
	order->bytes -= size_of(&oldest->item);
	return oldest;
}

static bool oldest_is_due(const struct mcap_reader *r, const struct mcap_order *order)
{
	if (!order->count)
		return false;
	if (order->bytes > MCAP_ORDER_BYTES)
		return true;
	return !mcap_within_chunk(r) &&
	       order->newest - order->heap[0]->item.message.time >= order->window;
}

enum mcap_event mcap_read_in_order(struct mcap_reader *r, struct mcap_order *order,
				   struct mcap_item *item)
{
	if (!order->window)
		return mcap_read(r, item);

	while (!oldest_is_due(r, order)) {
		enum mcap_event event = mcap_read(r, item);

		if (event == MCAP_ENDED && order->count)
			break;
		if (event != MCAP_GOT_MESSAGE)
			return event;
		hold(order, item);
	}
	free(order->current);
	order->current = take_oldest(order);
	*item = order->current->item;
	return MCAP_GOT_MESSAGE;
}

void mcap_order_clear(struct mcap_order *order)
{
	for (size_t i = 0; i < order->count; i++)
		free(order->heap[i]);
	free(order->heap);
	free(order->current);
	free(order->latest);
	*order = (struct mcap_order){ .window = order->window, .streams = order->streams };
}
