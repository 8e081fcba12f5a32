// SPDX-License-Identifier: GPL-2.0
/* The time of a message: who gives it, who gets it, and by which clock. */
#include <sched.h>
#include <time.h>

#include "calls.h"
#include "confine.h"
#include "path.h"

/* Two readings between which something happened. A mapped writer may use the coarse clock. */
struct span {
	uint64_t from, to;
};

static uint64_t read_clock(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * 1000000000ULL + now.tv_nsec;
}

/* Returns a time that is later than any given so far, and no later than any to come. */
static uint64_t fresh_time(void)
{
	uint64_t past = read_clock(CLOCK_MONOTONIC), now;

	do
		now = read_clock(CLOCK_MONOTONIC_COARSE);
	while (now <= past);
	return now;
}

static bool is_within(uint64_t time, struct span span)
{
	return time >= span.from && time <= span.to;
}

static struct span publish(struct lfxbuf *h)
{
	uint64_t from = fresh_time();

	CHILD_ASSERT_EQ(0, lfxbuf_write(h, message(1), SIZE));
	return (struct span){ from, read_clock(CLOCK_MONOTONIC) };
}

static uint64_t time_read(struct lfxbuf *h)
{
	uint64_t time = POISON;
	char data[SIZE];

	CHILD_ASSERT(lfxbuf_read_with_time(h, data, SIZE, NULL, &time) >= 0);
	return time;
}

static uint64_t time_received(struct lfxbuf *h)
{
	struct lfxbuf_receipt receipt = { .time_ns = POISON };
	char data[SIZE];

	CHILD_ASSERT_EQ(SIZE, lfxbuf_receive(h, data, SIZE, &receipt, LFXBUF_NOWAIT));
	return receipt.time_ns;
}

static uint64_t time_held(struct lfxbuf *h)
{
	struct lfxbuf_borrow m = { .time_ns = POISON };
	char data[SIZE];

	CHILD_ASSERT_EQ(0, lfxbuf_receive_in_place(h, &m, data, SIZE, LFXBUF_NOWAIT));
	CHILD_ASSERT_EQ(0, lfxbuf_give_back(h, &m));
	return m.time_ns;
}

static uint64_t time_reported(struct lfxbuf *h)
{
	struct lfxbuf_stat stat = { .time_ns = POISON };

	CHILD_ASSERT_EQ(0, lfxbuf_stat(h, &stat));
	return stat.time_ns;
}

HANDLES_FIXTURE(timed);
ADD_BOTH_WAYS(timed, xbuf, XBUF);
ADD_BOTH_WAYS(timed, history, HISTORY);
ADD_BOTH_WAYS(timed, topic, TOPIC);

TEST_F(timed, every_path_gives_the_time_of_publication)
{
	EXPECT_EQ(0, time_reported(self->reader));
	for (enum path path = PATH_MAPPING; path <= last_path(variant->params.kind); path++) {
		struct span span = { .from = fresh_time() };
		struct port port;
		uint64_t time;

		ASSERT_EQ(0, port_open(&port, path, self->name, LFXBUF_WRITE, &variant->params));
		ASSERT_EQ(0, port_send(&port, message(1), SIZE));
		span.to = read_clock(CLOCK_MONOTONIC);
		lfxbuf_close(port.h);

		time = time_read(self->reader);
		EXPECT_ROW(path_names[path], true, is_within(time, span));
		EXPECT_ROW(path_names[path], time, time_reported(self->reader));
		EXPECT_ROW(path_names[path], time,
			   (path % 2 ? time_held : time_received)(self->reader));
	}
}

TEST_F(timed, each_message_keeps_its_own)
{
	uint64_t seq = LFXBUF_SEQ_NONE, first, time = POISON;
	struct span span = publish(self->writer);
	char data[SIZE];

	ASSERT_EQ(SIZE, lfxbuf_read_next_with_time(self->reader, data, SIZE, &seq, NULL, &first,
						   LFXBUF_NOWAIT));
	EXPECT_TRUE(is_within(first, span));
	span = publish(self->writer);
	EXPECT_TRUE(is_within(time_reported(self->reader), span));
	EXPECT_EQ(-ENOBUFS, lfxbuf_read_with_time(self->reader, data, 1, NULL, &time));
	EXPECT_EQ(POISON, time);
	if (is_followed(&variant->params)) {
		ASSERT_EQ(SIZE, lfxbuf_read_at_with_time(self->reader, data, SIZE, seq, &time));
		EXPECT_EQ(first, time);
		return;
	}
	ASSERT_EQ(SIZE, lfxbuf_take_with_time(self->reader, data, SIZE, &time, LFXBUF_NOWAIT));
	EXPECT_TRUE(is_within(time, span));
	EXPECT_EQ(0, time_reported(self->reader));
}

struct visit {
	const char *name;
	unsigned int flags;
	uint64_t expected;
};

static int read_and_publish(void *arg)
{
	const struct visit *visit = arg;
	struct span span;
	struct lfxbuf *h;

	CHILD_ASSERT_EQ(
		0, lfxbuf_open(&h, visit->name, LFXBUF_READ | LFXBUF_WRITE | visit->flags, NULL));
	CHILD_ASSERT_EQ(visit->expected, time_read(h));
	CHILD_ASSERT_EQ(visit->expected, time_reported(h));
	span = publish(h);
	CHILD_ASSERT(is_within(time_read(h), span));
	return 0;
}

TEST_F(timed, a_time_is_on_the_readers_clock)
{
	static const int seconds_ahead[] = { 86400, -1 };

	for_each_row(seconds, seconds_ahead) {
		struct visit visit = { .name = self->name, .flags = variant->flags };
		struct span span;
		char offset[32];

		if (unshare(CLONE_NEWTIME))
			SKIP(return, "cannot make a time namespace: %s", strerror(errno));
		snprintf(offset, sizeof(offset), "monotonic %d 0", *seconds);
		ASSERT_EQ(0, dev_write_file("/proc/self/timens_offsets", offset));
		publish(self->writer);
		visit.expected = time_read(self->reader) + *seconds * 1000000000LL;
		span.from = fresh_time();
		EXPECT_EQ(0, child_wait(child_start(read_and_publish, &visit)));
		span.to = read_clock(CLOCK_MONOTONIC);
		EXPECT_TRUE(is_within(time_read(self->reader), span));
	}
}

HANDLES_FIXTURE(untimed);
ADD_BOTH_WAYS(untimed, xbuf, XBUF, .flags = LFXBUF_UNTIMED);
ADD_MAPPED(untimed, history, HISTORY, .flags = LFXBUF_UNTIMED);
ADD_MAPPED(untimed, topic, TOPIC, .flags = LFXBUF_UNTIMED);
ADD_MAPPED(untimed, ring, RING);
ADD_MAPPED(untimed, mapped_queue, QUEUE, .flags = LFXBUF_MAPPED);
ADD_MAPPED(untimed, stack, STACK);

TEST_F(untimed, the_time_is_zero)
{
	ASSERT_EQ(0, lfxbuf_write(self->writer, message(1), SIZE));
	EXPECT_EQ(0, time_reported(self->reader));
	EXPECT_EQ(0, time_read(self->reader));
	EXPECT_EQ(0, time_received(self->reader));
	ASSERT_EQ(0, lfxbuf_write(self->writer, message(2), SIZE));
	EXPECT_EQ(0, time_held(self->reader));
}

HANDLES_FIXTURE(lossless);
ADD_BOTH_WAYS(lossless, topic, TOPIC, .flags = LFXBUF_LOSSLESS);

static int write_when_there_is_room(void *h)
{
	return lfxbuf_adopt(h) || lfxbuf_write_wait(h, message(0), SIZE, LFXBUF_FOREVER);
}

TEST_F(lossless, a_writer_that_waited_gets_the_time_at_which_it_published)
{
	struct span span;
	pid_t writer;

	for (long number = 1; number <= COUNT; number++)
		ASSERT_EQ(0, lfxbuf_write(self->writer, message(number), SIZE));
	writer = child_start(write_when_there_is_room, self->writer);
	ASSERT_TRUE(child_wait_asleep(writer));
	span.from = fresh_time();
	for (long number = 1; number <= COUNT; number++)
		EXPECT_GT(span.from, time_received(self->reader));
	ASSERT_EQ(0, child_wait(writer));
	span.to = read_clock(CLOCK_MONOTONIC);
	EXPECT_TRUE(is_within(time_received(self->reader), span));
}

HANDLES_FIXTURE(mapped);
ADD_MAPPED(mapped, xbuf, XBUF);
ADD_MAPPED(mapped, topic, TOPIC);

TEST_F(mapped, a_spoiled_time_is_positive_and_its_age_is_not_negative)
{
	static const uint64_t spoiled[] = { 0, INT64_MAX, INT64_MAX + 1ULL, UINT64_MAX };
	void *room;

	ASSERT_EQ(0, lfxbuf_loan(self->writer, &room));
	ASSERT_EQ(0, lfxbuf_publish(self->writer, SIZE));
	for_each_row(time, spoiled) {
		uint64_t reported;

		((lfxbuf_word *)((struct lfxbuf_slot *)room - 1))[-1] = *time;
		EXPECT_LT(0, (int64_t)time_read(self->reader));
		EXPECT_LE(0, (int64_t)lfxbuf_age(time_read(self->reader)));
		reported = time_reported(self->reader);
		EXPECT_TRUE(is_within(reported, (struct span){ 1, read_clock(CLOCK_MONOTONIC) }));
	}
}

/* An untimed write brings in all of this program's code but what reads the clock. */
static int adopt_and_write_confined(void *h)
{
	struct lfxbuf_info info;
	struct lfxbuf *untimed;
	long faults = -1;

	CHILD_ASSERT_EQ(0, lfxbuf_adopt(h) ?: lfxbuf_info(h, &info));
	info.params.flags = LFXBUF_UNTIMED;
	info.params.group = 0;
	CHILD_ASSERT_EQ(0, lfxbuf_open(&untimed, NULL, LFXBUF_CREATE | LFXBUF_WRITE, &info.params));
	forbid_system_calls();
	for (int timed = 0; timed < 2; timed++) {
		faults = page_faults();
		CHILD_ASSERT_EQ(0, lfxbuf_write(timed ? h : untimed, message(1), SIZE));
		faults = page_faults() - faults;
	}
	return faults != 0;
}

TEST_F(mapped, a_childs_first_write_takes_no_system_call_and_no_fault)
{
	NEED_FILTERS();
	EXPECT_EQ(0, child_wait(child_start(adopt_and_write_confined, self->writer)));
	EXPECT_NE(0, time_read(self->reader));
}

static int read_clock_confined(void *unused)
{
	forbid_system_calls();
	return !read_clock(CLOCK_MONOTONIC);
}

TEST(the_clock_is_coarse_only_where_the_fine_one_takes_a_system_call)
{
	int fd = dev_create(NULL, NULL, LFXBUF_WRITE);
	bool takes_call;

	NEED_FILTERS();
	takes_call = child_wait(child_start(read_clock_confined, NULL)) == CHILD_SIGNALED(SIGSYS);
	EXPECT_EQ(takes_call ? LFXBUF_CLOCK_COARSE : LFXBUF_CLOCK_FINE, info_of(fd).layout.clock);
}

TEST(a_view_has_the_time_also_from_a_sole_writer)
{
	const struct lfxbuf_params sole = { .flags = LFXBUF_SOLE_WRITER };
	struct lfxbuf_view view;
	struct span span;
	struct lfxbuf *h;

	ASSERT_EQ(0, lfxbuf_open(&h, NULL, LFXBUF_CREATE | LFXBUF_READ | LFXBUF_WRITE, &sole));
	span = publish(h);
	ASSERT_EQ(0, lfxbuf_view(h, &view));
	EXPECT_TRUE(is_within(view.time_ns, span));
}

TEST(an_age_counts_from_the_time_and_is_endless_without_one)
{
	uint64_t time = read_clock(CLOCK_MONOTONIC) - 1000, age = lfxbuf_age(time);

	EXPECT_TRUE(is_within(age, (struct span){ 1000, read_clock(CLOCK_MONOTONIC) - time }));
	EXPECT_EQ(LFXBUF_FOREVER, lfxbuf_age(0));
}

TEST(an_ioctl_stores_the_time_only_if_asked)
{
	int fd = dev_create(NULL, NULL, LFXBUF_ALL_RIGHTS);
	struct lfxbuf_io io = {};

	ASSERT_EQ(0, dev_write(fd, NULL, 0, LFXBUF_NOWAIT));
	EXPECT_EQ(0, dev_ioctl(fd, LFXBUF_IOC_READ, &io));
	EXPECT_EQ(0, io.time_ns);
	io.flags = LFXBUF_IO_TIME;
	EXPECT_EQ(0, dev_ioctl(fd, LFXBUF_IOC_READ, &io));
	EXPECT_NE(0, io.time_ns);
	EXPECT_EQ(0, dev_ioctl(fd, LFXBUF_IOC_TAKE, &io));
}

TEST(a_take_that_cannot_store_the_time_takes_nothing)
{
	char *pages = mmap(NULL, 2 * page_size(), PROT_READ | PROT_WRITE,
			   MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	struct lfxbuf_io *io = (void *)(pages + page_size() - offsetof(struct lfxbuf_io, time_ns));
	int fd = dev_create(NULL, NULL, LFXBUF_ALL_RIGHTS);

	io->flags = LFXBUF_IO_TIME;
	ASSERT_EQ(0, mprotect(pages + page_size(), page_size(), PROT_READ));
	ASSERT_EQ(0, dev_write(fd, NULL, 0, LFXBUF_NOWAIT));
	EXPECT_EQ(-EFAULT, dev_ioctl(fd, LFXBUF_IOC_TAKE, io));
	EXPECT_EQ(0, dev_take(fd, NULL, 0, LFXBUF_NOWAIT));
}

TEST(a_small_timed_slot_lies_in_one_cache_line_and_apart_from_the_next)
{
	static const uint32_t kinds[] = { LFXBUF_XBUF, LFXBUF_HISTORY, LFXBUF_TOPIC };
	static const uint32_t sizes[] = { 1, 8, 9, 16, 31, 32 };
	const size_t word = sizeof(lfxbuf_word);

	for_each_row(kind, kinds) {
		for_each_row(size, sizes) {
			struct lfxbuf_params params = { .kind = *kind, .size = *size };
			int fd = dev_create(NULL, &params, LFXBUF_READ);
			struct lfxbuf_layout layout = info_of(fd).layout;
			size_t bytes = word + sizeof(struct lfxbuf_slot) + *size;

			EXPECT_EQ(*kind != LFXBUF_XBUF && *size <= word ? 32 : 64,
				  layout.slot_stride);
			EXPECT_LE((layout.slots_offset - word) % layout.slot_stride + bytes,
				  layout.slot_stride);
			close(fd);
		}
	}
}

TEST_HARNESS_MAIN
