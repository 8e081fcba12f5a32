// SPDX-License-Identifier: GPL-2.0
/* A service's layout, and the steps that the module takes for parties that have gone. */
#include "support.h"

#include "any_layout.h"

#include "algo/parties.h"

#define CALLS 4
#define CLIENT 5
#define SERVER LFX_PARTY_MASK
#define STATE(name) LFXBUF_CALL_##name
#define STATES (STATE(ERROR) + 1)

struct bench {
	struct lfxbuf *h;
	struct lfx_service s;
};

static struct bench create(struct kunit *test)
{
	struct bench b = { .h = kt_create(test, 8, CALLS, LFXBUF_SERVICE) };
	const struct lfxbuf_channel *chan = b.h->chan;

	lfx_service_init(&b.s, &chan->params, &chan->layout, chan->mem.region);
	return b;
}

static void set_servers(const struct bench *b, u32 servers)
{
	lfx_service_set_servers(&b->s, lfxbuf_status(b->h->chan), servers);
}

static lfxbuf_word *word_at(const struct bench *b, u32 index)
{
	return &lfx_call_at(&b->s, index)->word;
}

/* In the last generation before they wrap, so the word of an idle call comes next: 0. */
static u64 make_word(u32 state, u32 client, u32 server)
{
	return lfx_call_in(U64_MAX << LFXBUF_CALL_BITS, state) | server << LFXBUF_CALL_PARTY_BITS |
	       client;
}

static void fills_in_defaults(struct kunit *test)
{
	static const struct {
		struct lfxbuf_params stated;
		u32 count;
		u32 in_flight;
	} rows[] = {
		{ {}, 64, 16 },
		{ { .size = SZ_64K + 1 }, 16, 4 },
		{ { .size = SZ_1M + 1 }, 4, 1 },
		{ { .count = 3 }, 3, 1 },
		{ { .in_flight = 1 }, 64, 1 },
		{ { .in_flight = 20 }, 80, 20 },
		{ { .in_flight = LFXBUF_CALLS_MAX }, LFXBUF_CALLS_MAX, LFXBUF_CALLS_MAX },
	};

	for (int i = 0; i < ARRAY_SIZE(rows); i++) {
		struct lfxbuf_params p = rows[i].stated;

		p.kind = LFXBUF_SERVICE;
		KUNIT_ASSERT_EQ(test, lfx_layout(&(struct lfxbuf_layout){}, &p, PAGE_SIZE, 0), 0);
		KUNIT_EXPECT_EQ(test, p.count, rows[i].count);
		KUNIT_EXPECT_EQ(test, p.in_flight, rows[i].in_flight);
		KUNIT_EXPECT_EQ(test, p.writers, 16);
		KUNIT_EXPECT_EQ(test, p.clients, 64);
	}
}

static void check_layout(struct kunit *test, struct lfxbuf_params p, u64 page)
{
	const u64 response = max_t(u64, p.size, sizeof(struct lfxbuf_call_error));
	struct lfxbuf_layout l = {};

	KUNIT_ASSERT_EQ(test, lfx_layout(&l, &p, page, 0), 0);
	KUNIT_ASSERT_GE(test, l.slots_offset, sizeof(struct lfxbuf_service_head));
	KUNIT_ASSERT_GE(test, l.request_offset, sizeof(struct lfxbuf_call_header));
	KUNIT_ASSERT_GE(test, l.response_offset, l.request_offset + p.size);
	KUNIT_ASSERT_GE(test, l.slot_stride, l.response_offset + response);
	KUNIT_ASSERT_EQ(test, l.slot_count, p.count);
	KUNIT_ASSERT_GE(test, lfx_layout_data_bytes(&l), l.slots_offset + p.count * l.slot_stride);
	KUNIT_ASSERT_EQ(test, (l.request_offset | l.response_offset) % l.align, 0);
	KUNIT_ASSERT_EQ(test, (l.slots_offset | l.slot_stride) % LFX_LINE_PAIR, 0);
	KUNIT_ASSERT_TRUE(test, p.size > 16 || l.response_offset + p.size <= LFX_CACHE_LINE);
	KUNIT_ASSERT_GE(test, l.region[LFXBUF_REGION_SEATS].length,
			p.clients * sizeof(struct lfxbuf_side));
	KUNIT_ASSERT_EQ(test, l.region[LFXBUF_REGION_SEATS].length % page, 0);
}

static void everything_fits_with_any_page_size(struct kunit *test)
{
	static const u32 sizes[] = { 1, 16, 17, 32, 33, 255, 257, 4096, 65537 };
	static const u32 counts[] = { 1, 33, LFXBUF_CALLS_MAX };

	for (int i = 0; i < ARRAY_SIZE(sizes) * ARRAY_SIZE(counts); i++) {
		u32 size = sizes[i / ARRAY_SIZE(counts)], count = counts[i % ARRAY_SIZE(counts)];
		struct lfxbuf_params params = { size, count, LFXBUF_SERVICE, .clients = count };

		for (u64 page = SZ_4K; page <= SZ_64K; page *= 4)
			check_layout(test, params, page);
	}
}

enum departure {
	OF_CLIENT,
	OF_SERVER,
	OF_LAST_SERVER,
	DEPARTURES
};

/* The table of <lfxbuf/protocol/call.h>. */
static const struct row {
	const char *name;
	u32 state;
	u32 after[DEPARTURES];
	bool unanswered[DEPARTURES]; /* the departure counts the request as that */
	bool collected;
} rows[] = {
	{ "filling", STATE(FILLING), { STATE(IDLE), STATE(FILLING), STATE(FILLING) } },
	{ "requested",
	  STATE(REQUESTED),
	  { STATE(IDLE), STATE(REQUESTED), STATE(NOT_RUN) },
	  { true, false, true } },
	{ "working",
	  STATE(WORKING),
	  { STATE(ABANDONED), STATE(LOST), STATE(LOST) },
	  { true, true, true } },
	{ "abandoned", STATE(ABANDONED), { STATE(ABANDONED), STATE(IDLE), STATE(IDLE) } },
	{ "not run", STATE(NOT_RUN), { STATE(IDLE), STATE(NOT_RUN), STATE(NOT_RUN) } },
	{ "lost", STATE(LOST), { STATE(IDLE), STATE(LOST), STATE(LOST) } },
	{ "answered",
	  STATE(ANSWERED),
	  { STATE(IDLE), STATE(ANSWERED), STATE(ANSWERED) },
	  { true } },
	{ "error", STATE(ERROR), { STATE(IDLE), STATE(ERROR), STATE(ERROR) }, { true } },
	{ "collected",
	  STATE(ANSWERED),
	  { STATE(IDLE), STATE(ANSWERED), STATE(ANSWERED) },
	  .collected = true },
};

KUNIT_ARRAY_PARAM_DESC(rows, rows, name);

static void depart(const struct bench *b, enum departure whose, u32 client, u32 server)
{
	if (whose == OF_CLIENT) {
		lfx_client_sweep(&b->s, client);
		return;
	}
	set_servers(b, whose == OF_SERVER);
	lfx_server_sweep(&b->s, server);
}

/* Every call is in that state, although the head says that none was ever used. */
static void a_departure_takes_one_step(struct kunit *test)
{
	const struct row *row = test->param_value;
	u64 word = make_word(row->state, CLIENT, SERVER) |
		   (row->collected ? LFXBUF_CALL_COLLECTED : 0);
	struct bench b = create(test);

	for (int departure = 0; departure < DEPARTURES; departure++) {
		u32 state = row->after[departure];
		u64 expected = state == STATE(IDLE) ? 0 : lfx_call_in(word, state);

		b.s.head->unanswered = 0;
		for (u32 i = 0; i < CALLS; i++)
			*word_at(&b, i) = word;
		/* Unmapping sweeps, and closing sweeps again. */
		depart(&b, departure, CLIENT, SERVER);
		depart(&b, departure, CLIENT, SERVER);
		for (u32 i = 0; i < CALLS; i++)
			KUNIT_EXPECT_EQ_MSG(test, *word_at(&b, i), expected, "departure %d",
					    departure);
		KUNIT_EXPECT_EQ_MSG(test, kt_stat(test, b.h)->dropped,
				    row->unanswered[departure] * CALLS, "departure %d", departure);
	}
}

/* A word has zeros where it names nobody, so the parties with number 0 are among those who go. */
static void the_calls_of_others_are_left_alone(struct kunit *test)
{
	static const u32 others[][2] = { { 0, 0 },
					 { SERVER, CLIENT },
					 { CLIENT ^ 512, SERVER ^ 512 } };
	struct bench b = create(test);

	for (u32 state = STATE(IDLE); state < STATES; state++) {
		u64 word =
			make_word(state, state ? CLIENT : 0, state >= STATE(WORKING) ? SERVER : 0);

		*word_at(&b, 1) = word;
		for (int i = 0; i < ARRAY_SIZE(others); i++) {
			depart(&b, OF_CLIENT, others[i][0], others[i][1]);
			depart(&b, OF_SERVER, others[i][0], others[i][1]);
		}
		KUNIT_EXPECT_EQ(test, *word_at(&b, 1), word);
	}
	KUNIT_EXPECT_EQ(test, kt_stat(test, b.h)->dropped, 0);
}

static struct lfx_held_call request(struct kunit *test, const struct bench *b)
{
	struct lfx_held_call held;

	KUNIT_ASSERT_EQ(test, lfx_client_claim(&b->s, CLIENT, &held), 0);
	KUNIT_ASSERT_EQ(test, lfx_client_request(&b->s, &held, 0), 0);
	return held;
}

static void a_successor_gets_no_request_from_before_it(struct kunit *test)
{
	struct bench b = create(test);
	struct lfx_held_call sent, late, none;

	set_servers(&b, 1);
	sent = request(test, &b);
	KUNIT_ASSERT_EQ(test, lfx_client_claim(&b.s, CLIENT, &late), 0);
	KUNIT_EXPECT_FALSE(test, lfx_client_has_news(&b.s, CLIENT));
	depart(&b, OF_LAST_SERVER, CLIENT, SERVER);
	KUNIT_EXPECT_TRUE(test, lfx_client_has_news(&b.s, CLIENT));
	KUNIT_EXPECT_EQ(test, lfx_client_request(&b.s, &late, 0), -ECONNREFUSED);

	set_servers(&b, 1);
	KUNIT_EXPECT_FALSE(test, lfx_service_has_request(&b.s));
	KUNIT_EXPECT_EQ(test, lfx_server_accept(&b.s, SERVER, &none), -EAGAIN);
	KUNIT_EXPECT_EQ(test, lfx_client_outcome(&b.s, &sent), STATE(NOT_RUN));
}

/* Three requests a round, so the tickets wrap within one. Both parties die in each. */
static void tickets_and_generations_wrap(struct kunit *test)
{
	const u32 rounds = 12, requests = 3;
	struct bench b = create(test);

	set_servers(&b, 1);
	for (u32 round = 0; round < rounds; round++) {
		struct lfx_held_call sent[3], accepted;

		for (u32 i = 0; i < requests; i++)
			sent[i] = request(test, &b);
		for (u32 i = 0; i < requests; i++) {
			KUNIT_ASSERT_EQ(test, lfx_server_accept(&b.s, SERVER, &accepted), 0);
			KUNIT_EXPECT_EQ(test, accepted.index, sent[i].index);
		}
		depart(&b, round % 2 ? OF_CLIENT : OF_SERVER, CLIENT, SERVER);
		KUNIT_EXPECT_EQ(test, kt_stat(test, b.h)->fill, requests);
		depart(&b, round % 2 ? OF_SERVER : OF_CLIENT, CLIENT, SERVER);
		KUNIT_EXPECT_EQ(test, kt_stat(test, b.h)->fill, 0);
	}
	KUNIT_EXPECT_EQ(test, *word_at(&b, 0) >> LFXBUF_CALL_BITS, kt_seq(b.h, rounds));
	KUNIT_EXPECT_EQ(test, kt_stat(test, b.h)->written, rounds * requests);
	KUNIT_EXPECT_EQ(test, kt_stat(test, b.h)->dropped, rounds * requests);
}

static void corrupt_words_lead_nowhere_else(struct kunit *test)
{
	struct bench b = create(test);
	size_t bytes = lfx_layout_data_bytes(&b.h->chan->layout);

	/* After the last call comes what looks like a request, or an answer. */
	KUNIT_ASSERT_LE(test, (void *)(word_at(&b, CALLS) + 1) - (void *)b.s.head, bytes);
	for (u32 state = STATES; state <= lfx_call_state(U64_MAX); state++) {
		u64 beyond = make_word(state % 2 ? STATE(REQUESTED) : STATE(ANSWERED), CLIENT, 0);

		memset(b.s.head, 0xff, bytes);
		*word_at(&b, 0) = make_word(state, CLIENT, SERVER);
		*word_at(&b, CALLS) = beyond;
		KUNIT_EXPECT_FALSE(test, lfx_service_has_request(&b.s));
		KUNIT_EXPECT_TRUE(test, lfx_client_call_is_over(&b.s, CLIENT, 0));
		KUNIT_EXPECT_EQ(test, kt_stat(test, b.h)->fill, CALLS);

		/* A state that does not exist is the client's to give up. */
		depart(&b, OF_LAST_SERVER, CLIENT, SERVER);
		depart(&b, OF_CLIENT, CLIENT, SERVER);
		KUNIT_EXPECT_EQ(test, *word_at(&b, 0), 0);
		KUNIT_EXPECT_EQ(test, *word_at(&b, 1), U64_MAX);
		KUNIT_EXPECT_EQ(test, *word_at(&b, CALLS), beyond);
		KUNIT_EXPECT_FALSE(test, lfx_client_has_news(&b.s, CLIENT));
	}
}

static void a_driver_only_looks(struct kunit *test)
{
	static const unsigned int refused[] = { LFXBUF_CLIENT, LFXBUF_SERVER, LFXBUF_WRITE,
						LFXBUF_TAKE };
	struct lfxbuf *h = create(test).h;
	struct lfxbuf_loan loan;

	for (int i = 0; i < ARRAY_SIZE(refused); i++) {
		struct lfxbuf *party = lfxbuf_open(KT_NAME, refused[i], NULL);

		KUNIT_EXPECT_EQ(test, PTR_ERR_OR_ZERO(party), -EINVAL);
		lfxbuf_close(party);
	}
	KUNIT_EXPECT_EQ(test, kt_write(h, 1), -EOPNOTSUPP);
	KUNIT_EXPECT_EQ(test, kt_read(h), -EOPNOTSUPP);
	KUNIT_EXPECT_EQ(test, lfxbuf_loan(h, &loan), -EOPNOTSUPP);
	KUNIT_EXPECT_EQ(test, lfxbuf_wait(h, LFXBUF_READABLE, 0, LFXBUF_NOWAIT), -EBADF);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(fills_in_defaults),
	KUNIT_CASE(everything_fits_with_any_page_size),
	KUNIT_CASE_PARAM(a_departure_takes_one_step, rows_gen_params),
	KUNIT_CASE(the_calls_of_others_are_left_alone),
	KUNIT_CASE(a_successor_gets_no_request_from_before_it),
	KUNIT_CASE(tickets_and_generations_wrap),
	KUNIT_CASE(corrupt_words_lead_nowhere_else),
	KUNIT_CASE(a_driver_only_looks),
	{},
};

static struct kunit_suite suite = { .name = "lfxbuf-service", .test_cases = cases };
kunit_test_suite(suite);
