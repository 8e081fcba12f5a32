# SPDX-License-Identifier: MIT
"""Changing a message with spans, in a loan or in a copy."""

import copy
import random

import numpy
import pytest
from definitions import DEFAULT_SCENE, FULL_SCENE, IMAGE, SCENE
from support import open_pair

import lfxbuf

pytestmark = pytest.mark.usefixtures("msg_files")
LARGE = 70000
kinds_that_lend = pytest.mark.parametrize("kind", ["xbuf", "ring", "mapped-queue", "topic"])


def used_pair(open_channel, kind, type=IMAGE):
    """Return a writer and a receiver, with 255 in the room that the writer may be lent."""
    out, source = open_pair(open_channel, kind, type=type, size=3 * LARGE)
    for _ in range(20):
        with out.loan() as m:
            if "fixed" in m:
                m["fixed"] = 255
            m["encoding"] = b"\xff" * 200
            m.claim("data", 2 * LARGE - 500)[:] = 255
        source.receive(0)
    return out, source


def scene(open_channel):
    channel = open_channel("rw", type=SCENE)
    channel.write(FULL_SCENE)
    return channel, channel.read()


def test_an_image_is_filled_in_place(open_channel):
    out = open_channel("w", kind="topic", type=IMAGE, size=3 * LARGE, count=2)
    source = open_channel("r", borrow=True)
    with out.loan() as m:
        header = m["header"]
        header["frame_id"] = "cam"
        header["stamp"]["sec"] = 7
        m.claim("data", (100, 400, 3))[:] = 1, 2, 3
        assert m["data"].ctypes.data % 64 == 0
    with source.borrow(0) as m:
        assert (m["header"]["frame_id"], m["header"]["stamp"]["sec"]) == ("cam", 7)
        assert bytes(m["data"]) == b"\1\2\3" * 40000
        assert len(bytes(m)) == 64 + 120000


@kinds_that_lend
def test_a_loan_publishes_nothing_of_an_earlier_message(open_channel, kind):
    type = f"string encoding, uint8[{LARGE}] fixed, uint8[] data"
    out, source = used_pair(open_channel, kind, type)
    with out.loan() as m:
        m["encoding"] = "a"
        m.claim("data", 1000)[0] = 7
    assert 255 not in bytes(source.receive(0))
    with out.loan() as m:
        with pytest.raises(lfxbuf.LengthError, match="data"):
            m.claim("data", 2 * LARGE)
        with pytest.raises(ValueError, match="dimension"):
            m.claim("data", (LARGE, *[1] * 99))
    assert 255 not in bytes(source.receive(0))
    out.write({"encoding": "a", "data": bytes(1000)})
    assert 255 not in bytes(source.receive(0))


def test_the_rest_of_a_claim_that_was_shortened_is_not_published(open_channel):
    out, source = used_pair(open_channel, "xbuf")
    with out.loan() as m:
        m.claim("data", LARGE + 1000)[:LARGE] = 7
        m["data"] = m["data"][:LARGE]
    m = source.receive(0)
    assert bytes(m["data"]) == b"\7" * LARGE
    assert 255 not in bytes(m)


def test_a_loan_does_not_clear_the_slot(open_channel):
    out, source = used_pair(open_channel, "xbuf")
    with out.loan() as m:
        m.claim("data", LARGE)[0] = 7
    assert (source.receive(0)["data"][1000:] == 255).all()


def test_a_loan_on_the_heap_is_cleared(open_channel):
    out, source = used_pair(open_channel, "queue")
    with out.loan() as m:
        m.claim("data", 2 * LARGE)
    assert not source.receive(0)["data"].any()


def test_a_loan_starts_with_the_defaults(open_channel):
    channel, _ = scene(open_channel)
    with channel.loan() as m:
        assert m.to_dict() == DEFAULT_SCENE
        m.claim("status", 2)[1]["notes"].append("x")
        numpy.asarray(m.claim("points", 2))["y"] = 5
        m.claim("name", 1)[0] = "a"
    status = {"level": 1, "name": "anon", "notes": []}
    assert channel.read().to_dict() == {
        **DEFAULT_SCENE, "status": [status, {**status, "notes": ["x"]}], "name": ["a"],
        "points": [{"x": 0, "y": 5, "z": 0}] * 2}


def test_claims_that_are_refused(open_channel):
    channel, _ = scene(open_channel)
    with channel.loan() as m:
        for error, field, shape in [
            (TypeError, "header", 1), (TypeError, "position", 1.5), (ValueError, "position", -1),
            (lfxbuf.LengthError, "position", (1 << 63, 2)), (lfxbuf.LengthError, "gains", 3),
            (lfxbuf.LengthError, "marks", 3), (lfxbuf.LengthError, "points", 1 << 40),
            (ValueError, "points", (2, 3)), (KeyError, "other", 1),
        ]:
            with pytest.raises(error):
                m.claim(field, shape)
    assert channel.read().to_dict() == DEFAULT_SCENE
    with pytest.raises(TypeError, match="claim"):
        channel.loan(5)


def test_a_claim_gives_an_unbounded_array_its_length(open_channel):
    channel = open_channel("rw", type="uint8 a, int16[] rest", size=100)
    with channel.loan() as m:
        m.claim("rest", (2, 2))[1] = 5
    assert channel.read()["rest"].tolist() == [0, 0, 5, 5]


def test_a_loan_is_as_long_as_what_it_uses_in_the_end(open_channel):
    channel = open_channel("rw", type=IMAGE, size=LARGE + 100)
    with channel.loan() as m:
        for length in 10, LARGE // 2, LARGE, LARGE, 2000:
            m["data"] = bytes(length)
            m["header"] = {"frame_id": "old frame"}
        m["header"]["frame_id"] = "new"
        m["data"] = m["data"][:1000]
    assert len(bytes(channel.read())) == 64 + 1000
    assert b"frame" not in bytes(channel.read())


def test_an_array_that_outlives_its_loan_is_cut_off(open_channel):
    channel = open_channel("rw", type=IMAGE)
    with pytest.warns(lfxbuf.CopyWarning), channel.loan() as m:
        kept = m.claim("data", 3)
        kept[:] = 1
        m["encoding"] = "x" * 2000
        with pytest.raises(lfxbuf.LengthError, match="encoding"):
            m["encoding"] = "y" * 3000
    kept[:] = 2
    assert (bytes(channel.read()["data"]), channel.read()["encoding"]) == (b"\1\1\1", "x" * 2000)


def test_a_copy_grows_unless_an_array_would_be_left_behind(open_channel):
    channel, m = scene(open_channel)
    position, point = m["position"], m["points"][1]
    m["header"]["frame_id"] = "a longer name than it had"
    with pytest.raises(BufferError, match="'string.. name'.*del the array"):
        m["name"] = ["x" * 2000]
    position[0] = 9
    del position
    m["name"] = ["x" * 2000]
    assert numpy.array([point]).tolist() == [(4, 5, 6)]
    channel.write(m)
    assert channel.read() == m
    assert (m["position"].tolist(), m["name"]) == ([9, 2], ["x" * 2000])


def test_a_value_may_come_from_the_message_itself(open_channel):
    _, m = scene(open_channel)
    m["position"] = m["position"][::-1]
    m["marks"] = m["marks"][::-1]
    m["status"][1] = m["status"][0]
    assert m.to_dict() == {**FULL_SCENE, "position": [2, 1], "marks": FULL_SCENE["marks"][::-1],
                           "status": FULL_SCENE["status"][:1] * 2}
    type = "Two two\n===\nMSG: Two\nint32[3] a\nint32[3] b"
    channel = lfxbuf.open(None, "rw", create=True, type=type)
    with channel.loan() as m:
        m["two"] = [1, 2, 3], [4, 5, 6]
        m["two"]["a"] = m["two"]["a"][::-1]
        m["two"] = {"a": m["two"]["b"], "b": m["two"]["a"]}
        assert m["two"].to_dict() == {"a": [4, 5, 6], "b": [3, 2, 1]}
        m["two"] = m["two"]
        assert m["two"].to_dict() == {"a": [4, 5, 6], "b": [3, 2, 1]}


def test_lists_change_their_message(open_channel):
    _, m = scene(open_channel)
    names, points = m["name"], m["points"]
    names += ["c"]
    names.reverse()
    del names[1]
    with pytest.raises(TypeError):
        names.append(5)
    assert names == m["name"] == ["c", "a"]
    last = points[1]
    points.insert(0, (7, 8, 9))
    assert points.pop()["x"] == 4
    points[:1] = []
    assert m.to_dict()["points"] == FULL_SCENE["points"][:1]
    with pytest.raises(IndexError, match=r"points\[1\]"):
        last["x"]


def test_a_list_of_strings_does_not_undo_other_changes(open_channel):
    _, m = scene(open_channel)
    names = m["name"]
    m["name"][0] = "first"
    names[1] = "second"
    assert names == m["name"] == ["first", "second"]


def test_a_value_that_ends_the_loan_is_not_stored(open_channel):
    def names():
        loan.drop()
        yield "a"

    channel, before = scene(open_channel)
    loan = channel.loan()
    with pytest.raises(ValueError, match="has ended"):
        loan.message["name"] = names()
    assert channel.read() == before


@pytest.mark.parametrize("lent", [False, True])
def test_any_order_of_changes_gives_what_it_would_in_a_dict(open_channel, lent):
    def word():
        return "w" * chance.randrange(60)

    def change(target, field, value):
        target(m)[field] = value
        target(expected)[field] = value

    chance = random.Random(1)
    channel, m = scene(open_channel)
    loan, expected = channel.loan(), copy.deepcopy(DEFAULT_SCENE if lent else FULL_SCENE)
    m = loan.message if lent else m
    for _ in range(60):
        status = {"level": 2, "name": word(), "notes": [word() for _ in range(chance.randrange(4))]}
        change(lambda root: root, "status", [dict(status) for _ in range(chance.randrange(1, 4))])
        change(lambda root: root["status"], 0, {**status, "name": word()})
        change(lambda root: root["status"][-1], "notes", [word()])
        change(lambda root: root["header"], "frame_id", word())
        change(lambda root: root, "position", [chance.random()] * chance.randrange(100))
        assert m.to_dict() == expected
    if lent:
        loan.publish()
    else:
        channel.write(m)
    assert channel.read().to_dict() == expected
