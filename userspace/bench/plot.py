# SPDX-License-Identifier: MIT
"""Bar charts in SVG, with the two placements of the cores side by side."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from html import escape

from figures import Cell, Figure, number

WIDTH, ROW, AXIS = 880, 18, 46
OURS, LOSS, FLOOR, PEER = "#0b62c4", "#c4510b", "#d9a521", "#aab2bb"
INK, GRID = "#1f2328", "#dde1e6"
CORES = {"near": "near cores", "far": "far cores", "": ""}
UNITS = {"ns": "nanoseconds", "us": "microseconds", "Mitems/s": "million items a second",
         "Mreads/s": "million reads a second", "Mwrites/s": "million writes a second",
         "GB/s": "gigabytes a second"}
RIGHT, MIDDLE, BOLD = 'text-anchor="end"', 'text-anchor="middle"', 'font-weight="bold"'
FAINT = f'fill="{PEER}"'


def text(x: float, y: float, content: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{escape(content)}</text>'


def bar(start: float, end: float, top: float, colour: str) -> str:
    return (f'<rect x="{min(start, end):.1f}" y="{top:.0f}" width="{abs(end - start):.1f}"'
            f' height="{ROW - 4}" fill="{colour}"/>')


def axis(ticks: list[float], x_of: Callable[[float], float], top: float, rows: int,
         label: str, spell: Callable[[float], str] = "{:,g}".format) -> list[str]:
    bottom = top + rows * ROW
    left, right = x_of(ticks[0]), x_of(ticks[-1])
    parts = [f'<path d="M{x_of(tick):.1f} {top - 3}V{bottom + 4}" stroke="{GRID}"/>'
             + text(x_of(tick), bottom + 16, spell(tick), MIDDLE) for tick in ticks]
    return [*parts, f'<path d="M{left:.1f} {bottom}H{right:.1f}" stroke="{INK}"/>',
            text((left + right) / 2, bottom + 32, label, MIDDLE)]


def round_ticks(reach: float) -> list[float]:
    """From 0 to @reach or just beyond, in at most five steps of 1, 2 or 5 times a power of 10."""
    power = 10.0 ** math.floor(math.log10(reach / 5))
    step = next(power * factor for factor in (1, 2, 5, 10) if 5 * power * factor >= reach)
    return [step * i for i in range(math.ceil(reach / step) + 1)]


def colour_of(figure: Figure) -> str:
    return OURS if figure.ours else PEER if figure.is_peer else FLOOR


def with_short_numbers(cell: Cell) -> Cell:
    if cell[0].unit != "ns" or max(f.median for f in cell) < 10000:
        return cell
    return [replace(f, unit="us", median=f.median / 1000, low=f.low / 1000, high=f.high / 1000)
            for f in cell]


def panel(cell: Cell, left: float, top: float) -> list[str]:
    """A bar for each implementation, and a whisker from its slowest run to its fastest."""
    first, start, length = cell[0], left + 134, 250
    ticks = round_ticks(1.1 * max(f.median for f in cell) or 1)

    def x_of(value: float) -> float:
        return start + min(value / ticks[-1], 1) * length

    label = UNITS.get(first.unit, first.unit)
    label += "; less is better" if first.is_time else "; more is better"
    title = ", ".join(filter(None, (first.label, CORES[first.placement])))
    parts = [text(left + 8, top - 10, title, BOLD), *axis(ticks, x_of, top, len(cell), label)]
    for row, f in enumerate(cell):
        y = top + row * ROW
        parts += [text(start - 6, y + 11, f.impl, RIGHT),
                  bar(start, x_of(f.median), y, colour_of(f)),
                  f'<path d="M{x_of(f.low):.1f} {y + 7}H{x_of(f.high):.1f}" stroke="{INK}"/>',
                  text(x_of(f.high) + 5, y + 11, number(f.median))]
    return parts


def document(parts: Iterable[str], height: float) -> str:
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}"'
        f' viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="12" fill="{INK}">',
        f'<rect width="{WIDTH}" height="{height}" fill="#fff"/>', *parts, "</svg>\n"])


def draw_cells(cells: list[Cell]) -> str:
    """Two panels a row."""
    parts, top = [], 0
    for first in range(0, len(cells), 2):
        row = cells[first:first + 2]
        top += 30
        for column, cell in enumerate(row):
            parts += panel(with_short_numbers(cell), column * WIDTH / 2, top)
        top += max(map(len, row)) * ROW + AXIS
    return document(parts, top)


def draw_speedups(rows: dict[str, dict[str, float]]) -> str:
    """Bars that go right from 1 for a win, and left for a loss."""
    top, labels = 30, 300
    placements = [p for p in CORES if any(p in row for row in rows.values())]
    width = (WIDTH - labels) / max(len(placements), 1)
    powers = [math.log(speedup, 4) for row in rows.values() for speedup in row.values()]
    low, high = math.floor(min(powers, default=0) - 0.4), math.ceil(max(powers, default=0) + 0.4)
    parts = [text(labels - 14, top + i * ROW + 11, work, RIGHT) for i, work in enumerate(rows)]
    for column, placement in enumerate(placements):
        start = labels + column * width

        def x_of(value: float, start: float = start) -> float:
            return start + (math.log(value, 4) - low) / (high - low) * (width - 50)

        parts.append(text(start, top - 12, CORES[placement], BOLD))
        parts += axis([4.0 ** power for power in range(low, high + 1)], x_of, top, len(rows),
                      "lfxbuf's speed ÷ the best peer's (log scale)",
                      lambda tick: str(Fraction(tick)))
        for i, row in enumerate(rows.values()):
            if speedup := row.get(placement):
                y, end, wins = top + i * ROW, x_of(speedup), speedup >= 1
                parts += [bar(x_of(1), end, y, OURS if wins else LOSS),
                          text(max(end, x_of(1)) + 5, y + 11, f"{speedup:.2f}")]
            else:
                parts.append(text(x_of(1) + 5, top + i * ROW + 11, "too few runs", FAINT))
    return document(parts, top + len(rows) * ROW + AXIS)
