// SPDX-License-Identifier: MIT
/* The reading of a subcommand's words, and its help. */
#include <errno.h>
#include <getopt.h>
#include <string.h>

#include "../command.h"
#include "nearest.h"
#include "parse.h"
#include "../term/text.h"

/* What getopt_long() returns for an operand, and for the first of a subcommand's options. */
#define OPERAND_CODE 1
#define FIRST_CODE 256

const struct value_type count_value = {
	.placeholder = "N",
	.parse = parse_size,
	.form = COUNT_FORM,
};

const struct value_type time_value = {
	.placeholder = "TIME",
	.parse = parse_time,
	.form = TIME_FORM,
};

static const struct operand_rules {
	const char *usage;
	size_t least, most;
	bool file_first;
} operand_rules[] = {
	[NO_OPERANDS] = { "", 0, 0, false },
	[NAME_ONLY] = { " NAME", 1, 1, false },
	[OPTIONAL_NAME] = { " [NAME]", 0, 1, false },
	[NAME_AND_VALUE] = { " NAME [VALUE]", 1, 2, false },
	[NAME_AND_COMMAND] = { " NAME", 1, SIZE_MAX, false },
	[NAMES] = { " NAME...", 1, SIZE_MAX, false },
	[FILE_ONLY] = { " FILE", 1, 1, true },
	[FILE_AND_PATTERNS] = { " FILE [NAME|PATTERN]...", 1, SIZE_MAX, true },
	[FILE_AND_ANY_NAMES] = { " FILE [NAME]...", 1, SIZE_MAX, true },
};

static const struct given_option *find_given(const struct args *args, const char *name)
{
	for (size_t i = 0; i < OPTIONS_MAX; i++) {
		if (args->given[i].name && !strcmp(args->given[i].name, name))
			return &args->given[i];
	}
	return NULL;
}

bool option_given(const struct args *args, const char *name)
{
	return find_given(args, name);
}

uint64_t option_or(const struct args *args, const char *name, uint64_t otherwise)
{
	const struct given_option *given = find_given(args, name);

	return given ? given->number : otherwise;
}

const char *option_text(const struct args *args, const char *name)
{
	const struct given_option *given = find_given(args, name);

	return given ? given->texts[given->count - 1] : NULL;
}

const char *const *option_texts(const struct args *args, const char *name, size_t *count)
{
	const struct given_option *given = find_given(args, name);

	*count = given ? given->count : 0;
	return given ? given->texts : NULL;
}

static _Noreturn void fail_option(const struct command *command, const char *word)
{
	size_t len = strcspn(word, "=");
	struct nearest nearest;

	/* Without the dashes, which would make any two short options look alike. */
	nearest = nearest_to(
		text_of("%.*s", (int)(len - strspn(word, "-")), word + strspn(word, "-")));
	for (size_t i = 0; command->options[i].name; i++)
		consider(&nearest, command->options[i].name + strlen("--"));
	if (nearest.best)
		fail("%s has no option '%s'; did you mean --%s?", command->name, word,
		     nearest.best);
	fail("%s has no option '%s'; see 'lfxbuf %s --help'%s", command->name, word, command->name,
	     command->operands ? ", or put -- before it if it is not an option" : "");
}

static _Noreturn void fail_value(const struct command_option *option, const char *text)
{
	const char *counted = strcmp(option->type->placeholder, "BYTES") ? "" : " of bytes";
	char *advice = option->type->parse == parse_size ? advise_on_size(text, counted) : NULL;

	if (advice)
		fail("%s '%s' is not valid: %s", option->name, text, advice);
	fail("%s '%s' is not valid; give %s", option->name, text, option->type->form);
}

static uint64_t parse_value(const struct command_option *option, const char *text)
{
	const struct value_type *type = option->type;
	uint64_t number = 0;
	int err;

	if (!text)
		fail("%s needs a value; give %s", option->name, type->form);
	if (!type->parse)
		return 0;
	err = type->parse(text, &number);
	if (err == -EINVAL)
		fail_value(option, text);
	if (err || (type->range && (number < type->min || number > type->max)))
		fail("%s '%s' is out of range; give %s", option->name, text,
		     type->range ? type->range : "a smaller one");
	return number;
}

/* An abbreviation is refused, since --f could mean --follow today and --force tomorrow. */
static void take_option(const struct command *command, int code, const char *word,
			struct args *args)
{
	size_t len = strcspn(word, "=");
	const struct command_option *option =
		code >= FIRST_CODE ? &command->options[code - FIRST_CODE] : NULL;
	struct given_option *given;

	if (!option || strlen(option->name) != len)
		fail_option(command, word);
	if (!option->type && word[len])
		fail("%s takes no value; leave out '%s'", option->name, word + len);
	given = &args->given[code - FIRST_CODE];
	given->name = option->name;
	given->number = option->type ? parse_value(option, optarg) : 0;
	given->texts = resize(given->texts, given->count + 1, sizeof(*given->texts));
	given->texts[given->count++] = optarg;
}

static void assign_operands(const struct command *command, const char *const *operands,
			    size_t count, struct args *args)
{
	const struct operand_rules *rules = &operand_rules[command->operands];

	if (count > rules->most)
		fail("'%s' is one word too many for 'lfxbuf %s%s'; %s", operands[rules->most],
		     command->name, rules->usage,
		     command->operands ? "quote what has spaces" : "leave it out");
	if (count < rules->least)
		fail("%s needs the name of a %s; see 'lfxbuf %s --help'", command->name,
		     rules->file_first && !count ? "file" : "channel", command->name);
	if (rules->file_first) {
		args->file = *operands++;
		count--;
	}
	if (command->operands == NAME_AND_VALUE && count == 2)
		args->value = operands[--count];
	if (command->operands == NAME_AND_COMMAND && count == 1)
		fail("%s needs a command after the name and --; see 'lfxbuf %s --help'",
		     command->name, command->name);
	if (command->operands == NAME_AND_COMMAND) {
		args->command = (char *const *)operands + 1;
		count = 1;
	}
	args->names = operands;
	args->name_count = count;
	args->name = count ? operands[0] : NULL;
}

enum status run_command(const struct command *command, int argc, char **argv)
{
	struct option known[OPTIONS_MAX + 1] = {};
	struct args args = {};
	size_t count = 0;

	for (int i = 0; command->options[i].name; i++)
		known[i] =
			(struct option){ command->options[i].name + strlen("--"),
					 command->options[i].type ? required_argument : no_argument,
					 NULL, FIRST_CODE + i };

	while (optind < argc) {
		const char *word = argv[optind];
		int code;

		/* A VALUE such as -5 needs no "--" before it. */
		if (command->operands == NAME_AND_VALUE && count == 1 && strncmp(word, "--", 2)) {
			argv[count++] = argv[optind++];
			continue;
		}
		if (!strcmp(word, "--help") || !strcmp(word, "-h")) {
			print_command_help(command);
			return STATUS_DONE;
		}
		/* Operands come in their order, and errors are left to this code. */
		code = getopt_long(argc, argv, "-:", known, NULL);
		if (code == -1)
			break;
		if (code == OPERAND_CODE)
			argv[count++] = optarg;
		else
			take_option(command, code >= FIRST_CODE ? code : optopt, word, &args);
	}
	while (optind < argc)
		argv[count++] = argv[optind++];
	argv[count] = NULL;
	assign_operands(command, (const char *const *)argv, count, &args);
	return command->run(&args);
}

void print_command_help(const struct command *command)
{
	bool has_options = command->options[0].name;

	printf("Usage: lfxbuf %s%s%s%s\n\n%s\n", command->name,
	       operand_rules[command->operands].usage, has_options ? " [OPTION]..." : "",
	       command->operands == NAME_AND_COMMAND ? " -- COMMAND..." : "", command->details);
	if (has_options)
		puts("Options:");
	for (size_t i = 0; command->options[i].name; i++) {
		const struct command_option *option = &command->options[i];

		printf("  %s %-*s %s\n", option->name, 18 - (int)strlen(option->name),
		       option->type ? option->type->placeholder : "", option->help);
	}
	printf("%sExamples:\n%s", has_options ? "\n" : "", command->examples);
}
