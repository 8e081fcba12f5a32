# SPDX-License-Identifier: MIT
"""The lines of bench.jsonl."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

FAMILIES = ("ring-item", "ring-rtt", "ring-record", "ring-batch", "ring-large", "xbuf",
            "mpmc-queue", "topic-rate", "zero-copy", "image", "service", "cold", "mpmc-stack",
            "depth", "python", "record", "ros2", "wake", "syscall")
PLACEMENTS = ("near", "far", "")
TAIL = {"p50_ns": "p50", "p99_ns": "p99", "p999_ns": "p99.9", "worst_ns": "worst"}
# These time nothing but single calls, and are judged by their median and their p99.
SINGLE_CALLS = ("cold", "wake")
# The rarer placement is compared only if every implementation has this many runs in it.
MIN_RUNS = 3


@dataclass(frozen=True)
class Figure:
    case: str
    impl: str
    placement: str
    unit: str
    median: float
    low: float
    high: float
    runs: int
    tail: dict[str, float]
    emulated: bool

    @property
    def ours(self) -> bool:
        return self.impl.split("-")[0] == "lfxbuf"

    @property
    def is_peer(self) -> bool:
        return not self.ours and self.impl != "floor"

    @property
    def is_time(self) -> bool:
        return self.unit in ("ns", "us")

    @property
    def slowness(self) -> float:
        return self.median if self.is_time else -self.median

    @property
    def family(self) -> str:
        for name in FAMILIES:
            if self.case.startswith(name):
                return name
        raise ValueError(f"the case {self.case!r} is of no known family")

    @property
    def label(self) -> str:
        return self.case + (" (emulated)" if self.emulated else "")


# The figures of one case in one placement, fastest first. Only these are compared.
Cell = list[Figure]
Cells = dict[tuple[str, str], Cell]


def parse(line: str) -> Figure:
    row = json.loads(line)
    tail = {name: row[key] for key, name in TAIL.items() if key in row}
    return Figure(row["case"], row["impl"], row.get("placement", ""), row["unit"], row["median"],
                  row["min"], row["max"], row.get("runs", 1), tail, row.get("emulated", False))


def load(path: Path) -> Cells:
    """Cells in the order of FAMILIES and PLACEMENTS."""
    figures = sorted(map(parse, path.read_text().splitlines()),
                     key=lambda f: FAMILIES.index(f.family))
    cells: Cells = {}
    for case in dict.fromkeys(f.case for f in figures):
        for placement in PLACEMENTS:
            if cell := [f for f in figures if (f.case, f.placement) == (case, placement)]:
                cells[case, placement] = sorted(cell, key=lambda f: f.slowness)
    return cells


def runs_in(cell: Cell) -> int:
    return sum(f.runs for f in cell)


def commonest_placement(cells: Cells) -> str:
    return max(("near", "far"), key=lambda placement: sum(
        runs_in(cell) for (_, where), cell in cells.items() if where == placement))


def comparable(cells: Cells) -> Cells:
    """Leaves out a cell that lacks an implementation, which might have been the best."""
    kept: Cells = {}
    for (case, placement), cell in cells.items():
        siblings = [other for (name, _), other in cells.items() if name == case]
        everyone = {f.impl for other in siblings for f in other}
        complete = [other for other in siblings if {f.impl for f in other} == everyone]
        if cell not in complete:
            continue
        if cell is max(complete, key=runs_in) or all(f.runs >= MIN_RUNS for f in cell):
            kept[case, placement] = cell
    return kept


def with_p99(cells: Cells) -> Cells:
    """Adds the case "NAME p99" after each that times only single calls."""
    more: Cells = {}
    for (case, placement), cell in cells.items():
        more[case, placement] = cell
        if cell[0].family in SINGLE_CALLS:
            tails = [replace(f, case=f"{case} p99", median=f.tail["p99"], low=f.tail["p99"],
                             high=f.tail["p99"]) for f in cell]
            more[f"{case} p99", placement] = sorted(tails, key=lambda f: f.slowness)
    return more


def find(cell: Cell, impl: str) -> Figure | None:
    return next((f for f in cell if f.impl == impl), None)


def best_peer(cell: Cell) -> Figure | None:
    return next((f for f in cell if f.is_peer), None)


def ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else float("inf")


def speedup(ours: Figure, theirs: Figure) -> float:
    """Above 1 where ours is the faster, for a time as for a rate."""
    if ours.is_time:
        return ratio(theirs.median, ours.median)
    return ratio(ours.median, theirs.median)


def number(value: float) -> str:
    """Three significant digits at least, and no exponent."""
    if value >= 99.95:
        return f"{value:,.0f}"
    return f"{value:#.3g}" if value >= 0.01 else f"{value:.4f}"
