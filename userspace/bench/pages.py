# SPDX-License-Identifier: MIT
"""Rewrites the marked blocks of Markdown pages, and draws their plots."""

import re
from fnmatch import fnmatchcase
from pathlib import Path

import headlines
import plot
from figures import Cells, comparable, with_p99
from tables import as_markdown, median_table

BLOCK = re.compile(r"(<!-- make bench-docs: (\S+) -->\n)(?:(?!<!--).)*(<!-- end -->\n)", re.DOTALL)

# The cases in each block's table, in its plot of all implementations, and in its plot of ratios.
TABLES = {
    "ring": ("ring-item-mixed-wrapper-gcc", "ring-rtt", "ring-record-*", "ring-batch",
             "ring-large-*"),
    "xbuf": ("xbuf-*",),
    "queue": ("mpmc-queue-*", "mpmc-stack-4:4"),
    "topic": ("topic-rate*", "zero-copy-64b", "zero-copy-4m"),
    "image": ("image-*",),
    "service": ("service-*",),
    "cold": ("cold-*",),
    "kernel": ("wake-*", "syscall-*"),
    "python": ("python-*",),
    "record": ("record-*",),
    "ros2": ("ros2-*",),
}
BARS = {
    "queue": ("mpmc-queue-1:1", "mpmc-queue-4:4"),
    "topic": ("topic-rate", "zero-copy-64b"),
    "kernel": ("wake-*",),
}
RATIOS = {
    "overview": ("ring-item-*-wrapper-gcc", "ring-rtt", "ring-record-*", "ring-batch", "xbuf-read",
                 "xbuf-write-*", "mpmc-queue-4:4", "topic-rate", "zero-copy-64b", "service-rtt",
                 "cold-push", "cold-read", "cold-publish"),
    "ring": ("ring-item-*",),
}


class Writer:
    """Makes the text of each block. Nothing is written until all of it could be made."""

    def __init__(self, cells: Cells, machine: str) -> None:
        self.cells = with_p99(comparable(cells))
        self.machine = machine
        self.files: dict[Path, str] = {}

    def matching(self, patterns: tuple[str, ...]) -> Cells:
        for pattern in patterns:
            if not any(fnmatchcase(case, pattern) for case, _ in self.cells):
                raise ValueError(f"no figures for {pattern}: run make bench without ONLY or IMPL")
        return {key: cell for key, cell in self.cells.items()
                if any(fnmatchcase(key[0], pattern) for pattern in patterns)}

    def image(self, page: Path, name: str, shows: str, svg: str) -> str:
        self.files[page.parent / f"img/bench-{name}.svg"] = svg
        return f"![{shows}](img/bench-{name}.svg)\n"

    def ratios(self, page: Path, name: str) -> str:
        rows: dict[str, dict[str, float]] = {}
        for c in headlines.comparisons(self.matching(RATIOS[name])):
            label = headlines.describe(c.ours.case)[0] if name == "overview" else c.ours.case
            rows.setdefault(label, {})[c.ours.placement] = c.speedup
        return self.image(page, name, "lfxbuf's speed as a multiple of the best peer's",
                          plot.draw_speedups(rows))

    def block(self, page: Path, name: str) -> list[str]:
        parts = []
        if name == "speed":
            parts.append(as_markdown(headlines.table(self.cells)))
            parts.append("A ratio above 1 is a win, and the last row is our worst. Near cores share"
                         " a cache. M/s is millions a second.\n")
        if name in RATIOS:
            parts.append(self.ratios(page, name))
        if name in BARS:
            parts.append(self.image(page, name, "The figure of each implementation",
                                    plot.draw_cells(list(self.matching(BARS[name]).values()))))
        if name in TABLES:
            parts.append(as_markdown(median_table(list(self.matching(TABLES[name]).values()))))
        if name in ("speed", "overview"):
            parts.append(f"Measured on {self.machine}.\n")
        if not parts:
            raise ValueError(f"{page} asks for {name!r}, which is no block")
        return parts

    def add_page(self, page: Path) -> None:
        old = page.read_text()
        new, blocks = BLOCK.subn(
            lambda m: "\n".join([m[1], *self.block(page, m[2]), m[3]]), old)
        if not blocks or blocks != old.count("<!-- make bench-docs"):
            raise ValueError(f"{page} needs pairs of <!-- make bench-docs: NAME --> and"
                             " <!-- end -->, each on a line of its own")
        self.files[page] = new


def rewrite_pages(cells: Cells, pages: list[Path], machine: str) -> None:
    writer = Writer(cells, machine)
    for page in pages:
        writer.add_page(page)
    for path, content in writer.files.items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(content)
