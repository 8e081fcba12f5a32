#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""Usage: samples.py Image|JointState|Survey

Prints a type's samples from number 1 on, a line each, as "lfxbuf recv --json" would.
Each peer makes the same samples with code of its own.
"""

import json
import sys


def header(n, frame):
    return {"stamp": {"sec": n, "nanosec": 999_999_000 + n}, "frame_id": frame}


def series(count, first):
    return [first + 0.25 * i for i in range(count)]


def image(n):
    height, width = 240, 320
    return {
        "header": header(n, "camera"),
        "height": height,
        "width": width,
        "encoding": "rgb8",
        "is_bigendian": n % 2,
        "step": 3 * width,
        # The period is longer than an image, so a fragment in the wrong place shows.
        "data": [(i + i // 251 + i // 65521 + n) % 256 for i in range(3 * width * height)],
    }


def joint_state(n):
    joints = 1 + n % 7
    return {
        "header": header(n, "base"),
        "name": [f"joint_{i}" for i in range(joints)],
        "position": series(joints, n + 0.1),
        "velocity": series(joints if n % 2 else 0, -1.5),
        "effort": series(joints if n % 3 else 0, 1000.0),
    }


def track(k):
    return {
        "name": "t" * (k % 9),
        "ranges": series(k % 3, k + 0.5),
        "valid": k % 2 == 1,
        "notes": ["é" * i for i in range(k % 4)],
        "codes": [-300 * i - k for i in range(k % 5)],
        "weights": series(k % 2, -8.0),
        "id": -(1 << 60) - k,
    }


def survey(n):
    return {
        "offsets": series(n % 2, 2.5),
        "number": n,
        "tracks": [track(n + i) for i in range(2 * (n % 8))],
        "remark": "r" * (n % 8),
    }


SAMPLES = {"Image": (image, 3), "JointState": (joint_state, 20), "Survey": (survey, 8)}

make, count = SAMPLES[sys.argv[1]]
for number in range(1, count + 1):
    print(json.dumps(make(number), ensure_ascii=False))
