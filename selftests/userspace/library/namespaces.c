// SPDX-License-Identifier: GPL-2.0
/* Another user's process, which is root and process 1 in namespaces of its own. */
#include <sched.h>

#include "pair.h"

NAME_FIXTURE(stranger);
ADD_SHAPES(stranger);
ADD_MAPPED_CIRCLES(stranger);

/* The node may be closed to the stranger, so it is opened beforehand. */
static int nodes[5];

static int fresh_node(void)
{
	static size_t used;

	CHILD_ASSERT(used < ARRAY_SIZE(nodes));
	return nodes[used++];
}

/* Returns in the new process 1. Its parent exits with its status. */
static void estrange(void)
{
	char map[32];
	pid_t init;

	for (size_t i = 0; i < ARRAY_SIZE(nodes); i++)
		nodes[i] = dev_open(O_RDWR);
	CHILD_ASSERT(!dev_become(STRANGER, OUTSIDE) && !setresuid(STRANGER, STRANGER, STRANGER));
	CHILD_ASSERT(!prctl(PR_SET_DUMPABLE, 1));
	snprintf(map, sizeof(map), "0 %d 1", STRANGER);
	if (unshare(CLONE_NEWUSER | CLONE_NEWPID) || dev_write_file("/proc/self/uid_map", map))
		_exit(KSFT_SKIP);
	init = child_fork();
	if (init) {
		for_each_row(fd, nodes)
			close(*fd);
		_exit(child_wait(init));
	}
	CHILD_ASSERT(getpid() == 1 && getuid() == 0);
}

static void attach(struct port *port, enum path path, const char *name, uint32_t kind,
		   uint32_t rights)
{
	int fd = fresh_node();

	CHILD_ASSERT_EQ(
		0, dev_bind(fd, name, NULL, rights | (path == PATH_MAPPING ? LFXBUF_WIDEN : 0)));
	CHILD_ASSERT_EQ(0, lfxbuf_from_fd(&port->h, fd, path_flags(path)));
	CHILD_ASSERT_EQ(0, port_ready(port, path, kind));
}

/* Answer message 1 of @from with message 2 on @to. @closed is not for strangers. */
static void answer(enum path path, uint32_t kind, const char *from, const char *to,
		   const char *closed)
{
	struct lfxbuf_holder holder;
	struct lfxbuf_stat stat = { .holders = (uintptr_t)&holder, .max_holders = 1 };
	struct pair pair;

	attach(&pair.out, path, from, kind, receiver_rights(kind));
	attach(&pair.in, path, to, kind, LFXBUF_WRITE);
	CHILD_ASSERT_EQ(1, receive(&pair.out));
	CHILD_ASSERT_EQ(0, port_send(&pair.in, message(2), SIZE));

	CHILD_ASSERT_EQ(-EACCES, dev_bind(fresh_node(), closed, NULL, receiver_rights(kind)));
	CHILD_ASSERT_EQ(-EACCES, dev_bind(fresh_node(), closed, NULL, LFXBUF_WRITE));
	CHILD_ASSERT_EQ(-EPERM, dev_remove(fresh_node(), to));

	/* Nothing shows of a process outside the namespace. */
	CHILD_ASSERT_EQ(0, lfxbuf_stat(pair.in.h, &stat));
	CHILD_ASSERT(!holder.pid && !holder.comm[0] && holder.uid && stat.owner);
}

TEST_F(stranger, gets_what_the_mode_gives)
{
	struct lfxbuf_params params = variant->params;
	char back[DEV_NAME_SIZE], closed[DEV_NAME_SIZE];

	NEED_ROOT();
	params.mode = 0660;
	ASSERT_LE(0, dev_create(dev_name(closed), &params, 0));
	params.mode = 0606;
	for (enum path path = first_path(&params); path <= last_path(params.kind); path++) {
		struct pair pair;
		pid_t peer;
		int status;

		ASSERT_EQ(0, port_open(&pair.in, path, self->name, LFXBUF_WRITE | LFXBUF_CREATE,
				       &params));
		ASSERT_EQ(0, port_open(&pair.out, path, dev_name(back),
				       receiver_rights(params.kind) | LFXBUF_CREATE, &params));
		ASSERT_EQ(0, port_send(&pair.in, message(1), SIZE));
		peer = child_fork();
		if (!peer) {
			estrange();
			answer(path, params.kind, self->name, back, closed);
			_exit(0);
		}
		status = child_wait(peer);
		if (status == KSFT_SKIP && !in_guest())
			SKIP(return, "users may not make namespaces here");
		EXPECT_ROW(path_names[path], 0, status);
		EXPECT_ROW(path_names[path], 2, receive(&pair.out));
		pair_close(&pair);
	}
}

TEST_HARNESS_MAIN
