# SPDX-License-Identifier: MIT
"""Listing the channels, and waiting for channels or writers to come and go."""

from __future__ import annotations

import errno
import io
import os
import select
from typing import TYPE_CHECKING, Callable, NamedTuple

from . import _core
from ._deadline import Deadline, out_of_time
from ._errors import ClosedError, NotReadyError
from ._flags import Kind, kind_name

if TYPE_CHECKING:
    from ._asyncio import Line
    from ._channel import Goal

# As in src/wait.h, it bounds how long Ctrl-C can take. Here it does so for close() too.
LONGEST_SLEEP = 0.1


class ChannelInfo(NamedTuple):
    """A channel in the list of lfxbuf.channels().

    type is None if it has none. No other channel has the same id, not even a later one of the
    same name.
    """

    name: str
    kind: Kind
    type: str | None
    id: int


def channels() -> list[ChannelInfo]:
    """Return the channels that have a name, in the order of their creation."""
    return [ChannelInfo(os.fsdecode(name), kind_name(kind), type.decode(errors="replace") or None,
                        id) for name, kind, type, id in _core.list_channels()]


class Monitor:
    """Tells that something has come or gone, but not what.

    lfxbuf.monitor() gives one for channels, and Channel.monitor_writers() one for writers. Make
    it first, then look at what is there, and then wait: no change is lost in between.
    """

    __module__ = "lfxbuf"

    def __init__(self, fd: int, name: str | None) -> None:
        self.name = name
        # These two are as a Channel's.
        self._waiting_tasks: set[Callable[[], None]] = set()
        self._lines: dict[tuple[object, Goal], Line] = {}
        self._pid = os.getpid()
        self._file = io.FileIO(fd)

    @property
    def closed(self) -> bool:
        """Whether the monitor is closed."""
        return self._file.closed or self._pid != os.getpid()

    def fileno(self) -> int:
        """Return a descriptor that is readable from a change until the next wait()."""
        self._check_open()
        return self._file.fileno()

    def wait(self, timeout: float | None = None) -> None:
        """Wait until something has changed since the monitor was made, or since the last wait."""
        deadline = Deadline(timeout)
        poller = select.poll()
        poller.register(self, select.POLLIN)
        while not self._has_changed():
            if deadline.passed:
                raise self._unchanged() if timeout == 0 else out_of_time(timeout, self.name)
            poller.poll(1000 * min(deadline.left() or LONGEST_SLEEP, LONGEST_SLEEP))

    async def wait_async(self, timeout: float | None = None) -> None:
        """As wait(), for asyncio. If it is cancelled, no change was passed over."""
        from ._asyncio import retry

        await retry(self, lambda: self.wait(0), "receive", timeout)

    def close(self) -> None:
        """Give the descriptor up. Waits in other threads or tasks raise ClosedError."""
        self._file.close()
        for wake in self._waiting_tasks.copy():
            wake()

    def _check_open(self) -> None:
        # A child that read the descriptor would take the parent's changes away.
        if self._pid != os.getpid():
            raise ChildProcessError(errno.ECHILD, "The monitor was made before fork(); "
                                    "make another in this process")
        if self._file.closed:
            raise ClosedError(errno.EBADF, "The monitor is closed")

    def _has_changed(self) -> bool:
        self._check_open()
        try:
            return _core.monitor_read(self._file)
        except ValueError:
            self._check_open()  # another thread has just closed it
            raise

    def _unchanged(self) -> NotReadyError:
        return NotReadyError(errno.EAGAIN, "Nothing has changed")

    def __enter__(self) -> Monitor:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __del__(self) -> None:
        self._file.close()


def monitor() -> Monitor:
    """Return a Monitor that tells when a channel gets or loses its name."""
    return Monitor(_core.monitor_open(), None)
