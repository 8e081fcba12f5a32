// SPDX-License-Identifier: MIT
/* What a ring's ends do in a dense stream, and not in a periodic loop. The test moves the time. */
#include "expect.h"
#include "ticks.h"

#include "../../../userspace/lib/kinds/ring_pace.h"

#define COUNT 32768U
#define BURST 200U

unsigned long pause_count;
unsigned long swaps_to_lose;

static struct pair open_ring(void)
{
	const struct lfxbuf_params params = {
		.kind = LFXBUF_RING,
		.size = sizeof(uint64_t),
		.count = COUNT,
		.flags = LFXBUF_FIXED,
	};

	return open_pair_at(&params, LFXBUF_CONSUMER, 0);
}

static void push(const struct pair *p, unsigned int count)
{
	for (uint64_t item = 0; item < count; item++)
		EXPECT(0, lfxbuf_try_push(p->out, &item, sizeof(item)));
}

static void pop(const struct pair *p, unsigned int count)
{
	for (uint64_t item; count; count--)
		EXPECT(sizeof(item), lfxbuf_try_pop(p->in, &item, sizeof(item)));
}

/* After @gap_us, the consumer looks once and finds @count records. How long did it pause? */
static unsigned long pause_us_of_look(const struct pair *p, unsigned int gap_us, unsigned int count)
{
	ticks += gap_us * TICKS_PER_US;
	push(p, count);
	pause_count = 0;
	pop(p, count);
	return pause_count / lfx_handle(p->in)->relax_per_us;
}

static void test_flat_out(void)
{
	const struct pair p = open_ring();
	uint64_t item;

	for (int again = 0; again < 2; again++) {
		for (int look = 0; look < 10; look++)
			EXPECT(look < 3 ? 0 : 2, pause_us_of_look(&p, 1, BURST));
		/* An empty ring starts the count anew. */
		EXPECT(-EAGAIN, lfxbuf_try_pop(p.in, &item, sizeof(item)));
	}
	for (int look = 0; look < 10; look++)
		EXPECT(0, pause_us_of_look(&p, 1, 1));
	close_pair(&p);
}

static void test_periodic(void)
{
	const struct pair p = open_ring();

	for (int look = 0; look < 10; look++)
		EXPECT(0, pause_us_of_look(&p, 10, BURST));
	/* Nor does a poller's pause last into a later period. */
	for (int look = 0; look < 10; look++)
		pause_us_of_look(&p, 1, BURST);
	EXPECT(0, pause_us_of_look(&p, 10, BURST));
	close_pair(&p);
}

static void test_never(void)
{
	const struct pair p = open_ring();

	EXPECT(0, lfxbuf_set_pause(p.in, LFXBUF_PAUSE_NEVER));
	for (int look = 0; look < 10; look++)
		EXPECT(0, pause_us_of_look(&p, 1, BURST));
	close_pair(&p);
}

static void test_producer(void)
{
	const struct pair p = open_ring();

	push(&p, COUNT);
	for (int look = 0; look < 10; look++) {
		pop(&p, BURST);
		pause_count = 0;
		push(&p, BURST);
		EXPECT(0, pause_count);
	}
	close_pair(&p);
}

/* Push at @per_us records a microsecond. Has the producer stored beyond its last record? */
static bool claims_at(unsigned int per_us)
{
	const struct pair p = open_ring();
	const size_t bytes = COUNT * sizeof(uint64_t);
	char *data = p.chan->region[LFXBUF_REGION_DATA];
	bool claimed = false;

	memset(data, 0xff, bytes);
	for (size_t end = 0; end < bytes / 2; ticks += TICKS_PER_US) {
		push(&p, per_us);
		end += per_us * sizeof(uint64_t);
		claimed |= memchr(data + end, 0, LFX_CLAIM_BYTES) != NULL;
	}
	close_pair(&p);
	return claimed;
}

static void test_claims(void)
{
	EXPECT(true, claims_at(20));
	EXPECT(false, claims_at(10));
}

int main(int argc, char **argv)
{
	static const struct test tests[] = {
		{ "flat-out", test_flat_out }, { "periodic", test_periodic },
		{ "never", test_never },       { "producer", test_producer },
		{ "claims", test_claims },     { 0 },
	};

	return run_tests(tests, argc > 1 ? argv[1] : NULL);
}
