# SPDX-License-Identifier: MIT
"""Request and response: answers, errors, and who is told what."""

import asyncio
import errno
import os
import pickle
import select
import signal
import threading

import pytest
from support import SQUARE, Call, answer, fork, is_readable, raises_errno, signal_when_asleep

import lfxbuf


def test_both_sides_sleep_and_the_client_learns_the_type(service):
    server, client = service()
    assert (client.type, client.servers, client.stat()["clients"]) == (SQUARE, 1, 1)
    accepting = Call(server.accept).asleep()
    calling = Call(client.call, {"n": 12})
    call = accepting.result()
    calling.asleep()
    assert not call.abandoned
    assert answer(call) is True
    assert calling.result()["square"] == 144
    assert server.stat()["fill"] == 0


def test_bytes_and_parameters(service, name):
    server, client = service(type=None, size=8, count=6, servers=2, clients=1, in_flight=3,
                             mode=0o640)
    assert (client.size, client.count, client.in_flight) == (8, 6, 3)
    assert (client.type, client.stat()["mode"]) == (None, 0o640)
    with lfxbuf.serve(name) as second:
        with raises_errno(errno.EUSERS):
            lfxbuf.serve(name)
        with raises_errno(errno.EXFULL):
            lfxbuf.connect(name)
        pending = client.send(b"")
        call = second.accept()
        assert call.request == b""
        call.reply(bytearray(b"12345678"))
    assert pending.result() == pending.result() == b"12345678"


def test_a_srv_file_with_nested_types_and_defaults(service, tmp_path):
    path = tmp_path / "Find.srv"
    path.write_text("int32 LIMIT=3\nstring[] names\nint32 depth 7\n---\nHeader header\nbool ok\n")
    server, client = service(type=path)
    pending = client.send({"names": ["a", "bc"]})
    call = server.accept()
    assert call.request.to_dict() == {"names": ["a", "bc"], "depth": 7}
    assert call.request.constants == {"LIMIT": 3}
    call.reply({"header": {"frame_id": "map"}, "ok": True})
    assert pickle.loads(pickle.dumps(pending.result()))["header"]["frame_id"] == "map"


def test_a_named_type_with_an_empty_request(service, tmp_path, monkeypatch):
    (tmp_path / "demo/srv").mkdir(parents=True)
    (tmp_path / "demo/srv/Trigger.srv").write_text("---\nstring message\n")
    monkeypatch.setenv("LFXBUF_MSG_PATH", str(tmp_path))
    server, client = service(type="demo/srv/Trigger")
    pending = client.send({})
    server.accept().reply({"message": "done"})
    assert (client.type_name, pending.result()["message"]) == ("demo/srv/Trigger", "done")


def test_a_timeout_says_whether_the_request_may_have_run(service):
    server, client = service()
    for timeout in (0, 0.001):
        with pytest.raises(TimeoutError) as caught:
            client.call({"n": 3}, timeout=timeout)
        assert caught.value.may_have_run is False
        with pytest.raises(lfxbuf.NotReadyError):
            server.accept(0)

    pending = client.send({"n": 3})
    call = server.accept()
    with pytest.raises(TimeoutError, match="still in flight") as caught:
        pending.result(0.001)
    assert caught.value.may_have_run is True and not call.abandoned
    assert pending.cancel() is False
    assert call.abandoned and answer(call) is False
    with raises_errno(errno.ECANCELED):
        pending.result()

    pending = client.send({"n": 12})
    answer(server.accept())
    assert pending.result()["square"] == 144


@pytest.mark.parametrize("in_asyncio", [False, True])
def test_a_call_that_times_out_after_it_was_accepted(service, in_asyncio):
    server, client = service()
    accepting = Call(server.accept).asleep()
    for doublings in range(12):
        timeout = 0.01 * 2 ** doublings
        with pytest.raises(lfxbuf.CallTimeoutError) as caught:
            if in_asyncio:
                asyncio.run(client.call_async({"n": doublings}, timeout))
            else:
                client.call({"n": doublings}, timeout)
        if caught.value.may_have_run:
            break
    call = accepting.result()
    assert call.abandoned and call.request["n"] == doublings


def test_a_call_that_is_let_go_is_withdrawn(service):
    server, client = service()
    client.send({"n": 1})
    with client.send({"n": 2}) as kept:
        assert is_readable(server)
    assert kept.cancel() is True
    assert not is_readable(server) and server.stat()["fill"] == 0


def test_an_error_answer(service):
    server, client = service()
    pending = client.send({"n": 1})
    call = server.accept()
    with pytest.raises(OverflowError):
        call.reply_error("too large a code", 1 << 31)
    assert call.reply_error("é" * 200, code=-7)
    with pytest.raises(lfxbuf.RemoteError) as caught:
        pending.result()
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.code, error.text, error.may_have_run) == (-7, "é" * 125, True)


def test_a_call_without_a_reply_answers_with_an_error(service):
    server, client = service()
    dropped, left, failed = (client.send({"n": n}) for n in range(3))
    server.accept()
    with server.accept() as kept:
        pass
    with pytest.raises(ValueError), server.accept() as also_kept:
        raise ValueError("no \udc80 good")
    assert (kept.request["n"], also_kept.request["n"]) == (1, 2)
    for pending, code, text in ((dropped, errno.ECANCELED, "without a reply"),
                                (left, errno.ECANCELED, "without a reply"),
                                (failed, errno.EIO, r"ValueError: no \\udc80 good")):
        assert pending.done()
        with pytest.raises(lfxbuf.RemoteError, match=text) as caught:
            pending.result()
        assert caught.value.code == code


def test_a_bad_request_or_reply_changes_nothing(service):
    server, client = service(type="string text --- int8 n, string[] words", size=64, in_flight=1)
    for bad, error in (({"text": "x" * 65}, lfxbuf.LengthError), ({"no": 1}, KeyError)):
        for method in (client.call, client.send):
            with pytest.raises(error) as caught:
                method(bad)
            assert caught.value.may_have_run is False
    pending = client.send({"text": "hello"})
    with raises_errno(errno.EALREADY):
        pending.send({"text": "again"})
    call = server.accept()
    for bad, error in (({"words": ["x" * 65]}, lfxbuf.LengthError), ({"n": 128}, OverflowError),
                       (None, TypeError), (call.request, TypeError)):
        with pytest.raises(error):
            call.reply(bad)
    assert not pending.done()
    call.reply({"n": 1})
    for second in (lambda: call.reply({"n": 2}), lambda: call.reply_error("late"), call.loan):
        with raises_errno(errno.EALREADY):
            second()
    assert pending.result()["n"] == 1
    server.close()
    assert call.request["text"] == "hello"


@pytest.mark.parametrize("borrow", [False, True])
def test_a_request_that_is_no_value_is_answered_and_passed_over(service, name, borrow):
    server, client = service(type="string a, string b --- int8 n", borrow=borrow)
    with lfxbuf.connect(name, raw=True) as raw:
        bad = [raw.send(b"x"), raw.send(b"\xff" * 32)]
        good = client.send({"b": "fine"})
        with server.accept() as call:
            assert call.request["b"] == "fine"
        for pending in bad:
            with pytest.raises(lfxbuf.RemoteError, match="no value") as caught:
                pending.result(0)
            assert caught.value.code == errno.EBADMSG
    assert good.done()


def test_a_response_that_is_no_value(service, name):
    _, client = service()
    with lfxbuf.serve(name, raw=True) as raw:
        pending = client.send({"n": 1})
        raw.accept().reply(b"abc")
    with pytest.raises(lfxbuf.LengthError) as caught:
        pending.result()
    assert (caught.value.data, caught.value.may_have_run) == (b"abc", True)
    assert client.stat()["fill"] == 0


def test_a_killed_server(name):
    def child():
        server = lfxbuf.serve(name, type=SQUARE)
        with server.accept():
            select.select([server], [], [])
            os.kill(os.getpid(), signal.SIGKILL)

    join = fork(child)
    with lfxbuf.connect(name, wait=None) as client:
        accepted = client.send({"n": 1})
        with pytest.raises(ConnectionError) as caught:
            client.call({"n": 2})
        assert (caught.value.errno, caught.value.may_have_run) == (errno.ECONNREFUSED, False)
        with pytest.raises(ConnectionError) as caught:
            accepted.result()
        assert (caught.value.errno, caught.value.may_have_run) == (errno.ECONNRESET, True)
        join(-signal.SIGKILL)
        with pytest.raises(ConnectionError):
            client.call({"n": 3})
        with lfxbuf.serve(name) as successor:
            assert not is_readable(successor)
        lfxbuf.remove(name)
        with pytest.raises(ConnectionError, match="connect again"):
            client.call({"n": 4})


def test_a_killed_client(service, name):
    server, _ = service()
    from_parent, to_child = os.pipe()

    def child():
        client = lfxbuf.connect(name)
        with client.send({"n": 1}), client.send({"n": 2}):
            os.read(from_parent, 1)
            os.kill(os.getpid(), signal.SIGKILL)

    join = fork(child)
    call = server.accept()
    os.write(to_child, b"x")
    join(-signal.SIGKILL)
    assert call.abandoned and answer(call) is False
    assert server.stat()["fill"] == 0
    os.close(from_parent)
    os.close(to_child)


def test_ctrl_c_withdraws_the_request(service, set_handler):
    server, client = service()
    set_handler(signal.default_int_handler)
    pending = client.send({"n": 1})
    for wait in (pending.result, lambda: client.call({"n": 1}), server.accept):
        sender = signal_when_asleep(signal.SIGINT, threading.main_thread())
        with pytest.raises(KeyboardInterrupt) as caught:
            wait()
        sender.result()
        assert not is_readable(server)
        assert wait == server.accept or caught.value.may_have_run is False


def test_a_handler_that_returns_does_not_end_a_call(service, set_handler):
    server, client = service()
    set_handler(lambda *_: answer(server.accept()))
    signal_when_asleep(signal.SIGINT, threading.main_thread())
    assert client.call({"n": 5})["square"] == 25


def test_threads_wait_their_turn(service):
    server, client = service(in_flight=2)
    first, second = client.send({"n": 0}), client.send({"n": 1})
    with raises_errno(errno.ETOOMANYREFS, "in_flight=2"):
        client.call({"n": 9})
    with pytest.raises(TimeoutError) as caught:
        Call(client.call, {"n": 9}, 0.001).result()
    assert caught.value.may_have_run is False
    threads = [Call(client.call, {"n": n}).in_line(client._channel, n - 1) for n in range(2, 6)]
    first.cancel()
    second.cancel()
    for _ in threads:
        answer(server.accept())
    assert [thread.result()["square"] for thread in threads] == [4, 9, 16, 25]


def test_a_client_waits_for_a_free_call(service, name):
    server, client = service(count=1)
    with lfxbuf.connect(name) as other, other.begin():
        calling = Call(client.call, {"n": 3}).asleep()
    answer(server.accept())
    assert calling.result()["square"] == 9


def test_poll_and_answers_in_any_order(service):
    server, client = service()
    first, second = client.send({"n": 1}), client.send({"n": 2})
    held = server.accept(0)
    assert not is_readable(client)
    answer(server.accept(0))
    assert is_readable(client) and not is_readable(server)
    assert (first.done(), second.done(), is_readable(client)) == (False, True, False)
    waiting = Call(first.result).asleep()
    with pytest.raises(RuntimeError, match="another thread"):
        first.cancel()
    answer(held)
    assert (waiting.result()["square"], second.result(0)["square"]) == (1, 4)


def test_close_and_interrupt_from_another_thread(service):
    server, client = service(in_flight=1)
    calling = Call(client.call, {"n": 1}).asleep()
    call = server.accept()
    client.interrupt()
    with raises_errno(errno.ECANCELED):
        calling.result()
    assert calling.error.may_have_run and call.abandoned
    client.resume()

    calling = Call(client.call, {"n": 2}).asleep()
    in_line = Call(client.call, {"n": 3}).in_line(client._channel)
    client.close()
    for thread, may_have_run in ((calling, True), (in_line, False)):
        with pytest.raises(lfxbuf.ClosedError):
            thread.result()
        assert thread.error.may_have_run is may_have_run
    serving = Call(list, server).asleep()
    server.close()
    assert serving.result() == []
    with pytest.raises(lfxbuf.ClosedError):
        answer(call)


def test_a_forked_child_leaves_the_calls_alone(service):
    server, client = service(borrow=True)
    calls = [client.send({"n": 4}), server.accept()]

    def child():
        assert calls[1].request["n"] == 4
        for use in (calls[0].result, lambda: answer(calls[1]), server.accept, client.begin):
            with pytest.raises(ChildProcessError):
                use()
        calls.clear()

    fork(child)()
    assert answer(calls[1])
    assert calls[0].result()["square"] == 16
    with pytest.raises(TypeError, match="send its name"):
        pickle.dumps(client)


def test_a_service_is_no_channel_of_messages(service, name):
    service()
    for rights in ("w", "t", "rw"):
        with raises_errno(errno.EINVAL, "is a service"):
            lfxbuf.open(name, rights)
    with lfxbuf.open(name) as onlooker:
        assert (onlooker.kind, onlooker.type, onlooker.writers) == ("service", SQUARE, 1)
        for use in (onlooker.receive, onlooker.read, onlooker.take, lambda: onlooker.write({})):
            with pytest.raises(OSError, match="lfxbuf.connect"):
                use()
    with raises_errno(errno.EPROTOTYPE):
        lfxbuf.connect(name, type="int32 n --- int32 square")
    with lfxbuf.open(name + "/x", create=True, kind="topic"), pytest.raises(OSError, match="topic"):
        lfxbuf.connect(name + "/x")
