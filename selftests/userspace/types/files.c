// SPDX-License-Identifier: MIT
/* Finding types in .msg and .srv files. */
#include <err.h>
#include <ftw.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

#include "types.h"

static const struct {
	const char *path, *contents;
	size_t len;
} files[] = {
	{ "first/p/msg/Both.msg", BYTES("int8 first\n") },
	{ "second/p/msg/Both.msg", BYTES("int8 second\n") },
	{ "second/p/msg/Outer.msg",
	  BYTES("\xef\xbb\xbf# Saved on Windows\r\nBoth b\r\nq/Far f\r\n") },
	{ "second/p/msg/Broken.msg", BYTES("# One\n\nq/Absent a\n") },
	{ "second/p/msg/Wide.msg", BYTES("\xff\xfei\0n\0t\0") },
	{ "second/p/msg/Empty.msg", BYTES("") },
	{ "second/p/msg/Saved.msg", BYTES("MSG: p/msg/Saved\nIn i\n===\nMSG: p/In\nint8 in\n") },
	{ "second/p/msg/Loop.msg", BYTES("Loop[] l") },
	{ "second/p/msg/Words.msg", BYTES("string s a, b") },
	{ "second/p/srv/Ask.srv", BYTES("\xef\xbb\xbfint8 K=1\r\nBoth b\r\n---\r\nq/Far f\r\n") },
	{ "second/p/srv/Empty.srv", BYTES("---") },
	{ "second/p/srv/Half.srv", BYTES("int8 a\n") },
	{ "prefix/share/p/msg/Both.msg", BYTES("int8 prefix\n") },
	{ "prefix/share/q/msg/Far.msg", BYTES("int8 far\n") },
	{ "prefix/share/std_msgs/msg/Header.msg", BYTES("uint32 seq\ntime stamp\n") },
	{ "loose/Outer.msg", BYTES("Inner i\nHeader h") },
	{ "loose/Inner.msg", BYTES("int8 inner") },
};

typedef int parse_call(struct lfxbuf_type **type, const char *text, char *why, size_t why_size);

/* @found stands in the definition, or else in what is wrong. */
static const struct {
	parse_call *parse;
	const char *text, *found;
	int err;
} cases[] = {
	{ lfxbuf_type_parse, "p/msg/Both", "MSG: p/msg/Both\nint8 first\n", 0 },
	{ lfxbuf_type_parse, " p/Both\n", "MSG: p/msg/Both\nint8 first\n", 0 },
	{ lfxbuf_type_parse, "p/msg/Outer", "MSG: p/Both\nint8 first\n", 0 },
	{ lfxbuf_type_parse, "p/msg/Outer", "MSG: q/Far\nint8 far\n", 0 },
	{ lfxbuf_type_parse, "p/msg/Empty", "MSG: p/msg/Empty\n", 0 },
	{ lfxbuf_type_parse, "p/msg/Saved", "MSG: p/In\nint8 in\n", 0 },
	{ lfxbuf_type_parse, "p/Saved s", "MSG: p/In\nint8 in\n", 0 },
	{ lfxbuf_type_parse, "p/msg/Words", "string s a, b\n", 0 },
	{ lfxbuf_type_parse, "Header h", "uint32 seq\nbuiltin_interfaces/Time stamp\n", 0 },
	{ lfxbuf_type_parse, "p/Both b\n===\nMSG: p/Both\nint8 own", "int8 own", 0 },
	{ lfxbuf_type_parse, "p/msg/Absent",
	  "no p/msg/Absent.msg under first, second, prefix/share, /usr/share;", -EINVAL },
	{ lfxbuf_type_parse, "p/Broken b",
	  "second/p/msg/Broken.msg, line 3: field 'a' has the type 'q/Absent', but", -EINVAL },
	{ lfxbuf_type_parse, "p/msg/Wide", "UTF-16", -EINVAL },
	{ lfxbuf_type_parse, "p/msg/Loop", "Loop.msg, line 1: field 'l' makes", -EINVAL },
	{ lfxbuf_type_parse, "p/msg/Pipe", "there is no p/msg/Pipe.msg", -EINVAL },
	{ lfxbuf_type_parse, "p/srv/Ask", "MSG: p/srv/Ask_Request\nint8 K=1\np/Both b\n", 0 },
	{ lfxbuf_type_parse, "p/srv/Ask", "int8 first\n---\nMSG: p/srv/Ask_Response\nq/Far f\n",
	  0 },
	{ lfxbuf_type_parse, "p/srv/Empty", "Empty_Request\n---\nMSG: p/srv/Empty_Response\n", 0 },
	{ lfxbuf_type_parse, "p/msg/Both --- q/msg/Far", "---\nMSG: q/msg/Far\n", 0 },
	{ lfxbuf_type_parse, "p/srv/Half", "Half.srv, line 1: a service needs a line '---'",
	  -EINVAL },
	{ lfxbuf_type_parse, "p/srv/Absent", "no p/srv/Absent.srv under first,", -EINVAL },
	{ lfxbuf_type_parse_file, "second/p/srv/Ask.srv", "MSG: p/Both\nint8 second\n", 0 },
	{ lfxbuf_type_parse_whole, "p/Both b", "the text does not define it", -EINVAL },
	{ lfxbuf_type_parse_whole, "p/msg/Both", "is not a field", -EINVAL },
	{ lfxbuf_type_parse_whole, "Header h", "Time stamp\nstring frame_id\n", 0 },
	{ lfxbuf_type_parse_file, "second/p/msg/Outer.msg", "MSG: p/Both\nint8 second\n", 0 },
	{ lfxbuf_type_parse_file, "second/p/msg/Empty.msg", "# no fields\n", 0 },
	{ lfxbuf_type_parse_file, "loose/Outer.msg", "MSG: local/Inner\nint8 inner\n", 0 },
	{ lfxbuf_type_parse_file, "loose/Absent.msg", "cannot read loose/Absent.msg: No such",
	  -EINVAL },
	{ lfxbuf_type_parse_file, "loose", "Is a directory", -EINVAL },
	{ lfxbuf_type_parse_file, "/dev/zero", "zero bytes", -EINVAL },
};

static void put_file(const char *path, const char *contents, size_t len)
{
	char folder[PATH_MAX];
	FILE *file;

	for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
		snprintf(folder, sizeof(folder), "%.*s", (int)(slash - path), path);
		mkdir(folder, 0700);
	}
	file = fopen(path, "w");
	if (!file || fwrite(contents, 1, len, file) != len || fclose(file))
		err(1, "%s", path);
}

static int remove_one(const char *path, const struct stat *status, int kind, struct FTW *place)
{
	(void)status, (void)kind, (void)place;
	return remove(path);
}

void test_files(void)
{
	char top[] = "/tmp/lfxbuf-types-XXXXXX";

	if (!mkdtemp(top) || chdir(top))
		err(1, "%s", top);
	for (size_t i = 0; i < ARRAY_SIZE(files); i++)
		put_file(files[i].path, files[i].contents, files[i].len);
	if (mkfifo("first/p/msg/Pipe.msg", 0600))
		err(1, "mkfifo");
	setenv("LFXBUF_MSG_PATH", ":first::second:", 1);
	setenv("AMENT_PREFIX_PATH", "prefix", 1);

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		char why[LFXBUF_EXPLAIN_MAX];
		struct lfxbuf_type *type;
		int result = cases[i].parse(&type, cases[i].text, why, sizeof(why));
		const char *got = result ? why : type->definition;

		report(result == cases[i].err && strstr(got, cases[i].found), "files",
		       cases[i].text, got);
		lfxbuf_type_free(type);
	}
	unsetenv("LFXBUF_MSG_PATH");
	unsetenv("AMENT_PREFIX_PATH");
	if (chdir("/") || nftw(top, remove_one, 8, FTW_DEPTH | FTW_PHYS))
		err(1, "%s", top);
}
