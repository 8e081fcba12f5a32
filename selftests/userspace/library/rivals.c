// SPDX-License-Identifier: GPL-2.0
/* Two callers make a handle of one open file at once. Its lane, seat or end must go to just one. */
#include <sys/syscall.h>

#include "calls.h"

/* The library's mmap() and munmap() are these, so that a rival can act at an exact moment. */
static void (*before_mapping)(int fd);
static void (*before_unmapping)(void);

static void *real_mmap(void *addr, size_t len, int prot, int flags, int fd, off_t offset)
{
	return (void *)syscall(SYS_mmap, addr, len, prot, flags, fd, offset);
}

void *mmap(void *addr, size_t len, int prot, int flags, int fd, off_t offset)
{
	if (before_mapping && fd >= 0)
		before_mapping(fd);
	return real_mmap(addr, len, prot, flags, fd, offset);
}

int munmap(void *addr, size_t len)
{
	if (before_unmapping)
		before_unmapping();
	return (int)syscall(SYS_munmap, addr, len);
}

static struct {
	int mappings_to_let_pass;
	bool tried;
	int result;
	struct lfxbuf *handle;
	void *status;
} rival;

static void rival_makes_a_handle(int fd)
{
	int copy;

	if (rival.mappings_to_let_pass--)
		return;
	before_mapping = NULL;
	copy = dup(fd);
	rival.tried = true;
	rival.result = lfxbuf_from_fd(&rival.handle, copy, 0);
	if (rival.result)
		close(copy);
}

static void rival_gives_way(void)
{
	before_unmapping = NULL;
	munmap(rival.status, getpagesize());
}

static void rival_begins_too(int fd)
{
	before_mapping = NULL;
	before_unmapping = rival_gives_way;
	rival.status = real_mmap(NULL, getpagesize(), PROT_READ, MAP_SHARED, fd, 0);
}

FIXTURE(file) {
	struct lfxbuf *creator;
};

FIXTURE_VARIANT(file) {
	struct lfxbuf_params params;
	unsigned int flags;
};

FIXTURE_VARIANT_ADD(file, xbuf_lane) {
	.params = SMALL(XBUF),
	.flags = LFXBUF_READ | LFXBUF_TAKE | LFXBUF_WRITE,
};

FIXTURE_VARIANT_ADD(file, producer) {
	.params = SMALL(RING),
	.flags = LFXBUF_PRODUCER,
};

FIXTURE_VARIANT_ADD(file, consumer) {
	.params = SMALL(RING),
	.flags = LFXBUF_CONSUMER,
};

FIXTURE_VARIANT_ADD(file, queue_lane) {
	.params = SMALL(QUEUE, .flags = LFXBUF_MAPPED),
	.flags = LFXBUF_READ | LFXBUF_TAKE | LFXBUF_WRITE,
};

FIXTURE_VARIANT_ADD(file, topic_lane) {
	.params = SMALL(TOPIC),
	.flags = LFXBUF_READ | LFXBUF_WRITE,
};

FIXTURE_VARIANT_ADD(file, seat) {
	.params = SMALL(TOPIC),
	.flags = LFXBUF_READ | LFXBUF_BORROW,
};

FIXTURE_SETUP(file)
{
	unsigned int rights = variant->params.kind == LFXBUF_RING ? 0 : variant->flags;

	ASSERT_EQ(0, lfxbuf_open(&self->creator, NULL, LFXBUF_CREATE | LFXBUF_NO_MAP | rights,
				 &variant->params));
}

FIXTURE_TEARDOWN(file)
{
	lfxbuf_close(self->creator);
}

TEST_F(file, goes_to_one_of_two_whenever_the_second_comes)
{
	int moment = 0;

	do {
		int fd = lfxbuf_mint(self->creator, variant->flags), result;
		struct lfxbuf *h = NULL;

		ASSERT_LE(0, fd);
		rival.mappings_to_let_pass = moment++;
		rival.tried = false;
		rival.handle = NULL;
		before_mapping = rival_makes_a_handle;
		result = lfxbuf_from_fd(&h, fd, 0);
		before_mapping = NULL;
		/* One has 0, and the other EBUSY. */
		if (rival.tried)
			ASSERT_EQ(-EBUSY, result + rival.result);
		if (result)
			close(fd);
		lfxbuf_close(h);
		lfxbuf_close(rival.handle);
	} while (rival.tried);
	/* The status and the data, at least, are mapped. */
	EXPECT_LT(2, moment);
}

TEST_F(file, goes_to_the_last_of_two_that_give_way)
{
	int fd = lfxbuf_mint(self->creator, variant->flags);
	struct lfxbuf *h;

	before_mapping = rival_begins_too;
	ASSERT_EQ(0, lfxbuf_from_fd(&h, fd, 0));
	EXPECT_NE(MAP_FAILED, rival.status);
	EXPECT_EQ(NULL, before_unmapping);
	lfxbuf_close(h);
}

TEST_HARNESS_MAIN
