// SPDX-License-Identifier: MIT
/* This file is built with -fno-exceptions. */
#include "manual.hpp"
#include "test.hpp"

void pop_without_exceptions(lfx::ring<int> &ring)
{
	(void)ring.pop();
}

TEST(opening_returns_its_error)
{
	auto missing = lfx::try_open<lfx::queue<int>>("cxx_layer/none", LFXBUF_READ);
	auto made = lfx::try_open<lfx::queue<int>>("cxx_layer/made", all, holding(1), "int32 job");

	EXPECT(!missing && missing.error() == std::errc::no_such_file_or_directory);
	EXPECT_TEXT("*'cxx_layer/none'*", missing.what());
	EXPECT(made && !made.error() && made->write(1));

	auto wrong = lfx::try_open<lfx::stack<int>>(made->mint(LFXBUF_READ));
	lfx::queue<int> moved = std::move(*made);

	EXPECT(!wrong && wrong.error().value() == EMEDIUMTYPE && moved.take() == 1);
}

TEST(data_calls_return_their_errors)
{
	std::error_code error;
	pipeline p;
	int value = 0;

	EXPECT(!p.out.pop(lfx::nowait, error) && !error && p.in.push(1, lfx::nowait, error));
	{
		lfx::ring<int> last_owner = std::move(p.in);
	}

	unsigned long before = allocations;

	EXPECT(!p.out.push(2, lfx::nowait, error) && error == std::errc::bad_file_descriptor);
	EXPECT(p.out.pop(value, lfx::forever, error) && value == 1 && !error);
	EXPECT(!p.out.pop(lfx::forever, error) && error == std::errc::broken_pipe);
	EXPECT(!p.out.peek(lfx::forever, error) && error == std::errc::broken_pipe);
	EXPECT(!p.out.pop_many({ &value, 1 }, 1ms, error) && error == std::errc::broken_pipe);
	EXPECT(!p.out.consume_all([](int) {}, error) && error == std::errc::broken_pipe);
	EXPECT(!p.out.emplace_with(lfx::nowait, error, 3) &&
	       error == std::errc::bad_file_descriptor);
	EXPECT(p.out.mint(LFXBUF_PRODUCER, error) == -1 && error == std::errc::permission_denied);
	EXPECT(allocations == before);
}

TEST(topic_returns_its_errors)
{
	auto out = lfx::try_open<lfx::topic<int>>(nullptr, publisher, holding(1, LFXBUF_LOSSLESS));
	auto in = lfx::try_open<lfx::topic<int>>(out->mint(subscriber | LFXBUF_TAKE));
	std::error_code error;

	EXPECT(!out->borrow(lfx::nowait, error) && error == std::errc::operation_not_supported);
	publish(out->loan_begin(error), 1);
	EXPECT(!error);
	out->loan_begin().publish(lfx::nowait, error);
	EXPECT(error == std::errc::resource_unavailable_try_again);
	EXPECT(*in->borrow(lfx::nowait, error) == 1 && !error && !in->borrow());
}

TEST(call_returns_its_errors)
{
	service<int, int> s;
	lfx::call_failure failure;
	std::error_code error;
	const unsigned long before = allocations;

	EXPECT(!s.client.call(1, 1ms, error) && error == std::errc::timed_out);

	auto call = s.client.send(1, lfx::nowait, error);
	auto work = s.server.accept(lfx::nowait, error);

	EXPECT(!error && work.reply_error(7, "no", error));
	EXPECT(!work.reply(error) && error.value() == EALREADY);
	EXPECT(!call.wait(lfx::nowait, failure) && failure.code.value() == EREMOTEIO);
	EXPECT(failure.may_have_run && failure.server_code == 7 && failure.server_text[0] == 'n');
	call = s.client.send(1, lfx::nowait, failure);
	EXPECT(!failure && !failure.may_have_run && !failure.server_code && allocations == before);
}

TEST(guard_returns_its_error)
{
	std::error_code error;
	pipeline p;

	EXPECT(p.in.push(1) && p.in.push(2));
	if (auto record = p.out.peek(lfx::nowait, error))
		EXPECT(p.out.pop() == 1); /* which ends the peek */
	EXPECT(error == std::errc::invalid_argument);
	EXPECT(*p.out.peek(lfx::nowait, error) == 2 && !error);
}
