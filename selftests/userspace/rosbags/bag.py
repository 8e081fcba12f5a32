# SPDX-License-Identifier: MIT
"""Small files from MCAP's own writer, and running the checks on them."""

import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mcap.writer import Writer

import tap

SECOND = 10**9
START = 1_700_000_000 * SECOND


class Bag:
    def __init__(self, path: Path, library: str = "tests", **options: Any) -> None:
        self.file = path.open("wb")
        self.writer = Writer(self.file, **options)
        self.writer.start("ros2", library)

    def __enter__(self) -> "Bag":
        return self

    def __exit__(self, *_: object) -> None:
        self.writer.finish()
        self.file.close()

    def schema(self, text: str, name: str = "tests/msg/Test", encoding: str = "ros2msg") -> int:
        return self.writer.register_schema(name, encoding, text.encode())

    def channel(self, topic: str, schema: int = 0, encoding: str = "cdr", **keys: str) -> int:
        """The keys are ours, without "lfxbuf." before them."""
        metadata = {f"lfxbuf.{key}": value for key, value in keys.items()}
        return self.writer.register_channel(topic, encoding, schema, metadata)

    def add(self, channel: int, seconds: float, data: bytes = b"", sequence: int = 0) -> None:
        time = START + round(seconds * SECOND)
        self.writer.add_message(channel, time, data, time, sequence)


def same(got: Any, expected: Any, what: str = "") -> None:
    assert got == expected, f"{what}: got {got!r:.1000}, expected {expected!r:.1000}"


def run_checks(checks: list[Callable[[], None]]) -> int:
    """Each has its title as its docstring."""
    for check in checks:
        try:
            check()
        except Exception:
            tap.note(traceback.format_exc())
            tap.result(False, str(check.__doc__))
        else:
            tap.result(True, str(check.__doc__))
    return tap.finish()
