/* SPDX-License-Identifier: MIT */
/* The letters of a service's scripts: each makes its call, and checks what that returns. */
#ifndef LFXBUF_INTERLEAVE_SERVICE_CALLS_H
#define LFXBUF_INTERLEAVE_SERVICE_CALLS_H

#include "service_ledger.h"
#include "service_moments.h"

#define SERVICE_SIZE 40U

struct held_call {
	struct lfxbuf_call call;
	struct request *request;
};

/* One thread of a client or of a server. */
struct party_thread {
	int thread;
	int party; /* the thread that opened @h */
	struct lfxbuf *h;
	unsigned int in_flight; /* the most calls that a client may hold */
	bool may_tire;		/* a call may fail with ETIME */
	unsigned int count;
	struct held_call held[MAX_CALLS]; /* the oldest first */
	struct lfxbuf_call spent; /* a copy of the call that it sent, ended or answered last */
};

void service_call(struct party_thread *t, int letter);

#endif /* LFXBUF_INTERLEAVE_SERVICE_CALLS_H */
