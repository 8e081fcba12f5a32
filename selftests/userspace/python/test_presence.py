# SPDX-License-Identifier: MIT
"""Who is there: waiting for a channel, listing the channels, and monitors."""

import asyncio
import os
import signal
import threading

import pytest
from support import (SQUARE, Call, fork, in_loop, is_readable, signal_when_asleep,
                     wait_until_asleep, waiting)

import lfxbuf
from lfxbuf import _asyncio_open


def publish_and_leave(name):
    with lfxbuf.open(name, "w", create=True, kind="topic", count=3, type="int32 n") as out:
        out.write({"n": 1})
        out.write({"n": 2})


@pytest.mark.parametrize("type", [None, "int32 n"])
def test_opening_gets_a_channel_whose_creator_left_at_once(name, type):
    opening = Call(lambda: lfxbuf.open(name, type=type, wait=None, only_new=True)).asleep()
    publish_and_leave(name)
    with opening.result() as source:
        assert [source.receive(0)["n"], source.receive(0)["n"], source.count] == [1, 2, 3]
    with pytest.raises(FileNotFoundError):
        lfxbuf.open(name)


@pytest.mark.parametrize("kind", ["xbuf", "history", "topic"])
def test_only_new(open_channel, name, kind):
    out = open_channel("rw", kind=kind)
    out.write(b"old")
    for opener in (lambda: lfxbuf.open(name, wait=5.0, only_new=True),
                   lambda: lfxbuf.from_fd(out.mint("r", only_new=True))):
        with opener() as source:
            assert not is_readable(source)
            for receive in (source.receive, source.read_next):
                with pytest.raises(lfxbuf.NotReadyError):
                    receive(0)
            out.write(b"new")
            assert (source.receive(0), source.missed) == (b"new", 0)


def test_only_new_is_refused_for_a_queue_that_was_waited_for(open_channel, name):
    opening = Call(lambda: lfxbuf.open(name, "t", wait=None, only_new=True)).asleep()
    open_channel("w", kind="queue")
    with pytest.raises(OSError, match="only new"):
        opening.result()


def test_a_wait_for_a_channel_ends(name, set_handler):
    for opener in (lfxbuf.open, lfxbuf.connect):
        with pytest.raises(TimeoutError, match=name):
            opener(name, wait=0.001)
        with pytest.raises(ValueError, match="wait must be"):
            opener(name, wait=-1)
    set_handler(signal.default_int_handler)
    signal_when_asleep(signal.SIGINT, threading.main_thread())
    with pytest.raises(KeyboardInterrupt):
        lfxbuf.open(name, wait=None)

    created = []
    set_handler(lambda *_: created.append(lfxbuf.open(name, create=True)))
    signal_when_asleep(signal.SIGINT, threading.main_thread())
    with lfxbuf.open(name, wait=None), created.pop():
        pass


def test_a_child_forked_during_the_wait_gets_no_end_of_the_ring(name):
    opening = Call(lambda: lfxbuf.open(name, "t", wait=None)).asleep()
    from_parent, to_child = os.pipe()
    join = fork(lambda: os.read(from_parent, 1))
    try:
        with lfxbuf.open(name, "w", create=True, kind="ring"):
            opening.result().close()
            lfxbuf.open(name, "t").close()
    finally:
        os.write(to_child, b"x")
    join()
    os.close(from_parent)
    os.close(to_child)


def test_connecting_waits_for_a_server_and_for_a_successor(name):
    with lfxbuf.open(name, create=True, kind="service"):
        with pytest.raises(TimeoutError, match="no server"):
            lfxbuf.connect(name, wait=0.001)
        with lfxbuf.connect(name, wait=0) as client:
            assert client.servers == 0
        connecting = Call(lambda: lfxbuf.connect(name, wait=None)).asleep()
        lfxbuf.remove(name)
    with lfxbuf.serve(name, type=SQUARE), connecting.result() as client:
        assert client.type == SQUARE


@in_loop
async def test_opening_in_asyncio(name):
    with pytest.raises(TimeoutError):
        await lfxbuf.open_async(name, wait=0.001)
    tasks = [asyncio.ensure_future(lfxbuf.open_async(name, only_new=True)) for _ in range(3)]
    arrival = _asyncio_open.arrivals[name]
    while len(arrival.waiters) < 3:
        await asyncio.sleep(0)
    tasks.pop().cancel()
    wait_until_asleep(arrival)
    publish_and_leave(name)
    for source in await asyncio.gather(*tasks):
        with source:
            assert source.receive(0)["n"] == 1
    arrival.join()
    assert name not in [each.name for each in lfxbuf.channels()]


def test_listing(open_channel, name):
    open_channel("w", kind="topic", type="int32   n")
    with lfxbuf.serve(name + "/s"), lfxbuf.open(None, create=True):
        *_, topic, service = lfxbuf.channels()
    assert (topic.name, topic.kind, topic.type) == (name, "topic", "int32 n")
    assert (service.name, service.kind, service.type) == (name + "/s", "service", None)
    assert topic.id < service.id


def test_a_monitor_of_channels(open_channel):
    with lfxbuf.monitor() as monitor:
        with pytest.raises(lfxbuf.NotReadyError):
            monitor.wait(0)
        with pytest.raises(TimeoutError):
            monitor.wait(0.001)
        waiter = Call(monitor.wait)
        channel = open_channel("w")
        waiter.result()
        assert not is_readable(monitor)
        channel.close()

        def child():
            with pytest.raises(ChildProcessError):
                monitor.wait()

        fork(child)()
        assert is_readable(monitor)
        monitor.wait(0)
        waiter = Call(monitor.wait)
    with pytest.raises(lfxbuf.ClosedError):
        waiter.result()


def test_a_monitor_of_writers(open_channel, name):
    def write_and_die():
        with lfxbuf.open(name, "w"):
            os.kill(os.getpid(), signal.SIGKILL)

    source = open_channel("r", kind="topic")
    with source.monitor_writers() as monitor:
        assert not is_readable(monitor)
        fork(write_and_die)(-signal.SIGKILL)
        assert is_readable(monitor) and source.writers == 0
        monitor.wait(0)
        lfxbuf.remove(name)
        with pytest.raises(lfxbuf.RemovedError):
            monitor.wait()


@in_loop
async def test_monitors_in_asyncio(open_channel, name):
    with lfxbuf.monitor() as monitor:
        task = await waiting(monitor, monitor.wait_async())
        source = open_channel("r")
        await task
        task = await waiting(monitor, monitor.wait_async())
    with pytest.raises(lfxbuf.ClosedError):
        await task

    with pytest.raises(TimeoutError):
        await source.wait_writers_async(0, 0.001)
    task = await waiting(source, source.wait_writers_async(0))
    out = open_channel("w")
    assert await task == 1
    task = await waiting(source, source.wait_writers_async(1))
    lfxbuf.remove(name)
    out.close()
    assert await task == await source.wait_writers_async(1) == 0
    with pytest.raises(lfxbuf.RemovedError):
        await source.wait_writers_async(0)
