// SPDX-License-Identifier: MIT
/* service-rtt: a request of 64 bytes, and a response in which each of its words is inverted. */
#include <algorithm>

#include "channel.hpp"
#include "iceoryx2.hpp"
#include "stream.hpp"

namespace {
using message = record<64>;
constexpr unsigned int MS = 15, RUNS = 60;

BENCH_INLINE u64 invert(const message &request, message &response)
{
	std::transform(std::begin(request.words), std::end(request.words), response.words,
		       [](u64 word) { return ~word; });
	return request.words[0];
}

/* Each of these has call(), and serve(), which answers one request and returns its first word. */
struct lfxbuf_service {
	const channel service{ params_of(LFXBUF_SERVICE, sizeof(message), 0) };
	lfxbuf *const server = service.open(LFXBUF_SERVER);
	lfxbuf *const client = service.open(LFXBUF_CLIENT);

	BENCH_INLINE void call(const message &request, message &response) const
	{
		must_fill("call",
			  lfxbuf_call(client, &request, sizeof(request), &response,
				      sizeof(response), nullptr, LFXBUF_FOREVER),
			  sizeof(response));
	}

	BENCH_INLINE u64 serve() const
	{
		struct lfxbuf_call call;
		message response;

		must_succeed("accept", lfxbuf_accept(server, &call, LFXBUF_FOREVER));
		expect_equal("the request's length", call.request_len, sizeof(message));

		const u64 first = invert(*static_cast<const message *>(call.request), response);

		must_succeed("reply", lfxbuf_reply(server, &call, &response, sizeof(response)));
		return first;
	}
};

struct two_rings {
	struct ring {
		const channel chan{ params_of(LFXBUF_RING, sizeof(message), 256, LFXBUF_FIXED) };
		lfxbuf *const out = chan.open(LFXBUF_PRODUCER);
		lfxbuf *const in = chan.open(LFXBUF_CONSUMER);

		BENCH_INLINE void push(const message &m) const
		{
			must_succeed("push", lfxbuf_push(out, &m, sizeof(m), LFXBUF_FOREVER));
		}

		BENCH_INLINE void pop(message &m) const
		{
			must_fill("pop", lfxbuf_pop(in, &m, sizeof(m), LFXBUF_FOREVER), sizeof(m));
		}
	} there, back;

	BENCH_INLINE void call(const message &request, message &response) const
	{
		there.push(request);
		back.pop(response);
	}

	BENCH_INLINE u64 serve() const
	{
		message request = {}, response;

		there.pop(request);
		invert(request, response);
		back.push(response);
		return request.words[0];
	}
};

struct iceoryx2_service {
	using call_call = void(void *client, const message *request, message *response);

	call_call *const call_with = iceoryx2_call<call_call>("bench_iceoryx2_call");
	u64 (*const serve_with)(void *) = iceoryx2_call<u64(void *)>("bench_iceoryx2_serve");
	void *server = nullptr;
	void *const client = iceoryx2_call<void *(void **)>("bench_iceoryx2_open_service")(&server);

	iceoryx2_service()
	{
		if (!client)
			fail("iceoryx2 made no service");
	}

	BENCH_INLINE void call(const message &request, message &response) const
	{
		call_with(client, &request, &response);
	}

	BENCH_INLINE u64 serve() const
	{
		return serve_with(server);
	}
};

template <class Service>
BENCH_INLINE void call_and_check(const Service &service, u64 number)
{
	message request, response = {};
	u64 wrong = 0;

	std::fill(std::begin(request.words), std::end(request.words), number);
	service.call(request, response);
	for (const u64 word : response.words)
		wrong |= word ^ ~number;
	expect_equal("the difference from the right response", wrong, 0);
}

template <class Service>
void round_trip(sample &result)
{
	const Service service;
	const auto call = [&] {
		u64 number = 0;

		measure(result, [&]() BENCH_INLINE_LAMBDA { call_and_check(service, ++number); });
		call_and_check(service, END);
	};
	const auto serve = [&] {
		u64 served = 0;

		for (u64 number; (number = service.serve()) != END;)
			expect_equal("the next request", number, ++served);
	};

	run_threads({ call, serve });
}

std::vector<bench_case> cases()
{
	const std::vector<implementation> services = {
		{ "lfxbuf", round_trip<lfxbuf_service> },
		{ "lfxbuf-ring", round_trip<two_rings> },
		{ "iceoryx2", round_trip<iceoryx2_service> },
	};

	return { { "service-rtt", NANOSECONDS, MS, RUNS, services } };
}

const case_family family(cases);
} // namespace
