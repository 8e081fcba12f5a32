# SPDX-License-Identifier: MIT
"""Exchange messages with threads, processes and drivers, through the lfxbuf kernel module.

    out = lfxbuf.open("cam", "w", create=True, kind="topic", type="uint64 time, uint8[4096] pixels")
    cam = lfxbuf.open("cam", "r", borrow=True)
    with out.loan() as m:
        m["time"] = 1
    with cam.borrow(timeout=1.0) as m:
        print(m["time"], m["pixels"].sum())

See help(lfxbuf.open) and help(lfxbuf.Channel).
"""

from collections.abc import Mapping as _Mapping

from . import _imports  # noqa: F401
from . import _lists  # noqa: F401
from ._channel import Channel
from ._core import VERSION as __version__
from ._core import Borrow, Loan, Message, remove
from ._errors import (ClosedError, CopyWarning, LengthError, NotReadyError, PeerDiedError,
                      RemovedError)
from ._open import from_fd, open

_Mapping.register(Message)

__all__ = [
    "Borrow",
    "Channel",
    "ClosedError",
    "CopyWarning",
    "LengthError",
    "Loan",
    "Message",
    "NotReadyError",
    "PeerDiedError",
    "RemovedError",
    "__version__",
    "from_fd",
    "open",
    "remove",
]
