/* SPDX-License-Identifier: MIT */
/* Returning messages that were taken from an xbuf, a queue or a stack, and could not be printed. */
#ifndef LFXBUF_CLI_PUT_BACK_H
#define LFXBUF_CLI_PUT_BACK_H

#include "channel.h"

/*
 * @messages are in the order of their taking. Returns NULL if the channel is as if they had
 * never left it; or else what became of them, for free().
 */
char *put_back(const struct channel *chan, const struct lfxbuf_borrow *messages, size_t count);

#endif /* LFXBUF_CLI_PUT_BACK_H */
