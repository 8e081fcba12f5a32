// SPDX-License-Identifier: MIT
/* lfxbuf wait: until channels exist. */
#include "../channel.h"
#include "../command.h"

static enum status run_wait(const struct args *args)
{
	uint64_t deadline = lfxbuf_after(option_or(args, "--timeout", LFXBUF_FOREVER));

	for (size_t i = 0; i < args->name_count; i++)
		check_name(args->names[i]);
	for (size_t i = 0; i < args->name_count; i++)
		await_channel(args->names[i], deadline);
	return STATUS_DONE;
}

const struct command wait_command = {
	.name = "wait",
	.run = run_wait,
	.operands = NAMES,
	.options = {
		{ "--timeout", &time_value, "the longest wait for all of them, or 0" },
	},
	.summary = "wait for channels to be created",
	.details = "Wait until each channel exists. If the time runs out, the exit status is 1.\n",
	.examples = "  lfxbuf wait robot/pose cam --timeout 10s && ./tracker\n",
};
