// SPDX-License-Identifier: GPL-2.0
/* Every ioctl against every kind, every set of rights, and every way to spoil its argument. */
#include "fixture.h"

#define R LFXBUF_READ
#define T LFXBUF_TAKE
#define W LFXBUF_WRITE
#define OPEN_FLAGS \
	(LFXBUF_BORROW | LFXBUF_NEWEST | LFXBUF_ONLY_NEW | LFXBUF_NO_HANGUP | LFXBUF_CALLS)
#define STREAMS (KIND(RING) | KIND(QUEUE) | KIND(STACK))
#define FOLLOWED (KIND(HISTORY) | KIND(TOPIC))
#define COMMAND_NUMBERS 32 /* all commands lie within so many */
#define COMMAND(name, ...) { #name, LFXBUF_IOC_##name, __VA_ARGS__ }

static const struct command {
	const char *name;
	unsigned long cmd;
	unsigned int kinds; /* those that have it */
	uint32_t rights;    /* those that it needs */
} commands[] = {
	COMMAND(INFO, ANY_KIND, 0),
	COMMAND(BIND, 0, 0),
	COMMAND(REMOVE, 0, 0),
	COMMAND(STAT, ANY_KIND, 0),
	COMMAND(MINT, ANY_KIND, 0),
	COMMAND(LANE, KIND(XBUF), R | T | W),
	COMMAND(WRITE, MESSAGE_KINDS, W),
	COMMAND(TRY_WRITE, KIND(XBUF) | STREAMS | KIND(TOPIC), W),
	COMMAND(WRITE_IF, KIND(XBUF), W),
	COMMAND(EXCHANGE, KIND(XBUF) | KIND(QUEUE), W | T),
	COMMAND(READ, MESSAGE_KINDS, R),
	COMMAND(TAKE, KIND(XBUF) | STREAMS, T),
	COMMAND(WRITE_BATCH, STREAMS | FOLLOWED, W),
	COMMAND(READ_BATCH, FOLLOWED, R),
	COMMAND(TAKE_BATCH, STREAMS, T),
	COMMAND(WAIT, ANY_KIND, W),
	COMMAND(WAKE, ANY_KIND, 0),
	COMMAND(SEEN, KIND(XBUF) | FOLLOWED, 0),
	COMMAND(ACK, KIND(RING), 0),
	COMMAND(INTERRUPT, ANY_KIND, 0),
	COMMAND(TYPE, ANY_KIND, 0),
	COMMAND(MONITOR, ANY_KIND, 0),
	COMMAND(BIND_WAIT, 0, 0),
};

union argument {
	struct lfxbuf_info info;
	struct lfxbuf_bind bind;
	struct lfxbuf_bind_wait bind_wait;
	struct lfxbuf_remove remove;
	struct lfxbuf_stat stat;
	struct lfxbuf_ctl ctl;
	struct lfxbuf_io io;
	struct lfxbuf_batch batch;
	struct lfxbuf_wait wait;
	struct lfxbuf_type_query type;
	unsigned char bytes[sizeof(struct lfxbuf_info)];
};

static bool binds(unsigned long cmd)
{
	return cmd == LFXBUF_IOC_BIND || cmd == LFXBUF_IOC_BIND_WAIT;
}

/* An argument with nothing wrong in it. */
static union argument valid(unsigned long cmd, const char *name)
{
	static char data[SIZE], old[SIZE];
	static struct lfxbuf_msg msg;
	union argument arg;

	memset(&arg, 0, sizeof(arg));
	msg = dev_msg(memcpy(data, message(9), SIZE), SIZE);
	if (binds(cmd))
		arg.bind = dev_request(name, NULL, 0);
	else if (cmd == LFXBUF_IOC_REMOVE)
		strcpy(arg.remove.name, name);
	else if (cmd == LFXBUF_IOC_WAIT)
		arg.wait.events = LFXBUF_WRITABLE;
	else if (cmd >= LFXBUF_IOC_WRITE && cmd <= LFXBUF_IOC_TAKE)
		arg.io.msg = msg;
	else if (cmd >= LFXBUF_IOC_WRITE_BATCH && cmd <= LFXBUF_IOC_TAKE_BATCH)
		arg.batch = (struct lfxbuf_batch){ .msgs = (uintptr_t)&msg, .count = 1 };
	if (cmd == LFXBUF_IOC_EXCHANGE)
		arg.io.old = dev_msg(old, SIZE);
	return arg;
}

CHANNEL_FIXTURE(ioctl);
ADD_KINDS(ioctl);
ADD_MAPPED_CIRCLES(ioctl);

#define EXPECT_FIRST_MESSAGE_ALONE(c)                                 \
	do {                                                          \
		EXPECT_STATE((c)->reader, 1, 1);                      \
		EXPECT_ROW("state", 2, stat_of((c)->reader).handles); \
		EXPECT_ROW("state", 1, peek((c)->reader));            \
		EXPECT_ROW("state", true, exists((c)->name));         \
	} while (0)

TEST_F(ioctl, unknown_commands)
{
	union argument arg = {};

	ASSERT_EQ(0, put(self->c.writer, 1));
	for_each_row(row, commands) {
		const unsigned long near[] = {
			row->cmd + (8 << _IOC_SIZESHIFT),
			row->cmd ^ (unsigned long)_IOC_WRITE << _IOC_DIRSHIFT,
			row->cmd + (1 << _IOC_TYPESHIFT),
			row->cmd + COMMAND_NUMBERS,
			row->cmd - COMMAND_NUMBERS,
		};

		for_each_row(cmd, near)
			EXPECT_ROW(row->name, -ENOTTY, dev_ioctl(self->c.writer, *cmd, &arg));
	}
	EXPECT_FIRST_MESSAGE_ALONE(&self->c);
}

TEST_F(ioctl, argument_out_of_reach)
{
	char *end = cliff(0);

	ASSERT_EQ(0, put(self->c.writer, 1));
	for_each_row(row, commands) {
		union argument arg = valid(row->cmd, self->c.name);
		int fd = row->rights & W ? self->c.writer : self->c.reader;
		size_t most = _IOC_SIZE(row->cmd) - 1;

		EXPECT_ROW(row->name, -EFAULT, dev_ioctl(fd, row->cmd, NULL));
		EXPECT_ROW(row->name, -EFAULT, dev_ioctl(fd, row->cmd, (void *)-4096L));
		EXPECT_ROW(row->name, -EFAULT,
			   dev_ioctl(fd, row->cmd, memcpy(end - most, &arg, most)));
	}
	EXPECT_FIRST_MESSAGE_ALONE(&self->c);
}

/* The bits of a field that mean nothing to the commands @first to @last. */
#define UNUSED(first, last, field, known)       \
	{ #field,                               \
	  LFXBUF_IOC_##first,                   \
	  LFXBUF_IOC_##last,                    \
	  offsetof(union argument, field),      \
	  sizeof(((union argument *)0)->field), \
	  known }

static const struct unused {
	const char *name;
	unsigned long first, last;
	size_t offset, size;
	uint32_t known;
} unused[] = {
	UNUSED(BIND, BIND, bind.flags,
	       R | T | W | LFXBUF_CREATE | LFXBUF_WIDEN | LFXBUF_DRY_RUN | LFXBUF_WEAK |
		       OPEN_FLAGS),
	UNUSED(BIND, BIND, bind.type, 0),
	UNUSED(BIND, BIND, bind.type_len, 0),
	UNUSED(BIND, BIND, bind.params.flags,
	       LFXBUF_FIXED | LFXBUF_OVERWRITE | LFXBUF_PERSISTENT | LFXBUF_GROUP | LFXBUF_MAPPED |
		       LFXBUF_LOSSLESS | LFXBUF_UNTIMED | LFXBUF_SOLE_WRITER),
	UNUSED(BIND, BIND, bind.params.flags_off,
	       LFXBUF_FIXED | LFXBUF_OVERWRITE | LFXBUF_PERSISTENT | LFXBUF_MAPPED |
		       LFXBUF_LOSSLESS | LFXBUF_UNTIMED | LFXBUF_SOLE_WRITER),
	UNUSED(BIND, BIND, bind.params.mode, 0777),
	UNUSED(BIND, BIND, bind.params.group, 0),
	UNUSED(BIND, BIND, bind.params.reserved, 0),
	UNUSED(BIND_WAIT, BIND_WAIT, bind.params.reserved, 0),
	UNUSED(BIND_WAIT, BIND_WAIT, bind_wait.reserved, 0),
	UNUSED(REMOVE, REMOVE, remove.flags, 0),
	UNUSED(REMOVE, REMOVE, remove.reserved, 0),
	UNUSED(STAT, STAT, stat.flags, LFXBUF_STAT_NAME | LFXBUF_STAT_NEXT),
	UNUSED(STAT, STAT, stat.reserved, 0),
	UNUSED(MINT, MINT, ctl.flags,
	       R | T | W | LFXBUF_INHERIT | LFXBUF_WIDEN | LFXBUF_KEEP_REACH | LFXBUF_HEIR |
		       LFXBUF_ADOPT | OPEN_FLAGS),
	UNUSED(LANE, LANE, ctl.flags, 0),
	UNUSED(WAKE, INTERRUPT, ctl.flags, 0),
	UNUSED(MINT, LANE, ctl.value, 0),
	UNUSED(WAKE, WAKE, ctl.value, 0),
	UNUSED(ACK, ACK, ctl.value, 0),
	UNUSED(INTERRUPT, INTERRUPT, ctl.value, 1),
	UNUSED(TYPE, TYPE, type.flags, LFXBUF_TYPE_DEFINITION),
	UNUSED(TYPE, TYPE, type.reserved, 0),
	UNUSED(MONITOR, MONITOR, ctl.flags, LFXBUF_MONITOR_WRITERS | LFXBUF_MONITOR_HOLDERS),
	UNUSED(MONITOR, MONITOR, ctl.value, 0),
	UNUSED(MONITOR, MONITOR, ctl.reserved, 0),
	UNUSED(MINT, LANE, ctl.reserved, 0),
	UNUSED(WAKE, INTERRUPT, ctl.reserved, 0),
	UNUSED(WRITE, EXCHANGE, io.flags, 0),
	UNUSED(READ, READ, io.flags, LFXBUF_IO_NEXT | LFXBUF_IO_EXACT | LFXBUF_IO_TIME),
	UNUSED(TAKE, TAKE, io.flags, LFXBUF_IO_TIME),
	UNUSED(WRITE, TRY_WRITE, io.seq, 0),
	UNUSED(EXCHANGE, TAKE, io.seq, 0),
	UNUSED(TRY_WRITE, WRITE_IF, io.deadline, 0),
	UNUSED(WRITE, WRITE_IF, io.old.data, 0),
	UNUSED(WRITE, WRITE_IF, io.old.size, 0),
	UNUSED(READ, TAKE, io.old.data, 0),
	UNUSED(READ, TAKE, io.old.size, 0),
	UNUSED(WRITE, TAKE, io.reserved, 0),
	UNUSED(WRITE, TAKE, io.time_ns, 0),
	UNUSED(WRITE_BATCH, TAKE_BATCH, batch.flags, 0),
	UNUSED(WRITE_BATCH, WRITE_BATCH, batch.seq, 0),
	UNUSED(TAKE_BATCH, TAKE_BATCH, batch.seq, 0),
	UNUSED(WRITE_BATCH, TAKE_BATCH, batch.reserved, 0),
	UNUSED(WAIT, WAIT, wait.events, LFXBUF_READABLE | LFXBUF_WRITABLE),
	UNUSED(WAIT, WAIT, wait.flags, LFXBUF_WAIT_EMPTY),
	UNUSED(WAIT, WAIT, wait.reserved, 0),
};

/* Set each unknown bit of a 32-bit field in turn, and one bit in each byte of a longer one. */
static int first_not_refused(int fd, unsigned long cmd, const char *name,
			     const struct unused *field)
{
	for (size_t bit = 0; bit < 8 * field->size; bit += field->size > 4 ? 8 : 1) {
		union argument arg = valid(cmd, name);

		if (bit < 32 && field->known & 1U << bit)
			continue;
		arg.bytes[field->offset + bit / 8] |= 1 << bit % 8;
		if (dev_ioctl(fd, cmd, &arg) != -EINVAL)
			return bit;
	}
	return -1;
}

TEST_F(ioctl, unknown_flags_and_reserved_fields)
{
	int unbound = dev_open(O_RDWR);

	ASSERT_EQ(0, put(self->c.writer, 1));
	for_each_row(field, unused) {
		for_each_row(row, commands) {
			int fd = row->rights & W ? self->c.writer : self->c.reader;

			if (_IOC_NR(row->cmd) < _IOC_NR(field->first) ||
			    _IOC_NR(row->cmd) > _IOC_NR(field->last))
				continue;
			if (binds(row->cmd))
				fd = unbound;
			EXPECT_ROW(field->name, -1,
				   first_not_refused(fd, row->cmd, self->c.name, field));
		}
	}
	EXPECT_EQ(-EINVAL, dev_wait(self->c.writer, 0, 0, LFXBUF_NOWAIT));
	EXPECT_EQ(-EINVAL,
		  dev_ioctl(self->c.reader, LFXBUF_IOC_READ,
			    &(struct lfxbuf_io){ .flags = LFXBUF_IO_NEXT | LFXBUF_IO_EXACT }));
	EXPECT_EQ(-EINVAL,
		  dev_ioctl(self->c.reader, LFXBUF_IOC_STAT,
			    &(struct lfxbuf_stat){ .name = "x",
						   .flags = LFXBUF_STAT_NAME | LFXBUF_STAT_NEXT }));
	EXPECT_EQ(0, info_of(unbound).flags);
	EXPECT_FIRST_MESSAGE_ALONE(&self->c);
}

/* What keeps a handle with @rights from the command, or 0. */
static int obstacle(const struct command *row, const struct lfxbuf_params *params, uint32_t rights)
{
	bool ring = params->kind == LFXBUF_RING;

	if (row->cmd == LFXBUF_IOC_LANE && params->flags & LFXBUF_MAPPED)
		return rights == (R | T | W) ? 0 : -EBADF;
	if (row->cmd == LFXBUF_IOC_LANE && params->kind == LFXBUF_TOPIC)
		return (R | W) & ~rights ? -EBADF : 0;
	/* This one is not lossless, which the call finds out once it has the right. */
	if (row->rights == T && params->kind == LFXBUF_TOPIC)
		return rights & T ? -EOPNOTSUPP : -EBADF;
	if (!is_among(params, row->kinds) || (row->cmd == LFXBUF_IOC_ACK && !rights))
		return -EOPNOTSUPP;
	if (row->cmd == LFXBUF_IOC_WAKE)
		return rights & (T | W) ? 0 : -EBADF;
	return (ring && row->rights == R ? T : row->rights) & ~rights ? -EBADF : 0;
}

TEST_F(ioctl, each_needs_its_kind_and_its_rights)
{
	const struct lfxbuf_params *params = &variant->params;

	for (uint32_t rights = 0; rights <= LFXBUF_ALL_RIGHTS; rights++) {
		int fd;

		if (params->kind == LFXBUF_RING && rights && rights != T && rights != W)
			continue;
		fd = dev_create(NULL, params, rights);
		ASSERT_LE(0, fd);
		for_each_row(row, commands) {
			union argument arg = valid(row->cmd, "");
			int expected = obstacle(row, params, rights), ret;
			struct lfxbuf_stat before;

			if (!row->kinds)
				continue;
			before = stat_of(fd);
			if (row->cmd == LFXBUF_IOC_WRITE_IF)
				arg.io.seq = info_of(fd).layout.origin + before.written;
			ret = dev_ioctl(fd, row->cmd, &arg);
			/* A call that finds the channel empty or full was allowed. */
			EXPECT_ROW(row->name, expected, ret >= 0 || ret == -EAGAIN ? 0 : ret);
			if (expected)
				EXPECT_STATE(fd, before.fill, messages_written(&before));
		}
		close(fd);
	}
}

TEST_F(ioctl, read_flags_need_their_kind)
{
	const struct lfxbuf_params *params = &variant->params;
	struct lfxbuf_io next = valid(LFXBUF_IOC_READ, "").io, exact = next;

	ASSERT_EQ(0, put(self->c.writer, 1));
	next.flags = LFXBUF_IO_NEXT;
	exact.flags = LFXBUF_IO_EXACT;
	exact.seq = 1;
	EXPECT_EQ(is_among(params, STREAMS) ? -EOPNOTSUPP : SIZE,
		  dev_ioctl(self->c.reader, LFXBUF_IOC_READ, &next));
	EXPECT_EQ(!is_followed(params) ? -EOPNOTSUPP : SIZE,
		  dev_ioctl(self->c.reader, LFXBUF_IOC_READ, &exact));
	EXPECT_FIRST_MESSAGE_ALONE(&self->c);
}

TEST_F(ioctl, wait_without_sleeping)
{
	struct lfxbuf_wait large = { .events = LFXBUF_WRITABLE, .size = SIZE + 1 };
	int reader = self->c.reader, none = dev_mint(reader, 0);

	EXPECT_EQ(-EAGAIN, dev_wait(reader, LFXBUF_READABLE, LFXBUF_SEQ_NONE, LFXBUF_NOWAIT));
	EXPECT_EQ(-ETIMEDOUT, dev_wait(reader, LFXBUF_READABLE, LFXBUF_SEQ_NONE, PAST));
	EXPECT_EQ(LFXBUF_WRITABLE, dev_wait(self->c.writer, LFXBUF_WRITABLE, 0, PAST));
	EXPECT_EQ(-EMSGSIZE, dev_ioctl(self->c.writer, LFXBUF_IOC_WAIT, &large));
	ASSERT_EQ(0, put(self->c.writer, 1));
	EXPECT_EQ(LFXBUF_READABLE, dev_wait(reader, LFXBUF_READABLE, LFXBUF_SEQ_NONE, PAST));
	EXPECT_EQ(-EBADF, dev_wait(none, LFXBUF_READABLE, LFXBUF_SEQ_NONE, PAST));
	close(none);
	EXPECT_FIRST_MESSAGE_ALONE(&self->c);
}

TEST_HARNESS_MAIN
