// SPDX-License-Identifier: GPL-2.0
/*
 * Several processes use a few channels at random, rightly and wrongly. Each call
 * must succeed or give one of its documented errors, and the kernel must have
 * nothing to report. LFXBUF_SEED repeats the choices, though not their timing.
 */
#include <poll.h>

#include "../../harness/common/route_test.h"

#define PROCESSES 3
#define MIN_STEPS 1500
#define NAMES 5
#define HANDLES 6
#define MAPPINGS 4
#define BUFFER_SIZE 65536

#define ONE_OF(...) one_of((uint64_t[]){ __VA_ARGS__ }, ARRAY_SIZE(((uint64_t[]){ __VA_ARGS__ })))

static uint64_t seed, state;
static char names[NAMES][DEV_NAME_SIZE];
static int handles[HANDLES];
static struct mapping {
	struct dev_mapping map;
	bool writable;
} mappings[MAPPINGS];
/* Inaccessible memory follows it. */
static char *buffer;
static bool forked;

static uint64_t below(uint64_t limit)
{
	return random_below(&state, limit);
}

static uint64_t one_of(const uint64_t *values, size_t count)
{
	return values[below(count)];
}

/* Nearly always @right. */
static uint64_t mostly(uint64_t right, uint64_t wrong)
{
	return below(32) ? right : wrong;
}

static uint64_t any_bit(void)
{
	return 1ULL << below(32);
}

static uint64_t zero(void)
{
	return mostly(0, any_bit());
}

static uint64_t any_address(void)
{
	return mostly((uintptr_t)buffer,
		      ONE_OF(0, 1, (uintptr_t)buffer + BUFFER_SIZE - 4, UINTPTR_MAX - 7));
}

static uint32_t any_size(void)
{
	return mostly(ONE_OF(0, 8, 64, 64, 64, 5000), ONE_OF(BUFFER_SIZE + 1, UINT32_MAX));
}

static uint64_t any_seq(void)
{
	return ONE_OF(0, 1, below(64), LFXBUF_SEQ_NONE, below(UINT64_MAX));
}

static uint64_t short_deadline(void)
{
	return below(8) ? LFXBUF_NOWAIT : ONE_OF(1, lfxbuf_after(200 * USEC));
}

static uint32_t any_rights(void)
{
	uint32_t rights = ONE_OF(LFXBUF_ALL_RIGHTS, LFXBUF_TAKE, LFXBUF_WRITE, below(8));

	if (!below(6))
		return ONE_OF(LFXBUF_CLIENT, LFXBUF_SERVER);
	if (!below(16))
		rights |= ONE_OF(LFXBUF_NEWEST, LFXBUF_ONLY_NEW);
	return mostly(below(8) ? rights : rights | LFXBUF_READ | LFXBUF_BORROW, any_bit());
}

static struct lfxbuf_msg any_msg(void)
{
	return (struct lfxbuf_msg){ .data = any_address(), .size = any_size() };
}

static void any_name(char *name)
{
	memcpy(name, names[below(NAMES)], DEV_NAME_SIZE);
	if (!below(16))
		memset(name, ONE_OF(0, '\n'), ONE_OF(1, DEV_NAME_SIZE));
}

static int any_handle(void)
{
	return handles[below(HANDLES)];
}

static long command(unsigned long cmd, void *arg)
{
	return dev_ioctl(any_handle(), cmd, below(64) ? arg : buffer + BUFFER_SIZE - 4);
}

/* Put a new descriptor in the place of an old one. */
static long keep(int fd)
{
	int *place = &handles[below(HANDLES)];

	if (fd >= 0) {
		CHILD_ASSERT_EQ(0, fcntl(fd, F_SETFL, O_NONBLOCK));
		CHILD_ASSERT_EQ(0, close(*place));
		*place = fd;
	}
	return fd;
}

/* For a bind with @flags. */
static struct lfxbuf_params any_params(uint32_t flags)
{
	uint32_t kind =
		mostly(flags & LFXBUF_CALLS ? LFXBUF_SERVICE : LFXBUF_XBUF + below(LFXBUF_SERVICE),
		       any_bit());

	return (struct lfxbuf_params){
		.kind = kind,
		.size = mostly(ONE_OF(8, 64, 64, 5000), ONE_OF(1, LFXBUF_SIZE_MAX + 1, UINT64_MAX)),
		.count = mostly(kind == LFXBUF_XBUF ? 0 : 1 + below(4),
				ONE_OF(1ULL << 32, UINT64_MAX)),
		.writers = mostly(kind == LFXBUF_RING ? 0 : 1 + below(3), UINT32_MAX),
		.flags = mostly(ONE_OF(0, LFXBUF_PERSISTENT, kind == LFXBUF_RING ? LFXBUF_FIXED : 0,
				       kind == LFXBUF_QUEUE ? LFXBUF_OVERWRITE : 0),
				any_bit()) |
			 (kind == LFXBUF_QUEUE ? ONE_OF(0, LFXBUF_MAPPED) : 0) |
			 (kind == LFXBUF_TOPIC ? ONE_OF(0, LFXBUF_LOSSLESS) : 0),
		.subscribers = mostly(kind == LFXBUF_TOPIC ? 1 + below(3) : 0, any_bit()),
		.borrows = mostly(kind == LFXBUF_TOPIC ? 1 + below(2) : 0, any_bit()),
		.clients = mostly(kind == LFXBUF_SERVICE ? 1 + below(3) : 0, any_bit()),
		.in_flight = mostly(kind == LFXBUF_SERVICE ? below(3) : 0, any_bit()),
		.wake = mostly(below(3), any_bit()),
		.tick_ns = zero(),
		.protocol = zero(),
	};
}

static long do_bind(void)
{
	int fd = dev_open(mostly(O_RDWR, ONE_OF(O_RDONLY, O_WRONLY)));
	struct lfxbuf_bind bind = {
		.flags = any_rights() | (below(2) ? LFXBUF_WIDEN : 0),
		.protocol = mostly(LFXBUF_PROTOCOL, 0),
		.refusal = below(2) ? any_address() : 0,
	};
	unsigned long cmd = ONE_OF(LFXBUF_IOC_BIND, LFXBUF_IOC_BIND_WAIT);
	struct lfxbuf_bind_wait wait = { .reserved[0] = zero() };
	int err;

	CHILD_ASSERT(fd >= 0);
	any_name(bind.name);
	/* Without parameters, a stray LFXBUF_CREATE would make a channel of the default size. */
	if (below(2) || bind.flags & LFXBUF_CREATE) {
		bind.params = any_params(bind.flags);
		bind.flags |= LFXBUF_CREATE;
	}
	wait.bind = bind;
	wait.deadline = below(2) ? short_deadline() : lfxbuf_after(200 * USEC);
	err = below(16) ? dev_ioctl(fd, cmd, &wait) : command(cmd, &wait);
	if (err)
		close(fd);
	return err ?: keep(fd);
}

static long do_remove(void)
{
	struct lfxbuf_remove remove = { .flags = zero() };

	any_name(remove.name);
	return command(LFXBUF_IOC_REMOVE, &remove);
}

static long do_mint(void)
{
	struct lfxbuf_ctl ctl = { .flags = any_rights(), .value = zero() };

	if (!below(4))
		ctl.flags = ONE_OF(LFXBUF_HEIR, LFXBUF_ADOPT);
	return keep(command(LFXBUF_IOC_MINT, &ctl));
}

/* A monitor stays until the next, so it often outlives the handle that made it. */
static long do_monitor(void)
{
	static int monitor = -1;
	struct lfxbuf_ctl ctl = { .flags = mostly(below(3), any_bit()), .value = zero() };
	struct pollfd entry = { .fd = monitor, .events = POLLIN };
	long ret = command(LFXBUF_IOC_MONITOR, &ctl);

	if (ret < 0)
		return ret;
	monitor = ret;
	if (entry.fd < 0)
		return 0;
	CHILD_ASSERT(poll(&entry, 1, 0) >= 0);
	ret = dev_result(read(entry.fd, (void *)(uintptr_t)any_address(), any_size()));
	CHILD_ASSERT_EQ(0, close(entry.fd));
	return ret;
}

static long do_control(void)
{
	unsigned long cmd =
		ONE_OF(LFXBUF_IOC_LANE, LFXBUF_IOC_WAKE, LFXBUF_IOC_SEEN, LFXBUF_IOC_ACK);
	struct lfxbuf_ctl ctl = { .value = cmd == LFXBUF_IOC_SEEN ? any_seq() : zero() };

	if (cmd == LFXBUF_IOC_WAKE && below(2))
		ctl.value = ONE_OF(below(8), any_seq());
	ctl.flags = zero();
	return command(mostly(cmd, _IO(LFXBUF_IOC_MAGIC, 0x80 + below(32))), &ctl);
}

static long do_stat(void)
{
	struct lfxbuf_stat stat = {
		.flags = mostly(below(3), any_bit()),
		.id = any_seq(),
		.holders = any_address(),
		.max_holders = mostly(below(8), UINT32_MAX),
		.reserved[3] = zero(),
	};

	any_name(stat.name);
	return command(LFXBUF_IOC_STAT, &stat);
}

static long do_io(void)
{
	unsigned long cmd = LFXBUF_IOC_WRITE + below(LFXBUF_IOC_TAKE - LFXBUF_IOC_WRITE + 1);
	struct lfxbuf_io io = { .msg = any_msg(), .deadline = short_deadline() };

	io.flags = cmd == LFXBUF_IOC_READ ? below(3) : zero();
	io.seq = io.flags || cmd == LFXBUF_IOC_WRITE_IF ? any_seq() : zero();
	if (cmd >= LFXBUF_IOC_READ && below(2))
		io.flags |= LFXBUF_IO_TIME;
	io.reserved[0] = zero();
	if (cmd == LFXBUF_IOC_EXCHANGE || zero())
		io.old = any_msg();
	return command(cmd, &io);
}

static long do_batch(void)
{
	unsigned long cmd = LFXBUF_IOC_WRITE_BATCH + below(3);
	struct lfxbuf_msg msgs[20];
	struct lfxbuf_batch batch = {
		.msgs = mostly((uintptr_t)msgs, (uintptr_t)buffer + BUFFER_SIZE - 4),
		.count = below(ARRAY_SIZE(msgs) + 1),
		.flags = zero(),
		.seq = cmd == LFXBUF_IOC_READ_BATCH ? any_seq() : zero(),
		.deadline = short_deadline(),
	};

	for (size_t i = 0; i < ARRAY_SIZE(msgs); i++)
		msgs[i] = any_msg();
	return command(cmd, &batch);
}

static long do_read_write(void)
{
	struct lfxbuf_msg msg = any_msg();
	void *data = (void *)(uintptr_t)msg.data;

	return dev_result(below(2) ? read(any_handle(), data, msg.size) :
				     write(any_handle(), data, msg.size));
}

static long do_wait(void)
{
	struct pollfd entry = { .fd = any_handle(), .events = below(POLLOUT << 1) };
	struct lfxbuf_wait wait = {
		.seq = any_seq(),
		.deadline = short_deadline(),
		.events = mostly(1 + below(3), any_bit()),
		.size = any_size(),
		.flags = zero(),
	};

	CHILD_ASSERT(poll(&entry, 1, 0) >= 0);
	return command(LFXBUF_IOC_WAIT, &wait);
}

static void unmap(struct mapping *m)
{
	if (m->map.length)
		CHILD_ASSERT_EQ(0, dev_unmap(&m->map));
	*m = (struct mapping){};
}

static long do_mmap(void)
{
	int fd = any_handle(), prot = mostly(ONE_OF(PROT_READ, PROT_READ | PROT_WRITE), PROT_EXEC);
	struct mapping *m = &mappings[below(MAPPINGS)];
	const struct lfxbuf_region *region;
	struct lfxbuf_info info;
	size_t length;
	void *addr;

	CHILD_ASSERT_EQ(0, dev_info(fd, &info));
	region = &info.layout.region[ONE_OF(LFXBUF_REGION_DATA, below(LFXBUF_REGION_OWN_SEAT + 1))];
	length = mostly(region->length, region->length + getpagesize());
	addr = mmap(NULL, length, prot, mostly(MAP_SHARED, MAP_PRIVATE), fd,
		    mostly(region->offset, any_bit() * getpagesize()));
	if (addr == MAP_FAILED)
		return -errno;
	unmap(m);
	*m = (struct mapping){ { addr, length }, prot & PROT_WRITE };
	return 0;
}

static long do_munmap(void)
{
	struct mapping *m = &mappings[below(MAPPINGS)];
	size_t page = getpagesize();

	if (m->map.length <= page || below(3) == 0) {
		unmap(m);
		return 0;
	}
	if (below(2))
		return dev_result(madvise(m->map.addr, m->map.length, MADV_DONTNEED));
	m->map.length -= page;
	return dev_result(munmap((char *)m->map.addr + m->map.length, page));
}

static long do_noise(void)
{
	long ret = -ENODATA;

	for (struct mapping *m = mappings; m < mappings + MAPPINGS; m++) {
		if (m->writable) {
			scribble(&m->map, &state);
			ret = 0;
		}
	}
	return ret;
}

static void step(void);

/* Parent and child use the same open files at once. */
static long do_fork(void)
{
	pid_t pid;

	if (forked)
		return -ENODATA;
	forked = true;
	pid = child_fork();
	if (!pid) {
		/* Most mappings are not inherited. */
		memset(mappings, 0, sizeof(mappings));
		state = ~state;
	}
	for (int i = 0; i < 20; i++)
		step();
	if (!pid)
		_exit(EXIT_SUCCESS);
	forked = false;
	CHILD_ASSERT_EQ(0, child_wait(pid));
	return 0;
}

#define TRANSFER_ERRORS                                                             \
	{ EAGAIN,     EBADF, EBUSY,  EFAULT, EIDRM,	EINVAL,	 EMSGSIZE, ENOBUFS, \
	  EOPNOTSUPP, EPIPE, ESTALE, ETIME,  ETIMEDOUT, EUCLEAN, EUSERS }

/* ENODATA is this program's own word for an action that had nothing to do. */
static const struct action {
	const char *name;
	long (*run)(void);
	unsigned int weight;
	int errors[20];
} actions[] = {
	{ "bind",
	  do_bind,
	  20,
	  { EACCES, EBUSY, ECANCELED, EEXIST, EFAULT, EFBIG, EINVAL, EISCONN, EMEDIUMTYPE, EMSGSIZE,
	    ENAMETOOLONG, ENOENT, EPROTONOSUPPORT, ERANGE, ETIMEDOUT, EUSERS, EXFULL } },
	{ "remove", do_remove, 2, { EFAULT, EINVAL, ENAMETOOLONG, ENOENT, EPERM } },
	{ "mint",
	  do_mint,
	  4,
	  { EACCES, EALREADY, EBUSY, EFAULT, EINVAL, ENOTCONN, EUSERS, EXFULL } },
	{ "monitor", do_monitor, 4, { EAGAIN, EFAULT, EIDRM, EINVAL, ENOTCONN, EPERM } },
	{ "control",
	  do_control,
	  10,
	  { EBADF, EFAULT, EINVAL, ENOTCONN, ENOTTY, EOPNOTSUPP, EUSERS } },
	{ "stat", do_stat, 6, { EFAULT, EINVAL, ENAMETOOLONG, ENOENT, EPERM } },
	{ "io", do_io, 60, TRANSFER_ERRORS },
	{ "batch", do_batch, 20, TRANSFER_ERRORS },
	{ "read or write", do_read_write, 30, TRANSFER_ERRORS },
	{ "wait", do_wait, 10, { EAGAIN, EBADF, EFAULT, EIDRM, EINVAL, EMSGSIZE, ETIMEDOUT } },
	{ "mmap", do_mmap, 24, { EACCES, EBUSY, EINVAL, ENODEV, ENXIO, EPERM, EPROTONOSUPPORT } },
	{ "munmap", do_munmap, 3, {} },
	{ "noise", do_noise, 10, { ENODATA } },
	{ "fork", do_fork, 1, { ENODATA } },
};

static uint64_t *successes; /* of each action, in all processes */

static void step(void)
{
	const struct action *a;
	long ret;

	do {
		a = &actions[below(ARRAY_SIZE(actions))];
	} while (below(60) >= a->weight);
	ret = a->run();
	if (ret >= 0) {
		shared_add(&successes[a - actions], 1);
		return;
	}
	for (const int *err = a->errors; *err; err++) {
		if (ret == -*err)
			return;
	}
	dprintf(STDERR_FILENO, "# %s failed with %s\n", a->name, strerrorname_np(-ret));
	_exit(EXIT_FAILURE);
}

static void run_steps(unsigned int index)
{
	uint64_t end = stress_deadline();

	state = pattern_hash(seed * PROCESSES + index);
	buffer = shared_alloc(2 * BUFFER_SIZE);
	CHILD_ASSERT_EQ(0, mprotect(buffer + BUFFER_SIZE, BUFFER_SIZE, PROT_NONE));
	/* Not the default buffer, which belongs to everybody. */
	for (int i = 0; i < HANDLES; i++) {
		handles[i] = dev_create(NULL, &(struct lfxbuf_params){ .writers = 1 }, 0);
		CHILD_ASSERT_EQ(0, fcntl(handles[i], F_SETFL, O_NONBLOCK));
	}
	for (int steps = 0; steps < MIN_STEPS || monotonic_ns() < end; steps++)
		step();
}

static unsigned int count_channels(int fd)
{
	struct lfxbuf_stat stat = { .flags = LFXBUF_STAT_NEXT };
	unsigned int count = 0;

	while (!dev_ioctl(fd, LFXBUF_IOC_STAT, &stat))
		count++;
	return count;
}

TEST_ROUTES(only_documented_errors, 0)
{
	int fd = dev_open(O_RDWR), users = module_users();
	unsigned int channels = count_channels(fd);
	struct crew crew = {};

	/* At once, in case it is the kernel that fails. */
	seed = setting("LFXBUF_SEED", 1);
	TH_LOG("LFXBUF_SEED=%ju", (uintmax_t)seed);
	successes = shared_alloc(ARRAY_SIZE(actions) * sizeof(*successes));
	for (int i = 0; i < NAMES; i++)
		dev_name(names[i]);
	for (int i = 0; i < PROCESSES; i++)
		crew_add(&crew, run_steps, i);
	EXPECT_TRUE(crew_finish(&crew, 0));

	for (int i = 0; i < NAMES; i++)
		dev_remove(fd, names[i]);
	for (size_t i = 0; i < ARRAY_SIZE(actions); i++)
		EXPECT_GT(successes[i], 0);
	if (in_guest()) {
		EXPECT_EQ(channels, count_channels(fd));
		EXPECT_EQ(users, module_users());
	}
}

TEST_HARNESS_MAIN
