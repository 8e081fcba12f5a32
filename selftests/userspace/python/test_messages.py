# SPDX-License-Identifier: MIT
"""Messages without a type, on every kind."""

import errno
import itertools
import sys

import numpy
import pytest
from support import every_kind, fill, kinds_that_fill, open_pair, raises_errno

import lfxbuf


@every_kind
def test_messages_keep_their_bytes_and_length(open_channel, kind):
    out, source = open_pair(open_channel, kind, size=5000)
    for length in 0, 1, 448, 449, 5000, 3, 2000:
        message = bytes(i % 251 for i in range(length))
        out.write(message)
        assert source.receive(0) == message
    with pytest.raises(lfxbuf.LengthError, match="5001 bytes.*at most 5000"):
        out.write(bytes(5001))
    with pytest.raises(BlockingIOError):
        source.receive(0)
    with pytest.raises(TimeoutError):
        source.receive(timeout=0.001)


@every_kind
def test_a_loan_is_published_or_dropped(open_channel, kind):
    out, source = open_pair(open_channel, kind, size=16)
    with pytest.raises(ZeroDivisionError), out.loan() as m:
        assert (type(m), len(m)) == (memoryview, 16)
        1 / 0
    out.loan().drop()
    out.loan()
    with pytest.raises(lfxbuf.NotReadyError):
        source.receive(0)
    with out.loan(5) as m:
        m[:] = b"hello"
    assert source.receive(0) == b"hello"

    loan = out.loan(8)
    loan.message[:3] = b"abc"
    with pytest.raises(lfxbuf.LengthError):
        loan.publish(9)
    loan.publish(3)
    assert source.receive(0) == b"abc"
    with pytest.raises(ValueError, match="published or dropped"):
        loan.publish()
    with pytest.raises(lfxbuf.LengthError):
        out.loan(17)


@kinds_that_fill
def test_a_full_channel_loses_nothing(open_channel, kind):
    out, source = open_pair(open_channel, kind, size=1000)
    count = fill(out, bytes(1000))
    with pytest.raises(BlockingIOError):
        out.write(b"x" * 1000, timeout=0)
    with pytest.raises(TimeoutError):
        out.write(b"x" * 1000, timeout=0.001)
    with pytest.raises(TimeoutError), out.loan(timeout=0.001):
        pass
    assert [source.take(0) for _ in range(count)] == [bytes(1000)] * count
    with pytest.raises(lfxbuf.NotReadyError):
        source.take(0)


def test_a_loan_stays_open_when_the_channel_is_full(open_channel):
    out, source = open_pair(open_channel, "lossless-topic", size=4)
    count = fill(out, b"old")
    loan = out.loan(3)
    loan.message[:] = b"new"
    with pytest.raises(lfxbuf.NotReadyError):
        loan.publish(timeout=0)
    assert loan.message == b"new"
    assert (source.take(), source.seq) == (b"old", 1)
    loan.publish()
    assert [source.take(0) for _ in range(count)][-1] == b"new"


def test_buffers(open_channel):
    channel = open_channel("rw")
    grid = numpy.arange(12, dtype=numpy.int16).reshape(3, 4)
    for value in bytearray(b"abc"), memoryview(b"abcd")[::2], grid, grid.T, grid[:, 1]:
        channel.write(value)
        assert channel.read() == bytes(memoryview(value))
    for value in "text", 5, [1], None, numpy.array([None]):
        with pytest.raises(TypeError):
            channel.write(value)


def test_a_fixed_ring_takes_one_length(open_channel):
    out = open_channel("w", kind="ring", size=8, fixed=True)
    with pytest.raises(lfxbuf.LengthError, match="exactly 8"):
        out.write(b"short")


def test_conditional_writes(open_channel):
    channel = open_channel("rtw")
    with pytest.raises(lfxbuf.NotReadyError):
        channel.read()
    empty = channel.seq
    assert channel.write_if(b"a", empty)
    assert not channel.write_if(b"b", empty)
    assert not channel.try_write(b"c")
    assert channel.exchange(b"d") == b"a"
    assert channel.read() == b"d"
    assert channel.write_if(b"e", version=channel.seq)
    assert channel.take() == b"e"
    assert channel.exchange(b"f") is None


@pytest.mark.parametrize("kind", ["history", "topic"])
def test_numbers_and_missed_messages(open_channel, kind):
    out, source = open_pair(open_channel, kind)
    out.write(b"1")
    assert (source.read_next(), source.seq, source.missed) == (b"1", 1, 0)
    for number in range(2, 10):
        out.write(b"%d" % number)
    assert (source.read(), source.read_at(7)) == (b"9", b"7")
    assert (source.read_next(), source.seq, source.missed) == (b"6", 6, 4)
    with raises_errno(errno.ESTALE):
        source.read_at(1)
    assert open_channel("r", newest=True).read_next() == b"9"


@pytest.mark.parametrize("kind, options", [("history", {}), ("topic", {}),
                                           ("topic", {"borrow": True})])
@pytest.mark.parametrize("newest, missed", [(False, 9), (True, 6)])
def test_missed_counts_from_the_open(open_channel, kind, options, newest, missed):
    out = open_channel("w", kind=kind, count=4)
    for number in range(1, 7):
        out.write(b"%d" % number)
    source = open_channel("r", newest=newest, **options)
    for number in range(7, 16):
        out.write(b"%d" % number)
    assert (bytes(source.receive(0)), source.missed) == (b"12", missed)


def test_a_ring_hangs_up(open_channel):
    out, source = open_pair(open_channel, "ring")
    out.write(b"last")
    out.close()
    assert list(source) == [b"last"]
    with pytest.raises(BrokenPipeError):
        source.take()
    source.ack_hangup()
    with pytest.raises(lfxbuf.NotReadyError):
        source.take(0)


def test_a_ring_without_hangup(open_channel):
    source = open_channel("t", kind="ring", hangup=False)
    open_channel("w").close()
    with pytest.raises(lfxbuf.NotReadyError):
        source.take(0)


def test_no_call_leaks(open_channel):
    out = open_channel("rw", kind="topic", type="uint64 time, string<=7 name, int16[] rest")
    source = open_channel("r", borrow=True)
    value = {"time": 2**40, "name": "name", "rest": [1000, 2000]}

    def work(rounds):
        for _ in itertools.repeat(None, rounds):
            out.write(value)
            out.write(next(source))
            with source.borrow() as m, out.loan(2) as loan:
                loan["rest"] = m["rest"]
            assert source.read_next()["name"] == ""
            for failing in lambda: out.write({"time": -1}), lambda: source.borrow(0):
                try:
                    failing()
                except (OverflowError, BlockingIOError):
                    pass

    work(10)
    before = sys.getallocatedblocks(), sys.getrefcount(source), sys.getrefcount(out)
    work(200)
    assert sys.getallocatedblocks() - before[0] < 100
    assert (sys.getrefcount(source), sys.getrefcount(out)) == before[1:]


@every_kind
def test_fill_and_capacity(open_channel, kind):
    out, source = open_pair(open_channel, kind, size=64)
    assert (out.fill, source.fill) == (0, 0)
    assert out.capacity == source.capacity
    out.write(b"abc")
    if kind == "ring":
        # In bytes: a header of 8, and the record rounded up to 8.
        assert (out.fill, source.fill) == (16, 16)
        assert out.capacity >= 4 * (8 + 64)
    else:
        assert (out.fill, source.fill) == (1, 1)
        assert out.capacity == (1 if kind == "xbuf" else 4)
    source.receive()
    assert out.fill == (1 if kind in ("xbuf", "history", "topic", "lossless-topic") else 0)


def test_a_ring_of_fixed_records_counts_its_fill_in_messages(open_channel):
    out, source = open_pair(open_channel, "ring", size=8, fixed=True)
    assert fill(out, bytes(8)) == source.fill == source.capacity


def test_an_overwriting_queue_counts_only_what_it_evicted(open_channel):
    queue = open_channel("tw", kind="queue", count=2, overwrite=True)
    for message in b"1", b"2", b"3":
        queue.write(message)
    assert (queue.take(0), queue.receive(0), queue.missed) == (b"2", b"3", 1)


def test_receive_and_read_next_go_on_from_one_place(open_channel):
    history = open_channel("rw", kind="history")
    for message in b"1", b"2", b"3":
        history.write(message)
    assert (history.receive(0), history.read_next(0), history.receive(0)) == (b"1", b"2", b"3")
