// SPDX-License-Identifier: GPL-2.0
/* Who may do what: the open mode, a channel's owner, group and mode, and the quotas. */
#include "fixture.h"

NAME_FIXTURE(access);
ADD_KINDS(access);
ADD_MAPPED_CIRCLES(access);

static const uint32_t single_rights[] = { LFXBUF_READ, LFXBUF_TAKE, LFXBUF_WRITE };

/* The rights that @bits give, as the last digit of a mode. */
static uint32_t rights_from(unsigned int bits)
{
	if ((bits & 06) == 06)
		return LFXBUF_ALL_RIGHTS;
	return (bits & 04 ? LFXBUF_READ : 0) | (bits & 02 ? LFXBUF_WRITE : 0);
}

/* What binding with @right gives where @allowed are to be had. Reading names no end of a ring. */
static int verdict(const struct lfxbuf_params *params, uint32_t right, uint32_t allowed)
{
	if (right & ~allowed)
		return -EACCES;
	return params->kind == LFXBUF_RING && right == LFXBUF_READ ? -EINVAL : 0;
}

/* What LFXBUF_WIDEN makes of @rights: all that a mapping gives, or no more than they. */
static uint32_t widened(const struct lfxbuf_params *params, uint32_t rights, uint32_t allowed)
{
	uint32_t wider = rights;

	if (params->kind == LFXBUF_XBUF || params->flags & LFXBUF_MAPPED)
		wider = LFXBUF_ALL_RIGHTS;
	if (params->kind == LFXBUF_TOPIC)
		wider |= LFXBUF_READ;
	return wider & ~allowed ? rights : wider;
}

/* 0 in place of a descriptor, which is closed. */
static int outcome(int fd)
{
	return fd < 0 ? fd : close(fd);
}

TEST(minting_widens_only_to_the_rights_of_the_handle)
{
	int all = dev_create(NULL, NULL, LFXBUF_ALL_RIGHTS);
	int some = dev_mint(all, LFXBUF_READ | LFXBUF_TAKE);

	EXPECT_EQ(LFXBUF_ALL_RIGHTS, info_of(dev_mint(all, LFXBUF_TAKE | LFXBUF_WIDEN)).rights);
	EXPECT_EQ(LFXBUF_TAKE, info_of(dev_mint(some, LFXBUF_TAKE | LFXBUF_WIDEN)).rights);
}

TEST_F(access, rights_never_exceed_the_open_mode)
{
	static const struct {
		const char *name;
		int mode;
		unsigned int bits;
	} modes[] = { { "O_RDONLY", O_RDONLY, 04 },
		      { "O_WRONLY", O_WRONLY, 02 },
		      { "O_RDWR", O_RDWR, 06 },
		      { "O_ACCMODE", O_ACCMODE, 0 } };
	const struct lfxbuf_params *params = &variant->params;

	ASSERT_LE(0, dev_create(self->name, params, 0));
	for_each_row(row, modes) {
		for_each_row(right, single_rights) {
			int expected = verdict(params, *right, rights_from(row->bits));
			int attacher = dev_open(row->mode), creator = dev_open(row->mode);
			long granted = widened(params, *right, rights_from(row->bits));

			EXPECT_ROW(row->name, expected,
				   dev_bind(attacher, self->name, NULL, *right | LFXBUF_WIDEN));
			if (!expected)
				EXPECT_ROW(row->name, granted, info_of(attacher).rights);
			/* Creating is writing. */
			if (!(row->bits & 02))
				expected = -EACCES;
			EXPECT_ROW(row->name, expected,
				   dev_bind(creator, NULL, params,
					    *right | LFXBUF_WIDEN | LFXBUF_CREATE));
			if (!expected)
				EXPECT_ROW(row->name, granted, info_of(creator).rights);
			close(attacher);
			close(creator);
		}
	}
}

TEST_F(access, mode_is_checked_like_a_file)
{
	/* Each class gets each pair of bits once. Only the first class that fits counts. */
	static const uint32_t modes[] = { 0642, 0420, 0206, 0064 };
	static const struct {
		const char *name;
		uid_t uid;
		gid_t gid;
		unsigned int shift;
	} users[] = { { "owner", OWNER, TEAM, 6 },
		      { "member", MEMBER, TEAM, 3 },
		      { "stranger", STRANGER, OUTSIDE, 0 } };
	struct lfxbuf_params params = variant->params;

	NEED_ROOT();
	for_each_row(mode, modes) {
		int creator;

		params.mode = *mode;
		creator = attach_as(OWNER, TEAM, self->name, &params, LFXBUF_CREATE);
		ASSERT_LE(0, creator);
		for_each_row(user, users) {
			uint32_t allowed = rights_from(*mode >> user->shift);
			int fd;

			for_each_row(right, single_rights)
				EXPECT_ROW(user->name, verdict(&params, *right, allowed),
					   outcome(attach_as(user->uid, user->gid, self->name, NULL,
							     *right)));
			fd = attach_as(user->uid, user->gid, self->name, NULL, LFXBUF_WIDEN);
			EXPECT_ROW(user->name, allowed ? 0 : -EACCES, fd < 0 ? fd : 0);
			if (fd >= 0)
				EXPECT_ROW(user->name, widened(&params, 0, allowed),
					   info_of(fd).rights);
			outcome(fd);
		}
		EXPECT_EQ(0, outcome(dev_attach(self->name, NULL, LFXBUF_TAKE)));
		EXPECT_EQ(1, stat_of(creator).handles);
		close(creator);
	}
}

TEST_F(access, creator_chooses_among_its_groups)
{
	struct lfxbuf_params params = variant->params;
	int fd = dev_open(O_RDWR), member = dev_open(O_RDWR);
	const gid_t team = TEAM;

	NEED_ROOT();
	params.flags |= LFXBUF_GROUP;
	params.group = TEAM;
	params.mode = 0060;
	EXPECT_EQ(-EPERM, attach_as(OWNER, OUTSIDE, self->name, &params, LFXBUF_CREATE));
	EXPECT_FALSE(exists(self->name));
	EXPECT_EQ(TEAM, stat_of(dev_create(NULL, &params, 0)).params.group);

	/* A supplementary group will do, and the mode does not bind the creator. */
	ASSERT_EQ(0, setgroups(1, &team));
	ASSERT_EQ(0, seteuid(OWNER));
	EXPECT_EQ(0, dev_bind(fd, self->name, &params, LFXBUF_CREATE | LFXBUF_WRITE));
	EXPECT_EQ(OWNER, stat_of(fd).owner);
	EXPECT_EQ(TEAM, stat_of(fd).params.group);
	ASSERT_EQ(0, seteuid(0) ?: seteuid(MEMBER));
	EXPECT_EQ(0, dev_bind(member, self->name, NULL, LFXBUF_TAKE));
}

TEST_F(access, only_the_owner_or_root_removes)
{
	struct lfxbuf_params params = variant->params;
	int fd = dev_open(O_RDWR);

	NEED_ROOT();
	params.flags |= LFXBUF_PERSISTENT;
	params.mode = 0666;
	ASSERT_EQ(0, outcome(attach_as(OWNER, TEAM, self->name, &params, LFXBUF_CREATE)));
	EXPECT_EQ(0, dev_remove(fd, self->name));

	ASSERT_EQ(0, outcome(attach_as(OWNER, TEAM, self->name, &params, LFXBUF_CREATE)));
	ASSERT_EQ(0, dev_become(MEMBER, TEAM));
	EXPECT_EQ(-EPERM, dev_remove(fd, self->name));
	ASSERT_EQ(0, dev_become_root() ?: dev_become(OWNER, OUTSIDE));
	EXPECT_EQ(0, dev_remove(fd, self->name));
	EXPECT_EQ(-ENOENT, dev_remove(fd, self->name));
}

FIXTURE(quota) {
	char name[DEV_NAME_SIZE];
	struct dev_param param;
};

KIND_VARIANTS(quota);
ADD_KINDS(quota);
ADD_MAPPED_CIRCLES(quota);

FIXTURE_SETUP(quota)
{
	NEED_ROOT();
	dev_name(self->name);
}

FIXTURE_TEARDOWN_PARENT(quota)
{
	EXPECT_EQ(0, dev_param_restore(&self->param));
	dev_remove(dev_open(O_RDONLY), self->name);
}

TEST_F(quota, counts_each_channel_until_it_is_freed)
{
	static const struct {
		const char *name;
		int err;
	} quotas[] = { { "user_channels", -ENOSPC }, { "user_memory", -EDQUOT } };
	struct lfxbuf_params params = variant->params, persistent = params;

	persistent.flags |= LFXBUF_PERSISTENT;
	for_each_row(quota, quotas) {
		int first = attach_as(OWNER, TEAM, self->name, &persistent, LFXBUF_CREATE), second;
		uint64_t two = quota->err == -EDQUOT ? 2 * stat_of(first).memory : 2;

		ASSERT_EQ(0, dev_param_set(&self->param, quota->name, two - 1));
		EXPECT_ROW(quota->name, quota->err,
			   attach_as(OWNER, TEAM, NULL, &params, LFXBUF_CREATE));
		ASSERT_EQ(0, dev_param_set(&self->param, quota->name, two));
		second = attach_as(OWNER, TEAM, NULL, &params, LFXBUF_CREATE);
		ASSERT_LE(0, second);

		/* Neither attaching nor another user is affected. */
		EXPECT_ROW(quota->name, 0,
			   outcome(attach_as(OWNER, TEAM, self->name, NULL, LFXBUF_CREATE)));
		EXPECT_ROW(quota->name, 0,
			   outcome(attach_as(MEMBER, TEAM, NULL, &params, LFXBUF_CREATE)));

		close(first);
		EXPECT_ROW(quota->name, quota->err,
			   attach_as(OWNER, TEAM, NULL, &params, LFXBUF_CREATE));
		first = dev_attach(self->name, NULL, 0);
		EXPECT_EQ(0, dev_remove(first, self->name));
		EXPECT_ROW(quota->name, quota->err,
			   attach_as(OWNER, TEAM, NULL, &params, LFXBUF_CREATE));
		close(first);
		EXPECT_ROW(quota->name, 0,
			   outcome(attach_as(OWNER, TEAM, NULL, &params, LFXBUF_CREATE)));
		close(second);
		ASSERT_EQ(0, dev_param_restore(&self->param));
	}
}

TEST_HARNESS_MAIN
