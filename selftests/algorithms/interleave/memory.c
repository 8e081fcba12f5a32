// SPDX-License-Identifier: MIT
/*
 * Release and acquire, after C11. Every word keeps all that was stored to it. A
 * load may return any of that, back to the newest store which somebody made or
 * read in a step that happens before the load.
 *
 * It is stronger than C11 in three ways: a word's stores are ordered as they were
 * run; no load returns a store that is yet to run; and full fences synchronise
 * with each other in the order in which they were run. Since the second hides a
 * copy that is overtaken by later stores, copies are checked for races instead.
 */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "machine.h"

#define MAX_WORDS 128
#define BUCKETS 512
#define MAX_STORES 48
#define MAX_READS 128

struct store {
	uint64_t value;
	int thread;
	const char *where;
	struct sim_clock at;	   /* its thread's clock */
	struct sim_clock released; /* what an acquire of it learns */
	struct sim_clock seen;	   /* each thread's first step that made or read it, or 0 */
};

struct word {
	const void *address;
	unsigned int bucket, count;
	struct store stores[MAX_STORES];
};

struct read {
	const struct word *word;
	const struct store *store;
	int thread;
	struct sim_clock at;
};

static struct word words[MAX_WORDS], *buckets[BUCKETS];
static struct read last_copy[SIM_THREADS + 1][2], owned[MAX_READS];
static unsigned int word_count, owned_count;
static uintptr_t mirror_start, mirror_bytes;
static void (*watcher)(const void *p, uint64_t value);

static struct fences {
	struct sim_clock to_acquire[SIM_THREADS + 1]; /* by the thread's next acquire fence */
	struct sim_clock released[SIM_THREADS + 1];   /* by its last release fence */
	struct sim_clock full;
} fences;

void sim_mirror(const void *base, size_t bytes)
{
	mirror_start = (uintptr_t)base + bytes;
	mirror_bytes = bytes;
}

void sim_watch(void (*changed)(const void *p, uint64_t value))
{
	watcher = changed;
}

static void report(const void *p, uint64_t value)
{
	if (watcher)
		watcher(p, value);
}

void memory_reset(void)
{
	while (word_count)
		buckets[words[--word_count].bucket] = NULL;
	owned_count = 0;
	fences = (struct fences){ 0 };
}

static struct sim_clock *own_clock(void)
{
	return &machine.clock[machine.self];
}

/* Take a step that touches @p. */
static struct word *touch(const void *p)
{
	unsigned int bucket;
	struct word *w;

	step();
	if ((uintptr_t)p - mirror_start < mirror_bytes)
		p = (const char *)p - mirror_bytes;
	bucket = ((uintptr_t)p * 0x9e3779b97f4a7c15ULL >> 40) % BUCKETS;
	for (; buckets[bucket]; bucket = (bucket + 1) % BUCKETS) {
		if (buckets[bucket]->address == p)
			return buckets[bucket];
	}
	if (word_count == MAX_WORDS)
		sim_fail("too many words");
	w = &words[word_count++];
	w->address = p;
	w->bucket = bucket;
	w->count = 1;
	w->stores[0] = (struct store){ .value = *(const uint64_t *)p, .where = "the start" };
	buckets[bucket] = w;
	return w;
}

static struct store *newest(struct word *w)
{
	return &w->stores[w->count - 1];
}

static void trace(const char *what, struct word *w, const struct store *s, const char *where)
{
	if (sim_tracing())
		printf("# %d %-6s word %-2td %#18" PRIx64 " %-5s %s\n", machine.self, what,
		       w - words, s->value, s == newest(w) ? "" : "stale", where);
}

static bool hides_older(const struct store *s)
{
	for (int t = 0; t <= SIM_THREADS; t++) {
		if (s->seen.of[t] && s->seen.of[t] <= own_clock()->of[t])
			return true;
	}
	return false;
}

/* The store that a load reads: the newest, or an older one whose value is not *@except. */
static struct store *pick(struct word *w, const uint64_t *except)
{
	struct store *options[MAX_STORES], *s = newest(w);
	unsigned int count = 0, choice;

	options[count++] = s;
	while (machine.left.stale_loads && s != w->stores && !hides_older(s)) {
		s--;
		if (!except || s->value != *except)
			options[count++] = s;
	}
	choice = choose(count);
	machine.left.stale_loads -= !!choice;
	return options[choice];
}

static void observe(struct store *s, enum sim_order order)
{
	if (!s->seen.of[machine.self])
		s->seen.of[machine.self] = own_clock()->of[machine.self];
	clock_join(order & SIM_ACQUIRE ? own_clock() : &fences.to_acquire[machine.self],
		   &s->released);
}

static struct store *append(struct word *w, uint64_t value, enum sim_order order, const char *where)
{
	struct store *s = &w->stores[w->count];

	if (w->count++ == MAX_STORES)
		sim_fail("too many stores to one word");
	*s = (struct store){
		.value = value,
		.thread = machine.self,
		.where = where,
		.at = *own_clock(),
		.released = order & SIM_RELEASE ? *own_clock() : fences.released[machine.self],
	};
	s->seen.of[machine.self] = s->at.of[machine.self];
	return s;
}

/* A read-modify-write passes on what the store before it released. */
static void modify(struct word *w, uint64_t value, enum sim_order order, const char *where)
{
	struct store *old = newest(w);

	observe(old, order);
	clock_join(&append(w, value, order, where)->released, &old->released);
	trace("swap", w, newest(w), where);
	report(w->address, value);
}

static struct read load(const void *p, enum sim_order order, const char *where)
{
	struct word *w = touch(p);
	struct store *s = pick(w, NULL);

	observe(s, order);
	trace("load", w, s, where);
	return (struct read){ w, s, machine.self, *own_clock() };
}

uint64_t sim_load(const void *p, enum sim_order order, const char *where)
{
	return machine.running ? load(p, order, where).store->value : *(const uint64_t *)p;
}

static struct store *store(void *p, uint64_t value, enum sim_order order, const char *where)
{
	struct word *w;

	if (!machine.running) {
		*(uint64_t *)p = value;
		report(p, value);
		return NULL;
	}
	w = touch(p);
	trace("store", w, append(w, value, order, where), where);
	report(p, value);
	return newest(w);
}

void sim_store(void *p, uint64_t value, enum sim_order order, const char *where)
{
	store(p, value, order, where);
}

bool sim_cas(void *p, uint64_t from, uint64_t to, enum sim_order order, const char *where)
{
	struct store *s;
	struct word *w;

	if (!machine.running) {
		if (*(uint64_t *)p != from)
			return false;
		store(p, to, order, where);
		return true;
	}
	w = touch(p);
	s = pick(w, &from);
	if (s->value == from) {
		modify(w, to, order, where);
		return true;
	}
	observe(s, SIM_RELAXED);
	trace("miss", w, s, where);
	return false;
}

void sim_add(void *p, uint64_t value, const char *where)
{
	struct word *w;

	if (!machine.running) {
		store(p, *(uint64_t *)p + value, SIM_RELAXED, where);
		return;
	}
	w = touch(p);
	modify(w, newest(w)->value + value, SIM_RELAXED, where);
}

void sim_change_bits(void *p, uint64_t clear, uint64_t set, const char *where)
{
	struct word *w;

	if (!machine.running) {
		store(p, (*(uint64_t *)p & ~clear) | set, SIM_RELAXED, where);
		return;
	}
	w = touch(p);
	modify(w, (newest(w)->value & ~clear) | set, SIM_RELAXED, where);
}

void sim_fence(enum sim_order order)
{
	if (!machine.running)
		return;
	if (order == SIM_SEQ_CST)
		step();
	if (order & SIM_ACQUIRE)
		clock_join(own_clock(), &fences.to_acquire[machine.self]);
	if (order == SIM_SEQ_CST) {
		clock_join(own_clock(), &fences.full);
		fences.full = *own_clock();
	}
	if (order & SIM_RELEASE)
		fences.released[machine.self] = *own_clock();
}

static bool happens_before(int thread, const struct sim_clock *at, const struct sim_clock *then)
{
	return at->of[thread] <= then->of[thread];
}

void sim_write(void *p, uint64_t value, const char *where)
{
	const struct store *s = store(p, value, SIM_RELAXED, where);

	if (s && !happens_before(s[-1].thread, &s[-1].at, &s->at))
		sim_fail("the store at %s races with that at %s", where, s[-1].where);
}

void sim_copy(uint64_t to[2], const void *first, const void *last, const char *where)
{
	const void *from[] = { first, last };

	for (int i = 0; i < 2; i++) {
		if (machine.running) {
			last_copy[machine.self][i] = load(from[i], SIM_RELAXED, where);
			to[i] = last_copy[machine.self][i].store->value;
		} else {
			to[i] = *(const uint64_t *)from[i];
		}
	}
}

void sim_own_copy(void)
{
	if (!machine.running)
		return;
	if (owned_count == MAX_READS)
		sim_fail("too many copies");
	owned[owned_count++] = last_copy[machine.self][0];
	owned[owned_count++] = last_copy[machine.self][1];
}

void memory_check(void)
{
	for (const struct read *r = owned; r < owned + owned_count; r++) {
		const struct store *s = r->store, *end = r->word->stores + r->word->count;

		if (!happens_before(s->thread, &s->at, &r->at))
			sim_fail("thread %d's copy races with the store at %s", r->thread,
				 s->where);
		if (s + 1 < end && !happens_before(r->thread, &r->at, &s[1].at))
			sim_fail("thread %d's copy races with the refill at %s", r->thread,
				 s[1].where);
	}
}
