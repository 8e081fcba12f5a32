#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""Checks the verdicts and the pages on made-up figures. Prints TAP."""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import headlines
from figures import Cells, comparable, load, with_p99
from pages import BARS, RATIOS, TABLES, rewrite_pages
from tables import target_table

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "selftests/harness/tap"))
import tap  # noqa: E402

RATE = "Mitems/s"
TRY, MIXED = "ring-item-try-wrapper-gcc", "ring-item-mixed-wrapper-gcc"
# The case, the implementation, the placement, the unit, the figure and the number of runs.
Row = tuple[str, str, str, str, float, int]
FIGURES: list[Row] = [
    (TRY, "lfxbuf", "far", RATE, 40, 9), (TRY, "boost", "far", RATE, 80, 9),
    (TRY, "jack", "far", RATE, 10, 9), (TRY, "floor", "far", RATE, 900, 9),
    # Near, the other implementations are missing.
    (TRY, "lfxbuf", "near", RATE, 5, 4), (TRY, "jack", "near", RATE, 50, 4),
    (MIXED, "lfxbuf", "far", RATE, 900, 9), (MIXED, "boost", "far", RATE, 100, 9),
    (MIXED, "lfxbuf", "near", RATE, 900, 3), (MIXED, "boost", "near", RATE, 150, 3),
    ("ring-rtt", "lfxbuf", "far", "ns", 110, 9), ("ring-rtt", "atomic_queue", "far", "ns", 100, 9),
    # Near, there are too few runs.
    ("ring-rtt", "lfxbuf", "near", "ns", 10, 9), ("ring-rtt", "atomic_queue", "near", "ns", 10, 2),
    # Only the rarer placement has both.
    ("xbuf-read", "lfxbuf", "far", RATE, 1, 9), ("xbuf-read", "lfxbuf", "near", RATE, 90, 1),
    ("xbuf-read", "seqlock", "near", RATE, 100, 1),
    ("xbuf-write-reads", "lfxbuf", "far", RATE, 8, 9),
    ("xbuf-write-reads", "lfxbuf-sole", "far", RATE, 12, 9),
    ("xbuf-write-reads", "seqlock", "far", RATE, 10, 9),
    ("mpmc-queue-4:4", "lfxbuf", "far", RATE, 25, 9),
    ("mpmc-queue-4:4", "<other>", "far", RATE, 10, 9),
    ("zero-copy-64b", "lfxbuf", "far", "ns", 100, 9),
    ("zero-copy-64b", "iceoryx2", "far", "ns", 200, 9),
    ("zero-copy-4m", "lfxbuf", "far", "ns", 150, 9),
    ("cold-push", "lfxbuf", "far", "ns", 100, 9), ("cold-push", "boost", "far", "ns", 125, 9),
    ("python-block", "lfxbuf", "", "ns", 150, 7),
    ("python-block", "lfxbuf-one-frame", "", "ns", 100, 7),
    # It is emulated, and so is not our worst.
    ("wake-latency", "lfxbuf", "", "ns", 900, 7), ("wake-latency", "futex", "", "ns", 100, 7),
]
VERDICTS = [
    "geometric mean of 3 ring-item-*|far and near|lfxbuf|best peer|3.00|>= 1.5|met",
    f"{TRY}, the worst of 3|far|lfxbuf|boost|0.50|>= 0.6|MISSED",
    "ring-rtt|far|lfxbuf|atomic_queue|1.10|<= 1.05|MISSED",
    "xbuf-read|near|lfxbuf|seqlock|0.90|>= 0.8|met",
    "xbuf-write-reads|far|lfxbuf-sole|seqlock|1.20|>= 1|met",
    "geometric mean of 1 mpmc-queue-*|far|lfxbuf|best peer|2.50|>= 3|MISSED",
    "mpmc-queue-4:4, the worst of 1|far|lfxbuf|<other>|2.50|>= 2|met",
    "zero-copy-64b, the worst of 1|far|lfxbuf|iceoryx2|0.50|<= 0.6|met",
    "zero-copy-4m, the worst of 2|far|lfxbuf|zero-copy-64b|1.50|<= 1.2|MISSED",
    "cold-push|far|lfxbuf|boost|0.80|<= 1.3|met",
    "python-block||lfxbuf|lfxbuf-one-frame|1.50|<= 2|met",
]
README = [
    "far|900 M/s|100 M/s|Boost.Lockfree|9.00",
    "far|25.0 M/s|10.0 M/s|<other>|2.50",
    "far|100 ns|200 ns|iceoryx2|2.00",
    "far|110 ns|100 ns|atomic_queue|0.91",
    "near|90.0 M/s|100 M/s|a seqlock|0.90",
    "far|40.0 M/s|80.0 M/s|Boost.Lockfree|0.50",
]
END = "<!-- end -->\n"


def line(case: str, impl: str, placement: str, unit: str, value: float, runs: int) -> str:
    """The p99 ranks the other way round from the median."""
    row = {"case": case, "impl": impl, "unit": unit, "median": value, "min": value, "max": value,
           "runs": runs, "emulated": case == "wake-latency",
           "p50_ns": value, "p99_ns": 1e6 / value, "p999_ns": 1, "worst_ns": 1}
    return json.dumps({**row, "placement": placement} if placement else row)


def load_whole_run(results: Path, figures: list[Row]) -> Cells:
    """Each other case that a page shows gets a figure that is compared with nothing."""
    patterns = {p for kind in (TABLES, BARS, RATIOS) for block in kind.values() for p in block}
    missing = {p.replace("*", "x") for p in patterns} - {case for case, *_ in figures}
    whole = figures + [(case, "other", "", "ns", 1, 1) for case in sorted(missing)]
    results.write_text("\n".join(line(*figure) for figure in whole))
    return load(results)


def readme(cells: Cells) -> list[list[str]]:
    return headlines.table(with_p99(comparable(cells)))[1:]


def block(name: str) -> str:
    return f"<!-- make bench-docs: {name} -->\nstale\n{END}"


def refuses(cells: Cells, folder: Path, second_page: str) -> bool:
    """It must leave a good page alone too."""
    pages = {folder / "good.md": block("speed"), folder / "second.md": second_page}
    for page, text in pages.items():
        page.write_text(text)
    try:
        rewrite_pages(cells, list(pages), "a toaster")
    except ValueError:
        return all(page.read_text() == text for page, text in pages.items())
    return False


def checks(folder: Path) -> Iterator[tuple[str, bool]]:
    results, page = folder / "bench.jsonl", folder / "page.md"
    slow_tail = load_whole_run(results, [*FIGURES, ("cold-read", "lfxbuf", "far", "ns", 10, 9),
                                         ("cold-read", "mutex", "far", "ns", 100, 9)])
    cells = load_whole_run(results, FIGURES)
    yield "verdicts", ["|".join(row) for row in target_table(cells)[1:]] == VERDICTS
    yield "the README has six rows, and ends with the worst", (
        ["|".join(row[2:]) for row in readme(cells)] == README)
    yield "a p99 can be the worst", readme(slow_tail)[-1] == [
        "a read with cold caches, p99", "`read`", "far", "100,000 ns", "10,000 ns", "a mutex",
        "0.10"]

    names = ("speed", "overview", *TABLES)
    page.write_text("head\n" + "between\n".join(map(block, names)) + "foot\n")
    rewrite_pages(cells, [page], "a toaster")
    text = page.read_text()
    yield "only the marked blocks change", (
        text.startswith("head\n<!--") and text.endswith(f"{END}foot\n") and "stale" not in text
        and text.count("\nbetween\n") == len(names) - 1)
    rewrite_pages(cells, [page], "a toaster")
    yield "a second pass changes nothing", page.read_text() == text
    yield "emulated figures say so", text.count("(emulated)") == 2
    labels = list(ElementTree.parse(folder / "img/bench-queue.svg").getroot().itertext())
    yield "a plot keeps names as text", "<other>" in labels
    yield "a plot labels its axis", "million items a second; more is better" in labels

    yield "part of a run is refused", refuses({(TRY, "far"): cells[TRY, "far"]}, folder,
                                              block("xbuf"))
    yield "a page without markers is refused", refuses(cells, folder, "no markers\n")
    yield "an unknown block is refused", refuses(cells, folder, block("sped"))
    yield "a block without an end is refused", refuses(
        cells, folder, block("speed").removesuffix(END) + "prose\n" + block("ring"))


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        for name, passed in checks(Path(folder)):
            tap.result(passed, name)
    return tap.finish()


if __name__ == "__main__":
    sys.exit(main())
