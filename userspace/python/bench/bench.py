# SPDX-License-Identifier: MIT
"""Measures the Python package beside multiprocessing.Queue, and prints lines for bench.jsonl.

python-call   nanoseconds for one call with a 64-byte message. One thread sends and receives in
              turn, and the loop and the check of each message are included.
python-block  nanoseconds for one call that moves 128 stereo frames through a ring of fixed
              records, beside one that moves a single frame. One thread sends and receives in
              turn. python-block-variable uses a ring of variable records.
python-frame  nanoseconds to hand a 1080p frame to another process, which looks at one pixel
              through numpy, and to get its answer. Drawing the frame is not included.

"make bench" runs it with an extension whose channels lie in a memfd; see memfd_open.c.
"""

from __future__ import annotations

import argparse
import json
import multiprocessing
import statistics
import time
from functools import partial
from typing import Any, Callable, Iterator

import numpy

import lfxbuf

SMALL = 64
FRAME = 1920 * 1080 * 3
POSE = "uint64 time, float64 x, float64 y, float64 z, float64[4] orientation"
STEREO = "float32 left, float32 right"
BLOCK = 128
TIMEOUT = 60.0

# Does so many rounds, and raises if a message is wrong.
Rounds = Callable[[int], None]
# Sets up, yields its Rounds once, and cleans up.
Setup = Callable[[], Iterator[Rounds]]

processes = multiprocessing.get_context("fork")


def call_rounds(send: Callable[[bytes], None], receive: Callable[[], bytes]) -> Rounds:
    message = bytes(range(SMALL))

    def rounds(count: int) -> None:
        for _ in range(count):
            send(message)
            if receive() != message:
                raise RuntimeError("a message came back changed")

    return rounds


def call_bytes(kind: Any, rights: str, **options: Any) -> Iterator[Rounds]:
    with lfxbuf.open(kind, "w", create=True, kind=kind, size=SMALL, **options) as out:
        with lfxbuf.open(kind, rights) as source:
            yield call_rounds(out.write, source.receive)


def call_typed() -> Iterator[Rounds]:
    def rounds(count: int) -> None:
        for number in range(count):
            out.write({"time": number, "x": 1.5, "y": 2.5, "z": 3.5})
            if source.take()["time"] != number:
                raise RuntimeError("a message came back changed")

    with lfxbuf.open("typed", "w", create=True, kind="ring", type=POSE) as out:
        with lfxbuf.open("typed", "t") as source:
            yield rounds


def call_in_place() -> Iterator[Rounds]:
    def rounds(count: int) -> None:
        for number in range(count):
            with out.loan() as m:
                m["time"] = number
            with source.borrow() as m:
                if m["time"] != number:
                    raise RuntimeError("a message came back changed")

    with lfxbuf.open("in-place", "w", create=True, kind="topic", type=POSE) as out:
        with lfxbuf.open("in-place", "r", borrow=True) as source:
            yield rounds


def call_queue() -> Iterator[Rounds]:
    queue = processes.Queue()
    yield call_rounds(queue.put, queue.get)
    queue.close()
    queue.join_thread()


def stereo_ring(name: str, fixed: bool) -> tuple[lfxbuf.Channel, lfxbuf.Channel]:
    out = lfxbuf.open(name, "w", create=True, kind="ring", type=STEREO, fixed=fixed)
    return out, lfxbuf.open(name, "t")


def block_single(fixed: bool) -> Iterator[Rounds]:
    def rounds(count: int) -> None:
        for _ in range(count):
            out.write(frame)
            received = source.receive()
        if received.tobytes() != frame.tobytes():
            raise RuntimeError("a frame came back changed")

    frame = numpy.arange(2, dtype=numpy.float32)
    out, source = stereo_ring(f"single-{fixed}", fixed)
    with out, source:
        yield rounds


def block_many(fixed: bool) -> Iterator[Rounds]:
    def rounds(count: int) -> None:
        for _ in range(count):
            out.write(frames)
            received = source.receive_many(BLOCK)
        if received.tobytes() != frames.tobytes():
            raise RuntimeError("a block came back changed")

    frames = numpy.arange(2 * BLOCK, dtype=numpy.float32).reshape(BLOCK, 2)
    out, source = stereo_ring(f"many-{fixed}", fixed)
    with out, source:
        yield rounds


def shade(number: int) -> int:
    """The last pixel of a frame. It is never 0, which tells the other process to stop."""
    return 1 + number % 255


def view_topic(name: str) -> None:
    frames = lfxbuf.open(name, "r", borrow=True)
    answers = lfxbuf.open(f"{name}/answers", "w")
    pixel = None
    while pixel != 0:
        with frames.borrow(TIMEOUT) as m:
            pixel = m["pixels"].item(-1)
        answers.write((pixel,))


def frame_topic(size: int) -> Iterator[Rounds]:
    def hand_over(pixel: int) -> None:
        with frames.loan() as m:
            m["pixels"][-1] = pixel
        if answers.take(TIMEOUT)["pixel"] != pixel:
            raise RuntimeError("the viewer saw another frame")

    def rounds(count: int) -> None:
        for number in range(count):
            hand_over(shade(number))

    name = f"frames-{size}"
    frames = lfxbuf.open(name, "w", create=True, kind="topic", type=f"uint8[{size}] pixels",
                         count=4, writers=1, subscribers=1)
    answers = lfxbuf.open(f"{name}/answers", "t", create=True, kind="ring", type="uint8 pixel")
    viewer = processes.Process(target=view_topic, args=(name,), daemon=True)
    viewer.start()
    with frames, answers:
        yield rounds
        hand_over(0)
        viewer.join()


def view_queue(frames: Any, answers: Any) -> None:
    pixel = None
    while pixel != 0:
        pixel = frames.get(timeout=TIMEOUT).item(-1)
        answers.put(pixel)


def frame_queue() -> Iterator[Rounds]:
    def hand_over(pixel: int) -> None:
        frame[-1] = pixel
        frames.put(frame)
        if answers.get(timeout=TIMEOUT) != pixel:
            raise RuntimeError("the viewer saw another frame")

    def rounds(count: int) -> None:
        for number in range(count):
            hand_over(shade(number))

    frame = numpy.ones(FRAME, numpy.uint8)
    frames, answers = processes.Queue(), processes.Queue()
    viewer = processes.Process(target=view_queue, args=(frames, answers), daemon=True)
    viewer.start()
    yield rounds
    hand_over(0)
    viewer.join()


# The case, the implementation, its setup, and the rounds in one run.
CASES: list[tuple[str, str, Setup, int]] = [
    ("python-call", "lfxbuf", partial(call_bytes, "ring", "t"), 100_000),
    ("python-call", "lfxbuf-xbuf", partial(call_bytes, "xbuf", "r"), 100_000),
    ("python-call", "lfxbuf-queue", partial(call_bytes, "queue", "t", mapped=True), 100_000),
    ("python-call", "lfxbuf-topic", partial(call_bytes, "topic", "r"), 100_000),
    ("python-call", "lfxbuf-typed", call_typed, 50_000),
    ("python-call", "lfxbuf-in-place", call_in_place, 50_000),
    ("python-call", "multiprocessing.Queue", call_queue, 2_000),
    ("python-block-variable", "lfxbuf", partial(block_many, False), 50_000),
    ("python-block-variable", "lfxbuf-one-frame", partial(block_single, False), 50_000),
    ("python-block", "lfxbuf", partial(block_many, True), 50_000),
    ("python-block", "lfxbuf-one-frame", partial(block_single, True), 50_000),
    ("python-frame", "lfxbuf", partial(frame_topic, FRAME), 10_000),
    ("python-frame", "lfxbuf-64-bytes", partial(frame_topic, SMALL), 10_000),
    ("python-frame", "multiprocessing.Queue", frame_queue, 10),
]
OPERATIONS_PER_ROUND = {"python-call": 2, "python-block": 2, "python-block-variable": 2,
                        "python-frame": 1}


def time_rounds(setup: Setup, count: int, runs: int) -> list[float]:
    """Return the nanoseconds of one round in each run."""
    times = []
    for rounds in setup():
        rounds(count // 10 + 1)  # to warm up
        for _ in range(runs):
            start = time.perf_counter_ns()
            rounds(count)
            times.append((time.perf_counter_ns() - start) / count)
    return times


def check() -> int:
    import tap  # the tests' own, which their PYTHONPATH has

    for case, impl, setup, _ in CASES:
        time_rounds(setup, 3, 1)
        tap.result(True, f"{case} {impl}")
    return tap.finish()


def measure(prefixes: list[str], impls: list[str], runs: int) -> None:
    for case, impl, setup, count in CASES:
        if not case.startswith(tuple(prefixes) or "") or (impls and impl not in impls):
            continue
        times = [ns / OPERATIONS_PER_ROUND[case] for ns in time_rounds(setup, count, runs)]
        print(json.dumps({"case": case, "impl": impl, "unit": "ns",
                          "median": round(statistics.median(times), 1),
                          "min": round(min(times), 1), "max": round(max(times), 1),
                          "runs": runs, "emulated": False}), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("prefixes", nargs="*", help="run only the cases that start like this")
    parser.add_argument("--impl", default="", help="run only these, separated by commas")
    parser.add_argument("--runs", type=int, default=7)
    parser.add_argument("--check", action="store_true", help="try each case briefly; print TAP")
    args = parser.parse_args()
    if args.runs < 1:
        parser.error("--runs must be at least 1")
    if args.check:
        raise SystemExit(check())
    measure(args.prefixes, args.impl.split(",") if args.impl else [], args.runs)


if __name__ == "__main__":
    main()
