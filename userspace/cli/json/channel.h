/* SPDX-License-Identifier: MIT */
#ifndef LFXBUF_CLI_JSON_CHANNEL_H
#define LFXBUF_CLI_JSON_CHANNEL_H

#include "../channel.h"
#include "print.h"

/* Add an object for @chan, and leave it open for further members. */
void add_channel(struct buffer *json, const struct channel *chan);

#endif /* LFXBUF_CLI_JSON_CHANNEL_H */
