/* SPDX-License-Identifier: MIT */
/* Waiting for channels and writers, listing them, and getting only what is new. */
#ifndef LFXBUF_CXX_TEST_PRESENCE_HPP
#define LFXBUF_CXX_TEST_PRESENCE_HPP

#include <fcntl.h>

#include "test.hpp"

TEST(opening_waits_for_the_channel)
{
	const char *name = "cxx_layer/late";
	std::optional<lfx::topic<int>> out;

	EXPECT_ERROR(ENOENT, lfx::topic<int>(name, LFXBUF_READ));
	EXPECT_ERROR(ETIMEDOUT, lfx::topic<int>(name, LFXBUF_READ, 1ms));
	EXPECT(lfx::try_open<lfx::topic<int>>(name, LFXBUF_READ, 1ms).error().value() == ETIMEDOUT);

	const beside creating([&] { EXPECT(out.emplace(name, publisher).write(7)); });

	EXPECT(lfx::topic<int>(name, LFXBUF_READ, {}, {}, long_enough).receive(long_enough) == 7);
}

TEST(client_waits_for_a_server)
{
	using client = lfx::client<int, int>;
	const char *name = "cxx_layer/unserved";
	const client creator(name, LFXBUF_CREATE);
	std::optional<lfx::server<int, int>> server;

	EXPECT_WHAT("*had no server in time*", client(name, 1ms));
	EXPECT(lfx::try_open<client>(name) && !lfx::try_open<client>(name, 1ms));

	const beside starting([&] { server.emplace(name); });

	EXPECT(client(name, long_enough).writers() == 1);
}

TEST(reader_gets_only_what_is_new)
{
	lfx::topic<int> out("cxx_layer/commands", publisher);

	EXPECT(out.write(1));

	lfx::topic<int> in("cxx_layer/commands", LFXBUF_READ | LFXBUF_ONLY_NEW);

	EXPECT(!in.receive() && out.write(2) && in.receive() == 2);
}

TEST(channels_are_listed)
{
	const lfx::queue<int> jobs("cxx_layer/listed/jobs", all, holding(4), "int32 job");
	const lfx::xbuf<int> unnamed(nullptr, all);
	const lfx::server<int, int> server("cxx_layer/listed/server");
	std::string seen;

	for (const lfx::listed_channel &each : lfx::channels()) {
		if (each.name.empty() || each.name.find("cxx_layer/listed/") == 0)
			seen += each.name + "," + lfxbuf_kind_name(each.kind) + "," + each.type +
				";";
	}
	EXPECT_TEXT("cxx_layer/listed/jobs,queue,int32 job;cxx_layer/listed/server,service,;",
		    seen);
}

/* Other programs' channels may wake it too, so nothing here expects silence. */
TEST(monitor_tells_of_channels)
{
	lfx::monitor changes = lfx::monitor_channels();
	const int descriptor = changes.fd();
	std::optional<lfx::xbuf<int>> passing(std::in_place, "cxx_layer/passing", all);

	EXPECT(is_readable(descriptor) && changes.wait(lfx::nowait));
	passing.reset();
	EXPECT(changes.wait(long_enough));
	changes = {};
	EXPECT(!changes && fcntl(descriptor, F_GETFD) < 0);
	EXPECT_ERROR(EBADF, changes.wait(lfx::nowait));
}

TEST(monitor_tells_of_writers)
{
	const lfx::topic<int> in("cxx_layer/watched", LFXBUF_CREATE | LFXBUF_READ);
	lfx::monitor changes = in.monitor_writers();

	EXPECT(!is_readable(changes.fd()) && !changes.wait(1ms));
	{
		const lfx::topic<int> out("cxx_layer/watched", publisher);

		EXPECT(is_readable(changes.fd()) && changes.wait(lfx::nowait) && in.writers() == 1);
		EXPECT(!is_readable(changes.fd()));
	}
	EXPECT(changes.wait(long_enough) && in.writers() == 0);
}

TEST(monitor_tells_of_holders)
{
	const lfx::topic<int> out("cxx_layer/awaited", publisher);
	lfx::monitor holders = out.monitor_holders(), writers = out.monitor_writers();
	const lfx::topic<int> in("cxx_layer/awaited", LFXBUF_READ);

	EXPECT(holders.wait(lfx::nowait) && !writers.wait(lfx::nowait));
}

#endif /* LFXBUF_CXX_TEST_PRESENCE_HPP */
