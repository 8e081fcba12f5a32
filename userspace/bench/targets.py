# SPDX-License-Identifier: MIT
"""What lfxbuf aims for, as ratios of medians within one run."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase

from figures import Cases, Figure

RELATIONS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}
BEST_PEER = "best peer"
FASTEST_SIZE = "fastest size"


@dataclass(frozen=True)
class Target:
    cases: str
    relation: str
    factor: float
    against: str
    against_case: str = ""
    impl: str = "lfxbuf"


TARGETS = (
    Target("ring-item", ">=", 2, BEST_PEER),
    Target("ring-item", ">=", 1, "cached-cursor-pause"),
    Target("ring-rtt", "<=", 1.05, "floor"),
    Target("ring-batch", ">", 1, "rte_ring"),
    Target("ring-batch", ">=", 5, BEST_PEER, "ring-item"),
    Target("ring-large-*", ">=", 0.8, "floor"),
    Target("zero-copy-*", "<=", 1.2, FASTEST_SIZE),
    Target("zero-copy-*", "<", 1, "iceoryx"),
    Target("xbuf-read", ">=", 5, "cas-read"),
    Target("xbuf-read", ">=", 0.8, "seqlock"),
    Target("xbuf-readers", ">=", 20, "cas-read"),
    Target("xbuf-write-reads", ">=", 10, "cas-read"),
    Target("xbuf-write-writes", ">=", 1, "cas-read"),
    Target("mpmc-*", ">=", 1, "boost"),
    *(Target(f"depth-{kind}-1m", "<=", 1.2, "lfxbuf", f"depth-{kind}-1k")
      for kind in ("queue", "stack", "history")),
    Target("syscall-xbuf-*", "<=", 1.5, "floor"),
    Target("syscall-queue", ">=", 10, "mqueue", impl="lfxbuf-batch"),
)


@dataclass(frozen=True)
class Verdict:
    target: Target
    ours: Figure
    theirs: Figure

    @property
    def ratio(self) -> float:
        return self.ours.median / self.theirs.median if self.theirs.median else float("inf")

    @property
    def met(self) -> bool:
        return bool(RELATIONS[self.target.relation](self.ratio, self.target.factor))


def rival(target: Target, case: str, cases: Cases) -> Figure | None:
    group = cases.get(target.against_case or case, [])
    if target.against == FASTEST_SIZE:
        found = [f for name in cases if fnmatchcase(name, target.cases)
                 for f in cases[name] if f.impl == target.impl]
    elif target.against == BEST_PEER:
        # The ring that was given our pause has a target of its own.
        found = [f for f in group
                 if not f.ours and f.impl not in ("floor", "cached-cursor-pause")]
    else:
        found = [f for f in group if f.impl == target.against]
    return min(found, key=lambda f: f.slowness) if found else None


def judge(cases: Cases) -> Iterator[Verdict]:
    """A verdict for each target of which both sides were measured."""
    for target in TARGETS:
        for case, group in cases.items():
            ours = next((f for f in group if f.impl == target.impl), None)
            theirs = rival(target, case, cases)
            if fnmatchcase(case, target.cases) and ours and theirs:
                yield Verdict(target, ours, theirs)
