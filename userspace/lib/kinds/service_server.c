// SPDX-License-Identifier: MIT
/* Serving a service. */
#include "../handle/checker.h"
#include "../handle/wait.h"
#include "service.h"

/* A client may be stopped between its request and counting it, so a server scans now and then. */
#define LOOKS_BETWEEN_SCANS 64

/*
 * As lfx_spin_or_sleep(), for a server that found no request when their count was @tickets. While
 * it spins it watches that count, since a scan would take the calls' cache lines from clients.
 */
static int await_request(struct lfx_handle *h, const struct lfx_service *s,
			 struct lfx_waiter *waiter, uint64_t tickets)
{
	int err = lfx_spin_or_sleep(h, waiter);

	for (int i = 0; i < LOOKS_BETWEEN_SCANS && !err && waiter->spins < h->spins; i++) {
		if (lfx_load(&s->head->tickets) != tickets)
			break;
		err = lfx_spin_or_sleep(h, waiter);
	}
	return err;
}

static int accept_until(struct lfx_handle *h, struct lfx_party *server, struct lfx_held_call *held,
			uint64_t deadline)
{
	struct lfx_waiter waiter = lfx_read_waiter(0, deadline);
	int err;

	do {
		/* The scan comes after this, or it could be older than the count. */
		uint64_t tickets = lfx_load_acquire(&server->service.head->tickets);

		err = lfx_server_accept(&server->service, server->number, held);
		/* Faster servers are no reason to stop waiting. */
		if (!err || (err == -ETIME && deadline == LFXBUF_NOWAIT))
			return err;
		/* It is the takers who have gone, and with them their requests. */
		if (lfx_unlikely(lfx_is_hopeless(h, LFXBUF_WRITABLE)))
			return -EIDRM;
		err = await_request(h, &server->service, &waiter, tickets);
	} while (!err);
	return err;
}

int lfxbuf_accept(struct lfxbuf *h, struct lfxbuf_call *call, uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	struct lfx_party *server = lfx_party_of(self, LFXBUF_SERVER);
	struct lfxbuf_call_header *header;
	struct lfx_held_call held;
	int err = server ? accept_until(self, server, &held, deadline) : lfx_refusal(self, -EBADF);

	if (err) {
		*call = (struct lfxbuf_call){ 0 };
		return err;
	}
	lfx_checker_acquire(self);
	header = lfx_call_at(&server->service, held.index);
	*call = lfx_call_shown(&server->service, &held);
	call->request_len = lfx_call_len(&server->service, header);
	call->response = lfx_call_response(&server->service, header);
	call->response_len = server->service.size;
	return 0;
}

/* Fill in @server and @held, with the word as it is now, if @h is the server that holds @call. */
static int find_call(struct lfx_handle *h, const struct lfxbuf_call *call,
		     struct lfx_party **server, struct lfx_held_call *held)
{
	*server = lfx_party_of(h, LFXBUF_SERVER);
	if (!*server)
		return lfx_refusal(h, -EBADF);
	if (!lfx_call_held(&(*server)->service, call, held))
		return -EALREADY;
	held->word = lfx_load(&lfx_call_at(&(*server)->service, held->index)->word);
	if (!lfx_call_is_same(held->word, call->tag) ||
	    !lfx_server_holds(held->word, (*server)->number))
		return -EALREADY;
	return 0;
}

/* The response is in place. */
static int answer(struct lfx_handle *h, struct lfx_party *server, const struct lfx_held_call *held,
		  enum lfxbuf_call_state outcome)
{
	uint32_t client = lfx_call_client(held->word);
	int ret;

	lfx_checker_release(h);
	ret = lfx_server_leave(lfx_call_at(&server->service, held->index), held->word, outcome);
	if (lfx_unlikely(ret > 0))
		lfx_service_wake(h, LFXBUF_SIDE_READERS);
	else if (lfx_likely(!ret && client < h->info.params.clients))
		lfx_service_wake(h, LFXBUF_SIDE_CLIENT + client);
	return ret;
}

int lfxbuf_reply(struct lfxbuf *h, struct lfxbuf_call *call, const void *response, size_t len)
{
	struct lfx_buf from = lfx_buf_of(response, len);
	struct lfxbuf_call_header *header;
	struct lfx_held_call held;
	struct lfx_party *server;
	int err = find_call(lfx_handle(h), call, &server, &held);

	if (err)
		return err;
	if (len > server->service.size)
		return -EMSGSIZE;
	header = lfx_call_at(&server->service, held.index);
	if (response != lfx_call_response(&server->service, header))
		lfx_copy_in(lfx_call_response(&server->service, header), &from);
	lfx_store(&header->len, len);
	*call = (struct lfxbuf_call){ 0 };
	return answer(lfx_handle(h), server, &held, LFXBUF_CALL_ANSWERED);
}

/* How much of @text fits in @room bytes, without a part of a character. */
static size_t length_that_fits(const char *text, size_t room)
{
	size_t len = strnlen(text, room);

	while (len && (text[len] & 0xc0) == 0x80)
		len--;
	return len;
}

int lfxbuf_reply_error(struct lfxbuf *h, struct lfxbuf_call *call, int code, const char *text)
{
	struct lfxbuf_call_error error = { .code = code };
	struct lfx_held_call held;
	struct lfx_party *server;
	int err = find_call(lfx_handle(h), call, &server, &held);

	if (err)
		return err;
	if (text)
		memcpy(error.text, text, length_that_fits(text, sizeof(error.text) - 1));
	memcpy(lfx_call_response(&server->service, lfx_call_at(&server->service, held.index)),
	       &error, sizeof(error));
	*call = (struct lfxbuf_call){ 0 };
	return answer(lfx_handle(h), server, &held, LFXBUF_CALL_ERROR);
}

int lfxbuf_call_abandoned(struct lfxbuf *h, const struct lfxbuf_call *call)
{
	struct lfx_held_call held;
	struct lfx_party *server;
	int err = find_call(lfx_handle(h), call, &server, &held);

	return err ? err : lfx_call_state(held.word) == LFXBUF_CALL_ABANDONED;
}
