// SPDX-License-Identifier: GPL-2.0
/*
 * A service's clients and servers are killed at random moments, and each is replaced while the
 * others go on. A ledger says of each request whether it has run, and whether its client was told
 * that it never would. The service has no more numbers than its parties need, and fewer calls
 * than they may hold. After each lap all of both must be free.
 *
 * A victim's death would hide that it sleeps for ever. So one client, the witness, is spared,
 * and a dead server is replaced only once the witness's call has ended.
 *
 * LFXBUF_KILLS says how many die in all. LFXBUF_SEED repeats their choices, but not their timing.
 */
#include "victims.h"

#define VARIANTS 6
#define WITNESS VICTIMS /* its place among the clients */
#define CLIENTS (VICTIMS + 1)
#define SERVERS 2
#define CALLS 6
#define IN_FLIGHT 3
#define HELD 2 /* the most calls that a server works on at once */
#define LAP_KILLS 100
#define REMEMBERED (1 << 22) /* the ledger has so many of the last requests of each place */
#define LIFE_NS 1000000
#define TICK_NS 250000
#define PATIENCE_NS 120000000000ULL /* only a test that fails waits so long */

/* What is known of a request. */
#define RAN 0x1
#define NEVER_RUNS 0x2

/* How the calls have ended whose clients lived to see it. */
enum ending {
	ANSWERED,
	LOST,
	NO_SERVER,
	WITHDRAWN,
	ABANDONED,
	ENDINGS
};

/* A place is held by one client after another. All of it outlives them. */
struct place {
	uint64_t next;	 /* the number of the next request */
	uint64_t buried; /* the requests before this one are those of the dead */
	unsigned char ledger[REMEMBERED];
};

static volatile struct shared {
	struct place places[CLIENTS];
	uint64_t endings[ENDINGS];
	uint64_t witness_steps; /* odd while it is in a call */
} *shared;

static const char *name;
static unsigned int mortal_servers;

/* The process's own handle and what it has seen through it. */
static struct {
	struct lfxbuf *h;
	unsigned int place;
	uint64_t next_from[CLIENTS];
} me;

static size_t request_len(uint64_t number)
{
	return pattern_len(number, PATTERN_MIN, SIZE);
}

static size_t response_len(uint64_t number)
{
	return pattern_len(~number, PATTERN_MIN, SIZE);
}

static bool is_answered_by_error(uint64_t number)
{
	return number % 8 == 7;
}

static int error_code(unsigned int place, uint64_t number)
{
	return number * CLIENTS + place;
}

/* Add @facts to a request's entry. Returns what was known before. */
static unsigned int note(unsigned int place, uint64_t number, unsigned int facts)
{
	return __atomic_fetch_or(&shared->places[place].ledger[number % REMEMBERED], facts,
				 __ATOMIC_SEQ_CST);
}

static void count_ending(enum ending ending)
{
	__atomic_fetch_add(&shared->endings[ending], 1, __ATOMIC_RELAXED);
}

/* A victim waits without end only once its timer is sure to end the wait. */
static uint64_t any_deadline(void)
{
	if (doomed && below(2))
		return LFXBUF_FOREVER;
	return below(8) ? lfxbuf_after(below(LIFE_NS)) : LFXBUF_NOWAIT;
}

static bool gave_up(long err)
{
	return err == -EAGAIN || err == -ETIMEDOUT || err == -ETIME;
}

/* Build this client's next request at @room. Returns its number. */
static uint64_t build_request(void *room)
{
	uint64_t number = shared->places[me.place].next;

	shared->places[me.place].ledger[number % REMEMBERED] = 0;
	shared->places[me.place].next = number + 1;
	pattern_fill(room, request_len(number), me.place, number);
	return number;
}

/* @ret is what lfxbuf_call() has returned for a request, or would have. */
static void check_outcome(uint64_t number, long ret, const void *response,
			  const struct lfxbuf_call_error *error)
{
	if (ret == -ECONNRESET || ret == -EINPROGRESS) {
		count_ending(ret == -ECONNRESET ? LOST : ABANDONED);
		return;
	}
	if (ret == -ECONNREFUSED || gave_up(ret)) {
		CHILD_ASSERT_EQ(0, note(me.place, number, NEVER_RUNS));
		count_ending(ret == -ECONNREFUSED ? NO_SERVER : WITHDRAWN);
		return;
	}
	if (is_answered_by_error(number)) {
		CHILD_ASSERT_EQ(-EREMOTEIO, ret);
		CHILD_ASSERT_EQ(error_code(me.place, number), error->code);
	} else {
		CHILD_ASSERT_EQ(response_len(number), ret);
		CHILD_ASSERT(pattern_matches(response, ret, CLIENTS + me.place, number));
	}
	CHILD_ASSERT_EQ(RAN, note(me.place, number, 0));
	count_ending(ANSWERED);
}

static void call_once(uint64_t deadline)
{
	struct lfxbuf_call_error error = {};
	char request[SIZE], response[SIZE];
	uint64_t number = build_request(request);
	long ret =
		lfxbuf_call(me.h, request, request_len(number), response, SIZE, &error, deadline);

	check_outcome(number, ret, response, &error);
}

static void finish_call(struct lfxbuf_call *call, uint64_t number)
{
	struct lfxbuf_call_error error = {};
	int err = lfxbuf_call_wait(me.h, call, &error, any_deadline()), accepted;

	if (!gave_up(err))
		check_outcome(number, err ?: (long)call->response_len, call->response, &error);
	accepted = lfxbuf_call_end(me.h, call);
	CHILD_ASSERT(accepted >= 0);
	if (gave_up(err))
		check_outcome(number, accepted ? -EINPROGRESS : err, NULL, &error);
	else
		CHILD_ASSERT_EQ(err != -ECONNREFUSED, accepted);
}

/* Returns whether the request is on its way. */
static bool start_call(struct lfxbuf_call *call, uint64_t *number)
{
	int err = lfxbuf_call_begin(me.h, call, any_deadline());

	if (err) {
		CHILD_ASSERT(err == -ECONNREFUSED || gave_up(err));
		return false;
	}
	*number = build_request(call->request);
	err = lfxbuf_call_send(me.h, call, request_len(*number));
	if (!err)
		return true;
	CHILD_ASSERT_EQ(-ECONNREFUSED, err);
	check_outcome(*number, err, NULL, &(struct lfxbuf_call_error){});
	CHILD_ASSERT_EQ(0, lfxbuf_call_end(me.h, call));
	return false;
}

static void call_several(void)
{
	struct lfxbuf_call calls[IN_FLIGHT];
	uint64_t numbers[IN_FLIGHT], first;
	unsigned int count = 0;

	while (count < IN_FLIGHT && start_call(&calls[count], &numbers[count]))
		count++;
	first = below(IN_FLIGHT);
	for (unsigned int i = 0; i < count; i++)
		finish_call(&calls[(first + i) % count], numbers[(first + i) % count]);
}

static void await_server(uint64_t deadline)
{
	int ret = lfxbuf_wait(me.h, LFXBUF_WRITERS_CHANGED, 0, deadline);

	CHILD_ASSERT(ret > 0 || gave_up(ret));
}

/* A request must be whole, new, from a client that lived, and follow the last one from its place. */
static bool accept_one(struct lfxbuf_call *call, struct pattern_id *id, uint64_t deadline)
{
	uint64_t buried[CLIENTS];
	int err;

	for (unsigned int i = 0; i < CLIENTS; i++)
		buried[i] = __atomic_load_n(&shared->places[i].buried, __ATOMIC_SEQ_CST);
	err = lfxbuf_accept(me.h, call, deadline);
	if (gave_up(err))
		return false;
	CHILD_ASSERT_EQ(0, err);
	CHILD_ASSERT(pattern_check(call->request, call->request_len, id));
	CHILD_ASSERT(id->writer < CLIENTS && id->number < shared->places[id->writer].next);
	CHILD_ASSERT(id->number >= buried[id->writer]);
	CHILD_ASSERT(id->number >= me.next_from[id->writer]);
	CHILD_ASSERT_EQ(0, note(id->writer, id->number, RAN));
	me.next_from[id->writer] = id->number + 1;
	return true;
}

/* The request must be the same by now, whatever has become of its client. */
static void reply(struct lfxbuf_call *call, struct pattern_id id)
{
	char copy[SIZE], *response = below(2) ? copy : call->response;
	size_t len = response_len(id.number);

	pattern_fill(response, len, CLIENTS + id.writer, id.number);
	CHILD_ASSERT(pattern_matches(call->request, request_len(id.number), id.writer, id.number));
	if (is_answered_by_error(id.number))
		CHILD_ASSERT(lfxbuf_reply_error(me.h, call, error_code(id.writer, id.number),
						NULL) >= 0);
	else
		CHILD_ASSERT(lfxbuf_reply(me.h, call, response, len) >= 0);
}

/* The witness ends the wait. Now and then the work takes long enough for a client to give up. */
static void serve_some(void)
{
	struct lfxbuf_call calls[HELD];
	struct pattern_id ids[HELD];
	unsigned int count = 0;

	while (count < HELD &&
	       accept_one(&calls[count], &ids[count], count ? LFXBUF_NOWAIT : LFXBUF_FOREVER))
		count++;
	if (!below(8))
		usleep(below(LIFE_NS / 4000));
	while (count--)
		reply(&calls[count], ids[count]);
}

/* Most never spin, so that they meet the module. */
static void open_service(unsigned int role)
{
	me.h = join(name, role);
	if (below(4))
		lfxbuf_set_spin(me.h, 0);
	/* Nothing is left of the last one that had this number. */
	if (role == LFXBUF_CLIENT)
		CHILD_ASSERT_EQ(-EAGAIN, lfxbuf_wait(me.h, LFXBUF_READABLE, 0, LFXBUF_NOWAIT));
}

/* The first VICTIMS places are clients, and the others servers. One victim in eight dies opening. */
static void live(unsigned int place)
{
	bool serves = place >= VICTIMS;

	me.place = place;
	if (!below(8))
		die_within(2 * LIFE_NS);
	open_service(serves ? LFXBUF_SERVER : LFXBUF_CLIENT);
	for (uint64_t step = 0;; step++) {
		if (step == FIRST_STEPS)
			die_within(LIFE_NS);
		if (serves) {
			serve_some();
			continue;
		}
		await_server(lfxbuf_after(LIFE_NS));
		if (below(2))
			call_once(any_deadline());
		else
			call_several();
	}
}

static void witness(unsigned int unused)
{
	me.place = WITNESS;
	open_service(LFXBUF_CLIENT);
	lfxbuf_set_spin(me.h, 0);
	for (;;) {
		await_server(LFXBUF_FOREVER);
		shared->witness_steps++;
		call_once(LFXBUF_FOREVER);
		shared->witness_steps++;
	}
}

static void serve_for_ever(unsigned int unused)
{
	open_service(LFXBUF_SERVER);
	for (;;)
		serve_some();
}

static pid_t start(void (*fn)(unsigned int place), unsigned int place)
{
	pid_t pid = fork_victim();

	if (!pid)
		fn(place);
	return pid;
}

static void await_witness(void)
{
	uint64_t steps = shared->witness_steps, deadline = lfxbuf_after(PATIENCE_NS);

	while (steps % 2 && shared->witness_steps == steps) {
		CHILD_ASSERT(lfxbuf_after(0) < deadline);
		usleep(100);
	}
}

/* Returns the place that is now vacant. */
static unsigned int bury_one(const pid_t *victims)
{
	unsigned int place = reap_victim(victims, VICTIMS + mortal_servers);

	if (place < VICTIMS)
		__atomic_store_n(&shared->places[place].buried, shared->places[place].next,
				 __ATOMIC_SEQ_CST);
	else
		await_witness();
	return place;
}

/* Returns how many of the dead were servers. */
static long kill_victims(unsigned int kills)
{
	unsigned int places = VICTIMS + mortal_servers, started;
	pid_t victims[VICTIMS + SERVERS] = {};
	long servers = mortal_servers;

	for (started = 0; started < places; started++)
		victims[started] = start(live, started);
	for (; started < kills; started++) {
		unsigned int place = bury_one(victims);

		servers += place >= VICTIMS;
		victims[place] = start(live, place);
	}
	for (unsigned int i = 0; i < places; i++)
		bury_one(victims);
	return servers;
}

static void audit(struct __test_metadata *_metadata, int fd, unsigned int servers)
{
	struct lfxbuf_stat stat = stat_of(fd);

	ASSERT_EQ(0, stat.fill);
	ASSERT_EQ(1, stat.handles);
	ASSERT_EQ(CLIENTS, count_fitting(name, LFXBUF_CLIENT));
	ASSERT_EQ(servers, count_fitting(name, LFXBUF_SERVER));
}

FIXTURE(kills) {
	char name[DEV_NAME_SIZE];
};

FIXTURE_VARIANT(kills) {
	unsigned int mortal_servers;
	unsigned int spared_servers;
	uint32_t tick_ns;
};

/* clang-format off */
FIXTURE_VARIANT_ADD(kills, only_server) { 1, 0, 0 };
FIXTURE_VARIANT_ADD(kills, both_servers) { SERVERS, 0, 0 };
FIXTURE_VARIANT_ADD(kills, one_of_two_servers) { 1, 1, 0 };
FIXTURE_VARIANT_ADD(kills, ticking_only_server) { 1, 0, TICK_NS };
FIXTURE_VARIANT_ADD(kills, ticking_both_servers) { SERVERS, 0, TICK_NS };
FIXTURE_VARIANT_ADD(kills, ticking_one_of_two_servers) { 1, 1, TICK_NS };
/* clang-format on */

FIXTURE_SETUP(kills)
{
	name = dev_name(self->name);
	mortal_servers = variant->mortal_servers;
	random_state = number_from("LFXBUF_SEED", 1);
	shared = shared_alloc(sizeof(*shared));
}

FIXTURE_TEARDOWN(kills)
{
}

TEST_F_TIMEOUT(kills, run_no_request_wrongly_and_leak_nothing, 3000)
{
	const struct lfxbuf_params params = {
		.kind = LFXBUF_SERVICE,
		.size = SIZE,
		.count = CALLS,
		.writers = mortal_servers + variant->spared_servers,
		.clients = CLIENTS,
		.in_flight = IN_FLIGHT,
		.wake = variant->tick_ns ? LFXBUF_WAKE_TICK : LFXBUF_WAKE_SIGNAL,
		.tick_ns = variant->tick_ns,
	};
	long kills = (number_from("LFXBUF_KILLS", 300) + VARIANTS - 1) / VARIANTS, servers = 0;
	int fd = dev_create(name, &params, 0);

	ASSERT_LE(0, fd);
	for (long left = kills, lap; left; left -= lap) {
		pid_t spared_client = start(witness, 0);
		pid_t spared_server = variant->spared_servers ? start(serve_for_ever, 0) : 0;

		lap = left < 2L * LAP_KILLS ? left : LAP_KILLS;
		servers += kill_victims(lap);
		await_witness();
		ASSERT_TRUE(child_kill(spared_client));
		ASSERT_TRUE(!spared_server || child_kill(spared_server));
		audit(_metadata, fd, params.writers);
		shared->witness_steps = 0;
	}
	TH_LOG("%ld killed, %ld of them servers", kills, servers);
	TH_LOG("calls: %ju answered, %ju lost, %ju without a server, %ju withdrawn, %ju abandoned",
	       (uintmax_t)shared->endings[ANSWERED], (uintmax_t)shared->endings[LOST],
	       (uintmax_t)shared->endings[NO_SERVER], (uintmax_t)shared->endings[WITHDRAWN],
	       (uintmax_t)shared->endings[ABANDONED]);
	EXPECT_LT(0, shared->endings[ANSWERED]);
}

TEST_HARNESS_MAIN
