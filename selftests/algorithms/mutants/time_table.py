# SPDX-License-Identifier: MIT
"""Mutants of the time in a message."""

from mutant import Mutant, Test, grant, guest, omit, uapi

SLOT = uapi("slot")


def times(case: str) -> Test:
    return guest("library-times", case)


def by_every_path(variant: str) -> Test:
    return times(f"timed.{variant}.every_path_gives_the_time_of_publication")


def in_namespace(variant: str) -> Test:
    return times(f"timed.{variant}.a_time_is_on_the_readers_clock")


SPOILED = times("mapped.topic.a_spoiled_time_is_positive_and_its_age_is_not_negative")

MUTANTS = [
    omit("time-is-not-fetched", SLOT, "buf->time = lfx_slot_time(slots, slot)",
         by_every_path("history")),
    omit("time-is-not-asked-for", "userspace/lib/handle/syscall.c", "io->flags |= LFXBUF_IO_TIME",
         by_every_path("xbuf_no_map")),
    Mutant("time-keeps-writers-offset", SLOT, " - (__u64)slots->clock_offset", "",
           in_namespace("topic")),
    Mutant("time-lacks-readers-offset", "kmod/core/clock.h",
           "lfx_time_shift(time, lfxbuf_caller_offset())", "time", in_namespace("xbuf_no_map")),
    grant("time-takes-a-system-call", "kmod/core/clock.c", "READ_ONCE(vdso_reads_clock)",
          guest("library-times",
                "mapped.xbuf.a_childs_first_write_takes_no_system_call_and_no_fault",
                "selftests/userspace/library/library-coarse-clock.sh")),
    grant("time-may-be-negative", uapi("clock"), "shifted > 0", SPOILED),
    omit("time-may-be-in-the-future", "kmod/core/stat.c",
         "stat->time_ns = min(stat->time_ns, ktime_get_ns())", SPOILED),
    Mutant("time-is-stored-unasked", "kmod/entry/ioctl.c", "if (io.flags & LFXBUF_IO_TIME)\n", "\n",
           times("an_ioctl_stores_the_time_only_if_asked")),
    Mutant("time-despite-untimed", "kmod/algo/layout.h", "p->flags & LFXBUF_UNTIMED ?", "false ?",
           times("untimed.topic.the_time_is_zero")),
]
