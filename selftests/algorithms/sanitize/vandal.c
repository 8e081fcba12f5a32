// SPDX-License-Identifier: MIT
#include "vandal.h"

#include <sched.h>
#include <sys/mman.h>

/* Most noise is aimed at the words that steer: cursors, the head, cells, headers, spares, pins. */
static uint64_t *aim_at_messages(const struct vandal *v, uint64_t *random)
{
	const struct lfxbuf_layout *l = &v->chan->layout;
	uint64_t data = l->region[LFXBUF_REGION_DATA].offset, n = draw(random);
	const uint64_t offsets[] = {
		l->region[LFXBUF_REGION_PRODUCER].offset,
		l->region[LFXBUF_REGION_CONSUMER].offset,
		data + l->cells_offset + n % v->chan->params.count * 8,
		data + l->slots_offset + n % (l->slot_count ?: 1) * l->slot_stride + (n >> 32 & 8),
		data + l->lanes_offset + n % (4 + l->lane_slots) * 8,
		/* Without seats that offset is the status page's, which only the kernel writes. */
		(l->region[LFXBUF_REGION_SEATS].offset ?: data) +
			(n >> 32 & 1) * (sizeof(struct lfxbuf_seat) + n % 4 * 8),
		data + n % 64 * 8,
		data + n % (v->bytes - data) / 8 * 8,
	};

	return (uint64_t *)(void *)(v->base +
				    offsets[draw(random) % (sizeof(offsets) / sizeof(*offsets))]);
}

/* In a service they are the reach and the headers; and an error's text has to end. */
static uint64_t *aim_at_calls(const struct vandal *v, uint64_t *random)
{
	const struct lfxbuf_layout *l = &v->chan->layout;
	uint64_t data = l->region[LFXBUF_REGION_DATA].offset, n = draw(random);
	uint64_t call =
		data + l->slots_offset + (n & 1 ? n / 2 % l->slot_count : 0) * l->slot_stride;
	const uint64_t offsets[] = {
		data + offsetof(struct lfxbuf_service_head, reach),
		call + offsetof(struct lfxbuf_call_header, word),
		call + offsetof(struct lfxbuf_call_header, ticket),
		call + offsetof(struct lfxbuf_call_header, len),
		call + l->response_offset + sizeof(struct lfxbuf_call_error) - 8,
		data + n % l->region[LFXBUF_REGION_DATA].length / 8 * 8,
	};

	return (uint64_t *)(void *)(v->base +
				    offsets[draw(random) % (sizeof(offsets) / sizeof(*offsets))]);
}

uint64_t *vandal_aim(const struct vandal *v, uint64_t *random)
{
	return (v->chan->params.kind == LFXBUF_SERVICE ? aim_at_calls : aim_at_messages)(v, random);
}

uint64_t vandal_spoil(uint64_t *word, uint64_t *random)
{
	uint64_t old = lfx_load(word), n = draw(random);
	const uint64_t values[] = {
		n,
		n % 256,
		old + n % 64 - 32,
		old ^ 1ULL << n % 64,
		old ^ n % 65536, /* a wrong index under the right tag */
		0,
		~0ULL,
	};

	lfx_store(word, values[draw(random) % (sizeof(values) / sizeof(*values))]);
	return old;
}

/* A word is wrong for a moment, which is what catches a call that loads it twice. */
static void *flicker(void *arg)
{
	struct vandal *v = arg;

	while (!__atomic_load_n(&v->stop, __ATOMIC_RELAXED)) {
		uint64_t *word = vandal_aim(v, &v->random);

		lfx_store(word, vandal_spoil(word, &v->random));
		if (v->random % 256 < 4)
			sched_yield();
	}
	return NULL;
}

void vandal_start(struct vandal *v, const struct native_channel *chan, uint64_t random)
{
	const struct lfxbuf_region *data = &chan->layout.region[LFXBUF_REGION_DATA];

	*v = (struct vandal){ .chan = chan, .random = random };
	v->bytes = data->offset + data->length / (chan->params.kind == LFXBUF_RING ? 2 : 1);
	v->bytes += chan->layout.region[LFXBUF_REGION_SEATS].length;
	v->base = mmap(NULL, v->bytes, PROT_READ | PROT_WRITE, MAP_SHARED, chan->memfd, 0);
	check(v->base != MAP_FAILED);
	check(!pthread_create(&v->thread, NULL, flicker, v));
}

void vandal_stop(struct vandal *v)
{
	__atomic_store_n(&v->stop, true, __ATOMIC_RELAXED);
	check(!pthread_join(v->thread, NULL));
	munmap(v->base, v->bytes);
}
