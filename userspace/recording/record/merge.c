// SPDX-License-Identifier: MIT
#include "merge.h"

static uint64_t turn_of(const struct source *s)
{
	return backlog_oldest(&s->backlog)->turn;
}

/* Of two with the same turn, the one that was added first goes first. */
static bool goes_before(const struct source *a, const struct source *b)
{
	return turn_of(a) != turn_of(b) ? turn_of(a) < turn_of(b) : a->rank < b->rank;
}

static void enqueue_if_due(struct merge *merge, struct source *s, uint64_t from)
{
	size_t low = 0, high = merge->count;

	if (!backlog_oldest(&s->backlog) || turn_of(s) < from || turn_of(s) > merge->until)
		return;
	while (low < high) {
		size_t middle = (low + high) / 2;

		if (goes_before(s, merge->queue[middle]))
			low = middle + 1;
		else
			high = middle;
	}
	if (low < merge->count)
		memmove(merge->queue + low + 1, merge->queue + low,
			(merge->count - low) * sizeof(struct source *));
	merge->count++;
	merge->queue[low] = s;
}

void merge_start(struct merge *merge, struct source *const *sources, size_t count, uint64_t from,
		 uint64_t until)
{
	if (count > merge->room) {
		merge->room = 2 * count;
		merge->queue = resize(merge->queue, merge->room, sizeof(struct source *));
	}
	merge->count = 0;
	merge->until = until;
	for (size_t i = 0; i < count; i++)
		enqueue_if_due(merge, sources[i], from);
}

struct source *merge_first(const struct merge *merge)
{
	return merge->count ? merge->queue[merge->count - 1] : NULL;
}

struct source *merge_next(struct merge *merge)
{
	enqueue_if_due(merge, merge->queue[--merge->count], 0);
	return merge_first(merge);
}
