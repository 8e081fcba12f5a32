// SPDX-License-Identifier: GPL-2.0
/* Noise in the writable pages of a topic or a mapped queue: an error, and never a crash or a hang. */
#include "circle.h"

#define ROUNDS 18
#define SEATS .writers = 3, .subscribers = 2, .borrows = 2

NAME_FIXTURE(data);
ADD_KIND(data, queue, QUEUE, .writers = 3, .flags = LFXBUF_MAPPED);
ADD_KIND(data, overwriting, QUEUE, .writers = 3, .flags = LFXBUF_MAPPED | LFXBUF_OVERWRITE);
ADD_KIND(data, topic, TOPIC, SEATS, .flags = LFXBUF_LOSSLESS);

NAME_FIXTURE(seat);
ADD_KIND(seat, topic, TOPIC, SEATS);

/* Change about one word in @sparsity, to a wild value or to one that could almost be right. */
static void scribble(const struct dev_mapping *map, uint64_t seed, unsigned int sparsity)
{
	uint64_t *words = map->addr;

	for (size_t i = 0; i < map->length / sizeof(*words); i++) {
		uint64_t random = pattern_hash(seed << 32 | i);

		if ((random >> 32) % sparsity == 0)
			words[i] = random & 1 ? random : words[i] ^ (random >> 8) % 32;
	}
}

static bool is_sane(long ret)
{
	return (ret >= 0 && ret <= SIZE) || ret == -EAGAIN || ret == -EUCLEAN || ret == -ETIME;
}

/* Returns how many of the calls found the channel corrupt. */
static int use(struct __test_metadata *_metadata, struct lfxbuf *h)
{
	struct lfxbuf_borrow m = {};
	char data[SIZE] = {};
	long results[] = {
		lfxbuf_write(h, data, SIZE),
		lfxbuf_read(h, data, SIZE, NULL),
		lfxbuf_take(h, data, SIZE),
		lfxbuf_write(h, data, SIZE),
	};
	int err = lfxbuf_borrow(h, &m, LFXBUF_NOWAIT), corrupt = 0;

	for_each_row(ret, results) {
		EXPECT_TRUE(is_sane(*ret));
		corrupt += *ret == -EUCLEAN || *ret == -ETIME;
	}
	EXPECT_TRUE(is_sane(err) || err == -EOPNOTSUPP);
	if (!err) {
		ASSERT_GE(SIZE, m.len);
		memcpy(data, m.data, m.len);
		EXPECT_EQ(0, lfxbuf_give_back(h, &m));
	}
	EXPECT_LE(0, poll_now(h, POLLIN | POLLOUT));
	EXPECT_GE(COUNT, stat_of(lfxbuf_fd(h)).fill);
	return corrupt;
}

TEST_F_TIMEOUT(data, never_leads_out_of_bounds, 300)
{
	unsigned int borrow = variant->params.kind == LFXBUF_TOPIC ? LFXBUF_BORROW : 0;
	int corrupt = 0;

	for (unsigned int round = 0; round < ROUNDS; round++) {
		struct lfxbuf *mapped = open_with(
			self->name, LFXBUF_CREATE | LFXBUF_ALL_RIGHTS | borrow, &variant->params);
		struct lfxbuf *kernel = join(self->name, LFXBUF_ALL_RIGHTS | LFXBUF_NO_MAP);
		struct dev_mapping map;

		ASSERT_EQ(2, send_numbers(mapped, 1, 2));
		ASSERT_EQ(0, dev_map(lfxbuf_fd(mapped), LFXBUF_REGION_DATA, PROT_READ | PROT_WRITE,
				     &map));
		scribble(&map, round, 1 + round % 6);
		corrupt += use(_metadata, mapped) + use(_metadata, kernel);
		/* Closing recovers the lane from a journal that is noise too. */
		scribble(&map, ROUNDS + round, 1 + round % 3);
		dev_unmap(&map);
		lfxbuf_close(mapped);
		corrupt += use(_metadata, kernel);
		lfxbuf_close(kernel);
	}
	EXPECT_LT(ROUNDS, corrupt);
}

TEST_F(seat, harms_only_its_holder)
{
	struct lfxbuf *out = open_with(self->name, LFXBUF_CREATE | LFXBUF_WRITE, &variant->params);
	struct lfxbuf *kernel = join(self->name, LFXBUF_WRITE | LFXBUF_NO_MAP);
	struct lfxbuf *noisy = join(self->name, BORROWER), *in = join(self->name, BORROWER);
	struct lfxbuf_borrow m;
	struct dev_mapping map;

	ASSERT_EQ(0,
		  dev_map(lfxbuf_fd(noisy), LFXBUF_REGION_OWN_SEAT, PROT_READ | PROT_WRITE, &map));
	for (long round = 1; round <= ROUNDS; round++) {
		ASSERT_EQ(0, send_number(out, round));
		ASSERT_EQ(0, lfxbuf_borrow_newest(in, &m, LFXBUF_NOWAIT));
		/* Each pin names some slot, and the cursor is anything. */
		for (size_t i = 0; i < map.length / sizeof(uint64_t); i++)
			((uint64_t *)map.addr)[i] = pattern_hash(round << 32 | i) % 24;
		ASSERT_EQ(10, send_numbers(round % 2 ? out : kernel, 1001, 1010));
		ASSERT_EQ(round, number_of(m.data, m.len));
		ASSERT_EQ(0, lfxbuf_give_back(in, &m));
	}
	EXPECT_EQ(0, misplaced_slots(self->name));

	/* The seat's next holder finds every pin free. */
	dev_unmap(&map);
	lfxbuf_close(noisy);
	ASSERT_EQ(0, dev_map(dev_attach(self->name, NULL, BORROWER), LFXBUF_REGION_OWN_SEAT,
			     PROT_READ, &map));
	EXPECT_TRUE(is_all((struct lfxbuf_seat *)map.addr + 1, 0, 2 * sizeof(uint64_t)));
}

TEST_HARNESS_MAIN
