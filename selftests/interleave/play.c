// SPDX-License-Identifier: MIT
/* Turns a scenario into a program for the simulated machine. */
#include <ctype.h>
#include <unistd.h>

#include <kinds/xbuf.h>

#include "../../userspace/lib/handle.h"
#include "../native/calls.h"
#include "holdings.h"
#include "linear.h"
#include "scenario.h"
#include "waiting.h"

/* More than any scenario can make a call lose. */
#define AMPLE_TRIES 16
#define SHORT_ROOM 16
#define TORN UINT32_MAX

/* An xbuf's version and a list's count wrap after two changes. */
#define ORIGIN ((1ULL << 48) - 2)

struct caller {
	int thread;
	struct lfxbuf *h;
	uint64_t seen;
	uint32_t written;
};

unsigned int max_tries;

static const struct scenario *scenario;
static struct sim_program program;
static struct native_channel *chan;
static struct caller callers[SIM_THREADS + 1];
static struct model model;

/* An execution leaves shared words as they were. This is the private state that it changes. */
static struct {
	struct lfx_pool_entry lanes[SIM_THREADS];
	struct lfx_handle handles[SIM_THREADS];
} start;

static bool uses(const char *script, const char *letters)
{
	return script && strpbrk(script, letters);
}

static unsigned int scripts_that_use(const struct scenario *s, const char *letters)
{
	unsigned int count = 0;

	for (int t = 0; t < SIM_THREADS; t++)
		count += uses(s->scripts[t], letters);
	return count;
}

bool scenario_sleeps(const struct scenario *s)
{
	return scripts_that_use(s, "WNT");
}

static int answer_ioctl(struct lfx_handle *h, unsigned long cmd, void *arg)
{
	const struct lfxbuf_wait *wait = arg;
	int thread = 0;

	if (cmd == LFXBUF_IOC_WAKE) {
		waiting_wake(chan,
			     h->rights & LFXBUF_WRITE ? LFXBUF_SIDE_READERS : LFXBUF_SIDE_WRITERS);
		return 0;
	}
	if (cmd != LFXBUF_IOC_WAIT)
		sim_fail("the library made ioctl %#lx", cmd);
	while (callers[thread].h != &h->pub)
		thread++;
	waiting_sleep(chan, thread,
		      wait->events & LFXBUF_READABLE ? LFXBUF_SIDE_READERS : LFXBUF_SIDE_WRITERS,
		      wait->seq, wait->size);
	return (int)wait->events;
}

static void open_handle(struct caller *c, const char *script)
{
	unsigned int rights = uses(script, "wWyix") ? LFXBUF_WRITE : 0;
	int err;

	if (scenario->kind == LFXBUF_RING)
		rights = rights ?: LFXBUF_CONSUMER;
	else
		rights |= LFXBUF_READ | (uses(script, "tTsx") ? LFXBUF_TAKE : 0);
	err = native_open(&c->h, chan, rights);
	if (err)
		sim_fail("cannot open the channel: %s", strerror(-err));
	lfx_handle(c->h)->ioctl = answer_ioctl;
	lfxbuf_set_spin(c->h, 0);
}

/* Lengths differ where they may, so that one which belongs to another message shows. */
static struct message next_message(struct caller *c)
{
	uint32_t id = 10 * (c->thread + 1) + ++c->written, size = chan->params.size;

	if (scenario->kind != LFXBUF_RING)
		return (struct message){ id, 24 + id % 2 * 8 };
	return (struct message){ id, scenario->flags & LFXBUF_FIXED || id % 2 ? size : size - 8 };
}

static struct call call_for(struct caller *c, int letter)
{
	static const char letters[] = "wyixrnath"; /* in the order of enum verb */
	struct call call = { .room = letter == 's' ? SHORT_ROOM : chan->params.size };
	const char *found = strchr(letters, letter == 's' ? 't' : letter == 'v' ? 'r' : letter);

	if (!found)
		sim_fail("there is no call '%c'", letter);
	call.verb = (enum verb)(found - letters);
	call.seq = letter == 'a' ? chan->layout.origin + 1 : c->seen;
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
	return (struct outcome){ (int)v.len, { .len = v.len }, v.version };
}

static struct outcome as_module(struct caller *c, const struct call *call, uint64_t *out, bool wait)
{
	const uint64_t in[2] = { call->msg.id, call->msg.id };
	bool writes = verb_writes(call->verb);

	for (;;) {
		struct outcome outcome = call_module(chan, call, in, out);

		if (outcome.ret >= 0 && (writes || call->verb == VERB_TAKE))
			waiting_notify(chan, writes ? LFXBUF_SIDE_READERS : LFXBUF_SIDE_WRITERS);
		if (outcome.ret != -EAGAIN || !wait)
			return outcome;
		waiting_sleep(chan, c->thread, writes ? LFXBUF_SIDE_WRITERS : LFXBUF_SIDE_READERS,
			      call->verb == VERB_READ_NEXT ? call->seq : LFXBUF_SEQ_NONE, 0);
	}
}

static struct outcome perform(struct caller *c, const struct call *call, int letter)
{
	const uint64_t in[2] = { call->msg.id, call->msg.id };
	struct outcome outcome = { .seq = LFXBUF_SEQ_NONE };
	uint64_t out[2] = { 0 };

	if (letter == 'h')
		waiting_hang_up(chan);
	else if (letter == 'v')
		outcome = view(c, out);
	else if (c->h)
		outcome = call_library(c->h, call, in, out,
				       isupper(letter) ? LFXBUF_FOREVER : LFXBUF_NOWAIT);
	else
		outcome = as_module(c, call, out, isupper(letter));

	if (outcome.msg.len) {
		outcome.msg.id = out[0] == out[1] ? out[0] : TORN;
		if (call->verb == VERB_TAKE || call->verb == VERB_EXCHANGE)
			sim_own_copy();
	}
	if (outcome.seq != LFXBUF_SEQ_NONE)
		c->seen = outcome.seq;
	if (scenario->unnumbered)
		outcome.seq = LFXBUF_SEQ_NONE;
	return outcome;
}

static int play_call(struct caller *c, int letter)
{
	struct call call = call_for(c, tolower(letter));
	struct record *r = linear_add(&call);
	int ret;

	sim_measure(&r->span);
	r->outcome = perform(c, &call, letter);
	sim_measure(NULL);
	ret = r->outcome.ret;
	if ((ret == -ETIME && scenario->tries) || (ret == -ESTALE && letter == 'v'))
		r->state = RECORD_VOID;
	else
		r->state = RECORD_DONE;
	return ret;
}

static void play_script(int thread)
{
	const char *script = scenario->scripts[thread];
	struct caller *c = &callers[thread];

	if (*script == '+') {
		int lane = lfx_handle(callers[0].h)->info.lane;

		if (lane >= 0)
			lfx_pool_put(&chan->pool.entries[lane]);
		open_handle(c, script);
	}
	for (script += strspn(script, "@+"); *script; script++) {
		if (*script == 'g')
			holdings_get(chan, thread);
		else if (*script == 'p')
			holdings_put(chan, thread);
		else
			play_call(c, *script);
	}
}

static void close_handle(struct caller *c)
{
	lfxbuf_close(c->h);
	c->h = NULL;
}

static void reset(void)
{
	if (program.heir)
		close_handle(&callers[program.heir]);
	memcpy(chan->pool.entries, start.lanes, chan->pool.count * sizeof(*start.lanes));
	for (int t = 0; t <= SIM_THREADS; t++) {
		callers[t].seen = chan->layout.origin;
		callers[t].written = 0;
		if (t < SIM_THREADS && callers[t].h)
			*lfx_handle(callers[t].h) = start.handles[t];
	}
	max_tries = scenario->tries ?: AMPLE_TRIES;
	linear_reset();
	waiting_reset();
	holdings_reset();
}

/* What is left in the channel is part of the history, also while a caller is frozen. */
static void check(void)
{
	struct caller *c = &callers[SIM_MAIN];

	close_handle(c);
	if (scenario->kind == LFXBUF_RING)
		open_handle(c, "t");
	max_tries = AMPLE_TRIES;
	while (play_call(c, scenario->kind == LFXBUF_HISTORY ? 'n' : 't') >= 0)
		;
	linear_check(&model);
	if (!sim_has_frozen())
		holdings_audit(chan);
}

/* An xbuf's values are large enough for lanes of two slots. A ring's records fill its page. */
static uint64_t size_for(const struct scenario *s)
{
	if (s->kind == LFXBUF_RING)
		return sysconf(_SC_PAGESIZE) / s->count -
		       (s->flags & LFXBUF_FIXED ? 0 : LFX_RECORD_HEADER);
	return s->kind == LFXBUF_XBUF ? LFX_LANE_BYTES : 32;
}

static void create_channel(const struct scenario *s)
{
	struct lfxbuf_params params = {
		.kind = s->kind,
		.size = size_for(s),
		.count = s->count,
		.flags = s->flags,
		.writers = s->writers				 ?:
				   scripts_that_use(s, "wWyixg") ?:
								   1,
		/* The fences of signal mode would hide a missing barrier. */
		.wake = scenario_sleeps(s) ? LFXBUF_WAKE_SIGNAL : LFXBUF_WAKE_TICK,
	};
	struct lfxbuf_status *status;
	int err = native_create(&chan, &params, ORIGIN);

	if (err)
		sim_fail("cannot create the channel: %s", strerror(-err));
	model_init(&model, &chan->params, &chan->layout);
	status = chan->region[LFXBUF_REGION_STATUS];
	status->side[LFXBUF_SIDE_WRITERS].attached = s->kind == LFXBUF_RING;
	sim_mirror(chan->region[LFXBUF_REGION_DATA],
		   s->kind == LFXBUF_RING ? lfx_layout_data_bytes(&chan->layout) : 0);
}

static void play_before(const char *script)
{
	for (; script && *script; script++) {
		struct call call = call_for(&callers[SIM_MAIN], *script);
		struct outcome seen = perform(&callers[SIM_MAIN], &call, *script);
		struct outcome expected = model_apply(&model, &call);

		if (!outcome_agrees(&seen, &expected))
			sim_fail("%s goes wrong before it starts", scenario->name);
	}
}

const struct sim_program *scenario_open(const struct scenario *s)
{
	scenario = s;
	program = (struct sim_program){ .reset = reset, .thread = play_script, .check = check };
	max_tries = AMPLE_TRIES;
	for (int t = 0; t <= SIM_THREADS; t++)
		callers[t] = (struct caller){ .thread = t };
	create_channel(s);
	play_before(s->before);
	for (int t = 0; t < SIM_THREADS && s->scripts[t]; t++) {
		program.threads++;
		if (s->scripts[t][0] == '+')
			program.heir = t;
		if (s->scripts[t][0] == '@') {
			open_handle(&callers[t], s->scripts[t]);
			start.handles[t] = *lfx_handle(callers[t].h);
		}
	}
	memcpy(start.lanes, chan->pool.entries, chan->pool.count * sizeof(*start.lanes));
	return &program;
}

void scenario_close(void)
{
	for (int t = 0; t <= SIM_THREADS; t++)
		close_handle(&callers[t]);
	native_destroy(chan);
}
