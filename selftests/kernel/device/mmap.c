// SPDX-License-Identifier: GPL-2.0
/* Who may map what, and that no call on a mapping gives more. */
#include <sys/personality.h>

#include <lfxbuf/shared.h>

#include "fixture.h"

#define RW (PROT_READ | PROT_WRITE)

#define STATUS (1U << LFXBUF_REGION_STATUS)
#define PRODUCER (1U << LFXBUF_REGION_PRODUCER)
#define CONSUMER (1U << LFXBUF_REGION_CONSUMER)
#define DATA (1U << LFXBUF_REGION_DATA)

static int try_map(int fd, size_t length, int prot, int flags, off_t offset)
{
	void *at = mmap(NULL, length, prot, flags, fd, offset);

	return at == MAP_FAILED ? -errno : munmap(at, length);
}

/* Does the kernel let this process store there? It stores the byte that is there already. */
static bool is_writable(void *at)
{
	int ends[2];
	bool stored;

	CHILD_ASSERT(!pipe(ends) && write(ends[1], at, 1) == 1);
	stored = read(ends[0], at, 1) == 1;
	close(ends[0]);
	close(ends[1]);
	return stored;
}

static int is_mapped(void *at)
{
	return !msync(at, 1, MS_ASYNC);
}

/* The regions that a handle with @rights may map for reading, and those for writing. */
static unsigned int readable_regions(uint32_t kind, uint32_t rights)
{
	if (!rights)
		return 0;
	if (kind == LFXBUF_RING)
		return STATUS | PRODUCER | CONSUMER | DATA;
	return STATUS | (rights & LFXBUF_READ ? DATA : 0);
}

static unsigned int writable_regions(uint32_t kind, uint32_t rights)
{
	if (kind == LFXBUF_RING && rights)
		return rights == LFXBUF_PRODUCER ? PRODUCER | DATA : CONSUMER;
	return kind == LFXBUF_XBUF && rights == LFXBUF_ALL_RIGHTS ? DATA : 0;
}

CHANNEL_FIXTURE(mapping);
ADD_MAPPABLE_KINDS(mapping);

static int create_as(uint32_t protocol, const struct lfxbuf_params *params, uint32_t flags)
{
	struct lfxbuf_bind bind = dev_request(NULL, params, LFXBUF_CREATE | flags);
	int fd = dev_open(O_RDWR);

	bind.protocol = protocol;
	return dev_ioctl(fd, LFXBUF_IOC_BIND, &bind) ?: fd;
}

TEST_F(mapping, takes_the_protocol_of_the_module)
{
	struct dev_mapping map;

	for (uint32_t protocol = 0; protocol <= LFXBUF_PROTOCOL + 1; protocol++) {
		int expected = protocol == LFXBUF_PROTOCOL ? 0 : -EPROTONOSUPPORT;
		int bound = create_as(protocol, &variant->params, LFXBUF_READ);
		int minted = dev_mint(bound, LFXBUF_READ);
		int adopted = dev_mint(dev_mint(bound, LFXBUF_HEIR), LFXBUF_ADOPT);

		EXPECT_EQ(0, dev_map(bound, LFXBUF_REGION_STATUS, PROT_READ, &map));
		EXPECT_EQ(expected, dev_map(bound, LFXBUF_REGION_DATA, PROT_READ, &map));
		EXPECT_EQ(expected, dev_map(minted, LFXBUF_REGION_DATA, PROT_READ, &map));
		EXPECT_EQ(expected, dev_map(adopted, LFXBUF_REGION_DATA, PROT_READ, &map));
		EXPECT_EQ(protocol, info_of(minted).params.protocol);
		EXPECT_EQ(LFXBUF_PROTOCOL,
			  info_of(dev_mint(bound, LFXBUF_READ | LFXBUF_WIDEN)).params.protocol);
	}
}

TEST(a_channel_that_cannot_be_mapped_needs_no_protocol)
{
	const struct lfxbuf_params stack = { .kind = LFXBUF_STACK };
	int fd = create_as(1, &stack, LFXBUF_ALL_RIGHTS | LFXBUF_WIDEN);

	EXPECT_EQ(1, info_of(fd).params.protocol);
}

TEST_F(mapping, rights_decide_each_region)
{
	uint32_t kind = variant->params.kind;

	for (uint32_t rights = 0; rights <= LFXBUF_ALL_RIGHTS; rights++) {
		struct lfxbuf_layout layout;
		int fd;

		if (kind == LFXBUF_RING && rights && rights != LFXBUF_CONSUMER &&
		    rights != LFXBUF_PRODUCER)
			continue;
		fd = dev_create(NULL, &variant->params, rights);
		layout = info_of(fd).layout;
		for (int id = 0; id < LFXBUF_REGIONS; id++) {
			const struct lfxbuf_region *r = &layout.region[id];
			int reads = readable_regions(kind, rights) & 1U << id ? 0 : -EACCES;
			int writes = writable_regions(kind, rights) & 1U << id ? 0 : -EACCES;

			EXPECT_EQ(readable_regions(kind, LFXBUF_READ) >> id & 1, r->length != 0);
			if (!r->length)
				continue;
			EXPECT_EQ(reads, try_map(fd, r->length, PROT_READ, MAP_SHARED, r->offset));
			EXPECT_EQ(reads, try_map(fd, r->length, PROT_NONE, MAP_SHARED, r->offset));
			EXPECT_EQ(writes, try_map(fd, r->length, RW, MAP_SHARED, r->offset));
			EXPECT_EQ(writes,
				  try_map(fd, r->length, PROT_WRITE, MAP_SHARED, r->offset));
		}
		EXPECT_EQ(0, info_of(fd).flags & LFXBUF_HANDLE_MAPPED);
		close(fd);
	}
}

TEST_F(mapping, is_shared_whole_and_never_executable)
{
	int fd = self->c.writer;
	struct lfxbuf_region data = info_of(fd).layout.region[LFXBUF_REGION_DATA];
	size_t page = page_size();

	EXPECT_EQ(-EINVAL, try_map(fd, data.length, PROT_READ, MAP_PRIVATE, data.offset));
	EXPECT_EQ(-EINVAL, try_map(fd, data.length, RW, MAP_PRIVATE, data.offset));
	EXPECT_EQ(-EPERM, try_map(fd, data.length, PROT_READ | PROT_EXEC, MAP_SHARED, data.offset));
	EXPECT_EQ(-ENXIO, try_map(fd, data.length + page, PROT_READ, MAP_SHARED, data.offset));
	EXPECT_EQ(-ENXIO, try_map(fd, data.length, PROT_READ, MAP_SHARED, data.offset + page));
	EXPECT_EQ(-ENXIO, try_map(fd, data.offset + data.length, PROT_READ, MAP_SHARED, 0));
	EXPECT_EQ(-ENXIO, try_map(fd, page, PROT_READ, MAP_SHARED, data.offset + data.length));
	EXPECT_EQ(-ENXIO, try_map(fd, page, PROT_READ, MAP_SHARED, (off_t)page << 32));
	if (data.length > page)
		EXPECT_ROW("a part", -ENXIO, try_map(fd, page, PROT_READ, MAP_SHARED, data.offset));
	EXPECT_EQ(0, info_of(fd).flags & LFXBUF_HANDLE_MAPPED);
	EXPECT_EQ(0, put(fd, 1));
}

TEST_F(mapping, read_only_stays_so)
{
	const int handles[] = { self->c.writer, self->c.reader };
	int memory = open("/proc/self/mem", O_RDWR);

	ASSERT_LE(0, memory);
	for_each_row(fd, handles) {
		for (int id = 0; id <= LFXBUF_REGION_DATA; id++) {
			struct dev_mapping map;
			void *at;

			if (!info_of(*fd).layout.region[id].length)
				continue;
			ASSERT_EQ(0, dev_map(*fd, id, PROT_READ, &map));
			EXPECT_FALSE(is_writable(map.addr));
			EXPECT_EQ(-EACCES, dev_result(mprotect(map.addr, map.length, RW)));
			EXPECT_EQ(-EACCES, dev_result(mprotect(map.addr, map.length, PROT_EXEC)));
			EXPECT_EQ(-EIO, dev_result(pwrite(memory, "x", 1, (off_t)map.addr)));

			/* It may move, but neither grow nor be doubled. */
			EXPECT_EQ(-EFAULT,
				  dev_result((long)mremap(map.addr, map.length, 2 * map.length,
							  MREMAP_MAYMOVE)));
			EXPECT_EQ(-EFAULT, dev_result((long)mremap(map.addr, 0, map.length,
								   MREMAP_MAYMOVE)));
			at = shared_alloc(map.length);
			ASSERT_EQ(at, mremap(map.addr, map.length, map.length,
					     MREMAP_MAYMOVE | MREMAP_FIXED, at));
			EXPECT_EQ(0, madvise(at, map.length, MADV_DONTNEED));
			EXPECT_FALSE(is_writable(at));
			EXPECT_EQ(-EACCES, dev_result(mprotect(at, page_size(), RW)));
		}
	}
}

TEST_F(mapping, survives_being_dropped_and_split)
{
	struct dev_mapping map;
	char *last;
	void *copy;

	ASSERT_EQ(0, put(self->c.writer, 1));
	ASSERT_EQ(0, dev_map(self->c.reader, LFXBUF_REGION_DATA, PROT_READ, &map));
	copy = memcpy(shared_alloc(map.length), map.addr, map.length);
	EXPECT_NE(NULL, memmem(copy, map.length, message(1), SIZE));
	EXPECT_EQ(0, madvise(map.addr, map.length, MADV_DONTNEED));
	EXPECT_NE(0, madvise(map.addr, map.length, MADV_REMOVE));
	EXPECT_EQ(0, memcmp(copy, map.addr, map.length));
	EXPECT_EQ(1, peek(self->c.reader));

	/* One page of it holds the channel, and can be faulted in again. */
	last = (char *)map.addr + map.length - page_size();
	munmap(map.addr, map.length - page_size());
	channel_close(&self->c);
	EXPECT_EQ(0, madvise(last, page_size(), MADV_DONTNEED));
	EXPECT_EQ(0, memcmp((char *)copy + map.length - page_size(), last, page_size()));
	EXPECT_TRUE(exists(self->c.name));
	munmap(last, page_size());
	EXPECT_FALSE(exists(self->c.name));
}

TEST_F(mapping, child_inherits_only_that_of_a_mere_reader)
{
	const int handles[] = { self->c.writer, self->c.reader,
				dev_mint(self->c.writer, LFXBUF_READ) };

	for_each_row(fd, handles) {
		uint32_t rights = *fd < 0 ? 0 : info_of(*fd).rights;
		bool writes = writable_regions(variant->params.kind, rights) & DATA;
		struct dev_mapping map;

		if (!rights)
			continue;
		ASSERT_EQ(0, dev_map(*fd, LFXBUF_REGION_DATA, writes ? RW : PROT_READ, &map));
		EXPECT_EQ(rights == LFXBUF_READ, child_wait(child_start(is_mapped, map.addr)));
		EXPECT_EQ(0, madvise(map.addr, map.length, MADV_DONTNEED));
		EXPECT_EQ(writes, is_writable(map.addr));
		EXPECT_EQ(-EACCES,
			  dev_result(mprotect(map.addr, map.length, PROT_READ | PROT_EXEC)));
	}
}

TEST_F(mapping, shows_nothing_of_an_earlier_channel)
{
	struct lfxbuf_params params = variant->params,
			     dirty = { .kind = LFXBUF_RING, .size = 1 << 18, .count = 1 };
	int fd = dev_create(NULL, &dirty, LFXBUF_PRODUCER);
	struct lfxbuf_layout layout;
	struct dev_mapping map;
	size_t head;

	/* The pages that were freed last are the first to be used again. */
	ASSERT_EQ(0, dev_map(fd, LFXBUF_REGION_DATA, RW, &map));
	memset(map.addr, POISON, map.length / 2);
	dev_unmap(&map);
	close(fd);

	params.size = 4000;
	fd = dev_create(NULL, &params, reader_rights(&params));
	layout = info_of(fd).layout;
	for (int id = 0; id <= LFXBUF_REGION_DATA; id++) {
		if (!layout.region[id].length)
			continue;
		ASSERT_EQ(0, dev_map(fd, id, PROT_READ, &map));
		/* Only a history's cells, and the counts of handles, start otherwise. */
		if (id == LFXBUF_REGION_DATA)
			head = params.kind == LFXBUF_HISTORY ? layout.slots_offset : 0;
		else
			head = id == LFXBUF_REGION_STATUS ? sizeof(struct lfxbuf_status) : 0;
		EXPECT_EQ(NULL, memchr(map.addr, POISON, head));
		EXPECT_TRUE(is_all((char *)map.addr + head, 0, map.length - head));
	}
}

TEST(ring_data_is_there_twice_in_a_row)
{
	struct lfxbuf_params params = SMALL(RING);
	struct dev_mapping map;
	char *middle;

	ASSERT_EQ(0, dev_map(dev_create(NULL, &params, LFXBUF_PRODUCER), LFXBUF_REGION_DATA, RW,
			     &map));
	middle = (char *)map.addr + map.length / 2;
	memcpy(middle - SIZE / 2, message(1), SIZE);
	/* The compiler does not know that the two halves are one. */
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
	EXPECT_EQ(0, memcmp(map.addr, (const char *)message(1) + SIZE / 2, SIZE / 2));
	EXPECT_EQ(0, memcmp(map.addr, middle, map.length / 2));
}

TEST(queue_and_stack_map_only_their_status)
{
	const struct lfxbuf_params kinds[] = { SMALL(QUEUE), SMALL(STACK) };
	size_t page = page_size();

	for_each_row(params, kinds) {
		int fd = dev_create(NULL, params, LFXBUF_ALL_RIGHTS);
		struct lfxbuf_region *region;
		struct lfxbuf_info info = info_of(fd);
		struct dev_mapping map;

		region = info.layout.region;
		EXPECT_EQ(page, region[LFXBUF_REGION_STATUS].length);
		EXPECT_TRUE(is_all(region + 1, 0, (LFXBUF_REGIONS - 1) * sizeof(*region)));
		EXPECT_EQ(-ENODEV, try_map(fd, page, PROT_READ, MAP_SHARED, page));
		EXPECT_EQ(-EACCES, try_map(fd, page, RW, MAP_SHARED, 0));

		/* Such a handle stays usable in a child, and by a second library handle. */
		ASSERT_EQ(0, dev_map(fd, LFXBUF_REGION_STATUS, PROT_READ, &map));
		EXPECT_EQ(true, child_wait(child_start(is_mapped, map.addr)));
		EXPECT_EQ(0, info_of(fd).flags & LFXBUF_HANDLE_MAPPED);
	}
}

/* The permissions of the mapping that starts at @at, such as "rw-s". */
static const char *permissions_at(const void *at)
{
	static char permissions[5];
	FILE *maps = fopen("/proc/self/maps", "re");
	char range[40] = "0";

	CHILD_ASSERT(maps);
	while (strtoul(range, NULL, 16) != (unsigned long)at)
		CHILD_ASSERT_EQ(2, fscanf(maps, "%39s %4s%*[^\n]", range, permissions));
	fclose(maps);
	return permissions;
}

/* The kernel adds PROT_EXEC for such a process, except on a file system mounted noexec. */
TEST(maps_where_reading_implies_executing)
{
	struct lfxbuf_params params = SMALL(XBUF);
	int opened = dev_create(NULL, &params, LFXBUF_ALL_RIGHTS);
	const int handles[] = { opened, dev_mint(opened, LFXBUF_ALL_RIGHTS) };

	ASSERT_LE(0, personality(READ_IMPLIES_EXEC));
	for_each_row(fd, handles) {
		struct dev_mapping map;

		ASSERT_EQ(0, dev_map(*fd, LFXBUF_REGION_DATA, RW, &map));
		EXPECT_STREQ("rw-s", permissions_at(map.addr));
		EXPECT_TRUE(is_writable(map.addr));
		EXPECT_EQ(0, mprotect(map.addr, map.length, PROT_READ));
		EXPECT_STREQ("r--s", permissions_at(map.addr));
	}
}

/* The module maps this page in another way than the rest. */
TEST(maps_its_seat_where_reading_implies_executing)
{
	struct lfxbuf_params params = SMALL(TOPIC);
	int fd = dev_create(NULL, &params, LFXBUF_READ | LFXBUF_BORROW);
	struct dev_mapping map;

	ASSERT_LE(0, personality(READ_IMPLIES_EXEC));
	ASSERT_EQ(0, dev_map(fd, LFXBUF_REGION_OWN_SEAT, RW, &map));
	EXPECT_STREQ("rw-s", permissions_at(map.addr));
	EXPECT_TRUE(is_writable(map.addr));
	EXPECT_EQ(0, mprotect(map.addr, map.length, PROT_READ));
	EXPECT_STREQ("r--s", permissions_at(map.addr));
}

/* The strictest alignment, up to 64, that a type of at most @size bytes can have. */
static uint64_t strictest_alignment(uint64_t size)
{
	uint64_t align = 64;

	while (align > size)
		align /= 2;
	return align;
}

TEST(xbuf_values_are_aligned_for_any_type_that_fits)
{
	for (uint64_t size = 1; size <= 200; size++) {
		int fd = dev_create(NULL, &(struct lfxbuf_params){ .size = size, .writers = 1 }, 0);
		struct lfxbuf_layout layout = info_of(fd).layout;
		uint64_t first = layout.slots_offset + sizeof(struct lfxbuf_slot);

		EXPECT_EQ(0, first % strictest_alignment(size));
		EXPECT_EQ(0, layout.slot_stride % strictest_alignment(size));
		EXPECT_LE(strictest_alignment(size), layout.align);
		close(fd);
	}
}

TEST(fixed_records_are_aligned_for_any_type_of_their_size)
{
	for (uint64_t size = 1; size <= 200; size++) {
		struct lfxbuf_params params = { .kind = LFXBUF_RING,
						.flags = LFXBUF_FIXED,
						.size = size };
		int fd = dev_create(NULL, &params, 0);
		struct lfxbuf_layout layout = info_of(fd).layout;

		/* A type's alignment divides its size. */
		EXPECT_EQ(size & -size, layout.align);
		EXPECT_EQ(0, layout.origin % layout.align);
		close(fd);
	}
}

TEST_HARNESS_MAIN
