#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""Runs suites that print TAP or KTAP, keeps their logs and adds up their results."""

import argparse
import re
import resource
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path

PLAN = re.compile(r"( *)1\.\.(\d+)\s*(#.*)?$")
RESULT = re.compile(r"( *)(ok|not ok)(?: +\d+| *$)[ -]*([^#]*)(#.*)?$")
SKIP = re.compile(r"#\s*skip", re.IGNORECASE)
TRAILER = re.compile(r"# run-suites: exit status (-?\d+) after (\d+) s, (\d+) s of CPU")
TIMED_OUT = 124
SHOWN_LINES = 30


@dataclass
class Failure:
    name: str
    line: int


@dataclass
class Tally:
    passed: int = 0
    skipped: int = 0
    failures: list[Failure] = field(default_factory=list)

    def add(self, other: "Tally") -> None:
        self.passed += other.passed
        self.skipped += other.skipped
        self.failures += other.failures

    def empty(self) -> bool:
        return not (self.passed or self.skipped or self.failures)

    def __str__(self) -> str:
        skipped = f", {self.skipped} skipped" if self.skipped else ""
        return f"{self.passed} passed, {len(self.failures)} failed{skipped}"


@dataclass
class Level:
    """The tests at one depth of nesting."""

    indent: int
    plan: int | None = None
    results: int = 0
    tally: Tally = field(default_factory=Tally)

    def close(self, line: int) -> Tally:
        if self.plan is not None and self.plan != self.results:
            broken = f"planned {self.plan} tests but reported {self.results}"
            self.tally.failures.append(Failure(broken, line))
        return self.tally


class Report:
    """Counts the innermost tests. A parent counts only if it tells something new."""

    def __init__(self) -> None:
        self.levels = [Level(0)]

    def enter(self, indent: int, line: int) -> Tally | None:
        """Makes indent the current level. Returns the sum of those that this ends."""
        inner = None
        while self.levels[-1].indent > indent:
            inner = inner or Tally()
            inner.add(self.levels.pop().close(line))
        if self.levels[-1].indent < indent:
            self.levels.append(Level(indent))
        return inner

    def plan(self, match: re.Match[str], line: int) -> None:
        inner = self.enter(len(match[1]), line)
        level = self.levels[-1]
        level.tally.add(inner or Tally())
        level.plan = (level.plan or 0) + int(match[2])
        if match[2] == "0" and SKIP.match(match[3] or ""):
            level.tally.skipped += 1

    def result(self, match: re.Match[str], line: int) -> None:
        inner = self.enter(len(match[1]), line)
        tally = inner or Tally()
        name, directive = match[3].strip(), match[4] or ""
        for failure in tally.failures:
            failure.name = f"{name}: {failure.name}"

        if match[2] == "not ok" and not tally.failures:
            tally.failures.append(Failure(f"{name} {directive}".strip(), line))
        elif tally.empty() and SKIP.match(directive):
            tally.skipped = 1
        elif tally.empty() and inner:
            tally.failures.append(Failure(f"{name}: ran no test", line))
        elif tally.empty():
            tally.passed = 1
        self.levels[-1].results += 1
        self.levels[-1].tally.add(tally)

    def count(self, lines: list[str], status: int) -> Tally:
        for number, line in enumerate(lines):
            if match := PLAN.match(line):
                self.plan(match, number)
            elif match := RESULT.match(line):
                self.result(match, number)
            elif line.lstrip().startswith("Bail out!"):
                self.levels[-1].tally.failures.append(Failure(line.strip(), number))

        end = len(lines) - 1
        unfinished = self.enter(0, end)
        top = self.levels[0]
        top.tally.add(unfinished or Tally())
        tally = top.close(end)

        # Status 1 goes with failed tests. Any other, such as a kernel report, is news.
        if status == TIMED_OUT:
            tally.failures.append(Failure("stopped at the time limit", end))
        elif status and (status != 1 or not tally.failures):
            tally.failures.append(Failure(f"exit status {status}", end))
        elif tally.empty():
            tally.failures.append(Failure("ran no test", end))
        elif top.plan is None and not tally.failures:
            tally.failures.append(Failure("printed no plan", end))
        return tally


@dataclass
class Suite:
    """A suite's outcome, all of which is in its log."""

    log: Path
    lines: list[str]
    tally: Tally
    seconds: int = 0
    cpu_seconds: int = 0

    @classmethod
    def load(cls, log: Path) -> "Suite":
        lines = log.read_text(errors="replace").splitlines() if log.exists() else []
        trailer = TRAILER.match(lines.pop()) if lines else None
        if not trailer:
            return cls(log, lines, Tally(failures=[Failure("did not build or did not run", 0)]))
        status, seconds, cpu_seconds = map(int, trailer.groups())
        return cls(log, lines, Report().count(lines, status), seconds, cpu_seconds)

    def headline(self) -> str:
        verdict = "FAIL" if self.tally.failures else "ok"
        times = f"{self.seconds} s, {self.cpu_seconds} s of CPU"
        return f"{verdict:4} {self.log.stem}: {self.tally} ({times})"

    def show_failures(self) -> None:
        """Prints what led up to each failure, back to the last test that passed."""
        shown = 0
        for failure in sorted(self.tally.failures, key=lambda failure: failure.line):
            start = failure.line
            while start > max(shown, failure.line - SHOWN_LINES):
                if self.lines[start - 1].lstrip().startswith("ok "):
                    break
                start -= 1
            print(f"FAIL {self.log.stem}: {failure.name} (see {self.log})")
            for line in self.lines[max(start, shown) : failure.line + 1]:
                print(f"   | {line}")
            shown = failure.line + 1


def run(log: Path, limit: str, command: str) -> None:
    log.parent.mkdir(parents=True, exist_ok=True)
    log.write_bytes(b"")
    start = time.monotonic()
    with log.open("ab") as output:
        # timeout ends the suite's whole process group, and passes an interrupt on to it.
        with subprocess.Popen(
            ["timeout", "-k", "10", limit, "sh", "-c", command],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        ) as child:
            try:
                status = child.wait()
            except KeyboardInterrupt:
                child.terminate()
                sys.exit(130)
        seconds = round(time.monotonic() - start)
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        times = f"{seconds} s, {round(usage.ru_utime + usage.ru_stime)} s of CPU"
        output.write(f"\n# run-suites: exit status {status} after {times}\n".encode())
    print(Suite.load(log).headline())


def report(logs: list[Path]) -> bool:
    total = Tally()
    for suite in map(Suite.load, logs):
        suite.show_failures()
        total.add(suite.tally)
    if not logs:
        print("FAIL: no suite was chosen")
        total.failures.append(Failure("no suite", 0))
    print(total)
    return not total.failures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    actions = parser.add_subparsers(dest="action", required=True)
    one = actions.add_parser("run", help="run one suite; its failure is left to the report")
    one.add_argument("log", type=Path)
    one.add_argument("limit", help="in seconds")
    one.add_argument("command")
    many = actions.add_parser("report", help="show the failures and the sum of some logs")
    many.add_argument("logs", type=Path, nargs="*")
    done = actions.add_parser("passed", help="name the suites whose logs show no failure")
    done.add_argument("logs", type=Path, nargs="*")

    args = parser.parse_args()
    if args.action == "run":
        run(args.log, args.limit, args.command)
    elif args.action == "passed":
        print(*(log.stem for log in args.logs if not Suite.load(log).tally.failures))
    elif not report(args.logs):
        sys.exit(1)


if __name__ == "__main__":
    main()
