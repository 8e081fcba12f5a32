/* SPDX-License-Identifier: GPL-2.0 */
/* What the tests of topics and mapped queues share. */
#ifndef SELFTESTS_CIRCLE_H
#define SELFTESTS_CIRCLE_H

#include <poll.h>

#include "../device/fixture.h"

#include <lfxbuf.h>

#define BORROWER (LFXBUF_READ | LFXBUF_BORROW)

/* A test cannot go on without its handles, so a failure here ends it. */
static inline struct lfxbuf *open_with(const char *name, unsigned int flags,
				       const struct lfxbuf_params *params)
{
	struct lfxbuf *h;

	CHILD_ASSERT_EQ(0, lfxbuf_open(&h, name, flags, params));
	return h;
}

static inline struct lfxbuf *join(const char *name, unsigned int flags)
{
	return open_with(name, flags, NULL);
}

/* The result of opening, where the handle is of no interest. */
static inline int try_open(const char *name, unsigned int flags, const struct lfxbuf_params *params)
{
	struct lfxbuf *h;
	int err = lfxbuf_open(&h, name, flags, params);

	lfxbuf_close(h);
	return err;
}

static inline int send_number(struct lfxbuf *h, long number)
{
	return lfxbuf_write(h, message(number), SIZE);
}

/* Returns how many of the numbers from @first to @last were written. */
static inline long send_numbers(struct lfxbuf *h, long first, long last)
{
	long number = first;

	while (number <= last && !send_number(h, number))
		number++;
	return number - first;
}

/* These two return the number in the message, or an error. */
static inline long take_number(struct lfxbuf *h)
{
	char data[SIZE];

	return number_of(data, lfxbuf_take(h, data, sizeof(data)));
}

static inline long borrow_number(struct lfxbuf *h, struct lfxbuf_borrow *m)
{
	int err = lfxbuf_borrow(h, m, LFXBUF_NOWAIT);

	return err ? err : number_of(m->data, (long)m->len);
}

static inline int poll_now(struct lfxbuf *h, short events)
{
	struct pollfd fd = { .fd = lfxbuf_fd(h), .events = events };

	return poll(&fd, 1, 0) < 0 ? -errno : fd.revents;
}

/* How many slots are not in exactly one cell or one lane. No call may be running. */
static inline long misplaced_slots(const char *name)
{
	int fd = dev_attach(name, NULL, LFXBUF_READ);
	struct lfxbuf_info info = info_of(fd);
	const struct lfxbuf_layout *l = &info.layout;
	unsigned int *owners = calloc(l->slot_count, sizeof(*owners));
	struct dev_mapping map;
	const uint64_t *words;
	long misplaced = 0;

	CHILD_ASSERT(owners && !dev_map(fd, LFXBUF_REGION_DATA, PROT_READ, &map));
	words = (const uint64_t *)((char *)map.addr + l->cells_offset);
	for (uint64_t i = 0; i < info.params.count; i++)
		owners[words[i] % LFXBUF_CELL_VACANT % l->slot_count]++;
	for (size_t lane = 0; lane < info.params.writers; lane++) {
		words = (const uint64_t *)((char *)map.addr + l->lanes_offset +
					   lane * l->lane_stride +
					   sizeof(struct lfxbuf_lane_journal));
		for (uint32_t i = 0; i < l->lane_slots; i++)
			owners[words[i] % l->slot_count]++;
	}
	for (uint32_t i = 0; i < l->slot_count; i++)
		misplaced += owners[i] != 1;
	free(owners);
	dev_unmap(&map);
	close(fd);
	return misplaced;
}

#endif /* SELFTESTS_CIRCLE_H */
