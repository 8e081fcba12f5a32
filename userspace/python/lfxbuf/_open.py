# SPDX-License-Identifier: MIT
"""Opening a channel."""

from __future__ import annotations

import grp
import operator
import os
from typing import Any, Callable, Mapping

from . import _core
from ._channel import Channel
from ._deadline import Deadline
from ._flags import KINDS, WAKES, Kind, Wake, combine, handle_flags

# Opens a channel without waiting. Its argument says that all in the channel counts as new.
Attempt = Callable[[bool], Channel]


def is_all_new(awaited: Channel) -> bool:
    """Other kinds refuse only_new, and must do so whoever started first."""
    return awaited.kind in ("xbuf", "history", "topic")


def number(name: str, value: int | None, bits: int = 32) -> int:
    """Return a parameter for the library, to which 0 means that it is not stated."""
    if value is None:
        return 0
    try:
        integer = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if not 0 <= integer < 1 << bits:
        raise ValueError(f"{name} must be from 0 to 2**{bits} - 1, not {integer}")
    return integer


def choice(name: str, value: str | None, choices: Mapping[Any, int]) -> int:
    if value is None:
        return 0
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return choices[value]


def group_id(group: int | str | None) -> int:
    if not isinstance(group, str):
        return number("group", group)
    try:
        return grp.getgrnam(group).gr_gid
    except KeyError:
        raise ValueError(f"there is no group {group!r}") from None


def tick_ns(tick: float | None) -> int:
    if tick is None:
        return 0
    if not 0 < tick <= 1:
        raise ValueError(f"tick is in seconds, above 0 and at most 1, not {tick!r}")
    return max(1, round(float(tick) * 1e9))


def type_text(type: str | os.PathLike[Any] | None) -> bytes | None:
    if type is None:
        return None
    if isinstance(type, os.PathLike):
        return _core.read_definition(type)
    if not isinstance(type, str):
        raise TypeError("type must be a str such as 'uint64 time, float64 x' or "
                        f"'sensor_msgs/msg/Image', or the Path of a .msg file, not {type!r}")
    return type.encode("utf-8", "surrogateescape")


def parameters(*, kind: Kind | None = None, size: int | None = None, count: int | None = None,
               writers: int | None = None, subscribers: int | None = None,
               borrows: int | None = None, clients: int | None = None,
               in_flight: int | None = None, wake: Wake | None = None, tick: float | None = None,
               mode: int | None = None, group: int | str | None = None,
               stated: Mapping[int, bool | None] = {}) -> tuple[int, ...]:
    """Return a struct lfxbuf_params. stated has the channel's flags, each True, False or None."""
    flags_on = sum(flag for flag, wanted in stated.items() if wanted)
    flags_on |= combine((_core.GROUP, group is not None))
    flags_off = sum(flag for flag, wanted in stated.items() if wanted is not None and not wanted)
    return (choice("kind", kind, KINDS), flags_on, flags_off,
            number("size", size, 64), number("count", count, 64), number("writers", writers),
            number("subscribers", subscribers), number("borrows", borrows),
            choice("wake", wake, WAKES), tick_ns(tick), number("mode", mode), group_id(group),
            number("clients", clients), number("in_flight", in_flight))


def creation_flags(create: bool, exclusive: bool) -> int:
    return combine((_core.CREATE, create or exclusive), (_core.EXCL, exclusive))


def open_now(name: str | None, flags: int, params: tuple[int, ...],
             type: str | os.PathLike[Any] | None, raw: bool) -> Channel:
    encoded_name = None if name is None else os.fsencode(name)
    return Channel._open(encoded_name, flags, params, any(params), type_text(type), raw)._start()


def open_when_there(name: str | None, attempt: Attempt, deadline: Deadline) -> Channel:
    try:
        return attempt(False)
    except FileNotFoundError:
        if name is None or deadline.timeout == 0:
            raise
    while True:
        with Channel._await_name(os.fsencode(name), deadline.left())._start() as awaited:
            try:
                return attempt(is_all_new(awaited))
            except FileNotFoundError:
                pass  # it was removed at once


def open(name: str | None, rights: str = "r", *,
         create: bool = False, exclusive: bool = False,
         kind: Kind | None = None, type: str | os.PathLike[Any] | None = None,
         size: int | None = None, count: int | None = None, writers: int | None = None,
         subscribers: int | None = None, borrows: int | None = None,
         fixed: bool | None = None, overwrite: bool | None = None, mapped: bool | None = None,
         lossless: bool | None = None, persistent: bool | None = None,
         untimed: bool | None = None, sole_writer: bool | None = None,
         wake: Wake | None = None, tick: float | None = None,
         mode: int | None = None, group: int | str | None = None,
         borrow: bool = False, newest: bool = False, hangup: bool = True,
         only_new: bool = False, raw: bool = False, wait: float | None = 0) -> Channel:
    """Attach to a channel, or create it.

    name         the channel's name; None with create=True makes an unnamed channel
    rights       letters out of r (read), t (take) and w (write). A ring's producer
                 is "w", its consumer "t", and "r" only looks at it with read().
    create       create the channel unless it exists
    exclusive    create it, and raise FileExistsError if it exists
    wait         the seconds to wait for the channel to exist; None waits for ever

    These say what to create. An existing channel must match those that are given,
    be they True or False.

    kind         "xbuf" (the default), "ring", "queue", "stack", "history" or "topic"
    type         the fields of a message, such as "uint64 time, float64[3] position"; the
                 name of a type, such as "sensor_msgs/msg/Image"; or the Path of a .msg file
    size         the bytes of the largest message. It follows from the type, but strings
                 and arrays without a bound get only about 4 KiB unless you state it.
    count        how many messages the channel holds
    writers      how many may write at once
    subscribers  topic: how many readers may borrow, or be lossless
    borrows      topic: how many messages each of them may hold at once
    fixed        ring: every record has exactly size bytes
    overwrite    queue: a write to a full one evicts the oldest message
    mapped       queue: write and take without system calls
    lossless     topic: a reader with the right "t" misses nothing
    untimed      xbuf, history, topic: messages carry no time, so time_ns is 0
    sole_writer  xbuf: one writer at a time and no taker, which makes a write faster
    persistent   the channel stays until remove(), not only until its last close
    wake, tick   "signal" or "tick", and the period of the latter in seconds
    mode, group  permissions, as for a file; 0o600 by default

    These concern only this handle.

    borrow       topic: allow Channel.borrow(), and iterate without copies
    newest       history, topic: start at the newest message, not the oldest
    only_new     xbuf, history, topic: leave out what was published before this call
    hangup       False to go on waiting when the other end of a ring has gone, or
                 when a full lossless topic has no subscriber
    raw          treat messages as bytes, even if the channel has a type

    A service opened with "r" can only be looked at; see connect() and serve().

    A failure raises an OSError that names the channel and the cause.
    """
    flags = handle_flags(rights, borrow, newest, hangup, only_new)
    flags |= creation_flags(create, exclusive)
    stated = {_core.FIXED: fixed, _core.OVERWRITE: overwrite, _core.MAPPED: mapped,
              _core.LOSSLESS: lossless, _core.PERSISTENT: persistent,
              _core.UNTIMED: untimed, _core.SOLE_WRITER: sole_writer}
    params = parameters(kind=kind, size=size, count=count, writers=writers,
                        subscribers=subscribers, borrows=borrows, wake=wake, tick=tick, mode=mode,
                        group=group, stated=stated)

    def attempt(waited: bool) -> Channel:
        # All that is in a channel that was waited for is new.
        return open_now(name, flags & ~_core.ONLY_NEW if waited else flags, params, type, raw)

    return open_when_there(name, attempt, Deadline(wait, "wait"))


async def open_async(name: str, rights: str = "r", *, wait: float | None = None,
                     only_new: bool = False, **options: Any) -> Channel:
    """As open(), for asyncio. By default it waits for ever for the channel to exist."""
    from ._asyncio_open import open_when_there

    def attempt(waited: bool) -> Channel:
        return open(name, rights, only_new=only_new and not waited, **options)

    return await open_when_there(name, attempt, Deadline(wait, "wait"))


def from_fd(fd: int, *, raw: bool = False) -> Channel:
    """Make a Channel of a descriptor from Channel.mint(). The Channel owns it from then on."""
    return Channel._from_fd(fd, raw)._start()
