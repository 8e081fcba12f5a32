# SPDX-License-Identifier: MIT
"""What an array of strings or of messages reads as. Changing one changes its message."""

from __future__ import annotations

from collections.abc import MutableSequence
from typing import Any, Callable, Iterable, Iterator

from ._core import Message

CHANGES = ("__delitem__", "__iadd__", "__imul__", "__setitem__", "append", "clear", "extend",
           "insert", "pop", "remove", "reverse", "sort")


def as_assignment(change: Callable[..., Any]) -> Callable[..., Any]:
    """Turn a method of list into one that assigns the whole field, or fails and changes nothing."""

    def method(self: Strings | Messages, *arguments: Any, **options: Any) -> Any:
        items = list(self._owner[self._name])  # the field may have changed since self was made
        result = change(items, *arguments, **options)
        if isinstance(result, Message):
            result = result.copy()  # it is about to lose its place
        self._assign(items)
        return self if result is items else result

    return method


class Strings(list[str]):
    """The strings of a field that can be changed."""

    __slots__ = ("_owner", "_name")

    def __init__(self, owner: Message, name: str, strings: Iterable[str]) -> None:
        super().__init__(strings)
        self._owner = owner
        self._name = name

    def _assign(self, items: list[Any]) -> None:
        self._owner[self._name] = items
        list.__init__(self, self._owner[self._name])

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


class Messages:
    """The messages of a field, in place. Each is a Message that stands for its position."""

    __slots__ = ("_owner", "_name")

    def __init__(self, owner: Message, name: str) -> None:
        self._owner = owner
        self._name = name

    def _assign(self, items: list[Any]) -> None:
        self._owner[self._name] = items

    def __len__(self) -> int:
        return self._owner._length(self._name)

    def __iter__(self) -> Iterator[Message]:
        return (self._owner._item(self._name, index) for index in range(len(self)))

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        return self._owner._item(self._name, index)

    def __setitem__(self, index: Any, value: Any) -> None:
        if isinstance(index, slice):
            as_assignment(list.__setitem__)(self, index, value)
        else:
            self[index]._replace(value)

    def index(self, *arguments: Any) -> int:
        return list(self).index(*arguments)

    def count(self, value: Any) -> int:
        return list(self).count(value)

    def copy(self) -> list[Message]:
        """Return a list of copies, which hold nothing in the channel."""
        return [message.copy() for message in self]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, (list, Messages)):
            return NotImplemented
        return list(self) == list(other)

    def __add__(self, other: Iterable[Any]) -> list[Any]:
        return [*self, *other]

    def __radd__(self, other: Iterable[Any]) -> list[Any]:
        return [*other, *self]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        records = self._owner._records(self._name)
        return records.copy() if copy else records

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (self.copy(),)

    def __repr__(self) -> str:
        try:
            return repr(list(self))
        except ValueError:
            return "<lfxbuf messages, ended>"


def add_changes(cls: type) -> None:
    for name in CHANGES:
        if name not in vars(cls):
            setattr(cls, name, as_assignment(getattr(list, name)))


add_changes(Strings)
add_changes(Messages)
MutableSequence.register(Messages)
