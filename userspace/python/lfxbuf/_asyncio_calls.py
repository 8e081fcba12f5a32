# SPDX-License-Identifier: MIT
"""A client's waits in asyncio.

Tasks stand in a line for a free call. Answers come in any order, so those have no line: one
Lookout for each loop watches the client's descriptor, and wakes the tasks whose calls have ended.
"""

from __future__ import annotations

import asyncio
import contextlib
import errno
import select
from typing import Any, Callable, Iterator

from . import _core
from ._asyncio import Waiter, check_interrupt
from ._channel import T
from ._client import Client, PendingCall
from ._deadline import INSTANT, Deadline, check_timeout
from ._errors import CallTimeoutError, NotReadyError


class Lookout:
    def __init__(self, client: Client, loop: asyncio.AbstractEventLoop) -> None:
        self.client = client
        self.loop = loop
        self.users = 0
        # The loop would break if the client's own descriptor were closed under it.
        self.watcher = select.epoll(1)
        self.watcher.register(client, select.EPOLLIN)
        loop.add_reader(self.watcher.fileno(), self.look)

    def look(self) -> None:
        # A call that no task waits for would keep the descriptor readable.
        _core.collect_calls(self.client._channel)
        self.client._wake_answered()

    def leave(self) -> None:
        self.users -= 1
        if not self.users:
            del self.client._lookouts[self.loop]
            self.loop.remove_reader(self.watcher.fileno())
            self.watcher.close()


@contextlib.contextmanager
def watching(pending: PendingCall, waiter: Waiter) -> Iterator[None]:
    """Within the block, the end of the call wakes waiter, as do close() and interrupt()."""
    client, wake = pending._client, waiter.wake_from_any_thread
    lookout = client._lookouts.get(waiter.loop)
    if not lookout:
        lookout = client._lookouts[waiter.loop] = Lookout(client, waiter.loop)
    lookout.users += 1
    client._awaited[wake] = pending._call
    client._channel._waiting_tasks.add(wake)
    try:
        yield
    finally:
        client._channel._waiting_tasks.remove(wake)
        del client._awaited[wake]
        lookout.leave()


async def sleep_until_done(pending: PendingCall, timeout: float | None) -> None:
    """It also returns when the time is up."""
    waiter = Waiter(asyncio.get_running_loop())

    def expire() -> None:
        waiter.out_of_time = True
        waiter.wake()

    with watching(pending, waiter):
        timer = None if timeout is None else waiter.loop.call_later(float(timeout), expire)
        try:
            while not pending._call.done() and not waiter.out_of_time:
                check_interrupt(pending._client._channel)
                await waiter.sleep()
        finally:
            if timer:
                timer.cancel()


async def when_done(pending: PendingCall, method: Callable[[float], T], timeout: float | None) -> T:
    """method is the result() or the borrow() of pending."""
    check_timeout(timeout)
    try:
        return method(0)
    except NotReadyError:
        if timeout == 0:
            raise
    try:
        await sleep_until_done(pending, timeout)
    except asyncio.CancelledError as error:
        vars(error)["may_have_run"] = not pending.cancel()
        raise
    except OSError as error:
        vars(error)["may_have_run"] = True
        raise
    return method(INSTANT)


def timed_out(client: Client, may_have_run: bool) -> CallTimeoutError:
    ran = "may have run" if may_have_run else "has not run"
    error = CallTimeoutError(errno.ETIMEDOUT, f"The call had no answer in time; its request {ran}",
                             client.name)
    error.may_have_run = may_have_run
    return error


async def begin(client: Client, timeout: float | None) -> PendingCall:
    def attempt() -> PendingCall:
        # begin() would refuse this thread, but other tasks can end its calls.
        if not client._channel._has_turn:
            raise NotReadyError
        return client.begin(0)

    try:
        return await client._channel._retry(attempt, "write", timeout)
    except BaseException as error:
        if isinstance(error, TimeoutError) and timeout != 0:
            raise timed_out(client, False) from None
        vars(error)["may_have_run"] = False
        raise


async def call(client: Client, request: Any, timeout: float | None) -> Any:
    deadline = Deadline(timeout)
    pending = await begin(client, timeout)
    try:
        pending.send(request)
        return await pending.result_async(deadline.left())
    except CallTimeoutError:
        raise timed_out(client, not pending.cancel()) from None
    except BaseException as error:
        vars(error)["may_have_run"] = not pending.cancel()
        raise
