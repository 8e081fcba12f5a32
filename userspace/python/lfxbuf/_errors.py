# SPDX-License-Identifier: MIT
"""The errors that two of Python's own classes describe at once, and the one warning."""

from __future__ import annotations

import errno


class ClosedError(OSError, ValueError):
    """The channel was closed before the call, or while it waited."""

    __module__ = "lfxbuf"


class NotReadyError(BlockingIOError, TimeoutError):
    """The channel is empty or full, and the call was not to wait."""

    __module__ = "lfxbuf"


class LengthError(OSError, ValueError):
    """A message or a field has a length that the channel or its type does not allow.

    If the message came from the channel, data has its bytes.
    """

    __module__ = "lfxbuf"
    data: bytes | None = None

    @classmethod
    def _received(cls, name: str | None, data: bytes) -> LengthError:
        text = f"A message of {len(data)} bytes is no value of the channel's type"
        error = cls(errno.EMSGSIZE, text, name)
        error.data = data
        return error


class CopyWarning(RuntimeWarning):
    """A loan is published by a copy, because an array still refers to its slot."""

    __module__ = "lfxbuf"
