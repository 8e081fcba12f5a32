// SPDX-License-Identifier: MIT
/*
 * lfxbuf-generate, for build systems. Unlike the command, it needs nothing but the library.
 *
 * It writes STEM.h and STEM.hpp, but leaves a file alone if it is right already. So a build can
 * run it every time, and need not know which files a type is made of.
 */
#include <errno.h>
#include <getopt.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../../../base/memory.h"
#include "../generate.h"

static const char usage[] = "usage: lfxbuf-generate [--path FOLDER]... STEM NAME [FILE]";

typedef void generate_fn(FILE *out, const struct lfxbuf_type *type, const char *fallback);

void fail(const char *format, ...)
{
	char line[2 * LFXBUF_EXPLAIN_MAX];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	for (char *c = line; *c; c++) {
		if ((unsigned char)*c < ' ' || *c == '\x7f')
			*c = '?';
	}
	fprintf(stderr, "lfxbuf-generate: %s\n", line);
	exit(2);
}

void out_of_memory(void)
{
	fail("there is not enough memory");
}

/* The folders of the options come before those of the environment. */
static void take_options(int argc, char **argv)
{
	static const struct option known[] = { { "path", required_argument, NULL, 'p' }, {} };
	struct buffer folders = {};
	int letter;

	while ((letter = getopt_long(argc, argv, "+:", known, NULL)) != -1) {
		if (letter != 'p')
			fail("%s", usage);
		if (strchr(optarg, ':'))
			fail("cannot search %s, since its name has a colon", optarg);
		buffer_add_text(&folders, optarg);
		buffer_add_text(&folders, ":");
	}
	buffer_add_text(&folders, getenv("LFXBUF_MSG_PATH") ?: "");
	if (setenv("LFXBUF_MSG_PATH", folders.data, true))
		out_of_memory();
	free(folders.data);
}

/* For free(). */
static char *definition_named(const struct lfxbuf_type *type, const char *name)
{
	if (!type->request)
		return text_of("MSG: %s\n%s", name, type->definition);
	return text_of("MSG: %s" REQUEST_SUFFIX "\n%s\n---\nMSG: %s" RESPONSE_SUFFIX "\n%s", name,
		       type->request->definition, name, type->response->definition);
}

static bool has_name(const struct lfxbuf_type *type)
{
	return type->request ? *type->request->name || *type->response->name : *type->name;
}

/* The type in @file gets @name, if that has a package. */
static struct lfxbuf_type *read_type(const char *name, const char *file)
{
	char why[LFXBUF_EXPLAIN_MAX], *named;
	struct lfxbuf_type *type;

	if (file ? lfxbuf_type_parse_file(&type, file, why, sizeof(why)) :
		   lfxbuf_type_parse(&type, name, why, sizeof(why)))
		fail("%s", why);
	if (has_name(type) || !strchr(name, '/'))
		return type;

	named = definition_named(type, name);
	lfxbuf_type_free(type);
	if (lfxbuf_type_parse_whole(&type, named, why, sizeof(why)))
		fail("%s: %s", name, why);
	free(named);
	return type;
}

static bool holds(const char *path, const char *text, size_t len)
{
	FILE *file = fopen(path, "re");
	char *found = resize(NULL, len + 1, 1);
	bool same = file && fread(found, 1, len + 1, file) == len && !memcmp(found, text, len);

	if (file)
		fclose(file);
	free(found);
	return same;
}

/* A compiler that runs meanwhile sees the old file or the new one. */
static void replace(const char *path, const char *text, size_t len)
{
	char *beside = text_of("%s.%d", path, getpid());
	FILE *file = fopen(beside, "we");
	bool written = file && fwrite(text, 1, len, file) == len;

	if ((file && fclose(file)) || !written || rename(beside, path)) {
		int err = errno;

		unlink(beside);
		fail("cannot write %s: %s", path, strerror(err));
	}
	free(beside);
}

static void update(const char *stem, const char *suffix, generate_fn *generate,
		   const struct lfxbuf_type *type, const char *name)
{
	char *path = text_of("%s%s", stem, suffix), *text = NULL;
	size_t len = 0;
	FILE *out = open_memstream(&text, &len);

	if (!out)
		out_of_memory();
	generate(out, type, name);
	if (ferror(out) || fclose(out))
		out_of_memory();
	if (!holds(path, text, len))
		replace(path, text, len);
	free(text);
	free(path);
}

int main(int argc, char **argv)
{
	struct lfxbuf_type *type;
	const char *stem, *name;

	take_options(argc, argv);
	if (argc - optind != 2 && argc - optind != 3)
		fail("%s", usage);
	stem = argv[optind];
	name = argv[optind + 1];
	type = read_type(name, argv[optind + 2]);
	update(stem, ".h", generate_c, type, name);
	update(stem, ".hpp", generate_cxx, type, name);
	lfxbuf_type_free(type);
	return 0;
}
