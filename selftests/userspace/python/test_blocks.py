# SPDX-License-Identifier: MIT
"""Blocks of messages, as numpy arrays and as lists."""

import asyncio
import errno

import numpy
import pytest
from support import KINDS, Call, fill, in_loop, open_pair, raises_errno, waiting

import lfxbuf

STEREO = "float32 left, float32 right"
FRAMES = numpy.arange(256, dtype=numpy.float32).reshape(128, 2)
RINGS = {
    "fields": {"type": STEREO},
    "array": {"type": "float32[2] lr"},
    "fixed": {"type": STEREO, "fixed": True},
    "untyped": {"size": 8, "fixed": True},
}
every_ring = pytest.mark.parametrize("ring", RINGS)
kinds_with_blocks = pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "xbuf"])


@every_ring
def test_frames_move_both_ways(open_channel, ring):
    out, source = open_channel("w", kind="ring", count=512, **RINGS[ring]), open_channel("t")
    for block in FRAMES, numpy.asfortranarray(FRAMES), FRAMES[:0], FRAMES[:1]:
        out.write(block)
    assert bytes(source.take(0)) == FRAMES[0].tobytes()
    received = source.receive_many(127)
    assert (len(received), received.tobytes()) == (127, FRAMES[1:].tobytes())
    assert received.dtype == (source.dtype or numpy.uint8)
    room = numpy.zeros((200, 2), numpy.float32)
    assert source.receive_into(room) == 129
    assert room[:129].tolist() == FRAMES.tolist() + [[0, 1]]
    out.write(received)
    assert source.receive_many(10**12).tobytes() == received.tobytes()
    with pytest.raises(lfxbuf.NotReadyError):
        source.receive_many(1, timeout=0)
    for wrong in FRAMES.T, FRAMES.ravel(), FRAMES.tobytes():
        with pytest.raises(lfxbuf.LengthError):
            out.write(wrong)
    assert out.fill == 0


def test_a_block_is_converted_as_a_field_is(open_channel):
    out, source = open_pair(open_channel, "ring", type="uint8 a, float32[2] b")
    packed = numpy.array([(1, (2, 3)), (4, (5, 6))], [("a", "u1"), ("b", "f4", 2)])
    for block in numpy.array([[1, 2, 3], [4, 5, 6]]), [[1, 2, 3], [4, 5, 6]], packed:
        out.write(block)
        received = source.receive_many(9)
        assert (received["a"].tolist(), received["b"].tolist()) == ([1, 4], [[2, 3], [5, 6]])
    for error, block in (OverflowError, [[1, 2, 3], [256, 5, 6]]), (TypeError, numpy.ones((2, 3))):
        with pytest.raises(error, match="a'"):
            out.write(block)
    out.write({})
    for room in numpy.zeros((2, 3), numpy.float32), packed, bytes(24), received[::-1]:
        with pytest.raises((TypeError, ValueError, BufferError)):
            source.receive_into(room)
    with pytest.raises(ValueError, match="count"):
        source.receive_many(0)
    assert len(source.receive_many(9)) == 1


@kinds_with_blocks
def test_blocks_on_each_kind(open_channel, kind):
    order = -1 if kind == "stack" else 1
    out, source = open_pair(open_channel, kind, type=STEREO)
    for block in FRAMES[:3], [(0, 1), {"left": 2, "right": 3}, FRAMES[2]]:
        out.write_many(block)
        assert source.receive_many(9)[::order].tolist() == [(0, 1), (2, 3), (4, 5)]
    with pytest.raises(KeyError):
        out.write_many([(0, 1), {"centre": 2}])
    with pytest.raises(TimeoutError):
        source.receive_many(9, timeout=0.001)


@kinds_with_blocks
def test_messages_of_any_length_come_as_a_list(open_channel, kind):
    out, source = open_pair(open_channel, kind)
    out.write_many(iter([b"a", b"", b"a" * 1000]))
    assert sorted(source.receive_many(2) + source.receive_many(2)) == [b"", b"a", b"a" * 1000]
    out.write_many(FRAMES[:2])
    assert sorted(source.receive_many(9)) == sorted(map(bytes, FRAMES[:2]))


def test_an_xbuf_takes_no_block(open_channel):
    with pytest.raises(ValueError, match="xbuf"):
        open_channel("w", type=STEREO).write_many(FRAMES)


@every_ring
def test_a_ring_takes_a_block_whole_or_not_at_all(open_channel, ring):
    out, source = open_channel("w", kind="ring", count=256, **RINGS[ring]), open_channel("t")
    count = fill(out, FRAMES[0])
    source.receive_many(127)
    assert not out.try_write(FRAMES)
    for timeout in 0, 0.001:
        with pytest.raises(TimeoutError) as caught:
            out.write(FRAMES, timeout)
        assert caught.value.written == 0
    call = Call(out.write, FRAMES)
    source.take()
    call.result()
    assert source.receive_many(count).tobytes().endswith(FRAMES[0].tobytes() + FRAMES.tobytes())

    fill(out, FRAMES[0])
    source.take()
    source.close()
    with pytest.raises(BrokenPipeError):
        out.write(FRAMES)


@pytest.mark.parametrize("kind", ["ring", "queue", "lossless-topic"])
def test_a_block_that_exceeds_the_channel_goes_in_parts(open_channel, kind):
    out, source = open_pair(open_channel, kind, type="int64 n")
    numbers = numpy.arange(600 if kind == "ring" else 20)
    with pytest.raises(TimeoutError) as caught:
        out.write(numbers, timeout=0.001)
    assert caught.value.written > 0
    call = Call(out.write, numbers[caught.value.written:])
    received = []
    while len(received) < len(numbers):
        received += source.receive_many(100)["n"].tolist()
    call.result()
    assert received == numbers.tolist()


@pytest.mark.parametrize("kind", ["ring", "queue"])
def test_a_message_that_is_no_value_loses_no_other(open_channel, kind):
    out, source = open_pair(open_channel, kind, type="int16 n", raw=True)
    out.write_many([b"\1\0", b"x", b"\2\0"])
    with pytest.raises(lfxbuf.LengthError) as caught:
        source.receive_many(9)
    assert (caught.value.before.tolist(), caught.value.data) == ([(1,)], b"x")
    assert source.receive_many(9).tolist() == [(2,)]


def test_a_block_ends_before_a_hangup(open_channel):
    out, source = open_pair(open_channel, "ring", type=STEREO)
    out.write(FRAMES)
    out.close()
    assert len(source.receive_many(200)) == 128
    with raises_errno(errno.EPIPE):
        source.receive_many(200)


@in_loop
async def test_blocks_in_asyncio(open_channel):
    out, source = open_pair(open_channel, "ring", type="int64 n")
    numbers = numpy.arange(1200)
    writing = asyncio.gather(out.write_async(numbers[:600]), out.write_many_async(numbers[600:]))
    received = []
    while len(received) < len(numbers):
        received += (await source.receive_many_async(100))["n"].tolist()
    await writing
    assert received == numbers.tolist()

    count = fill(out, (1,))
    source.take()
    task = await waiting(out, out.write_async(numbers[:2]))
    task.cancel()
    await asyncio.wait([task])
    assert await source.receive_into_async(numbers) == count - 1
    with pytest.raises(TimeoutError) as caught:
        await out.write_async(numbers, timeout=0.001)
    assert caught.value.written == count
