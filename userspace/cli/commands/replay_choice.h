/* SPDX-License-Identifier: MIT */
/* The part of a recording that replay's arguments choose, and the names that it goes to. */
#ifndef LFXBUF_CLI_COMMANDS_REPLAY_CHOICE_H
#define LFXBUF_CLI_COMMANDS_REPLAY_CHOICE_H

#include "../../recording/replay/survey.h"
#include "../args/options.h"

extern const struct value_type rename_value;

/* Surveys the file. It fails unless NAMEs, --from, --to and --rename all make sense for it. */
struct survey *survey_choice(const struct args *args);

#endif /* LFXBUF_CLI_COMMANDS_REPLAY_CHOICE_H */
