// SPDX-License-Identifier: MIT
/* Annotations for ThreadSanitizer and Valgrind. A handle gets them only if one of those runs. */
#include "checker.h"

#if __has_include("valgrind/helgrind.h") && __has_include("valgrind/memcheck.h")
#include <valgrind/helgrind.h>
#include <valgrind/memcheck.h>
#else
#define RUNNING_ON_VALGRIND 0
#define ANNOTATE_HAPPENS_BEFORE(key) ((void)0)
#define ANNOTATE_HAPPENS_AFTER(key) ((void)0)
#define VALGRIND_HG_DISABLE_CHECKING(start, len) ((void)0)
#define VALGRIND_MAKE_MEM_DEFINED_IF_ADDRESSABLE(start, len) 0
#endif

/* These are null unless the program has ThreadSanitizer's runtime. */
__attribute__((weak)) void __tsan_acquire(void *address);
__attribute__((weak)) void __tsan_release(void *address);
__attribute__((weak)) void AnnotateBenignRaceSized(const char *file, int line,
						   const volatile void *start, size_t len,
						   const char *description);

/*
 * The address that stands for a channel in all its handles, or null if no checker runs.
 * Where two channels share one, a real race may be missed, but none is made up.
 */
void *lfx_checker_key(uint64_t channel_id)
{
	static uint64_t keys[1024];

	if (!__tsan_acquire && !RUNNING_ON_VALGRIND)
		return NULL;
	return &keys[channel_id % (sizeof(keys) / sizeof(keys[0]))];
}

void lfx_checker_release_key(void *key)
{
	if (__tsan_release)
		__tsan_release(key);
	ANNOTATE_HAPPENS_BEFORE(key);
}

void lfx_checker_acquire_key(void *key)
{
	if (__tsan_acquire)
		__tsan_acquire(key);
	ANNOTATE_HAPPENS_AFTER(key);
}

/* The kernel may have written these bytes. */
void lfx_checker_filled(const void *data, size_t len)
{
	(void)VALGRIND_MAKE_MEM_DEFINED_IF_ADDRESSABLE(data, len);
}

/* @len is the result of getting a message into @buf. */
static int received(struct lfx_handle *h, const struct lfx_buf *buf, int len)
{
	if (len >= 0) {
		lfx_checker_acquire(h);
		lfx_checker_filled(buf->data, (size_t)len);
	}
	return len;
}

/* @ret is the result of a write. Room shows that a taker has got this far. */
static int published(struct lfx_handle *h, int ret)
{
	if (ret >= 0)
		lfx_checker_acquire(h);
	return ret;
}

static int checked_put(struct lfx_handle *h, struct lfx_buf *msg, uint64_t when,
		       struct lfx_buf *old, uint64_t deadline)
{
	int ret;

	lfx_checker_release(h);
	ret = published(h, h->unchecked.put(h, msg, when, old, deadline));
	if (old && ret == LFXBUF_REPLACED)
		lfx_checker_filled(old->data, old->len);
	return ret;
}

/* Whoever borrowed the slot has given it back. */
static void *checked_loan(struct lfx_handle *h)
{
	void *data = h->unchecked.loan(h);

	lfx_checker_acquire(h);
	return data;
}

static int checked_publish(struct lfx_handle *h, size_t len, uint64_t deadline)
{
	lfx_checker_release(h);
	return published(h, h->unchecked.publish(h, len, deadline));
}

static int checked_read(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq,
			uint64_t deadline)
{
	return received(h, buf, h->unchecked.read(h, buf, flags, seq, deadline));
}

static int checked_take(struct lfx_handle *h, struct lfx_buf *buf, uint64_t deadline)
{
	lfx_checker_release(h);
	return received(h, buf, h->unchecked.take(h, buf, deadline));
}

/* Threads that share a handle race in its mappings by design, and check what they read. */
/* Helgrind takes atomic accesses for ordinary ones. */
void lfx_checker_allow_races(const void *atomics, size_t len)
{
	VALGRIND_HG_DISABLE_CHECKING(atomics, len);
}

static void allow_races(struct lfx_handle *h)
{
	void *data = h->region[LFXBUF_REGION_DATA];

	lfx_checker_allow_races(&h->interrupted, sizeof(h->interrupted));
	lfx_checker_allow_races(h->place, sizeof(*h->place));
	lfx_checker_allow_races(h->pace, sizeof(h->pace));
	lfx_checker_allow_races(&h->looks, sizeof(h->looks));
	for (int id = 0; id < LFXBUF_REGIONS; id++) {
		if (h->region[id])
			lfx_checker_allow_races(h->region[id],
						(size_t)h->info.layout.region[id].length);
	}
	/* This cannot be undone, so keep it to the handles that write slots. */
	if (AnnotateBenignRaceSized && lfx_lends_slots(h))
		AnnotateBenignRaceSized(__FILE__, __LINE__, data,
					(size_t)h->info.layout.region[LFXBUF_REGION_DATA].length,
					"a reader of lfxbuf discards a torn copy");
}

/* Call this once the handle has its calls. A batch either uses these, or annotates itself. */
void lfx_checker_wrap(struct lfx_handle *h)
{
	if (!h->checker_key)
		return;
	allow_races(h);
	h->unchecked = h->calls;
	h->calls.put = checked_put;
	h->calls.write = NULL;
	if (lfx_lends_slots(h)) {
		h->calls.loan = checked_loan;
		h->calls.publish = checked_publish;
	}
	h->calls.read = checked_read;
	h->calls.take = checked_take;
}
