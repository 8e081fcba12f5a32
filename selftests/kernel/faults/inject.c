// SPDX-License-Identifier: GPL-2.0
/*
 * Fail each allocation and each user copy of a call in turn, by way of
 * /proc/self/fail-nth. A call that fails has changed nothing.
 */
#include <sys/uio.h>

#include "../../harness/common/route_test.h"

#define DEBUGFS "/sys/kernel/debug/"
#define SOME_USER 54321
#define BATCH 3

/* Let every kind of allocation fail, and quietly. Only fail-nth makes use of these. */
static struct knob {
	const char *path;
	const char *value;
	char was[16];
} knobs[] = {
	{ .path = DEBUGFS "failslab/ignore-gfp-wait", .value = "N" },
	{ .path = DEBUGFS "failslab/verbose", .value = "0" },
	{ .path = DEBUGFS "fail_page_alloc/ignore-gfp-wait", .value = "N" },
	{ .path = DEBUGFS "fail_page_alloc/ignore-gfp-highmem", .value = "N" },
	{ .path = DEBUGFS "fail_page_alloc/min-order", .value = "0" },
	{ .path = DEBUGFS "fail_page_alloc/verbose", .value = "0" },
	{ .path = DEBUGFS "fail_usercopy/verbose", .value = "0" },
};

static struct channel chan;
static struct party self, peer;
static int fail_nth;

static void open_fail_nth(void)
{
	fail_nth = open("/proc/self/fail-nth", O_RDWR | O_CLOEXEC);
	CHILD_ASSERT(fail_nth >= 0);
}

/* Run @call with its @nth chance to fail taken. @reached says whether it had so many. */
static long with_fault(unsigned int nth, long (*call)(void), bool *reached)
{
	char text[16];
	int len = snprintf(text, sizeof(text), "%u", nth);
	long ret;

	CHILD_ASSERT_EQ(len, write(fail_nth, text, len));
	ret = call();
	/* If the fault is still to come, it may hit one of these two. */
	*reached = pread(fail_nth, text, sizeof(text), 0) > 0 && text[0] == '0';
	while (write(fail_nth, "0", 1) != 1)
		CHILD_ASSERT_EQ(EFAULT, errno);
	if (ret < 0 && (!*reached || (ret != -ENOMEM && ret != -EFAULT)))
		CHILD_ASSERT_EQ(0, ret);
	return ret;
}

/* All that can be seen of the channel, of the party's handle and of the module. */
struct snapshot {
	struct lfxbuf_stat stat;
	struct lfxbuf_info info;
	int64_t peer;
	int64_t users;
};

static void take_snapshot(struct snapshot *s)
{
	memset(s, 0, sizeof(*s));
	s->stat = channel_stat(&chan);
	CHILD_ASSERT_EQ(0, dev_info(self.fd, &s->info));
	s->peer = self.h ? lfxbuf_peer(self.h) : 0;
	s->users = module_users();
}

/*
 * Make @call fail in every way. @undo runs after each success, since the kernel
 * gets over some faults. Returns how often the call failed.
 */
static unsigned int sweep_once(long (*call)(void), void (*undo)(long ret))
{
	unsigned int failures = 0;
	bool reached = true;

	for (unsigned int nth = 1; reached; nth++) {
		struct snapshot before, after;
		long ret;

		take_snapshot(&before);
		ret = with_fault(nth, call, &reached);
		take_snapshot(&after);
		if (ret < 0) {
			CHILD_ASSERT(!memcmp(&before, &after, sizeof(before)));
			failures++;
		} else if (undo) {
			undo(ret);
		}
	}
	return failures;
}

/*
 * Returns whether @call could be made to fail in so many @ways. A slab that has to
 * grow shifts the count, so that one sweep may pass over a way.
 */
static bool sweep(long (*call)(void), void (*undo)(long ret), unsigned int ways)
{
	for (int tries = 0; tries < 8; tries++) {
		if (sweep_once(call, undo) >= ways)
			return true;
	}
	return false;
}

static void set_up(unsigned int route)
{
	open_fail_nth();
	channel_create_sized(&chan, route, USUAL_SIZE, 2 * BATCH, 1);
	party_join(&self, &chan);
}

static void close_result(long fd)
{
	CHILD_ASSERT_EQ(0, close(fd));
}

static long call_open(void)
{
	return dev_open(O_RDWR);
}

TEST_ROUTES(opening, XBUF)
{
	set_up(route);
	EXPECT_TRUE(sweep(call_open, close_result, 2));
}

static char other_name[DEV_NAME_SIZE];

static void use_fresh_handle(long ret)
{
	if (self.fd)
		close(self.fd);
	self.fd = dev_open(O_RDWR);
}

static long call_create(void)
{
	uint32_t writer = chan.params.kind == LFXBUF_SERVICE ? LFXBUF_SERVER : LFXBUF_WRITE;

	return dev_bind(self.fd, other_name, &chan.params, writer | LFXBUF_CREATE | LFXBUF_EXCL);
}

static void create_as_some_user(unsigned int index)
{
	open_fail_nth();
	use_fresh_handle(0);
	chan.fd = dev_attach(chan.name, NULL, 0);
	CHILD_ASSERT_EQ(0, dev_become(SOME_USER, SOME_USER));
	/* The argument, the handle, the channel, the account, the page list and two pages. */
	CHILD_ASSERT(sweep(call_create, use_fresh_handle, 7));
}

/* The quotas allow just one channel, so whatever a failure kept would fail the next try. */
static void sweep_creation(struct __test_metadata *_metadata)
{
	struct dev_param channels = {}, memory = {};
	struct crew crew = {};

	dev_name(other_name);
	EXPECT_EQ(0, dev_param_set(&channels, "user_channels", 1));
	EXPECT_EQ(0, dev_param_set(&memory, "user_memory", channel_stat(&chan).memory));
	crew_add(&crew, create_as_some_user, 0);
	EXPECT_TRUE(crew_finish(&crew, 0));
	EXPECT_EQ(0, dev_param_restore(&memory));
	EXPECT_EQ(0, dev_param_restore(&channels));
}

TEST_ROUTES(creating, KINDS)
{
	channel_create_sized(&chan, route, USUAL_SIZE, USUAL_COUNT, 1);
	sweep_creation(_metadata);
}

static long call_attach(void)
{
	return dev_attach(chan.name, NULL, LFXBUF_WRITE);
}

static long call_mint(void)
{
	return dev_mint(chan.route & RING ? chan.fd : self.fd,
			chan.route & RING ? LFXBUF_PRODUCER : self.rights);
}

/* The mapped consumer of a ring would see a producer that came and went. */
TEST_ROUTES(attaching_and_minting, KINDS | BY_MAPPING | BY_IOCTL)
{
	set_up(route);
	EXPECT_TRUE(sweep(call_attach, close_result, 3));
	EXPECT_TRUE(sweep(call_mint, close_result, 4));
}

static struct dev_mapping mapping;
static int region, protection;

static long call_mmap(void)
{
	return dev_map(self.fd, region, protection, &mapping);
}

static void unmap_and_rejoin(long ret)
{
	CHILD_ASSERT_EQ(0, dev_unmap(&mapping));
	party_leave(&self);
	party_join_as(&self, &chan, self.rights, BY_IOCTL);
}

TEST_ROUTES(mapping_regions, XBUF | RING | FOLLOWED)
{
	set_up(route);
	party_leave(&self);
	party_join_as(&self, &chan, route & RING ? LFXBUF_PRODUCER : LFXBUF_ALL_RIGHTS, BY_IOCTL);
	region = LFXBUF_REGION_STATUS;
	protection = PROT_READ;
	EXPECT_TRUE(sweep(call_mmap, unmap_and_rejoin, 2));
	region = LFXBUF_REGION_DATA;
	protection |= route & HISTORY ? 0 : PROT_WRITE;
	EXPECT_TRUE(sweep(call_mmap, unmap_and_rejoin, 2));
}

/* It has room for one client and one server, so a number that a failure kept would be missed. */
static void create_service(void)
{
	chan.params = (struct lfxbuf_params){
		.kind = LFXBUF_SERVICE, .size = USUAL_SIZE, .count = 4, .writers = 1, .clients = 1
	};
	chan.fd = dev_create(dev_name(chan.name), &chan.params, 0);
	CHILD_ASSERT(chan.fd >= 0);
}

TEST_ROUTES(creating_a_service, 0)
{
	create_service();
	sweep_creation(_metadata);
}

static long call_attach_waiting(void)
{
	return dev_attach_waiting(chan.name, self.rights, LFXBUF_FOREVER);
}

static long call_mint_party(void)
{
	return dev_mint(chan.fd, self.rights);
}

static long call_monitor(void)
{
	return dev_ctl(self.fd, LFXBUF_IOC_MONITOR, 0, LFXBUF_MONITOR_WRITERS);
}

static void unmap(long ret)
{
	CHILD_ASSERT_EQ(0, dev_unmap(&mapping));
}

TEST_ROUTES(joining_a_service, 0)
{
	static const uint32_t roles[] = { LFXBUF_CLIENT, LFXBUF_SERVER };

	open_fail_nth();
	create_service();
	region = LFXBUF_REGION_DATA;
	protection = PROT_READ | PROT_WRITE;
	for (size_t i = 0; i < ARRAY_SIZE(roles); i++) {
		self.fd = chan.fd;
		self.rights = roles[i];
		EXPECT_TRUE(sweep(call_attach_waiting, close_result, 3));
		EXPECT_TRUE(sweep(call_mint_party, close_result, 4));
		self.fd = call_mint_party();
		EXPECT_TRUE(sweep(call_mmap, unmap, 2));
		close(self.fd);
	}
}

/* The argument, the monitor, its handle and its file. */
TEST_ROUTES(monitoring_writers, XBUF)
{
	set_up(route);
	EXPECT_TRUE(sweep(call_monitor, close_result, 4));
}

static unsigned long command;

static long call_command(void)
{
	struct lfxbuf_holder holders[4];
	struct lfxbuf_stat stat = { .holders = (uintptr_t)holders, .max_holders = 4 };
	struct lfxbuf_info info;

	switch (command) {
	case LFXBUF_IOC_STAT:
		return dev_ioctl(self.fd, command, &stat);
	case LFXBUF_IOC_INFO:
		return dev_info(self.fd, &info);
	case LFXBUF_IOC_WAIT:
		return dev_wait(self.fd, LFXBUF_WRITABLE, 0, LFXBUF_NOWAIT);
	case LFXBUF_IOC_REMOVE:
		return dev_remove(self.fd, chan.name);
	default:
		return dev_ctl(self.fd, command, 0, 0);
	}
}

TEST_ROUTES(other_ioctls, KINDS)
{
	static const struct {
		unsigned long command;
		unsigned int kinds;
		unsigned int ways;
	} rows[] = {
		{ LFXBUF_IOC_STAT, KINDS, 4 },
		{ LFXBUF_IOC_INFO, KINDS, 1 },
		{ LFXBUF_IOC_WAIT, KINDS, 1 },
		{ LFXBUF_IOC_WAKE, KINDS, 1 },
		{ LFXBUF_IOC_SEEN, XBUF | FOLLOWED, 1 },
		{ LFXBUF_IOC_LANE, XBUF, 1 },
		{ LFXBUF_IOC_ACK, RING, 1 },
		{ LFXBUF_IOC_REMOVE, KINDS, 1 },
	};

	set_up(route);
	party_leave(&self);
	party_join_as(&self, &chan, route & RING ? LFXBUF_PRODUCER : LFXBUF_ALL_RIGHTS, BY_IOCTL);
	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		command = rows[i].command;
		if (route & rows[i].kinds)
			EXPECT_TRUE(sweep(call_command, NULL, rows[i].ways));
	}
}

/* In place of an ioctl's number. */
enum {
	CALL_READ = 1,
	CALL_READV,
	CALL_WRITE,
	CALL_WRITEV
};

static const struct transfer {
	unsigned long command;
	unsigned int kinds;
	bool writes;
	bool batch;
} transfers[] = {
	{ LFXBUF_IOC_WRITE, KIND_AXIS, true, false },
	{ LFXBUF_IOC_TRY_WRITE, XBUF | BOUNDED, true, false },
	{ LFXBUF_IOC_WRITE_IF, XBUF, true, false },
	{ LFXBUF_IOC_EXCHANGE, XBUF | QUEUE | EVICTING_QUEUE, true, false },
	{ LFXBUF_IOC_WRITE_BATCH, KIND_AXIS & ~XBUF, true, true },
	{ CALL_WRITE, KIND_AXIS, true, false },
	{ CALL_WRITEV, KIND_AXIS, true, false },
	{ LFXBUF_IOC_READ, KIND_AXIS, false, false },
	{ LFXBUF_IOC_TAKE, KIND_AXIS & ~FOLLOWED, false, false },
	{ LFXBUF_IOC_READ_BATCH, FOLLOWED, false, true },
	{ LFXBUF_IOC_TAKE_BATCH, BOUNDED | EVICTING_QUEUE, false, true },
	{ CALL_READ, KIND_AXIS, false, false },
	{ CALL_READV, KIND_AXIS, false, false },
};

static char payloads[BATCH][USUAL_SIZE], displaced[USUAL_SIZE];
static unsigned int preloaded;

static long call_transfer(void)
{
	struct iovec halves[] = { { payloads[0], 8 }, { payloads[0] + 8, USUAL_SIZE - 8 } };
	struct lfxbuf_io io = { .msg = dev_msg(payloads[0], USUAL_SIZE) };
	struct lfxbuf_msg msgs[BATCH];

	switch (command) {
	case CALL_READ:
		return dev_result(read(self.fd, payloads[0], USUAL_SIZE));
	case CALL_READV:
		return dev_result(readv(self.fd, halves, 2));
	case CALL_WRITE:
		return dev_result(write(self.fd, payloads[0], USUAL_SIZE));
	case CALL_WRITEV:
		return dev_result(writev(self.fd, halves, 2));
	case LFXBUF_IOC_WRITE_BATCH:
	case LFXBUF_IOC_READ_BATCH:
	case LFXBUF_IOC_TAKE_BATCH:
		for (int i = 0; i < BATCH; i++)
			msgs[i] = dev_msg(payloads[i], USUAL_SIZE);
		return dev_batch(self.fd, command, msgs, BATCH, 0, LFXBUF_NOWAIT);
	case LFXBUF_IOC_WRITE_IF:
		io.seq = preloaded;
		break;
	case LFXBUF_IOC_EXCHANGE:
		io.old = dev_msg(displaced, USUAL_SIZE);
		break;
	}
	return dev_ioctl(self.fd, command, &io);
}

/* Sets of messages are masks, with a bit for each number. */
static unsigned int bit_of(const void *payload)
{
	struct pattern_id id;

	CHILD_ASSERT(pattern_check(payload, USUAL_SIZE, &id));
	return 1U << id.number;
}

static unsigned int drain(struct party *reader)
{
	unsigned int found = 0;

	while (!party_step(reader, LFXBUF_NOWAIT)) {
		CHILD_ASSERT(!(found & 1U << reader->id.number));
		found |= 1U << reader->id.number;
	}
	return found;
}

/* What a channel that held @held should hold, now that the transfer has returned @ret. */
static unsigned int expected_after(const struct transfer *t, long ret, unsigned int held)
{
	for (int i = 0; i < (t->batch ? ret : ret >= 0); i++) {
		unsigned int bit = bit_of(payloads[i]);

		if (!t->writes) {
			CHILD_ASSERT(held & bit);
			if (!(chan.route & FOLLOWED) && command != LFXBUF_IOC_READ)
				held &= ~bit;
			continue;
		}
		if (chan.route & (XBUF | EVICTING_QUEUE)) {
			if (command == LFXBUF_IOC_EXCHANGE && ret == LFXBUF_REPLACED)
				CHILD_ASSERT_EQ(held & -held, bit_of(displaced));
			held &= held - 1;
		}
		held |= bit;
	}
	return held;
}

/* One transfer with a fault, on a new channel. Returns whether it fell short. */
static bool try_transfer(unsigned int route, const struct transfer *t, unsigned int nth,
			 bool *reached)
{
	unsigned int takes = route & FOLLOWED ? LFXBUF_READ : LFXBUF_TAKE;
	bool peeks = t->command == LFXBUF_IOC_READ;
	struct party *writer = t->writes ? &self : &peer, *reader = t->writes ? &peer : &self;
	unsigned int held;
	long ret;

	command = t->command;
	channel_create_sized(&chan, route, USUAL_SIZE, route & EVICTING_QUEUE ? BATCH : 8, 1);
	party_join_as(writer, &chan, LFXBUF_WRITE | (route & (RINGS | TOPICS) ? 0 : LFXBUF_TAKE),
		      BY_IOCTL);
	party_join_as(reader, &chan, takes | (peeks ? LFXBUF_READ : 0), BY_IOCTL);
	preloaded = route & XBUF ? command != LFXBUF_IOC_TRY_WRITE : BATCH;
	for (unsigned int i = 0; i < preloaded; i++)
		party_must_step(writer);
	memset(payloads, 0, sizeof(payloads));
	memset(displaced, 0, sizeof(displaced));
	for (int i = 0; t->writes && i < BATCH; i++)
		pattern_fill(payloads[i], USUAL_SIZE, 0, preloaded + i);

	ret = with_fault(nth, call_transfer, reached);
	held = expected_after(t, ret, (1U << preloaded) - 1);
	CHILD_ASSERT_EQ(held, drain(reader));
	/* The only lane has come back. */
	party_must_step(writer);

	party_leave(&self);
	party_leave(&peer);
	close(chan.fd);
	return ret < (t->batch ? BATCH : 0);
}

TEST_ROUTES(transfers_lose_nothing, KIND_AXIS)
{
	open_fail_nth();
	for (const struct transfer *t = transfers; t < transfers + ARRAY_SIZE(transfers); t++) {
		unsigned int failures = 0;
		bool reached = true;

		if (!(route & t->kinds))
			continue;
		for (unsigned int nth = 1; reached; nth++)
			failures += try_transfer(route, t, nth, &reached);
		EXPECT_GE(failures, t->batch ? 2 + BATCH : 1);
	}
}

static pid_t first_process;

static void restore_knobs(void)
{
	if (getpid() != first_process)
		return;
	for (struct knob *k = knobs; k < knobs + ARRAY_SIZE(knobs); k++)
		dev_write_file(k->path, k->was);
}

int main(int argc, char **argv)
{
	for (struct knob *k = knobs; k < knobs + ARRAY_SIZE(knobs); k++) {
		if (dev_read_file(k->path, k->was, sizeof(k->was)) <= 0)
			ksft_exit_skip("fault injection takes root, and %s\n", k->path);
	}
	for (struct knob *k = knobs; k < knobs + ARRAY_SIZE(knobs); k++)
		CHILD_ASSERT_EQ(0, dev_write_file(k->path, k->value));
	first_process = getpid();
	atexit(restore_knobs);
	return test_harness_run(argc, argv);
}
