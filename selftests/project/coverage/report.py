#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""Usage: report.py COUNTS OBJECTS

Prints, as TAP, the line coverage of kmod/ and uapi/. COUNTS is what "collect" left,
and OBJECTS the folder in which the modules were built.
"""

import itertools
import json
import os
import re
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "harness/tap"))
import tap  # noqa: E402

MINIMUM = 90
PARTS = ("kmod/", "uapi/")
NOT_COUNTED = ("kmod/kunit/", "kmod/sample/")

# For each line that has code, whether it ran.
Lines = dict[int, bool]


def measure(counts: Path, objects: Path) -> dict[str, Lines]:
    """A line of a header has run if it did in any object, KUnit's included."""
    files: dict[str, Lines] = {}
    for data in sorted(counts.rglob("*.gcda")):
        built = (objects / data.relative_to(counts)).with_suffix(".gcno")
        if not built.exists():  # what kbuild adds to a module
            continue
        data.with_suffix(".gcno").write_bytes(built.read_bytes())
        gcov = [os.environ.get("GCOV", "gcov"), "--json-format", "--stdout", str(data)]
        report = json.loads(subprocess.run(gcov, check=True, stdout=subprocess.PIPE).stdout)
        for entry in report["files"]:
            path = os.path.join(report["current_working_directory"], entry["file"])
            name = os.path.relpath(path, objects)
            if not name.startswith(PARTS) or name.startswith(NOT_COUNTED):
                continue
            for line in entry["lines"]:
                lines, number = files.setdefault(name, {}), line["line_number"]
                lines[number] = lines.get(number, False) or line["count"] > 0
    return files


def missed(lines: Lines) -> str:
    """The lines that never ran, as in "3-5 9"."""
    spans = []
    for ran, group in itertools.groupby(sorted(lines), key=lines.__getitem__):
        first, *rest = group
        if not ran:
            spans.append(f"{first}-{rest[-1]}" if rest else str(first))
    return " ".join(spans)


def share(ran: list[bool]) -> str:
    """Rounded down, so that a figure below the minimum never looks like it."""
    return f"{sum(ran) * 1000 // max(len(ran), 1) / 10:5.1f}% of {len(ran):4} lines"


def passed(report: Path) -> bool:
    text = report.read_text(errors="replace") if report.exists() else ""
    results = re.findall(r"^\s*(ok|not ok|Bail out!)(?: |$)", text, re.MULTILINE)
    return set(results) == {"ok"}


def main() -> int:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    counts, objects = (Path(arg).resolve() for arg in sys.argv[1:])
    files = measure(counts, objects)

    checks = [
        (passed(report), f"the tests in {os.path.relpath(report)} pass")
        for report in (counts / "kunit.tap", counts / "programs.tap")
    ]
    for part in PARTS:
        ran = [r for name, lines in files.items() if name.startswith(part) for r in lines.values()]
        enough = bool(ran) and 100 * sum(ran) >= MINIMUM * len(ran)
        checks.append((enough, f"{part} {share(ran)}; {MINIMUM}% needed"))

    for name, lines in sorted(files.items()):
        gaps = missed(lines)
        tap.note(f"{name:24} {share(list(lines.values()))}" + (f"; missed {gaps}" if gaps else ""))
    tap.note("Not counted: the lines of uapi/ that only userspace compiles. They are the waker of\n"
             "a mapped ring in wake.h, and the userspace halves of atomic.h and buf.h.")
    for ok, text in checks:
        tap.result(ok, text)
    return tap.finish()


if __name__ == "__main__":
    sys.exit(main())
