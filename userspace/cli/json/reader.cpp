// SPDX-License-Identifier: MIT
/*
 * RapidJSON does the parsing. It is C++, but unlike the C libraries it gives each number as
 * it was written, reads NaN and Infinity, and changes no character without a word.
 */
#include <algorithm>
#include <cctype>
#include <string_view>

#include <rapidjson/error/en.h>
#include <rapidjson/reader.h>
#include <utf8proc.h>

extern "C" {
#include "reader.h"
}

namespace {

using namespace rapidjson;

constexpr unsigned int parse_flags = kParseNumbersAsStringsFlag | kParseNanAndInfFlag |
				     kParseValidateEncodingFlag | kParseIterativeFlag |
				     kParseStopWhenDoneFlag;
constexpr std::string_view byte_order_mark = UTF8_MARK;
constexpr char half_pair[] = "half of a surrogate pair";
constexpr size_t excerpt_bytes = 24;

/* With its own new and delete, the command does not have to load the C++ library. */
struct Allocator : CrtAllocator {
	void *Realloc(void *old, size_t, size_t size)
	{
		return resize(old, size, 1);
	}
	static void *operator new(size_t size)
	{
		return resize(nullptr, size, 1);
	}
	static void operator delete(void *allocator)
	{
		free(allocator);
	}
};

/* An input as RapidJSON reads it, with zeros after its end. */
struct Stream {
	using Ch = char;
	struct input *input;

	bool at_end() const
	{
		return input->used == input->bytes.len && !input_read(input);
	}
	char Peek() const
	{
		return at_end() ? '\0' : input->bytes.data[input->used];
	}
	size_t Tell() const
	{
		return input->used;
	}

	char Take()
	{
		char c = at_end() ? '\0' : input->bytes.data[input->used++];

		input->lines += c == '\n';
		return c;
	}

	/* Only a parse in place calls these. */
	char *PutBegin()
	{
		return nullptr;
	}
	void Put(char)
	{
	}
	size_t PutEnd(char *)
	{
		return 0;
	}
};

struct Handler : BaseReaderHandler<UTF8<>, Handler> {
	const json_visitor *visitor;
	char *problem = nullptr;
	size_t objects = 0;

	bool pass(json_kind kind, const char *text)
	{
		problem = visitor ? visitor->visit(visitor->context, kind, text) : nullptr;
		return !problem;
	}

	bool pass_string(json_kind kind, const char *text, SizeType len)
	{
		if (strlen(text) < len)
			return pass(JSON_BAD_STRING, "U+0000, which would end it");
		/* RapidJSON encodes a second half that has no first. */
		if (utf8proc_decompose(reinterpret_cast<const uint8_t *>(text), len, nullptr, 0,
				       UTF8PROC_STABLE) < 0)
			return pass(JSON_BAD_STRING, half_pair);
		return pass(kind, text);
	}

	bool Key(const char *text, SizeType len, bool)
	{
		return pass_string(JSON_NAME, text, len);
	}
	bool String(const char *text, SizeType len, bool)
	{
		return pass_string(JSON_STRING, text, len);
	}
	bool RawNumber(const char *text, SizeType, bool)
	{
		return pass(JSON_NUMBER, text);
	}
	bool Bool(bool value)
	{
		return pass(JSON_BOOL, value ? "true" : "false");
	}
	bool Null()
	{
		return pass(JSON_OTHER, "null");
	}
	bool StartObject()
	{
		return !objects++ || pass(JSON_OTHER, "an object");
	}
	bool StartArray()
	{
		return pass(JSON_ARRAY, "an array");
	}
	bool EndArray(SizeType)
	{
		return pass(JSON_ARRAY_END, "");
	}
};

std::string_view unread(const struct input *input)
{
	return { input->bytes.data + input->used, input->bytes.len - input->used };
}

/* What is wrong where @stream stands. */
char *describe(Stream stream, ParseErrorCode code)
{
	if (code == kParseErrorStringInvalidEncoding)
		return text_of("the JSON is not UTF-8; convert it, for instance with iconv");
	if (stream.at_end())
		return text_of("the JSON ends too early; close its quotes and brackets");

	std::string_view rest = unread(stream.input);
	const char *text = rest.data();
	int shown = static_cast<int>(
		std::min({ rest.find_first_of("\r\n"), rest.size(), excerpt_bytes }));

	if (*text == '\0')
		return text_of("the JSON has a zero byte; give it as UTF-8 text");
	if (*text == '\'')
		return text_of("the JSON has a single quote; use double quotes");
	if (code == kParseErrorStringEscapeInvalid && iscntrl(static_cast<unsigned char>(*text)))
		return text_of(
			"a string of the JSON has a line end or another control character; close its quotes, or escape that");
	if (code == kParseErrorDocumentEmpty)
		return text_of("'%.*s' is not a JSON object; write one like {\"x\": 1.5}", shown,
			       text);
	return text_of("the JSON is not valid at '%.*s' (%s); write one object, like {\"x\": 1.5}",
		       shown, text, GetParseError_En(code));
}

} // namespace

bool skip_to_json(struct input *input)
{
	Stream stream{ input };

	for (;;) {
		SkipWhitespace(stream);
		while (stream.Peek() == byte_order_mark[0] &&
		       unread(input).size() < byte_order_mark.size() && input_read(input))
			;
		if (unread(input).rfind(byte_order_mark, 0) != 0)
			return !stream.at_end();
		input->used += byte_order_mark.size();
	}
}

char *read_json_object(struct input *input, const struct json_visitor *visitor)
{
	GenericReader<UTF8<>, UTF8<>, Allocator> reader;
	Handler handler{ {}, visitor };
	Stream stream{ input };

	if (!skip_to_json(input))
		return text_of("there is no JSON; give an object, like {\"x\": 1.5}");
	if (stream.Peek() == '[')
		return text_of(
			"the JSON is an array; give an object for each message, as jq '.[]' makes them");
	if (stream.Peek() != '{')
		return describe(stream, kParseErrorDocumentEmpty);

	ParseErrorCode code = reader.Parse<parse_flags>(stream, handler).Code();

	/* The visitor can say which field these two are in. */
	if (code == kParseErrorNumberTooBig)
		handler.pass(JSON_OTHER, "so large a number");
	if (code == kParseErrorStringUnicodeSurrogateInvalid)
		handler.pass(JSON_BAD_STRING, half_pair);
	return handler.problem || code == kParseErrorNone ? handler.problem :
							    describe(stream, code);
}

char *read_sole_json_object(struct input *input, const struct json_visitor *visitor)
{
	char *problem = read_json_object(input, visitor);
	Stream stream{ input };

	if (problem || !skip_to_json(input))
		return problem;
	if (stream.Peek() == '{')
		return text_of("the JSON has more than one object; give one, or use send");
	return describe(stream, kParseErrorDocumentRootNotSingular);
}
