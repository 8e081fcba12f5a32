// SPDX-License-Identifier: MIT
/* Getting the cache lines of a circle's next messages ahead of time. See ahead.h. */
#include <endian.h>
#if defined(__x86_64__) || defined(__i386__)
#include <cpuid.h>
#endif

#include "ahead.h"
#include "pause.h"

#define FIRST_AMD_FAMILY_THAT_PREFETCHES 26U

enum way {
	PREFETCH_TO_READ,
	PREFETCH_TO_WRITE,
	STORE
};

static bool is_older_amd(void)
{
#if defined(__x86_64__) || defined(__i386__)
	unsigned int eax, ebx, ecx, edx;

	__cpuid(0, eax, ebx, ecx, edx);
	if (ebx != signature_AMD_ebx)
		return false;
	__cpuid(1, eax, ebx, ecx, edx);
	/* The family is the sum of two fields. */
	return (eax >> 8 & 0xf) + (eax >> 20 & 0xff) < FIRST_AMD_FAMILY_THAT_PREFETCHES;
#else
	return false;
#endif
}

/* The answer is kept, since in a virtual machine the question takes microseconds. */
bool lfx_ahead_needs_stores(void)
{
	static int known = -1;
	int answer = __atomic_load_n(&known, __ATOMIC_RELAXED);

	if (answer < 0) {
		answer = is_older_amd();
		__atomic_store_n(&known, answer, __ATOMIC_RELAXED);
	}
	return answer;
}

/* The last number of the run that is asked for at @seq. That run starts one run later. */
static __u64 end_of_run(const struct lfx_circle *c, __u64 seq)
{
	return seq + 2 * (__u64)lfx_cell_run(c) - 1;
}

/* No length reaches the top byte of its word, so this changes nothing, whoever has the slot. */
static void claim_header(struct lfxbuf_slot *slot)
{
	size_t top = htole16(1) == 1 ? sizeof(slot->len) - 1 : 0;

	__atomic_store_n((char *)&slot->len + top, 0, __ATOMIC_RELAXED);
}

lfx_inline void get_slot(const struct lfx_slots *slots, __u32 index, enum way way)
{
	struct lfxbuf_slot *slot = lfx_slot(slots, index);

	if (way == STORE)
		claim_header(slot);
	else if (way == PREFETCH_TO_WRITE)
		lfx_prefetch_to_write(slot);
	else
		lfx_prefetch_to_read(slot);
	/* A larger message starts on the line after its header. */
	if (way == PREFETCH_TO_READ && slots->stride > LFX_LINE)
		lfx_prefetch_to_read(slot + 1);
}

/* Get the run that is asked for at @seq, or as much of it as comes before the end of the cells. */
lfx_inline void get_run(const struct lfx_circle *c, __u64 seq, enum way way)
{
	const lfxbuf_word *cell = lfx_circle_cell(c, seq + lfx_cell_run(c));
	const lfxbuf_word *last = cell + lfx_lower(lfx_cell_run(c), c->cells + c->count - cell) - 1;
	const struct lfx_slots slots = c->slots;

	lfx_prefetch_to_write(cell);
	lfx_prefetch_to_write(last);
	for (; cell <= last; cell++) {
		__u32 index = lfx_cell_index(lfx_load(cell));

		if (index >= slots.count)
			return;
		get_slot(&slots, index, way);
	}
}

/* Claim cells and slots that the readers have finished with. */
void lfx_ahead_claim_room(const struct lfx_circle *c, const struct lfx_writer *w, bool by_stores)
{
	__u64 last = end_of_run(c, w->written);
	bool has_room = c->has_takers ? lfx_load(lfx_circle_cell(c, last)) & LFXBUF_CELL_VACANT :
					last <= w->limit.seq;

	if (!has_room || c->count <= 2 * lfx_cell_run(c))
		return;
	if (by_stores)
		get_run(c, w->written, STORE);
	else
		get_run(c, w->written, PREFETCH_TO_WRITE);
}

/* The old message stays as it is, since the publisher may look at it in its loan. */
static void claim_spare(struct lfxbuf_slot *slot)
{
	lfxbuf_word *first = lfx_slot_open(slot);

	lfx_store(first, lfx_load(first));
}

static void prefetch_spare(struct lfxbuf_slot *slot)
{
	lfx_prefetch_to_write(slot);
	lfx_prefetch_to_write(slot + 1);
}

/* Apply @get to the free spares of this round, from position @first to before @end. */
lfx_inline void get_spares(const struct lfx_circle *c, const struct lfx_writer *w, __u32 first,
			   __u32 end, void (*get)(struct lfxbuf_slot *slot))
{
	const lfxbuf_word *spares = lfx_journal_spares(w->journal);

	for (__u32 which = first; which < lfx_lower(end, lfx_spares_in_a_round(c)); which++) {
		__u64 index = lfx_load(&spares[which]);

		if (index < c->slots.count && !lfx_spare_is_pinned(w, which))
			get(lfx_slot(&c->slots, (__u32)index));
	}
}

/* Claim the header and the first line of the spares that a publisher will fill next. */
void lfx_ahead_claim_spares(const struct lfx_circle *c, struct lfx_writer *w)
{
	lfx_spares_choose(c, w);
	get_spares(c, w, w->which, w->which + LFX_SPARE_RUN, claim_spare);
}

/* Prefetch those lines of one more spare, or as a round starts, of all up to that one. */
void lfx_ahead_prefetch_spares(const struct lfx_circle *c, struct lfx_writer *w)
{
	__u32 first = w->which + LFX_SLOT_LEAD;

	if (lfx_unlikely(w->which == c->spares)) {
		lfx_spares_choose(c, w);
		first = w->which;
	}
	get_spares(c, w, first, w->which + LFX_SLOT_LEAD + 1, prefetch_spare);
}

/* Prefetch a queue's cells and slots that the writers have finished with. */
void lfx_ahead_prefetch_messages(const struct lfx_circle *c, __u64 seq)
{
	__u64 last = end_of_run(c, seq);

	if (lfx_cell_holds(lfx_load(lfx_circle_cell(c, last)), last))
		get_run(c, seq, PREFETCH_TO_READ);
}
