# SPDX-License-Identifier: MIT
"""ROS 2's types, and their values as plain dicts, lists, numbers and strings."""

import math
import random
import struct
from dataclasses import dataclass
from typing import Any

import numpy
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

# As the module struct and numpy spell them.
CODES = {
    "bool": "?", "byte": "B", "char": "B", "int8": "b", "uint8": "B", "int16": "h", "uint16": "H",
    "int32": "i", "uint32": "I", "int64": "q", "uint64": "Q", "float32": "f", "float64": "d",
}
# rosbags gives this field to a message that has none.
FILLER = "structure_needs_at_least_one_member"

# What no standard type has.
CORNERS = """
string[2] pair
string<=5[3] labels
string<=5[<=3] few_labels
std_msgs/Empty nothing
std_msgs/Empty[] nothings
std_msgs/String[2] texts
uint8 odd
float64[<=40] padded
std_msgs/Header[<=2] headers
"""


@dataclass(frozen=True)
class Field:
    """With a length it is a fixed array. With a bound, which may be 0 for none, a sequence."""

    name: str
    element: str
    string_bound: int = 0
    length: int | None = None
    bound: int | None = None

    @property
    def is_array(self) -> bool:
        return self.length is not None or self.bound is not None

    @property
    def is_message(self) -> bool:
        return "/" in self.element


def every_type() -> Typestore:
    """Each name that any release of ROS 2 has, with its newest definition."""
    releases = [store for store in Stores if store.name.startswith("ROS2_")]
    definitions: dict[str, Any] = {}
    for release in sorted(releases, key=lambda store: store.name):
        definitions.update(get_typestore(release).fielddefs)
    definitions.update(get_types_from_msg(CORNERS, "tests/msg/Corners"))
    store = get_typestore(Stores.EMPTY)
    store.register(definitions)
    return store


def fields_of(store: Typestore, type_name: str) -> list[Field]:
    fields = []
    for name, (kind, detail) in store.fielddefs[type_name][1]:
        shape = {}
        if kind in (Nodetype.ARRAY, Nodetype.SEQUENCE):
            shape = {"length" if kind == Nodetype.ARRAY else "bound": detail[1]}
            kind, detail = detail[0]
        element, string_bound = detail if kind == Nodetype.BASE else (detail, 0)
        if name != FILLER:
            fields.append(Field(name, element, string_bound, **shape))
    return fields


def random_text(rng: random.Random, bound: int) -> str:
    text = "".join(rng.choices('az /"\\\n\x1bé€😀', k=rng.choice([0, 1, 2, 7, 40])))
    return text.encode()[:bound or None].decode(errors="ignore")


def random_number(rng: random.Random, element: str) -> Any:
    if element == "bool":
        return rng.random() < 0.5
    code = CODES[element]
    number, = struct.unpack(code, rng.randbytes(struct.calcsize(code)))
    # No NaN equals another.
    return -math.inf if math.isnan(number) else number


def make_value(store: Typestore, type_name: str, rng: random.Random | None) -> dict[str, Any]:
    """A random value; or without a generator, the one that is all zeros and empty."""

    def element(field: Field) -> Any:
        if field.is_message:
            return make_value(store, field.element, rng)
        if field.element == "string":
            return random_text(rng, field.string_bound) if rng else ""
        return random_number(rng, field.element) if rng else 0

    def count(field: Field) -> int:
        if field.length is not None or not rng:
            return field.length or 0
        # Many numbers are aligned differently from a few.
        chosen = rng.choice([0, 1, 3, 70] if field.element in CODES else [0, 1, 2, 3])
        return min(chosen, field.bound or chosen)

    return {
        field.name: [element(field) for _ in range(count(field))] if field.is_array
        else element(field)
        for field in fields_of(store, type_name)
    }


def to_rosbags(store: Typestore, type_name: str, value: dict[str, Any]) -> Any:
    def convert(field: Field, given: Any) -> Any:
        if field.is_message and field.is_array:
            return [to_rosbags(store, field.element, each) for each in given]
        if field.is_message:
            return to_rosbags(store, field.element, given)
        if field.is_array and field.element in CODES:
            return numpy.array(given, dtype=CODES[field.element])
        # It takes a single byte to be signed.
        return given - 256 if field.element == "byte" and given > 127 else given

    fields = fields_of(store, type_name)
    return store.types[type_name](**{each.name: convert(each, value[each.name]) for each in fields})


def from_object(store: Typestore, type_name: str, message: Any) -> dict[str, Any]:
    """The value of what rosbags or MCAP's decoder gives."""

    def element(field: Field, got: Any) -> Any:
        if field.is_message:
            return from_object(store, field.element, got)
        # Decoders differ on whether these two have a sign.
        return int(got) % 256 if field.element in ("byte", "char") else got

    def convert(field: Field, got: Any) -> Any:
        if not field.is_array:
            return element(field, got)
        return [element(field, each) for each in (got.tolist() if hasattr(got, "tolist") else got)]

    fields = fields_of(store, type_name)
    return {each.name: convert(each, getattr(message, each.name)) for each in fields}
