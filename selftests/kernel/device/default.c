// SPDX-License-Identifier: GPL-2.0
/* The buffer that a handle talks to until it is bound. */
#include "default.h"

TEST_F(default_buffer, is_shared_by_all_who_open_the_node)
{
	static char data[4097];
	int other = dev_open(O_RDWR);

	EXPECT_EQ(-EAGAIN, take(self->fd));
	EXPECT_EQ(0, put(self->fd, 1));
	EXPECT_EQ(1, peek(other));
	EXPECT_EQ(-EMSGSIZE, dev_write(self->fd, data, 4097, 0));
	EXPECT_EQ(1, take(other));
	EXPECT_EQ(-EAGAIN, peek(self->fd));
	EXPECT_EQ(0, dev_write(self->fd, data, 4096, 0));
	EXPECT_EQ(4096, dev_take(other, data, sizeof(data), 0));
}

TEST_F(default_buffer, ends_so_that_cat_does)
{
	int echo = dev_open(O_WRONLY | O_TRUNC), cat = dev_open(O_RDONLY);
	char text[8] = "";

	EXPECT_EQ(0, read(cat, text, sizeof(text)));
	EXPECT_EQ(3, write(echo, "hi\n", 3));
	close(echo);
	EXPECT_EQ(3, read(cat, text, sizeof(text)));
	EXPECT_STREQ("hi\n", text);
	EXPECT_EQ(0, read(cat, text, sizeof(text)));

	cat = dev_open(O_RDONLY | O_NONBLOCK);
	EXPECT_EQ(3, read(cat, text, sizeof(text)));
	EXPECT_EQ(-EAGAIN, dev_result(read(cat, text, sizeof(text))));
}

TEST_F(default_buffer, obeys_the_open_mode)
{
	int reader = dev_open(O_RDONLY), writer = dev_open(O_WRONLY);

	EXPECT_EQ(0, put(writer, 1));
	EXPECT_EQ(-EBADF, peek(writer));
	EXPECT_EQ(-EBADF, take(writer));
	EXPECT_EQ(-EBADF, put(reader, 2));
	EXPECT_EQ(-EBADF, take(reader));
	EXPECT_EQ(1, peek(reader));
}

TEST_F(default_buffer, is_left_behind_by_binding)
{
	int fd = dev_open(O_RDWR);
	struct lfxbuf_info info = info_of(fd);

	EXPECT_EQ(0, info.flags);
	EXPECT_EQ(LFXBUF_XBUF, info.params.kind);
	EXPECT_EQ(0, info.layout.region[LFXBUF_REGION_DATA].length);
	EXPECT_EQ(-ENOTCONN, dev_mint(fd, LFXBUF_READ));
	EXPECT_EQ(-ENOTCONN, dev_ctl(fd, LFXBUF_IOC_LANE, 0, 0));
	EXPECT_EQ(-ENODEV, dev_result((long)mmap(NULL, page_size(), PROT_READ, MAP_SHARED, fd, 0)));

	EXPECT_EQ(0, put(fd, 1));
	EXPECT_EQ(-EINVAL, dev_bind(fd, NULL, NULL, LFXBUF_ALL_RIGHTS));
	EXPECT_EQ(1, peek(fd));
	ASSERT_EQ(0, dev_bind(fd, NULL, NULL, LFXBUF_CREATE | LFXBUF_ALL_RIGHTS));
	EXPECT_EQ(-EAGAIN, peek(fd));
	EXPECT_EQ(0, put(fd, 2));
	EXPECT_EQ(1, peek(self->fd));
}

TEST_HARNESS_MAIN
