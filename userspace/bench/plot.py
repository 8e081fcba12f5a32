# SPDX-License-Identifier: MIT
"""Bar charts in SVG: a panel for each case, a whisker from minimum to maximum."""

from html import escape

from figures import Figure, number

WIDTH, LABELS, BARS, ROW = 720, 170, 470, 20
OURS, FLOOR, PEER, INK = "#0b62c4", "#d9a521", "#aab2bb", "#1f2328"


def text(x: float, y: float, content: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{escape(content)}</text>'


def bar(figure: Figure, top: int, scale: float) -> list[str]:
    colour = OURS if figure.ours else FLOOR if figure.impl == "floor" else PEER
    low, high = (LABELS + min(value * scale, BARS) for value in (figure.low, figure.high))
    return [
        text(LABELS - 8, top + 12, figure.impl, 'text-anchor="end"'),
        f'<rect x="{LABELS}" y="{top}" width="{figure.median * scale:.1f}" height="15"'
        f' fill="{colour}"/>',
        f'<path d="M{low:.1f} {top + 7.5}H{high:.1f}" stroke="{INK}"/>',
        text(high + 6, top + 12, number(figure.median)),
    ]


def draw(panels: list[list[Figure]]) -> str:
    parts = []
    top = 8
    for figures in panels:
        first = figures[0]
        better = "less" if first.unit == "ns" else "more"
        # One wild run must not squeeze the bars: its whisker is cut at the edge.
        reach = min(max(f.high for f in figures), 1.5 * max(f.median for f in figures))
        parts.append(text(12, top + 16, f"{first.label}: {first.unit}, {better} is better",
                          'font-weight="bold"'))
        top += 28
        for figure in figures:
            parts += bar(figure, top, BARS / (reach or 1))
            top += ROW
        top += 8
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{top}"'
        f' viewBox="0 0 {WIDTH} {top}" font-family="sans-serif" font-size="13" fill="{INK}">',
        f'<rect width="{WIDTH}" height="{top}" fill="#fff"/>', *parts, "</svg>\n"])
