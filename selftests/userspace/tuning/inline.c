// SPDX-License-Identifier: MIT
/* The inline calls, as only an optimised program with constant lengths contains them. */
#include "expect.h"
#include "ticks.h"

#define RING_BYTES 16384U
#define LARGEST 2048U
#define UNTOUCHED 0xee

static unsigned long library_calls;

/* The linker puts these in front of the library's. */
__typeof__(lfx_push) real_push __asm__("__real_lfx_push"), count_push __asm__("__wrap_lfx_push");
__typeof__(lfx_pop) real_pop __asm__("__real_lfx_pop"), count_pop __asm__("__wrap_lfx_pop");

int count_push(struct lfxbuf *h, const void *data, size_t len, uint64_t deadline, bool published)
{
	library_calls++;
	/* A dense stream would come back for more room. */
	ticks += 1000000 * TICKS_PER_US;
	return real_push(h, data, len, deadline, published);
}

ssize_t count_pop(struct lfxbuf *h, void *buf, size_t size, uint64_t deadline, bool published)
{
	library_calls++;
	return real_pop(h, buf, size, deadline, published);
}

static struct pair open_ring(size_t size, unsigned int flags)
{
	const struct lfxbuf_params params = {
		.kind = LFXBUF_RING,
		.size = size,
		.count = RING_BYTES / size,
		.flags = flags,
	};

	return open_pair(&params, LFXBUF_CONSUMER);
}

static void make_record(unsigned char *record, size_t size, size_t number)
{
	for (size_t i = 0; i < size; i++)
		record[i] = (unsigned char)(number % 251 + i);
}

/* Fills the ring and empties it, six times, which takes it past its fenced start. */
lfx_inline void holds_exactly_its_count(size_t size, const char *name)
{
	unsigned char record[LARGEST + 1], got[LARGEST + 1];
	const struct pair p = open_ring(size, LFXBUF_FIXED);
	const size_t count = RING_BYTES / size;

	for (size_t lap = 0; lap < 6; lap++) {
		library_calls = 0;
		for (size_t n = 0; n < count; n++) {
			make_record(record, size, lap + n);
			EXPECT(0, lfxbuf_try_push(p.out, record, size));
		}
		EXPECT(-EAGAIN, lfxbuf_try_push(p.out, record, size));
		for (size_t n = 0; n < count; n++) {
			make_record(record, size, lap + n);
			got[size] = UNTOUCHED;
			EXPECT(size, lfxbuf_try_pop(p.in, got, size));
			EXPECT(0, memcmp(got, record, size));
			EXPECT(UNTOUCHED, got[size]);
		}
		EXPECT(-EAGAIN, lfxbuf_try_pop(p.in, got, size));
	}
	/* In the last lap each end looked at the other twice: at its first call and its last. */
	EXPECT(4, library_calls);
	close_pair(&p);
	end_test(name);
}

static void other_lengths_reach_the_library(void)
{
	const struct pair fixed = open_ring(8, LFXBUF_FIXED), varying = open_ring(8, 0);
	unsigned char got[16];

	for (int i = 0; i < 2; i++) {
		EXPECT(0, lfxbuf_try_push(fixed.out, "12345678", 8));
		EXPECT(-EMSGSIZE, lfxbuf_try_push(fixed.out, "1234", 4));
		EXPECT(0, lfxbuf_try_push(varying.out, "abc", 3));
	}
	for (int i = 0; i < 2; i++) {
		memset(got, UNTOUCHED, sizeof(got));
		EXPECT(3, lfxbuf_try_pop(varying.in, got, 8));
		EXPECT(0, memcmp(got, "abc\xee", 4));
		EXPECT(-ENOBUFS, lfxbuf_try_pop(fixed.in, got, 4));
		EXPECT(8, lfxbuf_try_pop(fixed.in, got, 16));
		EXPECT(0, memcmp(got, "12345678\xee", 9));
	}
	close_pair(&fixed);
	close_pair(&varying);
	end_test("other lengths are the library's to accept or refuse");
}

static void wakes_a_sleeper(void)
{
	const struct pair p = open_ring(sizeof(uint64_t), LFXBUF_FIXED);
	struct lfxbuf_status *status = p.chan->region[LFXBUF_REGION_STATUS];
	uint64_t item;

	for (item = 0; item < 100; item++) {
		status->side[LFXBUF_SIDE_READERS].waiting = item % 40 == 39;
		EXPECT(0, lfxbuf_try_push(p.out, &item, sizeof(item)));
		EXPECT(0, status->side[LFXBUF_SIDE_READERS].waiting);
	}
	for (uint64_t due = 0; due < 100; due++) {
		status->side[LFXBUF_SIDE_WRITERS].waiting = due % 40 == 39;
		EXPECT(sizeof(item), lfxbuf_try_pop(p.in, &item, sizeof(item)));
		EXPECT(due, item);
		EXPECT(0, status->side[LFXBUF_SIDE_WRITERS].waiting);
	}
	EXPECT(-EAGAIN, lfxbuf_try_pop(p.in, &item, sizeof(item)));
	close_pair(&p);
	end_test("a push and a pop wake a sleeper, and move one record");
}

static void hears_of_a_hangup(void)
{
	const struct pair p = open_ring(sizeof(uint64_t), LFXBUF_FIXED);
	struct lfxbuf_status *status = p.chan->region[LFXBUF_REGION_STATUS];
	uint64_t item;

	for (item = 0; item < 100; item++)
		EXPECT(0, lfxbuf_try_push(p.out, &item, sizeof(item)));
	status->side[LFXBUF_SIDE_READERS].attached = 2;
	status->side[LFXBUF_SIDE_READERS].waiting = LFXBUF_SIDE_HANGUP;
	EXPECT(0, lfxbuf_try_push(p.out, &item, sizeof(item)));
	EXPECT(-EPIPE, lfxbuf_try_push(p.out, &item, sizeof(item)));
	EXPECT(101, lfxbuf_fill(p.out));
	close_pair(&p);
	end_test("the second push after the consumer has left says so");
}

/* The handle remembers the last word and its slot. */
static void reads_follow_the_word(void)
{
	const struct lfxbuf_params params = { .kind = LFXBUF_XBUF, .size = sizeof(uint64_t) };
	const struct pair p = open_pair(&params, LFXBUF_READ);
	const struct lfxbuf_slot *earlier = NULL;
	uint64_t got, version;

	EXPECT(-EAGAIN, lfxbuf_read(p.in, &got, sizeof(got), NULL));
	for (uint64_t value = 1; value <= 20; value++) {
		EXPECT(0, lfxbuf_write(p.out, &value, sizeof(value)));
		for (int again = 0; again < 3; again++) {
			got = 0;
			EXPECT(sizeof(got), lfxbuf_read(p.in, &got, sizeof(got), &version));
			EXPECT(value, got);
			EXPECT(value, version);
			EXPECT(value, lfx_xbuf_version(p.in->recent.word));
			/* As two threads that share the handle can leave it. */
			if (again == 1 && earlier)
				p.in->recent.slot = earlier;
		}
		earlier = lfx_xbuf_slot(&p.in->reader, p.in->recent.word);
	}
	close_pair(&p);
	end_test("a read gets the latest value, whatever slot its handle remembers");
}

int main(void)
{
	holds_exactly_its_count(1, "records of 1 byte");
	holds_exactly_its_count(8, "records of 8 bytes");
	holds_exactly_its_count(128, "records of 128 bytes");
	holds_exactly_its_count(LARGEST, "records of 2 KiB");
	other_lengths_reach_the_library();
	wakes_a_sleeper();
	hears_of_a_hangup();
	reads_follow_the_word();
	return tap_finish();
}
