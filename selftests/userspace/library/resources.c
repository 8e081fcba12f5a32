// SPDX-License-Identifier: GPL-2.0
/* What a channel takes from its cgroup, and how it holds the module. Only for guests. */
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/utsname.h>

#include "pair.h"

#define CGROUPS "/sys/fs/cgroup/"
#define CGROUP CGROUPS "lfxbuf-selftest/"
#define MIB (1L << 20)

FIXTURE(cgroup) {
	char name[DEV_NAME_SIZE];
};

KIND_VARIANTS(cgroup);
ADD_KINDS(cgroup);
ADD_MAPPED_CIRCLES(cgroup);

FIXTURE_SETUP(cgroup)
{
	struct utsname system;

	NEED_GUEST();
	ASSERT_EQ(0, uname(&system));
	if (!strncmp(system.release, "5.10.", 5))
		SKIP(return, "Linux 5.10 cannot map pages that are charged to a cgroup");
	dev_name(self->name);
	ASSERT_EQ(0, mkdir(CGROUP, 0755));
}

FIXTURE_TEARDOWN_PARENT(cgroup)
{
	EXPECT_EQ(0, rmdir(CGROUP));
}

static long number_in(const char *path)
{
	char text[32];

	CHILD_ASSERT(dev_read_file(path, text, sizeof(text)) > 0);
	return strtol(text, NULL, 10);
}

/* A channel with about @bytes of messages. */
static struct lfxbuf_params sized(struct lfxbuf_params params, long bytes)
{
	params.size = RELAY_MAX - 64;
	params.writers = params.kind == LFXBUF_XBUF ? bytes / RELAY_MAX / 2 : 1;
	params.count = params.kind == LFXBUF_XBUF ? 1 : bytes / RELAY_MAX;
	return params;
}

TEST_F_TIMEOUT(cgroup, limit_fails_creation_and_never_use, 120)
{
	struct lfxbuf_params large = sized(variant->params, 16 * MIB),
			     small = sized(variant->params, 2 * MIB);
	char events[256];
	struct pair pair;

	ASSERT_EQ(0, dev_write_file(CGROUP "memory.max", "4M"));
	ASSERT_EQ(0, dev_write_file(CGROUP "cgroup.procs", "0"));
	EXPECT_EQ(-ENOMEM, pair_open(&pair, PATH_MAPPING, self->name, &large));
	EXPECT_FALSE(exists(self->name));

	/* These fit only if the failure, and then each of them, gives its memory back. */
	for (enum path path = first_path(&small); path <= last_path(small.kind); path++) {
		long memory, charged;

		ASSERT_EQ(0, pair_open(&pair, path, self->name, &small));
		memory = stat_of(lfxbuf_fd(pair.in.h)).memory;
		charged = number_in(CGROUP "memory.current");
		EXPECT_LE(memory - MIB / 16, charged);
		EXPECT_GE(memory + 3 * MIB / 2, charged);
		for (uint64_t number = 0; number <= small.count; number++)
			EXPECT_ROW(path_names[path], 0, relay(&pair, small.size, number));
		/* The kernel charges in batches, and relay() has buffers of its own. */
		EXPECT_GE(charged + MIB, number_in(CGROUP "memory.current"));
		pair_close(&pair);
	}
	ASSERT_LT(0, dev_read_file(CGROUP "memory.events", events, sizeof(events)));
	EXPECT_NE(NULL, strstr(events, "oom_kill 0\n"));
}

static void *touched(size_t bytes)
{
	void *start = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	CHILD_ASSERT(start != MAP_FAILED);
	return memset(start, 1, bytes);
}

static int fill_cgroup(void *arg)
{
	const struct lfxbuf_params *params = arg;
	long taken = 0;
	struct lfxbuf *h;
	int err;

	CHILD_ASSERT_EQ(0, dev_write_file(CGROUP "cgroup.procs", "0"));
	/* Like a cache, this counts as used until something needs the room. */
	CHILD_ASSERT(!madvise(touched(3 * MIB), 3 * MIB, MADV_FREE));
	while (!(err = lfxbuf_open(&h, NULL, LFXBUF_CREATE | writer_rights(params), params)))
		taken += stat_of(lfxbuf_fd(h)).memory;
	CHILD_ASSERT_EQ(-ENOMEM, err);
	CHILD_ASSERT(taken > 2 * MIB);
	touched(MIB / 4);
	return 0;
}

TEST_F_TIMEOUT(cgroup, that_is_full_of_channels_has_room_to_go_on, 120)
{
	struct lfxbuf_params params = variant->params;

	params.size = 16384;
	params.writers = 1;
	ASSERT_EQ(0, dev_write_file(CGROUP "memory.max", "4M"));
	EXPECT_EQ(0, child_wait(child_start(fill_cgroup, &params)));
}

static int unload(void)
{
	return dev_result(syscall(SYS_delete_module, "lfxbuf", O_NONBLOCK));
}

FIXTURE(module) {
	char name[DEV_NAME_SIZE];
};

FIXTURE_SETUP(module)
{
	NEED_GUEST();
}

FIXTURE_TEARDOWN_PARENT(module)
{
	int fd = open(GUEST_MODULE, O_RDONLY | O_CLOEXEC);

	EXPECT_TRUE(!syscall(SYS_finit_module, fd, "mode=0666", 0) || errno == EEXIST);
	close(fd);
}

TEST_F_TIMEOUT(module, unloads_only_once_nothing_holds_it, 120)
{
	static const struct lfxbuf_params kinds[] = {
		SMALL(XBUF),
		SMALL(RING),
		SMALL(QUEUE),
		SMALL(STACK),
		SMALL(HISTORY),
		SMALL(TOPIC),
		SMALL(QUEUE, .flags = LFXBUF_MAPPED),
	};
	int fd = dev_open(O_RDONLY);
	struct lfxbuf *h;

	ASSERT_EQ(-EWOULDBLOCK, unload());
	close(fd);
	for_each_row(kind, kinds) {
		struct lfxbuf_params params = *kind;
		struct dev_mapping map;
		int minted;

		params.flags |= LFXBUF_PERSISTENT;
		fd = dev_create(dev_name(self->name), &params, writer_rights(kind));
		ASSERT_EQ(0, put(fd, 1));
		ASSERT_EQ(-EWOULDBLOCK, unload());
		minted = dev_mint(fd, reader_rights(kind));
		close(fd);
		ASSERT_EQ(-EWOULDBLOCK, unload());
		EXPECT_EQ(1, peek(minted));
		if (first_path(kind) == PATH_MAPPING) {
			ASSERT_EQ(0, dev_map(minted, LFXBUF_REGION_DATA, PROT_READ, &map));
			close(minted);
			ASSERT_EQ(-EWOULDBLOCK, unload());
			EXPECT_NE(NULL, memmem(map.addr, map.length, message(1), SIZE));
			dev_unmap(&map);
		} else {
			close(minted);
		}
	}

	/* The persistent channels go with it, or kmemleak reports them. */
	ASSERT_EQ(0, unload());
	EXPECT_EQ(-ENODEV, lfxbuf_open(&h, self->name, LFXBUF_READ, NULL));
	EXPECT_EQ(-ENODEV, lfxbuf_remove(self->name));
}

TEST_HARNESS_MAIN
