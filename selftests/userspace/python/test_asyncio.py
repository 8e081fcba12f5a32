# SPDX-License-Identifier: MIT
"""asyncio: waking, cancelling without loss, and closing."""

import asyncio
import errno
import functools
import os

import pytest
from support import Call, every_kind, fill, kinds_that_fill, open_pair, raises_errno

import lfxbuf


def in_loop(test):
    @functools.wraps(test)
    def run(**fixtures):
        asyncio.run(test(**fixtures), debug=False)

    return run


async def waiting(channel, coroutine):
    """Start a task, and return it once it sleeps on the channel."""
    before = len(channel._waiting_tasks)
    task = asyncio.ensure_future(coroutine)
    while len(channel._waiting_tasks) == before:
        assert not task.done()
        await asyncio.sleep(0)
    return task


async def collect(channel):
    return [m async for m in channel]


@every_kind
@in_loop
async def test_a_write_wakes_a_task(open_channel, kind):
    out, source = open_pair(open_channel, kind)
    for message in b"1", b"2":
        task = await waiting(source, source.receive_async())
        sleep = set(source._waiting_tasks)
        for _ in range(5):
            await asyncio.sleep(0)
        assert source._waiting_tasks == sleep, "the task was woken for nothing"
        out.write(message)
        assert await task == message
    with pytest.raises(TimeoutError):
        await source.receive_async(timeout=0.001)
    with pytest.raises(BlockingIOError):
        await source.receive_async(timeout=0)


@kinds_that_fill
@in_loop
async def test_a_take_wakes_a_writing_task(open_channel, kind):
    out, source = open_pair(open_channel, kind, size=1000)
    count = fill(out, bytes(1000))
    task = await waiting(out, out.write_async(b"x" * 1000))
    first = source.take()
    await task
    assert b"x" * 1000 in [first] + [source.take(0) for _ in range(count)]


@in_loop
async def test_borrow(open_channel):
    out, source = open_channel("w", kind="topic", type="int8 a"), open_channel("r", borrow=True)
    task = await waiting(source, source.borrow_async(newest=True))
    out.write((1,))
    out.write((2,))
    with await task as m:
        assert m["a"] == 2


@in_loop
async def test_several_tasks_wait_on_one_channel(open_channel):
    channel = open_channel("tw", kind="queue")
    tasks = [await waiting(channel, channel.take_async()) for _ in range(3)]
    tasks.pop(1).cancel()
    channel.write(b"1")
    channel.write(b"2")
    assert sorted(await asyncio.gather(*tasks)) == [b"1", b"2"]


@pytest.mark.parametrize("kind", ["ring", "queue", "topic", "lossless-topic"])
@in_loop
async def test_cancelling_at_any_step_loses_nothing(open_channel, kind):
    out, source = open_pair(open_channel, kind)
    outcomes = set()
    for steps in range(8):
        task = await waiting(source, source.receive_async())
        out.write(b"%d" % steps)
        for _ in range(steps):
            await asyncio.sleep(0)
        task.cancel()
        await asyncio.wait([task])
        outcomes.add(task.cancelled())
        assert (source.receive(0) if task.cancelled() else task.result()) == b"%d" % steps
        with pytest.raises(lfxbuf.NotReadyError):
            source.receive(0)
    assert outcomes == {True, False}


@in_loop
async def test_close_ends_the_tasks_and_leaves_no_descriptor(open_channel):
    descriptors = os.listdir("/proc/self/fd")
    channel = open_channel("tw", kind="queue")
    channel.write(b"1")
    iterating = await waiting(channel, collect(channel))
    taking = await waiting(channel, channel.take_async())
    closer = Call(channel.close)
    assert await iterating == [b"1"]
    with pytest.raises(lfxbuf.ClosedError):
        await taking
    closer.result()
    assert os.listdir("/proc/self/fd") == descriptors


@in_loop
async def test_interrupt_and_hangup_end_a_task(open_channel):
    out, source = open_pair(open_channel, "ring")
    task = await waiting(source, source.take_async())
    source.interrupt()
    with raises_errno(errno.ECANCELED):
        await task
    source.resume()
    task = await waiting(source, collect(source))
    out.write(b"last")
    out.close()
    assert await task == [b"last"]


@in_loop
async def test_a_ready_channel_lets_other_tasks_run(open_channel):
    channel = open_channel("tw", kind="queue")
    channel.write(b"")
    ran = []
    asyncio.get_running_loop().call_soon(ran.append, True)
    await channel.take_async()
    assert ran


@in_loop
async def test_a_value_that_was_received_still_wakes_a_taker(open_channel):
    channel = open_channel("rtw")
    task = await waiting(channel, channel.take_async())
    channel.write(b"x")
    assert channel.receive(0) == b"x"
    assert await asyncio.wait_for(task, 30) == b"x"
