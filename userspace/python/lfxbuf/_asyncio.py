# SPDX-License-Identifier: MIT
"""Waiting in asyncio.

The tasks of a loop that wait for the same thing stand in a line. Only the first of them watches
the channel and tries it. When that one leaves, for whatever reason, the next takes over.

A message is moved only by the task that asked for it, after its last await. So a
cancellation, which arrives at an await, can never lose one.
"""

from __future__ import annotations

import asyncio
import contextlib
import errno
import os
import select
from collections import OrderedDict
from typing import Callable

from ._channel import Channel, Goal, T
from ._deadline import check_timeout, out_of_time
from ._errors import NotReadyError
from ._monitor import Monitor

# The descriptor is ready all the while that a ring has room for only a part of a block, or
# another task has its end. So after some tries in vain, the next ones come at intervals.
EAGER_TRIES = 3
NAP = 0.001


def check_interrupt(channel: Channel) -> None:
    if channel.interrupted:
        raise OSError(errno.ECANCELED, "The wait was interrupted", channel.name)


class Waiter:
    """A task in a line."""

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self.loop = loop
        self.alarm: asyncio.Future[None] | None = None
        self.out_of_time = False
        self.tries = 0

    async def sleep(self) -> None:
        self.alarm = self.loop.create_future()
        await self.alarm

    def wake(self) -> None:
        if self.alarm and not self.alarm.done() and not self.loop.is_closed():
            self.alarm.set_result(None)

    def wake_from_any_thread(self) -> None:
        with contextlib.suppress(RuntimeError):  # the loop is closed
            self.loop.call_soon_threadsafe(self.wake)


class Line:
    """The tasks of one loop that wait for one goal, in the order in which they came."""

    def __init__(self, channel: Channel | Monitor, loop: asyncio.AbstractEventLoop,
                 goal: Goal) -> None:
        self.channel = channel
        self.loop = loop
        self.goal = goal
        self.waiters: OrderedDict[Waiter, None] = OrderedDict()
        # Those that are out of time, and give up once the first finds the channel not ready.
        self.late: set[Waiter] = set()
        self.watchers: dict[Goal, select.epoll] = {}
        self.descriptors = contextlib.ExitStack()

    @property
    def first(self) -> Waiter:
        return next(iter(self.waiters))

    def join(self, waiter: Waiter) -> None:
        self.waiters[waiter] = None
        # From here on, close() and interrupt() in another thread are not missed.
        self.channel._waiting_tasks.add(waiter.wake_from_any_thread)

    def leave(self, waiter: Waiter) -> None:
        was_first = waiter is self.first
        self.channel._waiting_tasks.remove(waiter.wake_from_any_thread)
        self.late.discard(waiter)
        del self.waiters[waiter]
        if not self.waiters:
            del self.channel._lines[self.loop, self.goal]
            self.descriptors.close()
        elif was_first:
            self.first.wake()

    def expire(self, waiter: Waiter) -> None:
        self.late.add(waiter)
        self.first.wake()

    def dismiss_late(self) -> None:
        while self.late:
            waiter = self.late.pop()
            waiter.out_of_time = True
            waiter.wake()

    def open_watcher(self, goal: Goal) -> select.epoll:
        """The loop watches an epoll object, since it breaks if a descriptor is closed under it."""
        watcher = self.descriptors.enter_context(select.epoll(1))
        if isinstance(self.channel, Monitor):
            fd = self.channel.fileno()
        elif isinstance(goal, Monitor):
            fd = goal.fileno()
        elif goal == "turn":
            fd = self.channel._turn_fd()
        elif goal == "take":
            # A value that was received is still there for a descriptor that cannot read.
            fd = self.channel.mint("t")
            self.descriptors.callback(os.close, fd)
        else:
            fd = self.channel._prepare_poll()
        watcher.register(fd, select.EPOLLOUT if goal == "write" else select.EPOLLIN)
        return watcher

    def watcher(self) -> select.epoll:
        goal = self.goal
        if isinstance(self.channel, Channel):
            self.channel._prepare_poll()
            # A client's descriptor tells of the service's free calls, but not of its own limit.
            if goal == "write" and not self.channel._has_turn:
                goal = "turn"
        if goal not in self.watchers:
            self.watchers[goal] = self.open_watcher(goal)
        return self.watchers[goal]

    async def watch(self, waiter: Waiter) -> None:
        """Sleep until it is worth trying again."""
        try:
            watcher = self.watcher()
        except OSError:
            if self.channel.closed:
                return
            raise
        if waiter.tries > EAGER_TRIES and watcher.poll(0):
            self.loop.call_later(NAP, waiter.wake)
            await waiter.sleep()
            return
        self.loop.add_reader(watcher.fileno(), waiter.wake)
        try:
            await waiter.sleep()
        finally:
            self.loop.remove_reader(watcher.fileno())

    async def serve(self, waiter: Waiter, attempt: Callable[[], T], timeout: float | None) -> T:
        channel = self.channel
        while not waiter.out_of_time:
            if waiter is self.first or channel.closed:
                try:
                    waiter.tries += 1
                    return attempt()
                except NotReadyError:
                    pass
                except BufferError:
                    if not (isinstance(channel, Channel) and channel._held_by_other_task):
                        raise
                self.dismiss_late()
            if waiter.out_of_time:
                break
            if isinstance(channel, Channel) and timeout != 0:
                check_interrupt(channel)
            await (self.watch(waiter) if waiter is self.first else waiter.sleep())
        raise out_of_time(timeout, channel.name)


async def retry(channel: Channel | Monitor, attempt: Callable[[], T], goal: Goal,
                timeout: float | None) -> T:
    """Wait for this task's turn, and call attempt until it no longer raises NotReadyError."""
    check_timeout(timeout)
    loop = asyncio.get_running_loop()

    # A channel that is always ready must not starve the other tasks.
    await asyncio.sleep(0)
    line = channel._lines.get((loop, goal))
    if not line:
        line = channel._lines[loop, goal] = Line(channel, loop, goal)
    waiter = Waiter(loop)
    line.join(waiter)
    timer = loop.call_later(float(timeout), line.expire, waiter) if timeout else None
    if timeout == 0:
        line.expire(waiter)
    try:
        return await line.serve(waiter, attempt, timeout)
    finally:
        if timer:
            timer.cancel()
        line.leave(waiter)
