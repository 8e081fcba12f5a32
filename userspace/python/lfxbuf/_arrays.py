# SPDX-License-Identifier: MIT
"""All that needs numpy. The extension imports this when it first meets an array."""

from __future__ import annotations

import errno
import math
from typing import Any

from ._errors import LengthError

try:
    import numpy
except ImportError as error:
    raise ImportError("lfxbuf needs numpy for arrays and records: install it with pip, "
                      "or install the package python3-numpy", name="numpy") from error

empty = numpy.empty
ndarray = numpy.ndarray
void = numpy.void

# For each kind of element, in numpy's letters, the kinds that can become it.
CONVERTIBLE = {"b": "biu", "i": "biu", "u": "biu", "f": "biuf"}


def element_dtype(letter: str, size: int) -> numpy.dtype[Any]:
    return numpy.dtype(f"{letter}{size}")


def record_dtype(fields: list[tuple[str, object, int]], size: int,
                 aligned: bool) -> numpy.dtype[Any]:
    """Describe a message of size bytes, whose fields the library has laid out."""
    description: Any = {"names": [], "formats": [], "offsets": [], "itemsize": size}
    for name, format, offset in fields:
        description["names"].append(name)
        description["formats"].append(format)
        description["offsets"].append(offset)
    # When numpy joins records, it keeps the padding only of a dtype that is called aligned.
    dtype: numpy.dtype[Any] = numpy.dtype(description, align=aligned)
    return dtype


def integer_range(dtype: numpy.dtype[Any]) -> range:
    if dtype.kind == "b":
        return range(2)
    limits = numpy.iinfo(dtype)
    return range(limits.min, limits.max + 1)


def convert(value: Any, dtype: numpy.dtype[Any], declaration: str) -> Any:
    """Return value as a contiguous array of dtype. Only a float's precision may be lost."""
    field = f"the field '{declaration}'"
    array = numpy.asarray(value)
    if array.ndim == 0:
        raise TypeError(f"{field} cannot take a value of type {type(value).__name__}")
    if array.dtype.kind not in CONVERTIBLE[dtype.kind]:
        raise TypeError(f"{field} cannot take an array of {array.dtype}; convert it with astype()")
    if dtype.kind != "f" and array.size and not numpy.can_cast(array.dtype, dtype):
        for extreme in int(array.min()), int(array.max()):
            if extreme not in integer_range(dtype):
                raise OverflowError(f"{extreme} does not fit {field}")
    try:
        with numpy.errstate(over="raise"):
            return numpy.ascontiguousarray(array, dtype)
    except FloatingPointError:
        raise OverflowError(f"a number of the array does not fit {field}") from None


def flatten(rows: tuple[Any, ...]) -> tuple[Any, ...]:
    """Return the items of nested lists unconverted. Rows of unequal lengths stay lists."""
    return tuple(numpy.array(rows, object).flat)


def join(path: str, name: str) -> str:
    return f"{path}.{name}" if path else name


def is_same_element(actual: numpy.dtype[Any], expected: numpy.dtype[Any]) -> bool:
    """Nested records are compared when their turn comes."""
    if expected.base.names is not None:
        return actual.base.names is not None
    return actual.base == expected.base or actual.base.kind == expected.base.kind == "S"


def record_values(array: Any, dtype: numpy.dtype[Any], path: str) -> list[tuple[Any, ...]]:
    """Return the fields of records that differ from dtype at most in padding and lengths."""
    names = dtype.names or ()
    if array.dtype.names != names:
        taker = f"the field '{path}'" if path else "the channel"
        advice = "" if path else "; write_many() takes a list of messages"
        raise TypeError(f"{taker} takes a dict or a record with the fields {', '.join(names)}, "
                        f"not an array of {array.dtype}{advice}")
    for name in names:
        if not is_same_element(array.dtype[name], dtype[name]):
            raise TypeError(f"the record's field '{join(path, name)}' is of "
                            f"{array.dtype[name].base}, where the channel has {dtype[name].base}")
    return [tuple(record[name] for name in names) for record in array.reshape(-1)]


def count_numbers(dtype: numpy.dtype[Any]) -> int:
    """Return 0 unless it is all numbers. An unbounded field has none in the dtype of a channel."""
    element = dtype.base
    if element.names is None:
        return 0 if element.kind == "S" else math.prod(dtype.shape)
    counts = [count_numbers(element[name]) for name in element.names]
    return sum(counts) * math.prod(dtype.shape) if all(counts) else 0


def fill_with_numbers(target: Any, numbers: Any, path: str) -> None:
    """Give each element of target, in order, as many of the numbers as it has."""
    numbers = numbers.reshape(*target.shape, -1)
    if target.dtype.names is None:
        given = numbers.tolist() if numbers.dtype == object else numbers
        target[...] = convert(given, target.dtype, f"{target.dtype} {path}").reshape(target.shape)
        return
    for name in target.dtype.names:
        width = count_numbers(target.dtype[name])
        fill_with_numbers(target[name], numbers[..., :width], join(path, name))
        numbers = numbers[..., width:]


def records_of_numbers(array: Any, dtype: numpy.dtype[Any], spelling: str, path: str) -> Any:
    """Return a record for each row of array. A row has the numbers of all fields in order."""
    width = count_numbers(dtype)
    if width not in (array.size, math.prod(array.shape[1:])):
        value = f"A message in the field '{path}'" if path else f"A value of the type '{spelling}'"
        raise LengthError(errno.EMSGSIZE, f"{value} has {width} numbers, "
                                          f"unlike a row of an array of the shape {array.shape}")
    records = numpy.zeros(array.size // width, dtype)
    fill_with_numbers(records, array, path)
    return records


def to_records(value: Any, dtype: numpy.dtype[Any], spelling: str, path: str) -> Any:
    """Return an array or a list as a contiguous array of dtype, or as a tuple for each record.

    path names the field that takes them, and is empty for a channel.
    """
    array = numpy.asarray(value)
    if not array.size:
        return []
    if array.dtype == dtype and count_numbers(dtype):
        return numpy.ascontiguousarray(array)
    if array.dtype.kind not in "biuf" or not count_numbers(dtype):
        return record_values(array, dtype, path)
    if isinstance(value, list) and array.dtype.kind == "f":
        # numpy has made floats of any integers among them.
        array = numpy.array(value, object)
    return records_of_numbers(array, dtype, spelling, path)
