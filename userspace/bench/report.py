#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""Prints the benchmark's figures and targets, or puts them into Markdown pages."""

import argparse
import re
import sys
from fnmatch import fnmatchcase
from pathlib import Path

import headlines
import plot
from figures import FAMILIES, TAIL, Cell, Cells, best_peer, comparable, find, load, number, speedup
from targets import judge

BLOCK = re.compile(r"(<!-- make bench-docs: (\S+) -->\n)(?:(?!<!--).)*(<!-- end -->\n)", re.DOTALL)
# The cases that get a plot, and those whose tails a page shows.
PLOTTED = ("ring-item-*-wrapper-gcc", "ring-rtt", "xbuf-read", "xbuf-write-*", "mpmc-queue-1:1",
           "mpmc-queue-4:4", "topic-rate*", "zero-copy-64b", "zero-copy-4m", "cold-*")
TAILED = ("ring-rtt", "xbuf-read-preempted", "mpmc-queue-*", "cold-*")
Table = list[list[str]]


def target_table(cells: Cells) -> Table:
    rows = [["case", "cores", "against", "ratio", "target", "result"]]
    for v in judge(cells):
        rows.append([v.what, v.placement, v.against, f"{v.ratio:.2f}",
                     f"{v.target.relation} {v.target.factor:g}", "met" if v.met else "MISSED"])
    return rows


def full_table(cells: list[Cell]) -> Table:
    """A row for each figure, with all that is known of it."""
    tail = [name for name in TAIL.values() if any(cell[0].tail for cell in cells)]
    rows = [["case", "cores", "implementation", "unit", "median", "min", "max", "runs", *tail]]
    for cell in cells:
        for f in cell:
            rows.append([*([f.label, f.placement] if f is cell[0] else ["", ""]), f.impl, f.unit,
                         number(f.median), number(f.low), number(f.high), str(f.runs),
                         *(f"{f.tail[name]:,.0f}" if f.tail else "" for name in tail)])
    return rows


def median_table(cells: list[Cell]) -> Table:
    """A row for each cell, and a column for each implementation."""
    figures = sorted((f for cell in cells for f in cell), key=lambda f: (not f.ours, f.impl))
    impls = list(dict.fromkeys(f.impl for f in figures))
    rows = [["case", "cores", "unit", *impls, "speed ÷ best peer's"]]
    for cell in cells:
        values = {f.impl: number(f.value) for f in cell}
        ours, peer = find(cell, "lfxbuf"), best_peer(cell)
        rows.append([cell[0].label, cell[0].placement, cell[0].unit,
                     *(values.get(impl, "") for impl in impls),
                     f"{speedup(ours, peer):.2f}" if ours and peer else ""])
    return rows


def tail_table(cells: list[Cell]) -> Table:
    rows = [["case", "cores", "implementation", *(f"{name} ns" for name in TAIL.values())]]
    for cell in cells:
        for f in cell:
            rows.append([*([f.label, f.placement] if f is cell[0] else ["", ""]), f.impl,
                         *(f"{ns:,.0f}" for ns in f.tail.values())])
    return rows


def of_family(cells: Cells, family: str) -> list[Cell]:
    return [cell for cell in cells.values() if cell[0].family == family]


def matching(cells: list[Cell], patterns: tuple[str, ...]) -> list[Cell]:
    return [cell for cell in cells if any(fnmatchcase(cell[0].case, p) for p in patterns)]


def columns(table: Table) -> list[tuple[str, ...]]:
    """Without those that have only a title."""
    return [column for column in zip(*table) if any(column[1:])]


def is_numeric(column: tuple[str, ...]) -> bool:
    return all(re.fullmatch(r"[\d,.]*", entry) for entry in column[1:])


def as_text(table: Table) -> str:
    kept = columns(table)
    formats = [(">" if is_numeric(c) else "<") + str(max(map(len, c))) for c in kept]
    return "".join("  ".join(map(format, row, formats)).rstrip() + "\n" for row in zip(*kept))


def as_markdown(table: Table) -> str:
    ruled = [(c[0], "--:" if is_numeric(c) else "---", *c[1:]) for c in columns(table)]
    return "".join(f"| {' | '.join(row)} |\n" for row in zip(*ruled))


def print_tables(cells: Cells) -> None:
    tables = [*(full_table(of_family(cells, family)) for family in FAMILIES), target_table(cells)]
    print("\n".join(as_text(table) for table in tables if table[1:]), end="")


class Writer:
    """Makes the text of each block. Nothing is written until all of it could be made."""

    def __init__(self, cells: Cells, machine: str) -> None:
        self.cells = comparable(cells)
        self.machine = machine
        self.files: dict[Path, str] = {}

    def image(self, page: Path, name: str, svg: str) -> str:
        self.files[page.parent / f"img/bench-{name}.svg"] = svg
        return f"![A chart of the figures in the table](img/bench-{name}.svg)\n"

    def family(self, page: Path, name: str) -> list[str]:
        cells = of_family(self.cells, name)
        if not cells:
            raise ValueError(f"no figures for {name}: run make bench without ONLY")
        plotted, tailed = matching(cells, PLOTTED), matching(cells, TAILED)
        parts = [self.image(page, name, plot.draw_cells(plotted))] if plotted else []
        parts.append(as_markdown(median_table(cells)))
        if tailed:
            parts += ["<details><summary>The times of single calls</summary>\n",
                      as_markdown(tail_table(tailed)), "</details>\n"]
        return parts

    def block(self, page: Path, name: str) -> list[str]:
        if name == "speed":
            return [as_markdown(headlines.table(self.cells)),
                    "Each cell has lfxbuf's speed as a multiple of the best peer's, then both"
                    f" figures; M/s is millions a second.\nMeasured on {self.machine}.\n"]
        if name == "overview":
            rows = {h.work: headlines.compare(h, self.cells) for h in headlines.HEADLINES}
            return [self.image(page, name, plot.draw_speedups(rows))]
        if name == "targets":
            return [as_markdown(target_table(self.cells))]
        if name not in FAMILIES:
            raise ValueError(f"{page} asks for {name!r}, which is no block")
        return self.family(page, name)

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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="bench.jsonl, with bench.machine beside it")
    parser.add_argument("pages", type=Path, nargs="*",
                        help="pages whose marked blocks to rewrite; plots go to their img/")
    args = parser.parse_args()
    try:
        cells = load(args.results)
        if not cells:
            raise ValueError("no such case or implementation; build/bench/bench --list names them")
        if args.pages:
            machine = args.results.with_suffix(".machine").read_text().strip()
            rewrite_pages(cells, args.pages, machine)
        else:
            print_tables(cells)
    except KeyError as error:
        sys.exit(f"report: a line of {args.results} lacks {error}")
    except (OSError, ValueError) as error:
        sys.exit(f"report: {error}")


if __name__ == "__main__":
    main()
