# SPDX-License-Identifier: MIT
"""Mutants of the library's one receive and of its loans."""

from mutant import drop, grant, guest, omit, uapi, Test

RECEIVE = "userspace/lib/calls/receive.c"
RING = "userspace/lib/kinds/ring.c"


def receiving(case: str) -> Test:
    return guest("library-receive", case)


def lending(case: str) -> Test:
    return guest("library-loan", case)


BESIDE_A_LOAN = lending("topic.few_spares.no_write_lands_in_a_loan_or_a_borrow")
HELD_RECORDS = receiving("ring.variable.held_records_stay_until_each_is_given_back")

MUTANTS = [
    omit("poll-is-not-told", RECEIVE, "lfx_place_tell_poll(h)",
         receiving("any.topic.each_message_comes_once_and_poll_agrees")),
    grant("poll-is-always-told", "userspace/lib/handle/place.h",
          "__atomic_load_n(&h->place->polled, __ATOMIC_RELAXED)",
          receiving("any.topic.a_mapped_handle_makes_no_system_call")),
    omit("adopter-forgets-place", "userspace/lib/handle/adopt.c",
         "lfxbuf_set_seen(h, note->place.seq)",
         receiving("a_child_that_gets_a_lane_of_its_own_keeps_the_place")),
    omit("evictions-are-not-missed", RECEIVE, "*missed = buf->seq - last - 1",
         receiving("any.overwriting_queue.what_is_lost_is_counted")),
    drop("held-records-go-in-any-order", RING, "from_start < held", HELD_RECORDS),
    drop("take-ends-holds", RING, "held_bytes(h)", HELD_RECORDS, anchor="static int ring_take("),
    omit("loan-leaves-window-open", RING, "e->limit = e->cursor",
         lending("ring.fixed.no_call_of_the_producer_moves_its_cursor")),
    grant("ended-loan-is-held", "userspace/lib/calls/loan.c", "h->loans_begun == loan->tag",
          lending("lender.mapped_queue.nothing_else_ends_it")),
    omit("write-lands-in-loan", uapi("spares"), "lfx_spare_set_pinned(w, w->which)", BESIDE_A_LOAN),
    omit("scan-outlives-return", uapi("spares"), "w->pinned[word] = ~0ULL", BESIDE_A_LOAN),
]
