/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Channels and their users, behind calls that are the same for every route.
 * Whatever goes wrong in a call that returns no error ends the process.
 */
#ifndef SELFTESTS_PARTY_H
#define SELFTESTS_PARTY_H

#include <pthread.h>

#include <lfxbuf.h>

#include "child.h"
#include "device.h"
#include "pattern.h"
#include "route.h"

#define USEC 1000ULL
#define MSEC 1000000ULL
#define SEC 1000000000ULL

/* The usual channel. As a ring of variable records it fills a page of 4 KiB exactly. */
#define USUAL_SIZE 56
#define USUAL_COUNT 64

/* No channel that a party joins has longer messages. */
#define MESSAGE_MAX 2048

/* For counters and flags that threads or processes share. */
#define shared_get(p) __atomic_load_n(p, __ATOMIC_SEQ_CST)
#define shared_set(p, value) __atomic_store_n(p, value, __ATOMIC_SEQ_CST)
#define shared_add(p, n) __atomic_add_fetch(p, n, __ATOMIC_SEQ_CST)

struct channel {
	char name[DEV_NAME_SIZE];
	unsigned int route;
	int fd; /* has no rights, and keeps the channel alive */
	struct lfxbuf_params params;
};

/* An xbuf ignores @count, and a ring @writers. */
void channel_create_sized(struct channel *c, unsigned int route, size_t size, size_t count,
			  unsigned int writers);
void channel_create(struct channel *c, unsigned int route);
struct lfxbuf_stat channel_stat(const struct channel *c);

struct party {
	const struct channel *chan;
	struct lfxbuf *h;
	int fd;
	unsigned int rights;
	unsigned int path;
	bool nonblocking;
	uint64_t seq;	      /* the last version or sequence number read, unless by file */
	uint64_t missed;      /* see party_missed() */
	struct pattern_id id; /* of the next message to send, or of the last one received */
};

/* With LFXBUF_READ a party follows an xbuf or a history; with LFXBUF_TAKE it takes. */
void party_join_as(struct party *p, const struct channel *c, unsigned int rights,
		   unsigned int path);
/* As the party under test, or as one on the other side. */
void party_join(struct party *p, const struct channel *c);
void party_join_peer(struct party *p, const struct channel *c);
/* As the party under test, whose next step would have to wait. */
void party_join_blocked(struct party *p, const struct channel *c);
/* The same, with its peer. */
void party_join_pair(struct party *blocked, struct party *peer, const struct channel *c);
void party_leave(struct party *p);

/* By file, every deadline but LFXBUF_NOWAIT means for ever. */
int party_send(struct party *p, const void *data, size_t len, uint64_t deadline);
ssize_t party_receive(struct party *p, void *buf, size_t size, uint64_t deadline);
/* Send the next payload, of the channel's size, or receive one and check it. Returns 0 if so. */
int party_step(struct party *p, uint64_t deadline);
/* Step until that would wait. Returns how many steps it took. */
unsigned int party_exhaust(struct party *p);
/* Before polling: tell the kernel what was read through a mapping. */
void party_sync_seen(struct party *p);
/* How many values of a history it has skipped. */
uint64_t party_missed(const struct party *p);
/* POLLIN or POLLOUT, which are also EPOLLIN and EPOLLOUT. */
short party_event(const struct party *p);
/* What poll() reports for that event, after @timeout milliseconds at most. */
int party_poll(const struct party *p, int timeout);
/* A new epoll instance that watches for that event, with @flags such as EPOLLET. */
int party_epoll(const struct party *p, unsigned int flags);
/* The events that such an instance reports, or 0 at the timeout. */
int epoll_events(int epoll, int timeout);

/* Something that another thread does once the main thread has gone to sleep. */
struct later {
	pthread_t thread;
	void (*fn)(struct party *p);
	struct party *party;
	bool begun;
};

void later_start(struct later *l, void (*fn)(struct party *p), struct party *p);
/* Returns false if the main thread got here too early: before @fn had begun. */
bool later_finish(struct later *l);
/* One step that must succeed at once; a function for later_start(). */
void party_must_step(struct party *p);

/* Child processes that are waited for together. They inherit no descriptors. */
struct crew {
	pid_t pid[8];
	unsigned int count;
};

pid_t crew_add(struct crew *crew, void (*fn)(unsigned int index), unsigned int index);
/* Reap them all. Returns whether each ended with @status, as child_wait() gives it. */
bool crew_finish(struct crew *crew, int status);
/* Wait until @count processes have come to @gate, which is shared and starts at 0. */
void gate_pass(unsigned int *gate, unsigned int count);

uint64_t monotonic_ns(void);
/* When a race that starts now has run long enough: after LFXBUF_STRESS_MS. */
uint64_t stress_deadline(void);
/* The number in an environment variable, or @otherwise. */
uint64_t setting(const char *name, uint64_t otherwise);
/* A seeded random number below @limit. */
uint64_t random_below(uint64_t *state, uint64_t limit);
/* Store to one random word of @map: noise, or a value close enough to be believed. */
void scribble(const struct dev_mapping *map, uint64_t *state);
/* Is this one of the project's virtual machines, where a test may change anything? */
bool in_guest(void);
/* How many open files hold the module. */
int module_users(void);

#endif /* SELFTESTS_PARTY_H */
