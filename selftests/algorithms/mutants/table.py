# SPDX-License-Identifier: MIT
"""The ways to break the code, each with the test that has to catch it."""

import circle_table
import library_table
import service_table
import time_table
from mutant import (WEAKER, Mutant, Test, algo, drop, grant, guest, omit, scenario, trial, uapi,
                    weaken)

INLINE = "userspace/include/lfxbuf/inline.h"
RING_LIBRARY = "userspace/lib/kinds/ring_window.c"

SOLE_LIBRARY = "userspace/lib/kinds/sole.c"
INLINE_READ = "userspace/include/lfxbuf/xbuf.h"


def sole(case: str) -> Test:
    return guest("library-sole", case)


def hangup(case: str) -> Test:
    return guest("library-hangup", f"ring.fixed.{case}")


def ignore_generation(name: str, path: str, place: str, test: Test) -> Mutant:
    """Makes the swap of a cell compare all but its sequence bits."""
    at, cell = f"{place}at", f"{place}cell"
    differs = f"lfx_tag_index(now ^ {cell}, LFXBUF_CELL_BITS)"
    blind = f"({{ __u64 now = lfx_load_acquire({at}); {differs} ? {cell} : now; }})"
    return Mutant(name, path, f"lfx_cas({at}, {cell},", f"lfx_cas({at}, {blind},", test)


BARRIERS = [
    weaken(uapi("slot"), "slot-retired", "release", "xbuf-read"),
    weaken(uapi("slot"), "slot-refill", "fence-release", "xbuf-read"),
    weaken(uapi("slot"), "slot-confirm", "fence-acquire", "xbuf-read"),
    weaken(uapi("xbuf"), "xbuf-load", "acquire", "xbuf-read"),
    weaken(uapi("xbuf"), "xbuf-take", "cas-release", "xbuf-take"),
    weaken(uapi("xbuf"), "xbuf-publish", "cas-release", "xbuf-read"),
    weaken(uapi("sole"), "sole-restamp", "release", "sole-read"),
    weaken(uapi("sole"), "sole-refill", "fence-release", "sole-read"),
    weaken(uapi("sole"), "sole-publish", "release", "sole-read"),
    weaken(uapi("circle"), "cell-load", "acquire", "history-follow"),
    weaken(uapi("ring"), "ring-look", "acquire", "ring-fixed"),
    weaken(uapi("ring"), "ring-publish", "release", "ring-fixed"),
    weaken(uapi("ring"), "ring-hangup", "acquire", "ring-hang-up"),
    weaken(uapi("ring"), "ring-refill", "fence-release", "ring-onlooker"),
    weaken(algo("onlooker"), "onlooker-start", "acquire", "ring-onlooker"),
    weaken(uapi("wake"), "wake-publish", "fence", "wake-ring"),
    weaken(uapi("wake"), "wake-publish-cas", "fence-after-cas", "wake-xbuf"),
    weaken(algo("sleep"), "wake-arm", "fence", "wake-ring"),
    weaken(algo("pool"), "pool-get", "cas-acquire", "pool-2"),
    weaken(algo("pool"), "pool-get", "cas-release", "pool-2"),
    weaken(algo("pool"), "pool-pass", "fence-acquire", "pool-2"),
    weaken(algo("pool"), "pool-put", "release", "pool-2"),
    weaken(uapi("append"), "cell-publish", "cas-release", "history-follow"),
    weaken(uapi("queue"), "queue-take", "cas-release", "queue-refill"),
    weaken(algo("lifo"), "lifo-load", "acquire", "stack-pair"),
    weaken(algo("lifo"), "lifo-push", "cas-release", "stack-pair"),
    weaken(algo("lifo"), "stray-mark", "release", "free-list-strays"),
    weaken(algo("lifo"), "stray-claim", "cas-acquire", "free-list-strays"),
]

# Orders that no scenario needs, and why. "run.py --spare" takes them all away at once.
SPARE = [
    # The word that is swapped was loaded with acquire order, or is the caller's own.
    weaken(uapi("xbuf"), "xbuf-take", "cas-acquire"),
    weaken(uapi("xbuf"), "xbuf-publish", "cas-acquire"),
    weaken(uapi("append"), "cell-publish", "cas-acquire"),
    weaken(uapi("queue"), "queue-take", "cas-acquire"),
    # Whoever frees or pushes a node reads nothing of the nodes below it.
    weaken(algo("lifo"), "lifo-push", "cas-acquire"),
    weaken(algo("lifo"), "stray-claim", "cas-release"),
    # A full fence comes before this store, and a wake-up after it.
    weaken(uapi("wake"), "wake-refence", "release"),
    weaken(algo("sleep"), "wake-unfenced", "acquire"),
    *circle_table.SPARE,
    *service_table.SPARE,
]

UNCOUNTED = ("lfx_tag_next(seen, ", "lfx_tag(lfx_tag_count(seen, LFX_NODE_BITS), ")

GENERATIONS = [
    Mutant("aba-xbuf", uapi("slot"), "bits) + 1, index", "bits), index", scenario("aba-xbuf")),
    Mutant("aba-stack", algo("lifo"), *UNCOUNTED, scenario("aba-stack"), times=2),
    Mutant("aba-free-list", algo("lifo"), *UNCOUNTED, scenario("aba-free-list"), times=2),
    ignore_generation("aba-queue-take", uapi("queue"), "front.", scenario("aba-queue-take")),
    ignore_generation("aba-queue-write", uapi("append"), "back->", scenario("aba-queue-write")),
]

PROTOCOLS = [
    omit("slot-keeps-stamp", uapi("slot"), "lfx_store_release(&slot->stamp, 0)",
         scenario("xbuf-read")),
    grant("xbuf-stamp", uapi("xbuf"), "lfx_unchanged(&slot->stamp, word)", scenario("xbuf-read")),
    grant("inline-read-stamp", INLINE_READ, "lfx_unchanged(&slot->stamp, word)",
          scenario("xbuf-read")),
    omit("sole-keeps-stamp", uapi("sole"), "lfx_store_release(&slot->stamp, next)",
         scenario("sole-read")),
    Mutant("sole-fills-live-slot", uapi("sole"), "LFX_SOLE_STEP 37U", "LFX_SOLE_STEP 36U",
           scenario("sole-read")),
    drop("sole-wakes-nobody", SOLE_LIBRARY, "lfx_waker_alert(&s->waker)", scenario("wake-sole")),
    grant("view-stamp", uapi("xbuf"), "lfx_unchanged(&view->slot->stamp, view->stamp)",
          scenario("xbuf-view")),
    grant("write-if-version", uapi("xbuf"), "lfx_xbuf_version(word) == when",
          scenario("xbuf-write-if")),
    drop("heir-fills-live-slot", uapi("xbuf"), "lfx_xbuf_index(lane->word) == lane->next",
         scenario("xbuf-heir")),
    grant("cell-stamp", uapi("circle"), "lfx_unchanged(&slot->stamp, seq)",
          scenario("history-newest")),
    grant("race-taken-for-corruption", uapi("circle"),
          "lfx_cell_holds(lfx_load(lfx_circle_cell(c, seq)), seq)", scenario("history-newest")),
    grant("stack-peek-top", algo("stack"), "lfx_unchanged(&s->top, seen)", scenario("stack-peek"),
          anchor="int lfx_stack_get("),
    grant("stack-full-top", algo("stack"), "lfx_unchanged(&s->top, seen)", scenario("stack-height"),
          anchor="bool lfx_stack_full("),
    grant("stack-link-top", algo("stack"), "lfx_unchanged(&s->top, seen)", scenario("stack-height"),
          anchor="int lfx_stack_link("),
    omit("refused-node-leaks", algo("stack"), "lfx_free_put(&s->free, &s->slots, (__u32)node)",
         scenario("stack-full")),
    omit("stray-uncounted", algo("lifo"), "lfx_add(&list->strays, 1)",
         scenario("free-list-strays")),
    Mutant("hang-up-before-data", uapi("ring"), "-EAGAIN && hung_up",
           "-EAGAIN && lfx_end_hung_up(e)", scenario("ring-hang-up")),
    Mutant("window-published-before-push", INLINE, "lfx_copy_in(",
           "lfx_port_publish(port, cursor + len); lfx_copy_in(", scenario("ring-window"),
           anchor="bool lfx_window_push("),
    Mutant("window-published-before-pop", INLINE, "lfx_copy_out(",
           "lfx_port_publish(port, cursor + len); lfx_copy_out(", scenario("ring-window"),
           anchor="bool lfx_window_pop("),
    Mutant("window-push-wakes-nobody", INLINE, "published = true;", "return 0;",
           scenario("wake-ring-window"), anchor="lfx_call int lfxbuf_push("),
    Mutant("window-pop-wakes-nobody", INLINE, "published = true;", "return (ssize_t)size;",
           scenario("wake-ring-window-room"), anchor="lfx_call ssize_t lfxbuf_pop("),
    grant("onlooker-unconfirmed", algo("onlooker"), "lfx_unchanged(&e->mine->position, e->cursor)",
          scenario("ring-onlooker")),
    omit("hang-up-unheard", RING_LIBRARY, "lfx_ring_forget_limit(self, port)",
         scenario("ring-consumer-leaves")),
    Mutant("sleeper-hides-hang-up", algo("sleep"),
           "lfx_set_bits(&side->waiting,", "lfx_store(&side->waiting,",
           scenario("wake-ring-leaves-unfenced")),
    Mutant("wake-hides-hang-up", algo("sleep"), "lfx_clear_bits(&side->waiting, LFXBUF_SIDE_WAKE)",
           "lfx_store(&side->waiting, 0)", scenario("wake-ring-leaves-fenced")),
    omit("unfenced-untold", uapi("wake"), "lfx_store(unfenced, 1)",
         scenario("wake-ring-unfenced")),
    omit("xbuf-wakes-nobody", "userspace/lib/handle/syscall.h",
         "lfx_wake_after_cas(h, LFXBUF_SIDE_READERS)", scenario("wake-xbuf")),
]

BOUNDS = [
    drop("short-buffer", uapi("buf"), "len > buf->size", trial("queue")),
    drop("slot-length", uapi("slot"), "len > slots->size", trial("corrupt-xbuf-length")),
    drop("xbuf-index", uapi("xbuf"), "lfx_xbuf_index(word) >= x->slots.count",
         trial("corrupt-xbuf-index")),
    drop("view-index", uapi("xbuf"), "lfx_xbuf_index(word) >= x->slots.count",
         trial("corrupt-view-index")),
    drop("view-length", uapi("xbuf"), "len > x->slots.size", trial("corrupt-view-length")),
    drop("cell-index", uapi("circle"), "lfx_cell_index(cell) >= c->slots.count",
         trial("corrupt-history-index")),
    Mutant("cell-wrap", uapi("circle"),
           "!lfx_tag_count(cell ^ lfx_tag(seq, 0, LFXBUF_CELL_BITS), LFXBUF_CELL_BITS)",
           "lfx_tag_count(cell, LFXBUF_CELL_BITS) == seq", trial("history")),
    drop("ring-cursor", uapi("ring"), "limit - e->cursor > e->capacity",
         trial("corrupt-ring-cursor")),
    drop("ring-length", uapi("ring"), "len > e->size", trial("corrupt-ring-length")),
    drop("ring-span", uapi("ring"), "lfx_end_span(e, len) > lfx_end_known(e)",
         trial("corrupt-ring-span")),
    Mutant("ring-wrap", uapi("ring"), "lfx_end_known(e) >= span", "e->limit >= e->cursor + span",
           trial("ring-variable")),
    Mutant("stack-depth", algo("stack"), "depth < s->count", "depth <= s->count",
           scenario("stack-full")),
    drop("commit-too-long", INLINE, "len >= port->held",
         trial("ring-variable")),
]

# The sanitizers, and the threads' own checks, have to show that they can fail too.
SANITIZERS = [
    Mutant("tsan-ring-publish", uapi("ring"), *WEAKER["release"],
           Test("sanitize-tsan", "ring-fixed")),
    drop("stress-has-no-window", "userspace/lib/kinds/ring_window.c", "e->limit > e->cursor",
         Test("sanitize-tsan", "ring-window-word")),
    drop("noise-slot-index", uapi("circle"), "lfx_cell_index(cell) >= c->slots.count",
         Test("sanitize-asan", "noise-topic")),
    grant("stress-loses-evicted", uapi("append"), "lfx_place_vacant(&back)",
          Test("sanitize-asan", "queue-evict")),
]

MODULE = [
    Mutant("mode-of-owner-for-all", "kmod/core/access.c",
           "\tif (uid_eq(chan->owner, current_fsuid()))",
           "\tif (true)", guest("device-access", "mode_is_checked_like_a_file")),
    grant("anybody-removes", "kmod/core/access.c", "has_privilege(CAP_FOWNER)",
          guest("device-access", "only_the_owner_or_root_removes")),
    drop("channel-quota", "kmod/core/quota.c",
         "account->channels >= READ_ONCE(user_channels)",
         guest("device-access", "counts_each_channel_until_it_is_freed")),
    drop("memory-quota", "kmod/core/quota.c",
         "account->bytes + bytes > READ_ONCE(user_memory)",
         guest("device-access", "counts_each_channel_until_it_is_freed")),
    Mutant("mprotect-may-write", "kmod/entry/mmap.c", "writes ? 0 : VM_MAYWRITE", "0",
           guest("device-mmap", "read_only_stays_so")),
    grant("reader-maps-writable", uapi("region"), "rights == LFXBUF_ALL_RIGHTS",
          guest("device-mmap", "rights_decide_each_region"), anchor="case LFXBUF_XBUF:"),
    drop("call-without-right", "kmod/core/op.c", "!has_rights(h, op)",
         guest("device-arguments", "each_needs_its_kind_and_its_rights")),
    drop("mint-more-rights", "kmod/core/registry.c",
         "rights & ~mintable_rights(from)",
         guest("device-bind", "mints_the_same_rights_or_fewer")),
    grant("any-protocol-maps", "kmod/entry/mmap.c", "h->protocol == LFXBUF_PROTOCOL",
          guest("device-mmap", "takes_the_protocol_of_the_module")),
    drop("old-module-unexplained", "userspace/lib/handle/open.c", "err == EINVAL",
         guest("library-explain", "a_module_of_another_protocol")),
    Mutant("sole-lane-of-any-length", "kmod/kinds/xbuf.h", "slots /= 2;", "slots--;",
           sole("a_view_holds_for_a_whole_lap_whatever_the_size")),
    drop("second-sole-writer", "kmod/kinds/xbuf.c", "lfxbuf_count_writers(h->chan)",
         sole("a_second_writer_is_refused_until_the_first_has_gone")),
    drop("take-from-sole-writer", "kmod/kinds/xbuf.c", "op->verb == LFXBUF_OP_TAKE",
         sole("nobody_takes"), anchor="int xbuf_get("),
    drop("heir-of-sole-writer-writes", "kmod/core/heir.c", "lfxbuf_has_sole_writer(from->chan)",
         sole("a_forked_child_writes_only_once_it_has_adopted")),
    drop("sleeper-trusts-sole-writer", "kmod/kinds/xbuf.c", "lfxbuf_has_sole_writer(chan)",
         sole("a_sleeper_finds_what_an_unfenced_writer_did_not_announce"),
         anchor="void xbuf_format("),
    drop("dead-writer-stays-unfenced", "kmod/kinds/xbuf.c", "h->lane",
         sole("a_successor_follows_a_writer_that_died_unfenced_in_a_loan"),
         anchor="void xbuf_detach("),
    drop("short-write-ignores-loan", "userspace/lib/calls/write.c", "h->held_loan",
         sole("a_write_respects_a_loan")),
    drop("inline-read-size", INLINE_READ, "to->size > h->reader.slots.size",
         guest("library-xbuf", "a_corrupt_length_that_fills_the_buffer_is_not_believed")),
    omit("lane-not-reclaimed", "kmod/core/handle.c", "lfx_pool_release(h->lane)",
         guest("device-kinds", "lanes_run_out_and_come_back")),
    omit("end-not-reclaimed", "kmod/core/handle.c", "lfxbuf_kind_call(h, detach, (void)0)",
         guest("device-kinds", "has_two_ends")),
    Mutant("poll-joins-only-if-asked", "kmod/core/wait.c",
           "->queue, table);", "->queue, asked & (EPOLLIN | EPOLLOUT) ? table : NULL);",
           guest("wait-poll", "wait-poll.queue_reader_ioctl_signal.epoll_asked_later")),
    drop("batch-wakes-only-at-its-end", "kmod/core/op.c", "done % BATCH_YIELD_EVERY == 0",
         guest("device-batch", "long_batch_wakes_before_its_end")),
    Mutant("largest-message-refused", "kmod/core/op.c", "op->msg.size > chan->params.size",
           "op->msg.size >= chan->params.size",
           guest("device-kinds", "largest_message_comes_back")),
    Mutant("lost-races-say-empty", uapi("xbuf"), "x->slots.size));\n\treturn -ETIME;",
           "x->slots.size));\n\treturn -EAGAIN;", guest("device-kinds", "retries_are_bounded")),
    omit("release-wakes-nobody", "kmod/core/handle.c",
         "lfxbuf_wake(&chan->sleepers[LFXBUF_SIDE_READERS])",
         guest("wait-hangup",
               "wait-hangup.ring_reader_ioctl.unmapping_by_the_peer_ends_the_sleep")),
    drop("any-type-matches", "kmod/core/type.c", "memcmp(a.at, b.at, a.len)",
         guest("device-types", "an_opener_states_the_same_bytes_or_none")),
    drop("any-name-matches", "kmod/core/type.c", "!same_text(stated_name, actual_name)",
         guest("device-types", "names_must_be_equal_where_both_are_stated")),
    drop("resumption-hides-interrupt", "kmod/core/wait.c",
         "atomic_read(&h->interrupts) != interrupts",
         guest("device-interrupt", "a_quick_resumption_does_not_hide_it_from_a_sleeper")),
    Mutant("widened-counts-as-writer", "kmod/core/handle.c", "= flags & LFXBUF_WRITE",
           "= rights & LFXBUF_WRITE", guest("device-peers", "a_widened_taker_is_no_writer")),
    omit("writers-change-unheard", "kmod/core/handle.c", "wake_up_all(&h->chan->writers.queue)",
         guest("device-peers", "writers.xbuf.arrival_and_death_end_a_wait")),
    omit("writers-removal-unheard", "kmod/core/handle.c", "wake_up_all(&chan->writers.queue)",
         guest("device-peers", "writers.xbuf.removal_ends_a_wait")),
    grant("hang-up-despite-flag", uapi("ring"), "base != LFX_NEVER_HANG_UP",
          guest("device-peers", "a_producer_can_fill_it_for_the_next_consumer")),
    Mutant("hang-up-wakes", uapi("wake"), " & LFXBUF_SIDE_WAKE", "",
           hangup("hearing_takes_no_system_call"), anchor="bool lfx_wake_needed("),
    drop("hang-up-takes-reserved-room", RING_LIBRARY, "lfx_port_holds(port)",
         hangup("a_reservation_outlasts_hearing_of_it")),
    omit("acknowledged-stays-slow", "kmod/kinds/ring.c", "show_hangup(h->chan, false)",
         hangup("a_producer_that_goes_on_keeps_its_fast_path")),
]

MUTANTS = (BARRIERS + GENERATIONS + PROTOCOLS + BOUNDS + SANITIZERS + MODULE
           + circle_table.MUTANTS + library_table.MUTANTS + service_table.MUTANTS
           + time_table.MUTANTS)
