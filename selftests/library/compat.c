// SPDX-License-Identifier: GPL-2.0
/* A 32-bit process shares channels with this one, which maps them where it can. */
#include <libgen.h>
#include <limits.h>

#include "pair.h"

NAME_FIXTURE(compat);
ADD_SHAPES(compat);
ADD_MAPPED_CIRCLES(compat);

/* Returns the peer's exit status, or KSFT_SKIP if the kernel cannot run it. */
static int run_peer(enum path path, const char *from, const char *to, struct lfxbuf_info *info)
{
	char self[PATH_MAX] = "";
	int ends[2], status;
	pid_t peer;

	CHILD_ASSERT(readlink("/proc/self/exe", self, sizeof(self) - 1) > 0 &&
		     !pipe2(ends, O_CLOEXEC));
	peer = child_fork();
	if (!peer) {
		CHILD_ASSERT(!chdir(dirname(self)) && dup2(ends[1], STDOUT_FILENO) >= 0);
		execl("./library-peer32", "library-peer32", path_names[path], from, to, NULL);
		_exit(errno == ENOEXEC ? KSFT_SKIP : KSFT_FAIL);
	}
	status = child_wait(peer);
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

TEST_HARNESS_MAIN
