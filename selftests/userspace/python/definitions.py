# SPDX-License-Identifier: MIT
"""Types with nested messages and spans, and a value of one."""

FILES = {
    "base/Time": "int32 sec\nuint32 nanosec",
    "base/Header": "Time stamp\nstring frame_id",
    "base/Nothing": "# no fields",
    "base/Text": "string data",
    "shape/Point": "float32 x\nfloat32 y\nfloat32 z",
    "shape/Turn": "float64 z\nfloat64 w 1",
    "shape/Twist": "Point linear\nPoint angular",
    "shape/Mark": "bool on\nstring<=3 tag\nint32 id",
    "robot/Image": "uint8 MONO=1\nstring FAR=long range\n"
                   "base/Header header\nuint32 height\nstring encoding\nuint8[] data",
    "robot/Status": "byte OK=0\nbyte WARN=1\nbyte level 1\nstring name 'anon'\nstring[] notes",
    "robot/Scene": "base/Header header\nshape/Turn turn\nshape/Point[] points\n"
                   "shape/Mark[2] marks\nStatus[<=3] status\nstring[] name\nstring<=2[2] codes\n"
                   "float64[] position\nint16[<=2] gains [3, 4]\nbool[] flags\n"
                   "base/Nothing nothing\nbase/Text text",
}
IMAGE, SCENE = "robot/msg/Image", "robot/msg/Scene"

DEFAULT_SCENE = {
    "header": {"stamp": {"sec": 0, "nanosec": 0}, "frame_id": ""},
    "turn": {"z": 0.0, "w": 1.0},
    "points": [],
    "marks": [{"on": False, "tag": "", "id": 0}] * 2,
    "status": [],
    "name": [],
    "codes": ["", ""],
    "position": [],
    "gains": [3, 4],
    "flags": [],
    "nothing": {},
    "text": {"data": ""},
}
FULL_SCENE = {
    "header": {"stamp": {"sec": -1, "nanosec": 2}, "frame_id": "карта"},
    "turn": {"z": 0.5, "w": 0.25},
    "points": [{"x": 1.0, "y": 2.0, "z": 3.0}, {"x": 4.0, "y": 5.0, "z": 6.0}],
    "marks": [{"on": True, "tag": "abc", "id": 7}, {"on": False, "tag": "d", "id": 8}],
    "status": [{"level": 0, "name": "motor", "notes": ["hot", "", "a longer note"]},
               {"level": 1, "name": "", "notes": []}],
    "name": ["a", "b"],
    "codes": ["x", "yz"],
    "position": [1.0, 2.0],
    "gains": [5],
    "flags": [True, False],
    "nothing": {},
    "text": {"data": "the last words"},
}
