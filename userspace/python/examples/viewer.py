#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""Follows the ball in the frames of userspace/examples/camera.c, without copying them.

Usage: viewer.py [NAME]

It may start before or after the camera, and ends when the camera has gone.
"""

import select
import sys
import time

import numpy

import lfxbuf

HEIGHT, WIDTH = 1080, 1920
FRAME = f"uint64 number, uint64 time, uint8[{HEIGHT * WIDTH * 3}] pixels"
TRACK = 48  # characters


def show(frame: lfxbuf.Message) -> None:
    # A view of the camera's own memory. It goes when this function returns.
    image = frame["pixels"].reshape(HEIGHT, WIDTH, 3)
    # The first column has the frame's number, so the search starts at the second.
    x = 1 + int(numpy.argmax(image[HEIGHT // 2, 1:].sum(axis=1)))
    age_ms = (time.monotonic_ns() - frame["time"]) / 1e6
    track = (" " * (x * TRACK // WIDTH) + "o").ljust(TRACK)
    print(f"frame {frame['number']:5} |{track}| x {x:4}, {age_ms:.1f} ms old", flush=True)


def watch(name: str) -> None:
    # Since the type is stated, a camera with other fields is refused.
    camera = lfxbuf.open(name, "r", borrow=True, type=FRAME, wait=None)
    with camera, camera.monitor_writers() as writers:
        while camera.writers:
            ready = select.select([camera, writers], [], [])[0]
            if camera in ready:
                with camera.borrow(newest=True) as frame:
                    show(frame)
            if writers in ready:
                writers.wait()
        print(f"the camera has gone; {camera.missed} frames were skipped")


if __name__ == "__main__":
    try:
        watch(sys.argv[1] if len(sys.argv) > 1 else "camera")
    except KeyboardInterrupt:
        pass
    except OSError as error:
        sys.exit(f"viewer: {error}")
