// SPDX-License-Identifier: GPL-2.0
/*
 * The 32-bit side of compat.c. Usage: library-peer32 PATH FROM TO
 *
 * It moves every message from one channel to another, and prints the struct
 * lfxbuf_info of the first as it sees it.
 */
#include "../common/child.h"
#include "path.h"

int main(int argc, char **argv)
{
	struct lfxbuf_holder holders[3];
	struct lfxbuf_stat stat = { .holders = (uintptr_t)holders, .max_holders = 3 };
	struct lfxbuf_info info;
	struct port from, to;
	enum path path;
	char data[4096] = {};
	long len;

	CHILD_ASSERT(argc == 4 && sizeof(long) == 4);
	for (path = PATH_MAPPING; strcmp(argv[1], path_names[path]); path++)
		CHILD_ASSERT(path < PATH_BATCH);
	CHILD_ASSERT_EQ(0, dev_info(dev_attach(argv[2], NULL, 0), &info));
	CHILD_ASSERT_EQ(0, port_open(&from, path, argv[2], receiver_rights(info.params.kind),
				     &info.params));
	CHILD_ASSERT_EQ(0, port_open(&to, path, argv[3], LFXBUF_WRITE, &info.params));

	while ((len = port_receive(&from, data, sizeof(data))) >= 0)
		CHILD_ASSERT_EQ(0, port_send(&to, data, len));
	CHILD_ASSERT_EQ(-EAGAIN, len);

	CHILD_ASSERT_EQ(0, lfxbuf_stat(from.h, &stat));
	CHILD_ASSERT_EQ(getpid(), holders[2].pid);
	CHILD_ASSERT_EQ(sizeof(info), write(STDOUT_FILENO, &info, sizeof(info)));
	return 0;
}
