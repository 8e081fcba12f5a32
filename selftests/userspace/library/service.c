// SPDX-License-Identifier: GPL-2.0
/* The steps of a call, and each error of them. */
#include "confine.h"
#include "service.h"

TEST_F(service, each_call_gets_its_own_answer)
{
	struct lfxbuf_call first = ask(self->client, 3), second = ask(self->client, 12);
	struct lfxbuf_call three = accept_next(self->server, 3);
	struct lfxbuf_call twelve = accept_next(self->server, 12);

	EXPECT_EQ(0, reply_square(self->server, &twelve));
	EXPECT_EQ(-EAGAIN, lfxbuf_call_wait(self->client, &first, NULL, LFXBUF_NOWAIT));
	EXPECT_EQ(NULL, first.response);
	EXPECT_EQ(144, answer_to(self->client, &second));
	EXPECT_EQ(0, reply_square(self->server, &three));
	EXPECT_EQ(9, answer_to(self->client, &first));
	EXPECT_EQ(0, status_of(self->client).fill);
	EXPECT_EQ(2, status_of(self->client).written);
	EXPECT_EQ(0, status_of(self->client).dropped);
}

TEST_F(service, requests_are_accepted_in_the_order_of_sending)
{
	struct lfxbuf_call early, late;

	ASSERT_EQ(0, lfxbuf_call_begin(self->client, &late, LFXBUF_NOWAIT));
	early = ask(self->client, 1);
	*(long *)late.request = 2;
	ASSERT_EQ(0, lfxbuf_call_send(self->client, &late, sizeof(long)));
	EXPECT_EQ(2, status_of(self->client).unread);
	EXPECT_EQ(early.index, accept_next(self->server, 1).index);
	EXPECT_EQ(late.index, accept_next(self->server, 2).index);
}

TEST_F(service, a_late_answer_goes_to_nobody)
{
	struct lfxbuf_call given_up = ask(self->client, 3), next;
	struct lfxbuf_call slow = accept_next(self->server, 3);

	EXPECT_EQ(-ETIMEDOUT, lfxbuf_call_wait(self->client, &given_up, NULL, lfxbuf_after(1000)));
	EXPECT_EQ(0, lfxbuf_call_abandoned(self->server, &slow));
	EXPECT_EQ(1, lfxbuf_call_end(self->client, &given_up));
	next = ask(self->client, 12);
	EXPECT_EQ(1, lfxbuf_call_abandoned(self->server, &slow));
	EXPECT_EQ(1, reply_square(self->server, &slow));
	EXPECT_EQ(-EAGAIN, lfxbuf_call_wait(self->client, &next, NULL, LFXBUF_NOWAIT));

	slow = accept_next(self->server, 12);
	EXPECT_EQ(0, reply_square(self->server, &slow));
	EXPECT_EQ(144, answer_to(self->client, &next));
	EXPECT_EQ(1, status_of(self->client).dropped);
}

TEST_F(service, a_request_that_timed_out_never_runs)
{
	struct lfxbuf_call call;

	EXPECT_EQ(-ETIMEDOUT, square(self->client, 3, lfxbuf_after(1000)));
	EXPECT_EQ(-EAGAIN, square(self->client, 3, LFXBUF_NOWAIT));
	EXPECT_EQ(0, lfxbuf_may_have_run(-ETIMEDOUT));
	EXPECT_EQ(-EAGAIN, lfxbuf_accept(self->server, &call, LFXBUF_NOWAIT));
	EXPECT_EQ(-ETIMEDOUT, lfxbuf_accept(self->server, &call, lfxbuf_after(1000)));
	EXPECT_EQ(0, status_of(self->client).fill);
}

TEST_F(service, an_error_reaches_the_client_in_whole_characters)
{
	struct lfxbuf_call call = ask(self->client, 3), work = accept_next(self->server, 3);
	struct lfxbuf_call_error error;
	char text[400] = "";

	while (strlen(text) < sizeof(error.text))
		strcat(text, "\xc3\xa9");
	EXPECT_EQ(0, lfxbuf_reply_error(self->server, &work, 7, text));
	EXPECT_EQ(-EREMOTEIO, lfxbuf_call_wait(self->client, &call, &error, LFXBUF_NOWAIT));
	EXPECT_EQ(7, error.code);
	text[250] = '\0';
	EXPECT_STREQ(text, error.text);
	EXPECT_EQ(1, lfxbuf_call_end(self->client, &call));
}

TEST_F(service, what_is_too_large_changes_nothing)
{
	struct lfxbuf_call call, work;
	long large[2] = { 5, 5 };

	EXPECT_EQ(-EMSGSIZE,
		  lfxbuf_call(self->client, large, sizeof(large), NULL, 0, NULL, LFXBUF_FOREVER));
	ASSERT_EQ(0, lfxbuf_call_begin(self->client, &call, LFXBUF_NOWAIT));
	EXPECT_EQ(sizeof(long), call.request_len);
	*(long *)call.request = 3;
	EXPECT_EQ(-EMSGSIZE, lfxbuf_call_send(self->client, &call, sizeof(long) + 1));
	EXPECT_EQ(0, status_of(self->client).written);
	ASSERT_EQ(0, lfxbuf_call_send(self->client, &call, sizeof(long)));
	work = accept_next(self->server, 3);
	EXPECT_EQ(-EMSGSIZE, lfxbuf_reply(self->server, &work, large, sizeof(large)));
	EXPECT_EQ(0, reply_square(self->server, &work));
	EXPECT_EQ(9, answer_to(self->client, &call));
}

TEST_F(service, one_call_too_many_changes_nothing)
{
	struct lfxbuf *second = join(self->name, LFXBUF_CLIENT);
	struct lfxbuf *third = join(self->name, LFXBUF_CLIENT);
	struct lfxbuf_call held = ask(self->client, 1), call;

	ask(self->client, 2);
	EXPECT_EQ(-ETOOMANYREFS, lfxbuf_call_begin(self->client, &call, LFXBUF_FOREVER));
	EXPECT_EQ(-ETOOMANYREFS, square(self->client, 3, LFXBUF_FOREVER));
	ask(second, 3);
	EXPECT_EQ(POLLOUT, events_of(third));
	ask(second, 4);
	EXPECT_EQ(0, events_of(third));
	EXPECT_EQ(-EAGAIN, lfxbuf_call_begin(third, &call, LFXBUF_NOWAIT));
	EXPECT_EQ(-ETIMEDOUT, square(third, 5, lfxbuf_after(1000)));
	EXPECT_EQ(CALLS, status_of(third).fill);
	EXPECT_EQ(4, status_of(third).refused);

	EXPECT_EQ(0, lfxbuf_call_end(self->client, &held));
	EXPECT_EQ(LFXBUF_WRITABLE, lfxbuf_wait_ready(third, LFXBUF_WRITABLE, 0, LFXBUF_NOWAIT));
	EXPECT_EQ(0, lfxbuf_call_begin(self->client, &call, LFXBUF_NOWAIT));
	lfxbuf_close(second);
	lfxbuf_close(third);
}

TEST_F(service, a_step_taken_twice_changes_nothing)
{
	struct lfxbuf_call call = ask(self->client, 3), old_call = call;
	struct lfxbuf_call work = accept_next(self->server, 3), old_work = work;
	long wrong = -1;

	EXPECT_EQ(-EALREADY, lfxbuf_call_send(self->client, &call, sizeof(long)));
	EXPECT_EQ(0, reply_square(self->server, &work));
	EXPECT_EQ(-EALREADY, lfxbuf_reply(self->server, &work, &wrong, sizeof(wrong)));
	EXPECT_EQ(-EALREADY, lfxbuf_reply(self->server, &old_work, &wrong, sizeof(wrong)));
	EXPECT_EQ(-EALREADY, lfxbuf_reply_error(self->server, &old_work, 1, "twice"));
	EXPECT_EQ(9, answer_to(self->client, &call));
	EXPECT_EQ(-EALREADY, lfxbuf_call_end(self->client, &call));
	EXPECT_EQ(-EALREADY, lfxbuf_call_wait(self->client, &call, NULL, LFXBUF_FOREVER));

	/* The next call is in the same place. */
	call = ask(self->client, 4);
	work = accept_next(self->server, 4);
	EXPECT_EQ(-EALREADY, lfxbuf_reply(self->server, &old_work, &wrong, sizeof(wrong)));
	EXPECT_EQ(-EALREADY, lfxbuf_call_end(self->client, &old_call));
	EXPECT_EQ(0, reply_square(self->server, &work));
	EXPECT_EQ(16, answer_to(self->client, &call));
}

TEST_F(service, a_call_is_only_for_its_own_handle)
{
	struct lfxbuf *client = join(self->name, LFXBUF_CLIENT);
	struct lfxbuf *server = join(self->name, LFXBUF_SERVER);
	struct lfxbuf *onlooker = join(self->name, LFXBUF_READ);
	struct lfxbuf_call call = ask(self->client, 3), work = accept_next(self->server, 3), none;

	EXPECT_EQ(-EALREADY, lfxbuf_call_end(client, &call));
	EXPECT_EQ(-EALREADY, lfxbuf_reply(server, &work, NULL, 0));
	EXPECT_EQ(-EBADF, lfxbuf_reply(self->client, &work, NULL, 0));
	EXPECT_EQ(-EBADF, square(server, 3, LFXBUF_FOREVER));
	EXPECT_EQ(-EBADF, lfxbuf_accept(onlooker, &none, LFXBUF_FOREVER));
	EXPECT_EQ(-EOPNOTSUPP, lfxbuf_write(server, "x", 1));
	EXPECT_EQ(2, lfxbuf_writers(onlooker));
	EXPECT_EQ(2, status_of(onlooker).clients);
	EXPECT_EQ(0, reply_square(self->server, &work));
	EXPECT_EQ(9, answer_to(self->client, &call));
	lfxbuf_close(client);
	lfxbuf_close(server);
	lfxbuf_close(onlooker);
}

TEST_F(service, poll_tells_each_side_what_it_has_to_do)
{
	struct lfxbuf *bystander = join(self->name, LFXBUF_CLIENT);
	struct lfxbuf_call call, work;

	EXPECT_EQ(0, events_of(self->server));
	call = ask(self->client, 3);
	EXPECT_EQ(POLLIN, events_of(self->server));
	work = accept_next(self->server, 3);
	EXPECT_EQ(0, events_of(self->server));
	EXPECT_EQ(POLLOUT, events_of(self->client));
	EXPECT_EQ(0, reply_square(self->server, &work));
	EXPECT_EQ(POLLIN | POLLOUT, events_of(self->client));
	EXPECT_EQ(POLLOUT, events_of(bystander));
	EXPECT_EQ(0, lfxbuf_call_wait(self->client, &call, NULL, LFXBUF_NOWAIT));
	EXPECT_EQ(POLLOUT, events_of(self->client));
	EXPECT_EQ(9, answer_to(self->client, &call));
	lfxbuf_close(bystander);
}

TEST_F(service, a_removed_one_ends_with_its_other_side)
{
	struct lfxbuf_call call;

	ASSERT_EQ(0, lfxbuf_remove(self->name));
	EXPECT_EQ(-EAGAIN, lfxbuf_accept(self->server, &call, LFXBUF_NOWAIT));
	leave(&self->client);
	EXPECT_EQ(-EIDRM, lfxbuf_accept(self->server, &call, LFXBUF_FOREVER));
	EXPECT_EQ(POLLHUP, events_of(self->server));

	ASSERT_EQ(0, lfxbuf_from_fd(&self->client, lfxbuf_mint(self->server, LFXBUF_CLIENT), 0));
	leave(&self->server);
	EXPECT_EQ(-EIDRM, square(self->client, 3, LFXBUF_FOREVER));
}

/* Each of the @held calls at once lies on pages of its own. */
static void call_and_answer(struct lfxbuf *client, struct lfxbuf *server, int held)
{
	struct lfxbuf_call calls[CALLS], work;

	for (int i = 0; i < held; i++)
		calls[i] = ask(client, i);
	for (int i = 0; i < held; i++) {
		work = accept_next(server, i);
		CHILD_ASSERT_EQ(0, reply_square(server, &work));
		CHILD_ASSERT_EQ(i * i, answer_to(client, &calls[i]));
	}
}

static int calls_alone(void *name)
{
	const struct lfxbuf_params params = { .size = 65536, .count = CALLS, .in_flight = CALLS };
	struct lfxbuf *server, *client;
	long faults;

	CHILD_ASSERT_EQ(0, lfxbuf_open(&server, name, LFXBUF_SERVER | LFXBUF_CREATE, &params));
	client = join(name, LFXBUF_CLIENT);
	forbid_system_calls();
	/* This brings in the code. */
	call_and_answer(client, server, 1);
	faults = page_faults();
	call_and_answer(client, server, CALLS);
	return page_faults() != faults;
}

TEST(calls_make_no_system_call_and_take_no_fault)
{
	char name[DEV_NAME_SIZE];

	NEED_FILTERS();
	EXPECT_EQ(0, child_wait(child_start(calls_alone, dev_name(name))));
}

static void expect_refusal(struct __test_metadata *_metadata, int err, const char *words,
			   const char *name, unsigned int flags, const struct lfxbuf_params *params,
			   const char *type)
{
	char why[LFXBUF_EXPLAIN_MAX];
	struct lfxbuf *h;

	EXPECT_EQ(err, lfxbuf_open_typed(&h, name, flags, params, type));
	lfxbuf_explain(why, sizeof(why), err, name, flags, params, type);
	if (!strstr(why, words))
		EXPECT_STREQ(words, why);
}

#define REFUSED(err, words, flags, type, ...)                                                      \
	expect_refusal(_metadata, err, words, name, flags, &(struct lfxbuf_params){ __VA_ARGS__ }, \
		       type)

TEST(a_refused_open_is_explained)
{
	const struct lfxbuf_params one_each = { .writers = 1, .clients = 1 };
	const unsigned int create = LFXBUF_SERVER | LFXBUF_CREATE;
	const char *type = "int32 n --- int64 square";
	struct lfxbuf *server, *client, *xbuf;
	char name[DEV_NAME_SIZE];

	dev_name(name);
	REFUSED(-EINVAL, "needs a request and a response", create, "int32 n");
	REFUSED(-EINVAL, "only for a service", LFXBUF_CREATE, type, .kind = LFXBUF_TOPIC);
	REFUSED(-EINVAL, "clients is only for a service", LFXBUF_CREATE, NULL, .clients = 2);
	REFUSED(-EINVAL, "must map it", create | LFXBUF_NO_MAP, NULL);
	REFUSED(-ERANGE, "in-flight 5 is too large", create, NULL, .count = 4, .in_flight = 5);
	REFUSED(-EFBIG, "give at most 1024", create, NULL, .count = 1025);

	ASSERT_EQ(0, lfxbuf_open_typed(&server, name, create, &one_each, type));
	client = join(name, LFXBUF_CLIENT);
	EXPECT_EQ(sizeof(int64_t), status_of(client).params.size);
	REFUSED(-EUSERS, "limit of 1 servers", LFXBUF_SERVER, NULL);
	REFUSED(-EXFULL, "limit of 1 clients", LFXBUF_CLIENT, NULL);
	REFUSED(-EINVAL, "is a service", LFXBUF_WRITE, NULL);
	REFUSED(-EINVAL, "is a service", LFXBUF_CLIENT | LFXBUF_SERVER, NULL);
	REFUSED(-EPROTOTYPE, "field 1 of the response", LFXBUF_CLIENT, "int32 n --- int32 square");
	lfxbuf_close(server);
	lfxbuf_close(client);

	ASSERT_EQ(0, lfxbuf_open(&xbuf, name, LFXBUF_CREATE, NULL));
	REFUSED(-EMEDIUMTYPE, "of kind xbuf, not service", LFXBUF_CLIENT, NULL);
	lfxbuf_close(xbuf);
}

TEST_HARNESS_MAIN
