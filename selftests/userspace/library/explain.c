// SPDX-License-Identifier: GPL-2.0
/* lfxbuf_explain() names the cause of a failed open and the way out, and changes nothing. */
#include <fnmatch.h>
#include <sys/syscall.h>

#include <lfxbuf.h>
#include <lfxbuf/type.h>

#include "../../kernel/device/fixture.h"

struct row {
	const char *line; /* a pattern */
	unsigned int flags;
	struct lfxbuf_params params;
	const char *type;
};

static void expect_line(struct __test_metadata *_metadata, const char *name, unsigned int flags,
			const struct row *row)
{
	char line[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf *h;
	int err = lfxbuf_open_typed(&h, name, flags | row->flags, &row->params, row->type);

	errno = EDOM;
	lfxbuf_explain(line, sizeof(line), err, name, flags | row->flags | LFXBUF_EXPLAIN_OPTIONS,
		       &row->params, row->type);
	EXPECT_ROW(row->line, EDOM, errno);
	EXPECT_ROW(line, 0, fnmatch(row->line, line, FNM_NOESCAPE));
}

TEST(what_cannot_be_created)
{
	static const struct row rows[] = {
		{ "'*' cannot be of kind 99, *", .params.kind = 99 },
		{ "--wake 3 is not valid for '*'; give signal or tick", .params.wake = 3 },
		{ "--mode 1644 is not valid for '*'; give 0001 to 0777", .params.mode = 01644 },
		{ "a group for '*' needs the flag LFXBUF_GROUP; add it", .params.group = 5 },
		{ "flags_off for '*' has 8, which is no flag that can be off; *",
		  .params.flags_off = LFXBUF_GROUP },
		{ "'*' cannot be both --fixed and not --fixed; ask for one",
		  .params = SMALL(RING, .flags = LFXBUF_FIXED, .flags_off = LFXBUF_FIXED) },
		{ "--size 67108865 is too large for '*'; give at most 67108864",
		  .params.size = LFXBUF_SIZE_MAX + 1 },
		{ "--writers 1025 is too large for '*'; give at most 1024",
		  .params.writers = 1025 },
		{ "--count 33554432 is too large for '*'; give at most 16777216",
		  .params = { .kind = LFXBUF_STACK, .count = 1 << 25 } },
		{ "*borrows is 320 for '*', above the limit of 256; *",
		  .params = { .subscribers = 64, .borrows = 5 } },
		{ "a --tick of 5 ns is out of range for '*'; give 100 us to 1 s",
		  .params.tick_ns = 5 },
		{ "'*' cannot have both a sole writer and --writers 2; *",
		  .params = { .flags = LFXBUF_SOLE_WRITER, .writers = 2 } },
		{ "--tick does not fit --wake signal, *", .params.tick_ns = 200000 },
		{ "--fixed is only for a ring, and '*' is of kind xbuf; leave it out, or use --kind ring",
		  .params.flags = LFXBUF_FIXED },
		{ "--untimed is only for an xbuf, a history or a topic, * kind queue; *",
		  .params = { .kind = LFXBUF_QUEUE, .flags = LFXBUF_UNTIMED } },
		{ "--borrows is only for a topic, * kind queue; *--kind topic",
		  .params = SMALL(QUEUE, .borrows = 1) },
		{ "starting at the newest is only for a history or a topic, *; leave it out",
		  .flags = LFXBUF_NEWEST },
		{ "borrowing from '*' needs the right to read; add it", LFXBUF_BORROW,
		  .params = SMALL(TOPIC) },
		{ "'*' is a ring, of which a handle is one end; *", LFXBUF_ALL_RIGHTS,
		  .params = SMALL(RING) },
		{ "*too large, above the 1 GiB *; lower --size or --writers",
		  .params = { .size = LFXBUF_SIZE_MAX, .writers = 9 } },
		{ "*too large, *; lower --size or --count",
		  .params = { .kind = LFXBUF_RING, .size = LFXBUF_SIZE_MAX } },
		{ "the type of '*' is not valid: *int7*", .type = "int7 a" },
		{ "--size 3 does not fit the type of '*', * 4 bytes; *", .params.size = 3,
		  .type = "int32 a" },
		{ "--size 3 is too small for the type of '*', * byte 4; *", .params.size = 3,
		  .type = "int32 a, uint8[] b" },
	};
	char name[DEV_NAME_SIZE];

	for_each_row(row, rows) {
		expect_line(_metadata, dev_name(name), LFXBUF_CREATE, row);
		EXPECT_ROW(row->line, false, exists(name));
	}
}

TEST(what_differs_or_is_taken)
{
	static const struct row rows[] = {
		{ "'*' is of kind topic, not ring; ask for what it has, *",
		  .params.kind = LFXBUF_RING },
		{ "'*' has --count 4, not 5; *", .params.count = 5 },
		{ "'*' has --mode 0600, not 0044; *", .params.mode = 044 },
		{ "'*' has --wake signal, not tick; *", .params.wake = LFXBUF_WAKE_TICK },
		{ "'*' was not created --lossless; *", .params.flags = LFXBUF_LOSSLESS },
		{ "'*' has no type, but one was stated; *", .type = "int32 a" },
		{ "'*' already exists; *", .flags = LFXBUF_CREATE | LFXBUF_EXCL },
		{ "LFXBUF_EXCL for '*' needs LFXBUF_CREATE; add it", .flags = LFXBUF_EXCL },
		{ "'*' has no free lane * limit of 1; * more --writers", .flags = LFXBUF_WRITE },
		{ "'*' has no free seat * limit of 1; * more --subscribers",
		  .flags = LFXBUF_READ | LFXBUF_BORROW },
	};
	const struct lfxbuf_params params = SMALL(TOPIC, .writers = 1, .subscribers = 1);
	char name[DEV_NAME_SIZE];
	struct lfxbuf *h;

	ASSERT_EQ(0, lfxbuf_open(&h, dev_name(name),
				 LFXBUF_CREATE | LFXBUF_ALL_RIGHTS | LFXBUF_BORROW, &params));
	for_each_row(row, rows)
		expect_line(_metadata, name, 0, row);
	EXPECT_EQ(1, stat_of(lfxbuf_fd(h)).handles);
}

/* How many protocols the module is to seem ahead of the library. */
static int module_lead;

/* The library's ioctls end here. The release's module refuses a bind that asks for the cause. */
int ioctl(int fd, unsigned long request, ...)
{
	va_list args;
	void *arg;
	int ret;

	va_start(args, request);
	arg = va_arg(args, void *);
	va_end(args);
	if (request == LFXBUF_IOC_BIND && module_lead < 0) {
		errno = EINVAL;
		return -1;
	}
	if (request == LFXBUF_IOC_BIND)
		((struct lfxbuf_bind *)arg)->protocol -= module_lead;
	ret = syscall(SYS_ioctl, fd, request, arg);
	if (request == LFXBUF_IOC_INFO && !ret)
		((struct lfxbuf_info *)arg)->protocol += module_lead;
	return ret;
}

TEST(a_module_of_another_protocol)
{
	int fd = dev_create(NULL, NULL, LFXBUF_READ);
	struct lfxbuf *h;

	module_lead = -1;
	expect_line(
		_metadata, NULL, LFXBUF_CREATE | LFXBUF_READ,
		&(struct row){ .line = "* protocol 2, and the module 1; upgrade the module *" });
	EXPECT_EQ(-EPROTONOSUPPORT, lfxbuf_from_fd(&h, fd, 0));
	module_lead = 1;
	expect_line(
		_metadata, NULL, LFXBUF_CREATE | LFXBUF_READ,
		&(struct row){ .line = "* protocol 2, and the module 3; rebuild the program *" });
	EXPECT_EQ(0, lfxbuf_open(&h, NULL, LFXBUF_CREATE | LFXBUF_READ | LFXBUF_NO_MAP, NULL));
}

TEST(a_flag_that_was_ruled_out)
{
	const struct lfxbuf_params params = SMALL(QUEUE, .flags = LFXBUF_OVERWRITE);
	const struct row row = { "'*' was created --overwrite, which you ruled out; ask for *",
				 .params.flags_off = LFXBUF_OVERWRITE | LFXBUF_FIXED };
	char name[DEV_NAME_SIZE];

	ASSERT_LE(0, dev_create(dev_name(name), &params, 0));
	expect_line(_metadata, name, 0, &row);
}

TEST(names_stay_text)
{
	static const struct {
		const char *name;
		struct row row;
	} rows[] = {
		{ "", { .line = "the name is empty; *" } },
		{ NULL, { .line = "the default buffer takes only rights; *" } },
		{ "größe/温度/😀", { .line = "there is no channel 'größe/温度/😀'; *" } },
		{ "{name}%s", { .line = "there is no channel '{name}%s'; *" } },
		{ "a\033\xc2\x9b",
		  { .line = "the name 'a\\x1b\\xc2\\x9b' has a control character; *" } },
		{ "\xffü\xe5\xa7", { .line = "* '\\xffü\\xe5\\xa7'; *" } },
		{ "\xc0\xaf\xed\xa0\x80", { .line = "* '\\xc0\\xaf\\xed\\xa0\\x80'; *" } },
		{ "\xf4\x90\x80\x80", { .line = "* '\\xf4\\x90\\x80\\x80'; *" } },
	};
	char too_long[200] = {};

	for_each_row(row, rows)
		expect_line(_metadata, row->name, LFXBUF_READ, &row->row);
	memset(too_long, 'x', sizeof(too_long) - 1);
	expect_line(_metadata, too_long, 0,
		    &(struct row){ .line = "* too long, with 199 bytes; * 127" });
}

TEST(quotas)
{
	struct dev_param memory = {}, channels = {}, total = {};

	NEED_GUEST();
	EXPECT_EQ(0, dev_param_set(&memory, "user_memory", 4096));
	expect_line(_metadata, NULL, LFXBUF_CREATE,
		    &(struct row){ .line = "* quota of memory for channels, 4 KiB; *user_memory" });
	EXPECT_EQ(0, dev_param_restore(&memory));
	EXPECT_EQ(0, dev_param_set(&channels, "user_channels", 0));
	expect_line(_metadata, NULL, LFXBUF_CREATE,
		    &(struct row){ .line = "* quota of channels, 0; *user_channels" });
	EXPECT_EQ(0, dev_param_restore(&channels));
	EXPECT_EQ(0, dev_param_set(&total, "total_memory", 4096));
	expect_line(_metadata, NULL, LFXBUF_CREATE,
		    &(struct row){ .line = "* all users' channels * 4 KiB; *total_memory" });
	EXPECT_EQ(0, dev_param_restore(&total));
}

TEST(channel_that_another_user_made_first)
{
	/* The library chooses the size for the second type, which takes it another bind. */
	static const char *const types[] = { "int32 a", "uint8[5000] a, uint8[] b" };
	struct row row = { .line = "'*' already exists and is more open than you asked for: "
				   "it has owner 61001, group 61004 and mode 0666; *" };
	const struct lfxbuf_params stated = { .mode = 0666 };
	char name[DEV_NAME_SIZE];
	struct lfxbuf *h;

	NEED_GUEST();
	for_each_row(type, types) {
		const struct lfxbuf_params params = { .size = type == types ? 0 : 6000,
						      .mode = 0666 };

		ASSERT_EQ(0, dev_become_root() ?: dev_become(OWNER, TEAM));
		ASSERT_EQ(0, lfxbuf_open_typed(&h, dev_name(name), LFXBUF_CREATE, &params, *type));
		ASSERT_EQ(0, dev_become_root() ?: dev_become(STRANGER, OUTSIDE));
		row.type = *type;
		expect_line(_metadata, name, LFXBUF_CREATE | LFXBUF_WRITE, &row);
		EXPECT_EQ(0, lfxbuf_open_typed(&h, name, LFXBUF_CREATE, &stated, *type));
	}
}

TEST(too_many_mappings)
{
	const char *const path = "/proc/sys/vm/max_map_count";
	char was[32];

	NEED_GUEST();
	ASSERT_LT(0, dev_read_file(path, was, sizeof(was)));
	ASSERT_EQ(0, dev_write_file(path, "500"));
	/* Shared mappings never merge. */
	while (mmap(NULL, 1, PROT_READ, MAP_SHARED | MAP_ANONYMOUS, -1, 0) != MAP_FAILED)
		continue;
	expect_line(_metadata, NULL, LFXBUF_CREATE | LFXBUF_READ,
		    &(struct row){ .line = "* too many mappings; * vm.max_map_count" });
	EXPECT_EQ(0, dev_write_file(path, was));
}

TEST(cause_that_has_gone_disturbs_nobody)
{
	const struct lfxbuf_params params = SMALL(RING);
	char name[DEV_NAME_SIZE], line[LFXBUF_EXPLAIN_MAX];
	int consumer = dev_create(dev_name(name), &params, LFXBUF_CONSUMER);

	lfxbuf_explain(line, sizeof(line), -EBUSY, name, LFXBUF_PRODUCER, NULL, NULL);
	EXPECT_EQ(0, fnmatch("cannot open '*': *busy", line, 0));
	EXPECT_EQ(-EAGAIN, take(consumer));
}

TEST_HARNESS_MAIN
