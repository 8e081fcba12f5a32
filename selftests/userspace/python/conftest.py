# SPDX-License-Identifier: MIT
"""The fixtures that all tests share, and their results as TAP."""

import contextlib
import faulthandler
import gc
import itertools
import os
import signal
import warnings

import pytest
from definitions import FILES
from support import SQUARE

import lfxbuf
import tap

# No test depends on speed. This only turns a lost wake-up into a failure with a traceback.
CASE_TIMEOUT = 240

numbers = itertools.count()
real_stderr = os.dup(2)


@pytest.fixture
def name():
    return f"python/{next(numbers)}"


@pytest.fixture
def open_channel(name):
    """Like lfxbuf.open() with create=True, on one name for each test. It closes all at the end."""
    channels = []

    def open_one(rights, **options):
        channels.append(lfxbuf.open(name, rights, create=True, **options))
        return channels[-1]

    yield open_one
    for channel in channels:
        channel.close()


@pytest.fixture
def service(name):
    """Like lfxbuf.serve(), but it returns a client too. It closes both at the end."""
    with contextlib.ExitStack() as handles:
        def open_both(type=SQUARE, **options):
            server = handles.enter_context(lfxbuf.serve(name, type=type, **options))
            return server, handles.enter_context(lfxbuf.connect(name))

        yield open_both


@pytest.fixture
def set_handler():
    """Set the handler of SIGINT for one test. A shell may have started us with it ignored."""
    before = signal.getsignal(signal.SIGINT)
    yield lambda handler: signal.signal(signal.SIGINT, handler)
    signal.signal(signal.SIGINT, before)


@pytest.fixture(scope="session")
def msg_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("types")
    for name, text in FILES.items():
        path = folder / f"{name.replace('/', '/msg/')}.msg"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return folder


@pytest.fixture
def msg_files(msg_folder, monkeypatch):
    """The types of definitions.py can be opened by name."""
    monkeypatch.setenv("LFXBUF_MSG_PATH", str(msg_folder))


@pytest.fixture(autouse=True)
def strict():
    faulthandler.dump_traceback_later(CASE_TIMEOUT, exit=True, file=real_stderr)
    with warnings.catch_warnings():
        warnings.simplefilter("error", lfxbuf.CopyWarning)
        yield
    faulthandler.cancel_dump_traceback_later()


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: runs only in the suite python-long")
    # The terminal plugin would set these, but it is left out so that the output is TAP.
    config.option.verbose = 0
    config.option.tbstyle = "native"


def pytest_collection_finish():
    # Tests collect garbage, which is then quick.
    gc.freeze()


def print_result(report):
    tap.note(report.longreprtext)
    tap.result(report.passed, report.nodeid.rpartition("/")[2])


def pytest_collectreport(report):
    if report.failed:
        print_result(report)


def pytest_runtest_logreport(report):
    if report.when == "call" or not report.passed:
        print_result(report)


def pytest_sessionfinish():
    tap.finish()
