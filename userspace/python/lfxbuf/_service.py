# SPDX-License-Identifier: MIT
"""What a Client and a Server have in common."""

from __future__ import annotations

from typing import NoReturn, TypeVar

from ._channel import Channel
from ._monitor import Monitor

Self = TypeVar("Self", bound="ServiceHandle")


class ServiceHandle:
    """An open service. It has a Channel, and shows the part of that which suits a service."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel

    @property
    def name(self) -> str | None:
        """The service's name, or None."""
        return self._channel.name

    @property
    def type(self) -> str | None:
        """The canonical spelling of the service's type, or None."""
        return self._channel.type

    @property
    def type_name(self) -> str | None:
        """The name of the service's type, such as 'std_srvs/srv/SetBool', or None."""
        return self._channel.type_name

    @property
    def definition(self) -> str | None:
        """The whole type as text, with its name, constants and defaults, or None."""
        return self._channel.definition

    @property
    def size(self) -> int:
        """The bytes of the largest request, and of the largest response."""
        return self._channel.size

    @property
    def count(self) -> int:
        """How many calls all clients together can have at once."""
        return self._channel.count

    @property
    def in_flight(self) -> int:
        """How many calls one client can have at once."""
        return self._channel._in_flight

    @property
    def servers(self) -> int:
        """How many servers the service has now."""
        return self._channel.writers

    @property
    def closed(self) -> bool:
        """Whether it is closed."""
        return self._channel.closed

    def stat(self) -> dict[str, int]:
        """As Channel.stat(). fill counts the calls that are in use, and written the requests."""
        return self._channel.stat()

    def fileno(self) -> int:
        """Return the descriptor, for select, poll and selectors.

        A server's is readable while a request waits. A client's is readable from the end of a
        call until its done() or result().
        """
        return self._channel.fileno()

    def wait_servers(self, known: int, timeout: float | None = None) -> int:
        """Wait until the number of servers is not known, and return it."""
        return self._channel.wait_writers(known, timeout)

    async def wait_servers_async(self, known: int, timeout: float | None = None) -> int:
        """As wait_servers(), for asyncio."""
        return await self._channel.wait_writers_async(known, timeout)

    def monitor_servers(self) -> Monitor:
        """Return a Monitor that tells when a server comes or goes."""
        return self._channel.monitor_writers()

    def interrupt(self) -> None:
        """End every wait, now and until resume(), with an OSError whose errno is ECANCELED."""
        self._channel.interrupt()

    def resume(self) -> None:
        """Let calls wait again after interrupt()."""
        self._channel.resume()

    def close(self) -> None:
        """Give the service up, with all its calls. Waits in other threads raise ClosedError."""
        self._channel.close()

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._channel.__exit__(kind, error, traceback)

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"a {self.__class__.__name__} cannot be copied or sent to another "
                        "process; send its name, and open it there")

    def __repr__(self) -> str:
        state = ", closed" if self.closed else ""
        return f"<lfxbuf.{self.__class__.__name__} {self.name!r}{state}>"
