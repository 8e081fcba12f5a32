# SPDX-License-Identifier: MIT
"""Waits, and what other threads, signals and processes may do to them."""

import asyncio
import errno
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from start_worker import square
from support import (Call, every_kind, fill, fork, is_readable, kinds_that_fill, open_pair,
                     raises_errno, signal_when_asleep)

import lfxbuf


@every_kind
def test_a_write_wakes_a_receiver(open_channel, kind):
    out, source = open_pair(open_channel, kind)
    for message in b"1", b"2":
        call = Call(source.receive).asleep()
        out.write(message)
        assert call.result() == message


@kinds_that_fill
def test_a_take_wakes_a_writer(open_channel, kind):
    out, source = open_pair(open_channel, kind, size=1000)
    count = fill(out, bytes(1000))
    call = Call(out.write, b"x" * 1000).asleep()
    first = source.take()
    call.result()
    assert b"x" * 1000 in [first] + [source.take(0) for _ in range(count)]


def test_a_short_record_needs_only_its_own_room(open_channel):
    out, source = open_pair(open_channel, "ring", size=1000)
    fill(out, b"short")
    call = Call(out.write, b"short").asleep()
    source.take()
    call.result()


@kinds_that_fill
def test_a_long_wait_for_room_is_one_refusal(open_channel, kind):
    message = bytes(100)
    out, _ = open_pair(open_channel, kind, size=1000)
    fill(out, message)
    before = out.stat()["refused"]
    with pytest.raises(TimeoutError):
        out.write(message, timeout=0.25)
    assert out.stat()["refused"] == before + 1


@pytest.mark.parametrize("fixed", [False, True])
def test_a_long_wait_for_a_loan_from_a_ring_is_one_refusal(open_channel, fixed):
    out, _ = open_pair(open_channel, "ring", size=1000, fixed=fixed)
    fill(out, bytes(1000))
    before = out.stat()["refused"]
    with pytest.raises(TimeoutError):
        out.loan(timeout=0.25)
    assert out.stat()["refused"] == before + 1


def test_a_write_wakes_a_borrower(open_channel):
    out, source = open_channel("w", kind="topic"), open_channel("r", borrow=True)
    for message in b"1", b"2":
        call = Call(source.borrow).asleep()
        out.write(message)
        with call.result() as m:
            assert m == message


@every_kind
def test_close_ends_the_waits_of_other_threads(open_channel, kind):
    _, source = open_pair(open_channel, kind)
    receiving, iterating = Call(source.receive).asleep(), Call(list, source).asleep()
    source.close()
    with pytest.raises(lfxbuf.ClosedError):
        receiving.result()
    assert iterating.result() == []


def test_close_ends_a_wait_to_publish(open_channel):
    out, _ = open_pair(open_channel, "lossless-topic")
    fill(out, b"")
    call = Call(out.loan().publish).asleep()
    out.close()
    with pytest.raises(lfxbuf.ClosedError):
        call.result()


def test_a_loan_is_dropped_during_its_wait(open_channel):
    out, source = open_pair(open_channel, "lossless-topic")
    fill(out, b"")
    loan = out.loan()
    call = Call(loan.publish).asleep()
    loan.drop()
    source.take()
    with pytest.raises(ValueError, match="published or dropped"):
        call.result()


@every_kind
def test_interrupt(open_channel, kind):
    out, source = open_pair(open_channel, kind)
    call = Call(source.receive).asleep()
    source.interrupt()
    for wait in call.result, source.receive:
        with raises_errno(errno.ECANCELED):
            wait()
    source.resume()
    with pytest.raises(TimeoutError):
        source.receive(0.001)


@pytest.mark.parametrize("kind", ["ring", "mapped-queue", "lossless-topic"])
def test_threads_share_both_ends(open_channel, kind):
    out, source = open_pair(open_channel, kind, type="int32 n")
    writers = [Call(lambda start: [out.write((n,)) for n in range(start, start + 100)], start)
               for start in (0, 100, 200)]
    takers = [Call(lambda: [source.take()["n"] for _ in range(100)]) for _ in range(3)]
    assert sorted(n for taker in takers for n in taker.result()) == list(range(300))
    for writer in writers:
        writer.result()


@pytest.mark.parametrize("kind", ["ring", "queue", "topic"])
@pytest.mark.parametrize("target", [threading.main_thread(), None], ids=["main", "other"])
def test_ctrl_c_ends_a_wait(open_channel, set_handler, kind, target):
    out, source = open_pair(open_channel, kind)
    set_handler(signal.default_int_handler)
    sender = signal_when_asleep(signal.SIGINT, target)
    with pytest.raises(KeyboardInterrupt):
        source.receive()
    sender.result()
    out.write(b"still works")
    assert source.receive() == b"still works"


def test_a_signal_handler_may_use_the_channel(open_channel, set_handler):
    channel = open_channel("tw", kind="queue", mapped=True)
    set_handler(lambda *_: channel.write(b"from the handler"))
    signal_when_asleep(signal.SIGINT, threading.main_thread())
    assert channel.take() == b"from the handler"

    set_handler(lambda *_: channel.close())
    signal_when_asleep(signal.SIGINT, threading.main_thread())
    with pytest.raises(lfxbuf.ClosedError):
        channel.take()


def test_wait_writers(open_channel):
    source = open_channel("r")
    with pytest.raises(TimeoutError):
        source.wait_writers(0, timeout=0.001)
    call = Call(source.wait_writers, 0).asleep()
    out = open_channel("w")
    assert call.result() == 1
    call = Call(source.wait_writers, 1).asleep()
    out.close()
    assert call.result() == 0


@every_kind
def test_select(open_channel, kind):
    out, source = open_pair(open_channel, kind)
    out.write(b"before fileno()")
    source.receive()
    for message in b"1", b"2":
        assert not is_readable(source)
        out.write(message)
        assert is_readable(source)
        assert source.receive(0) == message


def test_the_right_to_take_on_a_topic_that_is_not_lossless(open_channel):
    channel = open_channel("rtw", kind="topic")
    channel.write(b"1")
    assert is_readable(channel)
    assert channel.receive(0) == b"1"
    assert not is_readable(channel)


def test_select_follows_read_and_borrow(open_channel):
    value = open_channel("rw")
    topic = lfxbuf.open(None, "rw", create=True, kind="topic", borrow=True)
    for channel, get in (value, value.read), (topic, topic.borrow):
        channel.write(b"")
        assert is_readable(channel)
        get()
        assert not is_readable(channel)


@every_kind
def test_a_child_gets_a_clear_error(open_channel, kind):
    out, source = open_pair(open_channel, kind)
    out.write(b"the parent's")

    def child():
        for call in source.receive, out.loan, lambda: out.write(b""), lambda: list(source):
            with pytest.raises(ChildProcessError, match="open it again"):
                call()
        source.close()

    fork(child)()
    assert source.receive(0) == b"the parent's"


def test_a_child_does_not_keep_an_end_of_a_ring(open_channel):
    out, source = open_pair(open_channel, "ring")
    from_parent, to_child = os.pipe()
    join = fork(lambda: os.read(from_parent, 1))
    out.close()
    assert list(source) == []
    os.write(to_child, b"x")
    join()
    os.close(from_parent)
    os.close(to_child)


def test_multiprocessing(open_channel, name):
    channel = open_channel("tw", kind="queue", mapped=True, type="int32 n")
    channel.write((7,))
    worker = multiprocessing.get_context("fork").Process(target=square, args=(name, channel.take()))
    worker.start()
    assert channel.take()["n"] == 49
    worker.join()
    assert worker.exitcode == 0


@pytest.mark.slow
@pytest.mark.parametrize("method", ["spawn", "forkserver"])
def test_a_new_interpreter(name, method):
    program = Path(__file__).with_name("start_worker.py")
    done = subprocess.run([sys.executable, program, name, method], capture_output=True, text=True)
    assert (done.stdout.splitlines(), done.stderr) == (["refused", "49"], "")


def test_ctrl_c_ends_asyncio(open_channel, set_handler):
    channel = open_channel("tw", kind="queue")
    set_handler(signal.default_int_handler)

    async def main():
        asyncio.get_running_loop().call_later(0.01, signal.raise_signal, signal.SIGINT)
        async for _ in channel:
            pass

    with pytest.raises(KeyboardInterrupt):
        asyncio.run(main())
    channel.write(b"still works")
    assert (channel.take(), channel._waiting_tasks) == (b"still works", set())


def test_a_killed_child_gives_back_its_seat(open_channel, name):
    out = open_channel("w", kind="topic", lossless=True, count=2, subscribers=1)
    from_child, to_parent = os.pipe()

    def child():
        source = lfxbuf.open(name, "rt", borrow=True)
        os.write(to_parent, b"x")
        with source.borrow():
            os.kill(os.getpid(), signal.SIGKILL)

    join = fork(child)
    os.read(from_child, 1)
    out.write(b"borrowed")
    join(-signal.SIGKILL)
    assert open_channel("rt", borrow=True).receive(0) == b"borrowed"
    os.close(from_child)
    os.close(to_parent)


def test_exit_with_a_thread_waiting_and_messages_held(name):
    program = f"""if True:
        import threading, time, lfxbuf
        channel = lfxbuf.open({name!r}, "rw", create=True, kind="topic", borrow=True)
        channel.write(b"held")
        kept, loan = channel.borrow().message, channel.loan()
        threading.Thread(target=channel.borrow, daemon=True).start()
        time.sleep(0.2)
    """
    done = subprocess.run([sys.executable, "-S", "-X", "dev", "-c", program], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
