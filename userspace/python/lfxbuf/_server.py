# SPDX-License-Identifier: MIT
"""Serving a service. The class Call is in C."""

from __future__ import annotations

import os
from typing import Any

from . import _core
from ._channel import Channel
from ._errors import ClosedError
from ._flags import Wake
from ._open import creation_flags, number, open_now, parameters
from ._service import ServiceHandle


class Server(ServiceHandle):
    """A server, from lfxbuf.serve(). Any number of threads may share it.

    It may hold several calls, and reply in any order. "for" and "async for" give what accept()
    does, and end when the server is closed.
    """

    __module__ = "lfxbuf"

    def __init__(self, channel: Channel, borrow: bool) -> None:
        super().__init__(channel)
        self._borrow = borrow

    def accept(self, timeout: float | None = None) -> _core.Call:
        """Wait for a request, and return the oldest.

        One that is no value of the service's type is answered with an error, and passed over.
        """
        return _core.accept_call(self._channel, timeout, self._borrow)

    async def accept_async(self, timeout: float | None = None) -> _core.Call:
        """As accept(), for asyncio. If it is cancelled, no request was accepted."""
        return await self._channel._retry(lambda: self.accept(0), "receive", timeout)

    def __iter__(self) -> Server:
        iter(self._channel)  # raises if the server is closed
        return self

    def __next__(self) -> _core.Call:
        try:
            return self.accept()
        except ClosedError:
            raise StopIteration from None

    def __aiter__(self) -> Server:
        return self.__iter__()

    async def __anext__(self) -> _core.Call:
        try:
            return await self.accept_async()
        except ClosedError:
            raise StopAsyncIteration from None


def serve(name: str, *, type: str | os.PathLike[Any] | None = None, exclusive: bool = False,
          size: int | None = None, count: int | None = None, servers: int | None = None,
          clients: int | None = None, in_flight: int | None = None,
          persistent: bool | None = None, wake: Wake | None = None, tick: float | None = None,
          mode: int | None = None, group: int | str | None = None,
          borrow: bool = False, raw: bool = False) -> Server:
    """Create a service, or join the servers of one that exists.

    type         a request and a response, such as "int32 n --- int64 square"; a name such as
                 "std_srvs/srv/SetBool"; or the Path of a .srv file. A new service without
                 a type carries bytes.
    size         the bytes of the largest request or response; see open()
    count        how many calls all clients together can have at once
    servers      how many may serve it
    clients      how many may be connected
    in_flight    how many calls one client can have at once; a quarter of count by default
    borrow       read requests where they lie, and not as copies

    An existing service must match what is given. The other arguments are as for open().
    """
    params = parameters(kind="service", size=size, count=count, writers=number("servers", servers),
                        clients=clients, in_flight=in_flight, wake=wake, tick=tick, mode=mode,
                        group=group, stated={_core.PERSISTENT: persistent})
    flags = _core.SERVER | creation_flags(True, exclusive)
    return Server(open_now(name, flags, params, type, raw), borrow)
