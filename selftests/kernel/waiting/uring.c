// SPDX-License-Identifier: GPL-2.0
/* io_uring serves every kind of channel, and needs no worker thread for it. */
#include <glob.h>
#include <liburing.h>
#include <poll.h>

#include "../../harness/common/route_test.h"

/* Linux 6.7 has IORING_OP_READ_MULTISHOT, but older headers do not. */
#define OP_READ_MULTISHOT 49
#define ROUNDS 8
#define BUFFER_GROUP 1

static struct channel chan;
static struct party self, peer;
static struct io_uring uring;

/* Returns false where io_uring is missing or switched off. */
static bool set_up(unsigned int route)
{
	int err = io_uring_queue_init(4, &uring, 0);

	if (err == -ENOSYS || err == -EPERM)
		return false;
	CHILD_ASSERT_EQ(0, err);
	channel_create(&chan, route);
	party_join(&self, &chan);
	/* Where a kind can be mapped, the kernel learns of changes only by being told. */
	party_join_as(&peer, &chan, route & WRITER ? LFXBUF_TAKE : LFXBUF_WRITE, BY_MAPPING);
	party_exhaust(&self);
	return true;
}

/* A worker stays for seconds after its last job, and the tests have no threads of their own. */
static size_t workers(void)
{
	glob_t tasks;
	size_t count;

	CHILD_ASSERT_EQ(0, glob("/proc/self/task/*", 0, NULL, &tasks));
	count = tasks.gl_pathc - 1;
	globfree(&tasks);
	return count;
}

static void submit(void)
{
	CHILD_ASSERT_EQ(1, io_uring_submit(&uring));
}

/* Returns the result of the next completion. */
static int complete(unsigned int *flags)
{
	struct io_uring_cqe *cqe;
	int result;

	CHILD_ASSERT_EQ(0, io_uring_wait_cqe(&uring, &cqe));
	result = cqe->res;
	if (flags)
		*flags = cqe->flags;
	io_uring_cqe_seen(&uring, cqe);
	return result;
}

static void submit_transfer(int fd, char *buf)
{
	if (chan.route & WRITER) {
		pattern_fill(buf, USUAL_SIZE, 0, self.id.number++);
		io_uring_prep_write(io_uring_get_sqe(&uring), fd, buf, USUAL_SIZE, 0);
	} else {
		io_uring_prep_read(io_uring_get_sqe(&uring), fd, buf, USUAL_SIZE, 0);
	}
	submit();
}

/* In every other round the request is first, and has to wait. */
static void transfer_rounds(int fd)
{
	for (int round = 0; round < ROUNDS; round++) {
		char buf[USUAL_SIZE] = {};

		if (round & 1)
			party_must_step(&peer);
		submit_transfer(fd, buf);
		CHILD_ASSERT_EQ(round & 1, io_uring_cq_ready(&uring));
		if (!(round & 1))
			party_must_step(&peer);
		CHILD_ASSERT_EQ(USUAL_SIZE, complete(NULL));
		CHILD_ASSERT(chan.route & WRITER || pattern_matches(buf, USUAL_SIZE, 0, round));
	}
}

/* The other tests' count of workers means something only if it sees one that is asked for. */
TEST_ROUTES(a_worker_would_show, QUEUE)
{
	struct io_uring_sqe *sqe;

	if (!set_up(route))
		SKIP(return, "io_uring is not available");
	sqe = io_uring_get_sqe(&uring);
	io_uring_prep_nop(sqe);
	sqe->flags |= IOSQE_ASYNC;
	submit();
	ASSERT_EQ(0, complete(NULL));
	EXPECT_GT(workers(), 0);
}

TEST_ROUTES(read_and_write, KINDS | SIDES | WAKES)
{
	if (!set_up(route))
		SKIP(return, "io_uring is not available");
	transfer_rounds(self.fd);
	EXPECT_EQ(0, party_poll(&self, 0));
	if (route & WRITER)
		EXPECT_EQ(self.id.number - ROUNDS, party_exhaust(&peer));
	EXPECT_EQ(0, workers());
}

TEST_ROUTES(minted_descriptor, QUEUE | SIDES)
{
	if (!set_up(route))
		SKIP(return, "io_uring is not available");
	transfer_rounds(dev_mint(self.fd, self.rights));
	EXPECT_EQ(0, workers());
}

TEST_ROUTES(hangup_completes_a_request, RING | SIDES | WAKES)
{
	char buf[USUAL_SIZE];

	if (!set_up(route))
		SKIP(return, "io_uring is not available");
	submit_transfer(self.fd, buf);
	party_leave(&peer);
	EXPECT_EQ(-EPIPE, complete(NULL));
	EXPECT_EQ(0, workers());
}

TEST_ROUTES(poll_once_and_multishot, KINDS | SIDES | WAKES)
{
	unsigned int flags;

	if (!set_up(route))
		SKIP(return, "io_uring is not available");
	io_uring_prep_poll_add(io_uring_get_sqe(&uring), self.fd, party_event(&self));
	submit();
	ASSERT_EQ(0, io_uring_cq_ready(&uring));
	party_must_step(&peer);
	EXPECT_TRUE(complete(NULL) & party_event(&self));
	ASSERT_EQ(1, party_exhaust(&self));

	io_uring_prep_poll_multishot(io_uring_get_sqe(&uring), self.fd, party_event(&self));
	submit();
	for (int round = 0; round < ROUNDS; round++) {
		ASSERT_EQ(0, io_uring_cq_ready(&uring));
		party_must_step(&peer);
		ASSERT_EQ(party_event(&self), complete(&flags) & (POLLIN | POLLOUT | POLLERR));
		ASSERT_TRUE(flags & IORING_CQE_F_MORE);
		ASSERT_EQ(1, party_exhaust(&self));
		/* A tick may have reported the same step once more. */
		while (io_uring_cq_ready(&uring))
			complete(NULL);
	}
	EXPECT_EQ(0, workers());
}

static bool has_multishot_read(void)
{
	struct io_uring_probe *probe = io_uring_get_probe_ring(&uring);
	bool has = probe && io_uring_opcode_supported(probe, OP_READ_MULTISHOT);

	io_uring_free_probe(probe);
	return has;
}

TEST_ROUTES(multishot_read, KINDS | WAKES)
{
	static char buffers[3 * ROUNDS][USUAL_SIZE];
	int burst = route & (XBUF | STACK) ? 1 : 2, number = 0;
	struct io_uring_sqe *sqe;
	unsigned int flags;

	if (!set_up(route) || !has_multishot_read())
		SKIP(return, "multishot read takes Linux 6.7");
	io_uring_prep_provide_buffers(io_uring_get_sqe(&uring), buffers, USUAL_SIZE,
				      ARRAY_SIZE(buffers), BUFFER_GROUP, 0);
	submit();
	ASSERT_EQ(0, complete(NULL));

	sqe = io_uring_get_sqe(&uring);
	io_uring_prep_rw(OP_READ_MULTISHOT, sqe, self.fd, NULL, 0, 0);
	sqe->flags |= IOSQE_BUFFER_SELECT;
	sqe->buf_group = BUFFER_GROUP;
	submit();
	for (int round = 0; round < ROUNDS; round++) {
		for (int i = 0; i < burst; i++)
			party_must_step(&peer);
		for (int i = 0; i < burst; i++) {
			ASSERT_EQ(USUAL_SIZE, complete(&flags));
			ASSERT_TRUE(flags & IORING_CQE_F_MORE);
			ASSERT_TRUE(pattern_matches(buffers[flags >> IORING_CQE_BUFFER_SHIFT],
						    USUAL_SIZE, 0, number++));
		}
	}
	EXPECT_EQ(0, workers());
}

TEST_HARNESS_MAIN
