// SPDX-License-Identifier: MIT
#include <errno.h>
#include <string.h>

#include "catalog.h"

/* Fewer fit in the longest definition. */
#define SECTIONS_MAX 1024

struct lfx_section {
	struct lfx_name name;
	struct lfx_text text;
	struct lfx_word body;
	struct lfx_section *previous;
};

/* What ROS 1's words stand for where no file says otherwise. */
static const struct {
	const char *word, *text;
} ros_1[] = {
	{ "time", "int32 sec, uint32 nanosec" },
	{ "duration", "int32 sec, uint32 nanosec" },
	{ "Header", "time stamp, string frame_id" },
};

static const struct lfx_section *find_section(const struct lfx_catalog *catalog,
					      const struct lfx_name *name)
{
	const struct lfx_section *section = catalog->sections;

	while (section && !lfx_name_equals(&section->name, name))
		section = section->previous;
	return section;
}

/* Read a line "MSG: NAME". A name without a package is in @package. */
static int take_label(struct lfx_text *text, struct lfx_name *name, struct lfx_word package)
{
	struct lfx_word word;

	if (!lfx_skip(text, LFX_SECTION_LABEL))
		return lfx_text_error(
			text,
			"'%.*s' follows a line of '=', where a line such as 'MSG: pkg/Name' belongs",
			LFX_QUOTE(lfx_phrase_at(text->at, "")));
	lfx_skip_blanks(text);
	word = lfx_phrase_at(text->at, "#");
	text->at += word.len;
	if (!lfx_name_read(name, word))
		return lfx_text_error(text, "'%.*s' is not the name of a type, such as 'pkg/Name'",
				      LFX_QUOTE(word));
	if (!name->package.len)
		name->package = package;
	return 0;
}

/* Returns the message's text, from its first statement to the end of its last line. */
static struct lfx_word take_message(struct lfx_text *text)
{
	struct lfx_word body = { 0 };

	while (!lfx_scan_ended(text)) {
		struct lfx_word line = lfx_phrase_at(text->at, "");

		body.at = body.at ?: line.at;
		body.len = (size_t)(line.at - body.at) + line.len;
		lfx_skip_line(text);
	}
	return body;
}

static void skip_rule(struct lfx_text *text)
{
	if (lfx_is_rule(text->at))
		lfx_skip_line(text);
	lfx_skip_separators(text);
}

static int add_section(struct lfx_catalog *catalog, struct lfx_text *text, struct lfx_word package)
{
	struct lfx_section *section = lfx_arena_alloc(catalog->arena, sizeof(*section));
	int err = section ? take_label(text, &section->name, package) : -ENOMEM;
	const struct lfx_section *earlier;

	if (err)
		return err;
	if (++catalog->section_count > SECTIONS_MAX)
		return lfx_text_error(text, "the text defines more than %u types", SECTIONS_MAX);
	section->text = *text;
	section->body = take_message(text);
	earlier = find_section(catalog, &section->name);
	if (earlier && !lfx_word_equals(earlier->body, section->body))
		return lfx_text_error(&section->text, "'%.*s' is defined twice, and not the same",
				      LFX_QUOTE(section->name.type));
	section->previous = catalog->sections;
	catalog->sections = section;
	return 0;
}

/*
 * Take in the sections of a text, and move @text to its first message. If that has a label,
 * @name becomes its name; otherwise it has the package.
 */
static int add_text(struct lfx_catalog *catalog, struct lfx_text *text, struct lfx_name *name)
{
	struct lfx_text rest;
	int err = 0;

	lfx_skip_separators(text);
	skip_rule(text);
	if (lfx_starts_with(text->at, LFX_SECTION_LABEL))
		err = take_label(text, name, name->package);
	rest = *text;
	take_message(&rest);
	for (skip_rule(&rest); !err && *rest.at; skip_rule(&rest))
		err = add_section(catalog, &rest, name->package);
	return err;
}

/* A file's place names its message, whatever its label says. */
static int add_file(struct lfx_catalog *catalog, struct lfx_text *text, struct lfx_name name)
{
	return lfx_file_find(text, &name, &catalog->home, catalog->arena) ?:
		       add_text(catalog, text, &name);
}

/* Is all of @text a name with a package? */
static bool is_only_a_name(struct lfx_text text, struct lfx_name *name)
{
	struct lfx_word word = lfx_take_word(&text, "");
	struct lfx_name read;

	lfx_skip_separators(&text);
	if (*text.at || !lfx_name_read(&read, word) || !read.package.len)
		return false;
	*name = read;
	return true;
}

/* @err is from looking for the file of a type that was given by its @name. */
static int refuse_if_missing(const struct lfx_catalog *catalog, const struct lfx_text *text,
			     const struct lfx_name *name, int err)
{
	if (err != -ENOENT)
		return err;
	lfx_say_searched(text->why, name, &catalog->home);
	return -EINVAL;
}

static int open_by_name(struct lfx_catalog *catalog, struct lfx_text *text,
			const struct lfx_name *name)
{
	if (lfx_word_is(name->folder, "srv") || lfx_word_is(name->folder, "action"))
		return lfx_text_error(text, "'%.*s' is a service or an action, and not a message",
				      LFX_QUOTE(lfx_word_at(text->at, "")));
	return refuse_if_missing(catalog, text, name, add_file(catalog, text, *name));
}

int lfx_catalog_open_service(struct lfx_catalog *catalog, struct lfx_text *text,
			     struct lfx_name *name)
{
	struct lfx_text start = *text;
	int err;

	lfx_skip_separators(&start);
	if (!catalog->reads_files || text->file || !is_only_a_name(start, name) ||
	    !lfx_word_is(name->folder, "srv"))
		return 0;
	err = lfx_file_find(text, name, &catalog->home, catalog->arena);
	if (err)
		return refuse_if_missing(catalog, text, name, err);
	catalog->home.package = name->package;
	return 1;
}

int lfx_catalog_open(struct lfx_catalog *catalog, struct lfx_text *text, struct lfx_name *name)
{
	*name = (struct lfx_name){ .package = catalog->home.package };
	lfx_skip_separators(text);
	if (catalog->reads_files && !text->file && is_only_a_name(*text, name))
		return open_by_name(catalog, text, name);
	return add_text(catalog, text, name);
}

struct lfx_name lfx_catalog_name(struct lfx_catalog *catalog,
				 const struct lfx_declaration *declared, struct lfx_word package)
{
	struct lfx_name name = declared->message;

	if (name.package.len)
		return name;
	name.package = package;
	/* In ROS 1 this word means one type everywhere. In ROS 2 a package may have its own. */
	if (lfx_word_is(name.type, "Header") && !find_section(catalog, &name) &&
	    !(catalog->reads_files && lfx_file_exists(&name, &catalog->home)))
		name.package = lfx_word_of("std_msgs");
	return name;
}

static const char *built_in_text(struct lfx_word word)
{
	for (size_t i = 0; i < sizeof(ros_1) / sizeof(ros_1[0]); i++) {
		if (lfx_word_is(word, ros_1[i].word))
			return ros_1[i].text;
	}
	return NULL;
}

static int refuse_missing(const struct lfx_catalog *catalog, const struct lfx_declaration *declared,
			  const struct lfx_name *name)
{
	struct lfx_line *why = declared->place.why;

	if (lfx_element_meant(declared->element_name))
		return lfx_refuse_element(declared);
	lfx_text_error(&declared->place, "field '%.*s' has the type '%.*s', but ",
		       LFX_QUOTE(declared->name), LFX_QUOTE(declared->element_name));
	if (!catalog->reads_files)
		lfx_say(why, "the text does not define it");
	else if (!catalog->home.folder && lfx_word_is(name->package, LFX_NO_PACKAGE))
		lfx_say(why, "no package; write it as 'pkg/%.*s'", LFX_QUOTE(name->type));
	else
		lfx_say_searched(why, name, &catalog->home);
	return -EINVAL;
}

int lfx_catalog_find(struct lfx_catalog *catalog, const struct lfx_declaration *declared,
		     const struct lfx_name *name, struct lfx_text *text)
{
	const struct lfx_section *section = find_section(catalog, name);
	int err = -ENOENT;

	if (section) {
		*text = section->text;
		return 0;
	}
	*text = (struct lfx_text){ .why = declared->place.why };
	if (catalog->reads_files)
		err = add_file(catalog, text, *name);
	if (err != -ENOENT)
		return err;
	text->at = built_in_text(declared->element_name);
	return text->at ? 0 : refuse_missing(catalog, declared, name);
}
