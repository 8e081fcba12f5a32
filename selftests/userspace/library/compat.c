// SPDX-License-Identifier: GPL-2.0
/* A 32-bit process shares channels with this one, which maps them where it can. */
#include <libgen.h>
#include <limits.h>
#include <time.h>

#include "pair.h"

NAME_FIXTURE(compat);
ADD_SHAPES(compat);
ADD_MAPPED_CIRCLES(compat);

/* The peer prints to @output. It exits with KSFT_SKIP if the kernel cannot run it. */
static pid_t start_peer(const char *path, const char *from, const char *to, int output)
{
	char self[PATH_MAX] = "";
	pid_t peer;

	CHILD_ASSERT(readlink("/proc/self/exe", self, sizeof(self) - 1) > 0);
	peer = child_fork();
	if (!peer) {
		CHILD_ASSERT(!chdir(dirname(self)) && dup2(output, STDOUT_FILENO) >= 0);
		execl("./library-peer32", "library-peer32", path, from, to, NULL);
		_exit(errno == ENOEXEC ? KSFT_SKIP : KSFT_FAIL);
	}
	return peer;
}

/* Returns the peer's exit status. */
static int run_peer(enum path path, const char *from, const char *to, struct lfxbuf_info *info)
{
	int ends[2], status;

	CHILD_ASSERT(!pipe2(ends, O_CLOEXEC));
	status = child_wait(start_peer(path_names[path], from, to, ends[1]));
	if (!status)
		CHILD_ASSERT_EQ(sizeof(*info), read(ends[0], info, sizeof(*info)));
	close(ends[0]);
	close(ends[1]);
	return status;
}

/* Keep one side of a new channel, whose counters are about to outgrow 32 bits if this is root. */
static void create(struct port *port, const char *name, const struct lfxbuf_params *params,
		   uint32_t rights)
{
	struct dev_param origin = {};
	int err;

	if (!geteuid())
		CHILD_ASSERT_EQ(0, dev_param_set(&origin, "origin", UINT32_MAX));
	err = port_open(port, PATH_MAPPING, name, rights | LFXBUF_CREATE, params);
	CHILD_ASSERT_EQ(0, dev_param_restore(&origin) ?: err);
}

TEST_F(compat, same_layout_and_same_results)
{
	const struct lfxbuf_params *params = &variant->params;
	long count = params->count;
	char back[DEV_NAME_SIZE];

	for (enum path path = first_path(params); path <= last_path(params->kind); path++) {
		struct lfxbuf_info theirs = {}, mine;
		struct pair pair;
		int status;

		create(&pair.in, self->name, params, LFXBUF_WRITE);
		create(&pair.out, dev_name(back), params, receiver_rights(params->kind));
		for (long number = 1; number <= count; number++)
			EXPECT_ROW(path_names[path], 0, port_send(&pair.in, message(number), SIZE));
		status = run_peer(path, self->name, back, &theirs);
		if (status == KSFT_SKIP)
			SKIP(return, "this kernel runs no 32-bit x86 programs");
		EXPECT_ROW(path_names[path], 0, status);

		/* Two stacks in a row restore the order. */
		for (long number = 1; number <= count; number++)
			EXPECT_ROW(path_names[path], number, receive(&pair.out));
		EXPECT_ROW(path_names[path], params->kind == LFXBUF_RING ? -EPIPE : -EAGAIN,
			   receive(&pair.out));
		mine = info_of(lfxbuf_fd(pair.in.h));
		EXPECT_EQ(0, memcmp(&mine.params, &theirs.params, sizeof(mine.params)));
		EXPECT_EQ(0, memcmp(&mine.layout, &theirs.layout, sizeof(mine.layout)));
		pair_close(&pair);
	}
}

static uint64_t coarse_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
	return now.tv_sec * 1000000000ULL + now.tv_nsec;
}

TEST(loans_borrows_and_lossless_takes)
{
	const struct lfxbuf_params params = SMALL(TOPIC, .flags = LFXBUF_LOSSLESS);
	char there[DEV_NAME_SIZE], back[DEV_NAME_SIZE];
	uint64_t started = coarse_ns();
	struct lfxbuf_borrow m;
	struct lfxbuf *in;
	struct pair pair;
	int status;
	pid_t peer;

	create(&pair.in, dev_name(there), &params, LFXBUF_WRITE);
	create(&pair.out, dev_name(back), &params, LFXBUF_READ);
	ASSERT_EQ(0, lfxbuf_open(&in, back, LFXBUF_READ | LFXBUF_BORROW, NULL));
	peer = start_peer("in-place", there, back, STDOUT_FILENO);
	ASSERT_EQ(peer, waitpid(peer, &status, WUNTRACED));
	if (WIFEXITED(status) && WEXITSTATUS(status) == KSFT_SKIP)
		SKIP(return, "this kernel runs no 32-bit x86 programs");
	ASSERT_TRUE(WIFSTOPPED(status));

	/* The peer's seat holds this writer back, until the peer has had the messages. */
	for (long number = 1; number <= COUNT; number++)
		EXPECT_EQ(0, lfxbuf_write(pair.in.h, message(number), SIZE));
	EXPECT_EQ(-EAGAIN, lfxbuf_write(pair.in.h, message(0), SIZE));
	ASSERT_EQ(0, kill(peer, SIGCONT));
	ASSERT_EQ(peer, waitpid(peer, &status, WUNTRACED));
	ASSERT_TRUE(WIFSTOPPED(status));
	for (long number = 1; number <= COUNT; number++)
		EXPECT_EQ(0, lfxbuf_write(pair.in.h, message(0), SIZE));
	EXPECT_EQ(-EAGAIN, lfxbuf_write(pair.in.h, message(0), SIZE));

	for (long number = 1; number <= COUNT; number++) {
		ASSERT_EQ(0, lfxbuf_borrow(in, &m, LFXBUF_NOWAIT));
		EXPECT_EQ(number, number_of(m.data, (long)m.len));
		EXPECT_TRUE(m.time_ns >= started && m.time_ns <= lfxbuf_after(0));
		EXPECT_EQ(0, lfxbuf_give_back(in, &m));
	}
	EXPECT_EQ(-EAGAIN, lfxbuf_borrow(in, &m, LFXBUF_NOWAIT));
	ASSERT_EQ(0, kill(peer, SIGCONT));
	EXPECT_EQ(0, child_wait(peer));
}

TEST_HARNESS_MAIN
