# SPDX-License-Identifier: MIT
"""Reads the kernel-doc comments of a C header, with the declarations that follow them."""

import re
from dataclasses import dataclass, field

COMMENT = re.compile(r"^/\*\*\n(.*?)^ \*/\n", re.M | re.S)
TITLE = re.compile(r"(struct |typedef )?(\w+)(?:\(\))? - (.+)")
DECORATIONS = re.compile(r"\b(lfx_must_check|lfx_call|lfx_inline|static inline) ")


@dataclass
class Entry:
    """A call, a typedef or a structure."""

    name: str
    kind: str
    summary: str
    group: str
    declaration: str
    arguments: dict[str, str] = field(default_factory=dict)
    description: str = ""
    context: str = ""
    returns: str = ""
    errors: dict[str, str] = field(default_factory=dict)


Entries = dict[str, Entry]


def declaration_at(text: str, kind: str) -> str:
    if kind == "struct":
        return text[: text.index("\n};") + 3]
    return DECORATIONS.sub("", " ".join(text[: text.index(";") + 1].split()))


def fill(entry: Entry, lines: list[str]) -> None:
    """Sorts the lines after a comment's title into the entry's fields."""
    text = re.sub(r"\n(\t|  )(?=[A-Za-z0-9@])", " ", "\n".join(lines))
    head, _, text = f"\n{text}".partition("\n\n")
    entry.arguments = dict(re.findall(r"^@(\w+): (.*)", head, re.M))
    text, _, returns = text.partition("Return: ")
    text, _, context = text.partition("Context: ")
    entry.description = text.strip()
    entry.context = " ".join(context.split())
    returns, *errors = returns.split("\n* -")
    entry.returns = " ".join(returns.split())
    for error in errors:
        name, meaning = error.split(": ", 1)
        entry.errors[name] = " ".join(meaning.split())


def parse(header: str) -> list[Entry]:
    entries = []
    group = ""
    for comment in COMMENT.finditer(header):
        title, *lines = (re.sub(r"^ \* ?", "", line) for line in comment[1].splitlines())
        if title.startswith("DOC: "):
            group = title.removeprefix("DOC: ")
            continue
        match = TITLE.fullmatch(title)
        if not match:
            raise ValueError(f"a comment has no title: {title}")
        kind = (match[1] or "call").strip()
        declaration = declaration_at(header[comment.end() :], kind)
        entry = Entry(match[2], kind, match[3], group, declaration)
        fill(entry, lines)
        if not re.search(rf"\b{entry.name}\b", declaration):
            raise ValueError(f"the comment on {entry.name} precedes another declaration")
        if kind == "call" and not entry.context:
            raise ValueError(f"{entry.name} states no context")
        entries.append(entry)
    return entries
