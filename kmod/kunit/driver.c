// SPDX-License-Identifier: GPL-2.0
/* What the drivers' API does alike for every kind: handles, errors, batches and waiting. */
#include <kunit/resource.h>
#include <linux/fdtable.h>
#include <linux/file.h>

#include "support.h"

#define COUNT 4
#define SOON (2 * NSEC_PER_MSEC)

struct shape {
	const char *name;
	struct lfxbuf_params params;
};

static const struct shape all[] = {
	{ "xbuf", { 8, 1, LFXBUF_XBUF } },	 { "history", { 8, COUNT, LFXBUF_HISTORY } },
	{ "ring", { 8, COUNT, LFXBUF_RING } },	 { "queue", { 8, COUNT, LFXBUF_QUEUE } },
	{ "stack", { 8, COUNT, LFXBUF_STACK } },
};

/* Those that are full at COUNT. */
static const struct shape bounded[] = {
	{ "ring", { 8, COUNT, LFXBUF_RING, LFXBUF_FIXED } },
	{ "queue", { 8, COUNT, LFXBUF_QUEUE } },
	{ "stack", { 8, COUNT, LFXBUF_STACK } },
};

/* Those whose readers go by number. */
static const struct shape followed[] = {
	{ "xbuf", { 8, 1, LFXBUF_XBUF } },
	{ "history", { 8, COUNT, LFXBUF_HISTORY } },
	{ "topic", { 8, COUNT, LFXBUF_TOPIC } },
};

KUNIT_ARRAY_PARAM_DESC(all, all, name);
KUNIT_ARRAY_PARAM_DESC(followed, followed, name);
KUNIT_ARRAY_PARAM_DESC(bounded, bounded, name);

static struct lfxbuf *create(struct kunit *test, enum lfxbuf_wake wake)
{
	struct lfxbuf_params params = ((const struct shape *)test->param_value)->params;

	params.wake = wake;
	return kt_create_from(test, &params);
}

static int open_error(const char *name, unsigned int flags, const struct lfxbuf_params *params)
{
	struct lfxbuf *h = lfxbuf_open(name, flags, params);
	int err = PTR_ERR_OR_ZERO(h);

	lfxbuf_close(h);
	return err;
}

static void open_refuses_bad_requests(struct kunit *test)
{
	static const struct lfxbuf_params huge = { .size = U64_MAX };
	static const struct lfxbuf_params persistent = { .flags = LFXBUF_PERSISTENT };
	char name[LFXBUF_NAME_MAX + 2] = {};

	KUNIT_EXPECT_EQ(test, open_error(KT_NAME, 0, NULL), -ENOENT);
	KUNIT_EXPECT_EQ(test, open_error(KT_NAME, LFXBUF_EXCL, NULL), -EINVAL);
	KUNIT_EXPECT_EQ(test, open_error(KT_NAME, LFXBUF_CREATE | BIT(31), NULL), -EINVAL);
	KUNIT_EXPECT_EQ(test, open_error(KT_NAME, LFXBUF_CREATE | LFXBUF_DRY_RUN, NULL), -EINVAL);
	KUNIT_EXPECT_EQ(test, open_error(KT_NAME, LFXBUF_CREATE, &huge), -EMSGSIZE);
	KUNIT_EXPECT_EQ(test, open_error(NULL, 0, NULL), -EINVAL);
	KUNIT_EXPECT_EQ(test, open_error(NULL, LFXBUF_CREATE, &persistent), -EINVAL);
	KUNIT_EXPECT_EQ(test, open_error("", LFXBUF_CREATE, NULL), -EINVAL);
	KUNIT_EXPECT_EQ(test, open_error("a\nb", LFXBUF_CREATE, NULL), -EINVAL);
	KUNIT_EXPECT_EQ(test, lfxbuf_remove("a\nb"), -EINVAL);
	memset(name, 'n', LFXBUF_NAME_MAX);
	KUNIT_EXPECT_EQ(test, open_error(name, LFXBUF_CREATE, NULL), 0);
	name[LFXBUF_NAME_MAX] = 'n';
	KUNIT_EXPECT_EQ(test, open_error(name, LFXBUF_CREATE, NULL), -ENAMETOOLONG);
	KUNIT_EXPECT_EQ(test, lfxbuf_remove(name), -ENAMETOOLONG);
	lfxbuf_close(NULL);
}

static void attaching_checks_what_is_stated(struct kunit *test)
{
	static const struct lfxbuf_params same = { .size = 8 }, other = { .size = 9 };

	kt_create(test, .kind = LFXBUF_QUEUE, .size = 8);
	KUNIT_EXPECT_EQ(test, open_error(KT_NAME, LFXBUF_CREATE, &same), 0);
	KUNIT_EXPECT_EQ(test, open_error(KT_NAME, LFXBUF_CREATE, &other), -EMEDIUMTYPE);
	KUNIT_EXPECT_EQ(test, open_error(KT_NAME, LFXBUF_CREATE | LFXBUF_EXCL, &same), -EEXIST);
}

static void a_persistent_channel_lives_until_removed(struct kunit *test)
{
	struct lfxbuf *h = kt_create(test, .size = 8, .flags = LFXBUF_PERSISTENT);

	KUNIT_EXPECT_EQ(test, kt_write(h, 1), 0);
	kt_close(test, h);
	h = kt_attach(test, LFXBUF_READ);
	KUNIT_EXPECT_EQ(test, lfxbuf_remove(KT_NAME), 0);
	KUNIT_EXPECT_EQ(test, lfxbuf_remove(KT_NAME), -ENOENT);
	KUNIT_EXPECT_EQ(test, open_error(KT_NAME, 0, NULL), -ENOENT);
	KUNIT_EXPECT_EQ(test, kt_read(h), 1);
}

static void info_and_stat_describe_it(struct kunit *test)
{
	struct lfxbuf *h = kt_create(test, .kind = LFXBUF_HISTORY, .size = 8, .mode = 0640);
	struct lfxbuf *other = kt_open(test, NULL, LFXBUF_CREATE, NULL);
	struct lfxbuf_stat stat = { .name = KT_NAME, .flags = LFXBUF_STAT_NAME };
	struct lfxbuf_info info;

	lfxbuf_info(other, &info);
	KUNIT_EXPECT_EQ(test, info.flags,
			LFXBUF_HANDLE_BOUND | LFXBUF_HANDLE_CREATOR | LFXBUF_HANDLE_DRIVER);
	lfxbuf_info(h, &info);
	KUNIT_EXPECT_EQ(test, info.rights, LFXBUF_ALL_RIGHTS);
	KUNIT_EXPECT_EQ(test, info.params.mode, 0640);

	kt_write_range(test, h, 1, 2);
	KUNIT_EXPECT_EQ(test, lfxbuf_stat(other, &stat), 0);
	KUNIT_EXPECT_EQ(test, stat.fill, 2);
	KUNIT_EXPECT_EQ(test, stat.handles, 1);
	KUNIT_EXPECT_EQ(test, stat.owner, 0);
	kt_close(test, h);
	KUNIT_EXPECT_EQ(test, lfxbuf_stat(other, &stat), -ENOENT);
	stat.flags = U32_MAX;
	KUNIT_EXPECT_EQ(test, lfxbuf_stat(other, &stat), -EINVAL);
}

/* A kernel thread's last fput() is put off, and the handle lives until then. */
static void put_file(void *file)
{
	fput(file);
	flush_delayed_fput();
}

/* Kernel threads share a table of descriptors, so the file does not stay in it. */
static struct file *mint(struct kunit *test, struct lfxbuf *h, unsigned int flags)
{
	int fd = lfxbuf_mint(h, flags);
	struct file *file;

	KUNIT_ASSERT_GE(test, fd, 0);
	file = fget(fd);
	close_fd(fd);
	KUNIT_ASSERT_NOT_NULL(test, file);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, put_file, file), 0);
	return file;
}

static void the_creator_mints_the_other_end(struct kunit *test)
{
	static const struct lfxbuf_params ring = { .kind = LFXBUF_RING, .size = 8 };
	struct lfxbuf *h = kt_open(test, NULL, LFXBUF_CREATE | LFXBUF_PRODUCER, &ring);
	struct file *file = mint(test, h, LFXBUF_CONSUMER);
	s64 value;

	KUNIT_EXPECT_EQ(test, lfxbuf_mint(h, LFXBUF_CONSUMER), -EBUSY);
	KUNIT_EXPECT_EQ(test, lfxbuf_mint(h, LFXBUF_CREATE), -EINVAL);
	KUNIT_ASSERT_EQ(test, kt_write(h, 7), 0);
	kt_close(test, h);
	KUNIT_EXPECT_EQ(test, kt_value(kernel_read(file, &value, 8, NULL), &value), 7);
	KUNIT_EXPECT_EQ(test, kernel_read(file, &value, 8, NULL), -EPIPE);
}

static void minting_adds_no_rights(struct kunit *test)
{
	struct lfxbuf *h = kt_create(test, .size = 8);

	KUNIT_EXPECT_EQ(test, lfxbuf_mint(kt_attach(test, LFXBUF_READ), LFXBUF_TAKE), -EACCES);
	KUNIT_EXPECT_FALSE(test, mint(test, h, LFXBUF_READ | LFXBUF_INHERIT)->f_mode & FMODE_WRITE);
}

struct outcome {
	int error;
	unsigned int kinds; /* that have the call */
};

/* Every call on a handle without rights: only the kind decides between two errors. */
static void each_kind_has_its_calls(struct kunit *test)
{
	struct lfxbuf *owner = create(test, 0), *h = kt_attach(test, 0);
	const unsigned int xbuf = BIT(LFXBUF_XBUF), ring = BIT(LFXBUF_RING);
	const unsigned int queue = BIT(LFXBUF_QUEUE), history = BIT(LFXBUF_HISTORY);
	struct lfxbuf_record record;
	struct lfxbuf_loan loan;
	struct lfxbuf_view view;
	size_t len = 8;
	u64 seq = 0, data = 0;
	struct lfxbuf_msg msg = lfxbuf_msg_of(&data, 8);
	const struct outcome calls[] = {
		{ lfxbuf_write(h, &data, 8), ~0U },
		{ lfxbuf_write_wait(h, &data, 8, LFXBUF_FOREVER), ~0U },
		{ lfxbuf_try_write(h, &data, 8), ~history },
		{ lfxbuf_write_if(h, &data, 8, 0), xbuf },
		{ lfxbuf_exchange(h, &data, 8, &data, &len), xbuf | queue },
		{ lfxbuf_read(h, &data, 8, &seq), ~0U },
		{ lfxbuf_read_next(h, &data, 8, &seq, LFXBUF_FOREVER), xbuf | history },
		{ lfxbuf_read_at(h, &data, 8, 1), history },
		{ lfxbuf_take(h, &data, 8), ~history },
		{ lfxbuf_take_wait(h, &data, 8, LFXBUF_FOREVER), ~history },
		{ lfxbuf_write_batch(h, &msg, 1, LFXBUF_NOWAIT), ~xbuf },
		{ lfxbuf_take_batch(h, &msg, 1, LFXBUF_NOWAIT), ~(xbuf | history) },
		{ lfxbuf_read_batch(h, &msg, 1, &seq, LFXBUF_NOWAIT), history },
		{ lfxbuf_loan(h, &loan), xbuf | queue },
		{ lfxbuf_view(h, &view), xbuf },
		{ lfxbuf_reserve(h, &record, 8), ring },
		{ lfxbuf_peek(h, &record), ring },
		{ lfxbuf_ack_hangup(h), 0 },
		{ lfxbuf_wait(h, LFXBUF_READABLE, 0, LFXBUF_FOREVER), ~0U },
	};

	for (int i = 0; i < ARRAY_SIZE(calls); i++) {
		int expected = calls[i].kinds & BIT(h->chan->params.kind) ? -EBADF : -EOPNOTSUPP;

		KUNIT_EXPECT_EQ_MSG(test, calls[i].error, expected, "call %d", i);
	}
	KUNIT_EXPECT_EQ(test, kt_stat(test, owner)->written, 0);
}

static void no_right_stands_in_for_another(struct kunit *test)
{
	struct lfxbuf *h = kt_create(test, .size = 8);
	struct lfxbuf *no_take = kt_attach(test, LFXBUF_READ | LFXBUF_WRITE);
	size_t len = 8;
	s64 data = 0;

	KUNIT_ASSERT_EQ(test, kt_write(h, 1), 0);
	KUNIT_EXPECT_EQ(test, kt_take(no_take), -EBADF);
	KUNIT_EXPECT_EQ(test, lfxbuf_exchange(no_take, &data, 8, &data, &len), -EBADF);
	KUNIT_EXPECT_EQ(test, kt_write(kt_reader(test, h), 2), -EBADF);
	KUNIT_EXPECT_EQ(test, kt_read(kt_attach(test, LFXBUF_WRITE)), -EBADF);
	KUNIT_EXPECT_EQ(test, kt_read(h), 1);
}

static void lengths_are_kept_and_checked(struct kunit *test)
{
	struct lfxbuf *w = create(test, 0), *r = kt_reader(test, w);
	bool takes = !kt_is(r, LFXBUF_HISTORY);

	KUNIT_EXPECT_EQ(test, lfxbuf_write(w, "123456789", 9), -EMSGSIZE);
	KUNIT_EXPECT_EQ(test, lfxbuf_write(w, "", BIT_ULL(32)), -EMSGSIZE);
	KUNIT_EXPECT_EQ(test, lfxbuf_write(w, "", SIZE_MAX), -EMSGSIZE);
	KUNIT_EXPECT_EQ(test, kt_read(r), -EAGAIN);
	for (size_t len = 0; len <= 8; len++) {
		char buf[10] = {};

		KUNIT_ASSERT_EQ(test, lfxbuf_write(w, "abcdefgh", len), 0);
		if (len)
			KUNIT_ASSERT_EQ(test, lfxbuf_read(r, buf, len - 1, NULL), -ENOBUFS);
		if (len && takes)
			KUNIT_ASSERT_EQ(test, lfxbuf_take(r, buf, len - 1), -ENOBUFS);
		KUNIT_ASSERT_EQ(test, takes ? lfxbuf_take(r, buf, 9) : lfxbuf_read(r, buf, 9, NULL),
				len);
		KUNIT_ASSERT_EQ(test, strlen(buf), len);
		KUNIT_ASSERT_EQ(test, memcmp(buf, "abcdefgh", len), 0);
	}
}

static void a_batch_that_stops_early_loses_nothing(struct kunit *test)
{
	struct lfxbuf *w = create(test, 0), *r = kt_reader(test, w);
	struct lfxbuf_msg msgs[COUNT + 1];
	s64 values[COUNT + 1];

	for (int i = 0; i <= COUNT; i++) {
		values[i] = i;
		msgs[i] = lfxbuf_msg_of(&values[i], 8);
	}
	KUNIT_EXPECT_EQ(test, lfxbuf_write_batch(w, msgs, 0, LFXBUF_NOWAIT), 0);
	/* Only the first message is waited for. */
	KUNIT_ASSERT_EQ(test, lfxbuf_write_batch(w, msgs, COUNT + 1, LFXBUF_FOREVER), COUNT);
	KUNIT_EXPECT_EQ(test, lfxbuf_write_batch(w, msgs, 1, LFXBUF_NOWAIT), -EAGAIN);

	memset(values, 0xff, sizeof(values));
	msgs[2].size = 7;
	KUNIT_ASSERT_EQ(test, lfxbuf_take_batch(r, msgs, COUNT, LFXBUF_NOWAIT), 2);
	KUNIT_ASSERT_EQ(test, lfxbuf_take_batch(r, msgs + 2, 1, LFXBUF_NOWAIT), -ENOBUFS);
	msgs[2].size = msgs[2].len;
	KUNIT_ASSERT_EQ(test, lfxbuf_take_batch(r, msgs + 2, COUNT - 1, LFXBUF_FOREVER), COUNT - 2);
	for (int i = 0; i < COUNT; i++)
		KUNIT_EXPECT_EQ(test, values[i], kt_is(r, LFXBUF_STACK) ? COUNT - 1 - i : i);
}

/* Returns the number in the message, or an error. */
static int receive_by(struct lfxbuf *h, u64 deadline)
{
	u64 seq = LFXBUF_SEQ_NONE;
	s64 value;

	if (h->chan->kind->tracks_seen)
		return kt_value(lfxbuf_read_next(h, &value, 8, &seq, deadline), &value);
	return kt_value(lfxbuf_take_wait(h, &value, 8, deadline), &value);
}

static int receive(void *h)
{
	return receive_by(h, LFXBUF_FOREVER);
}

static int send(void *h)
{
	return lfxbuf_write_wait(h, &(s64){ 0 }, 8, LFXBUF_FOREVER);
}

static struct kt_thread *sleeper(struct kunit *test, int (*fn)(void *), struct lfxbuf *h)
{
	struct kt_thread *thread = kt_spawn(test, 0, fn, h);

	kt_await_sleep(test, thread);
	return thread;
}

static void a_write_wakes_a_reader(struct kunit *test)
{
	for (int wake = LFXBUF_WAKE_SIGNAL; wake <= LFXBUF_WAKE_TICK; wake++) {
		struct lfxbuf *w = create(test, wake);
		struct kt_thread *thread = sleeper(test, receive, kt_reader(test, w));

		KUNIT_EXPECT_EQ(test, kt_write(w, 7), 0);
		KUNIT_EXPECT_EQ(test, kt_join(test, thread), 7);
	}
}

static void a_take_wakes_a_writer(struct kunit *test)
{
	for (int wake = LFXBUF_WAKE_SIGNAL; wake <= LFXBUF_WAKE_TICK; wake++) {
		struct lfxbuf *w = create(test, wake), *r = kt_reader(test, w);
		struct kt_thread *thread;

		kt_write_range(test, w, 1, COUNT);
		KUNIT_EXPECT_EQ(test, lfxbuf_write_wait(w, "8 bytes", 8, ktime_get_ns() + SOON),
				-ETIMEDOUT);
		thread = sleeper(test, send, w);
		KUNIT_EXPECT_GT(test, kt_take(r), 0);
		KUNIT_EXPECT_EQ(test, kt_join(test, thread), 0);
		KUNIT_EXPECT_EQ(test, kt_stat(test, w)->fill, COUNT);
	}
}

static void a_wait_ends_at_its_deadline_or_a_signal(struct kunit *test)
{
	struct lfxbuf *r = kt_reader(test, create(test, 0));
	u64 deadline = ktime_get_ns() + SOON;

	KUNIT_EXPECT_EQ(test, receive_by(r, deadline), -ETIMEDOUT);
	KUNIT_EXPECT_GE(test, ktime_get_ns(), deadline);
	KUNIT_EXPECT_EQ(test, lfxbuf_wait(r, LFXBUF_READABLE, LFXBUF_SEQ_NONE, 1), -ETIMEDOUT);
	KUNIT_EXPECT_EQ(test, kt_stop(test, sleeper(test, receive, r)), -ERESTARTSYS);
}

static void a_hangup_wakes_either_end(struct kunit *test)
{
	struct lfxbuf *w = kt_create_from(test, &bounded[0].params), *r = kt_reader(test, w);
	struct kt_thread *thread = sleeper(test, receive, r);

	kt_close(test, w);
	KUNIT_EXPECT_EQ(test, kt_join(test, thread), -EPIPE);

	w = kt_attach(test, LFXBUF_PRODUCER);
	kt_write_range(test, w, 1, COUNT);
	thread = sleeper(test, send, w);
	kt_close(test, r);
	KUNIT_EXPECT_EQ(test, kt_join(test, thread), -EPIPE);
}

static void wait_reports_the_events_that_hold(struct kunit *test)
{
	struct lfxbuf *h = kt_create(test, .kind = LFXBUF_QUEUE, .size = 8, .count = 2);
	const unsigned int both = LFXBUF_READABLE | LFXBUF_WRITABLE;

	KUNIT_EXPECT_EQ(test, lfxbuf_wait(h, 0, 0, LFXBUF_NOWAIT), -EINVAL);
	KUNIT_EXPECT_EQ(test, lfxbuf_wait(h, LFXBUF_HANGUP, 0, LFXBUF_NOWAIT), -EINVAL);
	KUNIT_EXPECT_EQ(test, lfxbuf_wait(h, LFXBUF_READABLE, 0, LFXBUF_NOWAIT), -EAGAIN);
	KUNIT_EXPECT_EQ(test, lfxbuf_wait(h, both, 0, LFXBUF_NOWAIT), LFXBUF_WRITABLE);
	KUNIT_EXPECT_EQ(test, kt_write(h, 1), 0);
	KUNIT_EXPECT_EQ(test, lfxbuf_wait(h, both, 0, LFXBUF_NOWAIT), both);
	KUNIT_EXPECT_EQ(test, kt_write(h, 2), 0);
	KUNIT_EXPECT_EQ(test, lfxbuf_wait(h, both, 0, LFXBUF_NOWAIT), LFXBUF_READABLE);
}

/* A wake-up takes a lock that may not nest in this one. */
static void writes_under_a_raw_spinlock(struct kunit *test)
{
	static DEFINE_RAW_SPINLOCK(lock);
	struct lfxbuf *w = create(test, 0);
	struct kt_thread *thread = sleeper(test, receive, kt_reader(test, w));
	int err;

	raw_spin_lock_irq(&lock);
	err = kt_write(w, 7);
	raw_spin_unlock_irq(&lock);
	KUNIT_EXPECT_EQ(test, err, 0);
	KUNIT_EXPECT_EQ(test, kt_join(test, thread), 7);
}

static void a_type_is_stated_and_read(struct kunit *test)
{
	static const char type[] = "uint64 time";
	struct lfxbuf *h =
		lfxbuf_open_typed(KT_NAME "/typed", LFXBUF_CREATE | LFXBUF_EXCL, NULL, type);
	char text[sizeof(type)];

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, h);
	KUNIT_EXPECT_EQ(test, PTR_ERR(lfxbuf_open_typed(KT_NAME "/typed", 0, NULL, "int64 time")),
			-EPROTOTYPE);
	KUNIT_EXPECT_EQ(test, lfxbuf_type_text(h, text, 0), -ENOBUFS);
	KUNIT_EXPECT_EQ(test, lfxbuf_type_text(h, text, sizeof(text) - 1), -ENOBUFS);
	KUNIT_EXPECT_EQ(test, lfxbuf_type_text(h, text, sizeof(text)), strlen(type));
	KUNIT_EXPECT_STREQ(test, text, type);
	lfxbuf_close(h);

	KUNIT_EXPECT_EQ(test, lfxbuf_type_text(kt_create(test, .size = 8), text, sizeof(text)), 0);
	KUNIT_EXPECT_STREQ(test, text, "");
}

static int wait_for_no_writer(void *reader)
{
	return lfxbuf_wait(reader, LFXBUF_WRITERS_CHANGED, 1, LFXBUF_FOREVER);
}

static void a_reader_hears_that_the_writer_left(struct kunit *test)
{
	struct lfxbuf *w = create(test, 0), *r = kt_reader(test, w);
	struct kt_thread *thread = sleeper(test, wait_for_no_writer, r);

	KUNIT_EXPECT_EQ(test, lfxbuf_writers(r), 1);
	kt_close(test, w);
	KUNIT_EXPECT_EQ(test, kt_join(test, thread), LFXBUF_WRITERS_CHANGED);
	KUNIT_EXPECT_EQ(test, lfxbuf_writers(r), 0);
}

static void a_reader_may_start_at_the_newest(struct kunit *test)
{
	struct lfxbuf *writer = kt_create(test, 8, COUNT, LFXBUF_HISTORY), *reader;
	u64 seq = LFXBUF_SEQ_NONE;
	s64 value;

	kt_write_range(test, writer, 1, 3);
	reader = kt_attach(test, LFXBUF_READ | LFXBUF_NEWEST);
	KUNIT_EXPECT_EQ(test, lfxbuf_read_next(reader, &value, 8, &seq, LFXBUF_NOWAIT), 8);
	KUNIT_EXPECT_EQ(test, value, 3);
}

static s64 read_first(struct lfxbuf *h)
{
	u64 seq = LFXBUF_SEQ_NONE;
	s64 value;

	return kt_value(lfxbuf_read_next(h, &value, 8, &seq, LFXBUF_NOWAIT), &value);
}

/* One joins after each write, so also where the numbers wrap. */
static void a_reader_may_ask_for_only_what_is_new(struct kunit *test)
{
	struct lfxbuf *writer = create(test, LFXBUF_WAKE_SIGNAL);

	for (s64 value = 1; value <= 3 * COUNT; value++) {
		struct lfxbuf *reader = kt_attach(test, LFXBUF_READ | LFXBUF_ONLY_NEW);

		KUNIT_EXPECT_EQ(test, read_first(reader), -EAGAIN);
		KUNIT_ASSERT_EQ(test, kt_write(writer, value), 0);
		KUNIT_EXPECT_EQ(test, read_first(reader), value);
	}
}

static void only_new_holds_for_a_wait(struct kunit *test)
{
	struct lfxbuf *writer = create(test, LFXBUF_WAKE_SIGNAL), *reader;

	kt_write_range(test, writer, 1, 1);
	reader = kt_attach(test, LFXBUF_READ | LFXBUF_ONLY_NEW);
	KUNIT_EXPECT_EQ(test, lfxbuf_wait(reader, LFXBUF_READABLE, LFXBUF_SEQ_NONE, LFXBUF_NOWAIT),
			-EAGAIN);
	kt_write_range(test, writer, 2, 2);
	KUNIT_EXPECT_EQ(test, lfxbuf_wait(reader, LFXBUF_READABLE, LFXBUF_SEQ_NONE, LFXBUF_NOWAIT),
			LFXBUF_READABLE);
}

static void only_new_holds_for_batches_and_takes(struct kunit *test)
{
	struct lfxbuf *writer = kt_create(test, 8, COUNT, LFXBUF_TOPIC, LFXBUF_LOSSLESS), *reader,
		      *taker;
	u64 seq = LFXBUF_SEQ_NONE;
	s64 value;
	struct lfxbuf_msg msg = { .data = (uintptr_t)&value, .size = 8 };

	kt_write_range(test, writer, 1, 2);
	reader = kt_attach(test, LFXBUF_READ | LFXBUF_ONLY_NEW);
	taker = kt_attach(test, LFXBUF_TAKE | LFXBUF_ONLY_NEW);
	KUNIT_EXPECT_EQ(test, kt_take(taker), -EAGAIN);
	kt_write_range(test, writer, 3, 4);
	KUNIT_EXPECT_EQ(test, kt_take(taker), 3);
	KUNIT_ASSERT_EQ(test, lfxbuf_read_batch(reader, &msg, 1, &seq, LFXBUF_NOWAIT), 1);
	KUNIT_EXPECT_EQ(test, value, 3);
}

static void a_removed_channel_says_so_once_it_is_drained(struct kunit *test)
{
	struct lfxbuf *writer = kt_create(test, 8, COUNT, LFXBUF_QUEUE);
	struct lfxbuf *reader = kt_attach(test, LFXBUF_TAKE);

	kt_write_range(test, writer, 1, 1);
	KUNIT_ASSERT_EQ(test, lfxbuf_remove(KT_NAME), 0);
	kt_close(test, writer);
	KUNIT_EXPECT_EQ(test, kt_take(reader), 1);
	KUNIT_EXPECT_EQ(test, kt_take(reader), -EIDRM);
	KUNIT_EXPECT_EQ(test, lfxbuf_wait(reader, LFXBUF_READABLE, 0, LFXBUF_NOWAIT), -EIDRM);
}

static void each_way_to_read_gives_the_time(struct kunit *test)
{
	struct lfxbuf *h =
		kt_create(test, .kind = LFXBUF_TOPIC, .size = 8, .flags = LFXBUF_LOSSLESS);
	struct lfxbuf *taker = kt_attach(test, LFXBUF_TAKE);
	u64 before = ktime_get_mono_fast_ns(), seq = LFXBUF_SEQ_NONE;
	u64 times[4] = {};
	s64 value;

	KUNIT_ASSERT_EQ(test, kt_write(h, 1), 0);
	KUNIT_EXPECT_EQ(test, lfxbuf_read_with_time(h, &value, 8, NULL, &times[0]), 8);
	KUNIT_EXPECT_EQ(test, lfxbuf_read_next_with_time(h, &value, 8, &seq, &times[1], 0), 8);
	KUNIT_EXPECT_EQ(test, lfxbuf_read_at_with_time(h, &value, 8, seq, &times[2]), 8);
	KUNIT_EXPECT_EQ(test, lfxbuf_take_with_time(taker, &value, 8, &times[3], 0), 8);
	KUNIT_EXPECT_GE(test, times[0], before);
	for (int i = 0; i < ARRAY_SIZE(times); i++)
		KUNIT_EXPECT_EQ(test, times[i], kt_stat(test, h)->time_ns);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(open_refuses_bad_requests),
	KUNIT_CASE(attaching_checks_what_is_stated),
	KUNIT_CASE(a_persistent_channel_lives_until_removed),
	KUNIT_CASE(info_and_stat_describe_it),
	KUNIT_CASE(the_creator_mints_the_other_end),
	KUNIT_CASE(minting_adds_no_rights),
	KUNIT_CASE_PARAM(each_kind_has_its_calls, all_gen_params),
	KUNIT_CASE(no_right_stands_in_for_another),
	KUNIT_CASE_PARAM(lengths_are_kept_and_checked, all_gen_params),
	KUNIT_CASE_PARAM(a_batch_that_stops_early_loses_nothing, bounded_gen_params),
	KUNIT_CASE_PARAM(a_write_wakes_a_reader, all_gen_params),
	KUNIT_CASE_PARAM(a_take_wakes_a_writer, bounded_gen_params),
	KUNIT_CASE_PARAM(a_wait_ends_at_its_deadline_or_a_signal, all_gen_params),
	KUNIT_CASE(a_hangup_wakes_either_end),
	KUNIT_CASE(a_type_is_stated_and_read),
	KUNIT_CASE_PARAM(a_reader_hears_that_the_writer_left, all_gen_params),
	KUNIT_CASE(each_way_to_read_gives_the_time),
	KUNIT_CASE(a_reader_may_start_at_the_newest),
	KUNIT_CASE_PARAM(a_reader_may_ask_for_only_what_is_new, followed_gen_params),
	KUNIT_CASE_PARAM(only_new_holds_for_a_wait, followed_gen_params),
	KUNIT_CASE(only_new_holds_for_batches_and_takes),
	KUNIT_CASE(a_removed_channel_says_so_once_it_is_drained),
	KUNIT_CASE(wait_reports_the_events_that_hold),
	KUNIT_CASE_PARAM(writes_under_a_raw_spinlock, all_gen_params),
	{},
};

static struct kunit_suite suite = { .name = "lfxbuf-driver", .test_cases = cases };
kunit_test_suite(suite);
