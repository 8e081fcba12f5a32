# SPDX-License-Identifier: MIT
"""The ways to break what lets processes find the ends of a circle, write to it and borrow."""

from mutant import (WEAKER, Mutant, algo, drop, grant, guest, kunit, omit, scenario, trial, uapi,
                    weaken)

CIRCLE, QUEUE, HISTORY = map(uapi, ["circle", "queue", "history"])
APPEND, SPARES, SEATS, SUBSCRIBE = map(uapi, ["append", "spares", "seats", "subscribe"])
RECOVER, SEATING, PLACES = map(algo, ["recover", "seating", "places"])

BARRIERS = [
    weaken(CIRCLE, "hint-raise", "cas-release", "ends-raised"),
    weaken(CIRCLE, "hint-load", "acquire", "history-of-one"),
    weaken(QUEUE, "taker-note", "release", "shared-taker-laps"),
    weaken(QUEUE, "taker-recall", "acquire", "shared-taker-laps"),
    weaken(RECOVER, "victim-load", "acquire", "death-overwritten"),
    weaken(SPARES, "pin-scan", "fence", "borrow-large"),
    weaken(SUBSCRIBE, "pin-set", "fence-after-cas", "borrow-large"),
    weaken(SPARES, "pin-load", "acquire", "borrow-large"),
    weaken(SUBSCRIBE, "pin-clear", "cas-release", "borrow-large"),
    weaken(SUBSCRIBE, "pin-take", "cas-release", "shared-pins"),
    weaken(SUBSCRIBE, "pin-find", "acquire", "shared-pins"),
    Mutant("unpin-all:release", SUBSCRIBE, *WEAKER["release"], scenario("death-borrower"),
           anchor="void lfx_seat_unpin_all("),
    weaken(SPARES, "borrowers-load", "acquire", "death-borrower"),
    weaken(SEATING, "seat-vacate", "release", "death-borrower"),
    weaken(SEATS, "limit-scan", "fence", "lossless-joins"),
    weaken(SEATING, "seat-start", "fence", "lossless-joins"),
    weaken(SEATS, "seats-load", "acquire", "lossless-joins-idle"),
    weaken(SEATING, "seat-occupy", "release", "lossless-joins-idle"),
    weaken(SUBSCRIBE, "cursor-advance", "cas-release", "lossless-take"),
    weaken(SEATS, "cursor-load", "acquire", "lossless-seat-reused"),
    Mutant("seat-move:release", SUBSCRIBE, *WEAKER["release"], scenario("lossless-seat-reused"),
           anchor="void lfx_seat_move("),
    weaken(SEATS, "departures-load", "acquire", "lossless-seat-reused"),
    weaken(SEATING, "seat-depart", "release", "lossless-seat-reused"),
    weaken(SEATING, "place-keep", "release", "lossless-comes-and-goes"),
]

SPARE = [
    # The loan of the next message comes between, and has a release fence.
    weaken(APPEND, "victim-store", "release"),
    # A thread that sees the cursor ahead of the cells finds nothing new, as the other thread did.
    weaken(SUBSCRIBE, "cursor-own", "acquire"),
    # A scan of the pins, which has a full fence, comes before an evicted slot is filled again.
    weaken(SEATS, "place-load", "acquire"),
    # Nothing that another thread wrote is read after these swaps.
    weaken(CIRCLE, "hint-raise", "cas-acquire"),
    weaken(SUBSCRIBE, "pin-clear", "cas-acquire"),
    weaken(SUBSCRIBE, "cursor-advance", "cas-acquire"),
]

RAISE, SWAP = "lfx_hint_keep_near(c->hint, back.seq)", "lfx_writer_swap(c, w, &back)"
TAKERS_RAISE = "lfx_hint_keep_near(q->taken, front.seq)"
WINDOW = ">= c->count + LFX_HINT_SPAN"
REMEMBERED_IS_NEAR = "remembered - hint < LFX_HINT_SPAN"

HINTS = [
    Mutant("hint-raised-late", CIRCLE, "seq < was + LFX", "seq <= was + LFX",
           scenario("ends-newest-of-one")),
    Mutant("hint-raised-ahead", CIRCLE, "was, seq - 1)", "was, seq)",
           scenario("death-raising-writer")),
    Mutant("hint-set-back", CIRCLE, "lfx_cas(hint, was,", "lfx_store_release(hint,",
           scenario("ends-late-raise")),
    grant("hint-raised-by-anybody", CIRCLE, "seq < lfx_load(hint) + LFX_HINT_SPAN",
          scenario("ends-short-raise")),
    Mutant("hint-raised-after-write", APPEND, f"!{RAISE} || !{SWAP}", f"!{SWAP} || ({RAISE}, 0)",
           scenario("death-in-a-row")),
    Mutant("hint-ignored-by-taker", QUEUE, TAKERS_RAISE, "true", scenario("death-raising-taker")),
    drop("hint-ignores-evictions", QUEUE, "c->overwrite", scenario("ends-evicted-of-one")),
    Mutant("search-too-short", CIRCLE, "LFX_HINT_SPAN / 2", "LFX_HINT_SPAN / 4",
           scenario("ends-newest-of-three")),
    Mutant("search-skips-last-step", CIRCLE, "; step; ", "; step > 1; ",
           scenario("ends-oldest-of-three")),
    Mutant("search-window-lacks-span", CIRCLE, WINDOW, ">= c->count",
           scenario("ends-newest-of-one")),
    Mutant("search-window-lacks-lap", CIRCLE, WINDOW, ">= LFX_HINT_SPAN", trial("history")),
    Mutant("search-window-is-half-a-period", CIRCLE, WINDOW, ">= 1ULL << 37", kunit("hints")),
    Mutant("search-costs-a-try", CIRCLE, "lfx_circle_search(c, next->seq, stage) + 1",
           "next->seq + 1", scenario("passed-taker")),
    grant("search-unconfirmed", CIRCLE, "!lfx_place_reached(c, next, stage)",
          scenario("ends-late-raise"), anchor="lfx_circle_search(c, next->seq, stage)"),
    Mutant("start-ignores-hint", CIRCLE, REMEMBERED_IS_NEAR, "remembered",
           scenario("passed-writer-laps")),
    drop("start-ignores-memory", CIRCLE, REMEMBERED_IS_NEAR, trial("start-writer-after-sleep")),
    Mutant("start-far-beyond-hint", CIRCLE, REMEMBERED_IS_NEAR, "remembered > hint",
           trial("start-writers-hint-set-back")),
    omit("start-forgets-write", APPEND, "w->written = back->seq", trial("start-remembered"),
         anchor="bool lfx_writer_swap("),
    omit("start-forgets-full", APPEND, "w->written = back->seq - 1", trial("start-remembered")),
    omit("start-forgets-take", QUEUE, "lfx_taker_note(t, front.seq)", trial("start-remembered")),
    omit("start-forgets-empty", QUEUE, "lfx_taker_note(t, front.seq - 1)",
         trial("start-remembered")),
    Mutant("start-skips-awaited", QUEUE, "lfx_taker_note(t, front.seq - 1)",
           "lfx_taker_note(t, front.seq)", scenario("shared-taker-polls")),
    drop("start-outlasts-writers-sleep", "userspace/lib/kinds/circle.c", "waiter.slept",
         trial("start-writer-after-sleep")),
    drop("start-outlasts-takers-sleep", "userspace/lib/kinds/queue.c", "waiter.slept",
         trial("start-taker-after-sleep")),
    Mutant("fill-above-count", QUEUE, "lfx_lower(newest - removed, q->circle.count)",
           "newest - removed", scenario("ends-fill")),
    grant("awaited-by-low-bits", HISTORY, "lfx_hint_load(c->hint) < place->seq", kunit("hints")),
    grant("spoilt-cell-is-news", HISTORY, "!lfx_history_awaits(c, &next)", kunit("hints")),
]

SET_TIME = "lfx_slot_set_time(&c->slots, lfx_writer_slot(c, w));"
PASS_SPARE = "lfx_spares_pass(c, w);"

TIMES = [
    Mutant("time-of-first-try", APPEND, SET_TIME,
           f"if (!lfx_load(&lfx_writer_slot(c, w)->stamp)) {SET_TIME}",
           scenario("time-topic-writers")),
    Mutant("time-after-confirmation", CIRCLE, "seq) ? ret :",
           "seq) ? (buf->time = lfx_slot_time(&c->slots, slot), ret) :", scenario("time-history")),
    Mutant("time-after-swap", APPEND, PASS_SPARE, SET_TIME + PASS_SPARE, scenario("time-history")),
]

IN_CELL = "lfx_cell_is(lfx_cell_load(lfx_circle_cell(c, seq)), published)"
IN_RECORD = "lfx_is_a_victim(c, published)"
STAMP_GONE = "lfx_load(&lfx_slot(&c->slots, index)->stamp) != seq"


def look_in_order(name: str, *checks: str) -> Mutant:
    """Makes recovery decide by these checks, from left to right."""
    first = f"if ({IN_CELL})"
    return Mutant(name, RECOVER, first, f"return {' || '.join(checks)};\n{first}",
                  scenario("death-overwritten"))


RECOVERY = [
    look_in_order("recovery-forgets-cell", IN_RECORD, STAMP_GONE),
    look_in_order("recovery-forgets-victims", IN_CELL, STAMP_GONE),
    look_in_order("recovery-forgets-stamp", IN_CELL, IN_RECORD),
    look_in_order("recovery-victims-before-cell", IN_RECORD, IN_CELL, STAMP_GONE),
    look_in_order("recovery-stamp-before-victims", IN_CELL, STAMP_GONE, IN_RECORD),
    look_in_order("recovery-always-finishes", "true"),
    Mutant("recovery-heeds-vacant", RECOVER, "(cell & ~(__u64)LFXBUF_CELL_VACANT)", "cell",
           scenario("death-taker")),
    drop("recovery-of-idle-lane", RECOVER, "!seq", scenario("death-alone")),
    omit("recovery-keeps-trying", RECOVER, "lfx_journal_set_trying(journal, 0)",
         scenario("death-twice")),
    omit("unused-lane-is-witness", algo("circle_lanes"), "lfx_store(&journal->victim, ~0ULL)",
         scenario("death-alone")),
    omit("swap-unannounced", APPEND, "lfx_journal_set_trying(journal, back->seq)",
         scenario("death-alone")),
    omit("spare-unrecorded", APPEND, "lfx_store(&journal->which, w->which)",
         scenario("death-second-spare")),
    omit("victim-unrecorded", APPEND, "lfx_store_release(&journal->victim, back->cell)",
         scenario("death-alone")),
    omit("loser-keeps-trying", APPEND, "lfx_journal_set_trying(journal, 0)",
         scenario("death-writer"), anchor="bool lfx_writer_swap("),
    omit("winner-keeps-trying", APPEND, "lfx_journal_set_trying(journal, 0)",
         scenario("death-alone"), anchor="void lfx_journal_finish("),
    omit("victim-keeps-stamp", APPEND, "lfx_slot_retire(lfx_slot(&c->slots, index))",
         scenario("death-evicted")),
    Mutant("eviction-counted-twice", APPEND, "lfx_load(&journal->evictions_if_won)",
           "lfx_load(&journal->evictions) + !(lfx_load(&journal->victim) & LFXBUF_CELL_VACANT)",
           scenario("death-overwritten")),
]

PINS = [
    omit("pins-ignored", SPARES, "lfx_spares_mark(c, w, pin)", scenario("borrow-large")),
    omit("old-scan-trusted", APPEND, "lfx_spares_pass(c, w)", scenario("borrow-small")),
    Mutant("heir-skips-scan", SPARES, "w->which = c->spares;", "w->which = 0;",
           scenario("death-publisher"), anchor="void lfx_writer_init("),
    Mutant("marks-in-one-word", SPARES, "w->pinned[which / 64] |=", "w->pinned[0] |=",
           trial("topic")),
    Mutant("marks-never-cleared", SPARES, "w->pinned[word] = 0;", ";", trial("topic")),
    drop("pin-unconfirmed", SUBSCRIBE, "lfx_load(place->at) != place->cell",
         scenario("borrow-large")),
    drop("pin-shared", SUBSCRIBE, "!lfx_cas(m.pin, 0, m.tag)", scenario("borrow-shared-seat")),
    omit("lost-pin-kept", SUBSCRIBE, "lfx_pin_clear(m.pin, m.tag)", scenario("borrow-large")),
    drop("borrow-of-later-lap", SUBSCRIBE, "!lfx_cell_holds(place->cell, place->seq)",
         scenario("borrow-newest")),
    drop("borrowed-twice", SUBSCRIBE, "!lfx_seat_advance(seat, cursor, place.seq)",
         scenario("borrow-shared-seat")),
    drop("newest-borrowed-again", SUBSCRIBE, "place->seq < cursor + 1", scenario("borrow-newest")),
    omit("borrower-unlisted", SEATING, "lfx_seat_add(&status->borrowing_seats, holder->index)",
         scenario("borrow-late")),
    omit("seat-not-freed", SEATING, "lfx_seat_remove(&status->borrowing_seats, holder->index)",
         scenario("death-borrower-heir")),
]

AHEAD = "userspace/lib/kinds/ahead.c"

# A claim's fence has no mutant: its slots lost their stamps before the fence of the last scan.
CLAIMS = [
    grant("claim-of-borrowed", AHEAD, "!lfx_spare_is_pinned(w, which)",
          scenario("borrow-claim-pinned")),
    drop("claim-beside-loan", "userspace/lib/kinds/circle.c", "h->held_loan",
         trial("claim-beside-loan")),
    Mutant("claim-of-low-byte", AHEAD, "&slot->len + top", "&slot->len", trial("claim-kept")),
    Mutant("claim-clears", AHEAD, "lfx_load(first)", "0", trial("claim-leftovers")),
]

LOSSLESS = [
    Mutant("limit-beyond-newest", SEATS, "slowest = newest,", "slowest = newest + 99,",
           trial("limit-bounds")),
    Mutant("limit-one-too-far", APPEND, "scan.slowest + c->count", "scan.slowest + c->count + 1",
           scenario("lossless-take")),
    Mutant("first-cursor-kept", SEATING, "start = lfx_circle_newest(c);", "start = first;",
           scenario("lossless-joins")),
    omit("last-holders-cursor-kept", SEATING, "lfx_seat_move(seat, first)",
         scenario("lossless-joins-idle")),
    grant("any-holder-stalls", SEATS, "lfx_load(&status->departures) == scan->roster.departures",
          scenario("lossless-seat-reused")),
    omit("dead-subscriber-stalls", SEATING, "lfx_seat_remove(&status->lossless_seats, index)",
         scenario("wake-dead-subscriber")),
    grant("taken-twice", SUBSCRIBE, "lfx_seat_advance(seat, cursor, place.seq)",
          scenario("lossless-shared-seat"), anchor="int lfx_seat_take("),
]

REMOVE = "lfx_seat_remove(&status->lossless_seats, index);"
COUNT = "lfx_store_release(&status->departures, lfx_load(&status->departures) + 1);"
IS_LAST = "lfx_load(&status->lossless_seats) == 1ULL << index"
DEPART = f"{REMOVE}\n\t/* [seat-depart] Pairs with [departures-load]. */\n\t{COUNT}"
SUCCESSORS, CHOICE, FORGED = map(trial, ["topic-lossless", "place-choice", "place-bounds"])

SUCCESSION = [
    drop("kept-place-ignored", SEATS, "!set", scenario("lossless-first-is-late")),
    omit("first-place-unlisted", SEATING, "lfx_places_add(places, first)",
         scenario("lossless-first-is-late")),
    omit("first-place-not-kept", SEATING, "lfx_store(&status->kept_place, c->origin)",
         scenario("lossless-first-is-late")),
    grant("absence-looks-like-slowness", APPEND, "scan.roster.seats",
          scenario("lossless-first-is-late")),
    grant("limit-outlives-arrival", SEATS,
          "lfx_load(&seats->status->lossless_seats) == roster->seats",
          scenario("lossless-returns-cached")),
    grant("limit-outlives-replacement", SEATS,
          "lfx_load(&seats->status->departures) == roster->departures",
          scenario("lossless-replaced-cached")),
    grant("limit-outlives-departure", APPEND, "lfx_roster_is_current(&c->seats, &limit->roster)",
          scenario("lossless-leaves-cached")),
    grant("any-leaver-keeps-place", SEATING, IS_LAST, scenario("lossless-one-of-two-leaves")),
    drop("no-leaver-keeps-place", SEATING, IS_LAST, scenario("death-subscriber")),
    Mutant("seat-freed-before-place-is-kept", SEATING, f"if ({IS_LAST})",
           f"bool last = {IS_LAST};\n{REMOVE}\nif (last)", scenario("lossless-seat-reused")),
    Mutant("departure-counted-first", SEATING, DEPART, f"{COUNT}\n{REMOVE}",
           scenario("lossless-seat-reused")),
    omit("place-unlisted", SEATING, "lfx_places_add(places, place)", scenario("death-subscriber")),
    omit("successor-has-old-cursor", SEATING,
         "lfx_seat_move(lfx_seat(&c->seats, holder->index), holder->start)",
         scenario("death-subscriber"), anchor="void lfx_seat_occupy_lossless("),
    grant("backlog-is-not-skipped", SEATING, "!holder->skips_backlog",
          scenario("lossless-joins-idle")),
    drop("borrows-are-not-repeated", SUBSCRIBE, "age < newest - start",
         scenario("death-subscriber")),
    Mutant("place-is-after-the-borrow", SUBSCRIBE, "newest - age - 1", "newest - age",
           scenario("death-subscriber")),
    Mutant("last-pin-decides", SUBSCRIBE, "lfx_lower(place, newest - age - 1)", "newest - age - 1",
           scenario("death-subscriber-two-borrows")),
    Mutant("free-pin-counts", SUBSCRIBE, "pin && age", "age", SUCCESSORS),
    grant("any-pin-counts", SUBSCRIBE, "age < newest - start", FORGED),
    Mutant("place-after-newest", SUBSCRIBE, "lfx_lower(lfx_seat_cursor(seat), newest)",
           "lfx_seat_cursor(seat)", FORGED),
    drop("place-before-start", SUBSCRIBE, "place < start", FORGED),
    drop("number-asked-for-ignored", PLACES, "(a.seq == wanted.seq) != (b.seq == wanted.seq)",
         CHOICE),
    drop("program-ignored", PLACES, "likeness_a != likeness_b", CHOICE),
    drop("name-ignored", PLACES, "a.name != b.name", CHOICE),
    grant("command-line-ignored", PLACES, "a.command_line == b.command_line", CHOICE),
    drop("newest-place-taken", PLACES, "a.seq >= gone && b.seq >= gone", CHOICE),
    grant("oldest-place-taken", PLACES, "a.seq >= gone && b.seq >= gone", CHOICE),
    omit("taken-place-stays", PLACES, "*best = places->kept[--places->count]", CHOICE),
    drop("earlier-place-not-kept", PLACES, "places->kept[i].seq >= gone",
         scenario("lossless-both-leave")),
    grant("spoilt-place-kept", PLACES, "places->kept[i].seq >= gone", SUCCESSORS),
    omit("next-user-skips-borrows", "userspace/lib/kinds/topic.c",
         "lfx_seat_move(seat, place)",
         guest("circle-successor", "kept.signal.so_does_the_next_user_of_the_descriptor")),
]

WAKE_READERS = "lfx_wake_after_cas(h, LFXBUF_SIDE_READERS)"
WAKE_WRITERS = "lfx_wake_after_cas(h, LFXBUF_SIDE_WRITERS)"

WAKING = [
    omit("publish-wakes-nobody", "userspace/lib/handle/syscall.h", WAKE_READERS,
         scenario("wake-borrow")),
    omit("mapped-take-wakes-nobody", "userspace/lib/kinds/queue.c", WAKE_WRITERS,
         scenario("wake-mapped-queue")),
    omit("lossless-take-wakes-nobody", "userspace/lib/kinds/topic.c", WAKE_WRITERS,
         scenario("wake-lossless"), anchor="static int try_take("),
    omit("borrow-wakes-nobody", "userspace/lib/kinds/topic.c", WAKE_WRITERS,
         scenario("wake-lossless-borrow"), anchor="lfx_inline int borrow("),
]

BOUNDS = [
    drop("journal-which", RECOVER, "which >= c->spares", trial("corrupt-journal-which")),
    drop("journal-victim", RECOVER, "victim >= c->slots.count", trial("corrupt-journal-victim")),
    drop("journal-spare", RECOVER, "index >= c->slots.count", trial("corrupt-journal-spare")),
    drop("loan-index", APPEND, "index >= c->slots.count", trial("corrupt-write-spare")),
    drop("victim-index", APPEND, "!lfx_cell_slot(c, back.cell)", trial("corrupt-write-victim")),
    grant("borrow-index", SUBSCRIBE, "lfx_cell_slot(c, place->cell)",
          trial("corrupt-borrow-index")),
    drop("borrow-length", SUBSCRIBE, "len > c->slots.size", trial("corrupt-borrow-length")),
    Mutant("one-pin-too-many", SUBSCRIBE, "i < c->seats.borrows", "i <= c->seats.borrows",
           trial("topic"), anchor="*lfx_seat_free_pin("),
    drop("foreign-borrow", SUBSCRIBE, "which >= c->seats.borrows", trial("topic")),
    grant("number-by-low-bits", HISTORY, "lfx_load(&slot->stamp) == place->seq", trial("history")),
    drop("write-lap", APPEND, "!lfx_cell_awaits(c, back->cell, back->seq)",
         trial("corrupt-write-lap")),
    grant("queue-lap", QUEUE, "lfx_cell_awaits(c, front->cell, front->seq)",
          trial("corrupt-queue-lap")),
]

KIND = "kmod/kinds/circle.c"
RECOVERS = kunit("recover")

MODULE = [
    omit("release-recovers-nothing", KIND, "recover_lane(h)", RECOVERS,
         anchor="void lfxbuf_circle_detach("),
    omit("heir-recovers-nothing", KIND, "recover_lane(h)", RECOVERS,
         anchor="int lfxbuf_circle_claim_lane("),
    grant("live-lane-recovered", KIND, "!atomic_read(&h->writable_mappings)", RECOVERS),
    omit("module-trusts-old-scan", KIND,
         "lfx_writer_init(&h->lane->writer, lfxbuf_state(h->chan), lfxbuf_lane_index(h))",
         RECOVERS),
    grant("release-keeps-seat", "kmod/kinds/topic.c", "!s->seat",
          guest("circle-topic", "a_stopped_subscriber_stalls_and_its_death_frees"),
          anchor="void topic_detach("),
    drop("seat-can-be-pinned", "kmod/entry/mmap.c", "region == LFXBUF_REGION_OWN_SEAT",
         guest("circle-topic", "io_cannot_pin_a_seat")),
    Mutant("news-below-origin", HISTORY, "newest <= c->origin", "newest == c->origin",
           kunit("history")),
    grant("rival-is-overlooked", "userspace/lib/handle/map.c", "h->info.mappings <= 1",
          guest("library-rivals", "goes_to_one_of_two_whenever_the_second_comes")),
]

MUTANTS = (BARRIERS + HINTS + TIMES + RECOVERY + PINS + CLAIMS + LOSSLESS + SUCCESSION + WAKING
           + BOUNDS + MODULE)
