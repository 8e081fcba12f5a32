# SPDX-License-Identifier: MIT
"""Request and response in asyncio."""

import asyncio
import errno

import pytest
from support import SQUARE, Call, answer, in_loop, is_readable, raises_errno, waiting

import lfxbuf


async def until(condition):
    while not condition():
        await asyncio.sleep(0)


async def sent(client, request, timeout=None):
    """Start a call, and return its task once that waits for the answer."""
    before = len(client._awaited)
    task = asyncio.ensure_future(client.call_async(request, timeout))
    await until(lambda: len(client._awaited) > before or task.done())
    return task


@pytest.mark.parametrize("limits", [{"in_flight": 3}, {"count": 2, "in_flight": 2}])
@in_loop
async def test_more_calls_than_may_be_in_flight(service, name, limits):
    server, client = service(**limits)
    seen = []

    async def work():
        async for call in server:
            seen.append(call.request["n"])
            answer(call)

    worker = asyncio.ensure_future(work())
    with lfxbuf.connect(name) as other, other.begin():
        responses = await asyncio.gather(*(client.call_async({"n": n}) for n in range(20)))
    assert [m["square"] for m in responses] == [n * n for n in range(20)]
    assert seen == list(range(20))
    server.close()
    await worker
    assert not (client._awaited or client._lookouts or client._channel._lines)


@in_loop
async def test_waiting_tasks_sleep(service, monkeypatch):
    server, client = service(in_flight=2)
    unclaimed = client.send({"n": 1})
    answer(server.accept())
    first = await sent(client, {"n": 2})
    second = await waiting(client._channel, client.call_async({"n": 3}))
    await until(lambda: not is_readable(client))

    # Neither the answer that nobody waits for nor the service's free calls wake anybody.
    wakes = []
    with monkeypatch.context() as patch:
        patch.setattr("lfxbuf._asyncio.Waiter.wake", wakes.append)
        await asyncio.sleep(0.02)
    assert not wakes

    assert Call(unclaimed.result).result()["square"] == 1
    held = server.accept()
    answer(await server.accept_async())
    assert (await second)["square"] == 9 and not first.done()
    answer(held)
    assert (await first)["square"] == 4


@in_loop
async def test_cancelling_withdraws_a_request_and_loses_none(service):
    server, client = service()
    accepting = await waiting(server._channel, server.accept_async())
    pending = client.send({"n": 1})
    accepting.cancel()
    await asyncio.wait([accepting])
    answer(server.accept(0))
    with await pending.borrow_async() as m:
        assert m["square"] == 1

    accepted, offered = await sent(client, {"n": 2}), await sent(client, {"n": 3})
    call = server.accept(0)
    pending = await client.send_async({"n": 4})
    awaited = await waiting(client._channel, pending.result_async())
    for task in (accepted, offered, awaited):
        task.cancel()
    await asyncio.wait([accepted, offered, awaited])
    assert call.abandoned and not is_readable(server)


@in_loop
async def test_a_task_hears_of_an_outcome_that_another_has_seen(service):
    server, client = service()
    pending = client.send({"n": 5})
    task = await waiting(client._channel, pending.result_async())
    answer(server.accept())
    assert pending.done()
    assert (await task)["square"] == 25


@in_loop
async def test_timeouts_and_errors(service):
    server, client = service(in_flight=1)
    for timeout in (0, 0.001):
        with pytest.raises(TimeoutError) as caught:
            await client.call_async({"n": 1}, timeout)
        assert caught.value.may_have_run is False and not is_readable(server)
    with pytest.raises(KeyError):
        await client.call_async({"no": 1})

    task = await sent(client, {"n": 1})
    with pytest.raises(lfxbuf.CallTimeoutError) as caught:
        await client.call_async({"n": 2}, 0.001)
    assert caught.value.may_have_run is False
    client.interrupt()
    with raises_errno(errno.ECANCELED):
        await task
    client.resume()

    task = await sent(client, {"n": 1})
    with server.accept():
        server.close()
    with pytest.raises(ConnectionError) as caught:
        await task
    assert caught.value.may_have_run is True


@in_loop
async def test_close_from_another_thread(service):
    _, client = service(in_flight=1)
    tasks = [await sent(client, {"n": 1}),
             await waiting(client._channel, client.call_async({"n": 2}))]
    Call(client.close)
    for task in tasks:
        with pytest.raises(lfxbuf.ClosedError):
            await task


@in_loop
async def test_connecting_waits_for_a_server(name):
    with lfxbuf.open(name, create=True, kind="service", type=SQUARE) as onlooker:
        with pytest.raises(TimeoutError, match="no server"):
            await lfxbuf.connect_async(name, wait=0.001)
        task = asyncio.ensure_future(lfxbuf.connect_async(name, wait=None))
        await until(lambda: onlooker.stat()["clients"])
        with lfxbuf.serve(name), await task as client:
            assert client.servers == 1
