# SPDX-License-Identifier: MIT
"""Opening, reading and writing types with nested messages, strings and sequences."""

import copy
import errno
import gc
import json
import pickle
import struct
import subprocess
import sys
import tracemalloc
from collections.abc import Sequence

import numpy
import pytest
from definitions import DEFAULT_SCENE, FULL_SCENE, IMAGE, SCENE
from support import every_kind, in_loop, open_pair, raises_errno, waiting

import lfxbuf

pytestmark = pytest.mark.usefixtures("msg_files")
LARGE = 300_000


def through(channel, value):
    channel.write(value)
    return channel.read()


def unnamed(type, **options):
    return lfxbuf.open(None, "rw", create=True, type=type, **options)


def test_a_reader_gets_the_whole_type_without_files(open_channel, name, monkeypatch):
    out = open_channel("w", type=IMAGE)
    monkeypatch.delenv("LFXBUF_MSG_PATH")
    out.write({"header": {"frame_id": "map"}})
    with lfxbuf.open(name) as source, lfxbuf.open(name, raw=True) as raw:
        for channel in source, raw, unnamed(source.definition):
            assert channel.type_name == IMAGE
            assert channel.constants == {"MONO": 1, "FAR": "long range"}
        header = source.read()["header"]
    assert (header["frame_id"], header.type_name) == ("map", "base/msg/Header")
    assert "FAR" in out.definition and "FAR" not in out.type
    with raises_errno(errno.EINVAL, match="robot/msg/Image.msg"):
        lfxbuf.open(name, type=IMAGE)
    untyped = lfxbuf.open(None, "w", create=True)
    assert (untyped.type_name, untyped.definition, untyped.constants) == (None, None, {})


def test_a_type_from_a_file(open_channel, msg_folder):
    channel = open_channel("rw", type=msg_folder / "robot/msg/Scene.msg")
    assert through(channel, {}).to_dict() == DEFAULT_SCENE
    assert through(open_channel("rw", type=SCENE), FULL_SCENE)["status"][0].constants["WARN"] == 1
    with raises_errno(errno.EINVAL, match="Absent.msg"):
        open_channel("r", type=msg_folder / "Absent.msg")


def test_the_defaults_are_the_stated_ones_or_else_the_channel_s(open_channel):
    open_channel("w", type="int32 a 5, int32 b")
    for type, expected in [(None, 5), ("int32 a, int32 b", 5), ("int32 a 6, int32 b", 6)]:
        assert dict(through(open_channel("rw", type=type), {"b": 1})) == {"a": expected, "b": 1}


@pytest.mark.parametrize("size", [100, LARGE])
def test_flat_types_have_defaults_too(size):
    for rest, expected in [("int16[] rest [1, 2]", [1, 2]), ("string rest 'hi'", "hi"),
                           ("string rest", "")]:
        type = f"bool on true, uint8[2] pair [8, 9], string<=3 s 'ab', {rest}"
        channel = unnamed(type, size=size)
        defaults = {"on": True, "pair": [8, 9], "s": "ab", "rest": expected}
        assert through(channel, {"s": ""}).to_dict() == {**defaults, "s": ""}
        channel.loan().publish()
        assert channel.read().to_dict() == defaults


@every_kind
def test_a_value_arrives_on_every_kind(open_channel, kind):
    out, source = open_pair(open_channel, kind, type=SCENE)
    out.write(FULL_SCENE)
    assert source.receive(0).to_dict() == FULL_SCENE
    with out.loan() as m:
        for field, value in FULL_SCENE.items():
            m[field] = value
    assert source.receive(0).to_dict() == FULL_SCENE
    if kind != "xbuf":
        out.write_many([{}, {"name": ["a"]}])
        assert sorted(m["name"] for m in source.receive_many(9)) == [[], ["a"]]


def test_the_other_ways_to_write(open_channel):
    channel = open_channel("rtw", type=SCENE)
    assert channel.try_write(FULL_SCENE) and not channel.try_write({})
    assert channel.exchange({}).to_dict() == FULL_SCENE
    assert channel.read().to_dict() == DEFAULT_SCENE
    assert channel.write_if(FULL_SCENE, channel.seq) and not channel.write_if({}, channel.seq)
    assert through(channel, bytes(channel.read())).to_dict() == FULL_SCENE
    assert through(channel, tuple(FULL_SCENE.values())).to_dict() == FULL_SCENE


def test_a_ring_of_fixed_records_is_padded(open_channel):
    out, source = open_pair(open_channel, "ring", type="string a, string b", size=64, fixed=True)
    for _ in range(10):
        out.write(("1" * 24, "2" * 24))
        source.take(0)
        out.write({"a": "x"})
        with out.loan() as m:
            m["a"] = "x"
        for m in source.receive_many(9):
            assert bytes(m) == struct.pack("=4I48s", 16, 1, 0, 0, b"x")


@in_loop
async def test_asyncio_waits_for_room(open_channel):
    out, source = open_pair(open_channel, "mapped-queue", type=IMAGE)
    for height in range(4):
        assert out.try_write({"height": height})
    assert not out.try_write({})
    task = await waiting(out, out.write_async({"height": 4, "data": b"123"}))
    received = [await source.receive_async() for _ in range(5)]
    await task
    assert [m["height"] for m in received] == [0, 1, 2, 3, 4]
    assert bytes(received[4]["data"]) == b"123"


def test_the_layout_is_the_c_struct_and_then_the_spans(open_channel):
    m = through(open_channel("rw", type=IMAGE),
                {"header": {"stamp": (1, 2), "frame_id": "map"}, "height": 3, "data": b"\7\7"})
    assert bytes(m) == struct.pack("=iI2II2I2I", 1, 2, 36, 3, 3, 0, 0, 39, 2) + b"map\7\7"


def test_what_fields_read_as(open_channel):
    m = through(open_channel("rw", type=SCENE), FULL_SCENE)
    assert (m["header"]["frame_id"], m["header"]["stamp"]["sec"]) == ("карта", -1)
    assert (m["position"].dtype, m["position"].tolist()) == (numpy.float64, [1, 2])
    assert json.dumps([m["name"], m["codes"]]) == '[["a", "b"], ["x", "yz"]]'
    points = m["points"]
    assert isinstance(points, Sequence) and len(points) == 2 and points[1] in points
    assert [p["x"] for p in [*points, points[-1], *points[::-1], *reversed(points)]] \
        == [1, 4, 4, 4, 1, 4, 1]
    assert points == points.copy() == pickle.loads(pickle.dumps(points)) != points[:1]
    with pytest.raises(IndexError, match="points"):
        points[2]
    with pytest.raises(KeyError, match=r"'nmae' in 'robot/Status status\[1\]'"):
        m["status"][1]["nmae"]
    assert repr(m["status"][1]) == "<lfxbuf.Message {'level': 1, 'name': '', 'notes': []}>"
    assert "'position': array([1., 2.])" in repr(m)


def test_a_message_and_its_parts_are_values(open_channel):
    channel = open_channel("rw", type=SCENE)
    m = through(channel, FULL_SCENE)
    for value in m, m["header"], m["text"], m["nothing"], m["points"][1], m["status"][0]:
        for same in value.copy(), copy.deepcopy(value), pickle.loads(pickle.dumps(value)):
            assert value == same == value and same.to_dict() == value.to_dict()
            assert (same.type_name, same.constants) == (value.type_name, value.constants)
    for field in FULL_SCENE.keys() - {"nothing"}:
        assert m != through(channel, {**FULL_SCENE, field: DEFAULT_SCENE[field]}), field
    nan = through(channel, {"position": [float("nan")]})
    assert nan == nan.copy()
    assert m["points"][0] != m["points"][1] != m["turn"]


def test_strings_in_spans_are_compared_past_a_zero_byte():
    channel = unnamed("string a, string b")
    one, other = (through(channel, struct.pack("=4I", 16, 3, 0, 0) + text)
                  for text in (b"a\0b", b"a\0c"))
    assert (one["a"], other["a"]) == ("a\0b", "a\0c")
    assert one.copy() == one != other


def test_a_received_message_is_forwarded_whole_or_in_parts(open_channel):
    m = through(open_channel("rw", type=SCENE), FULL_SCENE)
    other = unnamed(SCENE)
    assert through(other, m) == through(other, dict(m)) == m
    assert through(unnamed(IMAGE), {"header": m["header"]})["header"] == m["header"]

    # As a channel's own type, this one has no span.
    text = through(unnamed("base/msg/Text"), m["text"])
    assert bytes(text) == bytes(m["text"]) == b"the last words"
    assert through(other, {"text": text})["text"] == text


def test_values_that_are_accepted(open_channel):
    channel = open_channel("rw", type=SCENE)
    m = through(channel, FULL_SCENE)
    rows = numpy.arange(1, 7).reshape(2, 3)
    for field, value in [
        ("points", rows),
        ("points", rows.tolist()),
        ("points", list(rows)),
        ("points", numpy.array(m["points"])),
        ("points", iter(m["points"])),
        ("marks", numpy.array(m["marks"])),
        ("marks", list(numpy.array(m["marks"]))),
        ("turn", numpy.array([0.5, 0.25])),
        ("name", {"a": 1, "b": 2}.keys()),
        ("name", numpy.array(["a", "b"])),
        ("name", (b"a", "b")),
        ("position", numpy.array([[1], [2]], numpy.int8)),
        ("flags", numpy.frombuffer(b"\2\0", bool)),
    ]:
        assert bytes(through(channel, {**FULL_SCENE, field: value})) == bytes(m), (field, value)


@pytest.mark.parametrize("element", ["uint8", "int16", "float32", "float64"])
def test_arrays_of_any_shape_and_stride(element):
    cube = numpy.arange(24, dtype=element).reshape(2, 3, 4)
    for type in f"string s, {element}[] a", f"{element}[] a":
        channel = unnamed(type)
        for array in (cube, cube.T, cube[:, :, ::-1], cube[::-1, ::2], cube[:0],
                      numpy.broadcast_to(cube[0, 0], (3, 4))):
            assert through(channel, {"a": array})["a"].tolist() == array.ravel().tolist()


def test_an_error_names_its_field_and_changes_nothing(open_channel):
    channel = open_channel("rw", type=SCENE)
    m = through(channel, FULL_SCENE)
    before = bytes(m)
    for error, path, field, value in [
        (KeyError, "'secs' in 'base/Time header.stamp'", "header", {"stamp": {"secs": 1}}),
        (OverflowError, "header.stamp.nanosec", "header", {"stamp": {"nanosec": -1}}),
        (TypeError, "header.frame_id", "header", {"frame_id": 5}),
        (ValueError, "header.frame_id", "header", {"frame_id": "\ud800"}),
        (ValueError, "header.stamp", "header", {"stamp": (1, 2, 3)}),
        (TypeError, "header", "header", None),
        (TypeError, "header.*base/msg/Text", "header", m["text"]),
        (TypeError, r"status\[1\].notes\[2\]", "status", [{}, {"notes": ["a", "b", 3]}]),
        (lfxbuf.LengthError, "status", "status", [{}] * 4),
        (TypeError, "status", "status", {"level": 1}),
        (lfxbuf.LengthError, "marks", "marks", [{}]),
        (lfxbuf.LengthError, r"marks\[1\].tag", "marks", [{}, {"tag": "abcd"}]),
        (lfxbuf.LengthError, "points", "points", numpy.zeros((2, 4))),
        (OverflowError, "points.y", "points", numpy.array([[0, 1e300, 0]])),
        (TypeError, "name", "name", "ab"),
        (TypeError, "name", "name", {"a", "b"}),
        (ValueError, r"name\[0\]", "name", ["a\0b"]),
        (TypeError, "position", "position", 1.0),
        (TypeError, "position", "position", ["1"]),
        (lfxbuf.LengthError, "gains", "gains", [1, 2, 3]),
        (OverflowError, "gains", "gains", numpy.array([1 << 15])),
    ]:
        with pytest.raises(error, match=path):
            channel.write({field: value})
        with pytest.raises(error, match=path):
            m[field] = value
    with pytest.raises(TypeError, match=r"status\[1\].notes\[0\]"):
        m["status"][1]["notes"] = [1]
    with pytest.raises(lfxbuf.LengthError, match="'position'.* 4096 bytes"):
        channel.write({"position": [0] * 512})
    with pytest.raises(TypeError, match="write_many"):
        channel.write([{}])
    assert bytes(m) == bytes(channel.read()) == before


@pytest.mark.parametrize("kind, type", [("xbuf", "uint8[] data"), ("ring", IMAGE), ("topic", IMAGE),
                                        ("mapped-queue", f"uint8[{LARGE}] data")])
def test_a_large_array_is_copied_only_into_the_channel(open_channel, kind, type):
    size = None if str(LARGE) in type else LARGE + 64
    out, source = open_pair(open_channel, kind, type=type, size=size)
    frame = numpy.arange(LARGE, dtype=numpy.uint8).reshape(100, -1)[::-1]
    tracemalloc.start()
    out.write({"data": frame})
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < LARGE / 10
    assert bytes(source.receive(0)["data"]) == frame.tobytes()


def test_a_borrow_is_in_place_and_its_parts_end_with_it(open_channel):
    out = open_channel("w", kind="topic", type=SCENE, count=2, borrows=1)
    source = open_channel("r", borrow=True)
    out.write(FULL_SCENE)
    with source.borrow(0) as m:
        points, point, names, header = m["points"], m["points"][0], m["name"], m["header"].copy()
        assert numpy.shares_memory(m["position"], m["position"])
        assert not m["position"].flags.writeable and not numpy.asarray(points).flags.writeable
        for change in lambda: point.__setitem__("x", 1), points.clear, lambda: m.claim("flags", 1):
            with pytest.raises(ValueError, match="read-only"):
                change()
    for use in (lambda: point["x"], lambda: len(points), point.copy, lambda: numpy.array([point]),
                lambda: out.write({"points": [point]})):
        with pytest.raises(ValueError, match="has ended"):
            use()

    # None of those holds the only borrow, but an array does.
    out.write(FULL_SCENE)
    with source.borrow(0) as m:
        kept = numpy.asarray(m["points"])
    for _ in range(30):
        out.write({"points": numpy.zeros((9, 3))})
    with raises_errno(errno.ETOOMANYREFS):
        source.borrow(0)
    source.close()
    assert (kept["x"].tolist(), names, header["frame_id"]) == ([1, 4], ["a", "b"], "карта")


def test_a_part_keeps_the_copy_that_it_is_in(open_channel):
    channel = open_channel("rw", type=SCENE)
    status = through(channel, FULL_SCENE)["status"][0]
    channel.close()
    gc.collect()
    assert status["notes"] == FULL_SCENE["status"][0]["notes"]


def test_nested_types_without_spans_have_a_dtype(open_channel):
    out, source = open_pair(open_channel, "ring", type="shape/msg/Twist")
    point = [(axis, "f4") for axis in "xyz"]
    assert out.dtype == numpy.dtype([("linear", point), ("angular", point)])
    numbers = numpy.arange(12, dtype=numpy.float32).reshape(2, 6)
    for block in numbers, numbers.tolist(), numbers.view(out.dtype):
        out.write(block)
        assert source.receive_many(9)["angular"]["y"].tolist() == [4, 10]
    out.write(numbers[0])
    m = source.take(0)
    records = numpy.zeros(2, point)
    records[0], records[1] = m["linear"], m["angular"]
    assert records.tolist() == numpy.array([m["linear"], m["angular"]]).tolist() \
        == [(0, 1, 2), (3, 4, 5)]

    scene = unnamed(SCENE)
    m = through(scene, {})
    for use in lambda: scene.dtype, lambda: numpy.asarray(m), lambda: numpy.asarray(m["status"]):
        with pytest.raises(TypeError, match="no dtype"):
            use()


def test_nested_records_are_checked_and_tidied(open_channel):
    channel = open_channel("rw", type="int8 a, shape/Mark[2] marks, string<=1[2] s")
    clean = bytes(through(channel, {"marks": [{}, {"tag": "a"}]}))
    record = numpy.frombuffer(bytearray(clean), channel.dtype)
    record.view(numpy.uint8)[[1, 10, 23]] = 9  # padding
    assert bytes(through(channel, record)) == clean
    for error, field, value in [(ValueError, "tag", b"a\0b"), (lfxbuf.LengthError, "tag", b"abcd"),
                                (OverflowError, "on", numpy.frombuffer(b"\2", bool))]:
        spoilt = record.copy()
        spoilt["marks"][field][:, 1] = value
        with pytest.raises(error, match=rf"marks\[1\].{field}"):
            channel.write(spoilt)
    open_channel("w", raw=True).write(clean.replace(b"a\0\0", b"a\0b"))
    assert numpy.asarray(channel.read()["marks"])["tag"].tolist() == [b"", b"a"]


@pytest.mark.parametrize("spans, problem", [
    ((16, 2, 0, 0, 32, 99, 0, 0), r"name\[0\]' has a span that lies outside"),
    ((16, 1 << 29, 0, 0), "name' has a span that lies outside"),
    ((0, 0, 17, 1), "position' .* misaligned"),
    ((0, 0, 8, 1), "position' .* backwards"),
    ((16, 2, 0, 0, 32, 16, 32, 16), r"name\[1\]' .* shares"),
])
def test_a_forged_span_is_refused(open_channel, spans, problem):
    type = "string[] name, float64[] position"
    out, source = open_pair(open_channel, "ring", type=type, raw=True)
    forged = struct.pack(f"={len(spans)}I", *spans).ljust(48, b"x")
    for receive in source.take, source.borrow:
        out.write(forged)
        with pytest.raises(lfxbuf.LengthError, match=problem) as caught:
            receive(0)
        assert (caught.value.errno, caught.value.data) == (errno.EBADMSG, forged)
    with pytest.raises(lfxbuf.LengthError, match=problem):
        unnamed(source.type).write(forged)


def test_a_span_is_checked_again_for_each_use(open_channel):
    m = through(open_channel("rw", type=IMAGE), {"header": {"frame_id": "map"}, "data": b"1"})
    header = m["header"]
    memoryview(m["data"].base)[:] = b"\xff" * len(bytes(m))
    for use in (lambda: m["data"], lambda: header["frame_id"], header.copy, m.copy, m.to_dict,
                lambda: repr(m), lambda: m == m):
        with raises_errno(errno.EBADMSG, match="span"):
            use()


@pytest.mark.slow
def test_all_but_arrays_works_without_numpy():
    program = f"""if True:
        import sys
        sys.modules["numpy"] = None
        import lfxbuf
        channel = lfxbuf.open(None, "rw", create=True, type={SCENE!r})
        channel.write({FULL_SCENE!a})
        m = channel.read()
        m["name"].append("c")
        assert m["status"][0]["notes"][0] == "hot" and m == m.copy()
        assert m.to_dict() == {{**{FULL_SCENE!a}, "name": ["a", "b", "c"]}}
    """
    subprocess.run([sys.executable, "-c", program], check=True)
