// SPDX-License-Identifier: GPL-2.0
/* A bind that fails says why, and a dry run says the same without changing anything. */
#include "fixture.h"

#define RW (LFXBUF_READ | LFXBUF_WRITE)

struct row {
	const char *name;
	int err;
	struct lfxbuf_refusal why;
	struct lfxbuf_bind bind;
};

/* @of_kind is the refusal's. The last arguments are members of the request. */
#define ROW(error, cause, member, value, bound, of_kind, ...)                            \
	{                                                                                \
		#__VA_ARGS__, -(error),                                                  \
			{ LFXBUF_REASON_##cause, LFXBUF_FIELD(member), .asked = (value), \
			  .limit = (bound), .kind = (of_kind) },                         \
		{                                                                        \
			__VA_ARGS__                                                      \
		}                                                                        \
	}

/* Bind @fd in a dry run and in earnest. Both must be refused as @row says. */
static void expect_refusal(struct __test_metadata *_metadata, int fd, const char *name,
			   uint32_t flags, const struct row *row)
{
	struct lfxbuf_bind bind = row->bind;
	struct lfxbuf_refusal why;

	if (!*bind.name)
		strcpy(bind.name, name);
	bind.protocol = LFXBUF_PROTOCOL;
	bind.refusal = (uintptr_t)&why;
	for (int dry = 1; dry >= 0; dry--) {
		bind.flags = row->bind.flags | flags | (dry ? LFXBUF_DRY_RUN : 0);
		memset(&why, POISON, sizeof(why));
		EXPECT_ROW(row->name, row->err, dev_ioctl(fd, LFXBUF_IOC_BIND, &bind));
		EXPECT_ROW(row->name, row->why.reason, why.reason);
		EXPECT_ROW(row->name, row->why.field, why.field);
		EXPECT_ROW(row->name, row->why.asked, why.asked);
		EXPECT_ROW(row->name, row->why.limit, why.limit);
		EXPECT_ROW(row->name, row->why.kind, why.kind);
		EXPECT_ROW(row->name, true, is_all(why.reserved, 0, sizeof(why.reserved)));
		EXPECT_ROW(row->name, 0, info_of(fd).flags);
	}
}

TEST(request_that_no_channel_meets)
{
	const char *long_type = memset(shared_alloc(65537), 'x', 65537);
	const struct row rows[] = {
		ROW(ENOENT, NAME, name, 0, 0, 0, .flags = RW),
		ROW(EINVAL, NAME, name, 0, 0, 0, .name = "a\tb"),
		ROW(EINVAL, INVALID, flags, 0x40, 0, 0, .flags = RW | 0xc0),
		ROW(EINVAL, CONFLICT, flags, LFXBUF_EXCL, 0, 0, .flags = LFXBUF_EXCL),
		ROW(EINVAL, CONFLICT, type_len, 3, 0, 0, .type_len = 3),
		ROW(E2BIG, ABOVE, type_len, 65537, 65536, 0, .type = (uintptr_t)long_type,
		    .type_len = 65537),
		ROW(EINVAL, INVALID, type, 0, 0, 0, .type = (uintptr_t)"\0name", .type_len = 5),
		ROW(EINVAL, INVALID, params.reserved, 0, 0, 0, .params.reserved[1] = 1),
		ROW(EINVAL, INVALID, params.kind, 99, 0, 0, .params.kind = 99),
		ROW(EINVAL, INVALID, params.flags, 0x100, 0, 0, .params.flags = 0x301),
		ROW(EINVAL, INVALID, params.wake, 3, 0, 0, .params.wake = 3),
		ROW(EINVAL, INVALID, params.mode, 01644, 0, 0, .params.mode = 01644),
		ROW(EINVAL, CONFLICT, params.group, TEAM, 0, 0, .params.group = TEAM),
		ROW(EMSGSIZE, ABOVE, params.size, ~0ULL, LFXBUF_SIZE_MAX, 0, .params.size = ~0ULL),
		ROW(EFBIG, ABOVE, params.count, ~0ULL, LFXBUF_COUNT_MAX, 0, .params.count = ~0ULL),
		ROW(EFBIG, ABOVE, params.count, ~0ULL, LFXBUF_DATA_MAX, 0,
		    .params = { .kind = LFXBUF_RING, .count = ~0ULL }),
		ROW(ERANGE, ABOVE, params.writers, 1025, 1024, 0, .params.writers = 1025),
		ROW(ERANGE, ABOVE, params.subscribers, 65, 64, 0, .params.subscribers = 65),
		ROW(ERANGE, ABOVE, params.borrows, 320, 256, 0,
		    .params = { .subscribers = 64, .borrows = 5 }),
		ROW(ERANGE, ABOVE, params.clients, 1025, 1024, 0, .params.clients = 1025),
		ROW(ERANGE, ABOVE, params.in_flight, 1 << 30, 1024, 0, .params.in_flight = 1 << 30),
		ROW(ERANGE, ABOVE, params.tick_ns, ~0U, LFXBUF_TICK_MAX, 0, .params.tick_ns = ~0U),
		ROW(ERANGE, BELOW, params.tick_ns, 1, LFXBUF_TICK_MIN, 0, .params.tick_ns = 1),
	};
	char name[DEV_NAME_SIZE];
	int fd = dev_open(O_RDWR);

	for_each_row(row, rows)
		expect_refusal(_metadata, fd, dev_name(name), 0, row);
}

TEST(channel_that_cannot_be_created)
{
	const struct row rows[] = {
		ROW(EINVAL, KIND, params.flags, LFXBUF_FIXED, KIND(RING), LFXBUF_XBUF,
		    .params.flags = LFXBUF_FIXED | LFXBUF_MAPPED),
		ROW(EINVAL, KIND, params.flags, LFXBUF_MAPPED, KIND(QUEUE), LFXBUF_RING,
		    .params = SMALL(RING, .flags = LFXBUF_FIXED | LFXBUF_MAPPED)),
		ROW(EINVAL, KIND, params.subscribers, 64, KIND(TOPIC), LFXBUF_STACK,
		    .params = SMALL(STACK, .subscribers = 64)),
		ROW(EINVAL, KIND, params.borrows, 256, KIND(TOPIC), LFXBUF_HISTORY,
		    .params = SMALL(HISTORY, .borrows = 256)),
		ROW(EINVAL, KIND, flags, LFXBUF_NEWEST, KIND(HISTORY) | KIND(TOPIC), LFXBUF_XBUF,
		    .flags = LFXBUF_NEWEST),
		ROW(EINVAL, KIND, flags, LFXBUF_NO_HANGUP, KIND(RING) | KIND(TOPIC), LFXBUF_XBUF,
		    .flags = LFXBUF_NO_HANGUP),
		ROW(EINVAL, KIND, flags, LFXBUF_ONLY_NEW, KIND(XBUF) | KIND(HISTORY) | KIND(TOPIC),
		    LFXBUF_QUEUE, .params = SMALL(QUEUE), .flags = LFXBUF_ONLY_NEW),
		ROW(EINVAL, KIND, flags, LFXBUF_CALLS, KIND(SERVICE), LFXBUF_XBUF,
		    .flags = LFXBUF_CLIENT),
		ROW(EINVAL, KIND, params.clients, 1024, KIND(SERVICE), LFXBUF_TOPIC,
		    .params = SMALL(TOPIC, .clients = 1024)),
		ROW(EINVAL, KIND, params.in_flight, 1024, KIND(SERVICE), LFXBUF_RING,
		    .params = SMALL(RING, .in_flight = 1024)),
		ROW(EINVAL, KIND, params.flags, LFXBUF_MAPPED, KIND(QUEUE), LFXBUF_SERVICE,
		    .params = SMALL(SERVICE, .flags = LFXBUF_MAPPED)),
		ROW(EFBIG, ABOVE, params.count, 1025, LFXBUF_CALLS_MAX, LFXBUF_SERVICE,
		    .params = { .kind = LFXBUF_SERVICE, .count = 1025 }),
		ROW(ERANGE, ABOVE, params.in_flight, COUNT + 1, COUNT, LFXBUF_SERVICE,
		    .params = SMALL(SERVICE, .in_flight = COUNT + 1)),
		ROW(EINVAL, CONFLICT, flags, LFXBUF_NEWEST | LFXBUF_ONLY_NEW, 0, LFXBUF_HISTORY,
		    .params = SMALL(HISTORY), .flags = LFXBUF_NEWEST | LFXBUF_ONLY_NEW),
		ROW(EINVAL, CONFLICT, flags, LFXBUF_ONLY_NEW, 0, LFXBUF_XBUF,
		    .flags = LFXBUF_TAKE | LFXBUF_ONLY_NEW),
		ROW(EINVAL, ABOVE, params.count, 2, 1, LFXBUF_XBUF, .params.count = 2),
		ROW(EINVAL, ABOVE, params.writers, 2, 1, LFXBUF_RING,
		    .params = SMALL(RING, .writers = 2)),
		ROW(EFBIG, ABOVE, params.count, 1 << 25, LFXBUF_COUNT_MAX, LFXBUF_QUEUE,
		    .params = { .kind = LFXBUF_QUEUE, .count = 1 << 25 }),
		ROW(EFBIG, ABOVE, params.size, 1ULL << 32, LFXBUF_DATA_MAX, LFXBUF_RING,
		    .params = { .kind = LFXBUF_RING, .flags = LFXBUF_FIXED, .count = 1 << 20 }),
		ROW(EINVAL, CONFLICT, params.tick_ns, 200000, 0, LFXBUF_XBUF,
		    .params.tick_ns = 200000),
		ROW(EINVAL, INVALID, params.group, ~0U, 0, LFXBUF_XBUF,
		    .params = { .flags = LFXBUF_GROUP, .group = ~0U }),
		ROW(EINVAL, CONFLICT, flags, RW, 0, LFXBUF_RING, .params = SMALL(RING),
		    .flags = RW),
		ROW(EINVAL, CONFLICT, flags, LFXBUF_BORROW, 0, LFXBUF_TOPIC, .params = SMALL(TOPIC),
		    .flags = LFXBUF_BORROW),
	};
	const struct row unnamed = ROW(EINVAL, CONFLICT, params.flags, LFXBUF_PERSISTENT, 0,
				       LFXBUF_XBUF, .params.flags = LFXBUF_PERSISTENT);
	char name[DEV_NAME_SIZE];
	int fd = dev_open(O_RDWR);

	for_each_row(row, rows) {
		expect_refusal(_metadata, fd, dev_name(name), LFXBUF_CREATE, row);
		EXPECT_ROW(row->name, false, exists(name));
	}
	expect_refusal(_metadata, fd, "", LFXBUF_CREATE, &unnamed);
}

#define OTHER(member, value, actual)                                          \
	ROW(EMEDIUMTYPE, DIFFERS, params.member, value, actual, LFXBUF_TOPIC, \
	    .params.member = (value))

TEST(channel_that_differs_or_is_full)
{
	const struct lfxbuf_params params =
		SMALL(TOPIC, .writers = 2, .subscribers = 1, .borrows = 3, .mode = 0640);
	const struct row rows[] = {
		OTHER(kind, LFXBUF_RING, LFXBUF_TOPIC),
		OTHER(size, 7, SIZE),
		OTHER(count, 7, COUNT),
		OTHER(writers, 7, 2),
		OTHER(subscribers, 7, 1),
		OTHER(borrows, 7, 3),
		OTHER(mode, 0600, 0640),
		OTHER(wake, LFXBUF_WAKE_TICK, LFXBUF_WAKE_SIGNAL),
		OTHER(tick_ns, 200000, 0),
		OTHER(flags, LFXBUF_LOSSLESS, 0),
		ROW(EMEDIUMTYPE, DIFFERS, params.group, OUTSIDE, getegid(), LFXBUF_TOPIC,
		    .params = { .flags = LFXBUF_GROUP, .group = OUTSIDE }),
		ROW(EPROTOTYPE, DIFFERS, type, 0, 0, LFXBUF_TOPIC, .type = (uintptr_t)"int8 a",
		    .type_len = 6),
		ROW(EEXIST, NAME, name, 0, 0, LFXBUF_TOPIC, .flags = LFXBUF_CREATE | LFXBUF_EXCL),
		ROW(EXFULL, TAKEN, params.subscribers, 0, 1, LFXBUF_TOPIC,
		    .flags = LFXBUF_READ | LFXBUF_BORROW),
	};
	char name[DEV_NAME_SIZE];
	int seated = dev_create(dev_name(name), &params, LFXBUF_READ | LFXBUF_BORROW);
	int fd = dev_open(O_RDWR);

	for_each_row(row, rows)
		expect_refusal(_metadata, fd, name, 0, row);
	EXPECT_EQ(1, stat_of(seated).handles);
}

#define NO_ROLE(stated) \
	ROW(EINVAL, CONFLICT, flags, LFXBUF_CALLS, 0, LFXBUF_SERVICE, .flags = (stated))

TEST(service_that_differs_or_is_full)
{
	const struct lfxbuf_params params =
		SMALL(SERVICE, .writers = 1, .clients = 2, .in_flight = 3);
	const struct row rows[] = {
		ROW(EMEDIUMTYPE, DIFFERS, params.clients, 7, 2, LFXBUF_SERVICE,
		    .params.clients = 7),
		ROW(EMEDIUMTYPE, DIFFERS, params.in_flight, 7, 3, LFXBUF_SERVICE,
		    .params.in_flight = 7),
		ROW(EUSERS, TAKEN, params.writers, 0, 1, LFXBUF_SERVICE, .flags = LFXBUF_SERVER),
		ROW(EXFULL, TAKEN, params.clients, 0, 2, LFXBUF_SERVICE, .flags = LFXBUF_CLIENT),
		NO_ROLE(RW),
		NO_ROLE(LFXBUF_TAKE),
		NO_ROLE(LFXBUF_CALLS | LFXBUF_READ),
		NO_ROLE(LFXBUF_CALLS | LFXBUF_WRITE),
		NO_ROLE(LFXBUF_CALLS | LFXBUF_TAKE | LFXBUF_WIDEN),
		NO_ROLE(LFXBUF_CLIENT | LFXBUF_SERVER),
	};
	char name[DEV_NAME_SIZE];
	int server = dev_create(dev_name(name), &params, LFXBUF_SERVER);
	int fd = dev_open(O_RDWR);

	ASSERT_LE(0, dev_mint(server, LFXBUF_CLIENT));
	ASSERT_LE(0, dev_attach(name, NULL, LFXBUF_CLIENT));
	for_each_row(row, rows)
		expect_refusal(_metadata, fd, name, 0, row);
	EXPECT_EQ(3, stat_of(server).handles);
}

TEST(open_mode_and_end_of_a_ring)
{
	const struct lfxbuf_params params = SMALL(RING);
	const struct row rows[] = {
		ROW(EACCES, OPEN_MODE, flags, LFXBUF_WRITE, LFXBUF_READ, 0, .flags = LFXBUF_WRITE),
		ROW(EACCES, OPEN_MODE, flags, LFXBUF_CREATE, LFXBUF_READ, 0,
		    .flags = LFXBUF_CREATE),
	};
	const struct row taken = ROW(EBUSY, TAKEN, flags, LFXBUF_CONSUMER, 1, LFXBUF_RING,
				     .flags = LFXBUF_CONSUMER | LFXBUF_READ);
	char name[DEV_NAME_SIZE];
	int consumer = dev_create(dev_name(name), &params, LFXBUF_CONSUMER);

	for_each_row(row, rows)
		expect_refusal(_metadata, dev_open(O_RDONLY), name, 0, row);
	expect_refusal(_metadata, dev_open(O_RDWR), name, 0, &taken);
	EXPECT_EQ(1, stat_of(consumer).handles);
}

TEST(another_user)
{
	const struct row rows[] = {
		ROW(EACCES, DENIED, flags, RW, LFXBUF_READ, LFXBUF_XBUF, .flags = RW,
		    .params.size = 7),
		ROW(EACCES, OWNER, params.mode, 0600, 0644, LFXBUF_XBUF, .flags = LFXBUF_CREATE),
		ROW(EPERM, DENIED, params.group, TEAM, 0, LFXBUF_XBUF,
		    .name = "selftest/not-in-the-group", .flags = LFXBUF_CREATE,
		    .params = { .flags = LFXBUF_GROUP, .group = TEAM }),
	};
	char name[DEV_NAME_SIZE];
	int fd = dev_open(O_RDWR);

	NEED_ROOT();
	ASSERT_LE(0, attach_as(OWNER, TEAM, dev_name(name), &(struct lfxbuf_params){ .mode = 0644 },
			       LFXBUF_CREATE));
	ASSERT_EQ(0, dev_become(STRANGER, OUTSIDE));
	for_each_row(row, rows)
		expect_refusal(_metadata, fd, name, 0, row);
}

TEST(quotas)
{
	int fd = dev_open(O_RDWR);
	uint64_t bytes = stat_of(dev_create(NULL, NULL, 0)).memory;
	const struct row memory =
		ROW(EDQUOT, QUOTA, params.size, bytes, 4096, LFXBUF_XBUF, .flags = LFXBUF_CREATE);
	const struct row channels =
		ROW(ENOSPC, QUOTA, name, 1, 1, LFXBUF_XBUF, .flags = LFXBUF_CREATE);
	struct dev_param user_memory = {}, user_channels = {};

	NEED_GUEST();
	EXPECT_EQ(0, dev_param_set(&user_memory, "user_memory", 4096));
	expect_refusal(_metadata, fd, "", 0, &memory);
	EXPECT_EQ(0, dev_param_restore(&user_memory));
	EXPECT_EQ(0, dev_param_set(&user_channels, "user_channels", 1));
	expect_refusal(_metadata, fd, "", 0, &channels);
	EXPECT_EQ(0, dev_param_restore(&user_channels));
}

/* The guest has no room for such a channel, so a dry run that allocated it would fail. */
TEST(a_dry_run_takes_no_memory_and_no_id)
{
	const struct lfxbuf_params params = {
		.kind = LFXBUF_RING, .flags = LFXBUF_FIXED, .size = 1024, .count = 1 << 20
	};
	struct lfxbuf_bind bind = dev_request("", &params, LFXBUF_CREATE | LFXBUF_DRY_RUN);
	uint64_t id = stat_of(dev_create(NULL, NULL, 0)).id;
	struct dev_param user_memory = {};

	NEED_GUEST();
	ASSERT_EQ(0, dev_param_set(&user_memory, "user_memory", 2ULL << 30));
	EXPECT_EQ(-ECANCELED, dev_ioctl(dev_open(O_RDWR), LFXBUF_IOC_BIND, &bind));
	EXPECT_EQ(0, dev_param_restore(&user_memory));
	EXPECT_EQ(id + 1, stat_of(dev_create(NULL, NULL, 0)).id);
}

TEST(address_of_the_refusal)
{
	char name[DEV_NAME_SIZE];
	struct lfxbuf_bind bind = dev_request(dev_name(name), NULL, RW);
	struct lfxbuf_refusal why;
	int fd = dev_open(O_RDWR);

	memset(&why, POISON, sizeof(why));
	bind.refusal = (uintptr_t)cliff(sizeof(why) - 1);
	EXPECT_EQ(-EFAULT, dev_ioctl(fd, LFXBUF_IOC_BIND, &bind));
	bind.refusal = (uintptr_t)read_only_copy(&why, sizeof(why));
	EXPECT_EQ(-EFAULT, dev_ioctl(fd, LFXBUF_IOC_BIND, &bind));
	bind.refusal = (uintptr_t)cliff(sizeof(why));
	EXPECT_EQ(-ENOENT, dev_ioctl(fd, LFXBUF_IOC_BIND, &bind));
	EXPECT_EQ(0, info_of(fd).flags);

	bind.refusal = (uintptr_t)&why;
	bind.flags |= LFXBUF_CREATE;
	EXPECT_EQ(0, dev_ioctl(fd, LFXBUF_IOC_BIND, &bind));
	EXPECT_TRUE(is_all(&why, POISON, sizeof(why)));
	EXPECT_EQ(-EISCONN, dev_ioctl(fd, LFXBUF_IOC_BIND, &bind));
	EXPECT_TRUE(is_all(&why, 0, sizeof(why)));
}

NAME_FIXTURE(dry_run);
ADD_KINDS(dry_run);
ADD_MAPPED_CIRCLES(dry_run);

TEST_F(dry_run, that_passes_leaves_no_trace)
{
	struct lfxbuf_params params = variant->params;
	int fd = dev_open(O_RDWR), reader;
	struct lfxbuf_refusal why;
	struct lfxbuf_bind bind;
	uint64_t mappable = 0;

	params.flags |= LFXBUF_PERSISTENT;
	bind = dev_request(self->name, &params,
			   writer_rights(&params) | LFXBUF_CREATE | LFXBUF_DRY_RUN);
	bind.refusal = (uintptr_t)&why;
	if (params.kind == LFXBUF_TOPIC)
		bind.flags |= LFXBUF_BORROW;
	EXPECT_EQ(-ECANCELED, dev_ioctl(fd, LFXBUF_IOC_BIND, &bind));
	EXPECT_FALSE(exists(self->name));

	reader = dev_create(self->name, &params, reader_rights(&params));
	for (int id = 0; id < LFXBUF_REGIONS; id++)
		mappable += info_of(reader).layout.region[id].length;
	/* More often than the ring has ends, or the topic seats. */
	for (int round = 0; round < 3; round++) {
		memset(&why, POISON, sizeof(why));
		EXPECT_EQ(-ECANCELED, dev_ioctl(fd, LFXBUF_IOC_BIND, &bind));
		EXPECT_EQ(LFXBUF_REASON_NONE, why.reason);
		EXPECT_EQ(mappable, why.asked);
	}
	EXPECT_EQ(0, info_of(fd).flags);
	EXPECT_EQ(1, stat_of(reader).handles);
	/* No producer came and went. */
	EXPECT_EQ(-EAGAIN, peek(reader));
	EXPECT_EQ(-EINVAL, dev_mint(reader, LFXBUF_DRY_RUN));
}

TEST_HARNESS_MAIN
