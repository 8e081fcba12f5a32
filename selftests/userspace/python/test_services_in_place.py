# SPDX-License-Identifier: MIT
"""Requests and responses that are built and read in a call's memory."""

import errno

import pytest
from support import Call, raises_errno

import lfxbuf

IMAGES = "int32 gain, uint8[] pixels --- string note, uint8[] pixels"


def test_all_four_in_place(service):
    server, client = service(type=IMAGES, size=1000, borrow=True)
    pending = client.begin()
    with pytest.raises(ValueError, match="not been sent"):
        pending.result()
    with pending.loan(100) as m:
        m["gain"] = 3
        m["pixels"][:] = 2
    call = server.accept()
    request = call.request
    assert not request["pixels"].flags.writeable
    with call.loan() as m:
        m["note"] = "bright"
        m.claim("pixels", 100)[:] = request["pixels"] * request["gain"]
    for ended in (lambda: request["gain"], lambda: call.request):
        with pytest.raises(ValueError):
            ended()
    with pending.borrow() as m:
        assert (m["note"], m["pixels"].sum(), server.stat()["fill"]) == ("bright", 600, 1)
    assert server.stat()["fill"] == 0
    with pytest.raises(ValueError, match="response is gone"):
        pending.result()


def test_bytes_in_place(service):
    server, client = service(type=None, borrow=True)
    pending = client.begin()
    with pytest.raises(KeyError), pending.loan(3):
        raise KeyError
    loan = pending.loan()
    loan.message[:4] = b"echo"
    loan.publish(4)
    call = server.accept()
    call.reply(call.request)
    with pending.borrow() as m:
        assert m == b"echo"


def test_an_array_keeps_a_message_from_going_out(service):
    server, client = service(type=IMAGES, borrow=True)
    pending = client.begin()
    loan = pending.loan(4)
    pixels = loan.message["pixels"]
    for use in (loan.publish, pending.loan, lambda: pending.send({})):
        with pytest.raises(BufferError):
            use()
    del pixels
    loan.publish()

    call = server.accept()
    pixels = call.request["pixels"]
    with pytest.raises(BufferError, match="request"):
        call.reply({})
    assert not pending.done() and len(call.request["pixels"]) == len(pixels)
    del pixels
    assert call.reply({})


def test_an_error_goes_out_whatever_is_kept(service):
    server, client = service(type=IMAGES, borrow=True)
    pending = client.send({"pixels": b"ab"})
    with pytest.raises(KeyError), server.accept() as call:
        pixels, loan = call.request["pixels"], call.loan()
        response = loan.message
        raise KeyError(len(pixels))
    with pytest.raises(lfxbuf.RemoteError, match="KeyError: 2"):
        pending.result(0)
    with pytest.raises(ValueError, match="has ended"):
        response["note"] = "late"
    with pytest.raises(ValueError, match="dropped"):
        loan.publish()


def test_an_array_of_a_response_keeps_its_call(service):
    server, client = service(type=IMAGES, in_flight=1, borrow=True)
    pending = client.send({})
    server.accept().reply({"pixels": b"ab"})
    with pending.borrow() as m:
        pixels = m["pixels"]
    with raises_errno(errno.ETOOMANYREFS):
        client.begin()
    next_one = Call(client.send, {"pixels": b"cd"}).in_line(client._channel)
    del pixels
    pending = next_one.result()

    call = server.accept()
    pixels = call.request["pixels"]
    server.close()
    client.close()
    assert bytes(pixels) == bytes(call.request["pixels"]) == b"cd"
