// SPDX-License-Identifier: MIT
/* The command's parsing of numbers and its escaping of text, natively. */
#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "../../../userspace/cli/args/parse.h"
#include "../../../userspace/cli/term/text.h"
#include "../../harness/tap/tap.h"

static const struct {
	int (*parse)(const char *text, uint64_t *value);
	const char *text;
	uint64_t value;
	int err;
} numbers[] = {
	{ parse_size, "4096", 4096, 0 },
	{ parse_size, "4k", 4096, 0 },
	{ parse_size, "4K", 4096, 0 },
	{ parse_size, "4KiB", 4096, 0 },
	{ parse_size, " 4 KiB\r", 4096, 0 },
	{ parse_size, "0x1000", 4096, 0 },
	{ parse_size, "4096.0", 4096, 0 },
	{ parse_size, "4096.5", 0, -EINVAL },
	{ parse_size, "0x1B", 27, 0 },
	{ parse_size, "010", 10, 0 },
	{ parse_size, "1.5MiB", 3 << 19, 0 },
	{ parse_size, "5G", 5ULL << 30, 0 },
	{ parse_size, "18446744073709551615", UINT64_MAX, 0 },
	{ parse_size, "18446744073709551616", 0, -ERANGE },
	{ parse_size, "17179869184G", 0, -ERANGE },
	{ parse_size, "", 0, -EINVAL },
	{ parse_size, "k", 0, -EINVAL },
	{ parse_size, "0x", 0, -EINVAL },
	{ parse_size, "-1", 0, -EINVAL },
	{ parse_size, "4kx", 0, -EINVAL },
	{ parse_size, "4KB", 0, -EINVAL },
	{ parse_size, "4 096", 0, -EINVAL },
	{ parse_size, "4,096", 0, -EINVAL },
	{ parse_size, "1.000", 0, -EINVAL },
	{ parse_size, "1.1k", 0, -EINVAL },
	{ parse_time, "0", 0, 0 },
	{ parse_time, "250ms", 250000000, 0 },
	{ parse_time, "2s", 2000000000, 0 },
	{ parse_time, "0.5", 500000000, 0 },
	{ parse_time, ".5us", 500, 0 },
	{ parse_time, "7ns", 7, 0 },
	{ parse_time, "1.5m", 90000000000, 0 },
	{ parse_time, "0.0000000001", 1, 0 },
	{ parse_time, "18446744073.8", 0, -ERANGE },
	{ parse_time, "0,5", 0, -EINVAL },
	{ parse_time, "1e3", 0, -EINVAL },
	{ parse_time, "-0.5", 0, -EINVAL },
	{ parse_number, "4k", 0, -EINVAL },
	{ parse_mode, "644", 0644, 0 },
	{ parse_mode, "0648", 0, -EINVAL },
	{ parse_mode, "", 0, -EINVAL },
};

static const struct {
	const char *title, *text, *escaped, *json;
} texts[] = {
	{ "UTF-8", "é姿🙂", "é姿🙂", "é姿🙂" },
	{ "quoting", "\"\\", "\"\\\\", "\\\"\\\\" },
	{ "controls", "\n\033\177", "\\n\\x1b\\x7f", "\\u000a\\u001b\\u007f" },
	{ "C1", "\xc2\x9b", "\\xc2\\x9b", "\\u009b" },
	{ "bidi", "\xe2\x80\x8f", "\\xe2\\x80\\x8f", "\\u200f" },
	{ "a stray byte", "\x9b", "\\x9b", "\\u001a9b" },
	{ "a cut sequence", "\xe5\xa7", "\\xe5\\xa7", "\\u001ae5\\u001aa7" },
	{ "an overlong one", "\xc0\xaf", "\\xc0\\xaf", "\\u001ac0\\u001aaf" },
	{ "a surrogate", "\xed\xa0\x80", "\\xed\\xa0\\x80", "\\u001aed\\u001aa0\\u001a80" },
	{ "the substitute", "\032ff", "\\x1aff", "\\u001a1aff" },
};

static void check(bool ok, const char *what, const char *which)
{
	char shown[128] = "", name[160];

	escape(shown, which, strlen(which), "");
	snprintf(name, sizeof(name), "%s '%s'", what, shown);
	tap_result(ok, name);
}

static void check_format(struct word word, const char *expected)
{
	check(!strcmp(word.text, expected), "format", expected);
}

int main(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++) {
		uint64_t value = 1234;
		int err = numbers[i].parse(numbers[i].text, &value);

		check(err == numbers[i].err && (err || value == numbers[i].value), "parse",
		      numbers[i].text);
	}
	for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
		char shown[64] = "", json[64] = "";

		escape(shown, texts[i].text, strlen(texts[i].text), "");
		check(!strcmp(shown, texts[i].escaped), "escape", texts[i].title);
		escape_json(json, texts[i].text, strlen(texts[i].text));
		check(!strcmp(json, texts[i].json), "JSON of", texts[i].title);
	}
	check_format(format_size(1023), "1023");
	check_format(format_size(4096), "4K");
	check_format(format_size(3 << 19), "1.5M");
	check_format(format_rate(0), "0");
	check_format(format_rate(999.9), "1.0k");
	check_format(format_time(250000), "250us");
	check_format(format_time(1500000000), "1.5s");
	check_format(format_time(26 * 3600000000000), "26h");
	return tap_finish();
}
