// SPDX-License-Identifier: MIT
/*
 * Spinning, and then sleeping. Spins are counted rather than timed, because on
 * some machines reading the clock is a system call.
 */
#include <time.h>

#include "place.h"
#include "syscall.h"
#include "wait.h"

#define NSEC_PER_SEC 1000000000ULL
#define MEASURED_RELAXES 128U
#define MAX_RELAX_PER_US 2000U

/*
 * An answer that comes soon should be seen at once, so the first tries follow each other
 * closely. But each takes cache lines from a peer that may be about to store to them, so
 * after that the gap between tries grows with the time waited, up to a limit.
 */
#define TIGHT_US 2U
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

void lfx_set_spin(struct lfx_handle *h, uint64_t ns)
{
	if (ns > NSEC_PER_SEC)
		ns = NSEC_PER_SEC;
	h->spins = (unsigned int)(ns * h->relax_per_us / 1000);
}

void lfxbuf_set_spin(struct lfxbuf *h, uint64_t ns)
{
	struct lfx_handle *self = lfx_handle(h);

	lfx_set_spin(self, ns);
	if (self->note)
		self->note->spin_ns = ns;
}

int lfxbuf_set_pause(struct lfxbuf *h, unsigned int when)
{
	struct lfx_handle *self = lfx_handle(h);

	if (lfx_inherited(self))
		return -ECHILD;
	if (when > LFXBUF_PAUSE_NEVER)
		return -EINVAL;
	self->pause_when = when;
	if (self->note)
		self->note->pause_when = when;
	return 0;
}

/*
 * The flag here ends a spin. The kernel keeps one of its own, which a sleeper checks
 * once it is on the wait queue, so a wait that is just starting meets one of the two.
 */
int lfxbuf_interrupt(struct lfxbuf *h)
{
	struct lfx_handle *self = lfx_handle(h);
	int saved_errno = errno; /* this may be a signal handler */
	int err;

	__atomic_store_n(&self->interrupted, true, __ATOMIC_SEQ_CST);
	err = lfx_ctl(self, LFXBUF_IOC_INTERRUPT, 1, 0);
	errno = saved_errno;
	return err;
}

/* The order is the reverse, so that a race never leaves spins cancelled and sleeps not. */
int lfxbuf_resume(struct lfxbuf *h)
{
	struct lfx_handle *self = lfx_handle(h);
	int saved_errno = errno;
	int err = lfx_ctl(self, LFXBUF_IOC_INTERRUPT, 0, 0);

	__atomic_store_n(&self->interrupted, false, __ATOMIC_SEQ_CST);
	errno = saved_errno;
	return err;
}

/* How many lfx_relax() come before the next try, when @spins have gone before. */
static unsigned int gap_after(const struct lfx_handle *h, unsigned int spins)
{
	unsigned int tight = TIGHT_US * h->relax_per_us, most = h->relax_per_us / MIN_TRIES_PER_US;
	unsigned int growth = spins > tight ? (spins - tight) / GAP_GROWTH : 0;

	return 1 + (growth < most ? growth : most);
}

/*
 * Call this after each try that ended in EAGAIN. Returns 0 when it is time for
 * another, or else the error for the caller.
 */
int lfx_spin_or_sleep(struct lfx_handle *h, struct lfx_waiter *waiter)
{
	int ret;

	if (lfx_unlikely(lfx_is_hopeless(h, waiter->wait.events))) {
		/* The last peer may have done its last since the try. */
		ret = waiter->hopeless ? -EIDRM : 0;
		waiter->hopeless = true;
		return ret;
	}
	if (waiter->wait.deadline == LFXBUF_NOWAIT)
		return -EAGAIN;
	if (__atomic_load_n(&h->interrupted, __ATOMIC_ACQUIRE))
		return -ECANCELED;
	if (waiter->spins < h->spins) {
		unsigned int gap = gap_after(h, waiter->spins);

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

static int wait_in_kernel(struct lfx_handle *h, struct lfxbuf_wait *wait, bool flush)
{
	if (lfx_inherited(h))
		return -ECHILD;
	/* A client of a service waits for room too. */
	if (wait->events & LFXBUF_WRITABLE && lfx_lacks(h, LFXBUF_WRITE) &&
	    !(h->info.flags & LFXBUF_CALLS))
		return -EBADF;
	if (wait->events & LFXBUF_READABLE && !(h->rights & (LFXBUF_READ | LFXBUF_TAKE)))
		return -EBADF;
	if (flush)
		lfxbuf_flush(&h->pub);
	return h->ioctl(h, LFXBUF_IOC_WAIT, wait);
}

int lfxbuf_wait(struct lfxbuf *h, unsigned int events, uint64_t seq, uint64_t deadline)
{
	struct lfxbuf_wait wait = { .seq = seq, .deadline = deadline, .events = events };

	/* With a seat, no number stands for the seat's place. */
	if (events != LFXBUF_WRITERS_CHANGED && !(lfx_handle(h)->info.flags & LFXBUF_HANDLE_SEATED))
		wait.seq = lfx_read_position(lfx_handle(h), seq);
	return wait_in_kernel(lfx_handle(h), &wait, h->producer.staged || h->consumer.staged);
}

int lfxbuf_wait_ready(struct lfxbuf *h, unsigned int events, size_t len, uint64_t deadline)
{
	struct lfx_handle *self = lfx_handle(h);
	struct lfxbuf_wait wait = {
		.seq = lfx_follows(self) ? lfx_place_of(self) : LFXBUF_SEQ_NONE,
		.deadline = deadline,
		.events = events,
	};

	if (len > self->info.params.size)
		return lfx_refusal(self, -EMSGSIZE);
	lfx_wait_set_length(&wait, (__u32)len);
	return wait_in_kernel(self, &wait, false);
}
