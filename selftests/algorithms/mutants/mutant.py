# SPDX-License-Identifier: MIT
"""What a mutant is, and short ways to write one."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Test:
    """A program under $(B)/tests, or "kunit", and the name of one of its tests."""

    program: str
    case: str
    in_guest: bool = False
    # A script that runs the program in the guest, with its own arguments.
    script: str = ""

    def __str__(self) -> str:
        return f"{self.program} {self.case}"

    def guest_command(self) -> str:
        """A case is NAME or FIXTURE.VARIANT.NAME. One that hangs is given 15 seconds."""
        choice = f"-r {self.case}" if "." in self.case else f"-t {self.case}"
        return f"LFXBUF_CASE_TIMEOUT=15 ./{Path(self.script or self.program).name} {choice} 2>&1"


@dataclass(frozen=True)
class Mutant:
    """Replaces old with new in a file, where it must occur the given number of times.

    With an anchor, that must occur once, and only the first old after it is replaced.
    """

    name: str
    path: str
    old: str
    new: str
    test: Test
    anchor: str = ""
    times: int = 1


def scenario(name: str) -> Test:
    return Test("interleave", name)


def trial(name: str) -> Test:
    return Test("property", name)


def guest(program: str, case: str, script: str = "") -> Test:
    return Test(program, case, in_guest=True, script=script)


def kunit(suite: str) -> Test:
    return Test("kunit", f"lfxbuf-{suite}")


def uapi(name: str) -> str:
    return f"uapi/lfxbuf/protocol/{name}.h"


def algo(name: str) -> str:
    return f"kmod/algo/{name}.h"


# How to take an order away. selftests/algorithms/interleave/primitives.h has the weaker primitives.
WEAKER = {
    "acquire": ("lfx_load_acquire(", "lfx_load("),
    "release": ("lfx_store_release(", "lfx_store("),
    "cas-acquire": ("lfx_cas(", "lfx_cas_release("),
    "cas-release": ("lfx_cas(", "lfx_cas_acquire("),
    "fence-acquire": ("lfx_fence_acquire(", "lfx_barrier("),
    "fence-release": ("lfx_fence_release(", "lfx_barrier("),
    "fence": ("lfx_fence(", "lfx_fence_acq_rel("),
    "fence-after-cas": ("lfx_fence_after_cas(", "lfx_fence_acq_rel("),
}


def weaken(path: str, label: str, order: str, name: str = "*") -> Mutant:
    old, new = WEAKER[order]
    return Mutant(f"{label}:{order}", path, old, new, scenario(name), anchor=f"* [{label}] ")


def drop(name: str, path: str, condition: str, test: Test, anchor: str = "") -> Mutant:
    """Makes a condition false. It is still evaluated, so that nothing becomes unused."""
    return Mutant(name, path, condition, f"(({condition}) && false)", test, anchor)


def grant(name: str, path: str, condition: str, test: Test, anchor: str = "") -> Mutant:
    """Makes a condition true."""
    return Mutant(name, path, condition, f"(({condition}) || true)", test, anchor)


def omit(name: str, path: str, statement: str, test: Test, anchor: str = "") -> Mutant:
    return Mutant(name, path, statement, f"({{ if (0) {statement}; }})", test, anchor)
