// SPDX-License-Identifier: MIT
/*
 * Usage: peer send CHANNEL WRITER, or peer take|follow CHANNEL WRITERS
 *
 * One side of a stream of checked messages, on a channel of any kind. It is built with each
 * release's headers and library and with today's, so it uses only what the first release has.
 */
#include <lfxbuf.h>

#include "../../harness/common/child.h"
#include "../../harness/common/pattern.h"

#define MESSAGES 200
#define SIZE 64
#define WRITERS_MAX 2

static struct lfxbuf *h;
static struct lfxbuf_params params;

static void open_or_exit(const char *name, unsigned int rights)
{
	struct lfxbuf_info info;

	CHILD_ASSERT_EQ(0, lfxbuf_open(&h, name, rights, NULL));
	CHILD_ASSERT_EQ(0, lfxbuf_info(h, &info));
	params = info.params;
	/* The caller waits for this before it starts the other side. */
	close(STDOUT_FILENO);
}

static size_t length_of(uint64_t number)
{
	return params.flags & LFXBUF_FIXED ? SIZE : pattern_len(number, PATTERN_MIN, SIZE);
}

static int send_one(const char *buf, size_t len)
{
	if (params.kind == LFXBUF_RING)
		return lfxbuf_push(h, buf, len, LFXBUF_FOREVER);
	return lfxbuf_write_wait(h, buf, len, LFXBUF_FOREVER);
}

static void send_all(unsigned int writer)
{
	char buf[SIZE];

	for (uint64_t number = 0; number < MESSAGES; number++) {
		pattern_fill(buf, length_of(number), writer, number);
		CHILD_ASSERT_EQ(0, send_one(buf, length_of(number)));
		/* The receiver goes to sleep meanwhile, and has to be woken. */
		if (number % 50 == 0)
			usleep(10000);
	}
}

static struct pattern_id check_message(const char *buf, ssize_t len, unsigned int writers)
{
	struct pattern_id id;

	CHILD_ASSERT_EQ(0, len < 0 ? len : 0);
	CHILD_ASSERT(pattern_check(buf, len, &id));
	CHILD_ASSERT(id.writer < writers && id.number < MESSAGES);
	CHILD_ASSERT_EQ(length_of(id.number), len);
	return id;
}

static ssize_t take_one(char *buf)
{
	if (params.kind == LFXBUF_RING)
		return lfxbuf_pop(h, buf, SIZE, LFXBUF_FOREVER);
	return lfxbuf_take_wait(h, buf, SIZE, LFXBUF_FOREVER);
}

/* Each message arrives once, and but for a stack in its writer's order. */
static void take_all(unsigned int writers)
{
	static bool seen[WRITERS_MAX][MESSAGES];
	char buf[SIZE];

	for (unsigned int i = 0; i < writers * MESSAGES; i++) {
		struct pattern_id id = check_message(buf, take_one(buf), writers);

		CHILD_ASSERT(!seen[id.writer][id.number]);
		if (params.kind != LFXBUF_STACK && id.number)
			CHILD_ASSERT(seen[id.writer][id.number - 1]);
		seen[id.writer][id.number] = true;
	}
}

/* A reader may miss messages, but never goes back, and gets some writer's last. */
static void follow(unsigned int writers)
{
	uint64_t next[WRITERS_MAX] = {}, seq = LFXBUF_SEQ_NONE;
	struct pattern_id id;
	char buf[SIZE];

	do {
		ssize_t len = lfxbuf_read_next(h, buf, SIZE, &seq, NULL, LFXBUF_FOREVER);

		id = check_message(buf, len, writers);
		CHILD_ASSERT(id.number >= next[id.writer]);
		next[id.writer] = id.number + 1;
		check_message(buf, lfxbuf_read(h, buf, SIZE, NULL), writers);
	} while (id.number < MESSAGES - 1);
}

/* The caller says how to receive, since an old release does not know every kind. */
int main(int argc, char **argv)
{
	unsigned int number;

	CHILD_ASSERT_EQ(4, argc);
	number = strtoul(argv[3], NULL, 10);
	CHILD_ASSERT(number <= WRITERS_MAX);
	/* A lost message or wake-up ends here. */
	alarm(60);
	if (!strcmp(argv[1], "send")) {
		open_or_exit(argv[2], LFXBUF_WRITE);
		send_all(number);
	} else if (!strcmp(argv[1], "take")) {
		open_or_exit(argv[2], LFXBUF_TAKE);
		take_all(number);
	} else {
		open_or_exit(argv[2], LFXBUF_READ);
		follow(number);
	}
	lfxbuf_close(h);
	return 0;
}
