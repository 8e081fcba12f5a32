/* SPDX-License-Identifier: MIT */
/* What the tests of <lfxbuf.hpp> share. main.cpp runs them. */
#ifndef LFXBUF_CXX_TEST_HPP
#define LFXBUF_CXX_TEST_HPP

#include <string>
#include <thread>
#include <utility>

#include <poll.h>

#include <lfxbuf.hpp>

using namespace std::chrono_literals;

struct test {
	test(const char *title, void (*body)()) noexcept;

	const char *name;
	void (*run)();
	const test *next = nullptr;
};

#define TEST(name)                            \
	static void name();                   \
	static test name##_test(#name, name); \
	static void name()

void expect(bool holds, const char *text, int line);
void expect_text(const std::string &actual, const char *pattern, int line);

#define EXPECT(...) expect(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __LINE__)
/* The pattern is the shell's, and must match all of the text. */
#define EXPECT_TEXT(pattern, ...) expect_text((__VA_ARGS__), pattern, __LINE__)

/* How often malloc() has been called, which is behind new and throw. */
extern unsigned long allocations;

/* Run @body in a child. Returns its status, which is 0 if all that it expected held. */
int in_child(void (*body)(void *), void *arg);

/* In no_exceptions.cpp. */
void pop_without_exceptions(lfx::ring<int> &ring);

constexpr unsigned int all = LFXBUF_CREATE | LFXBUF_ALL_RIGHTS;
constexpr unsigned int publisher = LFXBUF_CREATE | LFXBUF_READ | LFXBUF_WRITE;
constexpr unsigned int subscriber = LFXBUF_READ | LFXBUF_BORROW;

inline lfxbuf_params holding(unsigned int count, unsigned int flags = 0, unsigned int size = 0)
{
	lfxbuf_params params{};

	params.count = count;
	params.flags = flags;
	params.size = size;
	return params;
}

struct pipeline {
	explicit pipeline(unsigned int count = 2)
		: in(nullptr, LFXBUF_CREATE | LFXBUF_PRODUCER, holding(count)),
		  out(in.mint(LFXBUF_CONSUMER))
	{
	}

	lfx::ring<int> in, out;
};

template <class... Types>
struct service {
	explicit service(const lfxbuf_params &params = {})
		: server(nullptr, LFXBUF_CREATE, params), client(server.mint(LFXBUF_CLIENT))
	{
	}

	lfx::server<Types...> server;
	lfx::client<Types...> client;
};

/* For a wait that ends by itself unless the test fails. */
constexpr auto long_enough = 60s;

/* A thread that the end of the scope waits for. */
struct beside : std::thread {
	using std::thread::thread;

	~beside()
	{
		join();
	}
};

inline bool is_readable(int descriptor)
{
	pollfd wanted = { descriptor, POLLIN, 0 };

	return poll(&wanted, 1, 0) == 1 && wanted.revents & POLLIN;
}

template <class Loan, class Value>
void publish(Loan loan, const Value &value, lfx::deadline until = lfx::nowait)
{
	*loan = value;
	loan.publish(until);
}

#ifdef __cpp_exceptions
template <class Fn>
std::pair<int, std::string> thrown_by(Fn fn)
{
	try {
		fn();
	} catch (const std::system_error &error) {
		return { error.code().value(), error.what() };
	}
	return { 0, "nothing was thrown" };
}

template <class Fn>
bool throws_call_error(int err, bool may_have_run, Fn fn)
{
	try {
		fn();
	} catch (const lfx::call_error &error) {
		return error.code().value() == err && error.may_have_run() == may_have_run;
	}
	return false;
}

inline void throw_eio()
{
	throw std::system_error(EIO, std::generic_category());
}

#define THROWN_BY(...) thrown_by([&] { (void)(__VA_ARGS__); })
#define EXPECT_ERROR(err, ...) EXPECT(THROWN_BY(__VA_ARGS__).first == (err))
#define EXPECT_CALL_ERROR(err, may_have_run, ...) \
	EXPECT(throws_call_error(err, may_have_run, [&] { (void)(__VA_ARGS__); }))
#define EXPECT_WHAT(pattern, ...) EXPECT_TEXT(pattern, THROWN_BY(__VA_ARGS__).second)
#endif

#endif /* LFXBUF_CXX_TEST_HPP */
