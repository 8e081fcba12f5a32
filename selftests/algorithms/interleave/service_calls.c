// SPDX-License-Identifier: MIT
#include "service_calls.h"

#include <ctype.h>

#define SHORT_ROOM 8

/* Its first and last words. Lengths differ, so that one which belongs to another message shows. */
struct payload {
	uint64_t words[2];
	size_t len;
};

static struct payload request_of(const struct request *r)
{
	return (struct payload){ { r->id, r->id }, r->id % 2 ? 24 : 32 };
}

static struct payload response_to(const struct request *r)
{
	return (struct payload){ { 100 + r->id, 100 + r->id }, r->id % 2 ? SERVICE_SIZE : 16 };
}

static void write_in_place(void *room, struct payload payload)
{
	struct lfx_buf buf = lfx_buf_of(payload.words, payload.len);

	lfx_copy_in(room, &buf);
}

static void check_copy(const uint64_t *words, size_t len, struct payload expected)
{
	if (len != expected.len || memcmp(words, expected.words, sizeof(expected.words)))
		sim_fail("thread %d has a message that is torn, or is another's", sim_self());
}

/* No store may race with this. */
static void check_in_place(const void *data, size_t len, struct payload expected)
{
	uint64_t words[2];
	struct lfx_buf buf = lfx_buf_of(words, 0);

	lfx_copy_out(&buf, data, expected.len);
	check_copy(words, len, expected);
}

static void expect(bool right, const char *call, int ret)
{
	if (!right)
		sim_fail("thread %d's %s returned %d", sim_self(), call, ret);
}

static bool is_timeout(int ret, uint64_t deadline)
{
	return ret == (deadline == LFXBUF_NOWAIT ? -EAGAIN : -ETIMEDOUT);
}

static bool is_tired(const struct party_thread *t, int ret)
{
	return ret == -ETIME && t->may_tire && !sim_is_undisturbed();
}

static bool is_outcome(int ret)
{
	return ret >= 0 || ret == -EREMOTEIO || ret == -ECONNRESET || ret == -ECONNREFUSED;
}

static struct held_call *hold(struct party_thread *t, const struct lfxbuf_call *call,
			      struct request *r)
{
	if (t->count == MAX_CALLS)
		sim_fail("thread %d holds more calls than there are", t->thread);
	t->held[t->count] = (struct held_call){ *call, r };
	return &t->held[t->count++];
}

static struct held_call let_go(struct party_thread *t, unsigned int nth)
{
	struct held_call held = t->held[nth];

	memmove(&t->held[nth], &t->held[nth + 1], (--t->count - nth) * sizeof(held));
	t->spent = held.call;
	ledger_act(t->party, held.request);
	return held;
}

static void refuse(struct party_thread *t, struct request *r, int ret, uint64_t deadline)
{
	expect(ret == -ECONNREFUSED || ret == -ETOOMANYREFS || is_timeout(ret, deadline) ||
		       is_tired(t, ret),
	       "request", ret);
	ledger_refused(r, ret);
}

static void call(struct party_thread *t, size_t room, uint64_t deadline)
{
	struct request *r = ledger_new_request(t->party);
	struct payload request = request_of(r);
	struct lfxbuf_call_error error = { 0 };
	uint64_t response[2] = { 0 };
	int ret;

	ledger_will_send(r, t->thread);
	r->may_end = true;
	sim_measure(&r->span);
	ret = (int)lfxbuf_call(t->h, request.words, request.len, response, room, &error, deadline);
	if (!r->offered)
		refuse(t, r, ret, deadline);
	else if (is_outcome(ret) || (ret == -ENOBUFS && room == SHORT_ROOM))
		ledger_outcome(r, ret, &error);
	else
		expect(is_timeout(ret, deadline) || ret == -EINPROGRESS, "call", ret);
	if (ret >= 0)
		check_copy(response, ret, response_to(r));
	ledger_told(r, ret >= 0 || lfxbuf_may_have_run(ret));
	r->ended = true;
}

static void begin(struct party_thread *t, uint64_t deadline)
{
	struct request *r = ledger_new_request(t->party);
	struct lfxbuf_call call;
	int ret;

	sim_measure(&r->span);
	ret = lfxbuf_call_begin(t->h, &call, deadline);
	if (ret) {
		refuse(t, r, ret, deadline);
		r->ended = true;
		return;
	}
	expect(t->count < t->in_flight, "call beyond its limit", ret);
	write_in_place(hold(t, &call, r)->call.request, request_of(r));
}

static void send(struct party_thread *t, bool newest)
{
	struct held_call *held = NULL;
	int ret;

	for (unsigned int i = 0; i < t->count; i++) {
		if (!t->held[i].request->sent && (newest || !held))
			held = &t->held[i];
	}
	if (!held)
		return;
	t->spent = held->call;
	ledger_will_send(held->request, t->thread);
	sim_measure(&held->request->span);
	ret = lfxbuf_call_send(t->h, &held->call, request_of(held->request).len);
	expect(!ret || ret == -ECONNREFUSED, "send", ret);
	if (ret)
		ledger_refused(held->request, ret);
	else
		ledger_sent(held->request);
}

static void await(struct party_thread *t, uint64_t deadline)
{
	struct held_call *held = t->held, *end = held + t->count;
	struct lfxbuf_call_error error = { 0 };
	bool had_reply;
	int ret;

	while (held < end && (!held->request->sent || held->request->heard))
		held++;
	if (held == end)
		return;
	had_reply = held->request->replied;
	ret = lfxbuf_call_wait(t->h, &held->call, &error, deadline);
	if (is_timeout(ret, deadline) && (!had_reply || sim_was_stale()))
		return;
	expect(is_outcome(ret), "wait", ret);
	ledger_outcome(held->request, ret, &error);
	ledger_told(held->request, ret != -ECONNREFUSED);
	if (!ret)
		check_in_place(held->call.response, held->call.response_len,
			       response_to(held->request));
}

static void end(struct party_thread *t, unsigned int nth)
{
	struct held_call held = let_go(t, nth);
	int ret;

	if (held.call.response)
		check_in_place(held.call.response, held.call.response_len,
			       response_to(held.request));
	held.request->may_end = true;
	ret = lfxbuf_call_end(t->h, &held.call);
	expect(ret == 0 || ret == 1, "end", ret);
	ledger_told(held.request, ret);
	held.request->ended = true;
}

static void poll_for_news(struct party_thread *t)
{
	int ret = lfxbuf_wait(t->h, LFXBUF_READABLE, 0, LFXBUF_FOREVER);

	expect(ret == -ETIMEDOUT || (ret == LFXBUF_READABLE && ledger_has_news(t->party)), "poll",
	       ret);
}

static void accept(struct party_thread *t, uint64_t deadline)
{
	static struct sim_span spans[SIM_THREADS];
	struct lfxbuf_call call;
	int ret;

	sim_measure(&spans[t->thread]);
	ret = lfxbuf_accept(t->h, &call, deadline);
	expect(!ret || is_timeout(ret, deadline) || (is_tired(t, ret) && deadline == LFXBUF_NOWAIT),
	       "accept", ret);
	if (ret == -EAGAIN)
		ledger_found_none(&spans[t->thread]);
	if (!ret)
		check_in_place(call.request, call.request_len,
			       request_of(hold(t, &call, ledger_accepted())->request));
}

static void reply(struct party_thread *t, int letter)
{
	struct held_call held = let_go(t, 0);
	struct request *r = held.request;
	struct payload response = response_to(r);
	bool was_abandoned = ledger_is_abandoned(r);
	int ret;

	r->reply = letter == 'x' ? REPLY_ERROR : REPLY_ANSWER;
	if (letter == 'i') {
		write_in_place(held.call.response, response);
		check_in_place(held.call.request, held.call.request_len, request_of(r));
	}
	if (letter == 'x')
		ret = lfxbuf_reply_error(t->h, &held.call, (int)r->id, NULL);
	else
		ret = lfxbuf_reply(t->h, &held.call,
				   letter == 'i' ? held.call.response : response.words,
				   response.len);
	expect(ret ? ret == 1 && ledger_may_be_abandoned(r) && !r->heard : !was_abandoned, "reply",
	       ret);
	r->replied = true;
}

static void ask_if_abandoned(struct party_thread *t)
{
	const struct request *r = t->held[0].request;
	bool was_abandoned = ledger_is_abandoned(r);
	int ret = lfxbuf_call_abandoned(t->h, &t->held[0].call);

	expect(ret ? ret == 1 && ledger_may_be_abandoned(r) : !was_abandoned || sim_was_stale(),
	       "question", ret);
}

/* Whatever has become of the call since, a copy of it is good for nothing. */
static void repeat(struct party_thread *t, int letter)
{
	const uint64_t words[2] = { 0 };
	struct lfxbuf_call copy = t->spent;
	int ret;

	if (letter == 'd')
		ret = lfxbuf_reply(t->h, &copy, words, sizeof(words));
	else if (letter == 'y')
		ret = lfxbuf_call_end(t->h, &copy);
	else
		ret = lfxbuf_call_send(t->h, &copy, sizeof(words));
	expect(ret == -EALREADY, "second use of a call", ret);
}

void service_call(struct party_thread *t, int letter)
{
	uint64_t deadline = isupper(letter) ? LFXBUF_FOREVER : LFXBUF_NOWAIT;

	letter = tolower(letter);
	ledger_act(t->party, NULL);
	if (strchr("ezrixq", letter) && !t->count)
		return;
	if (letter == 'c' || letter == 'k')
		call(t, letter == 'c' ? SERVICE_SIZE : SHORT_ROOM, deadline);
	else if (letter == 'b')
		begin(t, deadline);
	else if (letter == 's' || letter == 'n')
		send(t, letter == 'n');
	else if (letter == 'w')
		await(t, deadline);
	else if (letter == 'e' || letter == 'z')
		end(t, letter == 'e' ? 0 : t->count - 1);
	else if (letter == 'p')
		poll_for_news(t);
	else if (letter == 'a')
		accept(t, deadline);
	else if (strchr("rix", letter))
		reply(t, letter);
	else if (letter == 'q')
		ask_if_abandoned(t);
	else if (strchr("dyu", letter))
		repeat(t, letter);
	else
		sim_fail("there is no call '%c'", letter);
	sim_measure(NULL);
}
