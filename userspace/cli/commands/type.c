// SPDX-License-Identifier: MIT
/* lfxbuf type: a channel's type, in its canonical spelling or as a struct for C and C++. */
#include "c_struct.h"
#include "../channel.h"
#include "../command.h"

static enum status run_type(const struct args *args)
{
	struct channel chan;

	find_channel(&chan, args->name);
	require_type(&chan, "");
	if (option_given(args, "--c"))
		print_c_struct(chan.type, args->name);
	else
		puts(chan.type->text);
	return STATUS_DONE;
}

const struct command type_command = {
	.name = "type",
	.run = run_type,
	.operands = NAME_ONLY,
	.options = {
		{ "--c", NULL, "print a struct for C and C++" },
	},
	.summary = "print a channel's type",
	.details =
		"Print the fields of a channel's messages, in the canonical spelling. The struct\n"
		"of --c has the same layout in 32-bit and 64-bit programs.\n",
	.examples = "  lfxbuf type robot/pose\n"
		    "  lfxbuf type robot/pose --c >pose.h\n",
};
