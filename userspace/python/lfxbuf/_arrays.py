# SPDX-License-Identifier: MIT
"""All that needs numpy. The extension imports this when it first meets an array."""

from __future__ import annotations

from typing import Any

try:
    import numpy
except ImportError as error:
    raise ImportError("lfxbuf needs numpy for arrays and records: install it with pip, "
                      "or install the package python3-numpy", name="numpy") from error

ndarray = numpy.ndarray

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
                 size: int) -> numpy.dtype[Any]:
    """Describe a message of size bytes, whose fields the library has laid out."""
    description: Any = {"names": [], "formats": [], "offsets": [], "itemsize": size}
    for name, letter, element_size, count, offset in fields:
        description["names"].append(name)
        description["formats"].append(field_format(letter, element_size, count))
        description["offsets"].append(offset)
    dtype: numpy.dtype[Any] = numpy.dtype(description)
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


def is_same_element(actual: numpy.dtype[Any], expected: numpy.dtype[Any]) -> bool:
    return actual.base == expected.base or actual.kind == expected.kind == "S"


def record_values(value: Any, dtype: numpy.dtype[Any]) -> tuple[Any, ...]:
    """Return the fields of a record that differs from dtype at most in padding and lengths."""
    array = numpy.asarray(value)
    names = dtype.names or ()
    if array.dtype.names != names:
        raise TypeError(f"the channel takes a dict or a record with the fields {', '.join(names)}, "
                        f"not an array of {array.dtype}")
    for name in names:
        if not is_same_element(array.dtype[name], dtype[name]):
            raise TypeError(f"the record's field '{name}' is of {array.dtype[name].base}, "
                            f"where the channel has {dtype[name].base}")
    if array.size != 1:
        raise ValueError(f"a message is one record, and the array has {array.size}")
    record = array.reshape(1)[0]
    return tuple(record[name] for name in names)
