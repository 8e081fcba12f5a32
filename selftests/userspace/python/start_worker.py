# SPDX-License-Identifier: MIT
"""Usage: start_worker.py NAME METHOD

A program for test_waiting.py, of its own so that a new interpreter need not import pytest.
"""

import multiprocessing
import sys

import lfxbuf


def square(name, m):
    with lfxbuf.open(name, "w") as out:
        out.write({"n": m["n"] ** 2})


if __name__ == "__main__":
    name, method = sys.argv[1:]
    processes = multiprocessing.get_context(method)
    with lfxbuf.open(name, "rw", create=True, kind="topic", type="int32 n", borrow=True) as topic:
        topic.write((7,))
        try:
            processes.Process(target=print, args=(topic,)).start()
        except TypeError:
            print("refused")
        with topic.borrow() as m:
            worker = processes.Process(target=square, args=(name, m))
            worker.start()
        print(topic.receive(timeout=60)["n"])
        worker.join()
