#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""Shows three of the messages that robot.cpp is publishing. It needs no .msg file."""

import lfxbuf

with (lfxbuf.open("robot/camera", "r", borrow=True) as camera,
      lfxbuf.open("robot/joints", "r") as joints):
    for _ in range(3):
        with camera.borrow() as image:
            # A numpy array of the very bytes that the publisher wrote.
            pixels = image["data"].reshape(image["height"], image["width"], 3)
            print(image["header"]["frame_id"], pixels.shape, pixels[-1, -1])
            del pixels
        state = joints.receive()
        print(dict(zip(state["name"], state["position"].tolist())))
