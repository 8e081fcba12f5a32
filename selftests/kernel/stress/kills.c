// SPDX-License-Identifier: GPL-2.0
/*
 * Processes that write and receive are killed at random moments, and each is replaced at once,
 * while the others go on. The channel has no more lanes, seats or ends than they need, so the
 * successor of one that leaked cannot open it. After each kill a circle's hints must be near
 * its ends, and after each lap every message is accounted for.
 * Last, the only subscriber of a lossless topic is killed, and its successors must carry on.
 *
 * LFXBUF_KILLS says how many die in all. LFXBUF_SEED repeats their choices, but not their timing.
 */
#include <lfxbuf/protocol/queue.h>

#include "../../harness/common/hints.h"
#include "victims.h"

#define VARIANTS 13
#define BORROWS 2
#define LAP_KILLS 250
#define LAP_MESSAGES (1 << 22) /* the most that one place's victims write in a lap */
#define LIFE_NS 300000
#define READER_LIFE_NS (50 * LIFE_NS) /* a sole writer's reader sees several of its lives */

/* What is known of a message. */
#define RECEIVED 0x1
#define MAY_BE_LOST 0x2 /* its writer died writing it, or a taker died with it in hand */

/* A place is held by one victim after another. All of it outlives them. */
struct place {
	uint64_t begun;	      /* the number of the message that is being written, or was last */
	uint64_t next;	      /* the number of the next message; equal to @begun during a write */
	uint64_t received;    /* how many messages its victims got */
	uint64_t mapped_from; /* from this number on, its messages came through a mapping */
	char inbox[SIZE];     /* a take copies before it commits, so what it removed is here */
	unsigned char ledger[LAP_MESSAGES];
};

static volatile struct place *places;
static struct lfxbuf_params params;
static const char *name;

/* A circle that can be mapped, as the killer sees it. For any other channel this is zeros. */
static struct lfx_queue watched;

/* The process's own handle and what it has seen through it. */
static struct {
	struct lfxbuf *h;
	unsigned int place;
	bool mapped;
	bool has_borrowed;
	uint64_t seq;
	uint64_t time; /* no later message may have an earlier one */
	uint64_t next_from[VICTIMS];
	struct lfxbuf_borrow held[BORROWS];
	struct pattern_id held_id[BORROWS];
} me;

static bool is(unsigned int kinds)
{
	return is_among(&params, kinds);
}

static bool writes_a_mapped_circle(void)
{
	return is(KIND(TOPIC)) || params.flags & LFXBUF_MAPPED;
}

static bool has_sole_writer(void)
{
	return params.flags & LFXBUF_SOLE_WRITER;
}

static bool has_times(void)
{
	return is(KIND(XBUF) | KIND(HISTORY) | KIND(TOPIC)) && !(params.flags & LFXBUF_UNTIMED);
}

/* Only such a channel has a ledger, and is empty between laps. */
static bool has_takers(void)
{
	return !is(KIND(TOPIC) | KIND(HISTORY)) && !has_sole_writer();
}

static bool keeps_every_message(void)
{
	return is(KIND(RING) | KIND(QUEUE) | KIND(STACK)) && !(params.flags & LFXBUF_OVERWRITE);
}

static unsigned int victim_count(void)
{
	return is(KIND(RING)) ? 2 : VICTIMS;
}

static unsigned int flags_of(unsigned int place)
{
	if (is(KIND(RING)))
		return (place ? LFXBUF_CONSUMER : LFXBUF_PRODUCER) | LFXBUF_NO_HANGUP;
	if (has_sole_writer())
		return place ? LFXBUF_READ : LFXBUF_WRITE;
	if (is(KIND(TOPIC)) && params.flags & LFXBUF_LOSSLESS)
		return LFXBUF_ALL_RIGHTS | LFXBUF_BORROW;
	if (is(KIND(TOPIC)))
		return LFXBUF_WRITE | BORROWER;
	return is(KIND(HISTORY)) ? LFXBUF_WRITE | LFXBUF_READ : LFXBUF_ALL_RIGHTS;
}

/* Each of the others can make room or find a message itself. */
static bool is_one_way(void)
{
	return is(KIND(RING)) || has_sole_writer();
}

/*
 * A victim waits only for another, and only once its timer is sure to end the wait.
 * The first reader of a sole writer polls, so that it is at work when the writer dies.
 */
static uint64_t deadline(void)
{
	bool polls = has_sole_writer() && me.place == 1;

	return is_one_way() && !polls && doomed ? LFXBUF_FOREVER : LFXBUF_NOWAIT;
}

/* Whether a call did its work. It may only fail for being too early. */
static bool succeeded(long ret)
{
	if (ret == -EAGAIN || ret == -ETIME)
		return false;
	CHILD_ASSERT_EQ(0, ret < 0 ? ret : 0);
	return true;
}

static int write_by_copy(uint64_t number)
{
	char data[SIZE];

	pattern_fill(data, SIZE, me.place, number);
	/* With this constant length a push is inline. */
	if (is(KIND(RING)) && me.mapped)
		return lfxbuf_push(me.h, data, SIZE, deadline());
	return lfxbuf_write_wait(me.h, data, SIZE, deadline());
}

static int write_in_place(uint64_t number)
{
	void *room = NULL;

	CHILD_ASSERT_EQ(0, lfxbuf_loan(me.h, &room));
	pattern_fill(room, SIZE, me.place, number);
	return lfxbuf_publish(me.h, SIZE);
}

static void send_one(void)
{
	bool can_loan = me.mapped && (is(KIND(XBUF)) || writes_a_mapped_circle());
	volatile struct place *place = &places[me.place];
	uint64_t number = place->next;

	if (number == LAP_MESSAGES && has_takers())
		return;
	place->begun = number;
	if (succeeded(can_loan && below(2) ? write_in_place(number) : write_by_copy(number)))
		place->next = number + 1;
	else
		place->begun = number - 1;
}

/* A mapped writer may have a coarse clock, whose times lie before those of the kernel. */
static void check_time(struct pattern_id id, uint64_t time)
{
	CHILD_ASSERT_EQ(has_times(), time != 0);
	CHILD_ASSERT(time >= me.time);
	if (id.number >= places[id.writer].mapped_from)
		me.time = time;
}

/* A message must be whole, and must follow the last one from its place. */
static struct pattern_id check_message(const void *data, size_t len, uint64_t time)
{
	struct pattern_id id;

	CHILD_ASSERT_EQ(SIZE, len);
	CHILD_ASSERT(pattern_check(data, len, &id));
	CHILD_ASSERT(id.writer < VICTIMS && id.number <= places[id.writer].next);
	CHILD_ASSERT(is(KIND(STACK)) || id.number >= me.next_from[id.writer]);
	check_time(id, time);
	me.next_from[id.writer] = id.number + 1;
	places[me.place].received++;
	return id;
}

static bool take_one(uint64_t until)
{
	char *inbox = (char *)places[me.place].inbox;
	uint64_t time = 0;
	ssize_t len = is(KIND(RING)) && me.mapped ?
			      lfxbuf_pop(me.h, inbox, SIZE, until) :
			      lfxbuf_take_with_time(me.h, inbox, SIZE, &time, until);
	volatile unsigned char *entry;
	struct pattern_id id;

	if (!succeeded(len))
		return false;
	id = check_message(inbox, len, time);
	entry = &places[id.writer].ledger[id.number];
	CHILD_ASSERT(!(__atomic_fetch_or(entry, RECEIVED, __ATOMIC_SEQ_CST) & RECEIVED));
	return true;
}

static void copy_one(void)
{
	char data[SIZE];
	uint64_t time = 0;
	ssize_t len;

	if (params.flags & LFXBUF_LOSSLESS)
		len = lfxbuf_take_with_time(me.h, data, SIZE, &time, LFXBUF_NOWAIT);
	else
		len = lfxbuf_read_next_with_time(me.h, data, SIZE, &me.seq, NULL, &time,
						 deadline());
	if (succeeded(len))
		check_message(data, len, time);
}

/* A message must be the same when it is given back, whoever has died meanwhile. */
static void borrow_one(unsigned int pin)
{
	struct lfxbuf_borrow *m = &me.held[pin];
	struct pattern_id *id = &me.held_id[pin];

	if (m->data) {
		CHILD_ASSERT(pattern_matches(m->data, SIZE, id->writer, id->number));
		CHILD_ASSERT_EQ(0, lfxbuf_give_back(me.h, m));
	}
	if (!succeeded(lfxbuf_borrow(me.h, m, LFXBUF_NOWAIT))) {
		m->data = NULL;
		return;
	}
	*id = check_message(m->data, m->len, m->time_ns);
	/* What a successor has lost comes before its first message. */
	CHILD_ASSERT(!(params.flags & LFXBUF_LOSSLESS) || !m->missed || !me.has_borrowed);
	me.has_borrowed = true;
}

static void receive_one(void)
{
	if (is(KIND(TOPIC)) && me.mapped)
		borrow_one(below(BORROWS));
	else if (has_takers())
		take_one(deadline());
	else
		copy_one();
}

/*
 * Most die at work, after the page faults of their first steps, so messages pass however slow
 * the machine is. One in eight dies opening.
 */
static void live(unsigned int place)
{
	unsigned int flags = flags_of(place);

	memset(&me, 0, sizeof(me));
	me.place = place;
	me.mapped = below(8);
	me.seq = LFXBUF_SEQ_NONE;
	places[place].mapped_from = me.mapped ? places[place].next : ~0ULL;
	if (!below(8))
		die_within(4 * LIFE_NS);
	me.h = join(name, flags | (me.mapped ? 0 : LFXBUF_NO_MAP));
	for (uint64_t step = 0;; step++) {
		if (step == FIRST_STEPS)
			die_within(has_sole_writer() && place ? READER_LIFE_NS : LIFE_NS);
		if (is_one_way() ? flags & LFXBUF_WRITE : below(2))
			send_one();
		else
			receive_one();
	}
}

static pid_t start_victim(unsigned int place)
{
	pid_t pid = fork_victim();

	if (!pid)
		live(place);
	return pid;
}

static void excuse(unsigned int writer, uint64_t number)
{
	if (has_takers())
		__atomic_fetch_or(&places[writer].ledger[number], MAY_BE_LOST, __ATOMIC_SEQ_CST);
}

/* Wait for a death, and note what it leaves in doubt. Returns the place that is now vacant. */
static unsigned int bury_one(const pid_t *victims)
{
	unsigned int index = reap_victim(victims, VICTIMS);
	volatile struct place *place = &places[index];
	struct pattern_id id;

	CHILD_ASSERT(!watched.circle.cells || hints_are_near(&watched.circle, watched.taken));
	if (place->begun == place->next) {
		excuse(index, place->begun);
		place->next++;
	}
	if (pattern_check((char *)place->inbox, SIZE, &id))
		excuse(id.writer, id.number);
	return index;
}

static void kill_victims(unsigned int kills)
{
	pid_t victims[VICTIMS] = {};
	unsigned int started;

	for (started = 0; started < victim_count(); started++)
		victims[started] = start_victim(started);
	for (; started < kills; started++) {
		unsigned int place = bury_one(victims);

		victims[place] = start_victim(place);
	}
	for (unsigned int i = 0; i < victim_count(); i++)
		bury_one(victims);
}

static void take_the_rest(void)
{
	memset(&me, 0, sizeof(me));
	me.h = join(name, flags_of(1));
	while (take_one(LFXBUF_NOWAIT))
		;
	lfxbuf_close(me.h);
}

/* However the last sole writer died, a whole value is there. */
static void read_the_last(void)
{
	memset(&me, 0, sizeof(me));
	me.h = join(name, flags_of(1));
	me.seq = LFXBUF_SEQ_NONE;
	copy_one();
	CHILD_ASSERT(me.seq != LFXBUF_SEQ_NONE);
	lfxbuf_close(me.h);
}

static long count_lost(void)
{
	long lost = 0;

	for (unsigned int i = 0; i < VICTIMS; i++) {
		for (uint64_t number = 0; number < places[i].next; number++)
			lost += !places[i].ledger[number];
	}
	return lost;
}

/* How many messages an empty queue or stack holds. It is left empty. */
static long count_room(void)
{
	struct lfxbuf *h = join(name, LFXBUF_ALL_RIGHTS);
	long room = 0;

	while (!lfxbuf_try_write(h, message(room), SIZE))
		room++;
	for (long nth = 1; nth <= room; nth++)
		CHILD_ASSERT_EQ(nth_out(&params, nth, room) - 1, take_number(h));
	lfxbuf_close(h);
	return room;
}

static void audit(struct __test_metadata *_metadata)
{
	if (has_takers())
		take_the_rest();
	if (has_sole_writer())
		read_the_last();
	if (keeps_every_message())
		ASSERT_EQ(0, count_lost());
	if (is(KIND(QUEUE) | KIND(STACK)))
		ASSERT_EQ(params.count, count_room());
	if (is(KIND(XBUF) | KIND(RING)) || writes_a_mapped_circle())
		ASSERT_EQ(params.writers, count_fitting(name, LFXBUF_WRITE));
	if (is(KIND(TOPIC)))
		ASSERT_EQ(params.subscribers, count_fitting(name, BORROWER));
	if (writes_a_mapped_circle())
		ASSERT_EQ(0, misplaced_slots(name));
}

static void clear_ledgers(void)
{
	for (unsigned int i = 0; i < VICTIMS; i++) {
		memset((void *)places[i].ledger, 0, places[i].next);
		memset((void *)places[i].inbox, 0, SIZE);
		places[i].begun = ~0ULL;
		places[i].next = 0;
	}
}

static void watch_circle(void)
{
	int fd = dev_attach(name, NULL, LFXBUF_READ);
	struct lfxbuf_info info = info_of(fd);
	void *region[LFXBUF_REGIONS] = {};
	struct dev_mapping map;

	CHILD_ASSERT_EQ(0, dev_map(fd, LFXBUF_REGION_DATA, PROT_READ, &map));
	region[LFXBUF_REGION_DATA] = map.addr;
	if (is(KIND(QUEUE)))
		lfx_queue_init(&watched, &info.params, &info.layout, region);
	else
		lfx_circle_init(&watched.circle, &info.params, &info.layout, region);
	close(fd);
}

NAME_FIXTURE(kills);
ADD_KIND(kills, xbuf, XBUF, .writers = VICTIMS);
ADD_KIND(kills, sole_xbuf, XBUF, .writers = 1, .flags = LFXBUF_SOLE_WRITER);
ADD_KIND(kills, untimed_sole_xbuf, XBUF, .writers = 1,
	 .flags = LFXBUF_SOLE_WRITER | LFXBUF_UNTIMED);
ADD_KIND(kills, ring, RING, .writers = 1);
ADD_KIND(kills, fixed_ring, RING, .writers = 1, .flags = LFXBUF_FIXED);
ADD_KIND(kills, queue, QUEUE, .writers = VICTIMS);
ADD_KIND(kills, stack, STACK, .writers = VICTIMS);
ADD_KIND(kills, history, HISTORY, .writers = VICTIMS);
ADD_KIND(kills, mapped_queue, QUEUE, .writers = VICTIMS, .flags = LFXBUF_MAPPED);
ADD_KIND(kills, evicting_mapped_queue, QUEUE, .writers = VICTIMS,
	 .flags = LFXBUF_MAPPED | LFXBUF_OVERWRITE);
ADD_KIND(kills, topic, TOPIC, .writers = VICTIMS, .subscribers = VICTIMS, .borrows = BORROWS);
ADD_KIND(kills, lossless_topic, TOPIC, .writers = VICTIMS, .subscribers = VICTIMS,
	 .borrows = BORROWS, .flags = LFXBUF_LOSSLESS);

TEST_F_TIMEOUT(kills, leave_the_channel_whole, 3000)
{
	long kills = number_from("LFXBUF_KILLS", 500) / VARIANTS, killed = 0;
	uint64_t received = 0;

	name = self->name;
	params = variant->params;
	/* An end of a ring should have work for a while without the other. */
	if (is(KIND(RING)))
		params.count = 256;
	random_state = number_from("LFXBUF_SEED", 1);
	places = shared_alloc(VICTIMS * sizeof(*places));
	ASSERT_LE(0, dev_create(name, &params, 0));
	if (is(KIND(HISTORY)) || writes_a_mapped_circle())
		watch_circle();
	while (killed < kills) {
		long lap = kills - killed < 2L * LAP_KILLS ? kills - killed : LAP_KILLS;

		if (!killed || has_takers())
			clear_ledgers();
		kill_victims(lap);
		audit(_metadata);
		killed += lap;
	}
	for (unsigned int i = 0; i < VICTIMS; i++)
		received += places[i].received;
	TH_LOG("%ld killed, %llu messages received", killed, (unsigned long long)received);
	EXPECT_LT(0, received);
}

/* How far the subscribers have come, one after another. Message n is the nth written. */
static volatile struct progress {
	uint64_t done;	    /* all up to this are taken, given back, or reported as gone */
	uint64_t finishing; /* the same, with the one that is being given back */
	uint64_t borrowed;  /* the last that was borrowed, or is being */
	char inbox[SIZE];   /* as in struct place */
} *progress;

static int publish_for_ever(void *unused)
{
	me.h = join(name, LFXBUF_WRITE | LFXBUF_NO_HANGUP);
	for (uint64_t number = 1;; number++)
		CHILD_ASSERT_EQ(0, lfxbuf_write_wait(me.h, message(number), SIZE, LFXBUF_FOREVER));
	return 1;
}

/* Message @number has come after @missed others. Only the first of a life may surprise. */
static void check_next(uint64_t number, uint64_t missed)
{
	uint64_t start = number - missed - 1;

	if (me.seq != LFXBUF_SEQ_NONE) {
		CHILD_ASSERT_EQ(me.seq + 1, number);
		CHILD_ASSERT_EQ(0, missed);
	} else {
		/* Nothing that was finished comes again, and nothing is skipped untold. */
		CHILD_ASSERT(start >= progress->done && start <= progress->finishing);
		/* Only a borrowed message can be gone. */
		CHILD_ASSERT(!missed || number - 1 <= progress->borrowed);
		progress->done = number - 1;
		progress->finishing = number - 1;
	}
	me.seq = number;
}

static void receive_next(void)
{
	char *inbox = (char *)progress->inbox;
	struct lfxbuf_receipt receipt;
	long number = number_of(inbox, lfxbuf_receive(me.h, inbox, SIZE, &receipt, LFXBUF_FOREVER));

	CHILD_ASSERT(number > 0);
	check_next(number, receipt.missed);
	progress->finishing = number;
	progress->done = number;
}

static void borrow_several(unsigned int count)
{
	for (struct lfxbuf_borrow *m = me.held; m < me.held + count; m++) {
		if (me.seq != LFXBUF_SEQ_NONE && progress->borrowed <= me.seq)
			progress->borrowed = me.seq + 1;
		CHILD_ASSERT_EQ(0, lfxbuf_borrow(me.h, m, LFXBUF_FOREVER));
		check_next(number_of(m->data, m->len), m->missed);
	}
	for (struct lfxbuf_borrow *m = me.held; m < me.held + count; m++) {
		progress->finishing++;
		CHILD_ASSERT_EQ(progress->finishing, number_of(m->data, m->len));
		CHILD_ASSERT_EQ(0, lfxbuf_give_back(me.h, m));
		progress->done++;
	}
}

/* It is not killed between hearing what is gone and noting it. One in eight dies opening. */
static void subscribe_until_killed(void)
{
	me.mapped = below(8);
	me.seq = LFXBUF_SEQ_NONE;
	if (!below(8))
		die_within(4 * LIFE_NS);
	me.h = join(name, LFXBUF_TAKE | BORROWER | (me.mapped ? 0 : LFXBUF_NO_MAP));
	while (doomed)
		pause();
	for (uint64_t step = 0;; step++) {
		if (step == FIRST_STEPS)
			die_within(LIFE_NS);
		if (me.mapped && below(4))
			borrow_several(1 + below(BORROWS));
		else
			receive_next();
	}
}

static void start_and_bury_subscriber(void)
{
	pid_t pid = fork_victim();
	struct pattern_id id;

	if (!pid)
		subscribe_until_killed();
	reap_victim(&pid, 1);
	if (pattern_check((char *)progress->inbox, SIZE, &id) && id.number == progress->done + 1)
		progress->finishing = id.number;
}

NAME_FIXTURE(successors);
ADD_KIND(successors, topic, TOPIC, .writers = 1, .subscribers = 1, .borrows = BORROWS,
	 .flags = LFXBUF_LOSSLESS);

TEST_F_TIMEOUT(successors, lose_nothing_untold_and_repeat_only_what_was_borrowed, 3000)
{
	long kills = number_from("LFXBUF_KILLS", 500) / VARIANTS;
	pid_t publisher;

	name = self->name;
	random_state = number_from("LFXBUF_SEED", 1);
	progress = shared_alloc(sizeof(*progress));
	ASSERT_LE(0, dev_create(name, &variant->params, 0));
	publisher = child_start(publish_for_ever, NULL);
	for (long killed = 0; killed < kills; killed++)
		start_and_bury_subscriber();
	EXPECT_TRUE(child_kill(publisher));
	EXPECT_EQ(0, misplaced_slots(name));
	TH_LOG("%ld killed, %llu messages received", kills, (unsigned long long)progress->done);
	EXPECT_LT(0, progress->done);
}

TEST_HARNESS_MAIN
