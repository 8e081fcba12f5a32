/* SPDX-License-Identifier: MIT */
/* Clients and servers of generated services. */
#ifndef LFXBUF_CXX_TEST_GENERATED_SERVICE_HPP
#define LFXBUF_CXX_TEST_GENERATED_SERVICE_HPP

#include <lfx/msg/corner/srv/Find.h>
#include <lfx/msg/corner/srv/Find.hpp>
#include <lfx/msg/std_srvs/srv/Empty.hpp>
#include <lfx/msg/std_srvs/srv/Trigger.hpp>

#include "test.hpp"

using lfx::msg::corner::srv::Find;
using lfx::msg::std_srvs::srv::Empty;
using lfx::msg::std_srvs::srv::Trigger;

static_assert(Find::Request::MODE == 1 && Find::Response::MODE == 2);
static_assert(CORNER_SRV_FIND_REQUEST_MODE == 1 && CORNER_SRV_FIND_RESPONSE_MODE == 2);
static_assert(std::string_view(Find::definition) == CORNER_SRV_FIND_TYPE);

TEST(generated_service_goes_with_its_type)
{
	const lfx::server<Find> server("cxx_layer/find");
	lfxbuf *from_c = nullptr;

	EXPECT(!lfxbuf_open_typed(&from_c, "cxx_layer/find", LFXBUF_CLIENT, nullptr,
				  CORNER_SRV_FIND_TYPE));
	EXPECT(lfx::client<Find>(from_c).writers() == 1);
	EXPECT_WHAT("*corner/srv/Find*std_srvs/srv/Trigger*",
		    lfx::client<Trigger>("cxx_layer/find"));
	EXPECT_ERROR(EPROTOTYPE, lfx::client<Trigger>(service<Find>().server.mint(LFXBUF_CLIENT)));
}

TEST(service_with_empty_parts)
{
	service<Empty> s;
	const beside serving([&] { s.server.accept(long_enough).reply({}); });

	EXPECT(s.client.call({}).lfxbuf_zero == 0);
}

TEST(spans_are_built_and_read_in_a_call_without_allocating)
{
	service<Find> s;
	const unsigned long before = allocations;
	auto begun = s.client.call_begin();

	begun.request().header.frame_id = "map";

	auto call = std::move(begun);

	call.request().names = { "knee", "hip" };
	call.send();

	auto accepted = s.server.accept();

	accepted.response().header = accepted.request().header;

	auto work = std::move(accepted);

	EXPECT(work.request().most == 5 && work.request().names[1] == "hip");
	work.response().places = { 1.5 };
	EXPECT(work.reply() && call.wait(lfx::nowait) && call.response().score == 0.5);
	EXPECT(call.response().header.frame_id == "map" && call.response().places[0] == 1.5);
	EXPECT(allocations == before);
}

TEST(answer_holds_its_call)
{
	service<Find> s;
	const lfx::draft<Find::Request> request(64);
	lfx::answer<Find::Response> got;
	lfx::server<Find>::accepted kept;

	EXPECT_CALL_ERROR(ETIMEDOUT, false, s.client.call(request, 1ms));

	const beside serving([&] {
		s.server.accept(long_enough).reply();
		kept = s.server.accept(long_enough);
		s.client.interrupt();
	});

	got = s.client.call(request);
	EXPECT(got && got->score == 0.5 && s.client.fill() == 1);
	got.give_back();
	EXPECT(!got && !s.client.fill());
	EXPECT_CALL_ERROR(EINPROGRESS, true, s.client.call(request));
}

TEST(failed_claim_cannot_be_sent)
{
	service<Find> s(holding(8, 0, 64));
	auto call = s.client.call_begin();

	EXPECT_ERROR(EMSGSIZE, call.request().names.claim(9));
	EXPECT_CALL_ERROR(EMSGSIZE, false, call.send());
	call = s.client.call_begin();
	call.send();

	auto work = s.server.accept();

	EXPECT_ERROR(EMSGSIZE, work.response().places.claim(9));
	EXPECT_ERROR(EMSGSIZE, work.reply());
	EXPECT(!call.wait(lfx::nowait) && work.reply_error(1));
}

TEST(forged_span_in_a_call_is_no_value)
{
	service<Find> s;
	lfx::client<char[], char[]> forger(s.server.mint(LFXBUF_CLIENT));
	lfx::server<char[], char[]> liar(s.server.mint(LFXBUF_SERVER));
	const std::string forged(64, '\x7f');
	auto bad = forger.send(forged);
	auto good = s.client.call_begin();
	lfx::call_failure failure;

	EXPECT(!s.server.accept());
	EXPECT(!bad.wait(lfx::nowait, failure) && failure.server_code == EBADMSG);
	good.send();
	liar.accept().reply(forged);
	EXPECT_CALL_ERROR(EBADMSG, true, good.wait(lfx::nowait));

	const beside serving([&] { liar.accept(long_enough).reply(forged); });

	EXPECT_CALL_ERROR(EBADMSG, true, s.client.call(lfx::draft<Find::Request>(64)));
}

#endif /* LFXBUF_CXX_TEST_GENERATED_SERVICE_HPP */
