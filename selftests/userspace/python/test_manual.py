# SPDX-License-Identifier: MIT
"""The code of docs/python.md, and the example of a camera and a viewer."""

import os
import re
import runpy
import subprocess
from pathlib import Path

import pytest

TOP = Path(os.environ["LFXBUF_TOP"])
BLOCKS = re.findall(r"^```python\n(.*?)^```", (TOP / "docs/python.md").read_text(), re.M | re.S)


@pytest.mark.parametrize("code", BLOCKS, ids=range(1, len(BLOCKS) + 1))
def test_a_block_prints_what_its_comments_say(code, capsys):
    expected = re.findall(r"^ *print\(.*\)  # (.*)$", code, re.M)
    assert expected
    variables = {"__name__": "__main__"}
    exec(code, variables)
    variables.clear()
    assert capsys.readouterr().out.splitlines() == expected


def test_the_viewer_follows_the_camera(name, capsys):
    viewer = runpy.run_path(str(TOP / "userspace/python/examples/viewer.py"))
    variables = viewer["watch"].__globals__
    show, shown = variables["show"], []

    def show_five(frame):
        show(frame)
        shown.append(frame["number"])
        assert (frame["pixels"].reshape(1080, -1)[:, :3] == frame["number"] % 256).all()
        if len(shown) == 5:
            camera.kill()

    variables["show"] = show_five
    with subprocess.Popen([os.environ["LFXBUF_CAMERA"], name]) as camera:
        try:
            viewer["watch"](name)
        finally:
            camera.kill()

    *lines, last = capsys.readouterr().out.splitlines()
    assert len(lines) == len(shown) >= 5
    assert shown == sorted(set(shown))
    for number, line in zip(shown, lines):
        assert re.match(rf"frame +{number} \|.*o.*\| x +{1 + number * 8 % 1919},", line)
    assert last.startswith("the camera has gone")
