# SPDX-License-Identifier: MIT
"""Timeouts of the waits that are written in Python."""

from __future__ import annotations

import errno
import time

from ._errors import NotReadyError

# A wait that has used up its time gets this much more, so that it does not count as one of 0.
INSTANT = 1e-9


def check_timeout(timeout: float | None, name: str = "timeout") -> None:
    if timeout is not None and not timeout >= 0:
        raise ValueError(f"{name} must be None or at least 0, not {timeout!r}")


def out_of_time(timeout: float | None, channel_name: str | None) -> TimeoutError:
    if timeout == 0:
        return NotReadyError(errno.EAGAIN, "The channel is empty or full", channel_name)
    return TimeoutError(errno.ETIMEDOUT, "The deadline passed", channel_name)


class Deadline:
    """One timeout for several waits."""

    def __init__(self, timeout: float | None, name: str = "timeout") -> None:
        check_timeout(timeout, name)
        self.timeout = timeout
        self.start = time.monotonic()

    def left(self) -> float | None:
        """The timeout for the next wait."""
        if not self.timeout:
            return self.timeout
        return max(self.start + float(self.timeout) - time.monotonic(), INSTANT)

    @property
    def passed(self) -> bool:
        left = self.left()
        return left is not None and left <= INSTANT
