// SPDX-License-Identifier: GPL-2.0
/* Clients and servers that sleep, leave and die. */
#include <pthread.h>
#include <sys/epoll.h>

#include "service.h"

struct asker {
	const char *name;
	long expected;
};

static int asks_for_three(void *arg)
{
	const struct asker *asker = arg;
	struct lfxbuf *client = join(asker->name, LFXBUF_CLIENT);

	lfxbuf_set_spin(client, 0);
	CHILD_ASSERT_EQ(asker->expected, square(client, 3, LFXBUF_FOREVER));
	return 0;
}

static int answers_three(void *name)
{
	struct lfxbuf *server = join(name, LFXBUF_SERVER);
	struct lfxbuf_call work = accept_next(server, 3);

	return reply_square(server, &work);
}

static int holds_three(void *name)
{
	accept_next(join(name, LFXBUF_SERVER), 3);
	return raise(SIGSTOP);
}

/* Returns once the child's server is there beside the fixture's. */
static pid_t start_server(struct lfxbuf *h, int (*serve)(void *), char *name)
{
	pid_t pid = child_start(serve, name);

	CHILD_ASSERT_EQ(2, lfxbuf_wait_writers(h, 1, LFXBUF_FOREVER));
	return pid;
}

TEST_F(service, a_request_wakes_a_server)
{
	pid_t server = start_server(self->client, answers_three, self->name);

	ASSERT_TRUE(child_wait_asleep(server));
	EXPECT_EQ(9, square(self->client, 3, LFXBUF_FOREVER));
	EXPECT_EQ(0, child_wait(server));
}

static long switches_of(pid_t pid)
{
	char path[64], text[4096];

	snprintf(path, sizeof(path), "/proc/%d/status", pid);
	CHILD_ASSERT(dev_read_file(path, text, sizeof(text)) >= 0);
	return strtol(strchr(strstr(text, "voluntary_ctxt_switches"), ':') + 1, NULL, 10);
}

TEST_F(service, an_answer_wakes_its_own_client_alone)
{
	pid_t sleeper = child_start(asks_for_three, &(struct asker){ self->name, 9 });
	struct lfxbuf_call held = accept_next(self->server, 3);
	long switches;

	ASSERT_TRUE(child_wait_asleep(sleeper));
	switches = switches_of(sleeper);
	for (int i = 0; i < 20; i++) {
		pid_t other = child_start(asks_for_three, &(struct asker){ self->name, 9 });
		struct lfxbuf_call work = accept_next(self->server, 3);

		ASSERT_TRUE(child_wait_asleep(other));
		EXPECT_EQ(0, reply_square(self->server, &work));
		EXPECT_EQ(0, child_wait(other));
	}
	/* The sleep that was seen above may not have been its last. A tick wakes all clients. */
	if (variant->wake == LFXBUF_WAKE_SIGNAL)
		EXPECT_GT(switches + 5, switches_of(sleeper));
	EXPECT_EQ(0, reply_square(self->server, &held));
	EXPECT_EQ(0, child_wait(sleeper));
}

TEST_F(service, a_free_call_wakes_a_client)
{
	struct lfxbuf *second = join(self->name, LFXBUF_CLIENT);
	struct lfxbuf_call calls[CALLS], work;
	pid_t waiting;

	for (int i = 0; i < CALLS; i++)
		ASSERT_EQ(0, lfxbuf_call_begin(i % 2 ? second : self->client, &calls[i],
					       LFXBUF_NOWAIT));
	waiting = child_start(asks_for_three, &(struct asker){ self->name, 9 });
	ASSERT_TRUE(child_wait_asleep(waiting));
	EXPECT_EQ(0, lfxbuf_call_end(self->client, &calls[0]));
	work = accept_next(self->server, 3);
	EXPECT_EQ(0, reply_square(self->server, &work));
	EXPECT_EQ(0, child_wait(waiting));
	lfxbuf_close(second);
}

TEST_F(service, an_answer_wakes_edge_triggered_epoll)
{
	struct epoll_event event = { .events = EPOLLIN | EPOLLET };
	int epoll = epoll_create1(0);

	ASSERT_EQ(0, epoll_ctl(epoll, EPOLL_CTL_ADD, lfxbuf_fd(self->client), &event));
	for (long n = 0; n < 5; n++) {
		struct lfxbuf_call call = ask(self->client, n), work = accept_next(self->server, n);

		EXPECT_EQ(0, reply_square(self->server, &work));
		ASSERT_EQ(1, epoll_wait(epoll, &event, 1, -1));
		EXPECT_EQ(n * n, answer_to(self->client, &call));
	}
	close(epoll);
}

TEST_F(service, a_killed_server_wakes_its_client)
{
	pid_t server = start_server(self->client, holds_three, self->name);
	pid_t client = child_start(asks_for_three, &(struct asker){ self->name, -ECONNRESET });
	struct lfxbuf_call later, work;

	ASSERT_TRUE(child_wait_stopped(server));
	ASSERT_TRUE(child_wait_asleep(client));
	later = ask(self->client, 4);
	ASSERT_TRUE(child_kill(server));
	EXPECT_EQ(0, child_wait(client));
	EXPECT_EQ(1, lfxbuf_may_have_run(-ECONNRESET));
	EXPECT_EQ(1, lfxbuf_peer_died(self->client));

	/* Another server is left for the request that waited. */
	work = accept_next(self->server, 4);
	EXPECT_EQ(0, reply_square(self->server, &work));
	EXPECT_EQ(16, answer_to(self->client, &later));
}

TEST_F(service, a_new_server_runs_no_request_of_the_last)
{
	struct lfxbuf_call waiting = ask(self->client, 1), filled, work;

	ASSERT_EQ(0, lfxbuf_call_begin(self->client, &filled, LFXBUF_NOWAIT));
	*(long *)filled.request = 2;
	leave(&self->server);
	EXPECT_EQ(-ECONNREFUSED, lfxbuf_call_send(self->client, &filled, sizeof(long)));

	self->server = join(self->name, LFXBUF_SERVER);
	EXPECT_EQ(-EAGAIN, lfxbuf_accept(self->server, &work, LFXBUF_NOWAIT));
	EXPECT_EQ(-ECONNREFUSED, lfxbuf_call_wait(self->client, &waiting, NULL, LFXBUF_FOREVER));
	EXPECT_EQ(0, lfxbuf_call_end(self->client, &waiting));
	EXPECT_EQ(0, lfxbuf_call_send(self->client, &filled, sizeof(long)));
	accept_next(self->server, 2);
	leave(&self->server);
	EXPECT_EQ(-ECONNREFUSED, square(self->client, 3, LFXBUF_FOREVER));
}

TEST_F(service, a_killed_client_leaves_no_request_and_no_call)
{
	pid_t accepted = child_start(asks_for_three, &(struct asker){ self->name, 0 });
	struct lfxbuf_call work = accept_next(self->server, 3);
	pid_t waiting = child_start(asks_for_three, &(struct asker){ self->name, 0 });

	ASSERT_EQ(LFXBUF_READABLE,
		  lfxbuf_wait_ready(self->server, LFXBUF_READABLE, 0, LFXBUF_FOREVER));
	ASSERT_TRUE(child_kill(waiting));
	ASSERT_TRUE(child_kill(accepted));
	EXPECT_EQ(1, status_of(self->server).fill);
	EXPECT_EQ(1, reply_square(self->server, &work));
	EXPECT_EQ(-EAGAIN, lfxbuf_accept(self->server, &work, LFXBUF_NOWAIT));
	EXPECT_EQ(0, status_of(self->server).fill);
	EXPECT_EQ(2, status_of(self->server).dropped);
}

static int holds_three_by_descriptor(void *fd)
{
	struct lfxbuf *server;

	CHILD_ASSERT_EQ(0, lfxbuf_from_fd(&server, *(int *)fd, 0));
	accept_next(server, 3);
	return raise(SIGKILL);
}

TEST_F(service, a_supervisors_descriptor_keeps_no_call_of_its_dead_worker)
{
	int fd = lfxbuf_mint(self->server, LFXBUF_SERVER);

	leave(&self->server);
	for (int worker = 0; worker < 2; worker++) {
		pid_t pid = child_start(holds_three_by_descriptor, &fd);

		EXPECT_EQ(-ECONNRESET, square(self->client, 3, LFXBUF_FOREVER));
		EXPECT_EQ(CHILD_SIGNALED(SIGKILL), child_wait(pid));
	}
	close(fd);
}

static int adopts_and_asks(void *client)
{
	CHILD_ASSERT_EQ(-ECHILD, square(client, 3, LFXBUF_FOREVER));
	CHILD_ASSERT_EQ(0, lfxbuf_adopt(client));
	CHILD_ASSERT_EQ(9, square(client, 3, LFXBUF_FOREVER));
	return raise(SIGSTOP);
}

TEST_F(service, a_forked_child_is_a_client_of_its_own_and_no_server)
{
	struct lfxbuf_call call = ask(self->client, 2), work;
	pid_t child = child_start(adopts_and_asks, self->client);

	accept_next(self->server, 2);
	work = accept_next(self->server, 3);
	EXPECT_EQ(0, reply_square(self->server, &work));
	ASSERT_TRUE(child_wait_stopped(child));
	leave(&self->server);
	EXPECT_EQ(-ECONNRESET, answer_to(self->client, &call));
	EXPECT_EQ(0, status_of(self->client).servers);
	EXPECT_TRUE(child_kill(child));
}

static void *accepts_and_interrupts(void *server_and_client)
{
	struct lfxbuf **h = server_and_client;

	accept_next(h[0], 3);
	lfxbuf_interrupt(h[1]);
	return NULL;
}

TEST_F(service, giving_up_tells_whether_a_server_had_accepted)
{
	struct lfxbuf *both[] = { self->server, self->client };
	pthread_t thread;

	ASSERT_EQ(0, pthread_create(&thread, NULL, accepts_and_interrupts, both));
	EXPECT_EQ(-EINPROGRESS, square(self->client, 3, LFXBUF_FOREVER));
	EXPECT_EQ(1, lfxbuf_may_have_run(-EINPROGRESS));
	ASSERT_EQ(0, pthread_join(thread, NULL));
	EXPECT_EQ(-ECANCELED, square(self->client, 3, LFXBUF_FOREVER));
	EXPECT_EQ(0, status_of(self->client).unread);
}

TEST_F(service, a_response_that_does_not_fit_is_counted)
{
	pid_t server = start_server(self->client, answers_three, self->name);
	long n = 3;
	char small;

	EXPECT_EQ(-ENOBUFS,
		  lfxbuf_call(self->client, &n, sizeof(n), &small, 1, NULL, LFXBUF_FOREVER));
	EXPECT_EQ(1, lfxbuf_may_have_run(-ENOBUFS));
	EXPECT_EQ(0, child_wait(server));
	EXPECT_EQ(1, status_of(self->client).dropped);
	EXPECT_EQ(0, status_of(self->client).fill);
}

TEST_HARNESS_MAIN
