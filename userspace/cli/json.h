/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_CLI_JSON_H
#define LFXBUF_CLI_JSON_H

#include "channel.h"

void print_json(const struct channel *chan);

#endif /* LFXBUF_CLI_JSON_H */
