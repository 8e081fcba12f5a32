// SPDX-License-Identifier: GPL-2.0
/* Opening a channel with a type, and asking for the type of one. */
#include "calls.h"

#define POSE "uint64 time, float32[3] position"

NAME_FIXTURE(typed);
ADD_KINDS(typed);
ADD_KIND(typed, topic, TOPIC);

TEST_F(typed, channel_takes_only_its_own_type)
{
	struct lfxbuf_params params = { .kind = variant->params.kind };
	const char *spelled = "# a pose\nuint64  time\nfloat32[3] position # metres\n";
	unsigned int rights = reader_flags(&params);
	char text[LFXBUF_TYPE_MAX + 1];
	struct lfxbuf *writer, *h;

	ASSERT_EQ(0, lfxbuf_open_typed(&writer, self->name, LFXBUF_CREATE | LFXBUF_WRITE, &params,
				       spelled));
	EXPECT_EQ(24, info_of(lfxbuf_fd(writer)).params.size);
	EXPECT_EQ(strlen(POSE), lfxbuf_type_text(writer, NULL, text, sizeof(text)));
	EXPECT_STREQ(POSE, text);
	memset(text, POISON, sizeof(text));
	EXPECT_EQ(-ENOBUFS, lfxbuf_type_text(NULL, self->name, text, strlen(POSE)));
	EXPECT_TRUE(is_all(text, POISON, sizeof(text)));
	EXPECT_EQ(strlen(POSE), lfxbuf_type_text(NULL, self->name, text, sizeof(POSE)));
	EXPECT_STREQ(POSE, text);

	EXPECT_EQ(-EPROTOTYPE, lfxbuf_open_typed(&h, self->name, rights, NULL, "uint64 time"));
	EXPECT_EQ(-EPROTOTYPE,
		  lfxbuf_open_typed(&h, self->name, rights | LFXBUF_CREATE, NULL, "int8 a"));
	EXPECT_EQ(NULL, h);
	EXPECT_EQ(0, lfxbuf_open_typed(&h, self->name, rights, NULL, POSE));
	lfxbuf_close(h);
	EXPECT_EQ(0, lfxbuf_open_typed(&h, self->name, rights, NULL, NULL));
}

TEST(channel_without_a_type)
{
	char name[DEV_NAME_SIZE], text[SIZE] = "stale";
	struct lfxbuf *h, *other;

	EXPECT_EQ(-ENOENT, lfxbuf_type_text(NULL, dev_name(name), text, sizeof(text)));
	EXPECT_EQ(-EINVAL, lfxbuf_type_text(NULL, NULL, text, sizeof(text)));
	ASSERT_EQ(0, lfxbuf_open(&h, name, LFXBUF_CREATE, NULL));
	EXPECT_EQ(0, lfxbuf_type_text(h, NULL, text, sizeof(text)));
	EXPECT_STREQ("", text);
	EXPECT_EQ(-EPROTOTYPE, lfxbuf_open_typed(&other, name, LFXBUF_READ, NULL, POSE));
	EXPECT_EQ(-EINVAL, lfxbuf_open_typed(&other, NULL, LFXBUF_READ, NULL, POSE));
}

TEST(size_follows_from_the_type)
{
	const struct {
		const char *type;
		uint64_t stated;
		long result; /* the size, or an error */
	} rows[] = {
		{ POSE, 24, 24 },
		{ POSE, 32, -EMSGSIZE },
		{ "uint64 time, uint8[] rest", 0, 4096 },
		{ "uint64 time, uint8[] rest", 100, 100 },
		{ "uint64 time, uint8[] rest", 4, -EMSGSIZE },
		{ "uint32 w, uint32 h, uint8[] data", 8, -EMSGSIZE },
		{ "uint8[5000] head, uint8[] rest", 0, 5000 + 4096 },
		{ "string a, string b", 0, 4096 },
		{ "string a, string b", 15, -EMSGSIZE },
		{ "uint8[3000] a, string b, string c", 0, 3016 + 4096 },
		{ "uint8[<=100000] a", 0, 8 + 64 + 100000 },
		{ "uint8[<=100000] a", 500, 500 },
		{ "MSG: p/Empty\n", 0, 1 },
		{ "uint65 time", 0, -EINVAL },
		{ "", 0, -EINVAL },
	};

	for_each_row(row, rows) {
		struct lfxbuf_params params = { .size = row->stated };
		struct lfxbuf *h;
		long err = lfxbuf_open_typed(&h, NULL, LFXBUF_CREATE, &params, row->type);

		EXPECT_ROW(row->type, row->result, err ?: (long)info_of(lfxbuf_fd(h)).params.size);
		lfxbuf_close(h);
	}
}

TEST(unbounded_type_attaches_to_any_size)
{
	const char *type = "uint8[5000] head, uint8[] rest";
	struct lfxbuf_params params = { .size = 6000 };
	char name[DEV_NAME_SIZE];
	struct lfxbuf *first, *second;

	ASSERT_EQ(0, lfxbuf_open_typed(&first, dev_name(name), LFXBUF_CREATE, &params, type));
	ASSERT_EQ(0, lfxbuf_open_typed(&second, name, LFXBUF_CREATE, NULL, type));
	EXPECT_EQ(6000, info_of(lfxbuf_fd(second)).params.size);
}

TEST(a_channel_keeps_its_whole_type)
{
	const char *whole = "MSG: p/msg/Pose\nint8 OK=1\nuint64 time 5\nfloat32[3] position\n";
	const char *other = "MSG: p/msg/Velocity\n" POSE;
	char name[DEV_NAME_SIZE], why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf *creator, *h;
	struct lfxbuf_type *type;

	ASSERT_EQ(0, lfxbuf_open_typed(&creator, dev_name(name), LFXBUF_CREATE, NULL, whole));
	ASSERT_EQ(0, lfxbuf_open_typed(&h, name, LFXBUF_READ, NULL, POSE));
	ASSERT_EQ(0, lfxbuf_type_of(&type, h, NULL, NULL, 0));
	EXPECT_STREQ(whole, type->definition);
	lfxbuf_type_free(type);
	EXPECT_EQ(strlen(POSE), lfxbuf_type_text(h, NULL, why, sizeof(why)));

	EXPECT_EQ(-EPROTOTYPE, lfxbuf_open_typed(&h, name, LFXBUF_READ, NULL, other));
	lfxbuf_explain(why, sizeof(why), -EPROTOTYPE, name, LFXBUF_READ, NULL, other);
	EXPECT_TRUE(strstr(why, "it is p/msg/Pose, where p/msg/Velocity was expected"));
}

TEST(kinds_have_names)
{
	EXPECT_STREQ("xbuf", lfxbuf_kind_name(LFXBUF_XBUF));
	EXPECT_STREQ("ring", lfxbuf_kind_name(LFXBUF_RING));
	EXPECT_STREQ("queue", lfxbuf_kind_name(LFXBUF_QUEUE));
	EXPECT_STREQ("stack", lfxbuf_kind_name(LFXBUF_STACK));
	EXPECT_STREQ("history", lfxbuf_kind_name(LFXBUF_HISTORY));
	EXPECT_STREQ("topic", lfxbuf_kind_name(LFXBUF_TOPIC));
	EXPECT_STREQ("unknown", lfxbuf_kind_name(0));
	EXPECT_STREQ("unknown", lfxbuf_kind_name(LFXBUF_SERVICE + 1));
	EXPECT_STREQ("unknown", lfxbuf_kind_name(UINT32_MAX));
}

TEST_HARNESS_MAIN
