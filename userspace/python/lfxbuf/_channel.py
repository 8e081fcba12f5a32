# SPDX-License-Identifier: MIT
"""The class Channel. The methods that move messages are in its base class, in C."""

from __future__ import annotations

from typing import Any, Callable, Literal, NoReturn, TypeVar

from . import _core
from ._errors import ClosedError
from ._flags import KINDS, Kind, handle_flags

T = TypeVar("T")

# What a task waits for: room, any message, or a message after the last that it has seen.
Goal = Literal["write", "take", "follow"]


class Channel(_core.ChannelBase):
    """An open channel, from lfxbuf.open(). Any number of threads may share it.

    A message is bytes, or a Message if the channel has a type.

    A timeout is in seconds. None waits for ever, and 0 does not wait. A wait releases the
    GIL, ends on Ctrl-C, and raises TimeoutError if it runs out.

    "for" and "async for" give what receive() does. They end when the channel is closed, or
    when a ring is empty and its producer has gone.
    """

    __module__ = "lfxbuf"
    __slots__ = ("_waiting_tasks", "__weakref__")

    # For each asyncio task that waits, a function that wakes it from any thread.
    _waiting_tasks: set[Callable[[], None]]

    def _start(self) -> Channel:
        self._waiting_tasks = set()
        return self

    @property
    def kind(self) -> Kind:
        """The kind of channel, such as "topic"."""
        return next(name for name, number in KINDS.items() if number == self._kind)

    def close(self) -> None:
        """Give the channel up, with its seat or its end of a ring. A second call does nothing.

        Calls that wait in other threads or tasks raise ClosedError. Messages and arrays that
        lay in the channel's memory become private copies, and keep their contents.
        """
        self._close()
        self._wake_tasks()

    def interrupt(self) -> None:
        """End every wait, now and until resume(), with an OSError whose errno is ECANCELED."""
        self._interrupt()
        self._wake_tasks()

    def mint(self, rights: str, *, borrow: bool = False, newest: bool = False,
             hangup: bool = True) -> int:
        """Return a new descriptor of the channel, for lfxbuf.from_fd() in any process."""
        return self._mint(handle_flags(rights, borrow, newest, hangup))

    async def write_async(self, value: Any, timeout: float | None = None) -> None:
        """As write(), for asyncio. If it is cancelled, nothing was written."""
        await self._retry(lambda: self.write(value, 0), "write", timeout)

    async def take_async(self, timeout: float | None = None) -> Any:
        """As take(), for asyncio. If it is cancelled, nothing was taken."""
        return await self._retry(lambda: self.take(0), "take", timeout)

    async def receive_async(self, timeout: float | None = None) -> Any:
        """As receive(), for asyncio. If it is cancelled, no message was passed over."""
        return await self._retry(lambda: self.receive(0), "follow", timeout)

    async def borrow_async(self, timeout: float | None = None,
                           newest: bool = False) -> _core.Borrow:
        """As borrow(), for asyncio: "with await channel.borrow_async() as m"."""
        return await self._retry(lambda: self.borrow(0, newest), "follow", timeout)

    async def _retry(self, attempt: Callable[[], T], goal: Goal, timeout: float | None) -> T:
        # Importing asyncio takes several times as long as starting Python.
        from ._asyncio import retry

        return await retry(self, attempt, goal, timeout)

    def _wake_tasks(self) -> None:
        for wake in self._waiting_tasks.copy():
            wake()

    def __aiter__(self) -> Channel:
        iter(self)  # raises if the channel is closed
        return self

    async def __anext__(self) -> Any:
        try:
            return await self.receive_async()
        except (BrokenPipeError, ClosedError):
            raise StopAsyncIteration from None

    def __enter__(self) -> Channel:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Channel cannot be copied or sent to another process; "
                        "send its name, and open it there")

    def __repr__(self) -> str:
        state = ", closed" if self.closed else ""
        return f"<lfxbuf.Channel {self.name!r}, {self.kind}{state}>"
