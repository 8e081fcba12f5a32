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
from figures import FAMILIES, Cells, load
from report import rewrite_pages, target_table

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "selftests/harness/tap"))
import tap  # noqa: E402

RATE = "Mitems/s"
TRY, WAITING = "ring-item-try-loop-gcc", "ring-item-waiting-loop-gcc"
# The case, the implementation, the placement, the unit, the figure and the number of runs.
FIGURES = [
    (TRY, "lfxbuf", "far", RATE, 40, 9), (TRY, "lfxbuf-pause", "far", RATE, 300, 9),
    (TRY, "boost", "far", RATE, 80, 9), (TRY, "jack", "far", RATE, 10, 9),
    (TRY, "floor", "far", RATE, 900, 9),
    # Near, the other implementations are missing.
    (TRY, "lfxbuf", "near", RATE, 500, 4), (TRY, "jack", "near", RATE, 50, 4),
    (WAITING, "lfxbuf", "far", RATE, 900, 9), (WAITING, "boost", "far", RATE, 100, 9),
    (WAITING, "lfxbuf", "near", RATE, 900, 3), (WAITING, "boost", "near", RATE, 300, 3),
    ("ring-rtt", "lfxbuf", "far", "ns", 110, 9), ("ring-rtt", "floor", "far", "ns", 100, 9),
    ("ring-rtt", "<other>", "far", "ns", 220, 9),
    # Near, there are too few runs.
    ("ring-rtt", "lfxbuf", "near", "ns", 10, 9), ("ring-rtt", "floor", "near", "ns", 10, 2),
    ("ring-rtt", "<other>", "near", "ns", 10, 9),
    ("zero-copy-4k", "lfxbuf", "far", "ns", 100, 9),
    ("zero-copy-4m", "lfxbuf", "far", "ns", 150, 9),
    ("cold-read", "lfxbuf", "far", "ns", 100, 9), ("cold-read", "mutex", "far", "ns", 200, 9),
    ("python-block", "lfxbuf", "", "ns", 150, 7),
    ("python-block", "lfxbuf-one-frame", "", "ns", 100, 7),
    *((family, "other", "", "ns", 1, 1) for family in FAMILIES),
]
VERDICTS = [
    [f"{TRY}, the worst of 1", "far", "boost", "0.50", ">= 1", "MISSED"],
    [f"{WAITING}, the worst of 1", "far", "boost", "9.00", ">= 1", "met"],
    [f"{WAITING}, the worst of 1", "near", "boost", "3.00", ">= 1", "met"],
    ["geometric mean of 2 ring-item-*", "far", "best peer", "2.12", ">= 2", "met"],
    ["geometric mean of 1 ring-item-*", "near", "best peer", "3.00", ">= 2", "met"],
    ["ring-rtt", "far", "floor", "1.10", "<= 1.05", "MISSED"],
    ["zero-copy-4m, the worst of 2", "far", "zero-copy-4k", "1.50", "<= 1.2", "MISSED"],
    ["cold-read", "far", "mutex", "2.00", "<= 1", "MISSED"],
    ["python-block", "", "lfxbuf-one-frame", "1.50", "<= 2", "met"],
]
END = "<!-- end -->\n"


def line(case: str, impl: str, placement: str, unit: str, value: int, runs: int) -> str:
    """The tail ranks the other way round from the median."""
    row = {"case": case + ("-x" if impl == "other" else ""), "impl": impl, "unit": unit,
           "median": value, "min": value, "max": value, "runs": runs,
           "emulated": case == "syscall",
           **dict.fromkeys(("p50_ns", "p99_ns", "p999_ns", "worst_ns"), 1e6 / value)}
    return json.dumps({**row, "placement": placement} if placement else row)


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
    results.write_text("\n".join(line(*figure) for figure in FIGURES))
    cells = load(results)
    yield "verdicts", target_table(cells)[1:] == VERDICTS

    rows = {row[1] + row[0]: row[2:] for row in headlines.table(cells)}
    yield "a loss is called one", rows["`try_push`, `try_pop`the same, both ends polling"] == [
        "0.50 ×, slower: 40.0 M/s; Boost.Lockfree 80.0 M/s", "too few runs"]
    yield "less time is a win", rows["`push`, `pop`a round trip over two rings"][0] == (
        "**2.00 ×**: 110 ns; <other> 220 ns")

    names = ("speed", "overview", "targets", *FAMILIES)
    page.write_text("head\n" + "between\n".join(map(block, names)) + "foot\n")
    rewrite_pages(cells, [page], "a toaster")
    text = page.read_text()
    yield "only the marked blocks change", (
        text.startswith("head\n<!--") and text.endswith(f"{END}foot\n") and "stale" not in text
        and text.count("\nbetween\n") == len(names) - 1)
    rewrite_pages(cells, [page], "a toaster")
    yield "a second pass changes nothing", page.read_text() == text
    yield "emulated figures say so", text.count("(emulated)") == 1
    labels = list(ElementTree.parse(folder / "img/bench-ring-rtt.svg").getroot().itertext())
    yield "a plot keeps names as text", "<other>" in labels
    yield "a plot labels its axis", "nanoseconds; less is better" in labels

    yield "part of a run is refused", refuses({(TRY, "far"): cells[TRY, "far"]}, folder,
                                              block("xbuf"))
    yield "a page without markers is refused", refuses(cells, folder, "no markers\n")
    yield "an unknown block is refused", refuses(cells, folder, block("sped"))
    yield "a block without an end is refused", refuses(
        cells, folder, block("speed").removesuffix(END) + "prose\n" + block("targets"))


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        for name, passed in checks(Path(folder)):
            tap.result(passed, name)
    return tap.finish()


if __name__ == "__main__":
    sys.exit(main())
