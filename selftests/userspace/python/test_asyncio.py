# SPDX-License-Identifier: MIT
"""asyncio: waking, cancelling without loss, and closing."""

import asyncio
import errno
import os

import pytest
from support import (Call, collect, every_kind, fill, in_loop, kinds_that_fill, open_pair,
                     raises_errno, waiting)

import lfxbuf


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


@in_loop
async def test_many_tasks_share_one_watcher_and_are_served_in_turn(open_channel):
    channel = open_channel("tw", kind="queue", count=600)
    descriptors = len(os.listdir("/proc/self/fd"))
    tasks = [asyncio.ensure_future(channel.take_async()) for _ in range(600)]
    tasks.append(await waiting(channel, channel.take_async()))
    assert len(os.listdir("/proc/self/fd")) == descriptors + 1
    tasks.pop(0).cancel()
    for number in range(3):
        channel.write(b"%d" % number)
    assert await asyncio.gather(*tasks[:3]) == [b"0", b"1", b"2"]
    channel.close()
    for error in await asyncio.gather(*tasks[3:], return_exceptions=True):
        assert isinstance(error, lfxbuf.ClosedError)


@in_loop
async def test_a_message_wakes_one_task(open_channel, monkeypatch):
    def take(self, timeout):
        tries.append(timeout)
        return real_take(self, timeout)

    channel, tries, real_take = open_channel("tw", kind="queue"), [], lfxbuf.Channel.take
    tasks = [await waiting(channel, channel.take_async()) for _ in range(10)]
    monkeypatch.setattr(lfxbuf.Channel, "take", take)
    channel.write(b"")
    await tasks[0]
    await asyncio.sleep(0)
    assert len(tries) == 2, "one took the message, and the next found no other"


@pytest.mark.parametrize("kind", ["queue", "mapped-queue", "lossless-topic"])
@in_loop
async def test_writers_are_served_in_turn(open_channel, kind):
    out, source = open_pair(open_channel, kind, type="int32 n")
    writing = asyncio.gather(*(out.write_async((n,)) for n in range(30)))
    assert [(await source.take_async())["n"] for _ in range(30)] == list(range(30))
    await writing


@in_loop
async def test_a_newcomer_does_not_overtake(open_channel):
    channel = open_channel("tw", kind="queue")
    first = await waiting(channel, channel.take_async())
    channel.write(b"1")
    with pytest.raises(lfxbuf.NotReadyError):
        await channel.receive_async(timeout=0)
    assert await first == b"1"

    first = await waiting(channel, channel.take_async())
    with pytest.raises(TimeoutError):
        await channel.take_async(timeout=0.001)
    channel.write(b"2")
    channel.write(b"3")
    assert (await channel.take_async(timeout=0), await first) == (b"3", b"2")


@in_loop
async def test_a_task_that_gives_up_passes_its_turn_on(open_channel):
    channel = open_channel("tw", kind="queue")
    brief = asyncio.ensure_future(channel.take_async(0.001))
    cancelled, last = [asyncio.ensure_future(channel.take_async()) for _ in range(2)]
    with pytest.raises(TimeoutError):
        await brief
    channel.write(b"1")
    cancelled.cancel()
    assert await last == b"1"


@in_loop
async def test_tasks_get_their_borrows_of_a_ring_in_turn(open_channel):
    async def look():
        with await source.borrow_async() as m:
            await asyncio.sleep(0)
            return bytes(m)

    out, source = open_pair(open_channel, "ring")
    for message in b"1", b"2", b"3", b"4":
        out.write(message)
    assert await asyncio.gather(look(), look(), look()) == [b"1", b"2", b"3"]
    with await source.borrow_async(), pytest.raises(BufferError):
        await source.take_async()
