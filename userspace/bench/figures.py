# SPDX-License-Identifier: MIT
"""The lines of bench.jsonl."""

import json
from dataclasses import dataclass
from pathlib import Path

FAMILIES = ("ring-item", "ring-rtt", "ring-batch", "ring-large", "zero-copy",
            "xbuf", "mpmc-queue", "mpmc-stack", "depth", "syscall")
TAIL = {"p50_ns": "p50", "p99_ns": "p99", "p999_ns": "p99.9", "worst_ns": "worst"}


@dataclass(frozen=True)
class Figure:
    case: str
    impl: str
    unit: str
    median: float
    low: float
    high: float
    tail: tuple[float, ...]
    emulated: bool

    @property
    def ours(self) -> bool:
        return self.impl.split("-")[0] == "lfxbuf"

    @property
    def family(self) -> str:
        for name in FAMILIES:
            if self.case.startswith(name):
                return name
        raise ValueError(f"the case {self.case!r} is of no known family")

    @property
    def slowness(self) -> float:
        return self.median if self.unit == "ns" else -self.median

    @property
    def label(self) -> str:
        return self.case + (" (emulated)" if self.emulated else "")


Cases = dict[str, list[Figure]]


def load(path: Path) -> Cases:
    """Cases in the order of FAMILIES, each with its fastest figure first."""
    figures = []
    for line in path.read_text().splitlines():
        row = json.loads(line)
        figures.append(Figure(
            row["case"], row["impl"], row["unit"], row["median"], row["min"], row["max"],
            tuple(row[key] for key in TAIL if key in row), row.get("emulated", False)))
    cases: Cases = {}
    for figure in sorted(figures, key=lambda f: FAMILIES.index(f.family)):
        cases.setdefault(figure.case, []).append(figure)
    return {name: sorted(group, key=lambda f: f.slowness) for name, group in cases.items()}


def number(value: float) -> str:
    """Three significant digits at least, and no exponent."""
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}" if value >= 0.01 else f"{value:.4f}"
