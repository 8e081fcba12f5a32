# SPDX-License-Identifier: MIT
"""What lfxbuf aims for, as ratios between figures of one run and one placement of the cores."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from statistics import geometric_mean

from figures import Cells, Figure, best_peer, comparable, find, ratio

RELATIONS = {">=": operator.ge, "<=": operator.le}
BEST_PEER = "best peer"
FASTEST_CASE = "its own fastest"


@dataclass(frozen=True)
class Target:
    cases: str
    relation: str
    factor: float
    against: str
    # One verdict for all the cells, from the "worst" ratio or the "mean"; or one for each.
    over: str = ""
    impl: str = "lfxbuf"


TARGETS = (
    Target("ring-item-*", ">=", 1.5, BEST_PEER, "mean"),
    Target("ring-item-*", ">=", 0.6, BEST_PEER, "worst"),
    Target("ring-rtt", "<=", 1.05, "atomic_queue"),
    Target("ring-batch", ">=", 3, "rte_ring"),
    Target("ring-large-*", ">=", 0.8, "floor", "worst"),
    Target("xbuf-read", ">=", 0.8, "seqlock"),
    Target("xbuf-write-writes", ">=", 0.65, "seqlock", impl="lfxbuf-sole"),
    Target("xbuf-write-reads", ">=", 1, "seqlock", impl="lfxbuf-sole"),
    Target("mpmc-queue-*", ">=", 3, BEST_PEER, "mean"),
    Target("mpmc-queue-*", ">=", 2, BEST_PEER, "worst"),
    Target("topic-rate", ">=", 4, "iceoryx2", impl="lfxbuf-untimed"),
    Target("zero-copy-*", "<=", 0.6, "iceoryx2", "worst"),
    Target("zero-copy-*", "<=", 1.2, FASTEST_CASE, "worst"),
    Target("image-*", "<=", 1.2, FASTEST_CASE, "worst"),
    Target("service-rtt", "<=", 0.5, "iceoryx2"),
    Target("service-rtt", "<=", 2, "lfxbuf-ring"),
    Target("cold-push", "<=", 1.3, BEST_PEER),
    Target("cold-publish", "<=", 1, BEST_PEER),
    Target("depth-queue-*", "<=", 1.2, FASTEST_CASE, "worst"),
    Target("depth-topic-*", "<=", 1.2, FASTEST_CASE, "worst"),
    Target("depth-stack-*", "<=", 1.2, FASTEST_CASE, "worst", "lfxbuf-algorithm"),
    Target("python-block*", "<=", 2, "lfxbuf-one-frame"),
    Target("ros2-latency-*", "<=", 1.5, "cyclonedds"),
    Target("ros2-latency-*", "<=", 1.5, "cyclonedds", impl="lfxbuf-from-ros"),
    Target("syscall-xbuf-*", "<=", 1.5, "floor", "worst"),
    Target("syscall-queue", ">=", 10, "mqueue", impl="lfxbuf-batch"),
)


@dataclass(frozen=True)
class Verdict:
    target: Target
    what: str
    placement: str
    against: str
    ratio: float

    @property
    def met(self) -> bool:
        return bool(RELATIONS[self.target.relation](self.ratio, self.target.factor))


def pairs(target: Target, cells: Cells) -> Iterator[tuple[Figure, Figure]]:
    """Our figure and its rival, for each cell in which both were measured."""
    ours = [f for cell in cells.values() for f in cell
            if f.impl == target.impl and fnmatchcase(f.case, target.cases)]
    for figure in ours:
        cell = cells[figure.case, figure.placement]
        if target.against == FASTEST_CASE:
            alike = [f for f in ours if f.placement == figure.placement]
            rival = min(alike, key=lambda f: f.slowness) if len(alike) > 1 else None
        elif target.against == BEST_PEER:
            rival = best_peer(cell)
        else:
            rival = find(cell, target.against)
        if rival:
            yield figure, rival


def verdicts(target: Target, cells: Cells) -> list[Verdict]:
    each = [Verdict(target, ours.label, ours.placement,
                    rival.case if rival.impl == ours.impl else rival.impl,
                    ratio(ours.median, rival.median))
            for ours, rival in pairs(target, cells)]
    if not each or not target.over:
        return each
    if target.over == "mean":
        placements = " and ".join(sorted({v.placement for v in each}))
        return [Verdict(target, f"geometric mean of {len(each)} {target.cases}", placements,
                        target.against, geometric_mean(v.ratio for v in each))]
    worst = (min if target.relation == ">=" else max)(each, key=lambda v: v.ratio)
    return [replace(worst, what=f"{worst.what}, the worst of {len(each)}")]


def judge(cells: Cells) -> list[Verdict]:
    cells = comparable(cells)
    return [verdict for target in TARGETS for verdict in verdicts(target, cells)]
