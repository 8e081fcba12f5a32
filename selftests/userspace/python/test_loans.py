# SPDX-License-Identifier: MIT
"""A loan publishes nothing of an earlier message, and threads that share an end take turns."""

import errno

import numpy
import pytest
from support import Call, every_kind, open_pair, raises_errno

import lfxbuf

LARGE = 70000
kinds_that_lend = pytest.mark.parametrize("kind", ["xbuf", "ring", "mapped-queue", "topic"])


def used_pair(open_channel, kind, **options):
    """Return a writer and a receiver, with ones in each byte that the writer may be lent."""
    out, source = open_pair(open_channel, kind, **options)
    for _ in range(20):
        with out.loan() as m:
            numpy.asarray(m).reshape(-1).view(numpy.uint8)[:] = 1
        source.receive(0)
    return out, source


@every_kind
def test_an_untyped_loan_starts_as_zeros(open_channel, kind):
    out, source = used_pair(open_channel, kind, size=5000)
    for length in None, 10:
        with out.loan(length) as m:
            m[:2] = b"hi"
        assert source.receive(0) == b"hi".ljust(length or 5000, b"\0")
    out.loan().publish(5)
    assert source.receive(0) == bytes(5)


@kinds_that_lend
@pytest.mark.parametrize("count", [3, LARGE])
def test_what_a_loan_leaves_unset_is_zero(open_channel, kind, count):
    out, source = used_pair(open_channel, kind, size=2 * LARGE + 16,
                            type=f"uint8 a, uint8[{count}] b, uint64 c, uint8[] rest")
    for look in len, repr, bytes, lfxbuf.Message.copy, lambda m: m == m.copy():
        for length in None, 2:
            with out.loan(length) as m:
                m["a"] = 7
                look(m)
            assert bytes(source.receive(0)).rstrip(b"\0") == b"\7"
    with out.loan() as m:
        with pytest.raises(lfxbuf.LengthError):
            m["b"] = [1, 2]
    assert not bytes(source.receive(0)).strip(b"\0")


def test_a_small_array_of_a_loan_starts_as_zeros(open_channel):
    out, source = used_pair(open_channel, "mapped-queue", type="uint8[3] a, uint8[] rest",
                            size=6)
    for fields in lambda m: m, numpy.asarray:
        with out.loan() as m:
            fields(m)["a"][0] = fields(m)["rest"][0] = 7
        assert bytes(source.receive(0)) == b"\7\0\0\7\0\0"


@pytest.mark.parametrize("raw", [False, True])
def test_a_frame_that_is_filled_in_place_is_not_cleared_first(open_channel, raw):
    out, source = used_pair(open_channel, "xbuf", type=f"uint8[{LARGE}] pixels", raw=raw)
    with out.loan(clear=False) if raw else out.loan() as m:
        (m if raw else m["pixels"])[0] = 7
    assert bytes(source.receive(0)) == b"\7" + b"\1" * (LARGE - 1)


def test_threads_get_their_loans_of_a_ring_in_turn(open_channel):
    def lend(number):
        with out.loan() as m:
            m["n"] = number

    out, source = open_pair(open_channel, "ring", type="int32 n")
    with out.loan():
        calls = [Call(lend, 1).in_line(out), Call(out.write, (2,)).in_line(out, 2),
                 Call(lend, 3).in_line(out, 3)]
        assert Call(out.try_write, (9,)).result() is False
        with pytest.raises(BufferError, match="open loan"):
            out.loan()
    lend(4)
    for call in calls:
        call.result()
    assert [source.take(0)["n"] for _ in range(5)] == [0, 1, 2, 3, 4]


def test_threads_get_their_borrows_of_a_ring_in_turn(open_channel):
    out, source = open_pair(open_channel, "ring")
    for message in b"1", b"2", b"3":
        out.write(message)
    with source.borrow():
        borrowing = Call(lambda: bytes(source.borrow().message)).in_line(source)
        taking = Call(source.take).in_line(source, 2)
        with pytest.raises(BufferError, match="open borrow"):
            source.take()
    assert (borrowing.result(), taking.result()) == (b"2", b"3")


@pytest.mark.parametrize("kind, sole", [("xbuf", False), ("xbuf", True), ("mapped-queue", False)])
def test_threads_share_the_only_lane(open_channel, kind, sole):
    out, source = open_pair(open_channel, kind, size=1, writers=1, sole_writer=sole)
    with out.loan():
        call = Call(out.write, b"2").in_line(out)
    call.result()
    assert b"2" in (source.receive(0) for _ in range(2))


def test_a_wait_for_a_turn_ends_like_any_other(open_channel):
    out, _ = open_pair(open_channel, "ring")
    loan = out.loan()
    with pytest.raises(TimeoutError):
        Call(out.write, b"", 0.001).result()
    call = Call(out.loan).in_line(out)
    out.interrupt()
    with raises_errno(errno.ECANCELED):
        call.result()
    out.resume()
    call = Call(out.loan).in_line(out)
    out.close()
    with pytest.raises(lfxbuf.ClosedError):
        call.result()
    loan.drop()


def test_an_array_that_is_kept_does_not_stall_another_thread_for_ever(open_channel):
    out, source = open_pair(open_channel, "ring")
    out.write(b"1")
    with source.borrow() as m:
        kept = m[:]
    with pytest.raises(BufferError, match="del the array"):
        Call(source.take).result()
    assert kept == b"1"
