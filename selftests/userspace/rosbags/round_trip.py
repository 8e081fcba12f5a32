# SPDX-License-Identifier: MIT
"""Usage: round_trip.py VM_COMMAND...

rosbags writes every ROS 2 type into one bag, which a guest replays and records again. Files with
channels that cannot be converted go along. LFXBUF_SEED picks the values.
"""

import os
import random
import re
import struct
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import StoragePlugin, Writer

import tap
from bag import START, Bag, run_checks, same
from layout import Layout
from values import every_type, from_object, make_value, to_rosbags

LITTLE_ENDIAN = (True, False, True)  # one for each message of a type
BYTES = "std_msgs/msg/UInt8MultiArray"
CDR = b"\0\1\0\0"
SEVEN = CDR + struct.pack("<i", 7)
EMPTY_STRING = CDR + struct.pack("<I", 1) + b"\0"

# For each topic: its schema, its messages, and what the notice says.
UNCONVERTED = {
    "/wide": ("wstring text", [CDR + bytes(4)], "wstring"),
    "/broken": ("int32 [ n", [SEVEN], "is not a type"),
    "/incomplete": ("other/Missing part", [SEVEN], "other/Missing.*does not define"),
    "/short": ("int32 n", [SEVEN, CDR + b"\1", SEVEN], "message 2 .*'n' is cut short"),
    "/swelling": ("string<=60000000 text", [EMPTY_STRING], "does not fit"),
}

seed = int(os.environ.get("LFXBUF_SEED", "1"))
store = every_type()
rng = random.Random(seed)
values = {name: [make_value(store, name, rng) for _ in LITTLE_ENDIAN] for name in store.fielddefs}
scratch = tempfile.TemporaryDirectory(prefix="lfxbuf-rosbags.")
inputs, outputs = Path(scratch.name, "in"), Path(scratch.name, "out")


def topic_of(type_name: str) -> str:
    return "/" + type_name.replace("/msg/", "/")


def serialize(type_name: str, value: dict[str, Any], little_endian: bool = True) -> bytes:
    message = to_rosbags(store, type_name, value)
    return bytes(store.serialize_cdr(message, type_name, little_endian=little_endian))


def write_every() -> None:
    folder = Path(scratch.name, "every")
    with Writer(folder, version=9, storage_plugin=StoragePlugin.MCAP) as writer:
        for name, messages in values.items():
            connection = writer.add_connection(topic_of(name), name, typestore=store)
            for i, value in enumerate(messages):
                writer.write(connection, START + i, serialize(name, value, LITTLE_ENDIAN[i]))
    (folder / "every.mcap").rename(inputs / "every.mcap")


def write_odd() -> None:
    with Bag(inputs / "odd.mcap") as bag:
        for topic, (schema, messages, _) in UNCONVERTED.items():
            channel = bag.channel(topic, bag.schema(schema))
            for data in messages:
                bag.add(channel, 0, data)
        bag.add(bag.channel("/json", bag.schema("{}", encoding="jsonschema"), "json"), 0, b"{}")
        for schema in "int32 n", "float32 x":
            bag.add(bag.channel("/twice", bag.schema(schema)), 0, SEVEN)
        bag.add(bag.channel("/good", bag.schema("int32 n")), 1, SEVEN)
        large = bag.channel("/large", bag.schema("uint8[] data\nstring note"))
        for count in 1, 100_000, 2:
            bag.add(large, 1, CDR + struct.pack("<I", 4 * count) + bytes(4 * count + 4))


def notices(name: str) -> list[str]:
    *lines, status = (outputs / f"{name}.err").read_text().splitlines()
    same(status, "status 0", str(lines))
    return lines


def dumped(name: str) -> dict[str, list[tuple[str, bytes]]]:
    """The name of the type and the bytes, for each message of each channel."""
    channels = defaultdict(list)
    for line in (outputs / f"{name}.dump").read_text().splitlines():
        channel, type_name, digits = line.split(" ")
        channels[channel].append((type_name, bytes.fromhex(digits)))
    return channels


def check_replayed() -> None:
    """what rosbags serializes is replayed to the same values, under its type's name"""
    same(notices("every"), [])
    assert len(values) > 170 and "sensor_msgs/msg/Image" in values
    channels, layout = dumped("every"), Layout(store)
    for name, expected in values.items():
        got = channels[topic_of(name)]
        same([type_name for type_name, _ in got], [name] * len(expected))
        same([layout.read(name, data) for _, data in got], expected, name)


def recorded_values(name: str) -> list[dict[str, Any]]:
    """The guest has added the default."""
    return [*values[name], make_value(store, name, None)]


def check_decoded(decoded: dict[str, list[tuple[str, Any]]]) -> None:
    for name in values:
        got = decoded.pop(topic_of(name))
        same({type_name for type_name, _ in got}, {name})
        same([from_object(store, name, each) for _, each in got], recorded_values(name), name)
    same(sorted(decoded), ["misfit/misfits", "unnamed", "untyped"])
    for topic, data in ("untyped", b"bytes"), ("misfit/misfits", b"odd"):
        same([(name, bytes(each.data)) for name, each in decoded[topic]], [(BYTES, data)])
    same([(each.accel_x, each.notes) for _, each in decoded["unnamed"]], [(-2, ["a", "b"])])


def check_rosbags_reads() -> None:
    """rosbags reads the same topics, definitions and values back, and all else that we record"""
    decoded = defaultdict(list)
    with AnyReader([outputs / "ours.mcap"]) as reader:
        for name in values:
            same(reader.typestore.fielddefs[name], store.fielddefs[name], name)
        for connection, _, data in reader.messages():
            message = reader.deserialize(data, connection.msgtype)
            decoded[connection.topic].append((connection.msgtype, message))
    check_decoded(decoded)


def check_mcap_reads() -> None:
    """MCAP's own ROS 2 decoder does too"""
    decoded = defaultdict(list)
    with (outputs / "ours.mcap").open("rb") as file:
        reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
        for schema, channel, _, message in reader.iter_decoded_messages():
            decoded[channel.topic].append((schema.name, message))
    check_decoded(decoded)


def check_cdr() -> None:
    """our CDR is that of rosbags to the byte, also for each type's default"""
    payloads = defaultdict(list)
    with (outputs / "ours.mcap").open("rb") as file:
        for _, channel, message in make_reader(file).iter_messages():
            payloads[channel.topic].append(message.data)
    for name in values:
        expected = [serialize(name, value) for value in recorded_values(name)]
        same(payloads[topic_of(name)], expected, name)


def check_unconverted() -> None:
    """a channel that cannot be converted is replayed as bytes, with the reason"""
    expected = {
        **{topic: (messages, why) for topic, (_, messages, why) in UNCONVERTED.items()},
        "/json": ([b"{}"], "encoding is 'json'"),
        "/twice": ([SEVEN, SEVEN], "several types"),
    }
    channels = dumped("odd")
    for line, (topic, (messages, why)) in zip(notices("odd"), expected.items(), strict=True):
        assert re.match(f"lfxbuf: '{topic}' is replayed as bytes, since .*{why}", line), line
        same(channels[topic], [("-", data) for data in messages], topic)


def check_the_rest() -> None:
    """the other channels are converted, and hold their longest message"""
    channels = dumped("odd")
    same(channels["/good"], [("tests/msg/Test", struct.pack("<i", 7))])
    same([struct.unpack_from("<I", data, 4)[0] for _, data in channels["/large"]], [4, 400_000, 8])


def main() -> int:
    tap.note(f"LFXBUF_SEED={seed}, {len(values)} types")
    inputs.mkdir()
    write_every()
    write_odd()
    guest = Path(__file__).with_name("guest.sh")
    subprocess.run([*sys.argv[1:], "-f", inputs, "-f", guest, "-o", outputs, "sh guest.sh"],
                   stdin=subprocess.DEVNULL, stdout=sys.stderr, check=True)
    return run_checks([check_replayed, check_rosbags_reads, check_mcap_reads, check_cdr,
                       check_unconverted, check_the_rest])


with scratch:
    sys.exit(main())
