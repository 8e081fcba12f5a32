#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""Copies the report of run-programs, and turns the expected failures into skips.

A release's sources never change, so an exception names the very assertions that may
fail. Any other failure in the same test still counts, and so does an exception that a
program no longer needs.
"""

import re
import sys
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

PROGRAM_START = re.compile(r"  # Subtest: (\S+)")
PROGRAM_END = re.compile(r"(ok|not ok) (\d+) (\S+)(.*)")
TEST_END = re.compile(r"  (ok|not ok) (\d+) (.*)")
FAILED_ASSERTION = re.compile(r"  # (?:\S*/)?([\w.-]+:\d+|line \d+):")


@dataclass
class Expected:
    """A test that may fail, and the places of its assertions that may."""

    program: str
    test: str
    places: set[str]
    reason: str
    used: bool = False

    def covers(self, test: str, places: set[str]) -> bool:
        # A test that names no assertion has crashed, unless it is of a kind that never does.
        exact = places <= self.places and bool(places) == bool(self.places)
        return exact and fnmatchcase(test, self.test)


def load(path: Path) -> list[Expected]:
    """Reads lines of 'PROGRAM | TEST | FILE:LINE... | REASON'."""
    entries = []
    for line in path.read_text().splitlines():
        if line and not line.startswith("#"):
            program, test, places, reason = (part.strip() for part in line.split("|"))
            entries.append(Expected(program, test, set(places.split()), reason))
    return entries


class Filter:
    def __init__(self, entries: list[Expected]) -> None:
        self.entries = entries
        self.current: list[Expected] = []
        self.ran: set[str] = set()
        self.places: set[str] = set()
        self.excused = 0
        self.failed = 0

    def start_program(self, name: str) -> None:
        self.ran.add(name)
        self.current = [entry for entry in self.entries if entry.program == name]
        self.places = set()
        self.excused = self.failed = 0

    def end_test(self, match: re.Match[str]) -> str:
        places, self.places = self.places, set()
        if match[1] == "ok":
            return match[0]
        for entry in self.current:
            if entry.covers(match[3], places):
                entry.used = True
                self.excused += 1
                return f"  ok {match[2]} {match[3]} # SKIP {entry.reason}"
        self.failed += 1
        return match[0]

    def end_program(self, match: re.Match[str]) -> str:
        if self.excused and not self.failed and match[4] == " # exit status 1":
            return f"ok {match[2]} {match[3]}"
        return match[0]

    def rewrite(self, line: str) -> str:
        if match := PROGRAM_START.match(line):
            self.start_program(match[1])
        elif match := FAILED_ASSERTION.match(line):
            self.places.add(match[1].replace("line ", "line:"))
        elif match := TEST_END.match(line):
            return self.end_test(match)
        elif match := PROGRAM_END.match(line):
            return self.end_program(match)
        return line

    def unused(self) -> list[Expected]:
        return [entry for entry in self.entries if entry.program in self.ran and not entry.used]


def main() -> None:
    report = Filter(load(Path(sys.argv[1])))
    for line in sys.stdin.buffer:
        print(report.rewrite(line.decode(errors="replace").rstrip("\n")), flush=True)
    for entry in report.unused():
        print(f"Bail out! The exception for {entry.program}: {entry.test} matched no failure")


if __name__ == "__main__":
    main()
