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


def field_format(letter: str, size: int, count: int | None) -> object:
    if letter == "S":
        return f"S{count}"
    element = element_dtype(letter, size)
    return element if count is None else (element, (count,))


def record_dtype(fields: list[tuple[str, str, int, int | None, int]],
                 size: int, aligned: bool) -> numpy.dtype[Any]:
    """Describe a message of size bytes, whose fields the library has laid out."""
    description: Any = {"names": [], "formats": [], "offsets": [], "itemsize": size}
    for name, letter, element_size, count, offset in fields:
        description["names"].append(name)
        description["formats"].append(field_format(letter, element_size, count))
        description["offsets"].append(offset)
    # When numpy joins records, it keeps the padding only of a dtype that is called aligned.
    dtype: numpy.dtype[Any] = numpy.dtype(description, align=aligned)
    return dtype


def integer_range(dtype: numpy.dtype[Any]) -> range:
    if dtype.kind == "b":
        return range(2)
    limits = numpy.iinfo(dtype)
    return range(limits.min, limits.max + 1)


def convert(value: Any, dtype: numpy.dtype[Any], spelling: str, name: str) -> Any:
    """Return value as a contiguous array of dtype. Only a float's precision may be lost."""
    field = f"the field '{spelling} {name}'"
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


def is_same_element(actual: numpy.dtype[Any], expected: numpy.dtype[Any]) -> bool:
    return actual.base == expected.base or actual.kind == expected.kind == "S"


def record_values(array: Any, dtype: numpy.dtype[Any]) -> list[tuple[Any, ...]]:
    """Return the fields of records that differ from dtype at most in padding and lengths."""
    names = dtype.names or ()
    if array.dtype.names != names:
        raise TypeError(f"the channel takes a dict or a record with the fields {', '.join(names)}, "
                        f"not an array of {array.dtype}; write_many() takes a list of messages")
    for name in names:
        if not is_same_element(array.dtype[name], dtype[name]):
            raise TypeError(f"the record's field '{name}' is of {array.dtype[name].base}, "
                            f"where the channel has {dtype[name].base}")
    return [tuple(record[name] for name in names) for record in array.reshape(-1)]


def is_row_of_numbers(dtype: numpy.dtype[Any]) -> bool:
    """An unbounded field has no bytes in the dtype of a channel."""
    return all(dtype[name].itemsize and dtype[name].kind != "S" for name in dtype.names or ())


def records_of_numbers(array: Any, dtype: numpy.dtype[Any], type_text: str) -> Any:
    """Return a record for each row of array. A row has the numbers of all fields in order."""
    fields = [declaration.split() for declaration in type_text.split(", ")]
    width = sum(math.prod(dtype[name].shape) for _, name in fields)
    if width not in (array.size, math.prod(array.shape[1:])):
        raise LengthError(errno.EMSGSIZE, f"A value of the type '{type_text}' has {width} numbers, "
                                          f"unlike a row of an array of the shape {array.shape}")
    rows = array.reshape(-1, width)
    records = numpy.zeros(len(rows), dtype)
    for spelling, name in fields:
        target = records[name].reshape(len(rows), -1)
        columns, rows = rows[:, :target.shape[1]], rows[:, target.shape[1]:]
        target[:] = convert(columns.tolist() if columns.dtype == object else columns,
                            target.dtype, spelling, name)
    return records


def to_records(value: Any, dtype: numpy.dtype[Any], type_text: str) -> Any:
    """Return an array or a list as a contiguous array of dtype, or as a tuple for each record."""
    array = numpy.asarray(value)
    if not array.size:
        return []
    if array.dtype == dtype and is_row_of_numbers(dtype):
        return numpy.ascontiguousarray(array)
    if array.dtype.names or array.dtype.kind not in "biuf" or not is_row_of_numbers(dtype):
        return record_values(array, dtype)
    if isinstance(value, list) and array.dtype.kind == "f":
        # numpy has made floats of any integers among them.
        array = numpy.array(value, object)
    return records_of_numbers(array, dtype, type_text)
