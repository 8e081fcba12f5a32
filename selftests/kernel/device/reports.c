// SPDX-License-Identifier: GPL-2.0
/* Seeing inside: LFXBUF_IOC_STAT, fdinfo and the tracepoints. */
#include <sys/stat.h>

#include <lfxbuf/shared.h>

#include "fixture.h"

CHANNEL_FIXTURE(stat);
ADD_SHAPES(stat);
ADD_MAPPED_CIRCLES(stat);

TEST_F(stat, counts_messages_and_refusals)
{
	const struct lfxbuf_params *params = &variant->params;
	long span = is_variable_ring(params) ? 8 + SIZE : SIZE;
	bool evicts = params->kind == LFXBUF_XBUF || is_followed(params);
	long written = put_many(self->c.writer, evicts ? 10 : 10000);
	long held = evicts ? (long)params->count : written;
	struct lfxbuf_stat stat;

	if (params->kind == LFXBUF_XBUF)
		EXPECT_ROW("full", -EAGAIN,
			   dev_io(self->c.writer, LFXBUF_IOC_TRY_WRITE, NULL, 0, 0));
	if (!is_followed(params) && take(self->c.reader) > 0)
		held--;

	memset(&stat, POISON, offsetof(struct lfxbuf_stat, reserved));
	memset(stat.reserved, 0, sizeof(stat.reserved));
	stat.flags = 0;
	stat.max_holders = 0;
	ASSERT_EQ(0, dev_ioctl(self->c.reader, LFXBUF_IOC_STAT, &stat));
	EXPECT_STREQ(self->c.name, stat.name);
	EXPECT_TRUE(is_all(stat.name + strlen(stat.name), 0, DEV_NAME_SIZE - strlen(stat.name)));
	EXPECT_EQ(params->kind, stat.params.kind);
	EXPECT_EQ(geteuid(), stat.owner);
	EXPECT_EQ(held, stat.fill);
	EXPECT_EQ(params->kind == LFXBUF_RING ? held * span : 0, stat.fill_bytes);
	EXPECT_LE(stat.fill_bytes, stat.capacity_bytes);
	EXPECT_EQ(params->kind == LFXBUF_RING, stat.capacity_bytes >= params->count * span);
	EXPECT_EQ(is_variable_ring(params) ? written * span :
					     written + (params->kind == LFXBUF_XBUF),
		  stat.written);
	EXPECT_EQ(is_followed(params) ? written - held : 0, stat.dropped);
	EXPECT_EQ(!is_followed(params), stat.refused);
}

TEST_F(stat, lists_the_holders)
{
	bool xbuf = variant->params.kind == LFXBUF_XBUF;
	struct lfxbuf_holder holders[3];
	struct lfxbuf_stat stat = { .holders = (uintptr_t)holders, .max_holders = 1 };
	struct lfxbuf_holder expected = {
		.pid = getpid(),
		.uid = getuid(),
		.rights = writer_rights(&variant->params),
		.flags = LFXBUF_HANDLE_BOUND | LFXBUF_HANDLE_CREATOR,
		.lane = xbuf ? dev_ctl(self->c.writer, LFXBUF_IOC_LANE, 0, 0) : -1,
	};
	struct dev_mapping map;

	prctl(PR_GET_NAME, expected.comm);
	memset(holders, POISON, sizeof(holders));
	ASSERT_EQ(0, dev_ioctl(self->c.reader, LFXBUF_IOC_STAT, &stat));
	EXPECT_EQ(2, stat.handles);
	EXPECT_EQ(0, memcmp(&expected, &holders[0], sizeof(expected)));
	EXPECT_TRUE(is_all(&holders[1], POISON, sizeof(expected)));

	expected.rights = reader_rights(&variant->params);
	expected.flags = LFXBUF_HANDLE_BOUND;
	expected.lane = -1;
	if (!dev_map(self->c.reader, LFXBUF_REGION_DATA, PROT_READ, &map))
		expected.flags |= LFXBUF_HANDLE_MAPPED;
	stat.max_holders = UINT32_MAX;
	ASSERT_EQ(0, dev_ioctl(self->c.reader, LFXBUF_IOC_STAT, &stat));
	EXPECT_EQ(0, memcmp(&expected, &holders[1], sizeof(expected)));
	EXPECT_TRUE(is_all(&holders[2], POISON, sizeof(expected)));

	stat.max_holders = 2;
	EXPECT_EQ(-EFAULT,
		  dev_ioctl(self->c.reader, LFXBUF_IOC_STAT, read_only_copy(&stat, sizeof(stat))));
	stat.holders = (uintptr_t)cliff(sizeof(expected));
	EXPECT_EQ(-EFAULT, dev_ioctl(self->c.reader, LFXBUF_IOC_STAT, &stat));
}

static const char *kind_name(uint32_t kind)
{
	static const char *const names[] = { NULL,    "xbuf",	 "ring", "queue",
					     "stack", "history", "topic" };

	return names[kind];
}

TEST_F(stat, fdinfo_describes_the_handle)
{
	const struct lfxbuf_params *params = &variant->params;
	int fd = self->c.writer, lane = dev_ctl(fd, LFXBUF_IOC_LANE, 0, 0);
	char path[64], text[1024], expected[512];
	struct dev_mapping map;
	bool mapped = !dev_map(fd, LFXBUF_REGION_DATA, PROT_READ, &map);

	snprintf(path, sizeof(path), "/proc/self/fdinfo/%d", fd);
	ASSERT_LT(0, dev_read_file(path, text, sizeof(text)));
	snprintf(expected, sizeof(expected),
		 "lfxbuf-id:\t%llu\nlfxbuf-name:\t%s\nlfxbuf-kind:\t%s\nlfxbuf-size:\t%d\n"
		 "lfxbuf-count:\t%llu\nlfxbuf-rights:\t%s\nlfxbuf-lane:\t%d\nlfxbuf-mapped:\t%d\n",
		 stat_of(fd).id, self->c.name, kind_name(params->kind), SIZE, params->count,
		 params->kind == LFXBUF_RING ? "--w" : "rtw", lane < 0 ? -1 : lane, mapped);
	EXPECT_STREQ(expected, strstr(text, "lfxbuf-") ?: text);
}

static bool is_listed(int fd, uint64_t id)
{
	struct lfxbuf_stat stat = { .id = id - 1, .flags = LFXBUF_STAT_NEXT };

	return !dev_ioctl(fd, LFXBUF_IOC_STAT, &stat) && stat.id == id;
}

TEST(channels_are_listed_by_id)
{
	struct lfxbuf_stat end = { .id = ~0ULL, .flags = LFXBUF_STAT_NEXT };
	char name[DEV_NAME_SIZE];
	int fd = dev_open(O_RDONLY), named = dev_create(dev_name(name), NULL, 0);
	uint64_t first = stat_of(named).id, second = stat_of(dev_create(NULL, NULL, 0)).id;

	EXPECT_LT(first, second);
	EXPECT_TRUE(is_listed(fd, first));
	EXPECT_TRUE(is_listed(fd, second));
	EXPECT_EQ(-ENOENT, dev_ioctl(fd, LFXBUF_IOC_STAT, &end));
	close(named);
	EXPECT_FALSE(is_listed(fd, first));
	EXPECT_LT(second, stat_of(dev_create(name, NULL, 0)).id);
}

TEST(strangers_see_only_named_channels)
{
	char name[DEV_NAME_SIZE];
	int fd = dev_open(O_RDONLY);
	uint64_t named = stat_of(dev_create(dev_name(name), NULL, 0)).id;
	uint64_t unnamed = stat_of(dev_create(NULL, NULL, 0)).id;

	NEED_ROOT();
	ASSERT_EQ(0, dev_become(STRANGER, OUTSIDE));
	EXPECT_TRUE(is_listed(fd, named));
	EXPECT_FALSE(is_listed(fd, unnamed));
}

/* The figure that the quota is charged. ../library/resources.c compares it with a cgroup. */
TEST(memory_stays_close_to_the_payload)
{
	static const uint32_t kinds[] = { LFXBUF_QUEUE, LFXBUF_STACK, LFXBUF_HISTORY };
	static const struct lfxbuf_params shapes[] = {
		{ .size = 1, .count = 1 },     { .size = 1, .count = 20000 },
		{ .size = 65, .count = 4097 }, { .size = 4097, .count = 129 },
		{ .size = 65537, .count = 9 },
	};

	for_each_row(kind, kinds) {
		for_each_row(shape, shapes) {
			struct lfxbuf_params p = *shape;
			uint64_t spares, memory;
			int fd;

			p.kind = *kind;
			p.writers = 2;
			fd = dev_create(NULL, &p, 0);
			memory = stat_of(fd).memory;
			spares = 2 * p.writers * (p.size + 64);
			EXPECT_LE(p.count * p.size, memory);
			EXPECT_GE(p.count * p.size * 5 / 4 + p.count * 64 + spares +
					  4 * page_size(),
				  memory);
			close(fd);
		}
	}
}

/* A buffer of the test's own, which leaves whatever else is being traced alone. */
FIXTURE(trace) {
	char folder[64];
};

static const char *trace_file(FIXTURE_DATA(trace) * self, const char *name)
{
	static char path[128];

	snprintf(path, sizeof(path), "%s/%s", self->folder, name);
	return path;
}

FIXTURE_SETUP(trace)
{
	snprintf(self->folder, sizeof(self->folder), "/sys/kernel/tracing/instances/lfxbuf-%d",
		 getpid());
	if (mkdir(self->folder, 0700) && !in_guest())
		SKIP(return, "this takes root and tracefs");
}

FIXTURE_TEARDOWN_PARENT(trace)
{
	EXPECT_EQ(0, rmdir(self->folder));
}

TEST_F(trace, follows_a_channel_through_its_life)
{
	static const struct {
		const char *event, *fields;
	} events[] = {
		{ "create", "kind=xbuf size=64 count=1 name=selftest/" },
		{ "bind", "rights=read|take|write lane=-1\n" },
		{ "bind", "rights=read|take lane=-1\n" },
		{ "sleep", "events=readable deadline=1\n" },
		{ "wake", "side=readers\n" },
		{ "reclaim", "rights=read|take|write lane=0\n" },
	};
	struct lfxbuf_params params = SMALL(XBUF);
	char *line = NULL, expected[128];
	size_t found = 0, room = 0;
	struct channel c;
	FILE *trace;
	__u64 id;

	ASSERT_EQ(0, dev_write_file(trace_file(self, "events/lfxbuf/enable"), "1"));
	ASSERT_EQ(0, channel_open(&c, &params));
	id = stat_of(c.reader).id;
	EXPECT_EQ(-ETIMEDOUT, dev_wait(c.reader, LFXBUF_READABLE, LFXBUF_SEQ_NONE, PAST));
	EXPECT_EQ(0, put(c.writer, 1));
	EXPECT_EQ(0, dev_ctl(c.writer, LFXBUF_IOC_LANE, 0, 0));
	channel_close(&c);

	trace = fopen(trace_file(self, "trace"), "re");
	ASSERT_NE(NULL, trace);
	while (found < ARRAY_SIZE(events) && getline(&line, &room, trace) > 0) {
		snprintf(expected, sizeof(expected), "lfxbuf_%s: id=%llu %s", events[found].event,
			 id, events[found].fields);
		found += !!strstr(line, expected);
	}
	EXPECT_EQ(ARRAY_SIZE(events), found);
	free(line);
	fclose(trace);
}

/*
 * Close a mapped writer of a new topic, and return the topic's id. With @in_write, its lane
 * says that it had published a message, which has been evicted since, and not noted its spare.
 */
static __u64 close_mapped_writer(bool in_write)
{
	struct lfxbuf_params params = SMALL(TOPIC, .writers = 1);
	int fd = dev_create(NULL, &params, LFXBUF_READ | LFXBUF_WRITE);
	struct lfxbuf_lane_journal *record;
	__u64 id = stat_of(fd).id;
	struct dev_mapping map;

	CHILD_ASSERT_EQ(0, dev_ctl(fd, LFXBUF_IOC_LANE, 0, 0));
	CHILD_ASSERT_EQ(0, dev_map(fd, LFXBUF_REGION_DATA, PROT_READ | PROT_WRITE, &map));
	record = (void *)((char *)map.addr + info_of(fd).layout.lanes_offset);
	if (in_write)
		*record = (struct lfxbuf_lane_journal){ .trying = 1000 };
	dev_unmap(&map);
	close(fd);
	return id;
}

TEST_F(trace, tells_only_of_a_recovery_that_finishes_a_write)
{
	char text[4096], expected[128];
	const char *first;

	ASSERT_EQ(0, dev_write_file(trace_file(self, "events/lfxbuf/lfxbuf_recover/enable"), "1"));
	close_mapped_writer(false);
	snprintf(expected, sizeof(expected), "lfxbuf_recover: id=%llu rights=read|write lane=0\n",
		 close_mapped_writer(true));
	ASSERT_LT(0, dev_read_file(trace_file(self, "trace"), text, sizeof(text)));
	first = strstr(text, "lfxbuf_recover:");
	EXPECT_STREQ(expected, first ?: text);
}

TEST_HARNESS_MAIN
