# SPDX-License-Identifier: MIT
"""Works out which errors a call can give, from the "Return:" of its kernel-doc comment.

That may name other calls, as in "an error of a() or b() other than EPIPE and EBUSY",
or be "as a()". An error that the comment lists itself replaces the inherited one of
that name, unless its meaning starts with "also".
"""

import re

from kerneldoc import Entries, Entry

INHERITED = re.compile(
    r"(?:an error of|^as) (?P<calls>\w+\(\)(?: or \w+\(\))?)"
    r"(?: other than (?P<excluded>E\w+(?:(?:,| and) E[A-Z]+)*))?"
)
FORKED = "@h was inherited through fork(); see lfxbuf_adopt()"


def fails_after_fork(entry: Entry) -> bool:
    takes_handle = "struct lfxbuf *h" in entry.declaration
    returns_number = not entry.declaration.startswith("void ")
    return takes_handle and returns_number and entry.name != "lfxbuf_adopt"


def inherited(entry: Entry, entries: Entries) -> dict[str, str]:
    match = INHERITED.search(entry.returns)
    if not match:
        return {}
    errors: dict[str, str] = {}
    for call in re.findall(r"(\w+)\(\)", match["calls"]):
        errors |= errors_of(entries[call], entries)
    for name in re.findall(r"E[A-Z]+", match["excluded"] or ""):
        if errors.pop(name, None) is None:
            raise ValueError(f"{entry.name} leaves out {name}, which it does not inherit")
    return errors


def errors_of(entry: Entry, entries: Entries) -> dict[str, str]:
    """Each error's meaning, in the order of their names."""
    errors = inherited(entry, entries)
    for name, meaning in entry.errors.items():
        errors[name] = f"{errors[name]}; {meaning}" if meaning.startswith("also ") else meaning
    if fails_after_fork(entry):
        errors["ECHILD"] = FORKED
    for name, meaning in errors.items():
        for argument in re.findall(r"@(\w+)", meaning):
            if argument not in entry.arguments:
                raise ValueError(f"{name} speaks of @{argument}, which {entry.name} lacks")
    return dict(sorted(errors.items()))


def success_of(entry: Entry, entries: Entries) -> str:
    """What "Return:" says before it comes to the errors."""
    match = INHERITED.search(entry.returns)
    if match and match[0].startswith("as "):
        return success_of(entries[match["calls"].removesuffix("()")], entries)
    text = entry.returns[: match.start()] if match else entry.returns
    return re.sub(r"(,( or)? ?|\.)$", "", text).strip()
