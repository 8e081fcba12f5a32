// SPDX-License-Identifier: GPL-2.0
/* The library in a process with closed standard descriptors, tight limits or a wrong device. */
#include <sched.h>
#include <sys/mount.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "calls.h"
#include "confine.h"

#define MIB (1L << 20)

NAME_FIXTURE(standard);
ADD_KINDS(standard);
ADD_KIND(standard, topic, TOPIC);

/* It has nowhere to print, so the result is the number of the check that failed. */
static int open_and_mint(const char *name, const struct lfxbuf_params *params, int closed)
{
	struct lfxbuf *h;
	int minted;

	for (int fd = 0; fd <= STDERR_FILENO; fd++) {
		if (closed & 1 << fd)
			close(fd);
	}
	if (lfxbuf_open(&h, name, LFXBUF_CREATE | writer_flags(params), params))
		return 1;
	minted = lfxbuf_mint(h, reader_flags(params) | LFXBUF_INHERIT);
	if (lfxbuf_fd(h) <= STDERR_FILENO || minted <= STDERR_FILENO)
		return 2;
	if (fcntl(lfxbuf_fd(h), F_GETFD) != FD_CLOEXEC || fcntl(minted, F_GETFD))
		return 3;
	for (int fd = 0; fd <= STDERR_FILENO; fd++) {
		if (closed & 1 << fd && fcntl(fd, F_GETFD) >= 0)
			return 4;
	}
	return 0;
}

TEST_F(standard, descriptors_are_never_handed_out)
{
	for (int closed = 1; closed < 8; closed++) {
		pid_t child = child_fork();

		if (!child)
			_exit(open_and_mint(self->name, &variant->params, closed));
		EXPECT_EQ(0, child_wait(child));
	}
}

static int open_with_locked_memory(const char *name, const struct lfxbuf_params *params)
{
	char why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf *h;
	int fd;

	/* The channel exists first, so that only the mapping is in question. */
	fd = dev_create(name, params, 0);
	CHILD_ASSERT(fd >= 0);
	CHILD_ASSERT(!setrlimit(RLIMIT_MEMLOCK, &(struct rlimit){ MIB, MIB }));
	CHILD_ASSERT_EQ(0, dev_become(STRANGER, OUTSIDE));
	CHILD_ASSERT(!mlockall(MCL_FUTURE));
	CHILD_ASSERT_EQ(-ENOLCK, lfxbuf_open(&h, name, writer_flags(params), NULL));
	CHILD_ASSERT_EQ(1, stat_of(fd).handles);
	lfxbuf_explain(why, sizeof(why), -ENOLCK, name, writer_flags(params), NULL, NULL);
	CHILD_ASSERT(strstr(why, " needs ") && strstr(why, "(RLIMIT_MEMLOCK) is 1024 KiB"));
	return lfxbuf_open(&h, name, writer_flags(params) | LFXBUF_NO_MAP, NULL);
}

NAME_FIXTURE(locked);
ADD_MAPPABLE_KINDS(locked);
ADD_KIND(locked, mapped_queue, QUEUE, .flags = LFXBUF_MAPPED);
ADD_KIND(locked, topic, TOPIC, .subscribers = 1, .borrows = 1);

TEST_F(locked, memory_limit_has_its_own_error)
{
	struct lfxbuf_params params = variant->params;
	pid_t child;

	NEED_GUEST();
	params.size = MIB;
	params.mode = 0666;
	params.writers = 1;
	child = child_fork();
	if (!child)
		_exit(open_with_locked_memory(self->name, &params));
	EXPECT_EQ(0, child_wait(child));
	EXPECT_NE(NULL, strstr(lfxbuf_strerror(-ENOLCK), "RLIMIT_MEMLOCK"));
}

static int make_nothing(void)
{
	return 0;
}

static int make_directory(void)
{
	return mkdir(LFXBUF_DEVICE, 0777);
}

static int make_file(void)
{
	return mknod(LFXBUF_DEVICE, S_IFREG | 0666, 0);
}

static int make_loop(void)
{
	return symlink(LFXBUF_DEVICE, LFXBUF_DEVICE);
}

TEST(anything_else_in_place_of_the_device_is_a_missing_device)
{
	int (*const makers[])(void) = { make_nothing, make_directory, make_file, make_loop };
	char text[SIZE];
	struct lfxbuf *h;

	NEED_GUEST();
	ASSERT_EQ(0, unshare(CLONE_NEWNS));
	ASSERT_EQ(0, mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL));
	for_each_row(make, makers) {
		ASSERT_EQ(0, mount("none", "/dev", "tmpfs", 0, NULL));
		ASSERT_EQ(0, (*make)());
		EXPECT_EQ(-ENODEV, lfxbuf_open(&h, "a", LFXBUF_CREATE | LFXBUF_WRITE, NULL));
		EXPECT_EQ(-ENODEV, lfxbuf_open(&h, "a", LFXBUF_READ, NULL));
		EXPECT_EQ(-ENODEV, lfxbuf_open(&h, NULL, LFXBUF_READ, NULL));
		EXPECT_EQ(-ENODEV, lfxbuf_remove("a"));
		EXPECT_EQ(-ENODEV, lfxbuf_type_text(NULL, "a", text, sizeof(text)));
	}
}

/* The errors that say something of a channel. ENODEV and ENOLCK say something of the system. */
static bool is_about_a_channel(int err)
{
	return err != ENODEV && err != ENOLCK && strcmp(lfxbuf_strerror(err), strerror(err));
}

static int open_mapped(const struct lfxbuf_params *params)
{
	struct lfxbuf *h;
	int err = lfxbuf_open(&h, NULL, LFXBUF_CREATE | writer_flags(params), params);

	lfxbuf_close(h);
	return err;
}

struct failing_call {
	const char *title;
	long number;
	unsigned int flags;
	const struct lfxbuf_params *params;
};

/* Let a system call fail with each errno in turn. */
static int open_while_call_fails(void *arg)
{
	const struct failing_call *call = arg;
	int failures = 0;

	CHILD_ASSERT_EQ(0, open_mapped(call->params));
	for (int injected = 1; injected <= EHWPOISON; injected++) {
		int err;

		fail_system_call(call->number, call->flags, injected);
		err = -open_mapped(call->params);
		failures += !!err;
		/* The module's own mmap() gives these, for a busy ring and for another protocol. */
		if ((err == EBUSY || err == EPROTONOSUPPORT) && call->flags == MAP_SHARED)
			continue;
		if (err == EINVAL || is_about_a_channel(err))
			CHILD_ASSERT_EQ(0, err);
	}
	/* The library does without its advice, unless memory is short: ENOMEM and EAGAIN. */
	CHILD_ASSERT_EQ(call->number == SYS_madvise ? 2 : EHWPOISON, failures);
	return 0;
}

NAME_FIXTURE(failing);
ADD_KIND(failing, xbuf, XBUF);
ADD_KIND(failing, ring, RING);
ADD_KIND(failing, topic, TOPIC);

TEST_F_TIMEOUT(failing, system_call_never_gives_a_channels_error, 300)
{
	const struct lfxbuf_params *params = &variant->params;
	/* These are the calls that can make an open fail, other than the module's own ioctls. */
	struct failing_call calls[] = {
		{ "open", SYS_openat, 0, params },
		{ "madvise", SYS_madvise, 0, params },
		{ "mmap of the handle", SYS_mmap, MAP_PRIVATE, params },
		{ "mmap of the channel", SYS_mmap, MAP_SHARED, params },
	};

	NEED_FILTERS();
	for_each_row(call, calls)
		EXPECT_ROW(call->title, 0, child_wait(child_start(open_while_call_fails, call)));
}

struct sandbox {
	int err;
	const struct lfxbuf_params *params;
};

static int use_in_sandbox(void *arg)
{
	/* The last three are for this test's own report. */
	static const int needed[] = {
		SYS_openat, SYS_ioctl, SYS_mmap,  SYS_munmap, SYS_close,
		SYS_brk,    SYS_futex, SYS_lseek, SYS_write,  SYS_exit_group
	};
	const struct sandbox *sandbox = arg;
	const struct lfxbuf_params *params = sandbox->params;
	struct lfxbuf *writer, *reader;

	allow_only(needed, ARRAY_SIZE(needed), sandbox->err);
	CHILD_ASSERT_EQ(0,
			lfxbuf_open(&writer, NULL, LFXBUF_CREATE | writer_rights(params), params));
	CHILD_ASSERT_EQ(0, lfxbuf_from_fd(&reader, lfxbuf_mint(writer, reader_rights(params)), 0));
	CHILD_ASSERT_EQ(0, send_number(writer, 1));
	CHILD_ASSERT_EQ(1, read_number(reader));
	lfxbuf_close(reader);
	lfxbuf_close(writer);
	return 0;
}

TEST_F(standard, sandbox_may_refuse_every_call_that_is_not_needed)
{
	struct sandbox sandboxes[] = { { ENOSYS, &variant->params }, { EPERM, &variant->params } };

	NEED_FILTERS();
	for_each_row(sandbox, sandboxes)
		EXPECT_EQ(0, child_wait(child_start(use_in_sandbox, sandbox)));
}

static int adopt_and_list(void *h)
{
	struct lfxbuf_stat first = { .flags = LFXBUF_STAT_NEXT };

	CHILD_ASSERT_EQ(0, lfxbuf_adopt(h));
	return -lfxbuf_stat(h, &first);
}

TEST_F(standard, adopted_handle_reaches_what_the_parents_did)
{
	const struct lfxbuf_params *params = &variant->params;
	uint32_t rights = params->kind == LFXBUF_RING ? LFXBUF_READ : reader_rights(params);
	struct lfxbuf *opened, *minted;

	ASSERT_EQ(0, lfxbuf_open(&opened, self->name, LFXBUF_CREATE | rights, params));
	ASSERT_EQ(0, lfxbuf_from_fd(&minted, lfxbuf_mint(opened, rights), 0));
	EXPECT_EQ(0, child_wait(child_start(adopt_and_list, opened)));
	EXPECT_EQ(EPERM, child_wait(child_start(adopt_and_list, minted)));
}

TEST(descriptor_of_a_driver_that_answers_einval_is_foreign)
{
	int fd = open("/dev/urandom", O_RDONLY);
	struct lfxbuf *h;

	EXPECT_EQ(-ENOTTY, lfxbuf_from_fd(&h, fd, 0));
	EXPECT_EQ(0, close(fd));
}

TEST(no_descriptor_left_above_the_standard_ones)
{
	struct lfxbuf *h;

	ASSERT_EQ(0, close(STDIN_FILENO));
	ASSERT_EQ(0, setrlimit(RLIMIT_NOFILE, &(struct rlimit){ 3, 3 }));
	EXPECT_EQ(-EMFILE, lfxbuf_open(&h, NULL, LFXBUF_CREATE, NULL));
	EXPECT_EQ(-1, fcntl(STDIN_FILENO, F_GETFD));
}

TEST_HARNESS_MAIN
