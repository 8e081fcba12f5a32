# SPDX-License-Identifier: MIT
"""Calling a service."""

from __future__ import annotations

import contextlib
import errno
import os
from typing import TYPE_CHECKING, Any, Callable, Iterator

from . import _core
from ._channel import Channel, T
from ._deadline import Deadline
from ._errors import RemovedError
from ._open import Attempt, open_now, open_when_there, parameters
from ._service import ServiceHandle

if TYPE_CHECKING:
    from ._asyncio_calls import Lookout


class PendingCall:
    """A call in flight, from Client.send() or Client.begin().

    It is cancelled at the end of its with block, and when nothing refers to it any more. While
    a thread waits for it, other threads can only ask done().
    """

    __module__ = "lfxbuf"
    __slots__ = ("_client", "_call")

    def __init__(self, client: Client, call: _core.ClientCall) -> None:
        self._client = client
        self._call = call

    def send(self, request: Any) -> None:
        """After Client.begin(), send a copy of request."""
        self._call.send(request)

    def loan(self, length: int | None = None, clear: bool = True) -> _core.Loan:
        """After Client.begin(), return a Loan for the request. Publishing that sends it."""
        return self._call.loan(length, clear)

    def done(self) -> bool:
        """Return whether the call has ended, so that result() does not wait."""
        return self._ask(self._call.done)

    def result(self, timeout: float | None = None) -> Any:
        """Wait for the response, and return a copy. It raises as Client.call() does.

        After a TimeoutError the call is still in flight: wait again, or cancel it.
        """
        return self._ask(self._call.result, timeout)

    def borrow(self, timeout: float | None = None) -> _core.Borrow:
        """As result(), but return a Borrow of the response where it lies."""
        return self._ask(self._call.borrow, timeout)

    def cancel(self) -> bool:
        """Give the call up. Return True if its request never runs, and False if it may have."""
        return self._ask(self._call.cancel)

    async def result_async(self, timeout: float | None = None) -> Any:
        """As result(), for asyncio. If it is cancelled, so is the call."""
        return await self._ask_when_done(self.result, timeout)

    async def borrow_async(self, timeout: float | None = None) -> _core.Borrow:
        """As borrow(), for asyncio. If it is cancelled, so is the call."""
        return await self._ask_when_done(self.borrow, timeout)

    def _ask(self, method: Callable[..., T], *args: object) -> T:
        """Once the outcome is known, the descriptor no longer wakes a task that waits for it."""
        try:
            return method(*args)
        finally:
            if self._client._awaited:
                self._client._wake_answered()

    async def _ask_when_done(self, method: Callable[[float], T], timeout: float | None) -> T:
        from ._asyncio_calls import when_done

        return await when_done(self, method, timeout)

    def __enter__(self) -> PendingCall:
        return self

    def __exit__(self, *exception: object) -> None:
        self.cancel()


class Client(ServiceHandle):
    """A client, from lfxbuf.connect(). Any number of threads and tasks may share it.

    It can have in_flight calls at once. Threads and tasks that want more wait their turn.
    """

    __module__ = "lfxbuf"

    def __init__(self, channel: Channel) -> None:
        super().__init__(channel)
        # For each asyncio task that waits for an answer, the function that wakes it, and its call.
        self._awaited: dict[Callable[[], None], _core.ClientCall] = {}
        self._lookouts: dict[object, Lookout] = {}

    def call(self, request: Any, timeout: float | None = None) -> Any:
        """Send request, which is as for Channel.write(), and return the response.

        It raises TimeoutError when the time is up, ConnectionError when there is no server or
        that has gone, and RemoteError if the server answers with an error. Whatever it raises,
        KeyboardInterrupt too, has may_have_run. If that is False, the request never runs.
        """
        return _core.make_call(self._channel, request, timeout)

    def begin(self, timeout: float | None = None) -> PendingCall:
        """Wait for a free call, and return it for a request to be built in place."""
        return PendingCall(self, _core.begin_call(self._channel, timeout))

    def send(self, request: Any, timeout: float | None = None) -> PendingCall:
        """Wait for a free call and send request, but do not wait for the answer."""
        return sent(self.begin(timeout), request)

    async def call_async(self, request: Any, timeout: float | None = None) -> Any:
        """As call(), for asyncio. If it is cancelled, the request is withdrawn."""
        from ._asyncio_calls import call

        return await call(self, request, timeout)

    async def begin_async(self, timeout: float | None = None) -> PendingCall:
        """As begin(), for asyncio."""
        from ._asyncio_calls import begin

        return await begin(self, timeout)

    async def send_async(self, request: Any, timeout: float | None = None) -> PendingCall:
        """As send(), for asyncio. If it is cancelled, nothing was sent."""
        return sent(await self.begin_async(timeout), request)

    def _wake_answered(self) -> None:
        for wake, call in self._awaited.copy().items():
            if call.done():
                wake()


def sent(pending: PendingCall, request: Any) -> PendingCall:
    try:
        pending.send(request)
    except BaseException:
        # The traceback would keep it in flight.
        pending.cancel()
        raise
    return pending


def client_attempt(name: str, type: str | os.PathLike[Any] | None, raw: bool) -> Attempt:
    return lambda waited: open_now(name, _core.CLIENT, parameters(kind="service"), type, raw)


@contextlib.contextmanager
def awaiting_server(channel: Channel) -> Iterator[None]:
    """Close the channel if the wait fails. A service that is removed may be created anew."""
    try:
        yield
    except BaseException as error:
        channel.close()
        if isinstance(error, OSError) and error.errno == errno.ETIMEDOUT:
            raise TimeoutError(errno.ETIMEDOUT, "The service got no server in time",
                               channel.name) from None
        if not isinstance(error, RemovedError):
            raise


def connect(name: str, *, wait: float | None = 5.0, type: str | os.PathLike[Any] | None = None,
            raw: bool = False) -> Client:
    """Become a client of a service.

    wait  the seconds to wait for the service to exist and to have a server; None waits for
          ever. With 0 the service must exist, but need not have a server.
    type  the type that it must have; by default the client learns it from the service
    raw   treat requests and responses as bytes, even if it has a type
    """
    deadline = Deadline(wait, "wait")
    while True:
        channel = open_when_there(name, client_attempt(name, type, raw), deadline)
        with awaiting_server(channel):
            if wait != 0:
                channel.wait_writers(0, deadline.left())
            return Client(channel)


async def connect_async(name: str, *, wait: float | None = 5.0,
                        type: str | os.PathLike[Any] | None = None, raw: bool = False) -> Client:
    """As connect(), for asyncio."""
    from ._asyncio_open import open_when_there

    deadline = Deadline(wait, "wait")
    while True:
        channel = await open_when_there(name, client_attempt(name, type, raw), deadline)
        with awaiting_server(channel):
            if wait != 0:
                await channel.wait_writers_async(0, deadline.left())
            return Client(channel)
