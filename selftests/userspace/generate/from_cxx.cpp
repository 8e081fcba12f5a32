// SPDX-License-Identifier: MIT
/* The headers of "lfxbuf type --cxx", against the library's builder and walker. */
#include <cfloat>
#include <cmath>

#define DEBUG 1
#define ERROR (-1)
#define signals public

#include <lfx/msg/corner/All.hpp>
#include <lfx/msg/corner/Words.hpp>

#include "reference.h"

namespace {
using namespace lfx::msg::corner;
using lfx::msg::std_msgs::String;
using strings = std::vector<std::string>;

template <class T>
constexpr const char *text_of = lfx::generated<T>::definition;

template <class T>
bool starts_with_defaults()
{
	lfx::draft<T> message(ROOM);

	std::memset(const_cast<void *>(message.data()), LEFTOVER, ROOM);
	message.reset();
	return is_default_of(text_of<T>, message.data(), message.size());
}

void defaults_are_the_librarys()
{
	/* Being static, it has zeros for padding. */
	static const Numbers numbers;

	EXPECT(starts_with_defaults<All>() && starts_with_defaults<Words>());
	EXPECT(starts_with_defaults<Open>() && starts_with_defaults<String>());
	EXPECT(is_default_of(text_of<Numbers>, &numbers, sizeof(numbers)));
}

void constants_are_exact()
{
	EXPECT(Numbers::LEAST == INT64_MIN && Numbers::MOST == UINT64_MAX);
	EXPECT(Numbers::TENTH == 0.1f && Numbers::TINY == DBL_TRUE_MIN);
	EXPECT(std::isnan(Numbers::NOT_A_NUMBER) && Numbers::BELOW_ALL == -INFINITY);
	EXPECT(Words::DEBUG_ == 10 && Words::ERROR_ == 2 && Words::NO_ERROR == 3);
	EXPECT(Words::EOF__ == 4 && Words::EOF_ == 5 && Words::SAME_ == 9);
	EXPECT(Words::BYTES == "\001\033[31m\377\1777");
	EXPECT(DEBUG == 1 && ERROR == -1);
}

void fill(lfx::builder<All> &all)
{
	all.text.data = "hello";
	all.frame.width = 640;
	all.frame.pixels = { 1, 2, 3 };
	all.two[1] = std::string("other");
	all.both[1].level = 8;
	all.few = std::vector<std::int16_t>{ -1, 0, 1 };
	all.codes = { "abc", "" };
	all.names = strings{ "x", "yz" };
	all.turns.claim(1)[0].x = 0.5;
	for (auto part : all.parts.claim(1)) {
		part.open.rest.claim(1)[0] = 4;
		part.tags = { "tag" };
	}
	all.nothings.claim(2);
	all.flags = std::vector<bool>{ true, false };
	std::memset(all.data.claim_for_overwrite(300).data(), 9, 2);
	all.data.shrink(2);
}

void the_walker_reads_what_was_filled()
{
	lfx::draft<All> all(ROOM);

	std::memset(const_cast<void *>(all.data()), LEFTOVER, ROOM);
	all.reset();
	fill(*all);
	EXPECT(reads_as(text_of<All>, all.data(), all.size(), "text", ALL_VALUES));
	EXPECT(!std::memchr(all.data(), LEFTOVER, all.size()));
}

void what_the_library_built_is_read_and_copied()
{
	lfx::draft<All> filled(ROOM), copy(ROOM);

	fill(*filled);

	std::size_t len = filled.size();
	const void *data = rebuilt(text_of<All>, filled.data(), &len);
	const lfx::viewed<All> all(data, len);

	EXPECT(all->numbers.word == "fünf" && all->numbers.turns[1].w == 1);
	EXPECT(all->text.data == "hello" && all->frame.pixels[2] == 3 && all->two[0] == "left");
	EXPECT(strings(all->names.begin(), all->names.end()) == strings{ "x", "yz" });
	EXPECT(all->codes[0] == "abc" && all->nothings.size() == 2 && all->both[0].tags.empty());
	EXPECT(all->parts[0].open.rest[0] == 4 && all->parts[0].tags[0] == "tag");
	*copy = *all;
	EXPECT(reads_as(text_of<All>, copy.data(), copy.size(), "text", ALL_VALUES));
}

void one_class_has_both_layouts()
{
	lfx::draft<All> all(ROOM);
	lfx::draft<Frame> frame(ROOM);
	lfx::draft<String> text(ROOM);

	fill(*all);

	const lfx::viewed<All> outer(all.data(), all.size());

	*frame = outer->frame;
	*text = outer->text;
	EXPECT(frame.size() == 12 && text.size() == 5);
	EXPECT(reads_as(text_of<Frame>, frame.data(), 12, "depth", "depth=0 pixels=1,2,3 "));
	frame->pixels.shrink(1);

	const lfx::viewed<Frame> shorter(frame.data(), frame.size());
	const lfx::viewed<String> ended("ab\0cd", 5);

	EXPECT(shorter->pixels.size() == 1 && ended->data == "ab");
	EXPECT(!lfx::viewed<Frame>(frame.data(), 9));
}

void a_view_is_aligned_for_its_spans()
{
	lfx::draft<Part> part(ROOM);
	char *room = static_cast<char *>(dirty_room());

	EXPECT(!lfx::viewed<Part>(std::memcpy(room + 4, part.data(), part.size()), part.size()));
	EXPECT(!!lfx::viewed<Part>(std::memcpy(room + 8, part.data(), part.size()), part.size()));
}

/* The error that @spoil throws, if it also leaves a length that no channel takes. */
template <class Spoil>
int error_of(Spoil spoil)
{
	lfx::draft<All> all(ROOM);

	try {
		spoil(*all);
	} catch (const lfx::channel_error &error) {
		return all.size() > LFXBUF_SIZE_MAX ? error.code().value() : -1;
	}
	return 0;
}

#define ERROR_OF(...) error_of([](lfx::builder<All> &all) { __VA_ARGS__; })

void what_does_not_fit_is_an_error()
{
	lfx::bounded_string<3> code = "abc";
	lfx::draft<All> small(0);
	std::error_code error;

	EXPECT(ERROR_OF(all.data.claim(ROOM)) == EMSGSIZE);
	EXPECT(ERROR_OF(all.parts.claim(SIZE_MAX / 4 + 1)) == EMSGSIZE);
	EXPECT(ERROR_OF(all.text.data = std::string(ROOM, 'x')) == EMSGSIZE);
	EXPECT(ERROR_OF(all.data.shrink(1)) == EMSGSIZE);
	EXPECT(ERROR_OF(all.few = { 1, 2, 3, 4 }) == ERANGE);
	EXPECT(ERROR_OF(all.two = { "one" }) == ERANGE);

	EXPECT(small.size() > LFXBUF_SIZE_MAX);
	EXPECT(small->parts.claim(1, error).empty() && error.value() == EMSGSIZE);
	code.assign("four", error);
	EXPECT(error.value() == ERANGE && code == "abc");
	code = std::string("a");
	EXPECT(!std::memcmp(&code, "a\0\0", 4));
}

void a_bounded_string_in_an_array_takes_the_error_code()
{
	lfx::draft<All> all(ROOM);
	std::error_code error;

	all->codes.assign(strings{ "four", "abc" }, error);
	EXPECT(error.value() == ERANGE);

	const lfx::viewed<All> seen(all.data(), all.size());

	EXPECT(seen->codes[0] == "" && seen->codes[1] == "abc");
}

void touch_part(const Part &part)
{
	touch(part.label.data(), part.label.size());
	touch(part.open.rest.data(), part.open.rest.size() * sizeof(double));
	for (std::string_view tag : part.tags)
		touch(tag.data(), tag.size());
}

void touch_all(const All &all)
{
	touch(all.data.data(), all.data.size());
	for (const auto &code : all.codes)
		EXPECT(code.view().size() <= 3);
	for (const Part &part : all.both)
		touch_part(part);
	for (const Part &part : all.parts)
		touch_part(part);
}

void read_spoiled(const void *data, std::size_t len)
{
	const lfx::viewed<All> all(data, len);

	if (all)
		touch_all(*all);
	else
		EXPECT(!is_value_of(text_of<All>, data, len));
	/* As if the writer had spoiled it just after the check. */
	if (len >= lfx::generated<All>::own.size)
		touch_all(lfx::detail::message<All>::at(data, len));
}

/* It has no bounded string, whose missing zero only the walker minds. */
void agree_with_the_walker(const void *data, std::size_t len)
{
	EXPECT(bool(lfx::viewed<Part>(data, len)) == is_value_of(text_of<Part>, data, len));
}

void forged_spans_are_refused()
{
	lfx::draft<All> all(ROOM);
	lfx::draft<Part> part(ROOM);

	fill(*all);
	spoil(all.data(), all.size(), read_spoiled);
	part->tags = { "one", "two" };
	spoil(part.data(), part.size(), agree_with_the_walker);
}

void other_types_are_told_apart()
{
	const lfx::message_type turn("geometry_msgs/Q q\nMSG: geometry_msgs/Q\nfloat64[2] xy");
	const lfx::message_type spans("string a, string b");
	struct two_spans {
		lfxbuf_span a, b;
	};

	EXPECT(lfx::message_type("string data").mismatch<String>().empty());
	EXPECT(!lfx::message_type("string other").mismatch<String>().empty());
	EXPECT(lfx::message_type("# no fields\n").mismatch<Empty>().empty());
	EXPECT(!lfx::message_type("# no fields\n").mismatch<int>().empty());
	EXPECT(turn.mismatch<std::array<double, 2>>().empty());
	EXPECT(!turn.mismatch<std::array<float, 4>>().empty());
	EXPECT(spans.mismatch<two_spans>().find("--cxx") != std::string::npos);
	EXPECT(!spans.mismatch<float[]>().empty() && spans.mismatch<std::uint8_t[]>().empty());
}
} /* namespace */

void test_cxx()
{
	run_test("C++: defaults are the library's", defaults_are_the_librarys);
	run_test("C++: constants are exact", constants_are_exact);
	run_test("C++: the walker reads what was filled", the_walker_reads_what_was_filled);
	run_test("C++: what the library built is read and copied",
		 what_the_library_built_is_read_and_copied);
	run_test("C++: one class has both layouts", one_class_has_both_layouts);
	run_test("C++: a view is aligned for its spans", a_view_is_aligned_for_its_spans);
	run_test("C++: what does not fit is an error", what_does_not_fit_is_an_error);
	run_test("C++: a bounded string in an array takes the error code",
		 a_bounded_string_in_an_array_takes_the_error_code);
	run_test("C++: forged spans are refused", forged_spans_are_refused);
	run_test("C++: other types are told apart", other_types_are_told_apart);
}
