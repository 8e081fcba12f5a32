# SPDX-License-Identifier: MIT
"""lfxbuf's defaults beside the best peer, in words, and the README's choice among them."""

import re
from dataclasses import dataclass

from figures import Cells, Figure, best_peer, commonest_placement, find, number, speedup

# The README has these, and the worst of all the others.
README_CASES = ("ring-item-mixed-wrapper-gcc", "ring-rtt", "xbuf-read", "mpmc-queue-4:4",
                "zero-copy-64b")

# For a pattern of cases: the work, with whatever is not a default, and the calls.
WORK = {
    r"ring-item-try-.*": ("8-byte items through a fixed ring, polling", "try_push try_pop"),
    r"ring-item-mixed-.*": ("8-byte items through a fixed ring", "try_push pop"),
    r"ring-item-waiting-.*": ("8-byte items through a fixed ring, waiting", "push pop"),
    r"ring-rtt": ("a round trip over two fixed rings", "push pop"),
    r"ring-record-(\d+)": (r"\1-byte records through a fixed ring", "push pop"),
    r"ring-record-varying": ("records of varying length through a ring", "push pop"),
    r"ring-batch": ("8-byte items, 64 a call", "push_many pop_many"),
    r"ring-large-(\d+)k": (r"records of \1 KiB through a fixed ring", "push pop"),
    r"xbuf-read": ("reading the latest 64-byte value", "read"),
    r"xbuf-read-preempted": ("reading the latest value of a preempted writer", "read"),
    r"xbuf-readers": ("reading the latest value on two cores", "read"),
    r"xbuf-write-reads": ("reading the latest value beside a busy writer", "read"),
    r"xbuf-write-writes": ("writing the latest value beside a busy reader", "write"),
    r"mpmc-queue-(\d):(\d)": (r"a mapped queue, from \1 threads to \2", "write_wait take_wait"),
    r"topic-rate": ("64-byte messages through a lossless topic", "loan publish_wait borrow"),
    r"zero-copy-64b": ("a topic's message to a spinning subscriber",
                       "loan publish_wait set_spin borrow"),
    r"service-rtt": ("a request and its response, of 64 bytes", "call accept reply"),
    r"cold-push": ("a push with cold caches", "try_push"),
    r"cold-read": ("a read with cold caches", "read"),
    r"cold-publish": ("a publication with cold caches", "loan publish_wait"),
    r"wake-latency": ("a topic's message to a sleeping subscriber", "write receive"),
}

PEERS = {
    "boost": "Boost.Lockfree",
    "cached-cursor": "a textbook ring",
    "ck_ring": "Concurrency Kit",
    "jack": "JACK's ring",
    "moodycamel-mpmc": "moodycamel",
    "moodycamel-spsc": "moodycamel",
    "mutex": "a mutex",
    "rte_ring": "DPDK's ring",
    "seqlock": "a seqlock",
    "two-lock": "two mutexes",
    "zeromq": "ZeroMQ",
}


@dataclass(frozen=True)
class Comparison:
    ours: Figure
    peer: Figure

    @property
    def speedup(self) -> float:
        return speedup(self.ours, self.peer)


def comparisons(cells: Cells) -> list[Comparison]:
    pairs = ((find(cell, "lfxbuf"), best_peer(cell)) for cell in cells.values())
    return [Comparison(ours, peer) for ours, peer in pairs if ours and peer]


def describe(case: str) -> tuple[str, list[str]]:
    """The work and the calls. A case that has no words goes by its name."""
    name, p99, _ = case.partition(" p99")
    for pattern, (work, calls) in WORK.items():
        if found := re.fullmatch(pattern, name):
            return found.expand(work) + (", p99" if p99 else ""), calls.split()
    return case, []


def for_readme(cells: Cells) -> list[Comparison]:
    """A case that has too few runs in the usual placement is shown in the other."""
    usual = commonest_placement(cells)
    real = [c for c in comparisons(cells) if not c.ours.emulated]
    chosen = []
    for case in README_CASES:
        found = [c for c in real if c.ours.case == case]
        if not found:
            raise ValueError(f"no figures for {case}: run make bench without ONLY or IMPL")
        chosen.append(max(found, key=lambda c: c.ours.placement == usual))
    others = sorted((c for c in real if c not in chosen), key=lambda c: c.speedup)
    return sorted(chosen + others[:1], key=lambda c: -c.speedup)


def amount(figure: Figure) -> str:
    return f"{number(figure.median)} {'M/s' if figure.unit.startswith('M') else figure.unit}"


def table(cells: Cells) -> list[list[str]]:
    rows = [["work", "`lfxbuf_` calls", "cores", "lfxbuf", "best peer", "which is", "speed ratio"]]
    for c in for_readme(cells):
        work, calls = describe(c.ours.case)
        rows.append([work, ", ".join(f"`{call}`" for call in calls), c.ours.placement,
                     amount(c.ours), amount(c.peer), PEERS.get(c.peer.impl, c.peer.impl),
                     f"{c.speedup:.2f}"])
    return rows
