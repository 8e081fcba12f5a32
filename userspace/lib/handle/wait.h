/* SPDX-License-Identifier: MIT */
/* Spinning, and then sleeping. */
#ifndef LFXBUF_LIB_HANDLE_WAIT_H
#define LFXBUF_LIB_HANDLE_WAIT_H

#include "handle.h"

/* The progress of one call that waits. The caller fills in @wait, and the rest starts as zeros. */
struct lfx_waiter {
	struct lfxbuf_wait wait;
	unsigned int spins;
	bool slept;
	bool hopeless; /* lfx_is_hopeless() held before the last try */
};

/* For a call that waits for a message after number @seq. */
static inline struct lfx_waiter lfx_read_waiter(uint64_t seq, uint64_t deadline)
{
	return (struct lfx_waiter){
		.wait = { .seq = seq, .deadline = deadline, .events = LFXBUF_READABLE },
	};
}

static inline void lfx_spin(unsigned int relaxes)
{
	while (relaxes--)
		lfx_relax();
}

/* Is the channel's name removed, and nobody left who could bring @event about? @h is mapped. */
static inline bool lfx_is_hopeless(const struct lfx_handle *h, unsigned int event)
{
	const struct lfxbuf_status *status = h->region[LFXBUF_REGION_STATUS];
	int peers = event == LFXBUF_READABLE ? LFXBUF_SIDE_WRITERS : LFXBUF_SIDE_READERS;

	/* [gone-load] Pairs with [gone-store] in the module. */
	return lfx_load_acquire(&status->side[peers].gone);
}

/* After a try that did not find @event: is EAGAIN the call's answer? */
static inline bool lfx_gives_up(const struct lfx_handle *h, unsigned int event, uint64_t deadline)
{
	return deadline == LFXBUF_NOWAIT && !lfx_is_hopeless(h, event);
}

unsigned int lfx_measure_relax(void);
void lfx_set_spin(struct lfx_handle *h, uint64_t ns);
int lfx_spin_or_sleep(struct lfx_handle *h, struct lfx_waiter *waiter);

/* One try at getting a message, with the arguments of the read in struct lfx_calls. */
typedef int lfx_get_fn(struct lfx_handle *h, struct lfx_buf *buf, unsigned int flags, uint64_t seq);

/* Repeat @get while it finds nothing. Being inline makes that a direct call. */
lfx_inline int lfx_get_until(struct lfx_handle *h, lfx_get_fn *get, struct lfx_buf *buf,
			     unsigned int flags, uint64_t seq, uint64_t deadline)
{
	struct lfx_waiter waiter = lfx_read_waiter(seq, deadline);
	int ret;

	while ((ret = get(h, buf, flags, seq)) == -EAGAIN) {
		ret = lfx_spin_or_sleep(h, &waiter);
		if (ret)
			break;
	}
	return ret;
}

#endif /* LFXBUF_LIB_HANDLE_WAIT_H */
