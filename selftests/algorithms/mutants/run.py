#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""Breaks a copy of the tree in each way that table.py lists, and sees a test catch it."""

import argparse
import fnmatch
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "harness/tap"))

import tap  # noqa: E402
from mutant import Mutant, Test  # noqa: E402
from table import MUTANTS, SPARE  # noqa: E402

TOP = Path(__file__).resolve().parents[3]
PARTS = ["Kbuild", "Makefile", "VERSION", "kmod", "scripts", "selftests", "uapi", "userspace"]
LABELLED = ["uapi/lfxbuf", "uapi/lfxbuf/protocol", "kmod/algo"]
LABEL = re.compile(r"\* \[([a-z-]+)\] ")
TIME_LIMIT = 600
SHOWN_LINES = 15
KUNIT_FILTER = "/sys/module/kunit/parameters/filter_glob"

# A mutant may leave a variable unused, and the optimiser takes longer than the test.
MAKE = ["make", "B=build", "WERROR=", "CFLAGS=-Og", "EXTRAS=n"]

# What a test prints when it fails, as opposed to when it cannot run.
VERDICT = re.compile(r"^\s*not ok |^SUMMARY: \w+Sanitizer", re.MULTILINE)
PASS = re.compile(r"^ok \d+ (?!.*# SKIP)", re.MULTILINE)
REPLAY = re.compile(r"^# .*?replay: (.*)$", re.MULTILINE)


class Problem(Exception):
    """Why a mutant does not count as caught, and the output that shows it."""


def mutate(mutant: Mutant, text: str) -> str:
    wanted, times = (mutant.anchor, 1) if mutant.anchor else (mutant.old, mutant.times)
    if text.count(wanted) != times:
        raise Problem(f"{mutant.path} has {wanted!r} {text.count(wanted)} times, not {times}")
    if not mutant.anchor:
        return text.replace(mutant.old, mutant.new)
    start = text.index(mutant.anchor)
    found = text.find(mutant.old, start, text.find("\n}\n", start))
    if found < 0:
        raise Problem(f"{mutant.path} has no {mutant.old!r} in the function after {wanted!r}")
    return text[:found] + mutant.new + text[found + len(mutant.old):]


class Copy:
    """The tree, copied. It is kept between runs, so that make has little to do."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.env = {k: v for k, v in os.environ.items() if not k.startswith(("MAKE", "MFLAGS"))}
        self.env.update(LFXBUF_BUILD="build", TSAN_OPTIONS="halt_on_error=1")
        sources = self.files(TOP)
        for path in self.files(root) - sources:
            (root / path).unlink()
        for path in sources:
            target = root / path
            if not target.exists() or target.read_bytes() != (TOP / path).read_bytes():
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(TOP / path, target)
        # As in selftests/algorithms/sanitize/build.mk.
        self.fixed_addresses = ["setarch", "-R"] if self.run(["setarch", "-R", "true"])[0] else []

    @staticmethod
    def files(root: Path) -> set[Path]:
        found = [path for part in PARTS for path in [root / part, *(root / part).rglob("*")]]
        return {path.relative_to(root) for path in found if path.is_file()}

    def run(self, command: list[str]) -> tuple[bool, str]:
        done = subprocess.run(["timeout", str(TIME_LIMIT), *command], cwd=self.root, env=self.env,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, text=True, errors="replace", check=False)
        return not done.returncode, done.stdout

    def make(self, *arguments: str) -> None:
        built, output = self.run([*MAKE, *arguments])
        if not built:
            raise Problem("it does not build", output)

    def kunit(self, suite: str) -> tuple[bool, str]:
        self.make("guest/debug", "EXTRAS=y")
        command = f"echo -n {suite} >{KUNIT_FILTER} && ./run-kunit /lfxbuf_kunit.ko"
        ran, output = self.run(["userspace/vm/run", "-k", "debug",
                                "-f", "selftests/harness/run-kunit", command])
        return ran and not VERDICT.search(output), output

    def test(self, *tests: Test) -> tuple[bool, str]:
        """Builds and runs one native test, one KUnit suite, or any tests in one guest."""
        if tests[0].program == "kunit":
            return self.kunit(tests[0].case)
        programs = sorted({f"build/tests/{test.program}" for test in tests})
        self.make(*programs, *(["guest/6.1"] if tests[0].in_guest else []))
        if tests[0].in_guest:
            command = " && ".join(test.guest_command() for test in tests)
            scripts = sorted({test.script for test in tests if test.script})
            files = [word for path in programs + scripts for word in ("-f", path)]
            return self.run(["userspace/vm/run", "-k", "6.1", *files, command])
        return self.run([*self.fixed_addresses, *programs, tests[0].case])

    def unsound(self, tests: list[Test]) -> dict[Test, Problem]:
        """The tests that do not pass on the unbroken code, and so can catch nothing."""
        groups = [[test] for test in tests if not test.in_guest]
        groups.append([test for test in tests if test.in_guest])
        problems: dict[Test, Problem] = {}
        for group in filter(None, groups):
            try:
                passed, output = self.test(*group)
                if not passed or not PASS.search(output):
                    raise Problem("its test does not pass on the unbroken code", output)
            except Problem as problem:
                problems.update(dict.fromkeys(group, problem))
        return problems

    @contextmanager
    def broken(self, mutant: Mutant) -> Iterator[None]:
        path = self.root / mutant.path
        text = path.read_text()
        path.write_text(mutate(mutant, text))
        try:
            yield
        finally:
            path.write_text(text)

    def catch(self, mutant: Mutant) -> str:
        """Returns the first thing that the test said."""
        with self.broken(mutant):
            passed, output = self.test(mutant.test)
            if passed:
                raise Problem("it survives" if PASS.search(output) else "no test has that name")
            if not VERDICT.search(output):
                raise Problem("its test broke down without a verdict", output)
            if replay := REPLAY.search(output):
                passed, again = self.run(shlex.split(replay[1]))
                if passed or complaint(output) not in again:
                    raise Problem("the failure does not replay", again)
        return complaint(output)


def complaint(output: str) -> str:
    pattern = r"^(?:# +(?! |preemptions|RUN|Starting)|SUMMARY: )(.*)$"
    found = re.search(pattern, output, re.MULTILINE)
    return found[1] if found else ""


@contextmanager
def case(name: str) -> Iterator[None]:
    """A test that passes unless it raises a Problem."""
    try:
        yield
        tap.result(True, name)
    except Problem as problem:
        for part in problem.args:
            tap.note("\n".join(part.splitlines()[-SHOWN_LINES:]))
        tap.result(False, name)


def check_table() -> None:
    """Builds nothing."""
    mutants = MUTANTS + SPARE
    for mutant in mutants:
        with case(f"{mutant.name} applies"):
            mutate(mutant, (TOP / mutant.path).read_text())
    with case("every labelled barrier is in the table"):
        labels = {label for folder in LABELLED for path in (TOP / folder).glob("*.h")
                  for label in LABEL.findall(path.read_text())}
        if missing := labels - {mutant.name.split(":")[0] for mutant in mutants}:
            raise Problem(f"missing: {', '.join(sorted(missing))}")


def run_table(copy: Copy, mutants: list[Mutant]) -> None:
    unsound = copy.unsound(list(dict.fromkeys(mutant.test for mutant in mutants)))
    for mutant in mutants:
        with case(f"{mutant.name} is caught by {mutant.test}"):
            if mutant.test in unsound:
                raise unsound[mutant.test]
            if said := copy.catch(mutant):
                tap.note(said)


def run_spare(copy: Copy) -> None:
    with case(f"every scenario passes without the {len(SPARE)} spare orders"), \
            ExitStack() as stack:
        for mutant in SPARE:
            stack.enter_context(copy.broken(mutant))
        passed, output = copy.test(SPARE[0].test)
        if not passed:
            raise Problem("\n".join(REPLAY.findall(output)) or output)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="only see that each still applies")
    parser.add_argument("--spare", action="store_true", help="run without the spare orders")
    parser.add_argument("patterns", nargs="*", help="names of mutants or of their test programs")
    args = parser.parse_args()
    if args.check:
        check_table()
        return tap.finish()

    mutants = [mutant for mutant in MUTANTS
               if any(fnmatch.filter([mutant.name, mutant.test.program], pattern)
                      for pattern in args.patterns or ["*"])]
    if not mutants:
        parser.error("no mutant has such a name")
    copy = Copy(TOP / os.environ.get("LFXBUF_BUILD", "build") / "mutants")
    if args.spare:
        run_spare(copy)
    else:
        run_table(copy, mutants)
    return tap.finish()


if __name__ == "__main__":
    sys.exit(main())
