// SPDX-License-Identifier: GPL-2.0
/*
 * The 32-bit side of compat.c. Usage: library-peer32 PATH FROM TO
 *
 * It moves every message from one channel to another, and prints the struct
 * lfxbuf_info of the first as it sees it. With the PATH "in-place" both are lossless
 * topics, and it stops itself once it has subscribed and again when it is done.
 */
#include "../../harness/common/child.h"
#include "path.h"

/* Each message goes into a loan: by turns from a borrow, and by a take. */
static void relay_in_place(const char *from, const char *to)
{
	struct lfxbuf *in, *out;
	struct lfxbuf_info info = {};

	CHILD_ASSERT_EQ(0, lfxbuf_open(&in, from, LFXBUF_READ | LFXBUF_TAKE | LFXBUF_BORROW, NULL));
	CHILD_ASSERT_EQ(0, lfxbuf_open(&out, to, LFXBUF_WRITE, NULL));
	CHILD_ASSERT_EQ(0, lfxbuf_info(in, &info));
	raise(SIGSTOP);

	for (uint64_t i = 0; i < info.params.count; i++) {
		size_t size = (size_t)info.params.size;
		struct lfxbuf_borrow m;
		void *slot;

		CHILD_ASSERT_EQ(0, lfxbuf_loan(out, &slot));
		if (i % 2) {
			CHILD_ASSERT_EQ(size, lfxbuf_take(in, slot, size));
		} else {
			CHILD_ASSERT_EQ(0, lfxbuf_borrow(in, &m, LFXBUF_NOWAIT));
			CHILD_ASSERT(m.len == size && !m.missed);
			CHILD_ASSERT(m.seq == info.layout.origin + i + 1);
			CHILD_ASSERT(m.time_ns && m.time_ns <= lfxbuf_after(0));
			memcpy(slot, m.data, size);
			CHILD_ASSERT_EQ(0, lfxbuf_give_back(in, &m));
		}
		CHILD_ASSERT_EQ(0, lfxbuf_publish(out, size));
	}
	raise(SIGSTOP);
}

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
	if (!strcmp(argv[1], "in-place")) {
		relay_in_place(argv[2], argv[3]);
		return 0;
	}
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
