# SPDX-License-Identifier: MIT
"""From the words that a program uses to the numbers of the C library."""

from __future__ import annotations

from typing import Literal

from . import _core

Kind = Literal["xbuf", "ring", "queue", "stack", "history", "topic", "service"]
Wake = Literal["signal", "tick"]

KINDS: dict[Kind, int] = {
    "xbuf": _core.XBUF,
    "ring": _core.RING,
    "queue": _core.QUEUE,
    "stack": _core.STACK,
    "history": _core.HISTORY,
    "topic": _core.TOPIC,
    "service": _core.SERVICE,
}
WAKES: dict[Wake, int] = {"signal": _core.WAKE_SIGNAL, "tick": _core.WAKE_TICK}
RIGHTS = {"r": _core.READ, "t": _core.TAKE, "w": _core.WRITE}


def kind_name(number: int) -> Kind:
    return next(name for name, each in KINDS.items() if each == number)


def combine(*choices: tuple[int, bool]) -> int:
    """Return the flags whose condition is true."""
    return sum(flag for flag, wanted in choices if wanted)


def handle_flags(rights: str, borrow: bool, newest: bool, hangup: bool, only_new: bool) -> int:
    if not isinstance(rights, str):
        raise TypeError(f"rights must be a str such as 'rw', not {type(rights).__name__}")
    if not set(rights) <= set(RIGHTS):
        raise ValueError(f"rights are letters out of r (read), t (take) and w (write): {rights!r}")
    flags = sum(RIGHTS[letter] for letter in set(rights))
    return flags | combine((_core.BORROW, borrow), (_core.NEWEST, newest),
                           (_core.NO_HANGUP, not hangup), (_core.ONLY_NEW, only_new))
