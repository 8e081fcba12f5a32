// SPDX-License-Identifier: MIT
#include "step.h"

#define PATH_BYTES 256

static void say_path(struct lfx_line *line, const struct lfxbuf_step *step)
{
	if (step->parent)
		say_path(line, step->parent);
	if (step->parent && step->parent->field->item)
		lfx_say(line, "[%u]", step->index);
	else
		lfx_say(line, "%s%s", line->len ? "." : "", step->field->name);
}

const char *lfxbuf_step_path(const struct lfxbuf_step *step, char *text, size_t size)
{
	struct lfx_line line = lfx_line_start(text, size);

	say_path(&line, step);
	return text;
}

int lfx_step_error(struct lfx_line *why, int err, const struct lfxbuf_step *step,
		   const char *format, ...)
{
	char path[PATH_BYTES];
	va_list args;

	if (!why->size)
		return err;
	if (*lfxbuf_step_path(step, path, sizeof(path)))
		lfx_say(why, "field '%s' ", path);
	else
		lfx_say(why, "the message ");
	va_start(args, format);
	lfx_vsay(why, format, args);
	va_end(args);
	return err;
}
