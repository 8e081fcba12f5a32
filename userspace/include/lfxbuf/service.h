/* SPDX-License-Identifier: MIT */
/*
 * Request and response. Open a service with LFXBUF_CLIENT to call it, or with LFXBUF_SERVER to
 * answer. Include <lfxbuf.h>, which includes this.
 *
 * For poll(), a server's descriptor is readable while a request waits. A client's is readable
 * while one of its calls has ended and lfxbuf_call_wait() has not said so, and writable while
 * the service has a free call.
 */
#ifndef LFXBUF_SERVICE_H
#define LFXBUF_SERVICE_H

/**
 * DOC: Services
 */

/**
 * struct lfxbuf_call - a call that a client or a server holds
 * @request: its request, where it lies. It is aligned for any type that fits.
 * @request_len: the length of that; while a client builds it, the bytes of room
 * @response: its response, likewise. A client has NULL here until the answer has come.
 * @response_len: the length of that; for a server, the bytes of room
 * @index: private
 * @tag: private
 */
struct lfxbuf_call {
	void *request;
	size_t request_len;
	void *response;
	size_t response_len;
	uint32_t index;
	uint64_t tag;
};

/**
 * lfxbuf_call() - make a request, and wait for its answer
 * @h: a handle with LFXBUF_CLIENT
 * @request: the request
 * @len: its length
 * @response: receives the response
 * @size: the bytes of room at @response; the service's size is always enough
 * @error: with -EREMOTEIO, receives what the server said; may be NULL
 * @deadline: how long to wait, for a free call and then for the answer
 *
 * A request runs at most once. After a failure, lfxbuf_may_have_run() tells whether it can have
 * run. If not, it never will, also not on a server that starts later.
 *
 * Context: Any thread. Lock-free until it sleeps.
 * Return: the length of the response, or
 * * -ECONNREFUSED: the service has no server, or its last one left before it accepted the request
 * * -EIDRM: the service was removed and has no server; open the name again
 * * -ETIMEDOUT: no server had accepted the request by @deadline
 * * -EAGAIN: likewise, and @deadline is LFXBUF_NOWAIT
 * * -EINTR: likewise when a signal's handler ran
 * * -ECANCELED: likewise when lfxbuf_interrupt() was called
 * * -EINPROGRESS: in place of those four if a server had accepted it; its answer is dropped
 * * -ECONNRESET: the server that accepted it died, or left without a reply
 * * -EREMOTEIO: the server answered with an error
 * * -ENOBUFS: the response did not fit, and is dropped
 * * -EMSGSIZE: @len is more than the service's size
 * * -ETOOMANYREFS: @h has as many calls as the parameter in_flight allows
 * * -ETIME: too many races were lost in a row
 * * -EUCLEAN: the service is corrupt
 * * -EBADF: @h is not a mapped client
 */
lfx_must_check ssize_t lfxbuf_call(struct lfxbuf *h, const void *request, size_t len,
				   void *response, size_t size, struct lfxbuf_call_error *error,
				   uint64_t deadline);

/**
 * lfxbuf_may_have_run() - tell whether the request of a failed call can have run
 * @err: an error of lfxbuf_call(), with or without its sign
 *
 * Context: Any thread. Wait-free.
 * Return: 1 for EINPROGRESS, ECONNRESET, EREMOTEIO, ENOBUFS and EUCLEAN, and 0 for any other.
 */
int lfxbuf_may_have_run(int err);

/**
 * lfxbuf_call_begin() - get a call, to build its request in place
 * @h: a handle with LFXBUF_CLIENT
 * @call: receives the call, with room for the service's size at its request. That holds leftovers.
 * @deadline: how long to wait for a free call
 *
 * Go on with lfxbuf_call_send() and lfxbuf_call_wait(). Whatever those return, the call is the
 * client's until lfxbuf_call_end(). A client may hold several.
 *
 * Context: Any thread. Lock-free until it sleeps.
 * Return: 0, or
 * * -ECONNREFUSED: the service has no server
 * * -EIDRM: the service was removed and has no server; open the name again
 * * -EAGAIN: all of the service's calls are in use, and @deadline is LFXBUF_NOWAIT
 * * -ETIMEDOUT: they still were at @deadline
 * * -EINTR: a signal's handler has run
 * * -ECANCELED: lfxbuf_interrupt() was called
 * * -ETOOMANYREFS: @h has as many calls as the parameter in_flight allows
 * * -ETIME: too many races were lost in a row
 * * -EBADF: @h is not a mapped client
 */
lfx_must_check int lfxbuf_call_begin(struct lfxbuf *h, struct lfxbuf_call *call, uint64_t deadline);

/**
 * lfxbuf_call_send() - offer a call's request to the servers
 * @h: the client
 * @call: from lfxbuf_call_begin()
 * @len: the length of the request, which the client must not change from now on
 *
 * Servers accept one client's requests in the order in which they were sent.
 *
 * Context: Any thread, but one at a time for each call. Wait-free.
 * Return: 0, or with the call as it was
 * * -ECONNREFUSED: the service has no server
 * * -EIDRM: the service was removed and has no server; open the name again
 * * -EMSGSIZE: @len is more than the service's size
 * * -EALREADY: @call has been sent, or has ended
 * * -EUCLEAN: the service is corrupt
 * * -EBADF: @h is not a mapped client
 */
lfx_must_check int lfxbuf_call_send(struct lfxbuf *h, struct lfxbuf_call *call, size_t len);

/**
 * lfxbuf_call_wait() - wait for the answer to a call
 * @h: the client
 * @call: one that was sent. On success it has the response, which stays until lfxbuf_call_end().
 * @error: with -EREMOTEIO, receives what the server said; may be NULL
 * @deadline: how long to wait
 *
 * After the first four errors below, the call is still in flight: wait again, or end it.
 *
 * Context: Any thread, but one at a time for each call. Wait-free until it sleeps.
 * Return: 0, or
 * * -EAGAIN: there is no answer yet, and @deadline is LFXBUF_NOWAIT
 * * -ETIMEDOUT: there was none at @deadline
 * * -EINTR: a signal's handler has run
 * * -ECANCELED: lfxbuf_interrupt() was called
 * * -ECONNREFUSED: the last server left before it accepted the request, which never runs
 * * -ECONNRESET: the server that accepted it died, or left without a reply
 * * -EREMOTEIO: the server answered with an error
 * * -EALREADY: @call has not been sent, or has ended
 * * -EUCLEAN: the service is corrupt
 * * -EBADF: @h is not a mapped client
 */
lfx_must_check int lfxbuf_call_wait(struct lfxbuf *h, struct lfxbuf_call *call,
				    struct lfxbuf_call_error *error, uint64_t deadline);

/**
 * lfxbuf_call_end() - give a call up, whether or not it has its answer
 * @h: the client
 * @call: from lfxbuf_call_begin()
 *
 * A request that no server has accepted is withdrawn. Closing @h, or dying, ends all its calls.
 *
 * Context: Any thread, but one at a time for each call. Wait-free.
 * Return: 1 if a server has accepted the request, 0 if it never runs, or
 * * -EALREADY: @call has ended
 * * -EUCLEAN: the service is corrupt
 * * -EBADF: @h is not a mapped client
 */
int lfxbuf_call_end(struct lfxbuf *h, struct lfxbuf_call *call);

/**
 * lfxbuf_accept() - take the oldest request, to answer it
 * @h: a handle with LFXBUF_SERVER
 * @call: receives the request, and room for the service's size at its response. That holds
 *	leftovers. Both stay until the reply.
 * @deadline: how long to wait for a request
 *
 * A server may hold several calls, and reply in any order. If it closes @h or dies before it
 * replies, their clients get ECONNRESET at once. Check the request's length: any client chooses it.
 *
 * Context: Any thread. Lock-free until it sleeps.
 * Return: 0, or
 * * -EAGAIN: there is no request, and @deadline is LFXBUF_NOWAIT
 * * -ETIMEDOUT: there was none by @deadline
 * * -EINTR: a signal's handler has run
 * * -ECANCELED: lfxbuf_interrupt() was called
 * * -EIDRM: the service was removed, and its last client has gone
 * * -ETIME: too many races were lost in a row, and @deadline is LFXBUF_NOWAIT
 * * -EBADF: @h is not a mapped server
 */
lfx_must_check int lfxbuf_accept(struct lfxbuf *h, struct lfxbuf_call *call, uint64_t deadline);

/**
 * lfxbuf_reply() - answer a call, and end it
 * @h: the server
 * @call: from lfxbuf_accept()
 * @response: the response. If it was built in place, this is the call's own, and is not copied.
 * @len: its length
 *
 * Context: Any thread, but one at a time for each call. Wait-free.
 * Return: 0, or 1 if the client had given up or died, or with nothing changed
 * * -EMSGSIZE: @len is more than the service's size
 * * -EALREADY: @call has had its reply
 * * -EBADF: @h is not a mapped server
 */
int lfxbuf_reply(struct lfxbuf *h, struct lfxbuf_call *call, const void *response, size_t len);

/**
 * lfxbuf_reply_error() - answer a call with an error, and end it
 * @h: the server
 * @call: from lfxbuf_accept()
 * @code: any number, for the client
 * @text: what went wrong, in UTF-8, or NULL. It is cut to 251 bytes, between two characters.
 *
 * The client gets EREMOTEIO, and these two in a struct lfxbuf_call_error.
 *
 * Context: Any thread, but one at a time for each call. Wait-free.
 * Return: 0, or 1 if the client had given up or died, or an error of lfxbuf_reply() other than
 * EMSGSIZE.
 */
int lfxbuf_reply_error(struct lfxbuf *h, struct lfxbuf_call *call, int code, const char *text);

/**
 * lfxbuf_call_abandoned() - tell whether anybody still waits for a call's answer
 * @h: the server
 * @call: from lfxbuf_accept()
 *
 * Long work can ask, and stop early. The call needs a reply all the same, to become free.
 *
 * Context: Any thread. Wait-free.
 * Return: 1 if its client has given up or died, 0 if not, or
 * * -EALREADY: @call has had its reply
 * * -EBADF: @h is not a mapped server
 */
int lfxbuf_call_abandoned(struct lfxbuf *h, const struct lfxbuf_call *call);

#endif /* LFXBUF_SERVICE_H */
