# SPDX-License-Identifier: MIT
"""Reads a channel's message by the rules of docs/types.md, without the library."""

import struct
from typing import Any

from rosbags.typesys.store import Typestore

from values import CODES, Field, fields_of

SPAN = "<II"
SPAN_SHAPE = (8, 4)


def round_up(offset: int, align: int) -> int:
    return -(-offset // align) * align


class Layout:
    """A shape is a size and an alignment."""

    def __init__(self, store: Typestore) -> None:
        self.store = store
        self.shapes: dict[str, tuple[int, int]] = {}

    def element_shape(self, field: Field) -> tuple[int, int]:
        if field.is_message:
            return self.message_shape(field.element)
        if field.element == "string":
            return (field.string_bound + 1, 1) if field.string_bound else SPAN_SHAPE
        return (struct.calcsize(CODES[field.element]),) * 2

    def field_shape(self, field: Field) -> tuple[int, int]:
        if field.bound is not None:
            return SPAN_SHAPE
        size, align = self.element_shape(field)
        return size * (field.length or 1), align

    def message_shape(self, type_name: str) -> tuple[int, int]:
        if type_name not in self.shapes:
            end, widest = 0, 1
            for size, align in map(self.field_shape, fields_of(self.store, type_name)):
                end, widest = round_up(end, align) + size, max(widest, align)
            self.shapes[type_name] = max(round_up(end, widest), 1), widest
        return self.shapes[type_name]

    def read_element(self, field: Field, data: bytes, at: int) -> Any:
        if field.is_message:
            return self.read_fields(fields_of(self.store, field.element), data, at)[0]
        if field.element != "string":
            return struct.unpack_from("<" + CODES[field.element], data, at)[0]
        if field.string_bound:
            return data[at:data.index(0, at, at + field.string_bound + 1)].decode()
        offset, count = struct.unpack_from(SPAN, data, at)
        return data[offset:offset + count].decode()

    def read_elements(self, field: Field, data: bytes, at: int, count: int) -> list[Any]:
        size, align = self.element_shape(field)
        assert at % align == 0, field
        return [self.read_element(field, data, at + i * size) for i in range(count)]

    def read_field(self, field: Field, data: bytes, at: int) -> Any:
        if field.bound is not None:
            return self.read_elements(field, data, *struct.unpack_from(SPAN, data, at))
        if field.length is not None:
            return self.read_elements(field, data, at, field.length)
        return self.read_element(field, data, at)

    def read_fields(self, fields: list[Field], data: bytes, at: int) -> tuple[dict[str, Any], int]:
        """Returns their value, and where they end."""
        value = {}
        for field in fields:
            size, align = self.field_shape(field)
            at = round_up(at, align)
            value[field.name] = self.read_field(field, data, at)
            at += size
        return value, at

    def read(self, type_name: str, data: bytes) -> dict[str, Any]:
        fields = fields_of(self.store, type_name)
        if not fields or not takes_the_rest(fields[-1]) or not all(map(is_flat, fields[:-1])):
            return self.read_fields(fields, data, 0)[0]
        value, end = self.read_fields(fields[:-1], data, 0)
        last = fields[-1]
        if last.element == "string":
            return {**value, last.name: data[end:].decode()}
        size, align = self.element_shape(last)
        at = round_up(end, align)
        return {**value, last.name: self.read_elements(last, data, at, (len(data) - at) // size)}


def is_unbounded_string(field: Field) -> bool:
    return field.element == "string" and not field.string_bound


def is_flat(field: Field) -> bool:
    return not field.is_message and field.bound is None and not is_unbounded_string(field)


def takes_the_rest(field: Field) -> bool:
    if field.is_array:
        return field.bound == 0 and field.element in CODES
    return is_unbounded_string(field)
