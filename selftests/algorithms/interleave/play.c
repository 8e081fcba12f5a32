// SPDX-License-Identifier: MIT
/* Turns a scenario into a program for the simulated machine. */
#include <ctype.h>
#include <inttypes.h>
#include <unistd.h>

#include <kinds/xbuf.h>
#include <lfxbuf/protocol/subscribe.h>

#include "../../../userspace/lib/kinds/circle.h"
#include "../../harness/common/hints.h"
#include "../../harness/native/calls.h"
#include "holdings.h"
#include "linear.h"
#include "release.h"
#include "scenario.h"
#include "waiting.h"

/* More than any scenario can make a call lose. */
#define AMPLE_TRIES 16
#define SHORT_ROOM 16
#define SHORTER 24U
#define LONGER 32U
#define TORN UINT32_MAX
#define MAX_BORROWS 4
#define SIGNS "@^=+!*~%"

/* An xbuf's version, a list's count and a cell's number wrap after two changes. */
#define ORIGIN ((1ULL << 48) - 2)

struct caller {
	int thread;
	struct lfxbuf *h;
	struct lfx_taker taker; /* for a plain script */
	uint64_t seen;
	uint32_t written;
	int owner; /* the caller that opened @h, which names its seat in the model */
	bool released;
	unsigned int borrowed, returned;
	struct held {
		struct lfxbuf_borrow borrow;
		uint64_t words[2];
	} held[MAX_BORROWS];
};

unsigned int hint_span;

static unsigned int max_tries;
static const struct scenario *scenario;
static struct sim_program program;
static struct native_channel *chan;
static struct caller callers[SIM_THREADS + 1];
static struct model model;
static unsigned int taken; /* in this execution */

/* An execution leaves shared words as they were. This is the private state that it changes. */
static struct {
	struct lfx_pool_entry lanes[SIM_THREADS];
	struct lfx_handle handles[SIM_THREADS];
	struct caller callers[SIM_THREADS];
	struct lfx_places places;
} start;

static bool uses(const char *script, const char *letters)
{
	return script && strpbrk(script, letters);
}

/* The channel's circle, or NULL. */
static const struct lfx_circle *circle(void)
{
	if (scenario->kind == LFXBUF_HISTORY || scenario->kind == LFXBUF_TOPIC)
		return &chan->history;
	return scenario->kind == LFXBUF_QUEUE ? &chan->queue.circle : NULL;
}

/* However far others went on before a call on a circle, only what they do during it costs a try. */
static unsigned int scenario_tries(void)
{
	return circle() && sim_is_undisturbed() ? 1 : max_tries;
}

static bool opens_late(const char *script)
{
	return uses(script, "+^");
}

static unsigned int scripts_that_use(const struct scenario *s, const char *letters)
{
	unsigned int count = 0;

	for (int t = 0; t < SIM_THREADS; t++)
		count += uses(s->scripts[t], letters);
	return count;
}

static bool scenario_sleeps(const struct scenario *s)
{
	return scripts_that_use(s, "WRNTB");
}

/* A take or a borrow on a topic waits for what follows the seat's cursor. */
static uint64_t number_to_wait_after(const struct lfx_handle *h, uint64_t seq)
{
	const struct lfxbuf_seat *seat = h->region[LFXBUF_REGION_OWN_SEAT];

	return seat && seq == LFXBUF_SEQ_NONE ? lfx_seat_cursor(seat) : seq;
}

static int answer_ioctl(struct lfx_handle *h, unsigned long cmd, void *arg)
{
	const struct lfxbuf_wait *wait = arg;
	int thread = 0;

	if (cmd == LFXBUF_IOC_WAKE) {
		if (h->rights & LFXBUF_WRITE)
			waiting_wake(chan, LFXBUF_SIDE_READERS);
		if (h->rights & LFXBUF_TAKE)
			waiting_wake(chan, LFXBUF_SIDE_WRITERS);
		return 0;
	}
	if (cmd != LFXBUF_IOC_WAIT)
		sim_fail("the library made ioctl %#lx", cmd);
	while (callers[thread].h != &h->pub)
		thread++;
	waiting_sleep(chan, thread,
		      wait->events & LFXBUF_READABLE ? LFXBUF_SIDE_READERS : LFXBUF_SIDE_WRITERS,
		      number_to_wait_after(h, wait->seq), wait->size,
		      h->info.flags & LFXBUF_NO_HANGUP);
	return (int)wait->events;
}

static unsigned int flags_for(const char *script)
{
	unsigned int flags = uses(script, "wWyix") ? LFXBUF_WRITE : 0;

	if (scenario->kind == LFXBUF_RING)
		return flags ?: LFXBUF_CONSUMER;
	if (uses(script, "tTsx!"))
		flags |= LFXBUF_TAKE;
	if (uses(script, "bBle"))
		flags |= LFXBUF_BORROW;
	if (uses(script, "*"))
		flags |= LFXBUF_NEWEST;
	if (uses(script, "~"))
		flags |= LFXBUF_NO_HANGUP;
	return flags | LFXBUF_READ;
}

static bool subscribes(const char *script)
{
	return scenario->kind == LFXBUF_TOPIC && flags_for(script) & (LFXBUF_TAKE | LFXBUF_BORROW);
}

static struct call subscription(const struct caller *c, const char *script)
{
	struct call call = { VERB_SUBSCRIBE, .seat = c->thread };
	unsigned int flags = flags_for(script);

	if (flags & LFXBUF_TAKE)
		call.verb = flags & LFXBUF_NEWEST ? VERB_SUBSCRIBE_LOSSLESS_NEWEST :
						    VERB_SUBSCRIBE_LOSSLESS;
	return call;
}

static void open_handle(struct caller *c, const char *script)
{
	int err = native_open(&c->h, chan, flags_for(script));

	if (err)
		sim_fail("cannot open the channel: %s", strerror(-err));
	lfx_handle(c->h)->ioctl = answer_ioctl;
	lfxbuf_set_spin(c->h, 0);
	/* Whichever way suits this processor: a prefetch could change nothing. */
	if (scenario->kind == LFXBUF_TOPIC)
		lfx_state(lfx_handle(c->h), struct lfx_circle_state)->claims_by_stores = true;
}

/* Lengths differ where they may, so that one which belongs to another message shows. */
static struct message next_message(struct caller *c)
{
	uint32_t id = 10 * (c->thread + 1) + ++c->written, size = chan->params.size;

	if (scenario->kind != LFXBUF_RING)
		return (struct message){ id, id % 2 ? LONGER : SHORTER };
	return (struct message){ id, scenario->flags & LFXBUF_FIXED || id % 2 ? size : size - 8 };
}

/* Half of an xbuf's values fill this exactly, as the inline read needs. */
static uint32_t room_for(int letter)
{
	if (letter == 's')
		return SHORT_ROOM;
	return scenario->kind == LFXBUF_XBUF ? LONGER : chan->params.size;
}

static struct call call_for(struct caller *c, int letter)
{
	static const char letters[] = "wyixrnathbleuo"; /* in the order of enum verb */
	struct call call = { .room = room_for(letter), .seat = c->owner, .timed = scenario->timed };
	const char *found = strchr(letters, letter == 's' ? 't' : letter == 'v' ? 'r' : letter);

	if (!found)
		sim_fail("there is no call '%c'", letter);
	call.verb = (enum verb)(found - letters);
	call.seq = letter == 'a' ? chan->layout.origin + 1 : c->seen;
	if (call.verb == VERB_GIVE_BACK)
		call.seq = c->held[c->returned].borrow.seq;
	if (verb_writes(call.verb))
		call.msg = next_message(c);
	return call;
}

static struct outcome view(struct caller *c, uint64_t *words)
{
	struct lfx_buf buf = lfx_buf_of(words, 0);
	struct lfxbuf_view v;
	int err = lfxbuf_view(c->h, &v);

	if (!err) {
		lfx_copy_racy(&buf, v.data, v.len);
		err = lfxbuf_validate(c->h, &v);
	}
	if (err)
		return (struct outcome){ .ret = err, .seq = v.version };
	return (struct outcome){
		.ret = (int)v.len, .msg.len = v.len, .seq = v.version, .time = v.time_ns
	};
}

/* No store to a borrowed message may race with this. */
static void copy_borrowed(const struct lfxbuf_borrow *m, uint64_t *words)
{
	struct lfx_buf buf = lfx_buf_of(words, 0);

	lfx_copy_out(&buf, m->data, m->len);
}

static struct outcome borrow(struct caller *c, bool newest, uint64_t *words, uint64_t deadline)
{
	struct held *held = &c->held[c->borrowed];
	struct lfxbuf_borrow *m = &held->borrow;
	int err = (newest ? lfxbuf_borrow_newest : lfxbuf_borrow)(c->h, m, deadline);

	if (err)
		return (struct outcome){ .ret = err, .seq = LFXBUF_SEQ_NONE };
	c->borrowed++;
	copy_borrowed(m, held->words);
	memcpy(words, held->words, sizeof(held->words));
	times_see_number(m->seq);
	return (struct outcome){ (int)m->len, { .len = m->len }, m->seq, m->missed, m->time_ns };
}

static void give_back(struct caller *c)
{
	const struct held *held = &c->held[c->returned++];
	uint64_t words[2];

	copy_borrowed(&held->borrow, words);
	if (memcmp(words, held->words, sizeof(words)))
		sim_fail("a message changed while thread %d borrowed it", c->thread);
	if (lfxbuf_give_back(c->h, &held->borrow))
		sim_fail("thread %d has lost its pin", c->thread);
}

/* Only a length that the compiler knows takes the inline path. */
lfx_inline struct outcome push_or_pop(struct lfxbuf *h, const struct call *call, uint64_t *out,
				      size_t size, uint64_t deadline)
{
	const uint64_t in[2] = { call->msg.id, call->msg.id };
	struct outcome outcome = { .seq = LFXBUF_SEQ_NONE };

	if (verb_writes(call->verb)) {
		outcome.ret = lfxbuf_push(h, in, size, deadline);
	} else {
		outcome.ret = (int)lfxbuf_pop(h, out, size, deadline);
		outcome.msg.len = outcome.ret > 0 ? outcome.ret : 0;
	}
	return outcome;
}

static struct outcome as_module(struct caller *c, const struct call *call, uint64_t *out, bool wait)
{
	const uint64_t in[2] = { call->msg.id, call->msg.id };
	struct lfx_taker *taker = &callers[c->owner].taker;
	bool writes = verb_writes(call->verb);

	for (;;) {
		struct outcome outcome = call_module_as(chan, taker, call, in, out);

		if (outcome.ret >= 0 && (writes || call->verb == VERB_TAKE))
			waiting_notify(chan, writes ? LFXBUF_SIDE_READERS : LFXBUF_SIDE_WRITERS);
		if (outcome.ret != -EAGAIN || !wait)
			return outcome;
		waiting_sleep(chan, c->thread, writes ? LFXBUF_SIDE_WRITERS : LFXBUF_SIDE_READERS,
			      call->verb == VERB_READ_NEXT ? call->seq : LFXBUF_SEQ_NONE, 0, false);
	}
}

static struct outcome perform(struct caller *c, const struct call *call, int letter)
{
	const uint64_t in[2] = { call->msg.id, call->msg.id };
	struct outcome outcome = { .seq = LFXBUF_SEQ_NONE };
	uint64_t deadline = isupper(letter) ? LFXBUF_FOREVER : LFXBUF_NOWAIT;
	uint64_t out[2] = { 0 };

	times_begin_call();
	if (letter == 'h')
		waiting_hang_up(chan);
	else if (letter == 'e')
		give_back(c);
	else if (letter == 'u')
		outcome.seq = lfx_circle_newest(circle());
	else if (letter == 'o')
		outcome.seq = lfx_queue_removed(&chan->queue);
	else if (letter == 'v')
		outcome = view(c, out);
	else if (call->verb == VERB_BORROW || call->verb == VERB_BORROW_NEWEST)
		outcome = borrow(c, call->verb == VERB_BORROW_NEWEST, out, deadline);
	else if (scenario->kind == LFXBUF_RING && scenario->size == WORD)
		outcome = push_or_pop(c->h, call, out, WORD, deadline);
	else if (scenario->kind == LFXBUF_RING && scenario->size == RECORD)
		outcome = push_or_pop(c->h, call, out, RECORD, deadline);
	else if (c->h)
		outcome = call_library(c->h, call, in, out, deadline);
	else
		outcome = as_module(c, call, out, isupper(letter));

	if (outcome.msg.len) {
		outcome.msg.id = outcome.msg.len == WORD || out[0] == out[1] ? out[0] : TORN;
		if (call->verb == VERB_TAKE || call->verb == VERB_EXCHANGE)
			sim_own_copy();
	}
	if (scenario->timed && verb_writes(call->verb) && outcome.ret >= 0)
		times_wrote(call->msg.id);
	else if (scenario->timed && outcome.msg.len)
		times_got(outcome.msg.id, outcome.time);
	if (outcome.seq != LFXBUF_SEQ_NONE)
		c->seen = outcome.seq;
	if (scenario->unnumbered)
		outcome.seq = LFXBUF_SEQ_NONE;
	return outcome;
}

static struct record *begin_record(const struct call *call)
{
	struct record *r = linear_add(call);

	r->outcome.seq = LFXBUF_SEQ_NONE;
	sim_measure(&r->span);
	return r;
}

static void end_record(struct record *r)
{
	sim_measure(NULL);
	r->state = RECORD_DONE;
}

/* May a call fail with @ret whatever the model says, provided that it has had no effect? */
static bool may_give_up(int letter, int ret)
{
	if (ret == -ETIME)
		return scenario->tries && !(circle() && sim_is_undisturbed());
	if (ret == -EPIPE)
		return letter == 'w' && scripts_that_use(scenario, "c");
	if (ret == -EAGAIN)
		return letter == 'w' && scenario->may_refuse;
	return ret == -ESTALE && letter == 'v';
}

static int play_call(struct caller *c, int letter)
{
	struct call call = call_for(c, tolower(letter));
	struct record *r = begin_record(&call);
	bool gave_up;

	r->outcome = perform(c, &call, letter);
	gave_up = may_give_up(letter, r->outcome.ret);
	end_record(r);
	taken += call.verb == VERB_TAKE && r->outcome.ret >= 0;
	if (gave_up)
		r->state = RECORD_VOID;
	return r->outcome.ret;
}

/* @calls are the writes that a producer makes after its consumer has left. */
static void play_without_consumer(struct caller *c, const char *calls)
{
	waiting_consumer_leaves(chan);
	for (int nth = 0; calls[nth]; nth++) {
		if (play_call(c, calls[nth]) != -EPIPE && nth)
			sim_fail("write %d after the consumer left did not say so", nth + 1);
	}
}

/* With one seat, the scripts take turns by themselves. */
static void lock_seats(int thread)
{
	if (scenario->seats > 1)
		waiting_lock_registry(thread);
}

static void unlock_seats(void)
{
	if (scenario->seats > 1)
		waiting_unlock_registry();
}

static void play_open(struct caller *c, const char *script)
{
	struct call call = subscription(c, script);
	struct record *r;

	if (!subscribes(script)) {
		open_handle(c, script);
		return;
	}
	lock_seats(c->thread);
	r = begin_record(&call);
	open_handle(c, script);
	end_record(r);
	if (call.verb != VERB_SUBSCRIBE) {
		r->outcome.seq = lfx_handle(c->h)->info.start;
		waiting_wake_all(chan, LFXBUF_SIDE_WRITERS);
	}
	unlock_seats();
}

static struct outcome release(struct caller *c)
{
	c->released = true;
	return (struct outcome){ .seq = release_handle(chan, lfx_handle(c->h)) };
}

static void play_release(struct caller *c, int thread)
{
	struct record *r;

	if (!subscribes(scenario->scripts[c->thread])) {
		release(c);
		return;
	}
	lock_seats(thread);
	r = begin_record(&(struct call){ VERB_UNSUBSCRIBE, .seat = c->thread });
	r->outcome = release(c);
	end_record(r);
	unlock_seats();
}

static void check_fill(void)
{
	uint64_t fill = lfx_queue_depth(&chan->queue);

	if (fill > scenario->count)
		sim_fail("the queue said that it held %" PRIu64 " messages", fill);
}

static void play_script(int thread)
{
	const char *script = scenario->scripts[thread];
	const char *calls = script + strspn(script, SIGNS);
	bool has_heir = program.heirs >> (thread + 1) & 1;
	struct caller *c = &callers[thread];

	/* Releasing and opening are the kernel's work, which no death cuts short. */
	sim_allow_freeze(false);
	if (*script == '+')
		play_release(c - 1, thread);
	if (opens_late(script) && *calls && !uses(script, "%"))
		play_open(c, script);
	sim_allow_freeze(has_heir || !scenario->deaths);

	for (; *calls && *calls != 'c'; calls++) {
		if (*calls == 'g')
			holdings_get(chan, thread);
		else if (*calls == 'p')
			holdings_put(chan, thread);
		else if (*calls == 'f')
			check_fill();
		else if (*calls != 'e' || c->returned < c->borrowed)
			play_call(c, *calls);
	}
	if (*calls == 'c')
		play_without_consumer(c, calls + 1);
}

static void close_handle(struct caller *c)
{
	if (c->owner == c->thread)
		lfxbuf_close(c->h);
	c->h = NULL;
}

static bool owns_handle(const struct caller *c)
{
	return c->h && c->owner == c->thread;
}

static void save_start(void)
{
	memcpy(start.lanes, chan->pool.entries, chan->pool.count * sizeof(*start.lanes));
	start.places = chan->places;
	times_save_start();
	for (int t = 0; t < SIM_THREADS; t++) {
		start.callers[t] = callers[t];
		if (owns_handle(&callers[t]))
			start.handles[t] = *lfx_handle(callers[t].h);
	}
}

static void reset(void)
{
	memcpy(chan->pool.entries, start.lanes, chan->pool.count * sizeof(*start.lanes));
	if (scenario->flags & LFXBUF_LOSSLESS)
		chan->places = start.places;
	for (int t = 0; t < program.threads; t++) {
		if (opens_late(scenario->scripts[t]))
			close_handle(&callers[t]);
		callers[t] = start.callers[t];
		if (owns_handle(&callers[t]))
			*lfx_handle(callers[t].h) = start.handles[t];
	}
	callers[SIM_MAIN].seen = chan->layout.origin;
	callers[SIM_MAIN].written = 0;
	max_tries = scenario->tries ?: AMPLE_TRIES;
	taken = 0;
	linear_reset();
	waiting_reset();
	holdings_reset();
	times_reset();
}

/* The queue is drained. Each message was taken, or else is counted as evicted. */
static void audit_evictions(void)
{
	uint64_t written = lfx_circle_newest(&chan->queue.circle) - chan->layout.origin;
	uint64_t evicted = lfx_queue_evicted(&chan->queue);

	if (written != taken + evicted)
		sim_fail("%" PRIu64 " written, but %u taken and %" PRIu64 " evicted", written,
			 taken, evicted);
}

/* Every caller has ended or died. Nothing may be missing once their lanes are back. */
static void audit(void)
{
	for (const struct caller *c = callers; c < callers + program.threads; c++) {
		if (owns_handle(c) && !c->released)
			release_lane(chan, lfx_handle(c->h));
	}
	if (scenario->flags & LFXBUF_OVERWRITE)
		audit_evictions();
	/* The model knows how many of these fit. */
	if ((scenario->deaths && scenario->kind == LFXBUF_QUEUE) ||
	    scenario->flags & LFXBUF_LOSSLESS) {
		while (play_call(&callers[SIM_MAIN], 'y') >= 0)
			;
	}
	holdings_audit(chan);
}

/* No call is running, but one may be frozen at any step. Both ends must be found exactly. */
static void audit_ends(const struct lfx_circle *c)
{
	struct circle_ends ends = circle_ends(c, c->origin);
	uint64_t newest, depth;

	if (!hints_are_near(c, c->has_takers ? chan->queue.taken : NULL))
		sim_fail("a hint is ahead of its side, or too far behind");
	newest = lfx_circle_newest(c);
	depth = c->has_takers ? lfx_queue_depth(&chan->queue) : lfx_history_depth(c);
	if (newest != ends.written || depth != ends.written - ends.removed)
		sim_fail("it holds %llu of %llu messages, but said %" PRIu64 " of %llu",
			 ends.written - ends.removed, ends.written - c->origin, depth,
			 newest - c->origin);
}

/* What is left in the channel is part of the history, also while a caller is frozen. */
static void check(void)
{
	bool numbered = scenario->kind == LFXBUF_HISTORY || scenario->kind == LFXBUF_TOPIC ||
			scenario->flags & LFXBUF_SOLE_WRITER;
	struct caller *c = &callers[SIM_MAIN];

	close_handle(c);
	if (scenario->kind == LFXBUF_RING)
		open_handle(c, "t");
	max_tries = AMPLE_TRIES;
	if (circle())
		audit_ends(circle());
	while (play_call(c, numbered ? 'n' : 't') >= 0)
		;
	if (scenario->deaths || !sim_has_frozen())
		audit();
	linear_check(&model);
}

/* An xbuf's values are large enough for lanes of two slots. A ring's records fill its page. */
static uint64_t size_for(const struct scenario *s)
{
	if (s->size)
		return s->size;
	if (s->kind == LFXBUF_RING)
		return sysconf(_SC_PAGESIZE) / s->count -
		       (s->flags & LFXBUF_FIXED ? 0 : LFX_RECORD_HEADER);
	if (s->large)
		return LFX_SMALL_MESSAGE + 1;
	return s->kind == LFXBUF_XBUF ? LFX_SOLE_LANE_BYTES : LONGER;
}

static unsigned int lanes_for(const struct scenario *s)
{
	unsigned int lanes = scripts_that_use(s, "wWyixg") + (s->then && *s->then == 'w');

	return lanes && !(s->flags & LFXBUF_SOLE_WRITER) ? lanes : 1;
}

static unsigned int flags_of_channel(const struct scenario *s)
{
	bool has_times =
		s->kind == LFXBUF_XBUF || s->kind == LFXBUF_HISTORY || s->kind == LFXBUF_TOPIC;

	return s->flags | (has_times && !s->timed ? LFXBUF_UNTIMED : 0);
}

static void create_channel(const struct scenario *s)
{
	struct lfxbuf_params params = {
		.kind = s->kind,
		.size = size_for(s),
		.count = s->count,
		.flags = flags_of_channel(s),
		.writers = s->writers ?: lanes_for(s),
		.subscribers = s->seats ?: s->kind == LFXBUF_TOPIC,
		.borrows = s->borrows ?: s->kind == LFXBUF_TOPIC,
		/* The fences of signal mode would hide a missing barrier. */
		.wake = scenario_sleeps(s) ? LFXBUF_WAKE_SIGNAL : LFXBUF_WAKE_TICK,
	};
	struct lfxbuf_status *status;
	int err = native_create(&chan, &params, ORIGIN);

	if (err)
		sim_fail("cannot create the channel: %s", strerror(-err));
	times_open(chan->layout.origin);
	model_init(&model, &chan->params, &chan->layout);
	status = chan->region[LFXBUF_REGION_STATUS];
	status->side[LFXBUF_SIDE_WRITERS].attached = s->kind == LFXBUF_RING;
	sim_mirror(chan->region[LFXBUF_REGION_DATA],
		   s->kind == LFXBUF_RING ? lfx_layout_data_bytes(&chan->layout) : 0);
}

static void call_before(struct caller *c, int letter)
{
	struct call call = { VERB_UNSUBSCRIBE, .seat = c->thread };
	struct outcome seen, expected;

	if (letter != '-')
		call = call_for(c, letter);
	seen = letter == '-' ? release(c) : perform(c, &call, letter);
	expected = model_apply(&model, &call);
	if (!outcome_agrees(&seen, &expected))
		sim_fail("%s goes wrong before it starts", scenario->name);
}

static void play_before(const char *script)
{
	struct caller *c = &callers[SIM_MAIN];

	for (; script && *script; script++) {
		if (isdigit(*script))
			c = &callers[*script - '0'];
		else
			call_before(c, *script);
	}
}

static void open_before(struct caller *c, const char *script)
{
	struct call call = subscription(c, script);

	open_handle(c, script);
	if (subscribes(script))
		model_apply(&model, &call);
}

static const struct sim_program *scenario_open(const struct scenario *s)
{
	scenario = s;
	program = (struct sim_program){ .reset = reset, .thread = play_script, .check = check };
	max_tries = AMPLE_TRIES;
	hint_span = s->span ?: 2;
	create_channel(s);
	for (int t = 0; t <= SIM_THREADS; t++)
		callers[t] =
			(struct caller){ .thread = t, .owner = t, .seen = chan->layout.origin };
	play_before(s->before);
	for (int t = 0; t < SIM_THREADS && s->scripts[t]; t++) {
		program.threads++;
		if (s->scripts[t][0] == '+')
			program.heirs |= 1U << t;
		if (s->scripts[t][0] == '@')
			open_before(&callers[t], s->scripts[t]);
		if (s->scripts[t][0] == '=') {
			callers[t].h = callers[t - 1].h;
			callers[t].owner = callers[t - 1].owner;
		}
	}
	play_before(s->then);
	save_start();
	return &program;
}

static void scenario_close(void)
{
	for (int t = 0; t <= SIM_THREADS; t++)
		close_handle(&callers[t]);
	native_destroy(chan);
}

const struct player message_player = {
	.scenarios = scenarios,
	.sleeps = scenario_sleeps,
	.open = scenario_open,
	.close = scenario_close,
	.tries_allowed = scenario_tries,
};
