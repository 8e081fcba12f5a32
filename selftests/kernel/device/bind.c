// SPDX-License-Identifier: GPL-2.0
/* Creating, attaching, minting and removing, and how long a channel lives. */
#include <sys/resource.h>
#include <sys/socket.h>

#include "fixture.h"

NAME_FIXTURE(bind);
ADD_KINDS(bind);
ADD_MAPPED_CIRCLES(bind);

TEST_F(bind, creates_or_attaches)
{
	const struct lfxbuf_params *params = &variant->params;
	uint32_t rights = reader_rights(params);
	int writer, reader = dev_open(O_RDWR);

	EXPECT_EQ(-ENOENT, dev_bind(reader, self->name, params, rights));
	EXPECT_EQ(-EINVAL, dev_bind(reader, self->name, params, rights | LFXBUF_EXCL));
	EXPECT_FALSE(exists(self->name));
	writer = dev_attach(self->name, params, writer_rights(params) | LFXBUF_CREATE);
	EXPECT_EQ(LFXBUF_HANDLE_BOUND | LFXBUF_HANDLE_CREATOR, info_of(writer).flags);
	EXPECT_EQ(0, put(writer, 1));

	EXPECT_EQ(-EEXIST,
		  dev_bind(reader, self->name, params, rights | LFXBUF_CREATE | LFXBUF_EXCL));
	EXPECT_EQ(0, info_of(reader).flags);
	ASSERT_EQ(0, dev_bind(reader, self->name, params, rights | LFXBUF_CREATE));
	EXPECT_EQ(LFXBUF_HANDLE_BOUND, info_of(reader).flags);
	EXPECT_EQ(rights, info_of(reader).rights);

	EXPECT_EQ(-EISCONN, dev_bind(reader, NULL, params, rights | LFXBUF_CREATE));
	EXPECT_EQ(-EISCONN, dev_bind(dev_mint(reader, 0), self->name, NULL, 0));
	EXPECT_EQ(1, peek(reader));
}

TEST_F(bind, fills_in_the_defaults)
{
	uint32_t kind = variant->params.kind;
	struct lfxbuf_params stated = { .kind = kind == LFXBUF_XBUF ? 0 : kind };
	struct lfxbuf_params expected = {
		.size = 4096,
		.count = kind == LFXBUF_XBUF ? 1 : 256,
		.kind = kind,
		.flags = LFXBUF_GROUP,
		.writers = kind == LFXBUF_RING ? 1 : 16,
		.wake = LFXBUF_WAKE_SIGNAL,
		.mode = 0600,
		.group = getegid(),
		.protocol = LFXBUF_PROTOCOL,
	};
	struct lfxbuf_info info;

	if (kind == LFXBUF_TOPIC) {
		expected.writers = 8;
		expected.subscribers = 8;
		expected.borrows = 4;
	}
	memset(&info, POISON, sizeof(info));
	ASSERT_EQ(0, dev_ioctl(dev_create(NULL, &stated, 0), LFXBUF_IOC_INFO, &info));
	EXPECT_EQ(0, memcmp(&expected, &info.params, sizeof(expected)));
	EXPECT_EQ(ANY_KIND, info.features & ANY_KIND);
	EXPECT_EQ(LFXBUF_PROTOCOL, info.protocol);
	EXPECT_EQ(0, info.missed);
	EXPECT_TRUE(is_all(info.layout.reserved, 0, sizeof(info.layout.reserved)));

	stated.size = 65537;
	stated.count = 1;
	stated.wake = LFXBUF_WAKE_TICK;
	info = info_of(dev_create(NULL, &stated, 0));
	EXPECT_EQ(kind == LFXBUF_RING ? 1 : 4, info.params.writers);
	EXPECT_EQ(1000000, info.params.tick_ns);
}

#define STATED(err, kinds, ...)           \
	{                                 \
		#__VA_ARGS__, err, kinds, \
		{                         \
			__VA_ARGS__       \
		}                         \
	}

struct stated {
	const char *name;
	int err;
	unsigned int kinds; /* those that give the error */
	struct lfxbuf_params params;
};

TEST_F(bind, every_stated_parameter_must_match)
{
	const struct stated rows[] = {
		STATED(-EMEDIUMTYPE, ANY_KIND, .size = SIZE - 1),
		STATED(-EMEDIUMTYPE, ANY_KIND, .size = SIZE + 1),
		STATED(-EMEDIUMTYPE, ANY_KIND, .count = 2),
		STATED(-EMEDIUMTYPE, ANY_KIND & ~KIND(XBUF), .kind = LFXBUF_XBUF),
		STATED(-EMEDIUMTYPE, ANY_KIND & ~KIND(STACK), .kind = LFXBUF_STACK),
		STATED(-EMEDIUMTYPE, ANY_KIND, .flags = LFXBUF_FIXED),
		STATED(-EMEDIUMTYPE, ANY_KIND, .flags = LFXBUF_OVERWRITE),
		STATED(-EMEDIUMTYPE, ANY_KIND, .flags = LFXBUF_PERSISTENT),
		STATED(-EMEDIUMTYPE, ANY_KIND, .flags = LFXBUF_GROUP, .group = OUTSIDE),
		STATED(-EMEDIUMTYPE, ANY_KIND, .writers = 3),
		STATED(-EMEDIUMTYPE, ANY_KIND, .wake = LFXBUF_WAKE_TICK),
		STATED(-EMEDIUMTYPE, ANY_KIND, .tick_ns = 1000000),
		STATED(-EMEDIUMTYPE, ANY_KIND, .mode = 0644),
		STATED(0, 0, .size = SIZE),
		STATED(0, 0, .wake = LFXBUF_WAKE_SIGNAL),
	};
	int creator = dev_create(self->name, &variant->params, 0);
	struct lfxbuf_params all = info_of(creator).params;

	for_each_row(row, rows) {
		int fd = dev_open(O_RDWR);

		EXPECT_ROW(row->name, is_among(&all, row->kinds) ? row->err : 0,
			   dev_bind(fd, self->name, &row->params, LFXBUF_CREATE));
		close(fd);
	}
	EXPECT_EQ(1, stat_of(creator).handles);
	EXPECT_LE(0, dev_attach(self->name, &all, 0));
}

TEST(a_stated_no_must_match)
{
	static const struct lfxbuf_params channels[] = {
		SMALL(RING, .flags = LFXBUF_FIXED),	  SMALL(QUEUE, .flags = LFXBUF_OVERWRITE),
		SMALL(QUEUE, .flags = LFXBUF_MAPPED),	  SMALL(TOPIC, .flags = LFXBUF_LOSSLESS),
		SMALL(STACK, .flags = LFXBUF_PERSISTENT),
	};
	const uint32_t all = LFXBUF_FIXED | LFXBUF_OVERWRITE | LFXBUF_MAPPED | LFXBUF_LOSSLESS |
			     LFXBUF_PERSISTENT;
	char name[DEV_NAME_SIZE];

	for_each_row(channel, channels) {
		struct lfxbuf_params params = *channel,
				     others = { .flags_off = all & ~params.flags };
		struct lfxbuf_params without = { .flags_off = params.flags };
		int creator;

		params.flags_off = all;
		EXPECT_EQ(-EINVAL, dev_create(dev_name(name), &params, 0));
		params.flags_off = others.flags_off;
		creator = dev_create(name, &params, 0);
		ASSERT_LE(0, creator);
		EXPECT_EQ(0, info_of(creator).params.flags_off);
		EXPECT_EQ(0, stat_of(creator).params.flags_off);

		EXPECT_EQ(-EMEDIUMTYPE, dev_attach(name, &without, 0));
		EXPECT_EQ(-EMEDIUMTYPE, dev_attach(name, &without, LFXBUF_CREATE));
		EXPECT_LE(0, dev_attach(name, &others, 0));
		EXPECT_EQ(0, dev_remove(creator, name));
	}
}

TEST_F(bind, refuses_parameters_that_make_no_sense)
{
	const struct stated rows[] = {
		STATED(-EINVAL, ANY_KIND, .kind = LFXBUF_SERVICE + 1),
		STATED(-EINVAL, ANY_KIND, .kind = UINT32_MAX),
		STATED(-EINVAL, ANY_KIND, .wake = LFXBUF_WAKE_TICK + 1),
		STATED(-EINVAL, ANY_KIND, .tick_ns = LFXBUF_TICK_MIN),
		STATED(-EINVAL, ANY_KIND, .flags = LFXBUF_GROUP, .group = UINT32_MAX),
		STATED(-EINVAL, KIND(XBUF), .count = 2),
		STATED(-EINVAL, KIND(RING), .writers = 2),
		STATED(-EINVAL, ANY_KIND & ~KIND(RING), .flags = LFXBUF_FIXED),
		STATED(-EINVAL, ANY_KIND & ~KIND(QUEUE), .flags = LFXBUF_OVERWRITE),
		STATED(-ERANGE, ANY_KIND, .writers = LFXBUF_WRITERS_MAX + 1),
		STATED(-ERANGE, ANY_KIND, .writers = UINT32_MAX),
		STATED(-ERANGE, ANY_KIND, .wake = LFXBUF_WAKE_TICK, .tick_ns = LFXBUF_TICK_MIN - 1),
		STATED(-ERANGE, ANY_KIND, .wake = LFXBUF_WAKE_TICK, .tick_ns = LFXBUF_TICK_MAX + 1),
		STATED(0, 0, .protocol = UINT32_MAX),
		STATED(-EINVAL, KIND(RING), .writers = LFXBUF_WRITERS_MAX),
		STATED(0, 0, .wake = LFXBUF_WAKE_TICK, .tick_ns = LFXBUF_TICK_MIN),
		STATED(0, 0, .wake = LFXBUF_WAKE_TICK, .tick_ns = LFXBUF_TICK_MAX),
	};

	for_each_row(row, rows) {
		struct lfxbuf_params params = row->params;
		int fd = dev_open(O_RDWR);

		params.kind = params.kind ?: variant->params.kind;
		params.size = 8;
		EXPECT_ROW(row->name, is_among(&variant->params, row->kinds) ? row->err : 0,
			   dev_bind(fd, self->name, &params, LFXBUF_CREATE));
		close(fd);
		EXPECT_ROW(row->name, false, exists(self->name));
	}
}

TEST_F(bind, channel_lives_while_it_is_held)
{
	const struct lfxbuf_params *params = &variant->params;
	int writer = dev_create(self->name, params, writer_rights(params));
	int copy = fcntl(writer, F_DUPFD, 0), reader;
	struct dev_mapping map;

	ASSERT_EQ(0, put(writer, 1));
	close(writer);
	reader = dev_attach(self->name, NULL, reader_rights(params));
	EXPECT_EQ(2, stat_of(reader).handles);
	close(copy);
	EXPECT_EQ(1, stat_of(reader).handles);
	EXPECT_EQ(1, peek(reader));

	if (is_among(params, KIND(QUEUE) | KIND(STACK))) {
		close(reader);
	} else {
		ASSERT_EQ(0, dev_map(reader, LFXBUF_REGION_DATA, PROT_READ, &map));
		close(reader);
		EXPECT_TRUE(exists(self->name));
		EXPECT_NE(NULL, memmem(map.addr, map.length, message(1), SIZE));
		dev_unmap(&map);
	}
	EXPECT_FALSE(exists(self->name));
}

TEST_F(bind, persistent_channel_lives_until_removed)
{
	struct lfxbuf_params params = variant->params;
	int fd, successor;

	params.flags |= LFXBUF_PERSISTENT;
	EXPECT_EQ(-EINVAL, dev_create(NULL, &params, 0));
	fd = dev_create(self->name, &params, writer_rights(&params));
	ASSERT_EQ(0, put(fd, 1));
	close(fd);
	fd = dev_attach(self->name, NULL, reader_rights(&params));
	EXPECT_EQ(1, peek(fd));

	/* The name is free at once, and the holder carries on. */
	EXPECT_EQ(0, dev_remove(fd, self->name));
	EXPECT_EQ(-ENOENT, dev_remove(fd, self->name));
	EXPECT_EQ(-ENOENT, dev_attach(self->name, NULL, 0));
	successor = dev_create(self->name, &variant->params, reader_rights(&params));
	EXPECT_EQ(-EAGAIN, peek(successor));
	EXPECT_EQ(1, peek(fd));
	EXPECT_EQ('\0', stat_of(fd).name[0]);
	close(fd);
	EXPECT_TRUE(exists(self->name));
}

TEST_F(bind, mints_the_same_rights_or_fewer)
{
	const struct lfxbuf_params *params = &variant->params;
	int creator = dev_create(NULL, params, 0), fd;

	if (params->kind == LFXBUF_RING) {
		/* Only the creator can give out an end that it does not have. */
		fd = dev_mint(creator, LFXBUF_CONSUMER);
		EXPECT_EQ(LFXBUF_CONSUMER, info_of(fd).rights);
		EXPECT_EQ(-EACCES, dev_mint(fd, LFXBUF_PRODUCER));
		EXPECT_EQ(-EINVAL, dev_mint(creator, LFXBUF_ALL_RIGHTS));
		EXPECT_EQ(LFXBUF_PRODUCER, info_of(dev_mint(creator, LFXBUF_PRODUCER)).rights);
		fd = dev_open(O_WRONLY);
		ASSERT_EQ(0, dev_bind(fd, NULL, params, LFXBUF_CREATE | LFXBUF_PRODUCER));
		EXPECT_EQ(-EACCES, dev_mint(fd, LFXBUF_CONSUMER));
		return;
	}
	/* So can the creator of a topic, who would take a seat by holding the right. */
	fd = dev_mint(creator, LFXBUF_READ);
	EXPECT_EQ(params->kind == LFXBUF_TOPIC ? 0 : -EACCES, fd < 0 ? fd : 0);
	creator = dev_create(NULL, params, LFXBUF_ALL_RIGHTS);
	for (uint32_t held = 0; held <= LFXBUF_ALL_RIGHTS; held++) {
		fd = dev_mint(creator, held);
		EXPECT_EQ(LFXBUF_HANDLE_BOUND, info_of(fd).flags);
		for (uint32_t asked = 0; asked <= LFXBUF_ALL_RIGHTS; asked++) {
			int minted = dev_mint(fd, asked);

			EXPECT_EQ(asked & ~held ? -EACCES : (int)asked,
				  minted < 0 ? minted : (int)info_of(minted).rights);
			close(minted);
		}
	}
}

/* Send @fd, or with a negative one receive a descriptor and return it. */
static int pass_descriptor(int socket, int fd)
{
	union {
		struct cmsghdr header;
		char bytes[CMSG_SPACE(sizeof(fd))];
	} control = { .header = { .cmsg_len = CMSG_LEN(sizeof(fd)),
				  .cmsg_level = SOL_SOCKET,
				  .cmsg_type = SCM_RIGHTS } };
	struct msghdr msg = { .msg_control = &control, .msg_controllen = sizeof(control) };

	memcpy(CMSG_DATA(&control.header), &fd, sizeof(fd));
	CHILD_ASSERT((fd < 0 ? recvmsg(socket, &msg, 0) : sendmsg(socket, &msg, 0)) == 0);
	memcpy(&fd, CMSG_DATA(&control.header), sizeof(fd));
	return fd;
}

static int write_through_socket(void *socket)
{
	int fd = pass_descriptor(*(int *)socket, -1);

	CHILD_ASSERT_EQ(0, put(fd, 1));
	CHILD_ASSERT_EQ(-EBADF, peek(fd));
	CHILD_ASSERT_EQ(-EACCES, dev_mint(fd, LFXBUF_TAKE));
	return 0;
}

TEST_F(bind, minted_descriptor_crosses_a_socket)
{
	const struct lfxbuf_params *params = &variant->params;
	int pair[2], creator, minted, err;
	pid_t child;

	err = dev_result(socketpair(AF_UNIX, SOCK_DGRAM, 0, pair));
	if (err == -ENOSYS)
		SKIP(return, "this kernel has no sockets");
	ASSERT_EQ(0, err);
	child = child_start(write_through_socket, &pair[1]);
	creator = dev_create(NULL, params,
			     params->kind == LFXBUF_RING ? LFXBUF_CONSUMER : LFXBUF_ALL_RIGHTS);
	minted = dev_mint(creator, LFXBUF_WRITE);
	ASSERT_LE(0, minted);
	close(pass_descriptor(pair[0], minted));
	EXPECT_EQ(0, child_wait(child));
	EXPECT_EQ(1, peek(creator));
	EXPECT_EQ(1, stat_of(creator).handles);
}

TEST(minting_needs_a_descriptor_and_closes_on_exec)
{
	struct lfxbuf_params params = SMALL(RING);
	int fd = dev_create(NULL, &params, LFXBUF_CONSUMER);
	struct rlimit none = {};

	EXPECT_EQ(FD_CLOEXEC, fcntl(dev_mint(fd, 0), F_GETFD));
	EXPECT_EQ(0, fcntl(dev_mint(fd, LFXBUF_INHERIT), F_GETFD));
	ASSERT_EQ(0, setrlimit(RLIMIT_NOFILE, &none));
	EXPECT_EQ(-EMFILE, dev_mint(fd, LFXBUF_PRODUCER));
	/* No producer came and went. */
	EXPECT_EQ(-EAGAIN, take(fd));
}

TEST(names)
{
	static const struct {
		const char *suffix;
		int err;
	} rows[] = {
		{ "/robot/arm/pose", 0 }, { "/../ a \"b\" %s", 0 }, { "/größe/温度", 0 },
		{ "\xc2\xa0", 0 },	  { "\n", -EINVAL },	    { "\x01", -EINVAL },
		{ "\x1f", -EINVAL },	  { "\x1b[2J", -EINVAL },   { "\x7f", -EINVAL },
		{ "\xc2\x80", -EINVAL },  { "\xc2\x9f", -EINVAL },
	};
	int unbound = dev_open(O_RDWR), fd;
	struct lfxbuf_stat stat;
	char name[2 * DEV_NAME_SIZE];

	for_each_row(row, rows) {
		strcat(dev_name(name), row->suffix);
		fd = dev_open(O_RDWR);
		EXPECT_EQ(row->err, dev_bind(fd, name, NULL, LFXBUF_CREATE));
		EXPECT_EQ(row->err, dev_stat(unbound, name, &stat));
		EXPECT_STREQ(name, stat.name);
		EXPECT_EQ(row->err, dev_remove(unbound, name));
	}
	EXPECT_EQ(-EINVAL, dev_attach("", NULL, 0));
	EXPECT_EQ(-EINVAL, dev_stat(unbound, "", &stat));
	EXPECT_EQ(-EINVAL, dev_remove(unbound, ""));

	dev_name(name);
	memset(name + strlen(name), 'x', DEV_NAME_SIZE);
	EXPECT_EQ(-ENAMETOOLONG, dev_create(name, NULL, 0));
	EXPECT_EQ(-ENAMETOOLONG, dev_stat(unbound, name, &stat));
	EXPECT_EQ(-ENAMETOOLONG, dev_remove(unbound, name));
	name[LFXBUF_NAME_MAX] = '\0';
	EXPECT_LE(0, dev_create(name, NULL, 0));
	EXPECT_TRUE(exists(name));
	name[LFXBUF_NAME_MAX - 1] = '\0';
	EXPECT_FALSE(exists(name));
}

TEST_HARNESS_MAIN
