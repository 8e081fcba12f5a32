// SPDX-License-Identifier: MIT
/*
 * Spinning, and then sleeping. Spins are counted rather than timed, because on
 * some machines reading the clock is a system call.
 */
#include <time.h>

#include "syscall.h"
#include "wait.h"

#define NSEC_PER_SEC 1000000000ULL
#define MEASURED_RELAXES 128U
#define MAX_RELAX_PER_US 2000U

/*
 * Each try takes cache lines from a peer that may be about to store to them, so
 * the gap between tries grows with the time waited, up to a limit.
 */
#define GAP_GROWTH 4U
#define MIN_TRIES_PER_US 16U

static uint64_t now(void)
{
	struct timespec ts;

	clock_gettime(CLOCK_MONOTONIC, &ts);
	return (uint64_t)ts.tv_sec * NSEC_PER_SEC + (uint64_t)ts.tv_nsec;
}

uint64_t lfxbuf_after(uint64_t ns)
{
	uint64_t deadline;

	return __builtin_add_overflow(now(), ns, &deadline) ? LFXBUF_FOREVER : deadline;
}

/* How many lfx_relax() take a microsecond. It varies a hundredfold between processors. */
unsigned int lfx_measure_relax(void)
{
	uint64_t best = NSEC_PER_SEC, per_us;

	for (int run = 0; run < 3; run++) {
		uint64_t start = now(), took;

		lfx_spin(MEASURED_RELAXES);
		took = now() - start;
		if (took < best)
			best = took;
	}
	per_us = MEASURED_RELAXES * 1000ULL / (best + 1) + 1;
	return per_us < MAX_RELAX_PER_US ? (unsigned int)per_us : MAX_RELAX_PER_US;
}

void lfxbuf_set_spin(struct lfxbuf *h, uint64_t ns)
{
	struct lfx_handle *self = lfx_handle(h);

	self->spins =
		(unsigned int)((ns < NSEC_PER_SEC ? ns : NSEC_PER_SEC) * self->relax_per_us / 1000);
}

/*
 * Call this after each try that ended in EAGAIN. Returns 0 when it is time for
 * another, or else the error for the caller.
 */
int lfx_spin_or_sleep(struct lfx_handle *h, struct lfx_waiter *waiter)
{
	int ret;

	if (waiter->wait.deadline == LFXBUF_NOWAIT)
		return -EAGAIN;
	if (waiter->spins < h->spins) {
		unsigned int gap = waiter->spins / GAP_GROWTH;
		unsigned int most = h->relax_per_us / MIN_TRIES_PER_US;

		gap = 1 + (gap < most ? gap : most);
		lfx_spin(gap);
		waiter->spins += gap;
		return 0;
	}
	/*
	 * The kernel ignores the deadline while the channel is ready. Another taker may
	 * win the message after each wake-up, so check the deadline here too.
	 */
	if (waiter->slept && waiter->wait.deadline != LFXBUF_FOREVER &&
	    now() >= waiter->wait.deadline)
		return -ETIMEDOUT;
	waiter->slept = true;
	ret = h->ioctl(h, LFXBUF_IOC_WAIT, &waiter->wait);
	if (ret < 0)
		return ret;
	return (unsigned int)ret & LFXBUF_CORRUPT ? -EUCLEAN : 0;
}

int lfxbuf_wait(struct lfxbuf *h, unsigned int events, uint64_t seq, uint64_t deadline)
{
	struct lfxbuf_wait wait = { .seq = seq, .deadline = deadline, .events = events };
	struct lfx_handle *self = lfx_handle(h);

	if (events & LFXBUF_WRITABLE && lfx_lacks(self, LFXBUF_WRITE))
		return -EBADF;
	if (events & LFXBUF_READABLE && !(self->rights & (LFXBUF_READ | LFXBUF_TAKE)))
		return -EBADF;
	if (h->producer.staged || h->consumer.staged)
		lfxbuf_flush(h);
	return self->ioctl(self, LFXBUF_IOC_WAIT, &wait);
}

int lfxbuf_set_seen(struct lfxbuf *h, uint64_t seq)
{
	return lfx_ctl(lfx_handle(h), LFXBUF_IOC_SEEN, seq, 0);
}
