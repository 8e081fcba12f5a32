// SPDX-License-Identifier: GPL-2.0
/* Processes race on one exchange buffer, which has just enough lanes for them. */
#include <sched.h>

#include "../../harness/common/route_test.h"

#define WRITERS 2
#define READERS 2
/* So large that a lane has few slots, and writers soon come round to one that is being read. */
#define SIZE MESSAGE_MAX
#define MIN_VALUES 20
#define MAX_VALUES (1 << 22)

static struct channel chan;
static struct party self;

static struct {
	unsigned int gate;
	bool stop;
	uint64_t sent[WRITERS];
	uint8_t arrivals[WRITERS][MAX_VALUES];
} *shared;

static void set_up(unsigned int route, unsigned int lanes)
{
	shared = shared_alloc(sizeof(*shared));
	channel_create_sized(&chan, route, SIZE, 1, lanes);
}

static void race(unsigned int route, void (*write)(unsigned int), void (*read)(unsigned int))
{
	struct crew writers = {}, readers = {};

	set_up(route, WRITERS);
	for (int i = 0; i < WRITERS; i++)
		crew_add(&writers, write, i);
	for (int i = 0; i < READERS; i++)
		crew_add(&readers, read, i);
	CHILD_ASSERT(crew_finish(&readers, 0));
	shared_set(&shared->stop, true);
	CHILD_ASSERT(crew_finish(&writers, 0));
}

/* Wait for the others. Returns the time at which to stop. */
static uint64_t start(void)
{
	gate_pass(&shared->gate, WRITERS + READERS);
	return stress_deadline();
}

static size_t fill_next(void *buf, unsigned int writer)
{
	size_t len = pattern_len(shared->sent[writer], PATTERN_MIN, SIZE);

	pattern_fill(buf, len, writer, shared->sent[writer]);
	return len;
}

/* Now and then let those run who share this processor. */
static bool keep_writing(unsigned int writer)
{
	if (shared->sent[writer] % 16 == 0)
		sched_yield();
	return !shared_get(&shared->stop);
}

static void overwrite(unsigned int writer)
{
	char buf[SIZE];
	void *loan;

	party_join_peer(&self, &chan);
	start();
	for (; keep_writing(writer); shared->sent[writer]++) {
		if (self.path == BY_MAPPING && shared->sent[writer] & 1) {
			CHILD_ASSERT_EQ(0, lfxbuf_loan(self.h, &loan));
			CHILD_ASSERT_EQ(0, lfxbuf_publish(self.h, fill_next(loan, writer)));
		} else {
			CHILD_ASSERT_EQ(
				0, party_send(&self, buf, fill_next(buf, writer), LFXBUF_NOWAIT));
		}
	}
}

static ssize_t read_in_place(void *buf)
{
	struct lfxbuf_view view;
	int err = lfxbuf_view(self.h, &view);

	if (err || view.version == self.seq)
		return err ?: -EAGAIN;
	memcpy(buf, view.data, view.len);
	err = lfxbuf_validate(self.h, &view);
	if (err)
		return err == -ESTALE ? -EAGAIN : err;
	self.seq = view.version;
	return view.len;
}

static bool must_retry(ssize_t ret)
{
	if (ret == -EAGAIN || ret == -ETIME) {
		sched_yield();
		return true;
	}
	CHILD_ASSERT_EQ(0, ret < 0 ? ret : 0);
	return false;
}

static void follow(unsigned int reader)
{
	uint64_t next[WRITERS] = {}, values = 0, end;
	char buf[SIZE];

	party_join(&self, &chan);
	end = start();
	while (values < MIN_VALUES || monotonic_ns() < end) {
		uint64_t version = self.seq;
		ssize_t len = self.path == BY_MAPPING && values & 1 ?
				      read_in_place(buf) :
				      party_receive(&self, buf, SIZE, LFXBUF_NOWAIT);

		if (must_retry(len))
			continue;
		CHILD_ASSERT(pattern_check(buf, len, &self.id));
		CHILD_ASSERT(self.id.writer < WRITERS && self.id.number >= next[self.id.writer]);
		CHILD_ASSERT(self.path == BY_FILE || !values || self.seq > version);
		next[self.id.writer] = self.id.number + 1;
		values++;
	}
}

TEST_ROUTES(values_are_whole_and_never_go_back, XBUF | PATHS | PEER_PATHS)
{
	race(route, overwrite, follow);
	EXPECT_EQ(shared->sent[0] + shared->sent[1], channel_stat(&chan).written);
}

static void account(const void *data, size_t len)
{
	struct pattern_id id;

	CHILD_ASSERT(pattern_check(data, len, &id));
	CHILD_ASSERT(id.writer < WRITERS && id.number < MAX_VALUES);
	CHILD_ASSERT_EQ(1, shared_add(&shared->arrivals[id.writer][id.number], 1));
}

/* Neither call loses a value: one hands back what it replaces, and the other replaces nothing. */
static void exchange_or_offer(unsigned int writer)
{
	char buf[SIZE], old[SIZE];

	party_join_as(&self, &chan, LFXBUF_WRITE | LFXBUF_TAKE,
		      chan.route & PEER_MAPPING ? BY_MAPPING : BY_IOCTL);
	start();
	while (keep_writing(writer) && shared->sent[writer] < MAX_VALUES) {
		size_t len = fill_next(buf, writer), old_len = SIZE;
		int ret = shared->sent[writer] % 4 ?
				  lfxbuf_exchange(self.h, buf, len, old, &old_len) :
				  lfxbuf_try_write(self.h, buf, len);

		if (must_retry(ret))
			continue;
		if (ret == LFXBUF_REPLACED)
			account(old, old_len);
		shared->sent[writer]++;
	}
}

static bool take_one(void)
{
	char buf[SIZE];
	ssize_t len = party_receive(&self, buf, SIZE, LFXBUF_NOWAIT);

	if (must_retry(len))
		return false;
	account(buf, len);
	return true;
}

static void take(unsigned int reader)
{
	uint64_t values = 0, end;

	party_join_as(&self, &chan, LFXBUF_TAKE, chan.route & PATHS);
	end = start();
	while (values < MIN_VALUES || monotonic_ns() < end)
		values += take_one();
}

TEST_ROUTES(each_value_is_taken_once, XBUF | PATHS | PEER_MAPPING | PEER_IOCTL)
{
	race(route, exchange_or_offer, take);
	party_join_as(&self, &chan, LFXBUF_TAKE, BY_IOCTL);
	take_one();
	for (int i = 0; i < WRITERS; i++)
		EXPECT_EQ(NULL, memchr(shared->arrivals[i], 0, shared->sent[i]));
}

static ssize_t increment(void *value, ssize_t len, size_t size, void *arg)
{
	struct pattern_id id = {};

	CHILD_ASSERT(len == -EAGAIN || pattern_check(value, len, &id));
	pattern_fill(value, USUAL_SIZE, 0, id.number + 1);
	return USUAL_SIZE;
}

static void count_up(unsigned int writer)
{
	bool mapped = chan.route & (writer ? BY_MAPPING : PEER_MAPPING);
	char buf[USUAL_SIZE];
	uint64_t end;

	party_join_as(&self, &chan, LFXBUF_READ | LFXBUF_WRITE, mapped ? BY_MAPPING : BY_IOCTL);
	end = start();
	for (int count = 0; count < MIN_VALUES || monotonic_ns() < end; count++) {
		if (!must_retry(lfxbuf_update(self.h, buf, sizeof(buf), increment, NULL)))
			shared_add(&shared->sent[0], 1);
	}
}

TEST_ROUTES(update_loses_no_increment, XBUF | BY_MAPPING | BY_IOCTL | PEER_MAPPING | PEER_IOCTL)
{
	struct crew crew = {};

	set_up(route, WRITERS + READERS);
	for (int i = 0; i < WRITERS + READERS; i++)
		crew_add(&crew, count_up, i & 1);
	ASSERT_TRUE(crew_finish(&crew, 0));
	party_join(&self, &chan);
	party_must_step(&self);
	EXPECT_EQ(shared->sent[0], self.id.number);
}

TEST_HARNESS_MAIN
