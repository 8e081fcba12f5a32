# SPDX-License-Identifier: MIT
"""The errors that Python has no class for, and the one warning."""

from __future__ import annotations

from typing import Any


class ClosedError(OSError, ValueError):
    """The channel was closed before the call, or while it waited."""

    __module__ = "lfxbuf"


class NotReadyError(BlockingIOError, TimeoutError):
    """The channel is empty or full, and the call was not to wait."""

    __module__ = "lfxbuf"


class LengthError(OSError, ValueError):
    """A message or a field has a length that the channel or its type does not allow.

    A span that no message of the type can have raises it too, with the errno EBADMSG.

    If the message came from the channel, data has its bytes. If it ended a block, before has what
    receive_many() or receive_into() would have returned for the messages before it.
    """

    __module__ = "lfxbuf"
    data: bytes | None = None
    before: Any = None


class PeerDiedError(BrokenPipeError):
    """The other end of the ring was killed or failed, so its stream may be incomplete."""

    __module__ = "lfxbuf"


class RemovedError(OSError):
    """The channel's name was removed, and nobody is left at its other end."""

    __module__ = "lfxbuf"


class CallError(OSError):
    """A call has ended without a response. If may_have_run is False, its request never runs."""

    __module__ = "lfxbuf"
    may_have_run: bool = True


class CallTimeoutError(CallError, TimeoutError):
    """A call had no answer in time."""

    __module__ = "lfxbuf"


class ServerGoneError(CallError, ConnectionError):
    """The service has no server, or the one that accepted the request died or left."""

    __module__ = "lfxbuf"


class RemoteError(CallError):
    """The server answered with an error, whose number is in code and whose words are in text."""

    __module__ = "lfxbuf"
    code: int = 0
    text: str = ""


class CopyWarning(RuntimeWarning):
    """A loan is published by a copy, because an array still refers to its slot."""

    __module__ = "lfxbuf"
