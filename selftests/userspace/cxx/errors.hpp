/* SPDX-License-Identifier: MIT */
/* What errors say, and types. */
#ifndef LFXBUF_CXX_TEST_ERRORS_HPP
#define LFXBUF_CXX_TEST_ERRORS_HPP

#include <array>
#include <csignal>

#include <sys/resource.h>
#include <sys/wait.h>

#include "test.hpp"

struct position {
	std::uint64_t time;
	float x, y;
};

static const char position_fields[] = "uint64 time, float32 x, float32 y";

TEST(errors_name_the_channel_and_the_parameter)
{
	lfx::queue<int> q("cxx_layer/q", LFXBUF_CREATE | LFXBUF_READ, holding(4));

	EXPECT_WHAT("'cxx_layer/q': The handle lacks the right*", q.write(1));
	EXPECT_WHAT("*'cxx_layer/q'*count*4*", lfx::queue<int>("cxx_layer/q", all, holding(5)));
	EXPECT_WHAT("'cxx_layer/q': kind is queue, but the C++ class is xbuf",
		    lfx::xbuf<int>(q.mint(LFXBUF_READ)));
	EXPECT_WHAT("'a[?]b': size is 1, but the C++ type has 4 bytes",
		    lfx::queue<int>("a\033b", all, holding(1, 0, 1)));
	EXPECT_WHAT("descriptor -1: It is not open", lfx::queue<int>(-1));

	lfx::remove_channel("cxx_layer/q");
	EXPECT_WHAT("'cxx_layer/q': No such channel", lfx::remove_channel("cxx_layer/q"));

	std::string missing = THROWN_BY(lfx::queue<int>("cxx_layer/q", LFXBUF_READ)).second;

	EXPECT_TEXT("*no channel 'cxx_layer/q'*", missing);
	EXPECT(missing.find(strerror(ENOENT)) == std::string::npos);
}

TEST(c_handle_is_taken_over)
{
	const lfxbuf_params params = holding(1, 0, sizeof(int));
	lfxbuf *h = nullptr;

	EXPECT(!lfxbuf_open(&h, "cxx_layer/c", all, &params) && lfx::xbuf<int>(h).try_write(1));
	EXPECT(!lfxbuf_open(&h, "cxx_layer/c", all | LFXBUF_EXCL, &params));
	EXPECT_ERROR(EMEDIUMTYPE, lfx::queue<int>(h));
	EXPECT(lfxbuf_open(&h, "cxx_layer/c", LFXBUF_READ, nullptr) == -ENOENT);
}

TEST(type_is_stated_and_read)
{
	lfx::xbuf<position> x("cxx_layer/position", all, {},
			      "uint64 time # ns\nfloat32 x\nfloat32 y\n");
	lfx::xbuf<position> untyped(nullptr, all);
	lfx::xbuf<float[]> scan(nullptr, all, holding(1, 0, 64), "float32[] ranges");

	EXPECT(x.type() == position_fields && untyped.type().empty());
	EXPECT(scan.type() == "float32[] ranges" && scan.loan_begin(16).size() == 16);
	EXPECT(lfx::xbuf<position>("cxx_layer/position", LFXBUF_READ).type() == position_fields);

	auto other = THROWN_BY(lfx::xbuf<position>("cxx_layer/position", LFXBUF_READ, {},
						   "uint64 time, int32 x, float32 y"));

	EXPECT(other.first == EPROTOTYPE);
	EXPECT_TEXT("*'cxx_layer/position'*float32 x*int32 x*", other.second);
	EXPECT_WHAT("'cxx_layer/bad': *float33*",
		    lfx::xbuf<position>("cxx_layer/bad", all, {}, "float33 x"));
}

TEST(struct_is_checked_against_the_type)
{
	struct swapped {
		std::uint64_t time;
		float y, x;
	};
	const lfx::message_type right(position_fields,
				      { LFXBUF_MEMBER(position, time), LFXBUF_MEMBER(position, x),
					LFXBUF_MEMBER(position, y) });
	const lfx::message_type wrong(position_fields,
				      { LFXBUF_MEMBER(swapped, time), LFXBUF_MEMBER(swapped, x),
					LFXBUF_MEMBER(swapped, y) });

	EXPECT(lfx::xbuf<position>(nullptr, all, {}, right).type() == position_fields);
	EXPECT(right.mismatch<position>().empty());
	EXPECT_TEXT("*x*12*", wrong.mismatch<swapped>());
	EXPECT_ERROR(EPROTOTYPE, lfx::xbuf<swapped>(nullptr, all, {}, wrong));
	EXPECT_ERROR(EPROTOTYPE, lfx::xbuf<int>(nullptr, all, {}, position_fields));
	EXPECT_ERROR(EINVAL, lfx::xbuf<char[]>(nullptr, all, {}, right));
}

TEST(types_of_members_are_checked)
{
	enum class gear : std::int16_t {
	};
	struct state {
		double time;
		std::array<float, 2> speed;
		gear now;
		bool on;
		char name[5];
	};
	auto mismatch = [](const char *fields) {
		return lfx::message_type(fields,
					 { LFXBUF_MEMBER(state, time), LFXBUF_MEMBER(state, speed),
					   LFXBUF_MEMBER(state, now), LFXBUF_MEMBER(state, on),
					   LFXBUF_MEMBER(state, name) })
			.mismatch<state>();
	};

	EXPECT_TEXT("",
		    mismatch("float64 time, float32[2] speed, int16 now, bool on, string<=4 name"));
	EXPECT_TEXT("*needs uint64_t, but*double", mismatch("uint64 time"));
	EXPECT_TEXT("*needs int32_t, but*float", mismatch("float64 time, int32[2] speed"));
	EXPECT_TEXT("*needs uint16_t, but* int16_t",
		    mismatch("float64 time, float32[2] speed, uint16 now"));
	EXPECT_TEXT("*needs int8_t, but*bool",
		    mismatch("float64 time, float32[2] speed, int16 now, int8 on"));
}

TEST(numbers_are_checked_against_the_type)
{
	using point = std::array<float, 2>;

	EXPECT_ERROR(EPROTOTYPE, lfx::xbuf<double>(nullptr, all, {}, "uint64 n"));
	EXPECT_ERROR(EPROTOTYPE, lfx::xbuf<std::uint8_t>(nullptr, all, {}, "bool on"));
	EXPECT_ERROR(EPROTOTYPE, lfx::queue<float[]>(nullptr, all, {}, "int32[] counts"));
	EXPECT_ERROR(EPROTOTYPE, lfx::stack<point>(nullptr, all, {}, "float32 x, int32 y"));
	EXPECT_ERROR(0, lfx::stack<point>(nullptr, all, {}, "float32 x, float32 y"));
	EXPECT_ERROR(0, lfx::queue<std::uint8_t[]>(nullptr, all, {}, "float32 x, int32[] rest"));
}

template <template <class> class Channel>
static void expect_unbounded_is_refused()
{
	struct image {
		std::uint32_t width, height;
		std::uint8_t pixels[1];
	};
	const char *fields = "uint32 width, uint32 height, uint8[] pixels";

	EXPECT_WHAT("*'uint8[[]] pixels' has no bound*; bound the field*",
		    Channel<image>(nullptr, LFXBUF_CREATE | LFXBUF_WRITE, {}, fields));
}

TEST(struct_cannot_have_an_unbounded_field)
{
	expect_unbounded_is_refused<lfx::xbuf>();
	expect_unbounded_is_refused<lfx::ring>();
	expect_unbounded_is_refused<lfx::queue>();
	expect_unbounded_is_refused<lfx::stack>();
	expect_unbounded_is_refused<lfx::history>();
	expect_unbounded_is_refused<lfx::topic>();
}

TEST(stated_no_must_match)
{
	lfx::queue<int> q("cxx_layer/evicts", all, holding(2, LFXBUF_OVERWRITE));
	lfxbuf_params params{};

	params.flags_off = LFXBUF_OVERWRITE;
	EXPECT_ERROR(EMEDIUMTYPE, lfx::queue<int>("cxx_layer/evicts", all, params));
	EXPECT_ERROR(0, lfx::queue<int>("cxx_layer/keeps", all, params));
}

/* Both files have lfx::ring<int>::pop(), and the linker must not give one the other's. */
TEST(each_file_keeps_its_way_with_errors)
{
	static int said[2];
	char line[200] = "";
	pipeline p;
	auto child = [](void *) {
		const rlimit no_core = {};
		pipeline own;

		setrlimit(RLIMIT_CORE, &no_core);
		dup2(said[1], STDERR_FILENO);
		pop_without_exceptions(own.in);
	};

	EXPECT_ERROR(EBADF, p.in.pop());
	EXPECT(!pipe(said));

	int status = in_child(child, nullptr);

	close(said[1]);
	EXPECT(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
	EXPECT(read(said[0], line, sizeof(line) - 1) > 0);
	EXPECT_TEXT("lfxbuf: unnamed channel: The handle lacks the right*\n", line);
	close(said[0]);
}

#endif /* LFXBUF_CXX_TEST_ERRORS_HPP */
