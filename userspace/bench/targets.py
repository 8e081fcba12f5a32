# SPDX-License-Identifier: MIT
"""What lfxbuf aims for, as ratios within one run and one placement of the cores."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from statistics import geometric_mean

from figures import PLACEMENTS, Cells, Figure, best_peer, comparable, find, ratio

RELATIONS = {">=": operator.ge, "<=": operator.le}
BEST_PEER = "best peer"
FASTEST_CASE = "its own fastest"


@dataclass(frozen=True)
class Target:
    cases: str
    relation: str
    factor: float
    against: str
    # One verdict for all the cases, from the "worst" ratio or the "mean"; or one for each.
    over: str = ""
    impl: str = "lfxbuf"


TARGETS = (
    Target("ring-item-try-*", ">=", 1, BEST_PEER, "worst"),
    Target("ring-item-mixed-*", ">=", 1, BEST_PEER, "worst"),
    Target("ring-item-waiting-*", ">=", 1, BEST_PEER, "worst"),
    Target("ring-item-*", ">=", 2, BEST_PEER, "mean"),
    Target("ring-rtt", "<=", 1.05, "floor"),
    Target("ring-batch", ">=", 3, "rte_ring"),
    Target("ring-large-*", ">=", 0.8, "floor", "worst"),
    Target("xbuf-read", ">=", 1, "seqlock"),
    Target("mpmc-queue-*", ">=", 2, BEST_PEER),
    Target("topic-rate", ">=", 5, "iceoryx"),
    Target("zero-copy-*", "<=", 1.2, FASTEST_CASE, "worst"),
    Target("zero-copy-*", "<=", 0.25, "iceoryx", "worst"),
    Target("cold-*", "<=", 1, BEST_PEER),
    Target("depth-queue-*", "<=", 1.2, FASTEST_CASE, "worst"),
    Target("depth-topic-*", "<=", 1.2, FASTEST_CASE, "worst"),
    Target("depth-stack-*", "<=", 1.2, FASTEST_CASE, "worst", "lfxbuf-algorithm"),
    Target("python-block*", "<=", 2, "lfxbuf-one-frame"),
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


def pairs(target: Target, placement: str, cells: Cells) -> Iterator[tuple[Figure, Figure]]:
    """Our figure and its rival, for each case in which both were measured."""
    matching = [cell for (case, where), cell in cells.items()
                if where == placement and fnmatchcase(case, target.cases)]
    ours = [f for cell in matching for f in cell if f.impl == target.impl]
    for figure in ours:
        cell = cells[figure.case, placement]
        if target.against == FASTEST_CASE:
            rival = min(ours, key=lambda f: f.slowness) if len(ours) > 1 else None
        elif target.against == BEST_PEER:
            rival = best_peer(cell)
        else:
            rival = find(cell, target.against)
        if rival:
            yield figure, rival


def verdicts(target: Target, placement: str, cells: Cells) -> list[Verdict]:
    each = [Verdict(target, ours.label, placement,
                    rival.case if rival.impl == ours.impl else rival.impl,
                    ratio(ours.value, rival.value))
            for ours, rival in pairs(target, placement, cells)]
    if not each or not target.over:
        return each
    if target.over == "mean":
        return [Verdict(target, f"geometric mean of {len(each)} {target.cases}", placement,
                        target.against, geometric_mean(v.ratio for v in each))]
    worst = (min if target.relation == ">=" else max)(each, key=lambda v: v.ratio)
    return [Verdict(target, f"{worst.what}, the worst of {len(each)}", placement, worst.against,
                    worst.ratio)]


def judge(cells: Cells) -> list[Verdict]:
    cells = comparable(cells)
    return [verdict for target in TARGETS for placement in PLACEMENTS
            for verdict in verdicts(target, placement, cells)]
