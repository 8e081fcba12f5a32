/* SPDX-License-Identifier: MIT */
/* Clients and servers of plain structs and arrays. */
#ifndef LFXBUF_CXX_TEST_SERVICE_HPP
#define LFXBUF_CXX_TEST_SERVICE_HPP

#include <csignal>

#include "test.hpp"

using int_client = lfx::client<std::int32_t, std::int64_t>;
using int_server = lfx::server<std::int32_t, std::int64_t>;
using int_service = service<std::int32_t, std::int64_t>;

static_assert(!std::is_copy_constructible_v<int_client::pending> &&
	      !std::is_copy_constructible_v<int_server::accepted> &&
	      !std::is_copy_constructible_v<lfx::answer<char[]>>);

static void square_once(int_server &server)
{
	auto call = server.accept(long_enough);

	call.reply(std::int64_t{ call.request() } * call.request());
}

TEST(call_returns_its_response_asleep_or_spinning)
{
	int_service s;

	for (auto spin : { 0ms, 1ms }) {
		const beside serving([&] { square_once(s.server); });

		s.client.set_spin(spin);
		EXPECT(s.client.call(12) == 144);
	}
}

TEST(calls_in_flight_get_their_own_answers_without_allocating)
{
	int_service s;
	const unsigned long before = allocations;
	auto first = s.client.send(2), begun = s.client.call_begin();

	EXPECT(begun.request() == 0);
	begun.request() = 3;

	auto second = std::move(begun);

	second.send();

	auto older = s.server.accept(), newer = s.server.accept();

	EXPECT(older.request() == 2 && newer.request() == 3 && !s.server.accept());
	newer.response() = 9;
	EXPECT(newer.reply() && !newer && !first.wait(lfx::nowait) && !first.wait(1ms));
	EXPECT(older.reply(4) && first.wait(lfx::nowait) && second.wait(lfx::nowait));
	EXPECT(first.response() == 4 && second.response() == 9 && allocations == before);
}

TEST(both_sides_can_poll)
{
	int_service s;

	EXPECT(!is_readable(s.server.fd()));

	auto call = s.client.send(2);

	EXPECT(is_readable(s.server.fd()) && !is_readable(s.client.fd()));
	square_once(s.server);
	EXPECT(is_readable(s.client.fd()) && call.wait(lfx::nowait) && !is_readable(s.client.fd()));
}

TEST(guard_withdraws_its_call)
{
	int_service s;

	(void)s.client.send(1);

	auto call = s.client.send(2);

	call = s.client.send(3);
	EXPECT(!call.withdraw() && !call && !s.server.accept() && !s.server.fill());

	call = s.client.send(4);

	auto work = s.server.accept();

	EXPECT(!work.abandoned() && call.withdraw() && work.abandoned() && !work.reply(16));
	EXPECT(!work && !s.server.fill());
}

TEST(late_call_says_whether_it_may_have_run)
{
	int_service s;
	int_server::accepted kept;

	EXPECT_CALL_ERROR(ETIMEDOUT, false, s.client.call(1, 1ms));
	EXPECT(!s.server.accept());

	/* An interrupt ends the wait as a deadline would, but only once the server has the call. */
	const beside serving([&] {
		kept = s.server.accept(long_enough);
		s.client.interrupt();
	});

	EXPECT_CALL_ERROR(EINPROGRESS, true, s.client.call(2));
}

TEST(interrupted_wait_leaves_the_call_in_flight)
{
	int_service s;
	auto call = s.client.send(2);

	s.client.interrupt();
	EXPECT_CALL_ERROR(ECANCELED, true, call.wait(long_enough));
	square_once(s.server);
	EXPECT(call.wait(lfx::nowait) && call.response() == 4);
}

TEST(server_answers_with_an_error)
{
	int_service s;
	auto call = s.client.send(1);
	lfx::call_failure failure;

	EXPECT(s.server.accept().reply_error(-7, "no\033gain"));
	EXPECT_WHAT("*answered with error -7: no[?]gain", call.wait(lfx::nowait));
	EXPECT_ERROR(EALREADY, call.response());
	try {
		(void)call.wait(lfx::nowait);
	} catch (const lfx::call_error &error) {
		EXPECT(error.may_have_run() && error.server_code() == -7);
		EXPECT_TEXT("no\033gain", error.server_text());
	}

	call = s.client.send(1);
	s.server.accept().reply_error(1, std::string(250, 'a') + "é and more");
	EXPECT(!call.wait(lfx::nowait, failure) && failure.server_text == std::string(250, 'a'));
}

TEST(dropped_call_is_answered)
{
	int_service s;
	auto thrown = s.client.send(1), replaced = s.client.send(2);
	lfx::call_failure failure;

	EXPECT_ERROR(EIO, s.server.accept() && (throw_eio(), true));
	EXPECT(!thrown.wait(lfx::nowait, failure) && failure.server_code == ECANCELED);

	auto work = s.server.accept();

	work = s.server.accept();
	EXPECT_CALL_ERROR(EREMOTEIO, true, replaced.wait(lfx::nowait));
}

static void die_in_a_call(void *)
{
	int_server server("cxx_layer/dying", LFXBUF_SERVER);
	auto call = server.accept(long_enough);

	raise(SIGKILL);
}

TEST(killed_server_fails_its_calls)
{
	int_client client("cxx_layer/dying", LFXBUF_CREATE);

	EXPECT_CALL_ERROR(ECONNREFUSED, false, client.call(1));
	{
		const beside serving([] { in_child(die_in_a_call, nullptr); });

		EXPECT(client.wait_writers(0, long_enough) == 1);
		EXPECT_CALL_ERROR(ECONNRESET, true, client.call(2, long_enough));
	}

	auto server = std::make_unique<int_server>("cxx_layer/dying");
	auto waiting = client.send(3);

	server.reset();
	EXPECT_CALL_ERROR(ECONNREFUSED, false, waiting.wait(long_enough));
	EXPECT(!int_server("cxx_layer/dying").accept());
}

TEST(wrong_lengths_are_no_values)
{
	service<char[], char[]> raw(holding(16, 0, 16));
	int_client client(raw.server.mint(LFXBUF_CLIENT));
	int_server server(raw.server.mint(LFXBUF_SERVER));
	auto bad = raw.client.send("ab");
	auto good = client.send(5);
	lfx::call_failure failure;

	square_once(server);
	EXPECT(!bad.wait(lfx::nowait, failure) && failure.server_code == EBADMSG);
	EXPECT(good.wait(lfx::nowait) && good.response() == 25);

	for (std::string_view response : { "short", "much too long" }) {
		good = client.send(5);
		raw.server.accept().reply(response);
		EXPECT_CALL_ERROR(EBADMSG, true, good.wait(lfx::nowait));
		EXPECT_ERROR(EALREADY, good.response());

		const beside serving([&] { raw.server.accept(long_enough).reply(response); });

		EXPECT_CALL_ERROR(EBADMSG, true, client.call(5));
	}
}

TEST(refused_steps_change_nothing)
{
	lfxbuf_params params = holding(4, 0, 4);

	params.in_flight = 1;

	service<char[], char[]> s(params);
	auto call = s.client.call_begin();

	EXPECT_CALL_ERROR(EMSGSIZE, false, s.client.send("too long"));
	EXPECT_CALL_ERROR(ETOOMANYREFS, false, s.client.send("a"));
	EXPECT_WHAT("*(in_flight is 1)", s.client.call("a"));
	EXPECT_CALL_ERROR(EALREADY, false, call.wait(lfx::nowait));
	call.request(1)[0] = 'a';
	EXPECT_ERROR(EMSGSIZE, call.request(5));
	EXPECT(call.request().size() == 1 && call.request(2)[0] == 'a');
	call.send();
	EXPECT_CALL_ERROR(EALREADY, true, call.send());
	EXPECT_ERROR(EALREADY, call.request());
	EXPECT_ERROR(EALREADY, call.request(1));

	auto work = s.server.accept();

	EXPECT(work.request().size() == 2 && !s.server.accept());
	EXPECT_WHAT("*response is too long (size is 4)", work.reply("too long"));
	EXPECT(!call.wait(lfx::nowait) && work.reply("yes"));
	EXPECT_ERROR(EALREADY, work.reply("no"));
	EXPECT_ERROR(EALREADY, work.reply_error(1));
	EXPECT_ERROR(EALREADY, work.request());
	EXPECT(call.wait(lfx::nowait) && !std::strcmp(call.response().data(), "yes"));
}

TEST(service_without_a_free_call_is_a_result)
{
	int_service s(holding(1));
	int_client other(s.server.mint(LFXBUF_CLIENT));
	auto only = s.client.send(1);

	EXPECT(only && !other.send(2) && !other.call_begin(1ms));
}

TEST(overaligned_part_is_not_shown_in_place)
{
	struct alignas(4096) page {
		char bytes[4096];
	};
	service<page, int> s;

	EXPECT_CALL_ERROR(EOPNOTSUPP, false, s.client.call_begin());
	EXPECT_ERROR(EOPNOTSUPP, s.server.accept());
}

TEST(opening_checks_both_parts)
{
	const char *name = "cxx_layer/square";
	const int_server typed(name, LFXBUF_CREATE, {}, "int32 n --- int64 square");
	using other_client = lfx::client<std::int32_t, double>;

	EXPECT(int_client(name).type() == "int32 n --- int64 square");
	EXPECT_WHAT("'cxx_layer/square': in the response, *square*", other_client(name));
	EXPECT_WHAT("*in the request, *",
		    int_server(nullptr, LFXBUF_CREATE, {}, "int8 a --- int64 b"));
	EXPECT_ERROR(EPROTOTYPE, int_server(nullptr, LFXBUF_CREATE, {}, "int64 a"));
	EXPECT_ERROR(EINVAL, int_server(nullptr, LFXBUF_CREATE, holding(0, 0, 4)));
	EXPECT_ERROR(EMEDIUMTYPE, lfx::topic<int>(name, LFXBUF_READ));

	lfx::server<char[], char[]> roomy("cxx_layer/roomy"),
		tiny(nullptr, LFXBUF_CREATE, holding(0, 0, 4));

	EXPECT(int_server("cxx_layer/roomy").info().params.size == 4096);
	EXPECT(int_server("cxx_layer/fitting").info().params.size == 8);
	EXPECT_ERROR(EMEDIUMTYPE, int_client(tiny.mint(LFXBUF_CLIENT)));
	EXPECT_ERROR(EBADF, int_client(roomy.mint(LFXBUF_SERVER)));
}

#endif /* LFXBUF_CXX_TEST_SERVICE_HPP */
