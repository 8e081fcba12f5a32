# SPDX-License-Identifier: MIT
"""Opening, describing and closing a channel, and the errors of each."""

import copy
import errno
import os
import pickle
import weakref

import pytest
from support import KINDS, every_kind, raises_errno

import lfxbuf


@every_kind
def test_attributes(open_channel, name, kind):
    creation, _ = KINDS[kind]
    channel = open_channel("w", size=100, mode=0o640, **creation)
    assert (channel.name, channel.kind, channel.size) == (name, creation["kind"], 100)
    assert channel.count == creation.get("count", 1)
    assert (channel.type, channel.dtype, channel.seq, channel.writers) == (None, None, None, 1)
    assert channel.stat()["mode"] == 0o640
    assert repr(channel) == f"<lfxbuf.Channel '{name}', {creation['kind']}>"


def test_a_missing_channel_is_named(name):
    with pytest.raises(FileNotFoundError, match=name):
        lfxbuf.open(name)
    with pytest.raises(FileNotFoundError, match=name):
        lfxbuf.remove(name)


def test_exclusive(open_channel, name):
    open_channel("w", exclusive=True)
    with pytest.raises(FileExistsError, match=name):
        open_channel("w", exclusive=True)


def test_a_mismatch_is_explained(open_channel):
    open_channel("w", kind="queue", count=8, type="uint64 time, float32 y")
    with raises_errno(errno.EMEDIUMTYPE, match="count"):
        open_channel("t", count=9)
    with raises_errno(errno.EPROTOTYPE, match="float32 y.*float64 y"):
        open_channel("t", type="uint64 time, float64 y")


@pytest.mark.parametrize("kind, flag", [("ring", "fixed"), ("queue", "overwrite"),
                                        ("queue", "mapped"), ("topic", "lossless"),
                                        ("queue", "persistent")])
def test_a_stated_no_must_match(open_channel, name, kind, flag):
    open_channel("w", kind=kind, size=8, **{flag: True})
    with raises_errno(errno.EMEDIUMTYPE, match=f"(?i){flag}"):
        lfxbuf.open(name, "t", **{flag: False})
    open_channel("t", **{flag: None})
    lfxbuf.remove(name)
    open_channel("w", kind=kind, **{flag: False})
    open_channel("w" if kind != "ring" else "t", **{flag: False})


def test_a_bad_type_is_explained(open_channel):
    with raises_errno(errno.EINVAL, match="float33"):
        open_channel("w", type="float33 x")


def test_bad_arguments(name):
    for error, text, rights, options in [
        (ValueError, "rights", "rx", {}),
        (TypeError, "rights", 7, {}),
        (ValueError, "kind must be one of", "w", {"kind": "pipe"}),
        (ValueError, "wake must be one of", "w", {"wake": "never"}),
        (ValueError, "size", "w", {"size": -1}),
        (ValueError, "writers", "w", {"writers": 2**32 + 1}),
        (TypeError, "count", "w", {"count": 1.5}),
        (ValueError, "tick", "w", {"wake": "tick", "tick": 1000}),
        (ValueError, "group", "w", {"group": "no such group"}),
        (TypeError, "type must be a str", "w", {"type": int}),
        (ValueError, "null", "w", {"type": "int8 a\0, int8 b"}),
    ]:
        with pytest.raises(error, match=text):
            lfxbuf.open(name, rights, create=True, **options)
    with pytest.raises(ValueError, match="null"):
        lfxbuf.open("a\0b", "w", create=True)
    with pytest.raises(TypeError):
        lfxbuf.Channel()


def test_bad_arguments_of_a_method(open_channel):
    channel = open_channel("rtw", kind="queue")
    for error, call in [
        (TypeError, lambda: channel.write()),
        (TypeError, lambda: channel.write(b"", 1, 2)),
        (TypeError, lambda: channel.write(b"", value=b"")),
        (TypeError, lambda: channel.take(timeuot=1)),
        (TypeError, lambda: channel.take("1")),
        (ValueError, lambda: channel.take(-1)),
        (ValueError, lambda: channel.take(float("nan"))),
        (ValueError, lambda: channel.read_at(-1)),
    ]:
        with pytest.raises(error):
            call()
    channel.write(timeout=float("inf"), value=b"x")
    assert channel.take(timeout=None) == b"x"


def test_persistent_until_removed(name):
    with lfxbuf.open(name, "w", create=True, persistent=True) as channel:
        channel.write(b"kept")
    assert lfxbuf.open(name).read() == b"kept"
    lfxbuf.remove(name)
    with pytest.raises(FileNotFoundError):
        lfxbuf.open(name)


def test_the_last_reference_closes(name):
    channel = weakref.ref(lfxbuf.open(name, "w", create=True))
    assert channel() is None
    with pytest.raises(FileNotFoundError):
        lfxbuf.open(name)


def test_an_unnamed_channel_is_shared_by_descriptor():
    with lfxbuf.open(None, "rw", create=True, kind="topic", type="int8 a") as out:
        with lfxbuf.from_fd(out.mint("r", borrow=True)) as reader:
            assert (reader.name, reader.type) == (None, "int8 a")
            out.write((3,))
            with reader.borrow(0) as m:
                assert m["a"] == 3


def test_a_foreign_descriptor_stays_open():
    with open(os.devnull) as file:
        with raises_errno(errno.ENOTTY, match="not a descriptor of a channel"):
            lfxbuf.from_fd(file.fileno())
        assert file.read() == ""


def test_the_default_buffer():
    with lfxbuf.open(None, "rw") as channel:
        channel.write(b"shared")
        assert channel.read() == b"shared"


def test_taking_from_a_topic_that_is_not_lossless_names_the_way_out(open_channel):
    source = open_channel("t", kind="topic")
    for call, number in (source.receive, errno.EBADF), (source.take, errno.EOPNOTSUPP):
        with raises_errno(number, match="not lossless, so open it with 'r'"):
            call(0)


def test_a_missing_right_is_named(open_channel):
    reader = open_channel("r")
    for call in reader.loan, reader.take, lambda: reader.write(b""):
        with raises_errno(errno.EBADF, match="not in 'r'"):
            call()


def test_every_call_fails_after_close(open_channel):
    channel = open_channel("rtw")
    channel.close()
    channel.close()
    assert channel.closed
    for method, *args in [
        ("write", b""), ("try_write", b""), ("write_if", b"", 0), ("exchange", b""), ("loan",),
        ("read",), ("read_next",), ("read_at", 1), ("take",), ("borrow",), ("receive",),
        ("wait_writers", 0), ("fileno",), ("stat",), ("ack_hangup",), ("interrupt",), ("resume",),
        ("mint", "r"), ("__iter__",), ("__aiter__",), ("__getattribute__", "writers"),
        ("__getattribute__", "fill"), ("__getattribute__", "capacity"),
    ]:
        with pytest.raises(lfxbuf.ClosedError):
            getattr(channel, method)(*args)


def test_a_channel_cannot_be_copied(open_channel):
    for duplicate in pickle.dumps, copy.copy:
        with pytest.raises(TypeError, match="send its name"):
            duplicate(open_channel("r"))
