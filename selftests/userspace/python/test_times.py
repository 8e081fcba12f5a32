# SPDX-License-Identifier: MIT
"""The time of a message."""

import time

import pytest
from support import KINDS, every_kind, open_pair

CLOCK_MONOTONIC_COARSE = 6


def publish(writer):
    """Write a message, and return the times that it can have. No earlier one has any of them."""
    past = time.monotonic_ns()
    while (start := time.clock_gettime_ns(CLOCK_MONOTONIC_COARSE)) <= past:
        pass
    writer.write(b"now")
    return range(start, time.monotonic_ns() + 1)


@every_kind
def test_receive_tells_the_time(open_channel, kind):
    writer, reader = open_pair(open_channel, kind)
    assert reader.time_ns == 0
    times = publish(writer)
    reader.receive()
    timed = KINDS[kind][0]["kind"] in ("xbuf", "history", "topic")
    assert reader.time_ns in (times if timed else [0])


@pytest.mark.parametrize("method", ["read", "read_next", "take"])
def test_each_way_to_read_an_xbuf_tells_it(open_channel, method):
    channel = open_channel("rtw")
    times = publish(channel)
    getattr(channel, method)()
    assert channel.time_ns in times


def test_a_borrow_keeps_its_own(open_channel):
    writer, reader = open_channel("w", kind="topic"), open_channel("r", borrow=True)
    earlier, later = publish(writer), publish(writer)
    first, second = reader.borrow(), reader.borrow()
    assert first.time_ns in earlier and second.time_ns in later
    assert reader.time_ns == second.time_ns
    reader.read_at(first.seq)
    assert reader.time_ns == first.time_ns


def test_untimed_and_sole_writer(open_channel):
    open_channel("w", untimed=True, sole_writer=True).write(b"when")
    reader = open_channel("r", untimed=True, sole_writer=True)
    assert (reader.read(), reader.time_ns) == (b"when", 0)
    for flag in "untimed", "sole_writer":
        with pytest.raises(OSError, match=flag.replace("_", ".")):
            open_channel("r", **{flag: False})
