// SPDX-License-Identifier: MIT
#include "trial.h"

#include "../../harness/common/pattern.h"

#define CALLS 1000
#define PHASE 50 /* calls before the share of writes changes */
#define POISON 0xa5

#define PICK(t, array) ((array)[below(t, sizeof(array) / sizeof(*(array)))])

uint64_t below(struct trial *t, uint64_t limit)
{
	return pattern_hash(t->random++) % limit;
}

bool expect_at(struct trial *t, bool holds, const char *text, const char *file, int line)
{
	if (!holds && !t->failed)
		printf("# %s:%d: expected %s\n", file, line, text);
	t->failed |= !holds;
	return holds;
}

void fill(void *data, const struct message *msg)
{
	pattern_fill(data, msg->len, 0, msg->id);
}

void compare_outcome(struct trial *t, const struct call *call, struct outcome seen,
		     const void *data)
{
	bool was_full = t->model.depth == t->model.count;
	struct outcome expected = model_apply(&t->model, call);

	t->evictions += verb_writes(call->verb) && was_full && expected.ret >= 0;
	if (seen.msg.len == expected.msg.len &&
	    pattern_matches(data, seen.msg.len, 0, expected.msg.id))
		seen.msg.id = expected.msg.id;
	if (t->failed || outcome_agrees(&seen, &expected))
		return;
	t->failed = true;
	printf("# ");
	call_print(call);
	printf(" gave ");
	outcome_print(&seen);
	printf(", but the model ");
	outcome_print(&expected);
	putchar('\n');
}

void compare(struct trial *t, const struct call *call, ssize_t ret, const void *data)
{
	struct outcome seen = { (int)ret, { .len = ret > 0 ? ret : 0 }, LFXBUF_SEQ_NONE, 0, 0 };

	compare_outcome(t, call, seen, data);
}

static uint32_t random_length(struct trial *t)
{
	uint32_t size = t->model.size, any = below(t, size + 1);
	const uint32_t lengths[] = { 0, size - 1, size, size, size + 1, any, any, any };

	return t->model.flags & LFXBUF_FIXED && below(t, 8) ? size : PICK(t, lengths);
}

static uint64_t random_number(struct trial *t)
{
	uint64_t newest = t->model.seq, near = newest + 2 - below(t, t->model.count + 5);
	uint64_t alias =
		near - (1ULL << (64 - LFXBUF_CELL_BITS)); /* a cell cannot tell them apart */
	const uint64_t numbers[] = { newest, newest, near, near, near, alias, 0, LFXBUF_SEQ_NONE };

	return PICK(t, numbers);
}

struct call random_call(struct trial *t, enum verb verb)
{
	struct call call = { .verb = verb, .msg.id = ++t->last_id };

	call.msg.len = random_length(t);
	call.room = below(t, 4) ? t->model.size : below(t, t->model.size + 2);
	call.seq = random_number(t);
	return call;
}

static enum verb random_verb(struct trial *t, bool writes)
{
	static const enum verb verbs[][2][4] = {
		[LFXBUF_XBUF] = { { VERB_READ, VERB_READ_NEXT, VERB_TAKE, VERB_TAKE },
				  { VERB_WRITE, VERB_TRY_WRITE, VERB_WRITE_IF, VERB_EXCHANGE } },
		[LFXBUF_RING] = { { VERB_READ, VERB_TAKE, VERB_TAKE, VERB_TAKE },
				  { VERB_WRITE, VERB_WRITE, VERB_WRITE, VERB_TRY_WRITE } },
		[LFXBUF_QUEUE] = { { VERB_READ, VERB_TAKE, VERB_TAKE, VERB_TAKE },
				   { VERB_WRITE, VERB_WRITE, VERB_TRY_WRITE, VERB_EXCHANGE } },
		[LFXBUF_STACK] = { { VERB_READ, VERB_TAKE, VERB_TAKE, VERB_TAKE },
				   { VERB_WRITE, VERB_WRITE, VERB_WRITE, VERB_TRY_WRITE } },
		[LFXBUF_HISTORY] = { { VERB_READ, VERB_READ_NEXT, VERB_READ_NEXT, VERB_READ_AT },
				     { VERB_WRITE, VERB_WRITE, VERB_WRITE, VERB_WRITE } },
		[LFXBUF_TOPIC] = { { VERB_READ, VERB_READ_NEXT, VERB_READ_NEXT, VERB_READ_AT },
				   { VERB_WRITE, VERB_WRITE, VERB_WRITE, VERB_TRY_WRITE } },
	};

	return PICK(t, verbs[t->model.kind][writes]);
}

static void plain_call(struct trial *t, bool writes)
{
	static unsigned char in[MAX_SIZE + 1], out[MAX_SIZE + 2];
	struct call call = random_call(t, random_verb(t, writes));
	struct lfxbuf *h = writes ? PICK(t, t->writers) ?: t->writers[0] : t->reader;

	if (writes)
		fill(in, &call.msg);
	out[call.room] = POISON;
	if (h && (t->model.kind == LFXBUF_RING || below(t, 4)))
		compare_outcome(t, &call, call_library(h, &call, in, out, LFXBUF_NOWAIT), out);
	else
		compare_outcome(t, &call, call_module(t->chan, &call, in, out), out);
	expect(t, out[call.room] == POISON);
}

/* What the module's poll and counters are made of. */
static void check_state(struct trial *t)
{
	struct native_channel *chan = t->chan;
	const struct model *m = &t->model;

	if (m->kind == LFXBUF_QUEUE) {
		expect(t, lfx_queue_depth(&chan->queue) == m->depth);
		expect(t, lfx_queue_empty(&chan->queue) == !m->depth);
		expect(t, !!lfx_circle_refusal(&chan->queue.circle, false) == model_full(m, 0));
		expect(t, lfx_queue_evicted(&chan->queue) == t->evictions);
	} else if (m->kind == LFXBUF_STACK) {
		expect(t, lfx_stack_depth(&chan->stack, chan->stack.top) == m->depth);
		expect(t, lfx_stack_empty(&chan->stack) == !m->depth);
		expect(t, lfx_stack_full(&chan->stack) == model_full(m, 0));
	} else if (m->kind == LFXBUF_HISTORY || m->kind == LFXBUF_TOPIC) {
		expect(t, lfx_history_depth(&chan->history) == m->depth);
		expect(t, lfx_circle_refusal(&chan->history, true) == model_topic_refusal(m));
		expect(t, !lfx_history_has_news(&chan->history, m->seq));
		expect(t, lfx_history_has_news(&chan->history, LFXBUF_SEQ_NONE) == !!m->depth);
	}
}

/* Just below 2^31 and 2^32, and below where cells, lists, versions, numbers and cursors end. */
static uint64_t random_origin(struct trial *t)
{
	static const unsigned int bits[] = { 31, 32, 38, 39, 48, 63, 64 };
	uint64_t edge = 2ULL << (PICK(t, bits) - 1);

	return below(t, 8) ? edge - 1 - below(t, 200) : 0;
}

/* Do mapped writers hold lanes? */
static bool lends_lanes(const struct lfxbuf_params *params)
{
	return params->kind == LFXBUF_XBUF || params->kind == LFXBUF_TOPIC ||
	       params->flags & LFXBUF_MAPPED;
}

static bool open_handles(struct trial *t)
{
	struct native_channel *chan = t->chan;
	uint32_t kind = chan->params.kind;
	unsigned int take = kind == LFXBUF_TOPIC ? 0 : LFXBUF_TAKE;

	if (kind == LFXBUF_RING)
		return !native_open(&t->writers[0], chan, LFXBUF_PRODUCER) &&
		       !native_open(&t->reader, chan, LFXBUF_CONSUMER);
	if (kind == LFXBUF_HISTORY)
		return !native_open(&t->reader, chan, LFXBUF_READ);
	if (!lends_lanes(&chan->params))
		return true;
	/* The last lane is left to be borrowed. */
	for (unsigned int i = 0; i + 1 < chan->params.writers; i++) {
		if (native_open(&t->writers[i], chan, LFXBUF_READ | LFXBUF_WRITE | take))
			return false;
	}
	return !native_open(&t->reader, chan, LFXBUF_READ | take);
}

static bool create(struct trial *t, uint32_t kind, uint32_t flags)
{
	static const uint32_t sizes[] = { 8, 64, 64, 300, 300, 1500, MAX_SIZE };
	static const uint32_t counts[] = { 1, 3, 9, 40 };
	struct lfxbuf_params params = { .kind = kind, .flags = flags, .count = 1, .writers = 1 };
	uint32_t limit = PICK(t, sizes);

	params.size = 1 + below(t, limit);
	params.wake = below(t, 2) ? LFXBUF_WAKE_SIGNAL : LFXBUF_WAKE_TICK;
	limit = PICK(t, counts);
	if (kind != LFXBUF_XBUF)
		params.count += below(t, limit);
	if (kind != LFXBUF_RING)
		params.writers += lends_lanes(&params) + below(t, MAX_WRITERS);
	if (kind == LFXBUF_TOPIC) {
		params.subscribers = SUBSCRIBERS;
		params.borrows = below(t, 8) ? 1 + below(t, 3) : MAX_BORROWS;
	}
	if (!expect(t, !native_create(&t->chan, &params, random_origin(t))))
		return false;
	model_init(&t->model, &t->chan->params, &t->chan->layout);
	/* The model takes a variable ring's capacity on trust, so see that it is enough. */
	expect(t, kind != LFXBUF_RING || t->model.capacity >= params.count * params.size);
	return expect(t, open_handles(t));
}

bool trial_run(uint32_t kind, uint32_t flags, uint64_t seed)
{
	struct trial t = { .random = pattern_hash(seed) };
	unsigned int writes_in_ten = 0;

	create(&t, kind, flags);
	for (unsigned int i = 0; i < CALLS && !t.failed; i++) {
		bool writes;

		if (i % PHASE == 0)
			writes_in_ten = 1 + below(&t, 9);
		writes = below(&t, 10) < writes_in_ten;
		if (below(&t, 3))
			plain_call(&t, writes);
		else
			other_form(&t, writes);
		check_state(&t);
	}
	lfxbuf_close(t.reader);
	for (int i = 0; i < MAX_WRITERS; i++)
		lfxbuf_close(t.writers[i]);
	for (int i = 0; i < SUBSCRIBERS; i++)
		lfxbuf_close(t.subscribers[i].h);
	if (t.chan)
		native_destroy(t.chan);
	return !t.failed;
}
