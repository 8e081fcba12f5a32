/* SPDX-License-Identifier: MIT */
/*
 * What has become of each request of a service, and what its client and its server were told.
 * The ledger watches the calls' words, but only to learn when a step took effect and whose it was.
 * A client or a server is named by the script that opened its handle.
 */
#ifndef LFXBUF_INTERLEAVE_SERVICE_LEDGER_H
#define LFXBUF_INTERLEAVE_SERVICE_LEDGER_H

#include "../../../userspace/memfd/memfd.h"

enum reply {
	REPLY_NONE,
	REPLY_ANSWER,
	REPLY_ERROR
};

struct request {
	unsigned int id;
	int client, sender, server;
	struct sim_span span;	  /* of the library's call that began it, or that sent it last */
	unsigned int sent_before; /* how many sends had returned when that began */
	unsigned int sent;	  /* its own number among those; 0 until its send has returned */
	enum reply reply;	  /* what its server has set out to say */
	bool offered; /* servers could see it, and its client has not withdrawn it for want of one */
	bool accepted, replied;
	bool never_runs;     /* its client was told so */
	bool heard;	     /* its client knows how it has ended */
	bool may_end, ended; /* its client may be giving it up, or has */
};

enum presence {
	PRESENT,
	LEAVING,
	GONE
};

void ledger_open(const struct native_channel *chan);
void ledger_save_start(void);
void ledger_reset(void);
void ledger_close(void);

/* The running thread's next steps are those of @party, and for @r unless that is NULL. */
void ledger_act(int party, struct request *r);
void ledger_set_presence(int party, enum presence presence);

/* A client's side. @ret is what the library returned. */
struct request *ledger_new_request(int client);
void ledger_will_send(struct request *r, int thread);
void ledger_sent(struct request *r);
void ledger_refused(struct request *r, int ret);
void ledger_outcome(struct request *r, int ret, const struct lfxbuf_call_error *error);
void ledger_told(struct request *r, bool may_have_run);
unsigned int ledger_open_requests(int client);
bool ledger_has_news(int client);

/* A server's side. The first returns the request in the call that the running thread accepted. */
struct request *ledger_accepted(void);
void ledger_found_none(const struct sim_span *span);
bool ledger_may_be_abandoned(const struct request *r);
bool ledger_is_abandoned(const struct request *r);

/* The client whose request the running thread is answering, or -1. */
int ledger_answered_client(void);

/* Nothing runs. Would @party, which sleeps in @wait, have had to wake? */
bool ledger_is_due(int party, bool is_server, const struct lfxbuf_wait *wait);

/* Nothing runs. Every call that is in use must have a holder, and every request a future. */
void ledger_audit_calls(void);

/* All have gone. Each of the @dead_clients may have died between a step and its count. */
void ledger_audit_counters(unsigned int dead_clients);

#endif /* LFXBUF_INTERLEAVE_SERVICE_LEDGER_H */
