// SPDX-License-Identifier: MIT
/* lfxbuf wait: until channels exist, or their writers have come or gone. */
#include "../args/parse.h"
#include "../await.h"
#include "../command.h"

static const struct value_type wanted_value = {
	"N", parse_size, "a whole number", "0 to 1024", 0, LFXBUF_WRITERS_MAX,
};

static enum status wait_for(const char *name, const struct args *args, uint64_t deadline)
{
	uint32_t wanted = (uint32_t)option_or(args, "--writers", 0);

	if (!option_given(args, "--writers"))
		return await_channel(name, deadline) ? STATUS_DONE : timed_out_awaiting(name);
	if (await_writers(name, wanted, deadline))
		return STATUS_DONE;
	return not_ready("timed out waiting for '%s' to have %u writer%s", name, wanted,
			 plural(wanted));
}

static enum status run_wait(const struct args *args)
{
	uint64_t deadline = deadline_of(args);
	enum status status = STATUS_DONE;

	for (size_t i = 0; i < args->name_count; i++)
		check_name(args->names[i]);
	for (size_t i = 0; i < args->name_count && status == STATUS_DONE; i++)
		status = wait_for(args->names[i], args, deadline);
	return status;
}

const struct command wait_command = {
	.name = "wait",
	.run = run_wait,
	.operands = NAMES,
	.options = {
		{ "--writers", &wanted_value, "until each has N writers or more; with 0, until none" },
		{ "--timeout", &time_value, "the longest wait for all of them, or 0" },
	},
	.summary = "wait for channels or their writers",
	.details = "Wait until each channel exists. If the time runs out, the exit status is 1.\n"
		   "A service's writers are its servers, and a channel that is missing has none.\n",
	.examples = "  lfxbuf wait robot/pose cam --timeout 10s && ./tracker\n"
		    "  lfxbuf wait cam --writers 1 && lfxbuf wait cam --writers 0 && echo gone\n",
};
