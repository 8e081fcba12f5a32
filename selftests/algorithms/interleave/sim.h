/* SPDX-License-Identifier: MIT */
/*
 * A simulated machine that runs a few threads in every order that its bounds allow.
 * explore.c decides who runs, and memory.c what a load returns.
 */
#ifndef LFXBUF_INTERLEAVE_SIM_H
#define LFXBUF_INTERLEAVE_SIM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SIM_THREADS 5
#define SIM_MAIN SIM_THREADS /* runs before the others start and after they have ended */

#define SIM_TEXT(x) #x
#define SIM_LINE(line) SIM_TEXT(line)
#define SIM_HERE __FILE__ ":" SIM_LINE(__LINE__)

/* What one execution may use. To switch when a thread ends or sleeps is free. */
struct sim_bounds {
	unsigned int preemptions;
	unsigned int stale_loads;
	unsigned int freezes; /* a frozen thread never runs again */
};

struct sim_program {
	int threads;
	unsigned int heirs; /* with bit n, thread n starts once n - 1 has ended or is frozen */
	void (*reset)(void);
	void (*thread)(int id);
	void (*check)(void);
};

struct sim_result {
	unsigned long executions;
	char failure[160]; /* empty if there was none */
	char schedule[400];
};

/* For each thread, how many of its steps have happened before. */
struct sim_clock {
	uint16_t of[SIM_THREADS + 1];
};

/* When an operation ran: from its first step to its last. */
struct sim_span {
	int thread;
	unsigned int first, last; /* counted over all threads; 0 if it took no step */
	struct sim_clock before;
	uint16_t end; /* counted in its own thread */
};

/* explore.c. The first two return true if no execution failed. */
bool sim_explore(const struct sim_program *program, struct sim_bounds bounds,
		 struct sim_result *result);
bool sim_replay(const struct sim_program *program, const char *schedule, bool trace,
		struct sim_result *result);
__attribute__((noreturn, format(printf, 1, 2))) void sim_fail(const char *format, ...);
void sim_measure(struct sim_span *span);
struct sim_span sim_instant(void); /* of the step that was taken last */
bool sim_precedes(const struct sim_span *a, const struct sim_span *b);
void sim_allow_freeze(bool allowed); /* of the running thread; at first it is allowed */
int sim_self(void);
bool sim_is_undisturbed(void); /* the span that is being measured; no load was stale either */
bool sim_was_stale(void);
bool sim_has_frozen(void);
bool sim_tracing(void);

/* One lock, whose holder is not preempted. */
void sim_lock(void);
void sim_unlock(void);

/* Sleep until sim_wake() or, with @timer, until nothing else can run and every store has landed. */
void sim_sleep(bool timer);
void sim_wake(int thread);

/* memory.c. Outside an execution these act on real memory; inside, they leave it untouched. */
enum sim_order {
	SIM_RELAXED = 0,
	SIM_ACQUIRE = 1,
	SIM_RELEASE = 2,
	SIM_ACQ_REL = SIM_ACQUIRE | SIM_RELEASE,
	SIM_SEQ_CST = SIM_ACQ_REL | 4,
};

uint64_t sim_load(const void *p, enum sim_order order, const char *where);
void sim_store(void *p, uint64_t value, enum sim_order order, const char *where);
bool sim_cas(void *p, uint64_t from, uint64_t to, enum sim_order order, const char *where);
void sim_add(void *p, uint64_t value, const char *where);
void sim_change_bits(void *p, uint64_t clear, uint64_t set, const char *where);
void sim_fence(enum sim_order order);

/* A plain store, which must not race with another store. */
void sim_write(void *p, uint64_t value, const char *where);

/* Copy two words, racing with any store, unless sim_own_copy() follows to say that it must not. */
void sim_copy(uint64_t to[2], const void *first, const void *last, const char *where);
void sim_own_copy(void);

/* Have every store and swap reported, also outside an execution. NULL ends that. */
void sim_watch(void (*changed)(const void *p, uint64_t value));

/* The @bytes after the @bytes at @base are the same memory again. */
void sim_mirror(const void *base, size_t bytes);

#endif /* LFXBUF_INTERLEAVE_SIM_H */
