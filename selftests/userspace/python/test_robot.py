# SPDX-License-Identifier: MIT
"""The example that sends an Image and a JointState from C++ to Python."""

import os
import re
import runpy
import subprocess
import time
from pathlib import Path

import pytest

import lfxbuf


def exists(name):
    try:
        lfxbuf.open(name, "r").close()
    except FileNotFoundError:
        return False
    return True


@pytest.fixture
def robot():
    program = Path(os.environ["LFXBUF_CAMERA"]).with_name("example-robot")
    with subprocess.Popen([program]) as process:
        try:
            while not exists("robot/joints"):
                assert process.poll() is None
                time.sleep(0.05)
            yield
        finally:
            process.kill()


def is_in_the_channel(address):
    for line in Path("/proc/self/maps").read_text().splitlines():
        start, end = (int(bound, 16) for bound in line.split()[0].split("-"))
        if start <= address < end:
            return line.split()[1].endswith("s") and "lfxbuf" in line
    return False


def test_python_shows_what_cxx_sends_and_copies_no_pixels(robot, capsys):
    runpy.run_path(os.environ["LFXBUF_TOP"] + "/userspace/examples/robot.py")
    image = r"camera \(1080, 1920, 3\) \[(\d+) \1 \1\]\n"
    state = r"\{'shoulder': 0\.5, 'elbow': -\d\.\d+\}\n"
    assert len(re.findall(image + state, capsys.readouterr().out)) == 3

    with lfxbuf.open("robot/camera", "r", borrow=True) as camera, camera.borrow() as frame:
        address = frame["data"].ctypes.data
        assert is_in_the_channel(address) and address % 64 == 0
