# SPDX-License-Identifier: MIT
"""Mutants of the library's one receive, of its loans and of a ring's window."""

from mutant import Mutant, Test, drop, grant, guest, omit, uapi

ADOPT = "userspace/lib/handle/adopt.c"
RECEIVE = "userspace/lib/calls/receive.c"
RING = "userspace/lib/kinds/ring.c"
PAUSE = "userspace/lib/kinds/pause.c"
RING_PACE = "userspace/lib/kinds/ring_pace.c"
WINDOW = "userspace/lib/kinds/ring_window.c"
INLINE = "userspace/include/lfxbuf/inline.h"


def receiving(case: str) -> Test:
    return guest("library-receive", case)


def lending(case: str) -> Test:
    return guest("library-loan", case)


def window(case: str) -> Test:
    return Test("tuning-window", case)


def pacing(case: str) -> Test:
    return Test("tuning-ring-pace", case)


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
         receiving("a_late_child_is_told_of_what_its_parent_received_meanwhile")),
    grant("evictions-are-not-missed", "userspace/lib/calls/gap.c", "moved <= 1",
          receiving("any.overwriting_queue.what_is_lost_is_counted")),
    drop("held-records-go-in-any-order", RING, "from_start < held", HELD_RECORDS),
    drop("take-ends-holds", RING, "lfx_held_bytes(h)", HELD_RECORDS,
         anchor="static int ring_take("),
    drop("skip-keeps-holds", "userspace/lib/kinds/ring.h", "port->staged", SKIP_AND_WAIT),
    drop("holder-waits", WINDOW, "lfx_held_bytes(h)", SKIP_AND_WAIT),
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
    Mutant("mint-widens-without-limit", "kmod/core/registry.c", "flags, mintable_rights(from)",
           "flags, LFXBUF_ALL_RIGHTS",
           guest("device-access", "minting_widens_only_to_the_rights_of_the_handle")),
    omit("child-repeats-tags", ADOPT, "self->loans_begun = (uint64_t)note->pid << 32",
         lending("ring.fixed.a_loan_of_the_parent_is_not_the_childs")),
    omit("loan-leaves-room", INLINE, "port->end.limit = port->end.cursor",
         lending("ring.fixed.no_call_of_the_producer_moves_its_cursor")),
    grant("ended-loan-is-held", "userspace/lib/calls/loan.c", "h->loans_begun == loan->tag",
          lending("lender.mapped_queue.nothing_else_ends_it")),
    omit("write-lands-in-loan", uapi("spares"), "lfx_spare_set_pinned(w, w->which)", BESIDE_A_LOAN),
    omit("scan-outlives-return", uapi("spares"), "w->pinned[word] = ~0ULL", BESIDE_A_LOAN),
    omit("loan-leaves-window-open", INLINE, "lfx_window_close(port)", window("loan")),
    omit("dropped-loan-stays", RING, "lfx_port_end_loan(&h->pub.producer)", window("loan"),
         anchor="static void ring_unreserve("),
    grant("window-takes-any-length", INLINE, "len == port->end.fixed", window("wrong-length")),
    grant("window-takes-any-word", WINDOW, "e->fixed == sizeof(__u64)", window("wrong-length")),
    grant("window-overfills-buffer", WINDOW, "size >= fixed", window("wrong-length")),
    Mutant("window-takes-part-of-a-record", WINDOW, "e->limit - e->fixed + 1", "e->limit",
           window("part-of-a-record")),
    Mutant("window-starts-the-lap", WINDOW, "(uintptr_t)lfx_end_at(e)", "(uintptr_t)e->data",
           window("lap-end")),
    drop("window-passes-capacity", uapi("ring"), "limit - e->cursor > e->capacity",
         window("cursor-too-far")),
    grant("window-spans-the-wrap", WINDOW, "e->limit > e->cursor", window("wrap")),
    omit("window-outlasts-a-look", WINDOW, "lfx_window_close(port)", window("wrap"),
         anchor="lfx_inline int look("),
    omit("window-outlasts-a-rewind", RING, "lfx_ring_forget_limit(lfx_handle(h), port)",
         window("mixed")),
    drop("cursor-goes-back", WINDOW, "lfx_end_known(e) < known", window("cursor-goes-back")),
    omit("reserve-outlasts-hang-up", WINDOW, "lfx_ring_state(h)->room_in_reserve = 0",
         window("hang-up"), anchor="void lfx_ring_forget_limit("),
    drop("claim-passes-the-limit", RING_PACE, "known < bytes + 2 * (uint64_t)LFX_CLAIM_BYTES",
         window("mixed")),
    grant("sparse-stream-claims", RING_PACE, "took < most_us * h->ticks_per_us",
          pacing("claims")),
    omit("empty-look-counts", RING_PACE, "lfx_forget_looks(h)", pacing("flat-out"),
         anchor="void lfx_ring_adapt_pause("),
    drop("periodic-loop-pauses", PAUSE, "gap >= (uint64_t)CLOSE_US * h->ticks_per_us",
         pacing("periodic")),
    drop("try-push-pauses", PAUSE, "side == LFXBUF_SIDE_WRITERS", pacing("producer")),
    drop("pause-despite-never", PAUSE, "h->pause_when == LFXBUF_PAUSE_NEVER", pacing("never")),
    Mutant("wait-starts-with-gaps", "userspace/lib/handle/wait.c", "TIGHT_US 2U", "TIGHT_US 0U",
           Test("tuning-pause", "")),
]
