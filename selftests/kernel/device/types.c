// SPDX-License-Identifier: GPL-2.0
/* A channel's type: bytes that the module stores, compares and hands back. */
#include "fixture.h"

#define POSE "float64 x\nfloat64 y"

NAME_FIXTURE(typed);
ADD_KINDS(typed);
ADD_MAPPED_CIRCLES(typed);

/* As dev_attach(), with the @len bytes at @type. */
static int attach_typed(const char *name, const struct lfxbuf_params *params, uint32_t flags,
			const void *type, uint64_t len)
{
	struct lfxbuf_bind bind = dev_request(name, params, flags);
	int fd = dev_open(O_RDWR), err;

	bind.type = (uintptr_t)type;
	bind.type_len = len;
	err = dev_ioctl(fd, LFXBUF_IOC_BIND, &bind);
	if (err)
		close(fd);
	return err ?: fd;
}

static int query_type(int fd, const char *name, void *text, uint32_t size)
{
	struct lfxbuf_type_query query = { .text = (uintptr_t)text, .size = size };

	memcpy(query.name, name, strnlen(name, sizeof(query.name)));
	return dev_ioctl(fd, LFXBUF_IOC_TYPE, &query);
}

TEST_F(typed, an_opener_states_the_same_bytes_or_none)
{
	const struct lfxbuf_params larger = { .size = 2 * SIZE };
	const size_t len = strlen(POSE);
	int creator = attach_typed(self->name, &variant->params, LFXBUF_CREATE, POSE, len);

	ASSERT_LE(0, creator);
	EXPECT_EQ(-EPROTOTYPE, attach_typed(self->name, NULL, 0, "float64 x\nfloat64 z", len));
	EXPECT_EQ(-EPROTOTYPE, attach_typed(self->name, NULL, 0, POSE, len - 1));
	EXPECT_EQ(-EPROTOTYPE, attach_typed(self->name, NULL, 0, POSE " ", len + 1));
	EXPECT_EQ(-EPROTOTYPE, attach_typed(self->name, &larger, LFXBUF_CREATE, "x", 1));
	EXPECT_EQ(-EMEDIUMTYPE, attach_typed(self->name, &larger, 0, POSE, len));
	EXPECT_EQ(1, stat_of(creator).handles);

	EXPECT_LE(0, attach_typed(self->name, NULL, 0, POSE, len));
	EXPECT_LE(0, dev_attach(self->name, NULL, 0));
	EXPECT_EQ(3, stat_of(creator).handles);
}

TEST_F(typed, an_untyped_channel_refuses_a_type)
{
	int fd = dev_create(self->name, &variant->params, 0);

	EXPECT_EQ(-EPROTOTYPE, attach_typed(self->name, NULL, LFXBUF_CREATE, POSE, strlen(POSE)));
	EXPECT_EQ(0, query_type(fd, "", NULL, 0));
}

TEST_F(typed, the_type_comes_back_by_handle_and_by_name)
{
	const int len = strlen(POSE), unbound = dev_open(O_RDONLY);
	int fd = attach_typed(self->name, &variant->params, LFXBUF_CREATE, POSE, len);
	char text[SIZE], endless[LFXBUF_NAME_MAX + 2] = {};

	memset(text, POISON, sizeof(text));
	EXPECT_EQ(-ENOBUFS, query_type(fd, "", text, len - 1));
	EXPECT_TRUE(is_all(text, POISON, sizeof(text)));
	EXPECT_EQ(len, query_type(fd, "", text, len));
	EXPECT_EQ(0, memcmp(POSE, text, len));
	EXPECT_TRUE(is_all(text + len, POISON, sizeof(text) - len));
	EXPECT_EQ(len, query_type(unbound, self->name, text, UINT32_MAX));
	EXPECT_EQ(0, query_type(unbound, "", text, sizeof(text)));
	EXPECT_EQ(-EFAULT, query_type(fd, "", cliff(len - 1), len));

	memset(endless, 'x', LFXBUF_NAME_MAX + 1);
	EXPECT_EQ(-ENAMETOOLONG, query_type(fd, endless, text, sizeof(text)));
	ASSERT_EQ(0, dev_remove(fd, self->name));
	EXPECT_EQ(-ENOENT, query_type(fd, self->name, text, sizeof(text)));
	EXPECT_EQ(len, query_type(fd, "", text, sizeof(text)));
}

TEST_F(typed, the_longest_type_is_kept_whole_and_charged)
{
	static char type[LFXBUF_TYPE_MAX + 1], text[LFXBUF_TYPE_MAX];
	const struct lfxbuf_params *params = &variant->params;
	int untyped = dev_create(NULL, params, 0), fd;

	/* Every byte value occurs but zero. */
	for (size_t i = 0; i < sizeof(type); i++)
		type[i] = 1 + i % 255;
	EXPECT_EQ(-E2BIG, attach_typed(self->name, params, LFXBUF_CREATE, type, sizeof(type)));
	EXPECT_EQ(-E2BIG, attach_typed(self->name, params, LFXBUF_CREATE, type, (1ULL << 32) + 1));
	EXPECT_EQ(-EINVAL, attach_typed(self->name, params, LFXBUF_CREATE, "\0a", 2));
	EXPECT_EQ(-EFAULT, attach_typed(self->name, params, LFXBUF_CREATE, cliff(3), 4));
	EXPECT_FALSE(exists(self->name));

	fd = attach_typed(self->name, params, LFXBUF_CREATE, type, LFXBUF_TYPE_MAX);
	ASSERT_EQ(LFXBUF_TYPE_MAX, query_type(fd, "", text, sizeof(text)));
	EXPECT_EQ(0, memcmp(type, text, sizeof(text)));
	EXPECT_EQ(stat_of(untyped).memory + LFXBUF_TYPE_MAX, stat_of(fd).memory);
	type[LFXBUF_TYPE_MAX - 1]++;
	EXPECT_EQ(-EPROTOTYPE, attach_typed(self->name, NULL, 0, type, LFXBUF_TYPE_MAX));
}

/* @text is a literal, with zeros between its parts. */
#define attach_parts(name, params, flags, text) \
	attach_typed(name, params, flags, text, sizeof(text) - 1)

TEST_F(typed, names_must_be_equal_where_both_are_stated)
{
	const struct lfxbuf_params *params = &variant->params;
	int fd = attach_parts(self->name, params, LFXBUF_CREATE, "f\0name\0whole");

	ASSERT_LE(0, fd);
	EXPECT_EQ(-EPROTOTYPE, attach_parts(self->name, NULL, 0, "f\0other\0whole"));
	EXPECT_EQ(-EPROTOTYPE, attach_parts(self->name, NULL, 0, "f\0nam"));
	EXPECT_EQ(-EPROTOTYPE, attach_parts(self->name, NULL, 0, "g\0name\0whole"));
	EXPECT_LE(0, attach_parts(self->name, NULL, 0, "f"));
	EXPECT_LE(0, attach_parts(self->name, NULL, 0, "f\0\0other defaults"));
	EXPECT_LE(0, attach_parts(self->name, NULL, 0, "f\0name\0other defaults"));

	ASSERT_EQ(0, dev_remove(fd, self->name));
	ASSERT_LE(0, attach_parts(self->name, params, LFXBUF_CREATE, "f"));
	EXPECT_LE(0, attach_parts(self->name, NULL, 0, "f\0name\0whole"));
}

TEST_F(typed, the_definition_comes_back_or_else_the_fields)
{
	int whole = attach_parts(self->name, &variant->params, LFXBUF_CREATE, "f\0n\0whole");
	int bare = attach_parts("", &variant->params, LFXBUF_CREATE, "fields\0n");
	char text[SIZE] = {};
	struct lfxbuf_type_query query = { .text = (uintptr_t)text, .size = sizeof(text) };

	EXPECT_EQ(1, dev_ioctl(whole, LFXBUF_IOC_TYPE, &query));
	EXPECT_STREQ("f", text);
	query.flags = LFXBUF_TYPE_DEFINITION;
	EXPECT_EQ(5, dev_ioctl(whole, LFXBUF_IOC_TYPE, &query));
	EXPECT_STREQ("whole", text);
	EXPECT_EQ(6, dev_ioctl(bare, LFXBUF_IOC_TYPE, &query));
	EXPECT_STREQ("fields", text);
}

TEST_HARNESS_MAIN
