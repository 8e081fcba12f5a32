// SPDX-License-Identifier: MIT
/*
 * The scheduler. An execution is a list of choices, and the lists are walked depth
 * first, each from the start. A schedule is the bounds and the choices that are
 * not 0, as in "2,1,0/14=1/20=2".
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>

#include "machine.h"

#define MAX_STEPS 2000
#define MAX_CHOICES (2 * MAX_STEPS + 64)
#define STACK_BYTES (256 * 1024)

enum state {
	RUNNABLE,
	UNBORN,
	ASLEEP,
	ASLEEP_WITH_TIMER,
	FROZEN,
	ENDED
};

/* Stacks are set up once. After that, _longjmp() switches without a system call. */
static struct thread {
	jmp_buf start, resume;
	enum state state;
	bool started, may_freeze;
	struct sim_span *span;
} threads[SIM_THREADS + 1];

static struct choice {
	uint8_t taken, options;
} choices[MAX_CHOICES];

static struct execution {
	unsigned int chosen, steps;
	bool just_switched, locked;
	struct sim_clock lock;
} now;

static const struct sim_program *program;
static struct sim_result *result;
static struct sim_bounds bounds;
static unsigned int prescribed;
static jmp_buf failed;
static bool tracing;

struct machine machine;

void sim_fail(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	if (!machine.running) {
		printf("Bail out! ");
		vprintf(format, args);
		putchar('\n');
		exit(1);
	}
	vsnprintf(result->failure, sizeof(result->failure), format, args);
	va_end(args);
	_longjmp(failed, 1);
}

unsigned int choose(unsigned int options)
{
	struct choice *choice = &choices[now.chosen];

	if (options < 2)
		return 0;
	if (now.chosen == MAX_CHOICES)
		sim_fail("too many choices");
	if (now.chosen++ >= prescribed)
		choice->taken = 0;
	choice->options = options;
	if (choice->taken >= options)
		sim_fail("the schedule does not fit this program");
	return choice->taken;
}

static void see_everything(int thread)
{
	for (int t = 0; t <= SIM_THREADS; t++)
		clock_join(&machine.clock[thread], &machine.clock[t]);
}

static void switch_to(int next)
{
	struct thread *to = &threads[next];
	bool started = to->started;

	now.just_switched = true;
	if (next == machine.self || _setjmp(threads[machine.self].resume))
		return;
	machine.self = next;
	to->started = true;
	_longjmp(started ? to->resume : to->start, 1);
}

static unsigned int find(enum state state, int *found, int except)
{
	unsigned int count = 0;

	for (int t = 0; t < program->threads; t++) {
		if (threads[t].state == state && t != except)
			found[count++] = t;
	}
	return count;
}

/* Time passes, and every store lands. */
static unsigned int fire_timers(int *found)
{
	unsigned int count = find(ASLEEP_WITH_TIMER, found, -1);

	for (unsigned int i = 0; i < count; i++) {
		threads[found[i]].state = RUNNABLE;
		see_everything(found[i]);
	}
	return count;
}

/* The running thread cannot go on. */
static void give_way(enum state state)
{
	int found[SIM_THREADS], next = SIM_MAIN, heir = machine.self + 1;
	unsigned int count;

	threads[machine.self].state = state;
	if (program->heirs >> heir & 1 && state >= FROZEN) {
		threads[heir].state = RUNNABLE;
		machine.clock[heir] = machine.clock[machine.self];
	}
	count = find(RUNNABLE, found, -1) ?: fire_timers(found);
	if (count)
		next = found[choose(count)];
	else if (find(ASLEEP, found, -1))
		sim_fail("thread %d sleeps with neither a wake-up nor a timer to come", found[0]);
	switch_to(next);
}

static void maybe_switch(void)
{
	int others[SIM_THREADS];
	unsigned int count = machine.left.preemptions ? find(RUNNABLE, others, machine.self) : 0;
	bool may_freeze = machine.left.freezes && threads[machine.self].may_freeze;
	unsigned int choice = choose(1 + count + may_freeze);

	if (choice > count) {
		if (tracing)
			printf("# %d is frozen\n", machine.self);
		machine.left.freezes--;
		give_way(FROZEN);
	} else if (choice) {
		machine.left.preemptions--;
		switch_to(others[choice - 1]);
	}
}

/* Comes before every access to memory. */
void step(void)
{
	struct sim_clock *clock = &machine.clock[machine.self];
	struct sim_span *span = threads[machine.self].span;

	if (machine.self != SIM_MAIN && !now.just_switched && !now.locked)
		maybe_switch();
	now.just_switched = false;
	if (++now.steps > MAX_STEPS)
		sim_fail("thread %d does not come to an end", machine.self);
	clock->of[machine.self]++;
	if (!span)
		return;
	if (!span->first) {
		span->first = now.steps;
		span->before = *clock;
	}
	span->last = now.steps;
	span->end = clock->of[machine.self];
}

/* Count this thread's steps to @span from here on; to none if that is null. */
void sim_measure(struct sim_span *span)
{
	threads[machine.self].span = span;
	if (span)
		*span = (struct sim_span){ .thread = machine.self };
}

struct sim_span sim_instant(void)
{
	const struct sim_clock *clock = &machine.clock[machine.self];

	if (!machine.running)
		return (struct sim_span){ 0 };
	return (struct sim_span){ machine.self, now.steps, now.steps, *clock,
				  clock->of[machine.self] };
}

void sim_allow_freeze(bool allowed)
{
	threads[machine.self].may_freeze = allowed;
}

int sim_self(void)
{
	return machine.running ? machine.self : SIM_MAIN;
}

bool sim_is_undisturbed(void)
{
	const struct sim_span *span = threads[sim_self()].span;

	if (!machine.running || !span || sim_was_stale())
		return false;
	return span->last - span->first == (unsigned int)span->end - span->before.of[span->thread];
}

bool sim_was_stale(void)
{
	return machine.running && machine.left.stale_loads != bounds.stale_loads;
}

bool sim_has_frozen(void)
{
	return machine.left.freezes != bounds.freezes;
}

bool sim_tracing(void)
{
	return tracing;
}

/* Did @a end before @b began? Once a load was stale, only happens-before can tell. */
bool sim_precedes(const struct sim_span *a, const struct sim_span *b)
{
	return a->last < b->first && (!sim_was_stale() || a->end <= b->before.of[a->thread]);
}

void sim_lock(void)
{
	step();
	now.locked = true;
	clock_join(&machine.clock[machine.self], &now.lock);
}

void sim_unlock(void)
{
	now.lock = machine.clock[machine.self];
	now.locked = false;
}

void sim_sleep(bool timer)
{
	if (tracing)
		printf("# %d sleeps%s\n", machine.self, timer ? " with a timer" : "");
	give_way(timer ? ASLEEP_WITH_TIMER : ASLEEP);
}

void sim_wake(int thread)
{
	if (threads[thread].state == ASLEEP || threads[thread].state == ASLEEP_WITH_TIMER)
		threads[thread].state = RUNNABLE;
}

static void thread_main(int id)
{
	if (!_setjmp(threads[id].start))
		_longjmp(threads[SIM_MAIN].resume, 1);
	program->thread(machine.self);
	give_way(ENDED);
}

static void create_thread(int id)
{
	static char stacks[SIM_THREADS][STACK_BYTES];
	static ucontext_t context;

	getcontext(&context);
	context.uc_stack = (stack_t){ .ss_sp = stacks[id], .ss_size = STACK_BYTES };
	makecontext(&context, (void (*)(void))thread_main, 1, id);
	if (!_setjmp(threads[SIM_MAIN].resume))
		setcontext(&context);
}

static void prepare(const struct sim_program *p, struct sim_result *r)
{
	program = p;
	result = r;
	*r = (struct sim_result){ 0 };
	prescribed = 0;
	for (int id = 0; id < p->threads; id++)
		create_thread(id);
}

static void reset(void)
{
	program->reset();
	memory_reset();
	now = (struct execution){ 0 };
	machine = (struct machine){ .running = true, .self = SIM_MAIN, .left = bounds };
	for (int t = 0; t <= SIM_THREADS; t++) {
		threads[t].state = program->heirs >> t & 1 ? UNBORN : RUNNABLE;
		threads[t].may_freeze = true;
		threads[t].started = t == SIM_MAIN;
		threads[t].span = NULL;
	}
}

static bool execute(void)
{
	result->executions++;
	reset();
	if (!_setjmp(failed)) {
		give_way(ENDED);
		see_everything(SIM_MAIN);
		memory_check();
		program->check();
	}
	machine.running = false;
	return !result->failure[0];
}

static bool backtrack(void)
{
	for (prescribed = now.chosen; prescribed; prescribed--) {
		if (++choices[prescribed - 1].taken < choices[prescribed - 1].options)
			return true;
	}
	return false;
}

static void write_schedule(char *text, size_t size)
{
	size_t len = snprintf(text, size, "%u,%u,%u", bounds.preemptions, bounds.stale_loads,
			      bounds.freezes);

	for (unsigned int i = 0; i < now.chosen && len < size; i++) {
		if (choices[i].taken)
			len += snprintf(text + len, size - len, "/%u=%u", i, choices[i].taken);
	}
}

/* A number below @limit, and then @separator or, in place of a slash, the end. */
static bool read_number(const char **text, unsigned int *number, unsigned int limit, char separator)
{
	char *end;
	unsigned long value = strtoul(*text, &end, 10);

	if (end == *text || value >= limit || (*end ?: '/') != separator)
		return false;
	*number = value;
	*text = end + !!*end;
	return true;
}

static bool read_schedule(const char *text)
{
	unsigned int at, taken;

	if (!read_number(&text, &bounds.preemptions, MAX_STEPS, ',') ||
	    !read_number(&text, &bounds.stale_loads, MAX_STEPS, ',') ||
	    !read_number(&text, &bounds.freezes, SIM_THREADS, '/'))
		return false;
	memset(choices, 0, sizeof(choices));
	prescribed = MAX_CHOICES;
	while (*text) {
		if (!read_number(&text, &at, MAX_CHOICES, '=') ||
		    !read_number(&text, &taken, UINT8_MAX, '/'))
			return false;
		choices[at].taken = taken;
	}
	return true;
}

bool sim_explore(const struct sim_program *p, struct sim_bounds b, struct sim_result *r)
{
	prepare(p, r);
	bounds = b;
	while (execute()) {
		if (!backtrack())
			return true;
	}
	write_schedule(r->schedule, sizeof(r->schedule));
	return false;
}

bool sim_replay(const struct sim_program *p, const char *schedule, bool trace, struct sim_result *r)
{
	bool passed;

	prepare(p, r);
	if (!read_schedule(schedule))
		sim_fail("that is not a schedule");
	tracing = trace;
	passed = execute();
	tracing = false;
	write_schedule(r->schedule, sizeof(r->schedule));
	return passed;
}
