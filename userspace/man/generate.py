#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""Usage: generate.py VERSION FOLDER

Fills FOLDER/man3 and FOLDER/man4 with a page for each call of <lfxbuf.h>, and with
the pages that are written by hand. Those are man(7) source, except that:

  - names in running text are marked up as in kernel-doc: call(), page(2), @argument,
    CONSTANT, and also `literal`
  - a line "* TAG: text" is an item of a list
  - the lines "@CALLS" and "@STRUCT name..." stand for what the headers say
  - the line "@EXAMPLE call" stands for the example on that call's page

A program in examples/ starts with a comment. Its lines "Pages:", "About:" and "Prints:"
name the pages that show it, introduce it, and give its output.
"""

import os
import re
import sys
import textwrap
import time
from collections.abc import Iterator
from pathlib import Path

from errors import errors_of, success_of
from kerneldoc import Entries, Entry, parse

HERE = Path(__file__).resolve().parent
HEADERS = (
    "../include/lfxbuf/receive.h",
    "../include/lfxbuf/loan.h",
    "../include/lfxbuf.h",
    "../include/lfxbuf/topic.h",
    "../include/lfxbuf/service.h",
    "../include/lfxbuf/age.h",
    "../include/lfxbuf/monitor.h",
    "../include/lfxbuf/type.h",
    "../include/lfxbuf/span.h",
    "../include/lfxbuf/walk.h",
    "../../uapi/lfxbuf/abi.h",
    "../../uapi/lfxbuf/shared.h",
)
MANUALS = {"3": "Library Functions Manual", "4": "Kernel Interfaces Manual"}
WIDTH = 78

NAMES = re.compile(
    r"`(?P<literal>[^`]+)`|@(?P<argument>\w+(\.\w+)*)|\b(?P<call>\w+)\((?P<section>\d?)\)"
    r"|(?P<constant>\b([A-Z]+(_[A-Z]+)+|E2BIG|E[A-Z]{3,}|POLL[A-Z]+)\b)"
)
ITEM = re.compile(r"^\* .*(\n  .*)+", re.M)
CALL = re.compile(r"\b(lfxbuf_\w+)\(\)")

Lines = Iterator[str]


def escape(text: str) -> str:
    return re.sub(r"(?<![A-Za-z])-", r"\\-", text.replace("\\", r"\e"))


def capital(text: str) -> str:
    return text if CALL.match(text) else text[0].upper() + text[1:]


def mark_name(match: re.Match[str]) -> str:
    if match["argument"]:
        return rf"\fI\%{match['argument']}\fP"
    if match["call"]:
        section = match["section"] or ("3" if match["call"].startswith("lfxbuf_") else "")
        return rf"\fB\%{match['call']}\fP({section})"
    return rf"\fB\%{match['literal'] or match['constant']}\fP"


def mark(text: str) -> str:
    return NAMES.sub(mark_name, escape(text))


def prose(text: str) -> Lines:
    for line in textwrap.wrap(mark(text), WIDTH, break_long_words=False, break_on_hyphens=False):
        yield rf"\&{line}" if line[0] in ".'" else line


def item(tag: str, text: str) -> Lines:
    yield ".TP"
    yield mark(tag)
    yield from prose(text)


def example(code: str) -> Lines:
    yield ".EX"
    yield from escape(code.expandtabs(4)).splitlines()
    yield ".EE"


def structure(entry: Entry) -> Lines:
    yield from example(entry.declaration)
    for name, text in entry.arguments.items():
        yield from item(f"@{name}", text)
    if entry.description:
        yield ".PP"
        yield from prose(entry.description)


def prototype(entry: Entry) -> Lines:
    """Bold, with the arguments in italics, and broken after commas to fit a terminal."""
    start, _, arguments = entry.declaration.partition("(")
    lines = [f"{start}("]
    for argument in re.findall(r"[^ ,][^,]*,?", arguments):
        if lines[-1].endswith("("):
            lines[-1] += argument
        elif len(lines[-1]) + len(argument) < WIDTH - 8:
            lines[-1] += f" {argument}"
        else:
            lines.append(" " * (len(start) + 1) + argument)
    for line in lines:
        yield r"\fB" + re.sub(r"(?<=[ *])(\w+)(?=,|\);)", r"\\fI\1\\fB", line) + r"\fR"


def context(entry: Entry, entries: Entries) -> str:
    """With "As another_call()." spelled out."""
    return re.sub(r"^As (\w+)\(\)\.", lambda m: context(entries[m[1]], entries), entry.context)


def return_value(entry: Entry, entries: Entries) -> str:
    if not entry.returns:
        return "None."
    text = capital(success_of(entry, entries))
    if not errors_of(entry, entries):
        return f"{text}."
    # "0, or with the loan still open" needs no second "or".
    conjunction = "" if ", or with " in text else ", or"
    return f"{text}{conjunction} one of the errors below, as a negative number."


def errors(entry: Entry, entries: Entries) -> Lines:
    listed = errors_of(entry, entries)
    if listed:
        yield ".SH ERRORS"
    for name, meaning in listed.items():
        yield from item(name, f"{capital(meaning)}.")


def examples(name: str) -> Lines:
    for source in sorted(HERE.glob("examples/*.c")):
        comment, _, code = source.read_text(encoding="utf-8").partition(" */\n")
        said: dict[str, list[str]] = {}
        for key, text in re.findall(r"^ \* (\w+): (.*)", comment, re.M):
            said.setdefault(key, []).append(text)
        if name in " ".join(said["Pages"]).split():
            yield from (".SH EXAMPLES", *prose(" ".join(said["About"])), ".PP")
            yield from example(re.sub(r" /\* NOLINT.*", "", code))
            yield from (".PP", "It prints:", ".PP", *example("\n".join(said["Prints"])))


def call_page(entry: Entry, entries: Entries) -> Lines:
    yield ".SH NAME"
    yield from textwrap.wrap(rf"{entry.name} \- {entry.summary}", WIDTH)
    yield from (".SH LIBRARY", r"liblfxbuf (\fB\-llfxbuf\fP)")
    yield from (".SH SYNOPSIS", ".nf", ".B #include <lfxbuf.h>", ".PP", *prototype(entry), ".fi")

    yield ".SH DESCRIPTION"
    yield from prose(f"{capital(entry.summary)}.")
    for name, text in entry.arguments.items():
        yield from item(f"@{name}", text)
    for paragraph in filter(None, entry.description.split("\n\n")):
        yield from (".PP", *prose(paragraph))
    for name in dict.fromkeys(re.findall(r"struct (lfxbuf_\w+)", entry.declaration)):
        yield from (f".SS struct {name}", *structure(entries[f"struct {name}"]))

    if entry.context:
        yield from (".SH CONTEXT", *prose(context(entry, entries)))
    yield from (".SH RETURN VALUE", *prose(return_value(entry, entries)))
    yield from errors(entry, entries)
    yield from examples(entry.name)

    text = " ".join((*entry.arguments.values(), entry.summary, entry.description, entry.returns))
    related = sorted(set(CALL.findall(text)) - {entry.name})
    yield ".SH SEE ALSO"
    yield from prose(", ".join((*(f"{name}()" for name in related), "liblfxbuf(3)", "lfxbuf(4)")))


def index(entries: Entries) -> Lines:
    group = ""
    for entry in entries.values():
        if entry.kind == "call":
            if entry.group != group:
                group = entry.group
                yield f".SS {group}"
            yield from item(f"{entry.name}()", entry.summary)


def written_page(source: str, entries: Entries) -> Lines:
    verbatim = False
    for line in ITEM.sub(lambda item: " ".join(item[0].split()), source).splitlines():
        verbatim = line == ".EX" or (verbatim and line != ".EE")
        if line.startswith('.\\"'):
            continue
        if line.startswith(".") or r" \- " in line:
            yield line
        elif verbatim:
            yield escape(line.expandtabs(4))
        elif line == "@CALLS":
            yield from index(entries)
        elif line.startswith("@EXAMPLE "):
            yield from examples(line.split()[1])
        elif line.startswith("@STRUCT "):
            for name in line.split()[1:]:
                yield from (".PP", *structure(entries[f"struct {name}"]))
        elif line.startswith("* "):
            tag, _, text = line[2:].partition(": ")
            yield from item(tag, text)
        else:
            yield from prose(line)


def main(version: str, folder: str) -> None:
    epoch = os.environ.get("SOURCE_DATE_EPOCH")
    date = time.strftime("%Y-%m-%d", time.gmtime(int(epoch) if epoch else None))
    entries = {
        f"struct {entry.name}" if entry.kind == "struct" else entry.name: entry
        for header in HEADERS
        for entry in parse((HERE / header).read_text(encoding="utf-8"))
    }
    pages = {f"{e.name}.3": call_page(e, entries) for e in entries.values() if e.kind != "struct"}
    for source in HERE.glob("*.in"):
        pages[source.stem] = written_page(source.read_text(encoding="utf-8"), entries)

    for file, body in pages.items():
        name, section = file.split(".")
        head = (
            r'.\" SPDX-License-Identifier: MIT',
            f'.TH {name.upper()} {section} {date} "lfxbuf {version}" "{MANUALS[section]}"',
        )
        path = Path(folder, f"man{section}", file)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("\n".join((*head, *body, "")), encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2])
