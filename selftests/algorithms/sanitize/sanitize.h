/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_SANITIZE_H
#define LFXBUF_SANITIZE_H

#include <pthread.h>

#include "../../harness/common/pattern.h"
#include "../../harness/native/calls.h"

struct workload {
	const char *name;
	void (*run)(const struct workload *w, unsigned int scale);
	struct lfxbuf_params params;
	enum verb write, read;
	bool waits; /* rather than trying again */
};

/* stress.c */
void stress(const struct workload *w, unsigned int scale);
void stress_one_handle(const struct workload *w, unsigned int scale);
void count_up(const struct workload *w, unsigned int scale);

/* window.c: on a ring of records of one of these sizes. */
#define WORD 8U
#define RECORD 200U
void push_and_pop(const struct workload *w, unsigned int scale);

/* borrow.c */
void lend_and_borrow(const struct workload *w, unsigned int scale);
void lend_to_successors(const struct workload *w, unsigned int scale);

/* noise.c */
void noise(const struct workload *w, unsigned int scale);

/* service.c and service_noise.c */
void call_and_serve(const struct workload *w, unsigned int scale);
void call_as_servers_die(const struct workload *w, unsigned int scale);
void service_noise(const struct workload *w, unsigned int scale);

/* main.c. A failed check ends the program, as a sanitizer's report does. */
#define check(condition) ((condition) ? (void)0 : fail(#condition, __FILE__, __LINE__))
__attribute__((noreturn)) void fail(const char *condition, const char *file, int line);

/* Through @h if there is one, else as the module would. */
static inline struct outcome call_either(struct native_channel *chan, struct lfxbuf *h,
					 const struct call *call, void *in, void *out,
					 uint64_t deadline)
{
	return h ? call_library(h, call, in, out, deadline) : call_module(chan, call, in, out);
}

#endif /* LFXBUF_SANITIZE_H */
