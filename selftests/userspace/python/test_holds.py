# SPDX-License-Identifier: MIT
"""What is borrowed or lent, and kept for too long: it never crashes, nor shows another message."""

import errno
import gc
import itertools
import threading

import numpy
import pytest
from support import FRAME, Call, fill, fork, open_pair, raises_errno

import lfxbuf

# Each way to keep a message's bytes: the channel's options, and how to get there from m.
WAYS = {
    "field": ({"type": "uint8[4096] pixels"}, lambda m: m["pixels"]),
    "view": ({"type": "uint8[4096] pixels"}, lambda m: m["pixels"].reshape(64, 64)[3]),
    "record": ({"type": "uint8[4096] pixels"}, lambda m: numpy.asarray(m)["pixels"]),
    "slice": ({"size": 4096}, lambda m: m[100:]),
    "frombuffer": ({"size": 4096}, lambda m: numpy.frombuffer(m, numpy.uint8)),
    "ndarray": ({"size": 4096}, lambda m: numpy.ndarray(4096, numpy.uint8, m)),
}
every_way = pytest.mark.parametrize("way", WAYS)


def frame(shade):
    return bytes([shade]) * 4096


def shades(kept):
    return set(bytes(kept))


def open_topic(open_channel, **options):
    out = open_channel("w", kind="topic", count=2, subscribers=1, borrows=2, **options)
    return out, open_channel("r", borrow=True)


def reuse_every_slot(out):
    for _ in range(100):
        out.write(frame(99))


def test_the_example_of_the_interface(open_channel):
    out = open_channel("w", kind="topic", type=FRAME)
    cam = open_channel("r", borrow=True)
    for number in range(1, 6):
        with out.loan() as m:
            m["time"] = number
            m["pixels"][:] = number
        with cam.borrow(timeout=1.0) as m:
            pixels = m["pixels"]
            assert (m["time"], pixels.sum(), cam.seq) == (number, number * 4096, number)


def test_a_borrow_is_in_place_and_read_only(open_channel):
    out, source = open_topic(open_channel, type=FRAME)
    out.write({"time": 1})
    with source.borrow() as m:
        address = m["pixels"].ctypes.data
        with open("/proc/self/maps") as maps:
            ranges = [line.split()[0].split("-") for line in maps if "/dev/lfxbuf" in line]
        assert any(int(start, 16) <= address < int(end, 16) for start, end in ranges)
        with pytest.raises(ValueError, match="read-only"):
            m["time"] = 2
        with pytest.raises(ValueError, match="read-only"):
            m["pixels"][0] = 2
        with pytest.raises(ValueError, match="read-only"):
            numpy.asarray(m)["time"] = 2
        with pytest.raises(ValueError):
            m["pixels"].flags.writeable = True
        m.copy()["time"] = 2
    for use in lambda: m["time"], m.copy, m.tobytes, lambda: numpy.asarray(m), lambda: out.write(m):
        with pytest.raises(ValueError, match="has ended"):
            use()


def test_an_untyped_borrow(open_channel):
    out, source = open_topic(open_channel)
    for message in b"1", b"2", b"3":
        out.write(message)
    borrow = source.borrow(newest=True)
    with borrow as m:
        assert (type(m), m.readonly, bytes(m), borrow.seq) == (memoryview, True, b"3", 3)
    with pytest.raises(ValueError, match="released"):
        m[0]
    with pytest.raises(ValueError, match="given back"):
        borrow.message
    borrow.give_back()
    with raises_errno(errno.EOPNOTSUPP, match="borrow=True"):
        open_channel("r").borrow()


@every_way
def test_an_array_keeps_its_borrow(open_channel, way):
    options, keep = WAYS[way]
    out, source = open_topic(open_channel, **options)
    kept = []
    for shade in 1, 2:
        out.write(frame(shade))
        with source.borrow(0) as m:
            kept.append(keep(m))
    reuse_every_slot(out)
    assert [shades(array) for array in kept] == [{1}, {2}]
    with raises_errno(errno.ETOOMANYREFS, match="borrows=2"):
        source.borrow(0)
    del kept[0]
    source.borrow(0).give_back()


@every_way
def test_an_array_outlives_close(open_channel, way):
    options, keep = WAYS[way]
    out, source = open_topic(open_channel, **options)
    out.write(frame(1))
    with source.borrow() as m:
        kept = keep(m)
        source.close()
    # The only seat is free again.
    open_channel("r", borrow=True)
    reuse_every_slot(out)
    assert shades(kept) == {1}


def test_an_array_outlives_every_other_reference(name):
    out = lfxbuf.open(name, "w", create=True, kind="topic", type=FRAME)
    out.write({"pixels": 1})
    kept = lfxbuf.open(name, "r", borrow=True).borrow().message["pixels"]
    del out
    gc.collect()
    assert shades(kept) == {1}
    del kept
    with pytest.raises(FileNotFoundError):
        lfxbuf.open(name)


def test_the_collector_gives_back_what_a_cycle_holds(name):
    cycle = [lfxbuf.open(name, "rw", create=True, kind="topic", type=FRAME, count=2, borrow=True)]
    cycle[0].write({"pixels": 1})
    cycle += cycle[0].borrow(), cycle[0].loan()
    cycle += cycle[2].message["pixels"], cycle
    kept = cycle[1].message["pixels"]
    del cycle
    gc.collect()
    with lfxbuf.open(name, "w") as out:
        for _ in range(100):
            out.write({"pixels": 2})
    assert shades(kept) == {1}
    del kept
    with pytest.raises(FileNotFoundError):
        lfxbuf.open(name)


@pytest.mark.parametrize("kind", ["ring", "topic"])
def test_a_finalizer_closes_the_channel_at_any_allocation(name, kind):
    class Closes:
        def __init__(self, channel):
            self.channel, self.cycle = channel, self

        def __del__(self):
            self.channel.close()

    def send_and_receive(kept):
        with out.loan() as m:
            m[:] = frame(1)
        with source.borrow(0) as m:
            kept.append(m[:])
        kept += [[] for _ in range(5)]

    outcomes, threshold = set(), gc.get_threshold()
    for victim, allocations in itertools.product((0, 1), range(2, 16)):
        out = lfxbuf.open(name, "w", create=True, kind=kind, size=4096, count=2)
        source = lfxbuf.open(name, "r", borrow=True) if kind == "topic" else lfxbuf.open(name, "t")
        kept = []
        with out, source:
            gc.collect(0)
            Closes((out, source)[victim])
            gc.set_threshold(allocations)
            try:
                send_and_receive(kept)
            except (lfxbuf.ClosedError, BrokenPipeError):
                pass
            finally:
                gc.set_threshold(*threshold)
        outcomes.add(bool(kept))
        assert not kept or shades(kept[0]) == {1}
    assert outcomes == {True, False}


def test_close_while_another_thread_computes(open_channel):
    out, source = open_topic(open_channel, type="uint8[1000000] pixels")
    out.write({"pixels": 1})
    kept = source.receive()["pixels"]
    started = threading.Event()

    def add_up():
        sums = set()
        while not source.closed:
            started.set()
            sums.add(int(numpy.count_nonzero(kept)))  # without the GIL
        return sums | {int(numpy.count_nonzero(kept))}

    call = Call(add_up)
    started.wait()
    source.close()
    assert call.result() == {1000000}


def test_a_closed_subscriber_with_an_array_stalls_nobody(open_channel):
    out = open_channel("w", kind="topic", lossless=True, count=2, size=4096)
    source = open_channel("rt", borrow=True)
    fill(out, frame(1))
    kept = next(source)
    source.close()
    successor = open_channel("t", newest=True)
    for _ in range(100):
        out.write(frame(2), timeout=0)
        successor.take(0)
    assert shades(kept) == {1}


@every_way
@pytest.mark.parametrize("kind", ["xbuf", "topic", "mapped-queue"])
def test_an_array_that_outlives_its_loan_is_cut_off(open_channel, kind, way):
    options, keep = WAYS[way]
    out, source = open_pair(open_channel, kind, **options)
    with pytest.warns(lfxbuf.CopyWarning), out.loan() as m:
        kept = keep(m)
        kept[0] = 1
    kept[0] = 2
    first = bytes(source.receive(0))
    assert (first.count(1), first.count(2)) == (1, 0)
    for _ in range(20):
        out.write(frame(3))
        assert shades(source.receive(0)) == {3}
        with out.loan() as m:
            keep(m)[0] = 4
        assert 4 in bytes(source.receive(0))
    assert shades(kept) == {0, 2}
    assert out.writers == (1 if kind == "topic" else 2)
    del kept
    assert out.writers == 1


def test_a_warning_that_is_an_error_publishes_nothing(open_channel):
    out, source = open_pair(open_channel, "topic", type=FRAME)
    with pytest.raises(lfxbuf.CopyWarning), out.loan() as m:
        kept = m["pixels"]
    with pytest.raises(lfxbuf.NotReadyError):
        source.read()
    assert len(kept) == 4096


@pytest.mark.parametrize("size", [4096, 8192], ids=["small", "large"])
def test_the_only_writer_of_a_topic_keeps_an_array(open_channel, size):
    """The library chooses among its spare slots in one way up to 4096 bytes, and another above."""
    out, source = open_topic(open_channel, type=f"uint8[{size}] pixels", writers=1)
    with pytest.warns(lfxbuf.CopyWarning), out.loan() as m:
        kept = m["pixels"]
        kept[:] = 1
    kept[:] = 200
    borrowed = source.receive(0)
    for shade in range(2, 30):
        out.write({"pixels": shade})
        assert shades(source.read()) == {shade}
    assert (shades(kept), shades(borrowed)) == ({200}, {1})


def test_a_loop_that_names_its_array(open_channel):
    out, source = open_topic(open_channel, type="uint8[8192] pixels", writers=1)
    with pytest.warns(lfxbuf.CopyWarning):
        for shade in range(1, 10):
            with out.loan() as m:
                image = m["pixels"].reshape(64, 128)
                image[:] = shade
            image[:] = 200
            with source.borrow(0) as m:
                seen = m["pixels"]
            assert shades(seen) == {shade}


def test_a_copy_of_a_loan_needs_a_free_slot(open_channel):
    out, source = open_topic(open_channel, type=FRAME, writers=1)
    borrowed = []
    for shade in 2, 3:
        out.write({"pixels": shade})
        borrowed.append(source.receive(0))
    for _ in range(2):
        out.write({})
    loan = out.loan()
    kept = loan.message["pixels"]
    kept[:] = 1
    with pytest.warns(lfxbuf.CopyWarning), pytest.raises(BufferError, match="del the array"):
        loan.publish()
    assert [shades(m["pixels"]) for m in borrowed] == [{2}, {3}]
    del kept
    borrowed.clear()
    loan.publish()
    assert shades(source.read()["pixels"]) == {1}


def test_writes_and_loans_during_a_loan(open_channel):
    out, source = open_pair(open_channel, "topic", size=1)
    with out.loan() as outer:
        outer[:] = b"3"
        out.write(b"1")
        with out.loan() as inner:
            inner[:] = b"2"
    assert list(itertools.islice(source, 3)) == [b"1", b"2", b"3"]


def test_a_loan_outlives_close(open_channel):
    out, source = open_pair(open_channel, "topic", type=FRAME)
    with pytest.raises(lfxbuf.ClosedError), out.loan() as m:
        kept = m["pixels"]
        kept[:] = 1
        out.close()
    open_channel("w").write({"pixels": 2})
    assert shades(kept) == {1}
    kept[:] = 3
    assert shades(source.read()["pixels"]) == {2}


def test_a_ring_refuses_to_publish_what_an_array_can_reach(open_channel):
    out, source = open_pair(open_channel, "ring", type=FRAME)
    loan = out.loan()
    kept = loan.message["pixels"]
    kept[:] = 1
    for refused in loan.publish, out.loan, lambda: out.write({}):
        with pytest.raises(BufferError, match="del the array"):
            refused()
    del kept
    loan.publish()
    assert shades(source.take(0)["pixels"]) == {1}


def test_a_ring_keeps_the_record_that_an_array_can_reach(open_channel):
    out, source = open_pair(open_channel, "ring", size=4096)
    out.write(frame(1))
    with source.borrow() as m:
        kept = m[:]
    fill(out, frame(2))
    for refused in source.take, source.borrow:
        with pytest.raises(BufferError, match="del the array"):
            refused()
    assert shades(kept) == {1}
    del kept
    assert source.take(0) == frame(2)


def test_a_ring_is_closed_with_a_record_in_use(open_channel):
    out, source = open_pair(open_channel, "ring", size=4096, hangup=False)
    out.write(frame(1))
    with source.borrow() as m:
        kept = m[:]
    source.close()
    fill(out, frame(2))
    assert set(open_channel("t").take(0)) == {2}
    assert shades(kept) == {1}


@pytest.mark.parametrize("rights", ["r", "rt"])
@pytest.mark.parametrize("options", [{"size": 1}, {"type": "uint8 a"}], ids=["untyped", "typed"])
def test_iteration_gives_messages_that_can_be_kept(open_channel, rights, options):
    out = open_channel("w", kind="topic", count=8, borrows=2, lossless="t" in rights, **options)
    source = open_channel(rights, borrow=True)
    kept = []
    for lap in range(10):
        for number in range(8):
            out.write(bytes([8 * lap + number]), timeout=0)
        kept += itertools.islice(source, 8)
    assert b"".join(map(bytes, kept)) == bytes(range(80))
    assert len(set(map(type, kept))) == 1
    kept.clear()
    with pytest.raises(lfxbuf.NotReadyError):
        source.receive(0)
    assert source.missed == 0


def test_a_forked_child_keeps_what_was_held(open_channel, name):
    out, source = open_topic(open_channel, type="uint8[4096] pixels")
    signal = lfxbuf.open(f"{name}/signal", "w", create=True)
    out.write(frame(1))

    def child():
        lfxbuf.open(signal.name).read(timeout=None)
        assert (shades(borrowed["pixels"]), shades(lent["pixels"])) == ({1}, {2})
        lent["pixels"][:] = 3
        with pytest.raises(ChildProcessError):
            loan.publish()
        borrow.give_back()

    borrow, loan = source.borrow(), out.loan()
    borrowed, lent = borrow.message, loan.message
    lent["pixels"] = 2
    join = fork(child)
    borrow.give_back()
    loan.publish()
    assert shades(source.read()["pixels"]) == {2}
    reuse_every_slot(out)
    signal.write(b"")
    join()
    assert shades(source.read()["pixels"]) == {99}
