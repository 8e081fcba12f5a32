# SPDX-License-Identifier: MIT
"""A message is a value, to Python and to numpy, and each way to write one is checked."""

import asyncio
import copy
import pickle
from collections.abc import Mapping

import numpy
import pytest

import lfxbuf

MIXED = "bool on, float64[2] at, string<=3 s, int16 id"


def messages(channel, *values):
    for value in values:
        channel.write(value)
    return [channel.receive(0) for _ in values]


def test_messages_are_equal_if_their_fields_are(open_channel):
    channel = open_channel("tw", kind="queue", type=MIXED)
    value = {"on": True, "at": [0.0, float("nan")], "s": "a", "id": 1}
    m, *others = messages(channel, value, {**value, "on": False}, {**value, "at": 0},
                          {**value, "s": "ab"}, {**value, "id": 2})
    for same in m.copy(), copy.copy(m), copy.deepcopy(m), pickle.loads(pickle.dumps(m)):
        assert m == same and not m != same and m is not same
    assert m not in others and m != bytes(m)
    with pytest.raises(TypeError, match="unhashable"):
        hash(m)

    # A C program may leave anything in padding, and after the end of a string.
    untidy = bytearray(bytes(m))
    untidy[1] = untidy[26] = 99
    open_channel("w", raw=True).write(untidy)
    received = channel.take(0)
    assert received == m
    assert numpy.asarray(received)["s"] == b"a"


def test_messages_of_other_types_or_lengths_differ():
    def make(type, data):
        return lfxbuf._core.message_from_bytes(type, data)

    assert make("uint8[] a", b"1") == make("uint8[] a", b"1") != make("uint8[] a", b"1\0")
    assert make("uint8 a", b"1") != make("uint8 b", b"1")


def test_a_message_is_a_mapping(open_channel):
    m, = messages(open_channel("rw", type="int32 a, string<=3 s"), (1, "x"))
    assert isinstance(m, Mapping) and isinstance(m, lfxbuf.Message)
    assert ("a" in m, "b" in m, m.get("a"), m.get("b"), m.get("b", 2)) == (True, False, 1, None, 2)
    assert (list(m.items()), list(m.values())) == ([("a", 1), ("s", "x")], [1, "x"])
    assert "%s" % m == repr(m)


@pytest.mark.parametrize("type, values", [
    ("bool a, bool b", [(True, False), (False, False)]),
    ("uint8 a, uint64 b, string<=3 c", [(1, 2**64 - 1, "é".encode()), (2, 3, b"")]),
    ("int8 a, string b", [(1, b"ab"), (2, b"cd")]),
])
def test_numpy_makes_records_of_messages(open_channel, type, values):
    channel = open_channel("rw", kind="topic", type=type, borrow=True)
    copies = messages(open_channel("rw"), *values)
    with channel.borrow(0) as first, channel.borrow(0) as second:
        assert numpy.array([first, second]).tolist() == values
    with pytest.raises(ValueError, match="has ended"):
        numpy.array([first, second])
    assert numpy.array(copies).tolist() == values
    records = numpy.zeros(2, copies[0].dtype)
    records[0], records[1] = copies
    assert records.tolist() == values


def test_numpy_keeps_the_channel_s_layout(open_channel):
    channel = open_channel("tw", kind="queue", type=MIXED)
    received = messages(channel, {"at": [1, 2]}, {"at": [3, 4]})
    records = numpy.fromiter(received, channel.dtype)
    assert records["at"].tolist() == numpy.array(received)["at"].tolist() == [[1, 2], [3, 4]]
    assert numpy.array(received).dtype == channel.dtype


@pytest.mark.parametrize("field, error", [("s", lfxbuf.LengthError), ("on", OverflowError)])
def test_each_way_to_write_is_checked(open_channel, field, error):
    def spoil(record):
        if field == "s":
            record["s"] = b"abcd"
        else:
            record["on"].view(numpy.uint8)[...] = 2

    channel = open_channel("tw", kind="queue", mapped=True, type=MIXED)
    m, = messages(channel, {})
    records = numpy.zeros(2, channel.dtype)
    spoil(records[1:])
    spoil(numpy.asarray(m))
    for value in records[1], records[1:], records[1].tobytes(), bytearray(bytes(m)), m:
        for write in channel.write, channel.try_write, channel.exchange:
            with pytest.raises(error, match=f"{field}'"):
                write(value)
    for write in channel.write, channel.write_many:
        with pytest.raises(error, match=f"{field}'"):
            write(records)
    with pytest.raises(error, match=f"{field}'"), channel.loan() as m:
        spoil(numpy.asarray(m))
    assert channel.fill == 0


def test_a_record_is_written_as_its_dict_would_be(open_channel):
    channel = open_channel("rw", type=MIXED)
    record = numpy.frombuffer(bytearray(b"\1" * channel.size), channel.dtype)
    record["on"], record["at"], record["s"], record["id"] = False, 0, b"", 0
    channel.write(record)
    assert bytes(channel.read()) == bytes(channel.size)
    record["s"] = b"a\0b"
    with pytest.raises(ValueError, match="zero byte"):
        channel.write(record)


def test_numpy_s_numbers_are_numbers(open_channel):
    channel = open_channel("rw", type="bool b, int8 i, float32[4] f, uint64[4] u, bool[2] c, "
                                      "string<=3 s")
    for field, value, expected in [
        ("b", numpy.array(True), True),
        ("i", numpy.array(-3), -3),
        ("f", numpy.float32(2), [2] * 4),
        ("f", numpy.array(2), [2] * 4),
        ("f", numpy.float16(2), [2] * 4),
        ("f", [[1, 2], (3, numpy.float32(4))], [1, 2, 3, 4]),
        ("f", [numpy.array([1, 2]), numpy.array([3, 4])], [1, 2, 3, 4]),
        ("u", numpy.uint8(2), [2] * 4),
        ("u", [[2**64 - 1, 1], [2, 3]], [2**64 - 1, 1, 2, 3]),
        ("c", numpy.True_, [True] * 2),
        ("s", numpy.array(b"ab"), "ab"),
    ]:
        channel.write({field: value})
        assert numpy.asarray(channel.read()[field]).tolist() == expected, (field, value)
    for error, field, value in [
        (OverflowError, "i", numpy.array(300)),
        (TypeError, "u", numpy.float32(2)),
        (OverflowError, "u", numpy.int8(-1)),
        (TypeError, "f", numpy.complex64(1j)),
        (TypeError, "f", [numpy.complex128(1j)] * 4),
        (TypeError, "f", numpy.array("1.5")),
        (TypeError, "f", [[1, 2, 3], [4]]),
        (lfxbuf.LengthError, "f", [[1], [2]]),
        (TypeError, "s", numpy.array(5)),
    ]:
        with pytest.raises(error, match=f"{field}'"):
            channel.write({field: value})


def test_a_number_fills_an_unbounded_array_that_has_a_length(open_channel):
    channel = open_channel("rw", type="float32[] rest")
    for number in 2, numpy.float32(3):
        with channel.loan(numpy.array(2)) as m:
            m["rest"] = number
        assert channel.read()["rest"].tolist() == [number] * 2
        with pytest.raises(TypeError):
            channel.write({"rest": number})


def test_numpy_s_numbers_are_arguments(open_channel):
    channel = open_channel("tw", kind="queue", size=numpy.array(8), count=numpy.uint8(2),
                           overwrite=numpy.True_, wake="tick", tick=numpy.float16(0.5))
    assert (channel.size, channel.count) == (8, 2)
    for timeout in numpy.float32(0.001), numpy.array(0):
        with pytest.raises(TimeoutError):
            channel.take(timeout)
        with pytest.raises(TimeoutError):
            asyncio.run(channel.take_async(timeout))
