# SPDX-License-Identifier: MIT
"""TAP for Python, with the plan at the end."""

_results: list[bool] = []


def result(passed: bool, title: str) -> None:
    _results.append(passed)
    print("ok" if passed else "not ok", len(_results), title, flush=True)


def note(text: str) -> None:
    """Prints text as comments. The report of a failure shows those that came before it."""
    for line in text.splitlines():
        print(f"# {line}", flush=True)


def finish() -> int:
    """Returns the exit status, which is 1 if a test has failed or if none has run."""
    print(f"1..{len(_results)}", flush=True)
    return 0 if _results and all(_results) else 1
