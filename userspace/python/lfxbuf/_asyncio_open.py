# SPDX-License-Identifier: MIT
"""Waiting in asyncio for a channel to exist.

Only a thread that sleeps in the module gets a channel whose creator leaves at once, and nothing
but a signal ends that sleep. So all tasks that wait for a name share one thread. If they give up,
it sleeps on for the next one, and ends when the channel comes.
"""

from __future__ import annotations

import asyncio
import contextlib
import errno
import os
import threading
from typing import AsyncIterator

from ._asyncio import Waiter
from ._channel import Channel
from ._deadline import Deadline
from ._open import Attempt, is_all_new


class Arrival(threading.Thread):
    """Waits for a name, and then keeps its channel until the last of its waiters has left."""

    def __init__(self, name: str) -> None:
        super().__init__(name=f"lfxbuf: waiting for {name}", daemon=True)
        self.channel_name = name
        self.waiters: set[Waiter] = set()
        self.outcome: Channel | Exception | None = None

    def run(self) -> None:
        outcome: Channel | Exception
        try:
            outcome = Channel._await_name(os.fsencode(self.channel_name), None)._start()
        except Exception as error:
            outcome = error
        with lock:
            del arrivals[self.channel_name]
            self.outcome = outcome
            for waiter in self.waiters:
                waiter.wake_from_any_thread()
            self.close_if_unused()

    def close_if_unused(self) -> None:
        if not self.waiters and isinstance(self.outcome, Channel):
            self.outcome.close()


# The garbage collector can end a task, and so take the lock in a thread that has it.
lock = threading.RLock()
arrivals: dict[str, Arrival] = {}


def forget_threads() -> None:
    global lock
    lock = threading.RLock()
    arrivals.clear()


os.register_at_fork(after_in_child=forget_threads)


def join(name: str, waiter: Waiter) -> Arrival:
    with lock:
        arrival = arrivals.get(name)
        if not arrival:
            arrival = Arrival(name)
            arrival.start()
            arrivals[name] = arrival
        arrival.waiters.add(waiter)
        return arrival


@contextlib.asynccontextmanager
async def existing(name: str, timeout: float | None) -> AsyncIterator[Channel]:
    """Wait for the channel. It stays until the end of the block, unless it is removed."""
    waiter = Waiter(asyncio.get_running_loop())
    arrival = join(name, waiter)
    timer = None if timeout is None else waiter.loop.call_later(timeout, waiter.wake)
    try:
        await waiter.sleep()
        if arrival.outcome is None:
            raise TimeoutError(errno.ETIMEDOUT, "No channel got the name in time", name)
        if isinstance(arrival.outcome, Exception):
            raise arrival.outcome
        yield arrival.outcome
    finally:
        if timer:
            timer.cancel()
        with lock:
            arrival.waiters.remove(waiter)
            arrival.close_if_unused()


async def open_when_there(name: str, attempt: Attempt, deadline: Deadline) -> Channel:
    try:
        return attempt(False)
    except FileNotFoundError:
        if deadline.timeout == 0:
            raise
    while True:
        async with existing(name, deadline.left()) as awaited:
            with contextlib.suppress(FileNotFoundError):  # it was removed at once
                return attempt(is_all_new(awaited))
