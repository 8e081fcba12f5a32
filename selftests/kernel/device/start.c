// SPDX-License-Identifier: GPL-2.0
/* Where read() and poll() start on a handle with LFXBUF_ONLY_NEW. */
#include <poll.h>

#include "fixture.h"

#define NEWCOMER (LFXBUF_READ | LFXBUF_ONLY_NEW)

/* The number of the message that read() gives, or EAGAIN if poll() says that there is none. */
static long next(int fd)
{
	struct pollfd entry = { .fd = fd, .events = POLLIN };
	char data[SIZE];

	if (!poll(&entry, 1, 0))
		return -EAGAIN;
	return number_of(data, dev_result(read(fd, data, SIZE)));
}

NAME_FIXTURE(only_new);
ADD_KIND(only_new, xbuf, XBUF);
ADD_KIND(only_new, history, HISTORY);
ADD_KIND(only_new, topic, TOPIC);

TEST_F(only_new, counts_from_the_bind_or_the_mint_and_not_from_an_adoption)
{
	int writer = dev_create(self->name, &variant->params, LFXBUF_READ | LFXBUF_WRITE);
	int bound, minted, heir;

	ASSERT_EQ(2, put_many(writer, 2));
	bound = dev_attach(self->name, NULL, NEWCOMER);
	minted = dev_mint(writer, NEWCOMER);
	heir = dev_ctl(bound, LFXBUF_IOC_MINT, LFXBUF_SEQ_NONE, LFXBUF_HEIR);
	EXPECT_EQ(LFXBUF_ONLY_NEW, info_of(bound).flags & LFXBUF_ONLY_NEW);
	EXPECT_EQ(info_of(bound).layout.origin + 2, info_of(bound).start);
	EXPECT_EQ(-EAGAIN, next(bound));
	EXPECT_EQ(-EAGAIN, next(minted));

	ASSERT_EQ(0, put(writer, 3));
	EXPECT_EQ(3, next(bound));
	EXPECT_EQ(3, next(minted));
	EXPECT_EQ(3, next(dev_mint(heir, LFXBUF_ADOPT)));
	EXPECT_EQ(0, info_of(bound).missed);
}

TEST_F(only_new, lets_an_heir_adopt_a_handle_that_has_gone_back)
{
	int parent = dev_create(self->name, &variant->params, NEWCOMER), heir;

	ASSERT_EQ(0, dev_ctl(parent, LFXBUF_IOC_SEEN, LFXBUF_SEQ_NONE, 0));
	heir = dev_ctl(parent, LFXBUF_IOC_MINT, LFXBUF_SEQ_NONE, LFXBUF_HEIR);
	EXPECT_LE(0, dev_mint(heir, LFXBUF_ADOPT));
}

TEST_HARNESS_MAIN
