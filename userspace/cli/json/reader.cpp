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
constexpr int first_byte_of_surrogate = 0xed;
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
	uint64_t token_limit = UINT64_MAX;
	uint64_t token_start = position();
	bool endless = false; /* a token has passed the limit, and the rest is not read */

	uint64_t position() const
	{
		return input->offset + input->used;
	}
	bool read_more()
	{
		endless |= !input->at_end && position() - token_start > token_limit;
		return !endless && input_read(input);
	}
	bool at_end()
	{
		return input->used == input->bytes.len && !read_more();
	}
	char Peek()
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
	Stream *stream;
	char *problem = nullptr;

	bool pass(json_kind kind, const char *text, size_t len = 0)
	{
		const token token = { kind, text, len };

		stream->token_start = stream->position();
		problem = visitor->visit(visitor->context, &token);
		return !problem;
	}

	bool pass_string(json_kind kind, const char *text, SizeType len)
	{
		/* RapidJSON encodes a second half that has no first. */
		if (memchr(text, first_byte_of_surrogate, len) &&
		    utf8proc_decompose(reinterpret_cast<const uint8_t *>(text), len, nullptr, 0,
				       UTF8PROC_STABLE) < 0)
			return pass(JSON_BAD_STRING, half_pair);
		return pass(kind, text, len);
	}

	bool Key(const char *text, SizeType len, bool)
	{
		if (strlen(text) < len)
			return pass(JSON_BAD_STRING, "U+0000");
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
		return pass(JSON_OBJECT, "an object");
	}
	bool EndObject(SizeType)
	{
		return pass(JSON_END, "");
	}
	bool StartArray()
	{
		return pass(JSON_ARRAY, "an array");
	}
	bool EndArray(SizeType)
	{
		return pass(JSON_END, "");
	}
};

std::string_view unread(const struct input *input)
{
	return { input->bytes.data + input->used, input->bytes.len - input->used };
}

/* What is wrong where @stream stands. */
char *describe(Stream &stream, ParseErrorCode code)
{
	if (stream.endless)
		return text_of(
			"the JSON has no end, or a value that is too long for the channel's --size; close its quotes and brackets");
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

bool skip_blanks(Stream &stream)
{
	struct input *input = stream.input;

	for (;;) {
		SkipWhitespace(stream);
		while (stream.Peek() == byte_order_mark[0] &&
		       unread(input).size() < byte_order_mark.size() && stream.read_more())
			;
		if (unread(input).rfind(byte_order_mark, 0) != 0)
			return !stream.at_end();
		input->used += byte_order_mark.size();
	}
}

/* NULL if what the visitor wants starts where @stream stands. */
char *check_start(Stream &stream, const json_visitor *visitor)
{
	bool is_empty = !skip_blanks(stream);

	if (stream.Peek() == (visitor->wants_array ? '[' : '{'))
		return nullptr;
	if (visitor->wants_array)
		return text_of("the text is not a JSON array; write one like [\"a\", \"b\"]");
	if (is_empty)
		return text_of("there is no JSON; give an object, like {\"x\": 1.5}");
	if (stream.Peek() == '[')
		return text_of(
			"the JSON is an array; give an object for each message, as jq '.[]' makes them");
	return describe(stream, kParseErrorDocumentEmpty);
}

} // namespace

bool skip_to_json(struct input *input)
{
	Stream stream{ input };

	return skip_blanks(stream);
}

char *read_json(struct input *input, const struct json_visitor *visitor)
{
	GenericReader<UTF8<>, UTF8<>, Allocator> reader;
	Stream stream{ input, visitor->token_limit };
	Handler handler{ {}, visitor, &stream };
	char *problem = check_start(stream, visitor);

	if (problem)
		return problem;

	ParseErrorCode code = reader.Parse<parse_flags>(stream, handler).Code();

	/* The visitor can say which field these two are in. */
	if (code == kParseErrorNumberTooBig)
		handler.pass(JSON_OTHER, "so large a number");
	if (code == kParseErrorStringUnicodeSurrogateInvalid)
		handler.pass(JSON_BAD_STRING, half_pair);
	return handler.problem || code == kParseErrorNone ? handler.problem :
							    describe(stream, code);
}

char *read_sole_json(struct input *input, const struct json_visitor *visitor)
{
	char *problem = read_json(input, visitor);
	Stream stream{ input, visitor->token_limit };

	if (problem || (!skip_blanks(stream) && !stream.endless))
		return problem;
	if (stream.Peek() == '{')
		return text_of("the JSON has more than one object; give one, or use send");
	return describe(stream, kParseErrorDocumentRootNotSingular);
}
