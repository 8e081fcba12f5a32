// SPDX-License-Identifier: GPL-2.0
/* A service's handles: who gets which, what each may map and ask, and when its calls end. */
#include <poll.h>

#include "../../harness/common/service.h"
#include "fixture.h"

#define CLIENTS 3
#define SERVERS 2
#define SIDES (LFXBUF_SIDE_CLIENT + CLIENTS)
#define READ_WRITE (PROT_READ | PROT_WRITE)

static const struct lfxbuf_params small = SMALL(SERVICE, .writers = SERVERS, .clients = CLIENTS);
static char name[DEV_NAME_SIZE];

/* Returns the handle of its creator, which only looks. */
static int create_service(void)
{
	int fd = dev_create(dev_name(name), &small, LFXBUF_READ);

	CHILD_ASSERT(fd >= 0);
	return fd;
}

/* 0 in place of a descriptor, which is closed. */
static int outcome(int fd)
{
	return fd < 0 ? fd : close(fd);
}

static int poll_now(int fd)
{
	struct pollfd entry = { .fd = fd, .events = POLLIN | POLLOUT };

	CHILD_ASSERT(poll(&entry, 1, 0) >= 0);
	return entry.revents;
}

TEST(each_party_gets_the_lowest_free_number)
{
	static const struct {
		const char *name;
		uint32_t flags;
		int limit;
		int err;
	} roles[] = { { "client", LFXBUF_CLIENT, CLIENTS, -EXFULL },
		      { "server", LFXBUF_SERVER, SERVERS, -EUSERS } };
	struct member looker = member_of(create_service());

	for_each_row(role, roles) {
		int fds[CLIENTS] = {};

		EXPECT_ROW(role->name, -ECANCELED,
			   dev_attach(name, NULL, role->flags | LFXBUF_DRY_RUN));
		for (int i = 0; i < role->limit; i++) {
			fds[i] = i % 2 ? dev_mint(looker.fd, role->flags) :
					 dev_attach(name, NULL, role->flags);
			EXPECT_ROW(role->name, i, info_of(fds[i]).lane);
		}
		EXPECT_ROW(role->name, role->err, dev_mint(looker.fd, role->flags));
		close(fds[0]);
		EXPECT_ROW(role->name, 0, info_of(dev_attach(name, NULL, role->flags)).lane);
	}
	EXPECT_EQ(-1, info_of(looker.fd).lane);
	EXPECT_EQ(CLIENTS, stat_of(looker.fd).clients);
	EXPECT_EQ(SERVERS, stat_of(looker.fd).servers);
	EXPECT_EQ(SERVERS, looker.service.status->servers);
	EXPECT_EQ(SERVERS, looker.service.status->writers);
}

TEST(calling_and_serving_take_both_permissions)
{
	static const struct {
		const char *name;
		uid_t uid;
		gid_t gid;
		int looks;
		int takes_part;
	} users[] = { { "reads and writes", OWNER, TEAM, 0, 0 },
		      { "reads", MEMBER, TEAM, 0, -EACCES },
		      { "writes", STRANGER, OUTSIDE, -EACCES, -EACCES } };
	const struct lfxbuf_params params = SMALL(SERVICE, .mode = 0642);

	NEED_ROOT();
	ASSERT_LE(0, attach_as(OWNER, TEAM, dev_name(name), &params, LFXBUF_CREATE));
	for_each_row(user, users) {
		int looker =
			attach_as(user->uid, user->gid, name, NULL, LFXBUF_READ | LFXBUF_WIDEN);

		EXPECT_ROW(user->name, user->looks, looker < 0 ? looker : 0);
		if (looker >= 0)
			EXPECT_ROW(user->name, LFXBUF_READ, info_of(looker).rights);
		EXPECT_ROW(user->name, user->takes_part,
			   outcome(attach_as(user->uid, user->gid, name, NULL, LFXBUF_CLIENT)));
		EXPECT_ROW(user->name, user->takes_part,
			   outcome(attach_as(user->uid, user->gid, name, NULL, LFXBUF_SERVER)));
	}
	EXPECT_EQ(-EACCES, dev_bind(dev_open(O_RDONLY), name, NULL, LFXBUF_CLIENT));
	EXPECT_EQ(-EACCES, dev_bind(dev_open(O_WRONLY), name, NULL, LFXBUF_SERVER));
}

TEST(only_the_creator_mints_a_role_that_it_lacks)
{
	int creator = create_service(), looker = dev_attach(name, NULL, LFXBUF_READ);
	int client = dev_mint(creator, LFXBUF_CLIENT), server = dev_mint(creator, LFXBUF_SERVER);

	EXPECT_EQ(-EACCES, dev_mint(looker, LFXBUF_CLIENT));
	EXPECT_EQ(-EACCES, dev_mint(looker, LFXBUF_SERVER));
	EXPECT_EQ(-EACCES, dev_mint(client, LFXBUF_SERVER));
	EXPECT_EQ(-EACCES, dev_mint(server, LFXBUF_CLIENT));
	EXPECT_EQ(-EINVAL, dev_mint(client, LFXBUF_READ | LFXBUF_TAKE));
	EXPECT_EQ(1, member_of(dev_mint(client, LFXBUF_CLIENT)).number);
	EXPECT_EQ(1, member_of(dev_mint(server, LFXBUF_SERVER)).number);
}

/* Each client has a wait queue and a timer in the kernel, besides its part of a region. */
TEST(what_the_kernel_keeps_for_clients_is_charged)
{
	const struct lfxbuf_params most = SMALL(SERVICE, .clients = LFXBUF_CLIENTS_MAX);
	int few = create_service(), many = dev_create(NULL, &most, 0);
	uint64_t sides = info_of(many).layout.region[LFXBUF_REGION_SEATS].length;

	EXPECT_LE(LFXBUF_CLIENTS_MAX * sizeof(struct lfxbuf_side), sides);
	EXPECT_LT(stat_of(few).memory + sides + LFXBUF_CLIENTS_MAX * 128ULL, stat_of(many).memory);
}

/* The most that @fd can do with a region, by mmap() or by mprotect() afterwards. */
static int most_access(int fd, int region)
{
	struct dev_mapping map;
	int prot = READ_WRITE;

	if (dev_map(fd, region, READ_WRITE, &map)) {
		int err = dev_map(fd, region, PROT_READ, &map);

		if (err)
			return err;
		if (mprotect(map.addr, map.length, READ_WRITE))
			prot = PROT_READ;
	}
	dev_unmap(&map);
	return prot;
}

TEST(parties_write_to_the_calls_and_to_nothing_else)
{
	static const struct {
		const char *name;
		uint32_t flags;
		int data;
		int others;
	} rows[] = { { "no rights", 0, -EACCES, -EACCES },
		     { "looker", LFXBUF_READ | LFXBUF_WIDEN, PROT_READ, PROT_READ },
		     { "client", LFXBUF_CLIENT, READ_WRITE, PROT_READ },
		     { "server", LFXBUF_SERVER, READ_WRITE, PROT_READ } };
	int creator = create_service();

	for_each_row(row, rows) {
		const int fds[] = { dev_attach(name, NULL, row->flags),
				    dev_mint(creator, row->flags) };

		for_each_row(fd, fds) {
			EXPECT_ROW(row->name, row->data, most_access(*fd, LFXBUF_REGION_DATA));
			EXPECT_ROW(row->name, row->others, most_access(*fd, LFXBUF_REGION_STATUS));
			EXPECT_ROW(row->name, row->others, most_access(*fd, LFXBUF_REGION_SEATS));
			EXPECT_ROW(row->name, 0,
				   info_of(*fd).layout.region[LFXBUF_REGION_OWN_SEAT].length);
		}
	}
}

TEST(no_system_call_moves_a_message)
{
	int creator = create_service();
	const int fds[] = { creator, dev_mint(creator, LFXBUF_CLIENT),
			    dev_mint(creator, LFXBUF_SERVER) };
	char data[SIZE] = {};
	struct lfxbuf_msg msg = dev_msg(data, SIZE);

	for_each_row(fd, fds) {
		for (unsigned long cmd = LFXBUF_IOC_WRITE; cmd <= LFXBUF_IOC_TAKE; cmd++)
			EXPECT_EQ(-EOPNOTSUPP, dev_io(*fd, cmd, data, SIZE, LFXBUF_NOWAIT));
		for (unsigned long cmd = LFXBUF_IOC_WRITE_BATCH; cmd <= LFXBUF_IOC_TAKE_BATCH;
		     cmd++)
			EXPECT_EQ(-EOPNOTSUPP, dev_batch(*fd, cmd, &msg, 1, 0, LFXBUF_NOWAIT));
		EXPECT_EQ(-EOPNOTSUPP, dev_result(read(*fd, data, SIZE)));
		EXPECT_EQ(-EOPNOTSUPP, dev_result(write(*fd, data, SIZE)));
		EXPECT_EQ(-EOPNOTSUPP, dev_ctl(*fd, LFXBUF_IOC_LANE, 0, 0));
		EXPECT_EQ(-EOPNOTSUPP, dev_ctl(*fd, LFXBUF_IOC_SEEN, 0, 0));
		EXPECT_EQ(-EOPNOTSUPP, dev_ctl(*fd, LFXBUF_IOC_ACK, 0, 0));
	}
}

/* Poll each of @fds, which sets the flags of its sides. Returns those that a wake leaves set. */
static long left_waiting(const struct member *waker, uint64_t value, const int *fds, int count)
{
	long sides = 0;
	int err;

	for (int i = 0; i < count; i++)
		poll_now(fds[i]);
	err = dev_ctl(waker->fd, LFXBUF_IOC_WAKE, value, 0);
	for (int side = 0; side < SIDES; side++)
		sides |= member_must_wake(waker, side) << side;
	return err ?: sides;
}

TEST(a_wake_reaches_the_side_that_it_names)
{
	static const uint64_t beyond[] = { SIDES + 1, LFXBUF_CLIENTS_MAX + 2, (1ULL << 32) + 1,
					   ~0ULL };
	const long all = (1 << SIDES) - 1, clients = all & ~3;
	struct member looker = member_of(create_service());
	struct member server = member_join(name, LFXBUF_SERVER);
	struct member client = member_join(name, LFXBUF_CLIENT);
	const int fds[] = { server.fd, client.fd, dev_attach(name, NULL, LFXBUF_CLIENT),
			    dev_attach(name, NULL, LFXBUF_CLIENT) };
	const int count = ARRAY_SIZE(fds);

	for (int side = 0; side < SIDES; side++)
		EXPECT_EQ(all & ~(1 << side), left_waiting(&server, 1 + side, fds, count));
	EXPECT_EQ(0, left_waiting(&server, 0, fds, count));
	EXPECT_EQ(clients, left_waiting(&client, 0, fds, count));
	for_each_row(value, beyond)
		EXPECT_EQ(-EINVAL, left_waiting(&client, *value, fds, count));
	EXPECT_EQ(-EBADF, left_waiting(&looker, 0, fds, count));
	EXPECT_EQ(-EBADF, left_waiting(&looker, 1, fds, count));
}

static int readable(const struct member *m, uint64_t which)
{
	return dev_wait(m->fd, LFXBUF_READABLE, which, LFXBUF_NOWAIT);
}

TEST(a_client_waits_for_one_call_or_for_any)
{
	static const uint64_t any[] = { 0, COUNT + 1, (1ULL << 32) + 1, LFXBUF_SEQ_NONE };
	struct member looker = member_of(create_service());
	struct member server = member_join(name, LFXBUF_SERVER);
	struct member other = member_join(name, LFXBUF_CLIENT);
	struct member client = member_join(name, LFXBUF_CLIENT);
	struct lfx_held_call first = member_request(&client), second = member_request(&client);
	struct lfx_held_call accepted = member_accept(&server);

	EXPECT_EQ(-EAGAIN, readable(&client, 1 + first.index));
	EXPECT_EQ(-EAGAIN, readable(&client, 1 + second.index));
	/* A call that is not its own would never end for it. */
	EXPECT_EQ(LFXBUF_READABLE, readable(&client, COUNT));
	EXPECT_EQ(LFXBUF_READABLE, readable(&other, 1 + first.index));
	for_each_row(which, any) {
		EXPECT_EQ(-EAGAIN, readable(&client, *which));
		EXPECT_EQ(LFXBUF_READABLE, readable(&server, *which));
	}

	member_answer(&server, member_accept(&server));
	EXPECT_EQ(-EAGAIN, readable(&client, 1 + accepted.index));
	EXPECT_EQ(LFXBUF_READABLE, readable(&client, 1 + second.index));
	for_each_row(which, any) {
		EXPECT_EQ(LFXBUF_READABLE, readable(&client, *which));
		EXPECT_EQ(-EAGAIN, readable(&other, *which));
		EXPECT_EQ(-EAGAIN, readable(&server, *which));
	}
	EXPECT_EQ(-EBADF, readable(&looker, 0));
	EXPECT_EQ(-EBADF, dev_wait(server.fd, LFXBUF_WRITABLE, 0, LFXBUF_NOWAIT));
}

TEST(poll_and_stat_follow_a_call)
{
	int looker = create_service();
	struct member server = member_join(name, LFXBUF_SERVER);
	struct member client = member_join(name, LFXBUF_CLIENT);
	struct lfx_held_call call = member_request(&client);

	EXPECT_EQ(POLLIN, poll_now(server.fd));
	EXPECT_EQ(POLLOUT, poll_now(client.fd));
	EXPECT_EQ(0, poll_now(looker));
	EXPECT_EQ(1, stat_of(looker).unread);
	for (int i = 1; i < COUNT; i++)
		member_claim(&client);
	member_answer(&server, member_accept(&server));
	EXPECT_EQ(0, poll_now(server.fd));
	EXPECT_EQ(POLLIN, poll_now(client.fd));
	EXPECT_EQ(0, stat_of(looker).unread);
	EXPECT_STATE(looker, COUNT, 1);

	ASSERT_EQ(LFXBUF_CALL_ANSWERED, lfx_client_outcome(&client.service, &call));
	lfx_client_collect(&client.service, &call);
	EXPECT_EQ(0, poll_now(client.fd));
	/* A call would now fail, and not wait. */
	member_leave(&server);
	EXPECT_EQ(POLLOUT, poll_now(client.fd));
	member_leave(&client);
	EXPECT_STATE(looker, 0, 1);
	EXPECT_EQ(0, stat_of(looker).dropped);
}

TEST(calls_end_with_the_last_writable_mapping)
{
	struct member looker = member_of(create_service());
	struct member server = member_join(name, LFXBUF_SERVER);
	struct member client = member_join(name, LFXBUF_CLIENT);
	struct lfx_held_call first = member_request(&client), second = member_request(&client);
	struct dev_mapping again, read_only;

	member_accept(&server);
	ASSERT_EQ(0, dev_map(server.fd, LFXBUF_REGION_DATA, READ_WRITE, &again));
	ASSERT_EQ(0, dev_map(server.fd, LFXBUF_REGION_DATA, PROT_READ, &read_only));
	member_unmap(&server);
	EXPECT_EQ(LFXBUF_CALL_WORKING, member_sees(&looker, first.index));
	dev_unmap(&again);
	EXPECT_EQ(LFXBUF_CALL_LOST, member_sees(&looker, first.index));

	/* While its file is open, another process can serve through it. */
	EXPECT_EQ(LFXBUF_CALL_REQUESTED, member_sees(&looker, second.index));
	server = member_of(server.fd);
	EXPECT_EQ(second.index, member_accept(&server).index);
	member_unmap(&client);
	EXPECT_EQ(LFXBUF_CALL_IDLE, member_sees(&looker, first.index));
	EXPECT_EQ(LFXBUF_CALL_ABANDONED, member_sees(&looker, second.index));
	EXPECT_EQ(2, stat_of(looker.fd).dropped);
}

static int is_unmapped(void *addr)
{
	return dev_result(msync(addr, 1, MS_ASYNC)) == -ENOMEM;
}

TEST(a_child_and_an_heir_hold_no_call_and_no_number)
{
	struct member looker = member_of(create_service());
	struct member server = member_join(name, LFXBUF_SERVER);
	struct member client = member_join(name, LFXBUF_CLIENT);
	const struct member *parents[] = { &client, &server };
	struct lfx_held_call call = member_request(&client);

	member_accept(&server);
	for_each_row(parent, parents) {
		int heir = dev_ctl((*parent)->fd, LFXBUF_IOC_MINT, LFXBUF_SEQ_NONE, LFXBUF_HEIR);
		struct member adopted;

		EXPECT_EQ(true, child_wait(child_start(is_unmapped, (*parent)->service.head)));
		EXPECT_EQ(-1, info_of(heir).lane);
		EXPECT_EQ(2, stat_of(heir).clients + stat_of(heir).servers);
		EXPECT_EQ(-EBADF, dev_ctl(heir, LFXBUF_IOC_WAKE, 0, 0));
		EXPECT_EQ(-EBADF, dev_wait(heir, LFXBUF_READABLE, 0, LFXBUF_NOWAIT));
		most_access(heir, LFXBUF_REGION_DATA);

		adopted = member_of(dev_mint(heir, LFXBUF_ADOPT));
		EXPECT_EQ(1, adopted.number);
		EXPECT_EQ(info_of((*parent)->fd).rights, info_of(adopted.fd).rights);
		member_leave(&adopted);
		close(heir);
		EXPECT_EQ(LFXBUF_CALL_WORKING, member_sees(&looker, call.index));
	}
}

TEST_HARNESS_MAIN
