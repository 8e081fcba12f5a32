#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""Prints the benchmark's figures and targets, or puts them into Markdown pages."""

import argparse
import sys
from pathlib import Path

from figures import FAMILIES, Cells, load
from pages import rewrite_pages
from tables import as_text, full_table, target_table


def print_tables(cells: Cells) -> None:
    families = ([cell for cell in cells.values() if cell[0].family == name] for name in FAMILIES)
    tables = [*map(full_table, families), target_table(cells)]
    print("\n".join(as_text(table) for table in tables if table[1:]), end="")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="bench.jsonl, with bench.machine beside it")
    parser.add_argument("pages", type=Path, nargs="*",
                        help="pages whose marked blocks to rewrite; plots go to their img/")
    args = parser.parse_args()
    try:
        cells = load(args.results)
        if not cells:
            raise ValueError("no such case or implementation; build/bench/bench --list names them")
        if args.pages:
            machine = args.results.with_suffix(".machine").read_text().strip()
            rewrite_pages(cells, args.pages, machine)
        else:
            print_tables(cells)
    except KeyError as error:
        sys.exit(f"report: a line of {args.results} lacks {error}")
    except (OSError, ValueError) as error:
        sys.exit(f"report: {error}")


if __name__ == "__main__":
    main()
