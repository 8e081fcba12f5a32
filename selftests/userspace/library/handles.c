// SPDX-License-Identifier: GPL-2.0
/* Opening, adopting, describing and closing handles, and the calls that need none. */
#include <limits.h>
#include <sys/resource.h>
#include <sys/time.h>

#include "../../kernel/device/default.h"
#include "calls.h"

/* The lowest free descriptor, which moves if one is leaked. */
static int next_fd(void)
{
	int fd = dup(STDERR_FILENO);

	close(fd);
	return fd;
}

FIXTURE(open) {
	char name[DEV_NAME_SIZE];
	struct dev_param quota;
};

FIXTURE_SETUP(open)
{
	dev_name(self->name);
}

FIXTURE_TEARDOWN_PARENT(open)
{
	EXPECT_EQ(0, dev_param_restore(&self->quota));
	lfxbuf_remove(self->name);
}

#define ROW(err, name, flags, ...)                                     \
	{                                                              \
		#name ", " #flags ", " #__VA_ARGS__, err, name, flags, \
		{                                                      \
			__VA_ARGS__                                    \
		}                                                      \
	}

TEST_F(open, failure_leaves_nothing_behind)
{
	char other[DEV_NAME_SIZE], overlong[DEV_NAME_SIZE + 1] = "";
	const struct {
		const char *text;
		int err;
		const char *name;
		unsigned int flags;
		struct lfxbuf_params params;
	} rows[] = {
		ROW(-ENOENT, other, LFXBUF_READ, 0),
		ROW(-EEXIST, self->name, LFXBUF_CREATE | LFXBUF_EXCL, 0),
		ROW(-EMEDIUMTYPE, self->name, LFXBUF_CONSUMER, .size = 1),
		ROW(-EBUSY, self->name, LFXBUF_PRODUCER, 0),
		ROW(-EINVAL, self->name, LFXBUF_ALL_RIGHTS, 0),
		ROW(-EINVAL, self->name, LFXBUF_INHERIT, 0),
		ROW(-EINVAL, self->name, LFXBUF_EXCL, 0),
		ROW(-EINVAL, "", LFXBUF_CREATE, 0),
		ROW(-EINVAL, "a\tb", LFXBUF_CREATE, 0),
		ROW(-EINVAL, NULL, LFXBUF_READ, .size = 1),
		ROW(-ENAMETOOLONG, overlong, LFXBUF_CREATE, 0),
		ROW(-EMSGSIZE, other, LFXBUF_CREATE, .size = LFXBUF_SIZE_MAX + 1),
		ROW(-EFBIG, other, LFXBUF_CREATE, .size = LFXBUF_SIZE_MAX, .writers = 8),
		ROW(-ERANGE, other, LFXBUF_CREATE, .writers = LFXBUF_WRITERS_MAX + 1),
	};
	struct lfxbuf_params ring = SMALL(RING, .flags = LFXBUF_PERSISTENT);
	struct lfxbuf *first, *h;
	int free_fd;

	dev_name(other);
	memset(overlong, 'x', DEV_NAME_SIZE);
	ASSERT_EQ(0, lfxbuf_open(&first, self->name, LFXBUF_CREATE | LFXBUF_PRODUCER, &ring));
	EXPECT_EQ(FD_CLOEXEC, fcntl(lfxbuf_fd(first), F_GETFD));
	free_fd = next_fd();
	for_each_row(row, rows) {
		h = first;
		EXPECT_ROW(row->text, row->err,
			   lfxbuf_open(&h, row->name, row->flags, &row->params));
		EXPECT_ROW(row->text, true, !h);
	}
	EXPECT_EQ(0, lfxbuf_peer(first));

	EXPECT_EQ(-ENOENT, lfxbuf_remove(other));
	EXPECT_EQ(-EINVAL, lfxbuf_remove(NULL));
	EXPECT_EQ(-EINVAL, lfxbuf_remove("a\tb"));
	EXPECT_EQ(-ENAMETOOLONG, lfxbuf_remove(overlong));
	EXPECT_EQ(0, lfxbuf_remove(self->name));
	EXPECT_FALSE(exists(self->name));
	EXPECT_EQ(free_fd, next_fd());

	ASSERT_EQ(0, setrlimit(RLIMIT_AS, &(struct rlimit){ 0, RLIM_INFINITY }));
	EXPECT_EQ(-ENOMEM, lfxbuf_open(&h, self->name, LFXBUF_CREATE | LFXBUF_PRODUCER, &ring));
	EXPECT_FALSE(exists(self->name));
	EXPECT_EQ(free_fd, next_fd());
}

TEST_F(open, as_another_user)
{
	struct lfxbuf_params params = SMALL(XBUF, .mode = 0602),
			     foreign = { .flags = LFXBUF_GROUP };
	struct lfxbuf *owner, *h;
	void *room;

	/* Elsewhere the node is closed to strangers. */
	NEED_GUEST();
	ASSERT_EQ(0, lfxbuf_open(&owner, self->name, LFXBUF_CREATE | LFXBUF_READ, &params));
	ASSERT_EQ(0, dev_param_set(&self->quota, "user_channels", 0));
	EXPECT_EQ(-ENOSPC, lfxbuf_open(&h, NULL, LFXBUF_CREATE, NULL));
	ASSERT_EQ(0,
		  dev_param_restore(&self->quota) ?: dev_param_set(&self->quota, "user_memory", 1));
	EXPECT_EQ(-EDQUOT, lfxbuf_open(&h, NULL, LFXBUF_CREATE, NULL));

	ASSERT_EQ(0, dev_become(STRANGER, OUTSIDE));
	EXPECT_EQ(-EPERM, lfxbuf_open(&h, NULL, LFXBUF_CREATE, &foreign));
	EXPECT_EQ(-EPERM, lfxbuf_remove(self->name));
	EXPECT_EQ(-EACCES, lfxbuf_open(&h, self->name, LFXBUF_READ, NULL));
	/* A writer that may not read goes through the kernel. */
	ASSERT_EQ(0, lfxbuf_open(&h, self->name, LFXBUF_WRITE, NULL));
	EXPECT_EQ(-EOPNOTSUPP, lfxbuf_loan(h, &room));
	EXPECT_EQ(0, send_number(h, 1));
	EXPECT_EQ(1, read_number(owner));
}

TEST_F(default_buffer, opens_without_a_name)
{
	struct lfxbuf *h;

	ASSERT_EQ(0, lfxbuf_open(&h, NULL, LFXBUF_WRITE | LFXBUF_READ, NULL));
	EXPECT_EQ(0, send_number(h, 1));
	EXPECT_EQ(-EBADF, take_number(h));
	EXPECT_EQ(1, read_number(h));
	EXPECT_EQ(1, take(self->fd));
	EXPECT_EQ(-ENOTCONN, lfxbuf_mint(h, LFXBUF_READ));
	lfxbuf_close(h);
}

HANDLES_FIXTURE(handle);
ADD_BOTH_WAYS(handle, xbuf, XBUF);
ADD_BOTH_WAYS(handle, ring, RING);
ADD_MAPPED(handle, history, HISTORY);
ADD_MAPPED(handle, queue, QUEUE);

TEST_F(handle, is_minted_and_adopted)
{
	uint32_t rights = reader_rights(&variant->params);
	bool mapped = info_of(lfxbuf_fd(self->writer)).flags & LFXBUF_HANDLE_MAPPED;
	int null = open("/dev/null", O_RDONLY), fd;
	struct lfxbuf *h;

	EXPECT_EQ(-EBADF, lfxbuf_from_fd(&h, -1, 0));
	EXPECT_EQ(-ENOTTY, lfxbuf_from_fd(&h, null, 0));
	EXPECT_EQ(0, close(null));
	EXPECT_EQ(-EINVAL, lfxbuf_mint(self->writer, LFXBUF_CREATE));
	/* Two mapped handles on one open file would share a lane or an end. */
	if (mapped)
		EXPECT_ROW("twin", -EBUSY, lfxbuf_from_fd(&h, lfxbuf_fd(self->writer), 0));

	lfxbuf_close(self->reader);
	fd = lfxbuf_mint(self->writer, rights | LFXBUF_INHERIT);
	EXPECT_EQ(0, fcntl(fd, F_GETFD));
	EXPECT_EQ(-EINVAL, lfxbuf_from_fd(&self->reader, fd, LFXBUF_READ));
	ASSERT_EQ(0, lfxbuf_from_fd(&self->reader, fd, variant->flags));
	EXPECT_EQ(fd, lfxbuf_fd(self->reader));
	EXPECT_EQ(FD_CLOEXEC, fcntl(fd, F_GETFD));
	EXPECT_EQ(mapped, !!(info_of(fd).flags & LFXBUF_HANDLE_MAPPED));
	EXPECT_EQ(0, send_number(self->writer, 1));
	EXPECT_EQ(1, read_number(self->reader));

	/* Closing gives up the descriptor and every mapping. */
	lfxbuf_close(self->reader);
	self->reader = NULL;
	EXPECT_EQ(1, stat_of(lfxbuf_fd(self->writer)).handles);
}

TEST_F(handle, is_described)
{
	struct lfxbuf_stat stat = {};
	struct lfxbuf_info info;

	EXPECT_EQ(0, lfxbuf_info(self->reader, &info));
	EXPECT_EQ(variant->params.kind, info.params.kind);
	EXPECT_EQ(-EFAULT, lfxbuf_info(self->reader, cliff(8)));
	EXPECT_EQ(0, lfxbuf_stat(self->reader, &stat));
	EXPECT_STREQ(self->name, stat.name);
	EXPECT_EQ(-EFAULT, lfxbuf_stat(self->reader, cliff(8)));
	stat.flags = LFXBUF_STAT_NAME;
	dev_name(stat.name);
	EXPECT_EQ(-ENOENT, lfxbuf_stat(self->reader, &stat));
	stat.name[0] = '\0';
	EXPECT_EQ(-EINVAL, lfxbuf_stat(self->reader, &stat));
}

static void ignore(int sig)
{
}

TEST_F(handle, waiting_calls_end_when_a_handler_runs)
{
	const struct itimerval often = { { 0, 20000 }, { 0, 20000 } };
	const struct sigaction action = { .sa_handler = ignore };
	struct lfxbuf *h = self->reader;
	uint64_t seq = LFXBUF_SEQ_NONE;
	char data[SIZE] = {};

	lfxbuf_set_spin(h, 0);
	ASSERT_EQ(0, sigaction(SIGALRM, &action, NULL) ?: setitimer(ITIMER_REAL, &often, NULL));
	EXPECT_EQ(-EINTR, lfxbuf_wait(h, LFXBUF_READABLE, seq, LFXBUF_FOREVER));
	EXPECT_EQ(-EINTR, variant->params.kind == LFXBUF_HISTORY ?
				  lfxbuf_read_next(h, data, SIZE, &seq, NULL, LFXBUF_FOREVER) :
				  lfxbuf_take_wait(h, data, SIZE, LFXBUF_FOREVER));
}

TEST(forked_child_reads_and_closes)
{
	struct lfxbuf *writer, *reader;
	pid_t child;

	ASSERT_EQ(0, lfxbuf_open(&writer, NULL, LFXBUF_CREATE | LFXBUF_READ | LFXBUF_WRITE, NULL));
	ASSERT_EQ(0, lfxbuf_from_fd(&reader, lfxbuf_mint(writer, LFXBUF_READ), 0));
	EXPECT_EQ(0, send_number(writer, 1));
	child = child_fork();
	if (!child) {
		lfxbuf_close(writer);
		_exit(read_number(reader));
	}
	EXPECT_EQ(1, child_wait(child));
	EXPECT_EQ(0, send_number(writer, 2));
	EXPECT_EQ(2, read_number(reader));
}

TEST(calls_without_a_handle)
{
	uint64_t before = lfxbuf_after(0), later = lfxbuf_after(1000000000);

	EXPECT_LE(before + 1000000000, later);
	EXPECT_GE(lfxbuf_after(1000000000), later);
	EXPECT_EQ(LFXBUF_FOREVER, lfxbuf_after(UINT64_MAX - 1));
	EXPECT_STREQ(LFXBUF_VERSION, lfxbuf_version());
	EXPECT_STREQ(lfxbuf_strerror(EUCLEAN), lfxbuf_strerror(-EUCLEAN));
	EXPECT_STRNE(strerror(EUCLEAN), lfxbuf_strerror(-EUCLEAN));
	EXPECT_STREQ(strerror(EINTR), lfxbuf_strerror(-EINTR));
	EXPECT_STRNE("", lfxbuf_strerror(INT_MIN));
	EXPECT_EQ(UINT32_MAX, lfxbuf_msg_of(NULL, SIZE_MAX).size);
}

TEST_HARNESS_MAIN
