# SPDX-License-Identifier: MIT
"""Usage: info.py LFXBUF

lfxbuf info, on files that MCAP's own writer makes. It needs no module.
"""

import json
import os
import struct
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from mcap.writer import CompressionType, IndexType

from bag import SECOND, START, Bag, run_checks, same

FORMAT_1 = Path(__file__).parent.parent / "recording" / "format-1.mcap"
FOOTER_BYTES = 37  # with the magic after it
IMAGE = "sensor_msgs/msg/Image"

scratch = tempfile.TemporaryDirectory(prefix="lfxbuf-info.")
path = Path(scratch.name, "run.mcap")


def run(*words: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run([sys.argv[1], "info", *words], capture_output=True, text=True,
                          env={**os.environ, "TZ": "UTC"}, check=False)


def shown(*words: str | Path) -> str:
    result = run(*words)
    same((result.returncode, result.stderr), (0, ""))
    return result.stdout


def info(file: Path = path) -> dict[str, Any]:
    return json.loads(shown(file, "--json"))


def columns(*keys: str, file: Path = path) -> list[tuple[Any, ...]]:
    return [tuple(channel[key] for key in keys) for channel in info(file)["channels"]]


def refuses(words: str, *arguments: str | Path) -> None:
    result = run(*arguments)
    same((result.returncode, result.stdout, result.stderr.count("\n")), (2, "", 1))
    assert words in result.stderr, result.stderr


def write_theirs(**options: Any) -> None:
    """The camera runs for 9 seconds, and the second channel only for one of them."""
    with Bag(path, **{"chunk_size": 200, **options}) as bag:
        camera = bag.channel("/camera", bag.schema("uint8[] data", IMAGE))
        late = bag.channel("/late")
        bag.channel("/idle", bag.schema("wstring text"))
        for second in range(10):
            bag.add(camera, second, b"pixels", sequence=5 * second)
            for tenth in range(11 if second == 7 else 0):
                bag.add(late, second + tenth / 10)


def shows_theirs(late_rate: float = 10) -> None:
    same(columns("name", "type", "messages", "rate", "missed"), [
        ("/camera", IMAGE, 10, 1, None),
        ("/late", None, 11, late_rate, None),
        ("/idle", "tests/msg/Test", 0, None, None),
    ])
    whole = info()
    same([whole[key] for key in ("format", "profile", "start", "duration", "messages")],
         [None, "ros2", START // SECOND, 9, 21])


def replace(old: bytes, new: bytes) -> None:
    """Changes the last place that has those bytes."""
    before, found, after = path.read_bytes().rpartition(old)
    assert found
    path.write_bytes(before + new + after)


def check_layouts() -> None:
    """another program's file gives the same, however much of a summary it has"""
    for options in (
        {}, {"compression": CompressionType.LZ4}, {"use_statistics": False},
        {"repeat_channels": False}, {"repeat_schemas": False},
        {"use_statistics": False, "use_chunking": False},
    ):
        write_theirs(**options)
        shows_theirs()
        same(info()["truncated"], False)
    # With counts but no index, only the file's own duration is known.
    write_theirs(index_types=IndexType.NONE)
    shows_theirs(late_rate=1.11111)


def check_table() -> None:
    """the table"""
    write_theirs()
    lines = [" ".join(line.split()) for line in shown(path).splitlines()]
    same([line for line in lines if not line.startswith("size:")], [
        "format: MCAP, profile ros2", "written by: tests", "start: 2023-11-14 22:13:20.000 +0000",
        "duration: 9s", "messages: 21", "", "NAME MESSAGES RATE MISSED TYPE",
        f"/camera 10 1.0/s - {IMAGE}", "/late 11 10.0/s - -", "/idle 0 - - tests/msg/Test",
    ])


def check_summary_suffices() -> None:
    """a sound summary answers without a chunk being read"""
    write_theirs(compression=CompressionType.NONE)
    replace(b"pixels", b"broken")
    shows_theirs()
    path.write_bytes(path.read_bytes()[:-1])
    refuses("fails its CRC", path)


def check_bad_summaries() -> None:
    """a summary that is damaged, or does not add up, is not believed"""
    write_theirs()
    replace(b"/camera", b"/kamera")
    shows_theirs()
    write_theirs(enable_crcs=False)
    replace(struct.pack("<HQ", 2, 11), struct.pack("<HQ", 2, 12))
    shows_theirs()
    for start in 1, 2**63:
        write_theirs()
        data = bytearray(path.read_bytes())
        struct.pack_into("<Q", data, len(data) - FOOTER_BYTES + 9, start)
        path.write_bytes(data)
        shows_theirs()


def check_truncated() -> None:
    """a truncated file is counted up to its last whole chunk"""
    write_theirs(chunk_size=1, compression=CompressionType.NONE)
    data = path.read_bytes()
    path.write_bytes(data[:data.rindex(b"pixels")])
    same(columns("messages"), [(9,), (11,), (0,)])
    same([info()["truncated"], info()["duration"]], [True, 8])
    assert ", truncated" in shown(path)
    path.write_bytes(data[:10])
    same([info()["channels"], info()["start"]], [[], None])


def check_format_1() -> None:
    """format 1, whole and without its end"""
    path.write_bytes(FORMAT_1.read_bytes()[:-1])
    for file in FORMAT_1, path:
        same(info(file)["format"], 1)
        got = {name: rest for name, *rest in columns("name", "messages", "missed", "misfits",
                                                     file=file)}
        same([len(got), got["format-1/log"], got["format-1/jobs"]], [6, [4, 2, 0], [3, 0, 1]])


def write_ours(missed: dict[str, str] | None) -> None:
    with Bag(path, "lfxbuf 2") as bag:
        ours = {"format": "2", "name": "cam-1"}
        typed = bag.channel("cam_1", bag.schema("int8 n", "a/msg/Respelled"), **ours,
                            type="MSG: a/msg/its_own\nint8 n\n")
        misfits = bag.channel("cam_1/misfits", bag.schema(""), **ours, misfits_of="cam_1")
        again = bag.channel("cam_1_2", bag.schema("", "std_msgs/msg/UInt8MultiArray"), **ours)
        for channel, sequence in (typed, 3), (typed, 7), (misfits, 6), (typed, 8):
            bag.add(channel, 0, sequence=sequence)
        for sequence in 1, 2**31, 2**32 - 1, 0, 2:
            bag.add(again, 0, sequence=sequence)
        if missed:
            bag.writer.add_metadata("lfxbuf.missed", missed)


def check_format_2() -> None:
    """format 2: names, misfits, and what was missed by its record or by the numbers"""
    write_ours({"cam_1": "9", "cam_1_2": "0"})
    same(info()["format"], 2)
    same(columns("name", "type", "messages", "misfits", "missed"),
         [("cam-1", "a/msg/its_own", 4, 1, 9), ("cam_1_2", None, 5, 0, 0)])
    write_ours(None)
    same(columns("missed"), [(4,), (2**32 + 2 - 5,)])


def check_text() -> None:
    """a file's text stays text"""
    nasty = 'a\x1b[2J\n\x9b"\\%s'
    with Bag(path, nasty) as bag:
        bag.channel(nasty, bag.schema("", nasty))
    same([*columns("name", "type"), info()["library"]], [(nasty, nasty), nasty])
    for output in shown(path), shown(path, "--json"):
        assert all(line.isprintable() for line in output.split("\n")), output
    same(shown(path).count("\n"), 7)


def check_long_names() -> None:
    """one long name does not make every row long"""
    with Bag(path) as bag:
        schema = bag.schema("", "x" * 100_000)
        for topic in "y" * 100_000, *map(str, range(100)):
            bag.channel(topic, schema)
    assert len(shown(path)) < 100_000 and len(shown(path, "--json")) < 200_000


def check_errors() -> None:
    """what is no recording is refused in one line"""
    refuses("for a channel, use 'lfxbuf stat'", "robot/pose")
    refuses("give the .mcap file in it", scratch.name)
    refuses("not an MCAP file", __file__)
    refuses("needs the name of a file")
    refuses("one word too many", path, "/camera")


with scratch:
    sys.exit(run_checks([
        check_layouts, check_table, check_summary_suffices, check_bad_summaries, check_truncated,
        check_format_1, check_format_2, check_text, check_long_names, check_errors,
    ]))
