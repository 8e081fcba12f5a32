#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""Prints the benchmark's figures and targets, or puts them into a Markdown page."""

import argparse
import sys
from pathlib import Path

import plot
from figures import FAMILIES, TAIL, Cases, Figure, load, number
from targets import judge

BEGIN = "<!-- make bench-docs writes from here -->\n"
END = "<!-- to here -->\n"
Table = list[list[str]]
WORDY = ("case", "implementation", "unit", "against", "result")


def target_table(cases: Cases) -> Table:
    rows = [["case", "implementation", "against", "ratio", "target", "result"]]
    for v in judge(cases):
        where = "" if v.theirs.case == v.ours.case else f" in {v.theirs.case}"
        rows.append([v.ours.label, v.ours.impl, v.theirs.impl + where, f"{v.ratio:.2f}",
                     f"{v.target.relation} {v.target.factor:g}", "met" if v.met else "MISSED"])
    return rows


def figure_table(groups: list[list[Figure]]) -> Table:
    tail = [f"{name} ns" for name in TAIL.values() if any(g[0].tail for g in groups)]
    rows = [["case", "implementation", "unit", "median", "min", "max", "lfxbuf/this", *tail]]
    for group in groups:
        ours = next((f.median for f in group if f.impl == "lfxbuf"), 0)
        for f in group:
            rows.append([f.label if f is group[0] else "", f.impl, f.unit,
                         number(f.median), number(f.low), number(f.high),
                         f"{ours / f.median:.2f}" if ours and f.median else "",
                         *([f"{ns:,.0f}" for ns in f.tail] or [""] * len(tail))])
    return rows


def by_family(cases: Cases) -> dict[str, list[list[Figure]]]:
    families = {name: [g for g in cases.values() if g[0].family == name] for name in FAMILIES}
    return {name: groups for name, groups in families.items() if groups}


def as_text(table: Table) -> str:
    formats = [("<" if column[0] in WORDY else ">") + str(max(map(len, column)))
               for column in zip(*table)]
    return "".join("  ".join(map(format, row, formats)).rstrip() + "\n" for row in table)


def as_markdown(table: Table) -> str:
    rule = ["---" if title in WORDY else "--:" for title in table[0]]
    return "".join(f"| {' | '.join(row)} |\n" for row in [table[0], rule, *table[1:]])


def print_tables(cases: Cases) -> None:
    tables = [*map(figure_table, by_family(cases).values()), target_table(cases)]
    print("\n".join(as_text(table) for table in tables if table[1:]), end="")


def rewrite_page(cases: Cases, page: Path, machine: str) -> None:
    before, _, rest = page.read_text().partition(BEGIN)
    _, end, after = rest.partition(END)
    families = by_family(cases)
    if not end:
        raise ValueError(f"{page} lacks the markers {BEGIN.strip()} and {END.strip()}")
    if missing := [name for name in FAMILIES if name not in families]:
        raise ValueError(f"no figures for {', '.join(missing)}: run make bench without ONLY")

    parts = [f"Measured on {machine}.\n", "### Targets\n", as_markdown(target_table(cases))]
    (page.parent / "img").mkdir(exist_ok=True)
    for name, groups in families.items():
        image = f"img/bench-{name}.svg"
        (page.parent / image).write_text(plot.draw(groups))
        parts += [f"### {name}\n", f"![{name}: a chart of the table below]({image})\n",
                  as_markdown(figure_table(groups))]
    page.write_text("\n".join([before + BEGIN, *parts, END + after]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="bench.jsonl, with bench.machine beside it")
    parser.add_argument("--page", type=Path, help="the page to rewrite; plots go to its img/")
    args = parser.parse_args()
    try:
        cases = load(args.results)
        if args.page:
            machine = args.results.with_suffix(".machine").read_text().strip()
            rewrite_page(cases, args.page, machine)
        else:
            print_tables(cases)
    except KeyError as error:
        sys.exit(f"report: a line of {args.results} lacks {error}")
    except (OSError, ValueError) as error:
        sys.exit(f"report: {error}")


if __name__ == "__main__":
    main()
