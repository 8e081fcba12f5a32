#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""Checks the verdicts and the page on made-up figures. Prints TAP."""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from figures import FAMILIES, Cases, load
from report import BEGIN, END, rewrite_page, target_table

FIGURES = [
    ("ring-item", "lfxbuf", "Mitems/s", 100), ("ring-item", "lfxbuf-try", "Mitems/s", 300),
    ("ring-item", "boost", "Mitems/s", 50), ("ring-item", "jack", "Mitems/s", 10),
    ("ring-item", "cached-cursor-pause", "Mitems/s", 125),
    ("ring-rtt", "lfxbuf", "ns", 110), ("ring-rtt", "floor", "ns", 100),
    ("ring-batch", "lfxbuf", "Mitems/s", 300),
    ("zero-copy-4k", "lfxbuf", "ns", 100), ("zero-copy-4m", "lfxbuf", "ns", 150),
    *((family, "<other>", "ns", 1) for family in FAMILIES[3:]),
]
VERDICTS = [
    ["ring-item", "lfxbuf", "boost", "2.00", ">= 2", "met"],
    ["ring-item", "lfxbuf", "cached-cursor-pause", "0.80", ">= 1", "MISSED"],
    ["ring-rtt", "lfxbuf", "floor", "1.10", "<= 1.05", "MISSED"],
    ["ring-batch", "lfxbuf", "boost in ring-item", "6.00", ">= 5", "met"],
    ["zero-copy-4k", "lfxbuf", "lfxbuf", "1.00", "<= 1.2", "met"],
    ["zero-copy-4m", "lfxbuf", "lfxbuf in zero-copy-4k", "1.50", "<= 1.2", "MISSED"],
]


def refuses(cases: Cases, page: Path) -> bool:
    before = page.read_text()
    try:
        rewrite_page(cases, page, "a toaster")
    except ValueError:
        return page.read_text() == before
    return False


def checks(folder: Path) -> Iterator[tuple[str, bool]]:
    results, page = folder / "bench.jsonl", folder / "page.md"
    results.write_text("\n".join(
        json.dumps({"case": case, "impl": impl, "unit": unit, "median": value, "min": value,
                    "max": value, "emulated": case == "syscall"})
        for case, impl, unit, value in FIGURES))
    cases = load(results)
    yield "verdicts", target_table(cases)[1:] == VERDICTS

    page.write_text(f"head\n{BEGIN}stale\n{END}foot\n")
    rewrite_page(cases, page, "a toaster")
    text = page.read_text()
    yield "only the marked part changes", (
        text.startswith(f"head\n{BEGIN}") and text.endswith(f"{END}foot\n") and "stale" not in text)
    yield "emulated figures say so", text.count("(emulated)") == 1
    labels = ElementTree.parse(folder / "img/bench-syscall.svg").getroot().itertext()
    yield "a plot keeps names as text", "<other>" in labels
    yield "part of a run is refused", refuses({"ring-item": cases["ring-item"]}, page)
    page.write_text("no markers\n")
    yield "a page without markers is refused", refuses(cases, page)


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        results = list(checks(Path(folder)))
    print(f"TAP version 13\n1..{len(results)}")
    for index, (name, passed) in enumerate(results, 1):
        print("ok" if passed else "not ok", index, name)
    return not all(passed for _, passed in results)


if __name__ == "__main__":
    sys.exit(main())
