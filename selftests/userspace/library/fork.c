// SPDX-License-Identifier: GPL-2.0
/* What a forked child can do with the handles of its parent. */
#include <sys/syscall.h>

#include "calls.h"

#define EXPECT_ECHILD(call) CHILD_ASSERT_EQ(-ECHILD, call)

static struct lfxbuf_borrow parents_borrow;

static ssize_t keep(void *value, ssize_t len, size_t size, void *arg)
{
	return len;
}

static void refuses_messages(struct lfxbuf *h)
{
	char data[SIZE] = {};
	struct lfxbuf_msg msg = lfxbuf_msg_of(data, SIZE);
	struct lfxbuf_borrow borrowed = {};
	struct lfxbuf_loan loan = {};
	struct lfxbuf_view view = {};
	uint64_t seq = LFXBUF_SEQ_NONE;
	size_t len = SIZE;
	void *room;

	EXPECT_ECHILD(lfxbuf_write(h, data, SIZE));
	EXPECT_ECHILD(lfxbuf_write_wait(h, data, SIZE, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_try_write(h, data, SIZE));
	EXPECT_ECHILD(lfxbuf_write_if(h, data, SIZE, 0));
	EXPECT_ECHILD(lfxbuf_exchange(h, data, SIZE, data, &len));
	EXPECT_ECHILD(lfxbuf_update(h, data, SIZE, keep, NULL));
	EXPECT_ECHILD(lfxbuf_read(h, data, SIZE, NULL));
	EXPECT_ECHILD(lfxbuf_read_next(h, data, SIZE, &seq, NULL, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_read_at(h, data, SIZE, 1));
	EXPECT_ECHILD(lfxbuf_take(h, data, SIZE));
	EXPECT_ECHILD(lfxbuf_take_wait(h, data, SIZE, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_read_with_time(h, data, SIZE, NULL, NULL));
	EXPECT_ECHILD(lfxbuf_read_next_with_time(h, data, SIZE, &seq, NULL, NULL, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_read_at_with_time(h, data, SIZE, 1, NULL));
	EXPECT_ECHILD(lfxbuf_take_with_time(h, data, SIZE, NULL, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_write_batch(h, &msg, 1, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_take_batch(h, &msg, 1, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_read_batch(h, &msg, 1, &seq, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_publish(h, SIZE));
	EXPECT_ECHILD(lfxbuf_publish_wait(h, SIZE, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_loan(h, &room));
	EXPECT_ECHILD(lfxbuf_give_back(h, &parents_borrow));
	EXPECT_ECHILD(lfxbuf_borrow(h, &borrowed, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_borrow_newest(h, &borrowed, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_view(h, &view));
	EXPECT_ECHILD(lfxbuf_validate(h, &view));
	EXPECT_ECHILD(lfxbuf_receive(h, data, SIZE, NULL, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_receive_in_place(h, &borrowed, data, SIZE, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_loan_begin(h, &loan, SIZE, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_loan_publish(h, &loan, SIZE, LFXBUF_FOREVER));
	CHILD_ASSERT(!lfxbuf_mapping(h, &len) && !len);
	lfxbuf_loan_drop(h, &loan);
	lfxbuf_drop(h);
}

static void refuses_service_calls(struct lfxbuf *h)
{
	struct lfxbuf_call call = {};
	char data[SIZE] = {};

	EXPECT_ECHILD(lfxbuf_call(h, data, SIZE, data, SIZE, NULL, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_call_begin(h, &call, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_call_send(h, &call, SIZE));
	EXPECT_ECHILD(lfxbuf_call_wait(h, &call, NULL, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_call_end(h, &call));
	EXPECT_ECHILD(lfxbuf_accept(h, &call, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_reply(h, &call, data, SIZE));
	EXPECT_ECHILD(lfxbuf_reply_error(h, &call, 1, "no"));
	EXPECT_ECHILD(lfxbuf_call_abandoned(h, &call));
}

static void refuses_ring_calls(struct lfxbuf *h)
{
	char data[SIZE] = {};
	const void *front;
	void *room;

	/* These come first, since the parent holds a reservation or a peek. */
	EXPECT_ECHILD(lfxbuf_commit(h, SIZE));
	EXPECT_ECHILD(lfxbuf_stage(h, SIZE));
	EXPECT_ECHILD(lfxbuf_commit_many(h, 1));
	EXPECT_ECHILD(lfxbuf_release(h));
	EXPECT_ECHILD(lfxbuf_skip(h));
	EXPECT_ECHILD(lfxbuf_release_many(h, 1));
	for (size_t len = 0; len <= SIZE; len += SIZE) {
		EXPECT_ECHILD(lfxbuf_push(h, data, len, LFXBUF_FOREVER));
		EXPECT_ECHILD(lfxbuf_try_push(h, data, len));
		EXPECT_ECHILD(lfxbuf_pop(h, data, len, LFXBUF_FOREVER));
		EXPECT_ECHILD(lfxbuf_try_pop(h, data, len));
		EXPECT_ECHILD(lfxbuf_reserve(h, &room, len, LFXBUF_FOREVER));
	}
	for (size_t count = 0; count <= 1; count++) {
		EXPECT_ECHILD(lfxbuf_push_many(h, data, count, LFXBUF_FOREVER));
		EXPECT_ECHILD(lfxbuf_pop_many(h, data, count, LFXBUF_FOREVER));
		EXPECT_ECHILD(lfxbuf_reserve_many(h, &room, count, LFXBUF_FOREVER));
		EXPECT_ECHILD(lfxbuf_peek_many(h, &front, count, LFXBUF_FOREVER));
	}
	EXPECT_ECHILD(lfxbuf_peek(h, &front, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_flush(h));
	EXPECT_ECHILD(lfxbuf_rewind(h));
	EXPECT_ECHILD(lfxbuf_peer(h));
	EXPECT_ECHILD(lfxbuf_ack_hangup(h));
	lfxbuf_abort(h);
	lfxbuf_leave(h);
}

static void refuses_every_call(struct lfxbuf *h)
{
	struct lfxbuf_stat stat = {};
	struct lfxbuf_info info;
	struct lfxbuf_type *type;
	char text[SIZE];

	refuses_ring_calls(h);
	refuses_service_calls(h);
	refuses_messages(h);
	EXPECT_ECHILD(lfxbuf_fd(h));
	EXPECT_ECHILD(lfxbuf_mint(h, 0));
	EXPECT_ECHILD(lfxbuf_info(h, &info));
	EXPECT_ECHILD(lfxbuf_stat(h, &stat));
	EXPECT_ECHILD(lfxbuf_type_text(h, NULL, text, sizeof(text)));
	EXPECT_ECHILD(lfxbuf_type_of(&type, h, NULL, NULL, 0));
	EXPECT_ECHILD(lfxbuf_fill(h));
	EXPECT_ECHILD(lfxbuf_capacity(h));
	EXPECT_ECHILD(lfxbuf_writers(h));
	EXPECT_ECHILD(lfxbuf_peer_died(h));
	EXPECT_ECHILD(lfxbuf_set_failed(h));
	EXPECT_ECHILD(lfxbuf_wait_writers(h, 0, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_monitor_writers(h));
	EXPECT_ECHILD(lfxbuf_monitor_holders(h));
	EXPECT_ECHILD(lfxbuf_wait(h, LFXBUF_READABLE, 0, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_wait_ready(h, LFXBUF_WRITABLE, SIZE, LFXBUF_FOREVER));
	EXPECT_ECHILD(lfxbuf_set_seen(h, 0));
	EXPECT_ECHILD(lfxbuf_interrupt(h));
	EXPECT_ECHILD(lfxbuf_resume(h));
	EXPECT_ECHILD(lfxbuf_set_pause(h, LFXBUF_PAUSE_NEVER));
	lfxbuf_set_spin(h, 0);
}

/* It runs none of the handlers that fork() does. */
static pid_t raw_fork(void)
{
	pid_t pid = syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0);

	CHILD_ASSERT(pid >= 0);
	return pid;
}

/* Leave @h in the middle of whatever it can do in place. */
static void hold_something(struct lfxbuf *h)
{
	const void *front;
	void *room;

	/* All but one at most do not suit @h, and fail. */
	(void)!lfxbuf_reserve(h, &room, SIZE, LFXBUF_NOWAIT);
	(void)!lfxbuf_loan(h, &room);
	(void)!lfxbuf_peek(h, &front, LFXBUF_NOWAIT);
	(void)!lfxbuf_borrow(h, &parents_borrow, LFXBUF_NOWAIT);
}

static struct lfxbuf *open_another(const struct lfxbuf_params *params)
{
	struct lfxbuf *h;

	CHILD_ASSERT_EQ(0, lfxbuf_open(&h, NULL, LFXBUF_CREATE | writer_flags(params), params));
	return h;
}

HANDLES_FIXTURE(mapped);
ADD_MAPPED(mapped, xbuf, XBUF);
ADD_MAPPED(mapped, ring, RING);
ADD_MAPPED(mapped, fixed_ring, RING, .flags = LFXBUF_FIXED);
ADD_MAPPED(mapped, history, HISTORY);
ADD_CIRCLES(ADD_MAPPED, mapped);

TEST_F(mapped, every_call_names_the_fork)
{
	pid_t (*const forks[])(void) = { child_fork, raw_fork };
	bool only_reads = reader_flags(&variant->params) == LFXBUF_READ;

	ASSERT_EQ(0, send_number(self->writer, 1));
	hold_something(self->writer);
	hold_something(self->reader);
	for_each_row(start, forks) {
		pid_t child = (*start)();

		if (!child) {
			/* Its mappings come to lie where the parent has its own. */
			struct lfxbuf *other = open_another(&variant->params);

			refuses_every_call(self->writer);
			if (!only_reads)
				refuses_every_call(self->reader);
			lfxbuf_close(self->writer);
			lfxbuf_close(self->reader);
			CHILD_ASSERT_EQ(0, lfxbuf_fill(other));
			_exit(send_number(other, 2));
		}
		EXPECT_EQ(0, child_wait(child));
	}
	EXPECT_STATE(lfxbuf_fd(self->writer), 1, 1);
	EXPECT_EQ(1, read_number(self->reader));
	if (variant->params.kind == LFXBUF_TOPIC)
		EXPECT_ROW("still held", 0, lfxbuf_give_back(self->reader, &parents_borrow));
	EXPECT_NE(NULL, strstr(lfxbuf_strerror(-ECHILD), "fork"));
}

TEST_F(mapped, closing_gives_up_the_descriptor)
{
	int fd = lfxbuf_fd(self->writer);
	pid_t child = child_fork();

	if (!child) {
		lfxbuf_close(self->writer);
		_exit(dev_result(fcntl(fd, F_GETFD)) != -EBADF);
	}
	EXPECT_EQ(0, child_wait(child));
}

TEST_F(mapped, closing_spares_what_took_the_descriptors_number)
{
	int writer_fd = lfxbuf_fd(self->writer), reader_fd = lfxbuf_fd(self->reader);
	pid_t child = child_fork();

	if (!child) {
		CHILD_ASSERT_EQ(reader_fd, dup2(STDERR_FILENO, reader_fd));
		CHILD_ASSERT_EQ(writer_fd,
				dup2(dev_create(NULL, &variant->params, LFXBUF_WRITE), writer_fd));
		CHILD_ASSERT_EQ(-EBADF, lfxbuf_adopt(self->writer));
		lfxbuf_close(self->writer);
		lfxbuf_close(self->reader);
		CHILD_ASSERT_EQ(0, fcntl(reader_fd, F_GETFD));
		_exit(put(writer_fd, 1));
	}
	EXPECT_EQ(0, child_wait(child));
}

/* As daemon(), but the parent stays until @child has begun to adopt. */
static int adopt_as_daemon(void *arg)
{
	const struct lfxbuf_stat *channel = arg;
	struct lfxbuf *h;
	pid_t child;
	int fd;

	CHILD_ASSERT_EQ(0, lfxbuf_open(&h, channel->name, writer_flags(&channel->params), NULL));
	CHILD_ASSERT_EQ(0, send_number(h, 1));
	fd = lfxbuf_fd(h);
	child = fork();
	if (child) {
		child_wait_asleep(child);
		return 0;
	}
	CHILD_ASSERT_EQ(0, lfxbuf_adopt(h));
	CHILD_ASSERT_EQ(0, lfxbuf_adopt(h));
	CHILD_ASSERT_EQ(fd, lfxbuf_fd(h));
	CHILD_ASSERT_EQ(0, send_number(h, 2));
	/* The next generation is protected in its turn. */
	child = child_fork();
	if (!child)
		_exit(send_number(h, 3) != -ECHILD);
	return child_wait(child);
}

TEST_F(mapped, daemon_adopts_the_only_writer)
{
	struct lfxbuf_stat channel = { .params = variant->params };
	struct lfxbuf *reader;
	int status;

	channel.params.writers = 1;
	ASSERT_EQ(0, prctl(PR_SET_CHILD_SUBREAPER, 1));
	ASSERT_EQ(0, lfxbuf_open(&reader, dev_name(channel.name),
				 LFXBUF_CREATE | reader_flags(&channel.params), &channel.params));
	EXPECT_EQ(0, child_wait(child_start(adopt_as_daemon, &channel)));
	ASSERT_LT(0, wait(&status));
	EXPECT_EQ(0, status);
	channel = stat_of(lfxbuf_fd(reader));
	EXPECT_EQ(2, messages_written(&channel));
	/* One producer has come and gone, not two. */
	if (channel.params.kind == LFXBUF_RING)
		EXPECT_ROW("ring", 2, lfxbuf_peer(reader));
}

HANDLES_FIXTURE(beside_parent);
ADD_MAPPED(beside_parent, xbuf, XBUF);
ADD_MAPPED(beside_parent, history, HISTORY);
ADD_BOTH_WAYS(beside_parent, queue, QUEUE, .flags = LFXBUF_OVERWRITE);
ADD_MAPPED(beside_parent, mapped_queue, QUEUE, .flags = LFXBUF_MAPPED);

TEST_F(beside_parent, child_adopts)
{
	pid_t child = child_fork();

	if (!child) {
		CHILD_ASSERT_EQ(0, lfxbuf_adopt(self->writer));
		CHILD_ASSERT_EQ(0, lfxbuf_adopt(self->reader));
		CHILD_ASSERT_EQ(0, send_number(self->writer, 1));
		CHILD_ASSERT_EQ(1, read_number(self->reader));
		_exit(info_of(lfxbuf_fd(self->writer)).lane + 1);
	}
	if (info_of(lfxbuf_fd(self->writer)).lane == 0)
		EXPECT_ROW("the second lane", 2, child_wait(child));
	else
		EXPECT_ROW("no lane", 0, child_wait(child));
	EXPECT_EQ(1, read_number(self->reader));
	EXPECT_EQ(0, send_number(self->writer, 2));
}

HANDLES_FIXTURE(lending);
ADD_MAPPED(lending, xbuf, XBUF);
ADD_CIRCLES(ADD_MAPPED, lending);

TEST_F(lending, loan_stays_the_parents)
{
	void *room = NULL;
	pid_t child;

	ASSERT_EQ(0, lfxbuf_loan(self->writer, &room));
	memcpy(room, message(2), SIZE);
	child = child_fork();
	if (!child) {
		CHILD_ASSERT_EQ(0, lfxbuf_adopt(self->writer));
		CHILD_ASSERT_EQ(-EINVAL, lfxbuf_publish(self->writer, SIZE));
		_exit(-send_number(self->writer, 1));
	}
	EXPECT_EQ(0, child_wait(child));
	EXPECT_EQ(1, read_number(self->reader));
	EXPECT_EQ(2, number_of(room, SIZE));
	EXPECT_EQ(0, lfxbuf_publish(self->writer, SIZE));
	EXPECT_EQ(2, stat_of(lfxbuf_fd(self->writer)).written);
}

/* A daemon forks twice. The first adoption puts another open file at the descriptor's number. */
TEST_F(lending, each_generation_adopts)
{
	int fd = lfxbuf_fd(self->writer);
	pid_t child = child_fork();

	if (!child) {
		CHILD_ASSERT_EQ(0, lfxbuf_adopt(self->writer));
		child = child_fork();
		if (child)
			_exit(child_wait(child));
		CHILD_ASSERT_EQ(0, lfxbuf_adopt(self->writer));
		CHILD_ASSERT_EQ(fd, lfxbuf_fd(self->writer));
		CHILD_ASSERT_EQ(3, lfxbuf_writers(self->writer));
		_exit(-send_number(self->writer, 1));
	}
	EXPECT_EQ(0, child_wait(child));
	EXPECT_EQ(1, read_number(self->reader));
}

HANDLES_FIXTURE(seated);
ADD_MAPPED(seated, topic, TOPIC, .subscribers = 1, .borrows = 1);
ADD_MAPPED(seated, lossless_topic, TOPIC, .flags = LFXBUF_LOSSLESS, .subscribers = 1, .borrows = 1);

/* The only seat passes to the child with its cursor, and without the parent's borrow. */
TEST_F(seated, child_goes_on_where_the_parent_stopped)
{
	struct lfxbuf_borrow first, second;
	struct lfxbuf *h = self->reader;
	pid_t child;

	ASSERT_EQ(0, send_number(self->writer, 1));
	ASSERT_EQ(0, send_number(self->writer, 2));
	ASSERT_EQ(0, lfxbuf_borrow(h, &first, LFXBUF_NOWAIT));
	child = child_fork();
	if (!child) {
		CHILD_ASSERT_EQ(0, lfxbuf_adopt(h));
		CHILD_ASSERT_EQ(0, lfxbuf_borrow(h, &second, LFXBUF_NOWAIT));
		if (second.seq != first.seq)
			CHILD_ASSERT_EQ(-EALREADY, lfxbuf_give_back(h, &first));
		_exit(number_of(second.data, second.len));
	}
	/* While the child waits for the seat, the borrow stays the parent's. */
	ASSERT_TRUE(child_wait_asleep(child));
	EXPECT_EQ(-ETOOMANYREFS, lfxbuf_borrow(h, &second, LFXBUF_NOWAIT));
	lfxbuf_close(h);
	self->reader = NULL;
	/* A lossless subscriber gets again what was not given back. */
	EXPECT_EQ(variant->params.flags & LFXBUF_LOSSLESS ? 1 : 2, child_wait(child));
}

HANDLES_FIXTURE(unmapped);
ADD_BOTH_WAYS(unmapped, queue, QUEUE);
ADD_MAPPED(unmapped, stack, STACK);

FIXTURE_VARIANT_ADD(unmapped, ring_no_map) { SMALL(RING), LFXBUF_NO_MAP };

FIXTURE_VARIANT_ADD(unmapped, topic) { SMALL(TOPIC, .flags = LFXBUF_LOSSLESS), LFXBUF_NO_MAP };

TEST_F(unmapped, works_in_the_child_as_it_is)
{
	pid_t child = child_fork();

	if (!child) {
		CHILD_ASSERT_EQ(1, lfxbuf_writers(self->reader));
		CHILD_ASSERT_EQ(0, send_number(self->writer, 7));
		lfxbuf_close(self->writer);
		_exit(read_number(self->reader));
	}
	EXPECT_EQ(7, child_wait(child));
	EXPECT_EQ(7, take_number(self->reader));
}

TEST(closing_spares_a_new_handle_on_the_same_channel)
{
	const unsigned int flags = LFXBUF_CREATE | LFXBUF_WRITE;
	char name[DEV_NAME_SIZE];
	struct lfxbuf *old, *new;
	pid_t child;
	int fd;

	ASSERT_EQ(0, lfxbuf_open(&old, dev_name(name), flags, NULL));
	fd = lfxbuf_fd(old);
	child = child_fork();
	if (!child) {
		close(fd);
		CHILD_ASSERT_EQ(0, lfxbuf_open(&new, name, flags, NULL));
		CHILD_ASSERT_EQ(fd, lfxbuf_fd(new));
		lfxbuf_close(old);
		_exit(fcntl(fd, F_GETFD) != FD_CLOEXEC);
	}
	EXPECT_EQ(0, child_wait(child));
}

static int adopt_and_stay(void *arg)
{
	int err = lfxbuf_adopt(arg);

	if (!err)
		raise(SIGSTOP);
	else
		CHILD_ASSERT_EQ(-ECHILD, send_number(arg, 1));
	return -err;
}

TEST(one_of_several_children_gets_the_end_of_a_ring)
{
	struct lfxbuf_params params = SMALL(RING);
	struct lfxbuf *h = open_another(&params);
	pid_t children[4];
	int winners = 0;

	for_each_row(child, children)
		*child = child_start(adopt_and_stay, h);
	lfxbuf_close(h);
	for_each_row(child, children) {
		if (child_wait_stopped(*child))
			winners++;
		else
			EXPECT_ROW("loser", EBUSY, child_wait(*child));
	}
	EXPECT_EQ(1, winners);
}

TEST_HARNESS_MAIN
