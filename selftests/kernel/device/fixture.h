/* SPDX-License-Identifier: GPL-2.0 */
/* What the programs here and in ../library share: small channels of every kind, and bad memory. */
#ifndef SELFTESTS_FIXTURE_H
#define SELFTESTS_FIXTURE_H

#include <stddef.h>

#include <kselftest_harness.h>

#include "../../harness/common/child.h"
#include "../../harness/common/device.h"
#include "../../harness/common/pattern.h"

#define SIZE 64
#define COUNT 4
#define POISON 0xa5

/* A deadline that has always passed. */
#define PAST 1

/* Users and groups that a machine is unlikely to have. */
enum {
	OWNER = 61001,
	MEMBER,
	STRANGER,
	TEAM,
	OUTSIDE
};

#define GUEST_MODULE "/lfxbuf.ko"

/* Is this one of the project's virtual machines, where nobody else uses the module? */
static inline bool in_guest(void)
{
	return !geteuid() && !access(GUEST_MODULE, R_OK) && !access("/command", F_OK);
}

/* For the rows of a table, where a line number does not say which one failed. */
#define EXPECT_ROW(row, expected, seen) \
	expect_row(_metadata, __LINE__, row, #seen, (long long)(expected), (long long)(seen))

static inline void expect_row(struct __test_metadata *_metadata, int line, const char *row,
			      const char *text, long long expected, long long seen)
{
	if (seen == expected)
		return;
	fprintf(TH_LOG_STREAM, "# %s:%d:%s: %s: %s is %lld, not %lld\n", __BASE_FILE__, line,
		_metadata->name, row, text, seen, expected);
	_metadata->exit_code = KSFT_FAIL;
}

/* The loop variable points at each row of an array in turn. */
#define for_each_row(row, table) \
	for (__typeof__(&(table)[0]) row = (table); row < (table) + ARRAY_SIZE(table); row++)

#define KIND(name) (1U << LFXBUF_##name)
#define MESSAGE_KINDS \
	(KIND(XBUF) | KIND(RING) | KIND(QUEUE) | KIND(STACK) | KIND(HISTORY) | KIND(TOPIC))
#define ANY_KIND (MESSAGE_KINDS | KIND(SERVICE))

#define SMALL(which, ...)                                     \
	{ .kind = LFXBUF_##which,                             \
	  .size = SIZE,                                       \
	  .count = LFXBUF_##which == LFXBUF_XBUF ? 1 : COUNT, \
	  __VA_ARGS__ }

/* These give a fixture a variant for each of several kinds, with its parameters. */
#define KIND_VARIANTS(fixture)               \
	FIXTURE_VARIANT(fixture)             \
	{                                    \
		struct lfxbuf_params params; \
	}

#define ADD_KIND(fixture, name, ...)       \
	FIXTURE_VARIANT_ADD(fixture, name) \
	{                                  \
		SMALL(__VA_ARGS__)         \
	}

#define ADD_RINGS(fixture)             \
	ADD_KIND(fixture, ring, RING); \
	ADD_KIND(fixture, fixed_ring, RING, .flags = LFXBUF_FIXED)

#define ADD_MAPPABLE_KINDS(fixture)    \
	ADD_KIND(fixture, xbuf, XBUF); \
	ADD_KIND(fixture, ring, RING); \
	ADD_KIND(fixture, history, HISTORY)

#define ADD_KINDS(fixture)               \
	ADD_MAPPABLE_KINDS(fixture);     \
	ADD_KIND(fixture, queue, QUEUE); \
	ADD_KIND(fixture, stack, STACK)

#define ADD_MAPPED_CIRCLES(fixture)                                     \
	ADD_KIND(fixture, mapped_queue, QUEUE, .flags = LFXBUF_MAPPED); \
	ADD_KIND(fixture, topic, TOPIC, .subscribers = 2, .borrows = 1)

#define ADD_SHAPES(fixture) \
	ADD_KINDS(fixture); \
	ADD_KIND(fixture, fixed_ring, RING, .flags = LFXBUF_FIXED)

static inline bool is_among(const struct lfxbuf_params *params, unsigned int kinds)
{
	return kinds & 1U << params->kind;
}

static inline bool is_variable_ring(const struct lfxbuf_params *params)
{
	return params->kind == LFXBUF_RING && !(params->flags & LFXBUF_FIXED);
}

/* Do its readers go by number, and leave the messages where they are? */
static inline bool is_followed(const struct lfxbuf_params *params)
{
	return is_among(params, KIND(HISTORY) | KIND(TOPIC));
}

/* The most that each side of a channel can have. */
static inline uint32_t writer_rights(const struct lfxbuf_params *params)
{
	return params->kind == LFXBUF_RING ? LFXBUF_PRODUCER : LFXBUF_ALL_RIGHTS;
}

static inline uint32_t reader_rights(const struct lfxbuf_params *params)
{
	if (params->kind == LFXBUF_RING)
		return LFXBUF_CONSUMER;
	return is_followed(params) ? LFXBUF_READ : LFXBUF_READ | LFXBUF_TAKE;
}

/* Which of the messages 1 to @count, written in order, comes out in place @nth, from 1. */
static inline long nth_out(const struct lfxbuf_params *params, long nth, long count)
{
	return params->kind == LFXBUF_STACK ? count + 1 - nth : nth;
}

static inline size_t page_size(void)
{
	return sysconf(_SC_PAGESIZE);
}

static inline bool is_all(const void *data, int byte, size_t len)
{
	for (size_t i = 0; i < len; i++) {
		if (((const unsigned char *)data)[i] != byte)
			return false;
	}
	return true;
}

/* An address at which only the first @good bytes can be touched. */
static inline void *cliff(size_t good)
{
	char *pages = shared_alloc(2 * page_size());

	CHILD_ASSERT(!mprotect(pages + page_size(), page_size(), PROT_NONE));
	return pages + page_size() - good;
}

static inline void *read_only_copy(const void *data, size_t len)
{
	void *page = memcpy(shared_alloc(page_size()), data, len);

	CHILD_ASSERT(!mprotect(page, page_size(), PROT_READ));
	return page;
}

static inline struct lfxbuf_info info_of(int fd)
{
	struct lfxbuf_info info;

	CHILD_ASSERT_EQ(0, dev_info(fd, &info));
	return info;
}

static inline struct lfxbuf_stat stat_of(int fd)
{
	struct lfxbuf_stat stat;

	CHILD_ASSERT_EQ(0, dev_stat(fd, NULL, &stat));
	return stat;
}

/* A ring of variable records counts bytes, so this holds only for messages of SIZE. */
static inline uint64_t messages_written(const struct lfxbuf_stat *stat)
{
	return stat->written / (is_variable_ring(&stat->params) ? 8 + SIZE : 1);
}

/* The channel holds so many messages, and so many were ever written. */
#define EXPECT_STATE(fd, held, ever)                                 \
	do {                                                         \
		struct lfxbuf_stat state = stat_of(fd);              \
		EXPECT_ROW("state", held, state.fill);               \
		EXPECT_ROW("state", ever, messages_written(&state)); \
	} while (0)

static inline bool exists(const char *name)
{
	struct lfxbuf_stat stat;
	int fd = dev_open(O_RDONLY), err = dev_stat(fd, name, &stat);

	close(fd);
	CHILD_ASSERT(!err || err == -ENOENT);
	return !err;
}

/* Message number @number, of SIZE bytes. It lasts for the next few calls. */
static inline const void *message(long number)
{
	static char messages[64][SIZE];
	static unsigned int next;
	char *data = messages[next++ % ARRAY_SIZE(messages)];

	pattern_fill(data, SIZE, 0, number);
	return data;
}

/* The number of the message that a call with the result @len left in @data, or its error. */
static inline long number_of(const void *data, long len)
{
	struct pattern_id id;

	if (len < 0)
		return len;
	return pattern_check(data, len, &id) ? (long)id.number : -EBADMSG;
}

static inline int put(int fd, long number)
{
	return dev_write(fd, message(number), SIZE, LFXBUF_NOWAIT);
}

/* Write messages 1 to @count. Returns how many were accepted. */
static inline long put_many(int fd, long count)
{
	long done = 0;

	while (done < count && !put(fd, done + 1))
		done++;
	return done;
}

/* These two return the number of the message, or an error. */
static inline long peek(int fd)
{
	char data[SIZE] = {};

	return number_of(data, dev_read(fd, data, SIZE, LFXBUF_NOWAIT));
}

static inline long take(int fd)
{
	char data[SIZE] = {};

	return number_of(data, dev_take(fd, data, SIZE, LFXBUF_NOWAIT));
}

#define NEED_ROOT()                                      \
	do {                                             \
		if (geteuid())                           \
			SKIP(return, "this takes root"); \
	} while (0)

#define NEED_GUEST()                                                                      \
	do {                                                                              \
		if (!in_guest())                                                          \
			SKIP(return, "this takes one of the project's virtual machines"); \
	} while (0)

/* As dev_attach(), but as another user. This takes root. */
static inline int attach_as(uid_t uid, gid_t gid, const char *name,
			    const struct lfxbuf_params *params, uint32_t flags)
{
	int fd = dev_open(O_RDWR), err;

	CHILD_ASSERT_EQ(0, dev_become(uid, gid));
	err = dev_bind(fd, name, params, flags);
	CHILD_ASSERT_EQ(0, dev_become_root());
	if (err)
		close(fd);
	return err ?: fd;
}

/* A named channel with a handle for each side. read() and write() on them do not block. */
struct channel {
	char name[DEV_NAME_SIZE];
	int writer;
	int reader;
};

static inline int channel_open(struct channel *c, const struct lfxbuf_params *params)
{
	c->writer = dev_create(dev_name(c->name), params, writer_rights(params));
	if (c->writer < 0)
		return c->writer;
	c->reader = dev_attach(c->name, NULL, reader_rights(params));
	if (c->reader < 0)
		return c->reader;
	return dev_result(fcntl(c->writer, F_SETFL, O_NONBLOCK) ?:
				  fcntl(c->reader, F_SETFL, O_NONBLOCK));
}

static inline void channel_close(struct channel *c)
{
	close(c->writer);
	close(c->reader);
}

/* A fixture that is one such channel, as self->c. */
#define CHANNEL_FIXTURE(fixture)                                        \
	FIXTURE(fixture)                                                \
	{                                                               \
		struct channel c;                                       \
	};                                                              \
	KIND_VARIANTS(fixture);                                         \
	FIXTURE_SETUP(fixture)                                          \
	{                                                               \
		ASSERT_EQ(0, channel_open(&self->c, &variant->params)); \
	}                                                               \
	FIXTURE_TEARDOWN(fixture)                                       \
	{                                                               \
		channel_close(&self->c);                                \
	}                                                               \
	FIXTURE_DATA(fixture)

/* A fixture that is a name, which is free again afterwards. */
#define NAME_FIXTURE(fixture)                               \
	FIXTURE(fixture)                                    \
	{                                                   \
		char name[DEV_NAME_SIZE];                   \
	};                                                  \
	KIND_VARIANTS(fixture);                             \
	FIXTURE_SETUP(fixture)                              \
	{                                                   \
		dev_name(self->name);                       \
	}                                                   \
	FIXTURE_TEARDOWN_PARENT(fixture)                    \
	{                                                   \
		dev_remove(dev_open(O_RDONLY), self->name); \
	}                                                   \
	FIXTURE_DATA(fixture)

#endif /* SELFTESTS_FIXTURE_H */
