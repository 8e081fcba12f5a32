# SPDX-License-Identifier: MIT
"""What a program learns when its peers leave or die, or the channel is removed."""

import asyncio
import errno
import multiprocessing
import os
import signal
import subprocess
import sys

import pytest
from support import KINDS, Call, collect, every_kind, fill, fork, in_loop, raises_errno, waiting

import lfxbuf


@pytest.mark.parametrize("iterate", [list, lambda source: asyncio.run(collect(source))],
                         ids=["for", "async-for"])
def test_iteration_raises_if_the_producer_died(open_channel, name, iterate):
    def child():
        out = lfxbuf.open(name, "w")
        out.write(b"half")
        os.kill(os.getpid(), signal.SIGKILL)

    source = open_channel("t", kind="ring")
    fork(child)(-signal.SIGKILL)
    assert source.take(0) == b"half"
    with pytest.raises(BrokenPipeError, match="died") as caught:
        iterate(source)
    assert type(caught.value) is lfxbuf.PeerDiedError
    with open_channel("w") as out:
        out.write(b"whole")
    assert iterate(source) == [b"whole"]


def test_an_uncaught_exception_is_a_death(open_channel, name):
    source = open_channel("t", kind="ring")
    program = f"import lfxbuf; out = lfxbuf.open({name!r}, 'w'); 1 / 0"
    assert subprocess.run([sys.executable, "-S", "-c", program], capture_output=True).returncode
    with pytest.raises(BrokenPipeError, match="died"):
        list(source)


def test_an_exception_in_a_worker_is_a_death(open_channel, name):
    def work():
        out = lfxbuf.open(name, "w")
        raise ValueError(out)

    source = open_channel("t", kind="ring")
    worker = multiprocessing.get_context("fork").Process(target=work)
    worker.start()
    worker.join()
    with pytest.raises(BrokenPipeError, match="died"):
        list(source)


@pytest.mark.parametrize("error, died", [(ValueError(), True), (SystemExit(1), True),
                                         (SystemExit(), False), (GeneratorExit(), False)])
def test_an_exception_that_ends_a_with_block_is_a_death(open_channel, error, died):
    source = open_channel("t", kind="ring")
    with pytest.raises(type(error)), open_channel("w"):
        raise error
    with pytest.raises(BrokenPipeError) as caught:
        source.take(0)
    assert ("died" in str(caught.value)) == died


@every_kind
@in_loop
async def test_removal_ends_the_waits(open_channel, name, kind):
    creation, rights = KINDS[kind]
    out, source = open_channel("w", **creation), open_channel(rights, hangup=kind != "ring")
    call, task = Call(list, source).asleep(), await waiting(source, collect(source))
    lfxbuf.remove(name)
    out.close()
    with raises_errno(errno.EIDRM, match="removed"):
        call.result()
    with pytest.raises(lfxbuf.RemovedError):
        await task


@pytest.mark.parametrize("borrow", [False, True])
def test_a_lossless_subscriber_has_a_successor(open_channel, borrow):
    out = open_channel("w", kind="topic", lossless=True, count=4)
    for message in b"1", b"2", b"3":
        out.write(message)
    for message in b"1", b"2", b"3":
        with open_channel("rt", borrow=borrow) as source:
            assert (bytes(source.receive(0)), source.missed) == (message, 0)


@pytest.mark.parametrize("options", [{"kind": "ring"}, {"kind": "topic", "lossless": True}],
                         ids=["ring", "lossless-topic"])
def test_a_borrow_that_an_exception_ends_is_left_to_a_successor(open_channel, options):
    def subscribe():
        return open_channel("t") if out.kind == "ring" else open_channel("rt", borrow=True)

    def fail_to_save(source, expected):
        with pytest.raises(ZeroDivisionError), source.borrow(0) as m:
            assert m == expected
            1 / 0

    out = open_channel("w", **options)
    out.write_many([b"1", b"2", b"3"])
    with subscribe() as source:
        fail_to_save(source, b"1")
        fail_to_save(source, b"2")
    with subscribe() as source:
        fail_to_save(source, b"2")
        assert source.take(0) == b"3"
    with pytest.raises(lfxbuf.NotReadyError):
        subscribe().take(0)


def test_a_successor_is_told_what_is_gone(open_channel, name):
    def child():
        borrow = lfxbuf.open(name, "rt", borrow=True).borrow()
        for _ in range(2):
            out = lfxbuf.open(name, "w")
            out.write(b"later")
        assert borrow.message == b"1"
        os.kill(os.getpid(), signal.SIGKILL)

    open_channel("w", kind="topic", lossless=True, count=2).write(b"1")
    fork(child)(-signal.SIGKILL)
    source = open_channel("t")
    assert (source.take(0), source.missed) == (b"later", 1)


def test_a_full_topic_without_a_subscriber(open_channel):
    out = open_channel("w", kind="topic", lossless=True, count=2)
    patient = open_channel("w", hangup=False)
    assert [patient.try_write(b"") for _ in range(3)] == [True, True, False]
    with pytest.raises(BrokenPipeError, match="no lossless subscriber.*hangup=False"):
        out.write(b"3")
    call = Call(patient.write, b"3").asleep()
    source = open_channel("t")
    assert [source.take() for _ in range(3)] == [b"", b"", b"3"]
    call.result()


@pytest.mark.parametrize("mapped", [False, True])
@pytest.mark.parametrize("call", ["take", "receive", "take_async", "receive_many"])
def test_each_call_that_takes_counts_what_was_evicted(open_channel, call, mapped):
    queue = open_channel("tw", kind="queue", count=2, overwrite=True, mapped=mapped)
    for _ in range(7):
        queue.write(b"")
    result = getattr(queue, call)(1)
    if call == "take_async":
        asyncio.run(result)
    assert queue.missed == 5


def test_an_idle_worker_holds_nothing(open_channel, name):
    def subscriber():
        source = lfxbuf.open(name, "t")
        multiprocessing.get_context("fork").Process(target=idle).start()
        os.read(started, 1)
        assert not source.closed
        os.kill(os.getpid(), signal.SIGKILL)

    def idle():
        os.write(start, b"x")
        os.read(stopped, 1)

    out = open_channel("w", kind="topic", lossless=True, count=2, subscribers=1)
    (started, start), (stopped, stop) = os.pipe(), os.pipe()
    fork(subscriber)(-signal.SIGKILL)
    source = open_channel("t")
    assert fill(out, b"x") == 2 and source.take(0) == b"x"
    os.write(stop, b"x")
    for fd in started, start, stopped, stop:
        os.close(fd)


def test_looking_at_a_ring_changes_nothing(open_channel):
    out = open_channel("w", kind="ring")
    with open_channel("r") as onlooker:
        call = Call(onlooker.read, None).asleep()
        out.write(b"1")
        assert call.result() == onlooker.read() == b"1"
        with raises_errno(errno.EBADF, match="'t'"):
            onlooker.receive(0)
    fill(out, b"2")
    assert open_channel("t").take(0) == b"1"
