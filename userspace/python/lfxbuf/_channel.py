# SPDX-License-Identifier: MIT
"""The class Channel. The methods that move messages are in its base class, in C."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Callable, Literal, NoReturn, TypeVar, Union

from . import _core
from ._errors import ClosedError, NotReadyError, PeerDiedError, RemovedError
from ._flags import Kind, handle_flags, kind_name
from ._monitor import Monitor

if TYPE_CHECKING:
    from ._asyncio import Line

T = TypeVar("T")

# What a task waits for: room, any value of an xbuf, what receive() would get, the end of
# one of a client's calls, or a change that a monitor tells of.
Goal = Union[Literal["write", "take", "receive", "turn"], Monitor]


def is_failure(error: BaseException | None) -> bool:
    """Does a with block that ends by error leave its work unfinished?"""
    if isinstance(error, SystemExit):
        return error.code not in (None, 0)
    return error is not None and not isinstance(error, GeneratorExit)


class Channel(_core.ChannelBase):
    """An open channel, from lfxbuf.open(). Any number of threads may share it.

    A message is bytes, or a Message if the channel has a type.

    A timeout is in seconds. None waits for ever, and 0 does not wait. A wait releases the
    GIL, ends on Ctrl-C, and raises TimeoutError if it runs out.

    "for" and "async for" give what receive() does. They end when the channel is closed, or
    when a ring is empty and its producer has closed. If that died, they raise PeerDiedError.

    In asyncio, the tasks that wait to write are served in turn, and so are those that receive.
    """

    __module__ = "lfxbuf"
    __slots__ = ("_waiting_tasks", "_lines", "__weakref__")

    # For each asyncio task that waits, a function that wakes it from any thread.
    _waiting_tasks: set[Callable[[], None]]
    # The same tasks, by their loop and their goal.
    _lines: dict[tuple[object, Goal], Line]

    def _start(self) -> Channel:
        self._waiting_tasks = set()
        self._lines = {}
        return self

    @property
    def kind(self) -> Kind:
        """The kind of channel, such as "topic"."""
        return kind_name(self._kind)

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
             hangup: bool = True, only_new: bool = False) -> int:
        """Return a new descriptor of the channel, for lfxbuf.from_fd() in any process."""
        return self._mint(handle_flags(rights, borrow, newest, hangup, only_new))

    def monitor_writers(self) -> Monitor:
        """Return a Monitor that tells when a writer of the channel comes or goes."""
        return Monitor(self._monitor_writers(), self.name)

    async def wait_writers_async(self, known: int, timeout: float | None = None) -> int:
        """As wait_writers(), for asyncio."""
        def attempt() -> int:
            try:
                monitor._has_changed()
            except RemovedError:
                if self.writers == known:
                    raise
            return self.wait_writers(known, 0)

        with self.monitor_writers() as monitor:
            return await self._retry(attempt, monitor, timeout)

    async def write_async(self, value: Any, timeout: float | None = None) -> None:
        """As write(), for asyncio. If it is cancelled, a single message was not written."""
        await self._write_in_turn(self._make_block(value, False), timeout)

    async def write_many_async(self, values: Any, timeout: float | None = None) -> None:
        """As write_many(), for asyncio. A CancelledError has the attribute written too."""
        await self._write_in_turn(self._make_block(values, True), timeout)

    async def _write_in_turn(self, block: object, timeout: float | None) -> None:
        written = 0

        def attempt() -> None:
            nonlocal written
            try:
                self._write_block(block)
            except (NotReadyError, BufferError) as error:
                written = vars(error)["written"]
                raise

        try:
            await self._retry(attempt, "write", timeout)
        except BaseException as error:
            vars(error).setdefault("written", written)
            raise

    async def take_async(self, timeout: float | None = None) -> Any:
        """As take(), for asyncio. If it is cancelled, nothing was taken."""
        goal: Goal = "take" if self._kind == _core.XBUF else "receive"
        return await self._retry(lambda: self.take(0), goal, timeout)

    async def receive_async(self, timeout: float | None = None) -> Any:
        """As receive(), for asyncio. If it is cancelled, no message was passed over."""
        return await self._retry(lambda: self.receive(0), "receive", timeout)

    async def receive_many_async(self, count: int, timeout: float | None = None) -> Any:
        """As receive_many(), for asyncio. If it is cancelled, no message was passed over."""
        return await self._retry(lambda: self.receive_many(count, 0), "receive", timeout)

    async def receive_into_async(self, array: Any, timeout: float | None = None) -> int:
        """As receive_into(), for asyncio. If it is cancelled, no message was passed over."""
        return await self._retry(lambda: self.receive_into(array, 0), "receive", timeout)

    async def borrow_async(self, timeout: float | None = None,
                           newest: bool = False) -> _core.Borrow:
        """As borrow(), for asyncio: "with await channel.borrow_async() as m"."""
        return await self._retry(lambda: self.borrow(0, newest), "receive", timeout)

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
        except PeerDiedError:
            raise
        except (BrokenPipeError, ClosedError):
            raise StopAsyncIteration from None

    def __enter__(self) -> Channel:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if is_failure(error):
            self._set_failed()
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Channel cannot be copied or sent to another process; "
                        "send its name, and open it there")

    def __repr__(self) -> str:
        state = ", closed" if self.closed else ""
        return f"<lfxbuf.Channel {self.name!r}, {self.kind}{state}>"
