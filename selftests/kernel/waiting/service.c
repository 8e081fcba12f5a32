// SPDX-License-Identifier: GPL-2.0
/* What wakes a service's clients and servers. A lost wake-up runs into the test's time limit. */
#include <sys/epoll.h>
#include <sys/syscall.h>

#include "../../harness/common/service.h"
#include "../device/fixture.h"

/* A sleeper exits with the events that it got, or with this. */
#define FAILED(err) (100 + (err))

FIXTURE(service) {
	char name[DEV_NAME_SIZE];
	struct member server;
	struct member client;
	struct member other; /* a client too */
};

KIND_VARIANTS(service);
ADD_KIND(service, signal, SERVICE);
ADD_KIND(service, tick, SERVICE, .wake = LFXBUF_WAKE_TICK);

FIXTURE_SETUP(service)
{
	self->server = member_of(dev_create(dev_name(self->name), &variant->params, LFXBUF_SERVER));
	self->other = member_join(self->name, LFXBUF_CLIENT);
	self->client = member_join(self->name, LFXBUF_CLIENT);
}

FIXTURE_TEARDOWN(service)
{
}

/* A child that sleeps on the handle of @m. It keeps no other open. */
static pid_t start_sleeper(const struct member *m, uint32_t events, uint64_t which)
{
	pid_t pid = child_fork();
	int ret;

	if (pid) {
		CHILD_ASSERT(child_wait_asleep(pid));
		return pid;
	}
	CHILD_ASSERT_EQ(STDIN_FILENO, dup2(m->fd, STDIN_FILENO));
	CHILD_ASSERT_EQ(0, syscall(SYS_close_range, STDERR_FILENO + 1, ~0U, 0));
	ret = dev_wait(STDIN_FILENO, events, which, LFXBUF_FOREVER);
	_exit(ret < 0 ? FAILED(-ret) : ret);
}

static void claim_the_rest(const struct member *client)
{
	while (!lfx_client_claim(&client->service, client->number, &(struct lfx_held_call){}))
		;
}

TEST_F(service, each_step_wakes_those_who_wait_for_it)
{
	pid_t sleeper = start_sleeper(&self->server, LFXBUF_READABLE, 0), bystander;
	struct lfx_held_call call = member_request(&self->client);

	member_wake(&self->client, LFXBUF_SIDE_WRITERS);
	EXPECT_EQ(LFXBUF_READABLE, child_wait(sleeper));

	claim_the_rest(&self->other);
	bystander = start_sleeper(&self->other, LFXBUF_READABLE | LFXBUF_WRITABLE, 0);
	sleeper = start_sleeper(&self->client, LFXBUF_READABLE, 1 + call.index);
	member_answer(&self->server, member_accept(&self->server));
	member_wake(&self->server, LFXBUF_SIDE_CLIENT + self->client.number);
	EXPECT_EQ(LFXBUF_READABLE, child_wait(sleeper));

	ASSERT_EQ(LFXBUF_CALL_ANSWERED, lfx_client_outcome(&self->client.service, &call));
	lfx_client_finish(&self->client.service, &call);
	member_wake(&self->client, LFXBUF_SIDE_READERS);
	EXPECT_EQ(LFXBUF_WRITABLE, child_wait(bystander));
}

TEST_F(service, a_server_that_leaves_wakes_every_client)
{
	struct lfx_held_call accepted = member_request(&self->client);
	struct lfx_held_call waiting = member_request(&self->other);
	pid_t lost, not_run, for_room;

	member_accept(&self->server);
	claim_the_rest(&self->other);
	lost = start_sleeper(&self->client, LFXBUF_READABLE, 1 + accepted.index);
	not_run = start_sleeper(&self->other, LFXBUF_READABLE, 0);
	for_room = start_sleeper(&self->client, LFXBUF_WRITABLE, 0);

	member_unmap(&self->server);
	EXPECT_EQ(LFXBUF_READABLE, child_wait(lost));
	EXPECT_EQ(LFXBUF_CALL_LOST, member_sees(&self->client, accepted.index));
	member_leave(&self->server);
	EXPECT_EQ(LFXBUF_READABLE, child_wait(not_run));
	EXPECT_EQ(LFXBUF_CALL_NOT_RUN, member_sees(&self->client, waiting.index));
	EXPECT_EQ(LFXBUF_WRITABLE, child_wait(for_room));
}

TEST_F(service, a_server_may_die_between_its_answer_and_its_wake)
{
	struct lfx_held_call call = member_request(&self->client);
	pid_t sleeper = start_sleeper(&self->client, LFXBUF_READABLE, 1 + call.index);

	ASSERT_LE(0, dev_attach(self->name, NULL, LFXBUF_SERVER));
	member_answer(&self->server, member_accept(&self->server));
	member_leave(&self->server);
	EXPECT_EQ(LFXBUF_READABLE, child_wait(sleeper));
	EXPECT_EQ(LFXBUF_CALL_ANSWERED, member_sees(&self->client, call.index));
}

TEST_F(service, a_client_that_leaves_makes_room)
{
	pid_t sleeper;

	claim_the_rest(&self->other);
	sleeper = start_sleeper(&self->client, LFXBUF_WRITABLE, 0);
	member_leave(&self->other);
	EXPECT_EQ(LFXBUF_WRITABLE, child_wait(sleeper));
}

TEST_F(service, once_removed_it_hangs_up_when_the_last_client_leaves)
{
	pid_t sleeper = start_sleeper(&self->server, LFXBUF_READABLE, 0);

	ASSERT_EQ(0, dev_remove(self->server.fd, self->name));
	member_leave(&self->other);
	EXPECT_EQ(-EAGAIN, dev_wait(self->server.fd, LFXBUF_READABLE, 0, LFXBUF_NOWAIT));
	member_leave(&self->client);
	EXPECT_EQ(LFXBUF_HANGUP, child_wait(sleeper));
}

TEST_F(service, once_removed_and_without_a_server_it_tells_its_clients)
{
	pid_t sleeper;

	member_leave(&self->server);
	sleeper = start_sleeper(&self->client, LFXBUF_READABLE, 0);
	ASSERT_EQ(0, dev_remove(self->client.fd, self->name));
	EXPECT_EQ(-EIDRM, dev_wait(self->other.fd, LFXBUF_READABLE, 0, LFXBUF_NOWAIT));
	EXPECT_EQ(FAILED(EIDRM), child_wait(sleeper));
}

TEST_F(service, an_interrupt_ends_the_waits_of_either_role)
{
	const struct member *members[] = { &self->server, &self->client };

	for_each_row(m, members) {
		pid_t sleeper = start_sleeper(*m, LFXBUF_READABLE, 0);

		ASSERT_EQ(0, dev_ctl((*m)->fd, LFXBUF_IOC_INTERRUPT, 1, 0));
		EXPECT_EQ(FAILED(ECANCELED), child_wait(sleeper));
	}
}

static int watch_edges(const struct member *m)
{
	struct epoll_event event = { .events = EPOLLIN | EPOLLET };
	int epoll = epoll_create1(0);

	CHILD_ASSERT_EQ(0, epoll_ctl(epoll, EPOLL_CTL_ADD, m->fd, &event));
	return epoll;
}

static int next_edge(int epoll, int timeout)
{
	struct epoll_event event = {};

	CHILD_ASSERT(epoll_wait(epoll, &event, 1, timeout) >= 0);
	return event.events;
}

TEST_F(service, edge_triggered_epoll_hears_of_each_call)
{
	int requests = watch_edges(&self->server), answers = watch_edges(&self->client);

	for (int i = 0; i < COUNT; i++) {
		member_request(&self->client);
		member_wake(&self->client, LFXBUF_SIDE_WRITERS);
		ASSERT_EQ(EPOLLIN, next_edge(requests, -1));
		member_answer(&self->server, member_accept(&self->server));
		member_wake(&self->server, LFXBUF_SIDE_CLIENT + self->client.number);
		ASSERT_EQ(EPOLLIN, next_edge(answers, -1));
	}
}

TEST_F(service, edge_triggered_epoll_is_silent_while_nothing_changes)
{
	int requests;

	member_request(&self->client);
	requests = watch_edges(&self->server);
	ASSERT_EQ(EPOLLIN, next_edge(requests, -1));
	EXPECT_EQ(0, next_edge(requests, 20));
}

/* The module's timers that are running, in all channels. */
static int count_timers(void)
{
	FILE *list = fopen("/proc/timer_list", "re");
	char line[256];
	int count = 0;

	CHILD_ASSERT(list);
	while (fgets(line, sizeof(line), list))
		count += !!strstr(line, "check_progress");
	fclose(list);
	return count;
}

/* A timer scans the calls in a hard interrupt, and only the number of channels has a quota. */
TEST_F(service, more_clients_take_no_more_timers)
{
	NEED_GUEST();
	for (int i = 0; i < 32; i++)
		watch_edges(&(struct member){ .fd = dev_attach(self->name, NULL, LFXBUF_CLIENT) });
	EXPECT_GE(8, count_timers());
}

TEST_HARNESS_MAIN
