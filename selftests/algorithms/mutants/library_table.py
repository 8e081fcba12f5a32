# SPDX-License-Identifier: MIT
"""Mutants of the library's one receive and of its loans."""

from mutant import Mutant, Test, drop, grant, guest, omit, uapi

ADOPT = "userspace/lib/handle/adopt.c"
RECEIVE = "userspace/lib/calls/receive.c"
RING = "userspace/lib/kinds/ring.c"


def receiving(case: str) -> Test:
    return guest("library-receive", case)


def lending(case: str) -> Test:
    return guest("library-loan", case)


BESIDE_A_LOAN = lending("topic.few_spares.no_write_lands_in_a_loan_or_a_borrow")
HELD_RECORDS = receiving("ring.variable.held_records_stay_until_each_is_given_back")
SKIP_AND_WAIT = receiving("ring.fixed.a_skip_ends_every_hold_and_no_call_waits_during_one")

MUTANTS = [
    omit("poll-is-not-told", RECEIVE, "lfx_place_tell_poll(h)",
         receiving("any.topic.each_message_comes_once_and_poll_agrees")),
    grant("poll-is-always-told", "userspace/lib/handle/place.h",
          "__atomic_load_n(&h->place->polled, __ATOMIC_RELAXED)",
          receiving("any.topic.a_mapped_handle_makes_no_system_call")),
    omit("adopter-forgets-place", ADOPT, "lfxbuf_set_seen(h, note->place.seq)",
         receiving("a_child_that_gets_a_lane_of_its_own_keeps_the_place")),
    grant("evictions-are-not-missed", "userspace/lib/calls/gap.c", "moved <= 1",
          receiving("any.overwriting_queue.what_is_lost_is_counted")),
    drop("held-records-go-in-any-order", RING, "from_start < held", HELD_RECORDS),
    drop("take-ends-holds", RING, "held_bytes(h)", HELD_RECORDS, anchor="static int ring_take("),
    drop("skip-keeps-holds", RING, "port->staged", SKIP_AND_WAIT, anchor="uint64_t held_bytes("),
    drop("holder-waits", RING, "held_bytes(h)", SKIP_AND_WAIT, anchor="static int await_long("),
    grant("reader-shares-file", ADOPT, "note->pid == getpid()",
          receiving("follower.history.parent_and_child_each_poll_for_their_own_place")),
    omit("child-shares-file", "userspace/lib/handle/fork.c",
         "lfx_fork_note_let_go(note, note->cursor_at_fork)",
         guest("library-departure",
               "forking.lossless.an_idle_child_keeps_nothing_of_a_dead_reader"),
         anchor="static void enter_child("),
    Mutant("adopted-taker-is-a-writer", "kmod/core/heir.c", "from->is_writer ? LFXBUF_WRITE : 0",
           "from->rights & LFXBUF_WRITE",
           receiving("follower.xbuf.parent_and_child_each_poll_for_their_own_place")),
    Mutant("mint-widens-without-limit", "kmod/core/registry.c", "flags, from->rights",
           "flags, LFXBUF_ALL_RIGHTS",
           guest("device-access", "minting_widens_only_to_the_rights_of_the_handle")),
    omit("child-repeats-tags", ADOPT, "self->loans_begun = (uint64_t)note->pid << 32",
         lending("ring.fixed.a_loan_of_the_parent_is_not_the_childs")),
    omit("loan-leaves-window-open", RING, "e->limit = e->cursor",
         lending("ring.fixed.no_call_of_the_producer_moves_its_cursor")),
    grant("ended-loan-is-held", "userspace/lib/calls/loan.c", "h->loans_begun == loan->tag",
          lending("lender.mapped_queue.nothing_else_ends_it")),
    omit("write-lands-in-loan", uapi("spares"), "lfx_spare_set_pinned(w, w->which)", BESIDE_A_LOAN),
    omit("scan-outlives-return", uapi("spares"), "w->pinned[word] = ~0ULL", BESIDE_A_LOAN),
]
