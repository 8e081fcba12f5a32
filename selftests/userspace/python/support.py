# SPDX-License-Identifier: MIT
"""What several test files need."""

import asyncio
import contextlib
import functools
import os
import select
import signal
import threading
import time
import traceback
from pathlib import Path

import pytest

FRAME = "uint64 time, uint8[4096] pixels"
SQUARE = "int32 n --- int64 square"

# For each kind of channel: what creates it, and the rights of one who receives.
KINDS = {
    "xbuf": ({"kind": "xbuf"}, "r"),
    "ring": ({"kind": "ring", "count": 4}, "t"),
    "queue": ({"kind": "queue", "count": 4}, "t"),
    "mapped-queue": ({"kind": "queue", "count": 4, "mapped": True}, "t"),
    "stack": ({"kind": "stack", "count": 4}, "t"),
    "history": ({"kind": "history", "count": 4}, "r"),
    "topic": ({"kind": "topic", "count": 4}, "r"),
    "lossless-topic": ({"kind": "topic", "count": 4, "lossless": True}, "t"),
}
every_kind = pytest.mark.parametrize("kind", KINDS)
kinds_that_fill = pytest.mark.parametrize(
    "kind", ["ring", "queue", "mapped-queue", "stack", "lossless-topic"])


def open_pair(open_channel, kind, **options):
    """Return a writer and a receiver."""
    creation, rights = KINDS[kind]
    return open_channel("w", **creation, **options), open_channel(rights)


def fill(writer, value):
    """Write until the channel is full, and return how many messages that took."""
    count = 0
    while writer.try_write(value):
        count += 1
    return count


@contextlib.contextmanager
def raises_errno(number, match=None):
    with pytest.raises(OSError, match=match) as caught:
        yield
    assert caught.value.errno == number


def wait_until_asleep(thread):
    """Return once the thread sleeps in an ioctl, which can only be a wait of the module."""
    ioctl = {"x86_64": "16", "aarch64": "29"}[os.uname().machine]
    while Path(f"/proc/self/task/{thread.native_id}/syscall").read_text().split()[0] != ioctl:
        assert thread.is_alive()
        time.sleep(0.001)


class Call(threading.Thread):
    """Runs a function in a thread of its own."""

    def __init__(self, function, *args):
        super().__init__(daemon=True)
        self.call = lambda: function(*args)
        self.value = self.error = None
        self.start()

    def run(self):
        try:
            self.value = self.call()
        except BaseException as error:
            self.error = error

    def asleep(self):
        wait_until_asleep(self)
        return self

    def in_line(self, channel, place=1):
        """Return once so many threads wait for another's loan or borrow to end."""
        while self.is_alive() and channel._threads_in_line < place:
            time.sleep(0.001)
        return self

    def result(self):
        self.join()
        if self.error:
            raise self.error
        return self.value


def signal_when_asleep(number, target):
    def send():
        wait_until_asleep(threading.main_thread())
        signal.pthread_kill((target or threading.current_thread()).ident, number)

    return Call(send)


def is_readable(channel):
    return bool(select.select([channel], [], [], 0)[0])


def answer(call):
    """Reply to a call of a service whose type is SQUARE."""
    return call.reply({"square": call.request["n"] ** 2})


def fork(function):
    """Run a function in a child. Return another that waits for it, and checks that it passed."""
    pid = os.fork()
    if pid == 0:
        try:
            function()
        except BaseException:
            os.write(2, traceback.format_exc().encode())
            os._exit(1)
        os._exit(0)

    def join(exit_code=0):
        assert os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]) == exit_code

    return join


def in_loop(test):
    @functools.wraps(test)
    def run(**fixtures):
        asyncio.run(test(**fixtures), debug=False)

    return run


async def waiting(channel, coroutine):
    """Start a task, and return it once it sleeps on the channel."""
    before = len(channel._waiting_tasks)
    task = asyncio.ensure_future(coroutine)
    while len(channel._waiting_tasks) == before:
        assert not task.done()
        await asyncio.sleep(0)
    return task


async def collect(channel):
    return [m async for m in channel]
