// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include <zlib.h>

#include "memory.h"
#include "ros_names.h"

/* Lower-case words with one underscore between them. @filler stands in for a first letter. */
static char *lower_case_words(const char *name, size_t len, const char *filler)
{
	struct buffer spelling = {};
	bool starts_word = false;

	for (const char *at = name; at < name + len; at++) {
		char lower = (char)tolower(*at);

		if (*at == '_') {
			starts_word = true;
			continue;
		}
		if (at != name && isupper(*at) && islower(at[-1]))
			starts_word = true;
		if (!spelling.len && isdigit(*at))
			buffer_add_text(&spelling, filler);
		if (spelling.len && starts_word)
			buffer_add_text(&spelling, "_");
		buffer_add(&spelling, &lower, 1);
		starts_word = false;
	}
	return spelling.len ? spelling.data : text_of("%s", filler);
}

char *ros_field_name(const char *name)
{
	return lower_case_words(name, strlen(name), "field");
}

char *ros_constant_name(const char *name)
{
	char *spelling = lower_case_words(name, strlen(name), "constant");

	for (char *at = spelling; *at; at++)
		*at = (char)toupper(*at);
	return spelling;
}

/* ROS 2 itself makes these names, for the parts of a service or an action. */
static bool is_generated_ending(const char *rest)
{
	static const char *const endings[] = {
		"_Request", "_Response", "_Event",	     "_Goal",
		"_Result",  "_Feedback", "_FeedbackMessage",
	};

	for (size_t i = 0; i < ARRAY_SIZE(endings); i++) {
		if (!strcmp(rest, endings[i]))
			return true;
	}
	return false;
}

static void add_capitalized_words(struct buffer *spelling, const char *name)
{
	bool starts_word = true;

	if (!isalpha(name[strspn(name, "_")]))
		buffer_add_text(spelling, "Type");
	for (name += strspn(name, "_"); *name && !is_generated_ending(name); name++) {
		char letter = (char)(starts_word ? toupper(*name) : *name);

		starts_word = letter == '_';
		if (!starts_word)
			buffer_add(spelling, &letter, 1);
	}
	buffer_add_text(spelling, name);
}

char *ros_type_name(const char *name)
{
	char *package = lower_case_words(name, strcspn(name, "/"), "package");
	struct buffer spelling = {};

	buffer_add_text(&spelling, package);
	if (strstr(name, "/srv/"))
		buffer_add_text(&spelling, "/srv/");
	else if (strstr(name, "/action/"))
		buffer_add_text(&spelling, "/action/");
	else
		buffer_add_text(&spelling, "/msg/");
	add_capitalized_words(&spelling, strrchr(name, '/') + 1);
	free(package);
	return spelling.data;
}

uint32_t crc_of_text(const char *text)
{
	return (uint32_t)crc32_z(0, (const Bytef *)text, strlen(text));
}

char *ros_name_with_crc(const char *name, const char *text)
{
	return text_of("%s%08" PRIx32, name, crc_of_text(text));
}

char *ros_name_of_type(const struct lfxbuf_type *type)
{
	if (*type->name)
		return ros_type_name(type->name);
	return ros_name_with_crc("lfxbuf/msg/Type", type->text);
}

static void add_topic_word(struct buffer *spelling, const char *word, size_t len)
{
	if (isdigit((unsigned char)*word))
		buffer_add_text(spelling, "n");
	for (const char *at = word; at < word + len; at++)
		buffer_add(spelling, isascii(*at) && isalnum(*at) ? at : "_", 1);
}

char *ros_topic_name(const char *name)
{
	bool needs_slash = *name == '/';
	struct buffer spelling = {};

	for (name += strspn(name, "/"); *name; name += strspn(name, "/")) {
		size_t len = strcspn(name, "/");

		if (needs_slash)
			buffer_add_text(&spelling, "/");
		add_topic_word(&spelling, name, len);
		name += len;
		needs_slash = true;
	}
	return spelling.len ? spelling.data : text_of("/_");
}
