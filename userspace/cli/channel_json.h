/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_CLI_CHANNEL_JSON_H
#define LFXBUF_CLI_CHANNEL_JSON_H

#include "channel.h"
#include "json_out.h"

struct json_object *channel_json(const struct channel *chan);

#endif /* LFXBUF_CLI_CHANNEL_JSON_H */
