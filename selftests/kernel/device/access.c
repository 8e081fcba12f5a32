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

/* What binding with @right gives where @allowed are to be had. */
static int verdict(uint32_t right, uint32_t allowed)
{
	return right & ~allowed ? -EACCES : 0;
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
			int expected = verdict(*right, rights_from(row->bits));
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
				EXPECT_ROW(user->name, verdict(*right, allowed),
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

#define IN(gid) .flags = LFXBUF_GROUP, .group = (gid)

TEST_F(access, creating_joins_no_channel_that_is_more_open_than_asked_for)
{
	/* The channel's group is TEAM. */
	static const struct {
		const char *name;
		uid_t owner;
		uint32_t mode;
		uid_t uid;
		gid_t gid;
		struct lfxbuf_params asked;
		uint32_t rights;
		int err;
	} rows[] = {
		{ "no mode", OWNER, 0666, STRANGER, OUTSIDE, {}, LFXBUF_WRITE, -EACCES },
		{ "no mode, no rights", OWNER, 0666, STRANGER, OUTSIDE, {}, 0, -EACCES },
		{ "a group alone", OWNER, 0660, MEMBER, TEAM, { IN(TEAM) }, 0, -EACCES },
		{ "root, no mode", OWNER, 0600, 0, 0, {}, LFXBUF_WRITE, -EACCES },
		{ "root, private", OWNER, 0600, 0, 0, { .mode = 0600 }, 0, -EACCES },
		{ "root, its own group", OWNER, 0660, 0, 0, { .mode = 0660 }, 0, -EACCES },
		{ "root, sole writer", OWNER, 0644, 0, 0, { .mode = 0644 }, LFXBUF_WRITE, -EACCES },
		{ "sole reader",
		  OWNER,
		  0622,
		  MEMBER,
		  TEAM,
		  { .mode = 0622 },
		  LFXBUF_WRITE,
		  -EACCES },
		{ "another group", OWNER, 0664, STRANGER, OUTSIDE, { .mode = 0664 }, 0, -EACCES },
		{ "open to all",
		  OWNER,
		  0666,
		  STRANGER,
		  OUTSIDE,
		  { .mode = 0666 },
		  LFXBUF_WRITE,
		  0 },
		{ "one more reader", OWNER, 0644, STRANGER, OUTSIDE, { .mode = 0644 }, 0, 0 },
		{ "the same group", OWNER, 0660, MEMBER, TEAM, { .mode = 0660 }, LFXBUF_TAKE, 0 },
		{ "a stated group", OWNER, 0660, 0, 0, { .mode = 0660, IN(TEAM) }, LFXBUF_TAKE, 0 },
		{ "the same user", OWNER, 0666, OWNER, OUTSIDE, {}, LFXBUF_WRITE, 0 },
		{ "root's", 0, 0666, STRANGER, OUTSIDE, {}, LFXBUF_WRITE, 0 },
	};
	struct lfxbuf_params params = variant->params;

	NEED_ROOT();
	for_each_row(row, rows) {
		int creator;

		params.mode = row->mode;
		creator = attach_as(row->owner, TEAM, self->name, &params, LFXBUF_CREATE);
		ASSERT_LE(0, creator);
		EXPECT_ROW(row->name, row->err,
			   outcome(attach_as(row->uid, row->gid, self->name, &row->asked,
					     row->rights | LFXBUF_CREATE)));
		EXPECT_ROW(row->name, 0,
			   outcome(attach_as(row->uid, row->gid, self->name, &row->asked,
					     row->rights)));
		close(creator);
	}
}

/* Every call that can reach a channel through @fd by its @name or by listing gives @err. */
static void expect_reach(struct __test_metadata *_metadata, int fd, const char *name, int err)
{
	struct lfxbuf_stat stat, next = { .flags = LFXBUF_STAT_NEXT };
	struct lfxbuf_type_query query = {};

	strcpy(query.name, name);
	EXPECT_EQ(err, outcome(dev_ioctl(fd, LFXBUF_IOC_MONITOR, &(struct lfxbuf_ctl){})));
	EXPECT_EQ(err, dev_stat(fd, name, &stat));
	EXPECT_EQ(err, dev_ioctl(fd, LFXBUF_IOC_STAT, &next));
	EXPECT_EQ(err, dev_ioctl(fd, LFXBUF_IOC_TYPE, &query));
	EXPECT_EQ(err, dev_remove(fd, name));
}

TEST_F(access, minted_descriptor_reaches_only_its_channel)
{
	const struct lfxbuf_params *params = &variant->params;
	int creator = dev_create(self->name, params, writer_rights(params));
	int minted = dev_mint(creator, reader_rights(params));
	struct lfxbuf_type_query own = {};
	char other[DEV_NAME_SIZE];

	/* The answer does not tell whether the name is in use. */
	expect_reach(_metadata, minted, dev_name(other), -EPERM);
	ASSERT_LE(0, dev_create(other, NULL, 0));
	expect_reach(_metadata, minted, other, -EPERM);
	expect_reach(_metadata, minted, self->name, -EPERM);
	expect_reach(_metadata, dev_mint(minted, LFXBUF_KEEP_REACH), other, -EPERM);
	expect_reach(_metadata, dev_mint(minted, LFXBUF_HEIR), other, -EPERM);
	EXPECT_EQ(-EISCONN, dev_bind(minted, other, NULL, LFXBUF_DRY_RUN));

	EXPECT_EQ(stat_of(creator).id, stat_of(minted).id);
	EXPECT_EQ(0, dev_ioctl(minted, LFXBUF_IOC_TYPE, &own));
	EXPECT_TRUE(exists(self->name));
	expect_reach(_metadata, dev_mint(creator, LFXBUF_KEEP_REACH), other, 0);
}

FIXTURE(quota) {
	char name[DEV_NAME_SIZE];
	struct dev_param param;
};

KIND_VARIANTS(quota);
ADD_KINDS(quota);
ADD_MAPPED_CIRCLES(quota);
ADD_KIND(quota, service, SERVICE);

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

TEST_F(quota, of_all_users_binds_each_of_them)
{
	const struct lfxbuf_params *params = &variant->params;
	int first = attach_as(OWNER, TEAM, self->name, params, LFXBUF_CREATE);
	struct lfxbuf_stat stat = { .flags = LFXBUF_STAT_NEXT };
	uint64_t in_use = 0;

	NEED_GUEST();
	while (!dev_ioctl(first, LFXBUF_IOC_STAT, &stat))
		in_use += stat.memory;
	ASSERT_EQ(0, dev_param_set(&self->param, "total_memory", in_use + stat_of(first).memory));
	ASSERT_LE(0, attach_as(MEMBER, TEAM, NULL, params, LFXBUF_CREATE));
	EXPECT_EQ(-EDQUOT, attach_as(STRANGER, TEAM, NULL, params, LFXBUF_CREATE));
	EXPECT_EQ(-EDQUOT, dev_create(NULL, params, 0));
	close(first);
	EXPECT_LE(0, attach_as(STRANGER, TEAM, NULL, params, LFXBUF_CREATE));
}

/* It takes long enough to create for the rivals to meet. */
static const struct lfxbuf_params large = { .kind = LFXBUF_QUEUE,
					    .flags = LFXBUF_PERSISTENT,
					    .count = 4096 };

TEST(rivals_that_create_one_channel_need_quota_for_one)
{
	struct dev_param memory = {};
	char name[DEV_NAME_SIZE];
	int start[2];
	pid_t rivals[4];

	NEED_GUEST();
	dev_name(name);
	ASSERT_EQ(0, pipe(start));
	ASSERT_EQ(0, dev_param_set(&memory, "user_memory", 24 << 20));
	for_each_row(rival, rivals) {
		*rival = child_fork();
		if (*rival)
			continue;
		close(start[1]);
		CHILD_ASSERT_EQ(0, read(start[0], &(char){ 0 }, 1));
		_exit(-outcome(attach_as(OWNER, TEAM, name, &large, LFXBUF_CREATE)));
	}
	close(start[1]);
	for_each_row(rival, rivals)
		EXPECT_EQ(0, child_wait(*rival));
	EXPECT_EQ(0, dev_param_restore(&memory));
	EXPECT_EQ(0, dev_remove(dev_open(O_RDONLY), name));
}

TEST_HARNESS_MAIN
