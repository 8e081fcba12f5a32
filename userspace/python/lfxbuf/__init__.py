# SPDX-License-Identifier: MIT
"""Exchange messages with threads, processes and drivers, through the lfxbuf kernel module.

    out = lfxbuf.open("cam", "w", create=True, kind="topic", type="uint64 time, uint8[4096] pixels")
    cam = lfxbuf.open("cam", "r", borrow=True)
    with out.loan() as m:
        m["time"] = 1
    with cam.borrow(timeout=1.0) as m:
        print(m["time"], m["pixels"].sum())

See help(lfxbuf.open) and help(lfxbuf.Channel), and for request and response help(lfxbuf.serve)
and help(lfxbuf.connect).
"""

from collections.abc import Mapping as _Mapping

from . import _imports  # noqa: F401
from . import _lists  # noqa: F401
from ._channel import Channel
from ._client import Client, PendingCall, connect, connect_async
from ._core import VERSION as __version__
from ._core import Borrow, Call, Loan, Message, remove
from ._errors import (CallError, CallTimeoutError, ClosedError, CopyWarning, LengthError,
                      NotReadyError, PeerDiedError, RemoteError, RemovedError, ServerGoneError)
from ._monitor import ChannelInfo, Monitor, channels, monitor
from ._open import from_fd, open, open_async
from ._server import Server, serve

_Mapping.register(Message)

__all__ = [
    "Borrow",
    "Call",
    "CallError",
    "CallTimeoutError",
    "Channel",
    "ChannelInfo",
    "Client",
    "ClosedError",
    "CopyWarning",
    "LengthError",
    "Loan",
    "Message",
    "Monitor",
    "NotReadyError",
    "PeerDiedError",
    "PendingCall",
    "RemoteError",
    "RemovedError",
    "Server",
    "ServerGoneError",
    "__version__",
    "channels",
    "connect",
    "connect_async",
    "from_fd",
    "monitor",
    "open",
    "open_async",
    "remove",
    "serve",
]
