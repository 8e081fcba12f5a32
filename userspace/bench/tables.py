# SPDX-License-Identifier: MIT
"""Tables of figures, and their layout as text or Markdown."""

import re

from figures import TAIL, Cell, Cells, best_peer, find, number, speedup
from targets import judge

Table = list[list[str]]


def target_table(cells: Cells) -> Table:
    rows = [["case", "cores", "implementation", "against", "ratio", "target", "result"]]
    for v in judge(cells):
        rows.append([v.what, v.placement, v.target.impl, v.against, f"{v.ratio:.2f}",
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
    """A row for each cell, with a column for each of our variants and for the best peer."""
    names = {f.impl for cell in cells for f in cell if not f.is_peer}
    impls = sorted(names, key=lambda impl: (impl == "floor", impl))
    rows = [["case", "cores", "unit", *impls, "best peer", "which is", "speed ratio"]]
    for cell in cells:
        medians = {f.impl: number(f.median) for f in cell}
        ours, peer = find(cell, "lfxbuf"), best_peer(cell)
        rows.append([cell[0].label, cell[0].placement, cell[0].unit,
                     *(medians.get(impl, "") for impl in impls),
                     *((medians[peer.impl], peer.impl) if peer else ("", "")),
                     f"{speedup(ours, peer):,.2f}" if ours and peer else ""])
    return rows


def columns(table: Table) -> list[tuple[str, ...]]:
    """Without those that have only a title."""
    return [column for column in zip(*table) if any(column[1:])]


def is_numeric(column: tuple[str, ...]) -> bool:
    return all(re.fullmatch(r"[\d,.]*( ns| \w+/s)?", entry) for entry in column[1:])


def as_text(table: Table) -> str:
    kept = columns(table)
    formats = [(">" if is_numeric(c) else "<") + str(max(map(len, c))) for c in kept]
    return "".join("  ".join(map(format, row, formats)).rstrip() + "\n" for row in zip(*kept))


def as_markdown(table: Table) -> str:
    ruled = [(c[0], "--:" if is_numeric(c) else "---", *c[1:]) for c in columns(table)]
    return "".join(f"| {' | '.join(row)} |\n" for row in zip(*ruled))
