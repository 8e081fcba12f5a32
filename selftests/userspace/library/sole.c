// SPDX-License-Identifier: GPL-2.0
/* An xbuf with LFXBUF_SOLE_WRITER. */
#include <fnmatch.h>
#include <poll.h>

#include <lfxbuf/protocol/wake.h>
#include <lfxbuf/type.h>

#include "calls.h"

#define SOLE_UNTIMED (LFXBUF_SOLE_WRITER | LFXBUF_UNTIMED)

FIXTURE(sole) {
	char name[DEV_NAME_SIZE];
	struct lfxbuf *writer, *reader;
};

FIXTURE_VARIANT(sole) {
	struct lfxbuf_params params;
	unsigned int flags;
};

ADD_BOTH_WAYS(sole, timed, XBUF, .flags = LFXBUF_SOLE_WRITER);
ADD_MAPPED(sole, untimed, XBUF, .flags = SOLE_UNTIMED);

FIXTURE_SETUP(sole)
{
	ASSERT_EQ(0, lfxbuf_open(&self->reader, dev_name(self->name),
				 LFXBUF_CREATE | LFXBUF_READ | LFXBUF_TAKE, &variant->params));
	ASSERT_EQ(0,
		  lfxbuf_open(&self->writer, self->name, LFXBUF_ALL_RIGHTS | variant->flags, NULL));
}

FIXTURE_TEARDOWN(sole)
{
	lfxbuf_close(self->writer);
	lfxbuf_close(self->reader);
}

static bool is_refused(const char *name, unsigned int flags, int err, const char *pattern)
{
	char line[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf *h;

	lfxbuf_explain(line, sizeof(line), err, name, flags, NULL, NULL);
	return lfxbuf_open(&h, name, flags, NULL) == err && !fnmatch(pattern, line, 0);
}

TEST_F(sole, a_second_writer_is_refused_until_the_first_has_gone)
{
	int fd;

	EXPECT_TRUE(is_refused(self->name, LFXBUF_WRITE, -EBUSY, "* its sole writer, * (pid *"));
	EXPECT_EQ(-EBUSY, dev_attach(self->name, NULL, LFXBUF_WRITE));
	EXPECT_EQ(-EBUSY, lfxbuf_mint(self->writer, LFXBUF_WRITE));
	EXPECT_EQ(0, send_number(self->writer, 1));
	lfxbuf_close(self->writer);
	self->writer = NULL;

	/* The creator can hand on a right that it does not hold. */
	fd = lfxbuf_mint(self->reader, LFXBUF_ALL_RIGHTS);
	ASSERT_EQ(0, lfxbuf_from_fd(&self->writer, fd, variant->flags));
	EXPECT_EQ(1, read_number(self->reader));
	EXPECT_EQ(0, send_number(self->writer, 2));
	EXPECT_EQ(2, read_number(self->reader));
	EXPECT_STATE(fd, 1, 2);
}

TEST_F(sole, a_minted_writer_gets_the_rights_to_map)
{
	struct lfxbuf_info info;
	int fd;

	lfxbuf_close(self->writer);
	self->writer = NULL;
	fd = lfxbuf_mint(self->reader, LFXBUF_WRITE | LFXBUF_WIDEN);
	ASSERT_EQ(0, lfxbuf_from_fd(&self->writer, fd, 0));
	ASSERT_EQ(0, lfxbuf_info(self->writer, &info));
	EXPECT_EQ(0, info.lane);
}

TEST_F(sole, nobody_takes)
{
	EXPECT_EQ(0, send_number(self->writer, 1));
	EXPECT_TRUE(is_refused(self->name, LFXBUF_TAKE, -EINVAL, "* nobody can take *; read it *"));
	EXPECT_EQ(-EOPNOTSUPP, take_number(self->reader));
	EXPECT_EQ(-EOPNOTSUPP, take_number(self->writer));
	EXPECT_EQ(1, read_number(self->reader));
}

TEST_F(sole, every_form_of_write_counts_one_version)
{
	struct lfxbuf *h = self->writer;
	uint64_t version;
	char data[SIZE];
	size_t len = SIZE;

	EXPECT_EQ(0, lfxbuf_try_write(h, message(1), SIZE));
	EXPECT_EQ(-EAGAIN, lfxbuf_try_write(h, message(9), SIZE));
	EXPECT_EQ(0, send_number(h, 2));
	EXPECT_EQ(-ESTALE, lfxbuf_write_if(h, message(9), SIZE, 1));
	EXPECT_EQ(0, lfxbuf_write_if(h, message(3), SIZE, 2));
	EXPECT_EQ(0, lfxbuf_write_wait(h, message(4), SIZE, LFXBUF_FOREVER));
	EXPECT_EQ(LFXBUF_REPLACED, lfxbuf_exchange(h, message(5), SIZE, data, &len));
	EXPECT_EQ(4, number_of(data, len));
	EXPECT_EQ(-EMSGSIZE, lfxbuf_write(h, message(9), SIZE + 1));
	EXPECT_EQ(0, send_number(h, 6));
	EXPECT_EQ(6, number_of(data, lfxbuf_read(self->reader, data, SIZE, &version)));
	EXPECT_EQ(6, version);
}

TEST_F(sole, a_value_has_a_time_unless_untimed)
{
	uint64_t before = lfxbuf_after(0) - 1000000000;
	struct lfxbuf_view view;

	EXPECT_EQ(0, send_number(self->writer, 1));
	ASSERT_EQ(0, lfxbuf_view(self->reader, &view));
	EXPECT_EQ(!(variant->params.flags & LFXBUF_UNTIMED), view.time_ns > before);
}

static struct lfxbuf *create(char *name, uint64_t size, unsigned int flags)
{
	const struct lfxbuf_params params = { .size = size, .flags = SOLE_UNTIMED };
	struct lfxbuf *h;

	CHILD_ASSERT_EQ(0, lfxbuf_open(&h, dev_name(name), LFXBUF_CREATE | flags, &params));
	return h;
}

TEST(every_length_arrives_whole_over_several_laps)
{
	for (size_t size = 128; size <= 129; size++) {
		char name[DEV_NAME_SIZE], sent[129], got[129];
		struct lfxbuf *h = create(name, size, LFXBUF_READ | LFXBUF_WRITE);

		for (size_t n = 0; n < 3 * size; n++) {
			size_t len = n % (size + 1);

			for (size_t at = 0; at < len; at++)
				sent[at] = (char)(n + at);
			ASSERT_EQ(0, lfxbuf_write(h, sent, len));
			ASSERT_EQ(len, lfxbuf_read(h, got, n % 2 ? len : size, NULL));
			ASSERT_EQ(0, memcmp(sent, got, len));
		}
	}
}

TEST(a_view_holds_for_a_whole_lap_whatever_the_size)
{
	for (uint64_t size = SIZE; size <= 100000; size *= 3) {
		char name[DEV_NAME_SIZE];
		struct lfxbuf *h = create(name, size, LFXBUF_READ | LFXBUF_WRITE);
		uint32_t slots = info_of(lfxbuf_fd(h)).layout.lane_slots;
		struct lfxbuf_view view;

		ASSERT_EQ(0, send_number(h, 1));
		ASSERT_EQ(0, lfxbuf_view(h, &view));
		for (uint32_t number = 2; number <= slots; number++)
			ASSERT_EQ(0, send_number(h, number));
		EXPECT_EQ(0, lfxbuf_validate(h, &view));
		EXPECT_EQ(0, send_number(h, 1));
		EXPECT_EQ(-ESTALE, lfxbuf_validate(h, &view));
	}
}

TEST(a_write_respects_a_loan)
{
	char name[DEV_NAME_SIZE];
	struct lfxbuf *h = create(name, SIZE, LFXBUF_READ | LFXBUF_WRITE);
	struct lfxbuf_loan loan;
	void *room;

	ASSERT_EQ(0, lfxbuf_loan_begin(h, &loan, SIZE, LFXBUF_NOWAIT));
	memcpy(loan.data, message(1), SIZE);
	EXPECT_EQ(-EBUSY, send_number(h, 9));
	EXPECT_EQ(0, lfxbuf_loan_publish(h, &loan, SIZE, LFXBUF_NOWAIT));
	EXPECT_EQ(1, read_number(h));

	ASSERT_EQ(0, lfxbuf_loan(h, &room));
	EXPECT_EQ(0, send_number(h, 2));
	EXPECT_EQ(-EINVAL, lfxbuf_publish(h, SIZE));
	EXPECT_EQ(2, read_number(h));
	/* The mapping has the only lane. */
	EXPECT_EQ(-EUSERS, put(lfxbuf_fd(h), 9));
}

static struct lfxbuf_xbuf_head *head_of(struct lfxbuf *h)
{
	size_t length;

	return lfxbuf_mapping(h, &length);
}

static void write_until_unfenced(struct lfxbuf *h)
{
	for (unsigned int i = 0; i < LFX_FENCED_STREAK; i++)
		CHILD_ASSERT_EQ(0, send_number(h, 1));
	CHILD_ASSERT(head_of(h)->unfenced);
}

/* Its status is the number of the value after the present one. */
static pid_t start_sleeper(const char *name)
{
	pid_t child = child_fork();
	char data[SIZE];
	int fd;

	if (child)
		return child_wait_asleep(child) ? child : -1;
	fd = dev_attach(name, NULL, LFXBUF_READ);
	CHILD_ASSERT_EQ(SIZE, read(fd, data, SIZE));
	CHILD_ASSERT_EQ(1, poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, -1));
	_exit(peek(fd));
}

TEST(a_sleeper_is_woken_and_brings_the_fence_back)
{
	char name[DEV_NAME_SIZE];
	struct lfxbuf *h = create(name, SIZE, LFXBUF_WRITE);
	pid_t sleeper;

	write_until_unfenced(h);
	sleeper = start_sleeper(name);
	EXPECT_EQ(0, send_number(h, 2));
	EXPECT_EQ(0, head_of(h)->unfenced);
	EXPECT_EQ(2, child_wait(sleeper));
}

/* A word that is stored and announced to nobody is what a sleeper sees of one that was in flight. */
TEST(a_sleeper_finds_what_an_unfenced_writer_did_not_announce)
{
	char name[DEV_NAME_SIZE];
	struct lfxbuf *h = create(name, SIZE, LFXBUF_WRITE);
	lfxbuf_word *word = &head_of(h)->head.word;
	uint64_t earlier, later;
	pid_t sleeper;

	write_until_unfenced(h);
	earlier = *word;
	EXPECT_EQ(0, send_number(h, 2));
	later = *word;
	lfx_store(word, earlier);
	sleeper = start_sleeper(name);
	lfx_store(word, later);
	EXPECT_EQ(2, child_wait(sleeper));
}

TEST(a_successor_follows_a_writer_that_died_unfenced_in_a_loan)
{
	char name[DEV_NAME_SIZE];
	struct lfxbuf *reader = create(name, SIZE, LFXBUF_READ), *h;
	pid_t child = child_fork();
	void *room;

	if (!child) {
		CHILD_ASSERT_EQ(0, lfxbuf_open(&h, name, LFXBUF_WRITE, NULL));
		write_until_unfenced(h);
		CHILD_ASSERT_EQ(0, lfxbuf_loan(h, &room));
		memset(room, POISON, SIZE);
		raise(SIGKILL);
	}
	EXPECT_EQ(CHILD_SIGNALED(SIGKILL), child_wait(child));
	EXPECT_EQ(0, head_of(reader)->unfenced);
	EXPECT_EQ(1, read_number(reader));
	ASSERT_EQ(0, lfxbuf_open(&h, name, LFXBUF_WRITE, NULL));
	EXPECT_EQ(0, send_number(h, 2));
	EXPECT_EQ(2, read_number(reader));
}

TEST(a_forked_child_writes_only_once_it_has_adopted)
{
	char name[DEV_NAME_SIZE];
	struct lfxbuf *h = create(name, SIZE, LFXBUF_READ | LFXBUF_WRITE);
	int fd = lfxbuf_fd(h), reader = dev_attach(name, NULL, LFXBUF_READ);
	pid_t child = child_fork();

	if (!child) {
		CHILD_ASSERT_EQ(-ECHILD, send_number(h, 9));
		CHILD_ASSERT_EQ(-EBADF, put(fd, 9));
		CHILD_ASSERT_EQ(-EBUSY, dev_mint(fd, LFXBUF_ADOPT));
		raise(SIGSTOP);
		CHILD_ASSERT_EQ(0, lfxbuf_adopt(h));
		CHILD_ASSERT_EQ(-EBUSY, dev_attach(name, NULL, LFXBUF_WRITE));
		_exit(-send_number(h, 2));
	}
	ASSERT_TRUE(child_wait_stopped(child));
	EXPECT_EQ(0, send_number(h, 1));
	lfxbuf_close(h);
	child_continue(child);
	EXPECT_EQ(0, child_wait(child));
	EXPECT_EQ(2, peek(reader));
	EXPECT_STATE(reader, 1, 2);
}

TEST_HARNESS_MAIN
