// SPDX-License-Identifier: MIT
/* lfxbuf type: a channel's type or any other, as text or as a header for C or C++. */
#include <string.h>
#include <unistd.h>

#include "../args/type.h"
#include "../channel.h"
#include "../command.h"
#include "../generate/generate.h"

static const char *const forms[] = { "--c", "--cxx", "--fields", "--definition" };

static void refuse_two_forms(const struct args *args)
{
	const char *first = NULL;

	for (size_t i = 0; i < ARRAY_SIZE(forms); i++) {
		if (!option_given(args, forms[i]))
			continue;
		if (first)
			fail("give %s or %s, but not both", first, forms[i]);
		first = forms[i];
	}
}

static const struct lfxbuf_type *find_type(const struct args *args)
{
	static struct channel chan;

	if (args->name && option_given(args, "--of"))
		fail("give the name of a channel or --of, but not both");
	if (option_given(args, "--of"))
		return option_type(args, "--of");
	if (!args->name)
		fail("type needs the name of a channel, or --of TYPE; see 'lfxbuf type --help'");
	find_channel(&chan, args->name);
	require_type(&chan, "");
	return chan.type;
}

/* What to call a type without a name: after its channel or its file. */
static const char *fallback_name(const struct args *args, const struct lfxbuf_type *type)
{
	const char *of = option_text(args, "--of"), *file;

	if (!of)
		return args->name;
	if (*of != '@')
		return type->request ? "service" : "message";
	file = basename(of + 1);
	return text_of("%.*s", (int)strcspn(file, "."), file);
}

/* A string's default may have any bytes, which a terminal must not act on. */
static void print_text(const char *text)
{
	size_t len = strlen(text);
	char *shown;

	if (len && text[len - 1] == '\n')
		len--;
	if (isatty(STDOUT_FILENO)) {
		shown = resize(NULL, len + 1, ESCAPE_GROWTH);
		len = escape(shown, text, len, "\n\t\\");
		text = shown;
	}
	printf("%.*s\n", (int)len, text);
}

static bool has_named_types(const struct lfxbuf_type *message)
{
	return *message->name || message->nested_count;
}

static bool wants_definition(const struct args *args, const struct lfxbuf_type *type)
{
	if (option_given(args, "--fields"))
		return false;
	if (option_given(args, "--definition"))
		return true;
	if (type->request)
		return has_named_types(type->request) || has_named_types(type->response);
	return has_named_types(type);
}

static enum status run_type(const struct args *args)
{
	const struct lfxbuf_type *type;

	refuse_two_forms(args);
	type = find_type(args);
	if (option_given(args, "--c"))
		generate_c(stdout, type, fallback_name(args, type));
	else if (option_given(args, "--cxx"))
		generate_cxx(stdout, type, fallback_name(args, type));
	else
		print_text(wants_definition(args, type) ? type->definition : type->text);
	return STATUS_DONE;
}

const struct command type_command = {
	.name = "type",
	.run = run_type,
	.operands = OPTIONAL_NAME,
	.options = {
		{ "--of", &type_value, "print this type, and not a channel's; needs no module" },
		{ "--c", NULL, "print a header for C" },
		{ "--cxx", NULL, "print a header for <lfxbuf.hpp>" },
		{ "--fields", NULL, "print only the fields, as a driver states them" },
		{ "--definition", NULL, "print the name, the constants and the defaults too" },
	},
	.summary = "print a type, as text or as a header",
	.details =
		"Print the type of a channel's messages, or the type that --of gives. One with a\n"
		"name or with nested types is printed whole, and any other as its fields. A\n"
		"header for a service has its request and its response.\n",
	.examples = "  lfxbuf type robot/pose\n"
		    "  lfxbuf type robot/pose --c >pose.h\n"
		    "  lfxbuf type --of sensor_msgs/msg/Image --cxx >image.hpp\n"
		    "  lfxbuf type --of std_srvs/srv/Trigger --c >trigger.h\n",
};
