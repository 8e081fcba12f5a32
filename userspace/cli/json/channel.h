/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_CLI_JSON_CHANNEL_H
#define LFXBUF_CLI_JSON_CHANNEL_H

#include "../channel.h"
#include "print.h"

struct json_object *channel_json(const struct channel *chan);

#endif /* LFXBUF_CLI_JSON_CHANNEL_H */
