// SPDX-License-Identifier: MIT
/* Calling a service. */
#include "../handle/checker.h"
#include "../handle/wait.h"
#include "service.h"

/* @err is why a request could not be made. */
static int refuse(struct lfx_handle *h, struct lfx_party *client, int err)
{
	if (err != -EINTR && err != -ECANCELED)
		lfx_add(&client->service.head->refused, 1);
	return err == -ECONNREFUSED && lfx_is_hopeless(h, LFXBUF_READABLE) ? -EIDRM : err;
}

static void uncount_call(struct lfx_party *client)
{
	__atomic_fetch_sub(&client->in_flight, 1, __ATOMIC_RELAXED);
}

/* Threads that are refused here leave the count as it is, so that they refuse no others. */
static int count_call(struct lfx_handle *h, struct lfx_party *client)
{
	uint32_t count = __atomic_load_n(&client->in_flight, __ATOMIC_RELAXED);
	unsigned int tries = 0;

	while (count < h->info.params.in_flight) {
		if (__atomic_compare_exchange_n(&client->in_flight, &count, count + 1, false,
						__ATOMIC_RELAXED, __ATOMIC_RELAXED))
			return 0;
		if (!lfx_retry(&tries, 0))
			return -ETIME;
	}
	return -ETOOMANYREFS;
}

static int claim_until(struct lfx_handle *h, struct lfx_party *client, struct lfx_held_call *held,
		       uint64_t deadline)
{
	struct lfx_waiter waiter = { .wait = { .deadline = deadline, .events = LFXBUF_WRITABLE } };
	int err;

	do {
		if (lfx_unlikely(!lfx_service_has_server(&client->service)))
			return -ECONNREFUSED;
		err = lfx_client_claim(&client->service, client->number, held);
		if (lfx_likely(err != -EAGAIN))
			return err;
		err = lfx_spin_or_sleep(h, &waiter);
	} while (!err);
	return err;
}

static int begin(struct lfx_handle *h, struct lfx_party *client, struct lfx_held_call *held,
		 uint64_t deadline)
{
	int err;

	/* A server that spins has this line, which the request will need. */
	lfx_prefetch_to_write(&client->service.head->tickets);
	err = count_call(h, client);
	if (lfx_unlikely(err))
		return refuse(h, client, err);
	err = claim_until(h, client, held, deadline);
	if (lfx_unlikely(err)) {
		uncount_call(client);
		return refuse(h, client, err);
	}
	lfx_checker_acquire(h);
	return 0;
}

static int send_request(struct lfx_handle *h, struct lfx_party *client, struct lfx_held_call *held,
			size_t len)
{
	int err;

	lfx_checker_release(h);
	err = lfx_client_request(&client->service, held, (uint32_t)len);
	if (lfx_unlikely(err))
		return refuse(h, client, err);
	lfx_service_wake(h, LFXBUF_SIDE_WRITERS);
	return 0;
}

/* Returns the state in which the call has ended, or why the wait has. */
static int await_outcome(struct lfx_handle *h, struct lfx_party *client, struct lfx_held_call *held,
			 uint64_t deadline)
{
	struct lfx_waiter waiter = lfx_read_waiter(held->index + 1, deadline);
	int ret;

	while ((ret = lfx_client_outcome(&client->service, held)) == -EAGAIN) {
		ret = lfx_spin_or_sleep(h, &waiter);
		/* The last server's departure ends every call, unless one was written over. */
		if (ret)
			return ret == -EIDRM ? -EUCLEAN : ret;
	}
	lfx_checker_acquire(h);
	return ret;
}

/* The error of a call that has ended in @state; 0 if it has a @response. */
static int error_of(int state, const void *response, struct lfxbuf_call_error *error)
{
	if (lfx_likely(state == LFXBUF_CALL_ANSWERED))
		return 0;
	if (state == LFXBUF_CALL_NOT_RUN)
		return -ECONNREFUSED;
	if (state == LFXBUF_CALL_LOST)
		return -ECONNRESET;
	if (error) {
		memcpy(error, response, sizeof(*error));
		error->text[sizeof(error->text) - 1] = '\0';
	}
	return -EREMOTEIO;
}

/* After the step that took a call from @client. */
static void after_leaving(struct lfx_handle *h, struct lfx_party *client)
{
	uncount_call(client);
	lfx_service_wake(h, LFXBUF_SIDE_READERS);
}

static int leave(struct lfx_handle *h, struct lfx_party *client, const struct lfx_held_call *held)
{
	const struct lfx_service *s = &client->service;
	int ret;

	lfx_checker_release(h);
	ret = lfx_client_leave(s, lfx_call_at(s, held->index), held->word);
	if (ret != -EALREADY)
		after_leaving(h, client);
	return ret;
}

/* Leave a call that has failed with @err, and return the error that also tells whether it ran. */
static int give_up(struct lfx_handle *h, struct lfx_party *client, const struct lfx_held_call *held,
		   int err)
{
	int accepted = leave(h, client, held);

	if (accepted == -EALREADY)
		uncount_call(client);
	if (accepted < 0)
		return -EUCLEAN;
	return accepted && !lfxbuf_may_have_run(err) ? -EINPROGRESS : err;
}

/* Copy the answer out of a call that has ended in @state, and leave it. */
static int finish(struct lfx_handle *h, struct lfx_party *client, const struct lfx_held_call *held,
		  int state, struct lfx_buf *to, struct lfxbuf_call_error *error)
{
	const struct lfx_service *s = &client->service;
	struct lfxbuf_call_header *call = lfx_call_at(s, held->index);
	const void *response = lfx_call_response(s, call);
	int ret = error_of(state, response, error);

	/* These come while the response does. The next call is likely to be this one again. */
	lfx_prefetch_to_write(call);
	lfx_prefetch_to_write(lfx_call_request(s, call));
	if (lfx_likely(!ret))
		ret = lfx_deliver(to, response, lfx_call_len(s, call), 0, false);
	if (lfx_unlikely(ret == -ENOBUFS))
		return give_up(h, client, held, ret);
	lfx_checker_release(h);
	lfx_client_finish(s, held);
	after_leaving(h, client);
	return ret;
}

ssize_t lfxbuf_call(struct lfxbuf *h, const void *request, size_t len, void *response, size_t size,
		    struct lfxbuf_call_error *error, uint64_t deadline)
{
	struct lfx_buf from = lfx_buf_of(request, len), to = lfx_buf_of(response, size);
	struct lfx_handle *self = lfx_handle(h);
	struct lfx_party *client = lfx_party_of(self, LFXBUF_CLIENT);
	const struct lfx_service *s;
	struct lfx_held_call held;
	int ret;

	if (!client)
		return lfx_refusal(self, -EBADF);
	s = &client->service;
	if (len > s->size)
		return -EMSGSIZE;
	ret = begin(self, client, &held, deadline);
	if (ret)
		return ret;
	lfx_copy_in(lfx_call_request(s, lfx_call_at(s, held.index)), &from);
	ret = send_request(self, client, &held, len) ?:
						       await_outcome(self, client, &held, deadline);
	if (lfx_unlikely(ret < 0))
		return give_up(self, client, &held, ret);
	return finish(self, client, &held, ret, &to, error);
}

int lfxbuf_may_have_run(int err)
{
	static const int errors[] = { EINPROGRESS, ECONNRESET, EREMOTEIO, ENOBUFS, EUCLEAN };

	for (size_t i = 0; i < sizeof(errors) / sizeof(errors[0]); i++) {
		if (err == errors[i] || err == -errors[i])
			return 1;
	}
	return 0;
}

int lfxbuf_call_begin(struct lfxbuf *h, struct lfxbuf_call *call, uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	struct lfx_party *client = lfx_party_of(self, LFXBUF_CLIENT);
	struct lfx_held_call held;
	int err = client ? begin(self, client, &held, deadline) : lfx_refusal(self, -EBADF);

	*call = (struct lfxbuf_call){ 0 };
	if (err)
		return err;
	*call = lfx_call_shown(&client->service, &held);
	call->request_len = client->service.size;
	return 0;
}

/* Fill in @client and @held, if @h is the client that holds @call. */
static int find_call(struct lfx_handle *h, const struct lfxbuf_call *call,
		     struct lfx_party **client, struct lfx_held_call *held)
{
	*client = lfx_party_of(h, LFXBUF_CLIENT);
	if (!*client)
		return lfx_refusal(h, -EBADF);
	if (!lfx_call_held(&(*client)->service, call, held) ||
	    !lfx_client_holds(held->word, (*client)->number))
		return -EALREADY;
	return 0;
}

int lfxbuf_call_send(struct lfxbuf *h, struct lfxbuf_call *call, size_t len)
{
	struct lfx_held_call held;
	struct lfx_party *client;
	int err = find_call(lfx_handle(h), call, &client, &held);

	if (err)
		return err;
	/* The word tells of a copy of @call too. */
	if (lfx_call_state(held.word) != LFXBUF_CALL_FILLING ||
	    lfx_load(&lfx_call_at(&client->service, held.index)->word) != held.word)
		return -EALREADY;
	if (len > client->service.size)
		return -EMSGSIZE;
	err = send_request(lfx_handle(h), client, &held, len);
	call->tag = held.word;
	if (!err)
		call->request_len = len;
	return err;
}

int lfxbuf_call_wait(struct lfxbuf *h, struct lfxbuf_call *call, struct lfxbuf_call_error *error,
		     uint64_t deadline)
{
	struct lfxbuf_call_header *header;
	struct lfx_held_call held;
	struct lfx_party *client;
	int ret = find_call(lfx_handle(h), call, &client, &held);

	if (ret)
		return ret;
	if (lfx_call_state(held.word) == LFXBUF_CALL_FILLING)
		return -EALREADY;
	ret = await_outcome(lfx_handle(h), client, &held, deadline);
	if (ret < 0)
		return ret;
	lfx_client_collect(&client->service, &held);
	header = lfx_call_at(&client->service, held.index);
	ret = error_of(ret, lfx_call_response(&client->service, header), error);
	if (ret)
		return ret;
	call->response = lfx_call_response(&client->service, header);
	call->response_len = lfx_call_len(&client->service, header);
	return 0;
}

int lfxbuf_call_end(struct lfxbuf *h, struct lfxbuf_call *call)
{
	struct lfx_held_call held;
	struct lfx_party *client;
	int err = find_call(lfx_handle(h), call, &client, &held);

	if (err)
		return err;
	*call = (struct lfxbuf_call){ 0 };
	return leave(lfx_handle(h), client, &held);
}
