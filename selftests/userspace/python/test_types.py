# SPDX-License-Identifier: MIT
"""Messages of a type: their layout, and every way to get a value wrong."""

import pickle
import struct

import numpy
import pytest
from support import every_kind, open_pair

import lfxbuf

POSE = "bool on, float64[3] at, string<=4 frame, int16 id"
POSE_STRUCT = struct.Struct("=?7x3d5sxh")


@every_kind
def test_the_layout_is_the_c_struct(open_channel, kind):
    out, source = open_pair(open_channel, kind, type=POSE)
    out.write({"on": True, "at": [1, 2, 3], "frame": "base", "id": -2})
    m = source.receive(0)
    assert bytes(m) == POSE_STRUCT.pack(True, 1, 2, 3, b"base", -2)
    assert (m["on"], m["at"].tolist(), m["frame"], m["id"]) == (True, [1, 2, 3], "base", -2)


def test_numbers_at_their_limits(open_channel):
    integers = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]
    channel = open_channel("rw", type=", ".join(f"{t} a_{t}" for t in integers))
    for spelling in integers:
        field, limits = f"a_{spelling}", numpy.iinfo(spelling)
        assert channel.dtype[field] == spelling
        for value in limits.min, limits.max:
            channel.write({field: value})
            assert channel.read()[field] == int(numpy.asarray(channel.read())[field]) == value
        for value in limits.min - 1, limits.max + 1:
            with pytest.raises(OverflowError, match=field):
                channel.write({field: value})


def test_values_that_are_accepted(open_channel):
    channel = open_channel("rw", type="bool b, float32 f, uint8[4] u, float32[2] g, string<=3 s")
    for field, value, expected in [
        ("b", numpy.True_, True),
        ("b", 0, False),
        ("f", numpy.float32(0.5), 0.5),
        ("f", float("inf"), float("inf")),
        ("u", b"\1\2\3\4", [1, 2, 3, 4]),
        ("u", 9, [9, 9, 9, 9]),
        ("u", range(4), [0, 1, 2, 3]),
        ("u", numpy.array([[0, 1], [2, 255]]), [0, 1, 2, 255]),
        ("u", numpy.arange(4, dtype=numpy.uint8)[::-1], [3, 2, 1, 0]),
        ("g", numpy.array([0.5, 2]), [0.5, 2]),
        ("g", numpy.array([0.5, 2], ">f4"), [0.5, 2]),
        ("s", "é", "é"),
        ("s", b"\xff", "\udcff"),
    ]:
        channel.write({field: value})
        assert numpy.array_equal(channel.read()[field], expected), (field, value)


def test_values_that_are_refused(open_channel):
    channel = open_channel("rw", type="bool b, float32 f, uint8[4] u, float32[2] g, string<=3 s")
    channel.write((True, 1, 2, 3, "abc"))
    m = channel.read()
    before = bytes(m)
    for error, field, value in [
        (KeyError, "other", 1),
        (OverflowError, "b", 2),
        (TypeError, "b", "yes"),
        (OverflowError, "f", 1e300),
        (TypeError, "f", None),
        (lfxbuf.LengthError, "u", [1, 2, 3]),
        (lfxbuf.LengthError, "u", numpy.zeros(5, numpy.uint8)),
        (lfxbuf.LengthError, "u", numpy.zeros(1, numpy.uint32)),
        (OverflowError, "u", [1, 2, 3, 256]),
        (OverflowError, "u", numpy.array([1, 2, 3, -1])),
        (TypeError, "u", numpy.zeros(4)),
        (TypeError, "u", 1.5),
        (TypeError, "u", "abcd"),
        (TypeError, "g", bytes(8)),
        (OverflowError, "g", numpy.array([0, 1e300])),
        (lfxbuf.LengthError, "s", "éé"),
        (ValueError, "s", "a\0b"),
        (TypeError, "s", 5),
    ]:
        with pytest.raises(error, match=f"{field}'"):
            channel.write({field: value})
        with pytest.raises(error, match=f"{field}'"):
            m[field] = value
    with pytest.raises(TypeError):
        del m["b"]
    assert bytes(m) == bytes(channel.read()) == before


def test_whole_values(open_channel):
    channel = open_channel("rw", type=POSE)
    packed = POSE_STRUCT.pack(True, 1, 2, 3, b"b", 4)
    record = numpy.frombuffer(packed, channel.dtype)
    unpadded = numpy.array((True, (1, 2, 3), b"b", 4),
                           [("on", "?"), ("at", "f8", 3), ("frame", "S1"), ("id", "i2")])
    for value in (packed, bytearray(packed), (True, (1, 2, 3), "b", 4), record, record[0],
                  unpadded):
        channel.write({})
        channel.write(value)
        assert bytes(channel.read()) == packed

    other_type = lfxbuf.open(None, "rw", create=True, type="float64[5] at")
    other_type.write({})
    for error, value in [
        (lfxbuf.LengthError, packed[:-1]),
        (ValueError, (True, (1, 2, 3))),
        (TypeError, 5),
        (TypeError, numpy.zeros(5)),
        (TypeError, numpy.zeros((), [("on", "?"), ("at", "i8", 3), ("frame", "S5"), ("id", "i2")])),
        (ValueError, numpy.zeros(2, channel.dtype)),
        (TypeError, other_type.read()),
    ]:
        with pytest.raises(error):
            channel.write(value)
    assert bytes(channel.read()) == packed


def test_a_message(open_channel):
    channel = open_channel("rw", type="int32 a, string<=3 s")
    channel.write((1, "one"))
    m = channel.read()
    assert (list(m), len(m), dict(m)) == (["a", "s"], 2, {"a": 1, "s": "one"})
    assert repr(m) == "<lfxbuf.Message {'a': 1, 's': 'one'}>"
    duplicates = [m.copy(), pickle.loads(pickle.dumps(m))]
    numpy.asarray(m)["a"] = 2
    m["s"] = "x"
    assert m.tobytes() == b"\2\0\0\0x\0\0\0"
    assert [dict(duplicate) for duplicate in duplicates] == [{"a": 1, "s": "one"}] * 2
    with pytest.raises(TypeError):
        numpy.frombuffer(m)


def test_an_unbounded_array(open_channel):
    channel = open_channel("rw", type="uint8 n, int32[] rest", size=22)
    for rest in [], [1], [1, 2, 3, 4]:
        channel.write({"rest": rest})
        assert channel.read()["rest"].tolist() == rest
        assert numpy.asarray(channel.read())["rest"].tolist() == rest
    with pytest.raises(lfxbuf.LengthError):
        channel.write((0, [1, 2, 3, 4, 5]))

    with channel.loan() as m:
        assert len(m["rest"]) == 4
        with pytest.raises(lfxbuf.LengthError):
            m["rest"] = range(5)
        m["rest"] = [7, 8]
    assert channel.read()["rest"].tolist() == [7, 8]
    with channel.loan(3) as m:
        m["rest"][:] = 9
    assert channel.read()["rest"].tolist() == [9, 9, 9]
    with pytest.raises(lfxbuf.LengthError):
        channel.loan(2**62)


def test_an_unbounded_string(open_channel):
    channel = open_channel("rw", type="string text", size=8)
    channel.write(("8 bytes.",))
    assert channel.read()["text"] == "8 bytes."
    with channel.loan() as m:
        assert m["text"] == ""
        m["text"] = "ab"
    assert bytes(channel.read()) == b"ab"


def test_a_loan_starts_with_empty_numbers(open_channel):
    channel = open_channel("rw", type="int8 a, int32[2] b, string<=2 c", kind="topic", count=1)
    for _ in range(100):
        channel.write((1, (2, 3), "xy"))
    with channel.loan() as m:
        assert (m["a"], m["c"]) == (0, "")
    with pytest.raises(TypeError, match="unbounded"):
        channel.loan(1)


def test_a_message_that_is_no_value_is_not_lost(open_channel):
    source = open_channel("t", kind="ring", type="int32 a, int32[] rest")
    out = open_channel("w", raw=True)
    for receive in source.take, source.borrow:
        out.write(b"12345")
        with pytest.raises(lfxbuf.LengthError) as caught:
            receive()
        assert caught.value.data == b"12345"
    out.write(bytes(4))
    assert source.take(0)["a"] == 0


def test_a_value_that_closes_the_channel(open_channel):
    class Closes:
        def __index__(self):
            channel.close()
            return 1

    channel = open_channel("w", type="int32 a")
    with pytest.raises(lfxbuf.ClosedError):
        channel.write({"a": Closes()})
    channel = open_channel("w", type="int32 a")
    with pytest.raises(lfxbuf.ClosedError), channel.loan() as m:
        m["a"] = Closes()
        assert m["a"] == 1
