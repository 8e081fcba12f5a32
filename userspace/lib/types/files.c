// SPDX-License-Identifier: MIT
#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "files.h"

/* Most of a file may be comments. */
#define FILE_MAX (1U << 20)

/* Lists of folders with colons between them, in the order in which they are searched. */
static const struct {
	const char *variable, *folders, *suffix;
} lists[] = {
	{ .variable = "LFXBUF_MSG_PATH", .suffix = "" },
	{ .variable = "AMENT_PREFIX_PATH", .suffix = "/share" },
	{ .folders = "/usr/share", .suffix = "" },
};

struct search {
	size_t next_list;
	const char *rest; /* of the list before that */
	char folder[PATH_MAX];
};

static bool next_folder(struct search *search)
{
	for (;;) {
		size_t list = search->next_list;

		search->rest += strspn(search->rest, ":");
		if (*search->rest) {
			int len = (int)strcspn(search->rest, ":");

			snprintf(search->folder, sizeof(search->folder), "%.*s%s", len,
				 search->rest, lists[list - 1].suffix);
			search->rest += len;
			return true;
		}
		if (list == sizeof(lists) / sizeof(lists[0]))
			return false;
		search->rest = lists[list].folders ?: secure_getenv(lists[list].variable) ?: "";
		search->next_list++;
	}
}

/* Returns what is wrong, or NULL. @contents has room for FILE_MAX + 1 bytes. */
static const char *read_contents(char *contents, const char *path)
{
	FILE *file = fopen(path, "re");
	size_t len;
	int err;

	if (!file)
		return strerror(errno);
	len = fread(contents, 1, FILE_MAX + 1, file);
	err = ferror(file) ? errno : 0;
	fclose(file);
	if (err)
		return strerror(err);
	if (memchr(contents, '\0', len))
		return "it has zero bytes, as UTF-16 and UTF-32 do; save it as text in UTF-8";
	if (len > FILE_MAX)
		return "it is larger than 1 MiB, which no .msg file is";
	contents[len] = '\0';
	return NULL;
}

int lfx_file_read(struct lfx_text *text, const char *path, struct lfx_arena *arena)
{
	char *contents = malloc(FILE_MAX + 1);
	const char *problem;

	if (!contents)
		return -ENOMEM;
	problem = read_contents(contents, path);
	if (problem) {
		lfx_say(text->why, "cannot read %s: %s", path, problem);
	} else {
		text->at = lfx_arena_print(arena, "%s", contents);
		text->file = lfx_arena_print(arena, "%s", path);
		text->line = 1;
	}
	free(contents);
	if (problem)
		return -EINVAL;
	return text->at && text->file ? 0 : -ENOMEM;
}

int lfx_home_find(struct lfx_home *home, const char *path, struct lfx_arena *arena)
{
	char *copy = lfx_arena_print(arena, "%s", path), *real = lfx_arena_alloc(arena, PATH_MAX);
	struct lfx_word package;
	char *last;

	if (!copy || !real)
		return -ENOMEM;
	home->folder = dirname(copy);
	if (!realpath(home->folder, real))
		return 0;
	last = strrchr(real, '/');
	if (last == real || (strcmp(last, "/msg") != 0 && strcmp(last, "/srv") != 0))
		return 0;
	/* A service's messages are in the folder beside its own. */
	if (!strcmp(last, "/srv"))
		home->folder = lfx_arena_print(arena, "%.*s/msg", (int)(last - real), real);
	if (!home->folder)
		return -ENOMEM;
	*last = '\0';
	package = lfx_word_of(strrchr(real, '/') + 1);
	if (lfx_word_is_name(package))
		home->package = package;
	return 0;
}

static bool is_at_home(const struct lfx_name *name, const struct lfx_home *home)
{
	return home->folder && lfx_word_equals(name->package, home->package);
}

static const char *extension(const struct lfx_name *name)
{
	return lfx_word_is(name->folder, "srv") ? "srv" : "msg";
}

/* @len is what snprintf() returned for @path. */
static bool is_file(const char *path, int len)
{
	struct stat status;

	return len < PATH_MAX && !stat(path, &status) && S_ISREG(status.st_mode);
}

static bool find_path(char path[PATH_MAX], const struct lfx_name *name, const struct lfx_home *home)
{
	struct search search = { .rest = "" };
	int len;

	if (is_at_home(name, home)) {
		len = snprintf(path, PATH_MAX, "%s/%.*s.msg", home->folder, LFX_WHOLE(name->type));
		if (is_file(path, len))
			return true;
	}
	while (next_folder(&search)) {
		len = snprintf(path, PATH_MAX, "%s/%.*s/%.*s/%.*s.%s", search.folder,
			       LFX_WHOLE(name->package), LFX_WHOLE(name->folder),
			       LFX_WHOLE(name->type), extension(name));
		if (is_file(path, len))
			return true;
	}
	return false;
}

bool lfx_file_exists(const struct lfx_name *name, const struct lfx_home *home)
{
	char path[PATH_MAX];

	return find_path(path, name, home);
}

int lfx_file_find(struct lfx_text *text, const struct lfx_name *name, const struct lfx_home *home,
		  struct lfx_arena *arena)
{
	char path[PATH_MAX];

	return find_path(path, name, home) ? lfx_file_read(text, path, arena) : -ENOENT;
}

void lfx_say_searched(struct lfx_line *why, const struct lfx_name *name,
		      const struct lfx_home *home)
{
	struct search search = { .rest = "" };

	lfx_say(why, "there is ");
	if (is_at_home(name, home))
		lfx_say(why, "no %.*s.msg in %s, and ", LFX_QUOTE(name->type), home->folder);
	lfx_say(why, "no %.*s/%.*s/%.*s.%s under", LFX_QUOTE(name->package),
		LFX_QUOTE(name->folder), LFX_QUOTE(name->type), extension(name));
	for (const char *separator = " "; next_folder(&search); separator = ", ")
		lfx_say(why, "%s%s", separator, search.folder);
	lfx_say(why, "; add its folder to LFXBUF_MSG_PATH");
}
