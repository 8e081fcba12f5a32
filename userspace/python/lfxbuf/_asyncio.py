# SPDX-License-Identifier: MIT
"""Waiting in asyncio.

A message is moved only by the task that asked for it, after its last await. So a
cancellation, which arrives at an await, can never lose one.
"""

from __future__ import annotations

import asyncio
import contextlib
import errno
import os
import select
from typing import Callable

from ._channel import Channel, Goal, T
from ._errors import NotReadyError


async def until_ready(channel: Channel, goal: Goal, deadline: float | None) -> None:
    """Sleep until it is worth trying again."""
    loop = asyncio.get_running_loop()
    ready = asyncio.Event()

    def wake() -> None:
        with contextlib.suppress(RuntimeError):  # the loop is closed
            loop.call_soon_threadsafe(ready.set)

    with contextlib.ExitStack() as cleanup:
        # From here on, close() and interrupt() in another thread are not missed.
        channel._waiting_tasks.add(wake)
        cleanup.callback(channel._waiting_tasks.remove, wake)
        if channel.interrupted:
            raise OSError(errno.ECANCELED, "The wait was interrupted", channel.name)

        # The loop watches an epoll object of this wait's own, not the channel. It has room for
        # only one callback for each descriptor, and breaks if that is closed under it.
        watcher = cleanup.enter_context(select.epoll(1))
        events = select.EPOLLOUT if goal == "write" else select.EPOLLIN
        try:
            if goal == "take" and channel.kind == "xbuf":
                # A value that was received is still there for a descriptor that cannot read.
                fd = channel.mint("t")
                cleanup.callback(os.close, fd)
            else:
                fd = channel._prepare_poll()
            watcher.register(fd, events)
        except OSError:
            if channel.closed:
                return
            raise
        loop.add_reader(watcher.fileno(), ready.set)
        cleanup.callback(loop.remove_reader, watcher.fileno())
        if deadline is not None:
            cleanup.callback(loop.call_at(deadline, ready.set).cancel)
        await ready.wait()


async def retry(channel: Channel, attempt: Callable[[], T], goal: Goal, timeout: float | None) -> T:
    """Call attempt until it no longer raises NotReadyError."""
    if timeout is not None and not timeout >= 0:
        raise ValueError(f"timeout must be None or at least 0, not {timeout!r}")
    loop = asyncio.get_running_loop()
    deadline = None if timeout is None else loop.time() + timeout

    # A channel that is always ready must not starve the other tasks.
    await asyncio.sleep(0)
    while True:
        try:
            return attempt()
        except NotReadyError:
            if timeout == 0:
                raise
        if deadline is not None and loop.time() >= deadline:
            raise TimeoutError(errno.ETIMEDOUT, "The deadline passed", channel.name)
        await until_ready(channel, goal, deadline)
